"""The measures of every site in a tree, by one of three methods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import inputs, precision
from ..ball import Ball, join, stack
from ..base_stock import BaseStock
from ..demand import Renewal
from ..inputs import Number
from ..precision import NUMERICAL_TOLERANCE, Arithmetic, Real
from .metric import FixedWait
from .network import Shelf, Site, by_name, names
from .splitting import Split
from .two_levels import Warehouse

METHODS = ("exact", "metric", "vari-metric")


class Measures(NamedTuple):
    """One site's measures, over all that it serves: its customers and the sites below."""

    stockout_probability: Real
    fill_rate: Real
    expected_backorders: Real
    expected_stock: Real
    mean_waiting_time: Real


def evaluate(
    root: Site, stock: Mapping[str, Number], method: str = "exact", *, dps: int | None = None
) -> dict[str, Measures]:
    """The `Measures` of each site by name, given the stock level of each by name.

    - ``exact`` covers two levels under renewal demand, and any depth under Poisson demand.
    - ``metric`` covers everything. It replaces a random wait by its mean: Smith and Dekker (2.15).
    - ``vari-metric`` also matches the variance of the orders outstanding, under Poisson demand.

    >>> plants = [Site(name, lead_time=3, demand=Erlang(4, mean=20)) for name in "ABCD"]
    >>> depot, stock = Site("depot", 12, supplies=plants), dict(depot=2, A=1, B=1, C=1, D=1)
    >>> [f"{evaluate(depot, stock, m)['A'].expected_backorders:.4f}" for m in ("metric", "exact")]
    ['0.0028', '0.0086']
    """
    levels = by_name("stock", stock, names(root), inputs.whole)
    values = precision.evaluate(
        lambda ar, wanted: measures(ar, root, levels, method).map(np.ravel)[wanted],
        np.arange(5 * len(levels)).reshape(-1, 5),
        dps=dps,
        tolerance=tolerance(root, method),
    )
    return {name: Measures(*row) for name, row in zip(levels, values.tolist(), strict=True)}


def top(ar: Arithmetic, root: Site, method: str) -> Shelf:
    """The top site under a method, if that method covers the tree."""
    if not isinstance(method, str) or method not in METHODS:
        raise inputs.refuse("method", method, f"one of {', '.join(map(repr, METHODS))}")
    BaseStock(root.served, root.resupply_time())  # refuses a pipeline past its limit
    # What is not Poisson cannot be repaired on site, so it reaches the top.
    if method != "metric" and root.served.poisson_rate():
        return Split(ar, root, method == "exact") if root.supplies else FixedWait(ar, root)
    if method == "metric" or (method == "exact" and not root.supplies):
        return FixedWait(ar, root)
    odd = (s for s in root.supplies if not isinstance(s.served, Renewal) or s.local_repair[0])
    if root.levels > 2:
        beyond = f"{root.levels} levels"
    else:
        beyond = next((f"the batches, sources or local repair at {s.name!r}" for s in odd), "")
    if method == "vari-metric":
        instead = "'metric'" if beyond else "'exact' or 'metric'"
        raise ValueError(f"method 'vari-metric' needs Poisson demand: use {instead}")
    if beyond:
        raise ValueError(
            f"method 'exact' does not cover {beyond} unless all demand is Poisson: use 'metric'"
        )
    return Warehouse(ar, root)


def tolerance(root: Site, method: str) -> float:
    if method == "exact" and root.supplies and not root.served.poisson_rate():
        return NUMERICAL_TOLERANCE
    return root.served.tolerance(longest(root))


def longest(site: Site) -> Any:
    """The longest that any part in the tree can take to come back."""
    return max(site.lead_time, site.local_repair[1]) + max(map(longest, site.supplies), default=0)


def measures(ar: Arithmetic, root: Site, stock: Mapping[str, int], method: str) -> Ball:
    """A row of the five measures for each site, in the order of `Site.sites`."""
    rows: list[Ball] = []

    def visit(site: Site, shelf: Shelf, known: dict[Any, Any]) -> None:
        level = stock[site.name]
        if level not in known:
            four = shelf.measures(np.array([level]))[:, 0]
            known[level] = join([four, four[2:3] / site.served.rate(ar)]), {}
        row, below = known[level]
        rows.append(row)
        for child in site.supplies:
            if child.kind not in below:
                below[child.kind] = shelf.supply(child, level), {}
            visit(child, *below[child.kind])

    visit(root, top(ar, root, method), {})
    return stack(rows)
