"""Distributions of the number N of units on order.

Every method takes counts n and returns a row for each lead time and a column for each n.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from . import inputs
from .ball import Ball, join, tighter, where
from .inputs import Array
from .lifetimes import Lifetime
from .precision import Arithmetic

MAX_TABLE = 50_000
MAX_TABLE_MP = 3_000


class Count(Protocol):
    def pmf(self, n: Array) -> Ball:
        """P(N = n)."""

    def at_most(self, n: Array) -> Ball:
        """P(N ≤ n)."""

    def more_than(self, n: Array) -> Ball:
        """P(N > n)."""

    def excess(self, n: Array) -> Ball:
        """E(N − n)⁺. Needed, and right, only for a count at a random time."""

    def shortfall(self, n: Array) -> Ball:
        """E(n − N)⁺. Needed, and right, only for a count at a random time."""


class RenewalCount:
    """Orders from one renewal source: Smith and Dekker's Lemma 2, and Lemma 1 by Theorem 1.

    Each probability is a difference that can be taken among the G and H or among their
    complements. Both are taken, and the one with the smaller terms is kept.
    """

    def __init__(self, ar: Arithmetic, lifetime: Lifetime, t: Array, at_arrival: bool) -> None:
        self.ar, self.lifetime, self.t, self.at_arrival = ar, lifetime, t, at_arrival
        self.mean_life = lifetime.raw_moment(ar, 1)

    def _tails(self, n: Array) -> tuple[Ball, Ball]:
        """P(N ≤ n) and P(N > n), for n ≥ −1."""
        level = np.maximum(n, 0)
        if self.at_arrival:
            below, above = self.lifetime.sums(self.ar, self.t, level)[1::-1]
        else:
            _, _, early, late = self.lifetime.sums(self.ar, self.t, np.append(level, level + 1))
            below = (late[:, n.size :] - late[:, : n.size]) / self.mean_life
            above = (early[:, : n.size] - early[:, n.size :]) / self.mean_life
            below, above = tighter(below, 1 - above), tighter(above, 1 - below)
        return where(n >= 0, below, 0), where(n >= 0, above, 1)

    def pmf(self, n: Array) -> Ball:
        below, above = self._tails(np.append(n - 1, n))
        before, after = np.s_[:, : n.size], np.s_[:, n.size :]
        return tighter(above[before] - above[after], below[after] - below[before])

    def at_most(self, n: Array) -> Ball:
        return self._tails(n)[0]

    def more_than(self, n: Array) -> Ball:
        return self._tails(n)[1]

    def excess(self, n: Array) -> Ball:
        return self.lifetime.sums(self.ar, self.t, n).early / self.mean_life

    def shortfall(self, n: Array) -> Ball:
        return self.lifetime.sums(self.ar, self.t, n).late / self.mean_life


class Table:
    """A count as its probabilities up to a limit L, with P(N > L) and E(N − L)⁺ for the rest.

    Those two numbers stand for the whole tail, so adding counts truncates nothing, and every
    measure up to L is a finite sum of positive terms.
    """

    def __init__(self, masses: Ball, beyond: Ball, overshoot: Ball) -> None:
        self.masses, self.beyond, self.overshoot = masses, beyond, overshoot

    @staticmethod
    def levels(ar: Arithmetic, limit: int) -> Array:
        """0 to the limit, if a table of that size is affordable."""
        most = MAX_TABLE if ar.is_float else MAX_TABLE_MP
        if limit > most:
            how = "in float64" if ar.is_float else "where more than float64 is needed"
            raise inputs.refuse(
                "the stock", limit, f"at most {most:,} for batches or several sources, {how}"
            )
        return np.arange(limit + 1)

    @cached_property
    def _more_than(self) -> Ball:
        return join([self.beyond, self.masses[:, :0:-1]]).cumsum()[:, ::-1]

    @cached_property
    def _excess(self) -> Ball:
        return join([self.overshoot, self._more_than[:, -2::-1]]).cumsum()[:, ::-1]

    @cached_property
    def _at_most(self) -> Ball:
        return join([self.masses[:, :1] * 0, self.masses.cumsum()])

    def pmf(self, n: Array) -> Ball:
        return self.masses[:, n]

    def at_most(self, n: Array) -> Ball:
        return tighter(self._at_most[:, n + 1], 1 - self._more_than[:, n])

    def more_than(self, n: Array) -> Ball:
        return tighter(self._more_than[:, n], 1 - self._at_most[:, n + 1])

    def excess(self, n: Array) -> Ball:
        return self._excess[:, n]

    def shortfall(self, n: Array) -> Ball:
        return self._at_most.cumsum()[:, n]

    def __add__(self, other: Table) -> Table:
        """The sum of two independent counts (Lemma 3), by conditioning on this one."""
        beyond = (self.masses * other._more_than[:, ::-1]).sum()[:, None] + self.beyond
        overshoot = (self.masses * other._excess[:, ::-1]).sum()[:, None]
        overshoot += self.overshoot + self.beyond * other._excess[:, :1]
        return Table(self.masses.convolve(other.masses), beyond, overshoot)

    def __mul__(self, copies: int) -> Table:
        """The sum of one or more independent copies, by doubling."""
        if copies == 1:
            return self
        half = self * (copies // 2)
        return half + half + self if copies % 2 else half + half

    @staticmethod
    def mixture(weights: Sequence[Ball], tables: Sequence[Table]) -> Table:
        """The count that is tables[i] with probability weights[i]."""
        terms = [
            (table.masses * weight, table.beyond * weight, table.overshoot * weight)
            for weight, table in zip(weights, tables, strict=True)
        ]
        return Table(*(sum(part[1:], part[0]) for part in zip(*terms, strict=True)))
