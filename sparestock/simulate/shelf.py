"""A shelf under one-for-one ordering, event by event."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import inputs
from ..base_stock import BaseStock
from ..compound import Compound
from ..demand import Demand, Renewal, Superposition
from ..inputs import Array, Number
from ..precision import FLOAT
from .estimate import MAX_EVENTS, REPLICATIONS, Estimate, Replications


class Stream(NamedTuple):
    """Units demanded, in the order of their times."""

    times: Array
    #: Whether a unit is the last of its batch.
    last: Array


def merge(streams: list[Stream]) -> tuple[Stream, Array]:
    """One stream from several, and the index of the stream that each unit came from."""
    order = np.argsort(np.concatenate([stream.times for stream in streams]), kind="stable")
    origin = np.repeat(np.arange(len(streams)), [stream.times.size for stream in streams])
    merged = Stream(*(np.concatenate(part)[order] for part in zip(*streams, strict=True)))
    return merged, origin[order]


def draw(demand: Demand, rng: np.random.Generator, start: float, end: float) -> Stream:
    """The units demanded from ``start`` to ``end``, by sources that have long been running."""
    if isinstance(demand, Superposition):
        return merge([draw(source, rng, start, end) for source in demand.sources])[0]
    assert isinstance(demand, Renewal | Compound)
    mean = demand.lifetime.mean
    # Each source starts at its own random moment, so that regular sources are out of step.
    pieces = [np.array([start - mean * rng.uniform(50, 100)])]
    while (latest := pieces[-1][-1]) < end:
        lives = demand.lifetime.sample(rng, int((end - latest) / mean) + 16)
        pieces.append(latest + np.cumsum(lives))
    times = np.concatenate(pieces)
    times = times[(times >= start) & (times < end)]
    if isinstance(demand, Renewal):
        return Stream(times, np.ones(times.size, bool))
    sizes = demand.batches.sample(rng, times.size)
    if sizes.sum() > MAX_EVENTS:
        raise inputs.refuse("the units in a simulation", sizes.sum(), f"at most {MAX_EVENTS:,}")
    last = np.zeros(sizes.sum(), bool)
    last[np.cumsum(sizes) - 1] = True
    return Stream(np.repeat(times, sizes), last)


class Books:
    """One replication at one shelf, watched from time 0 to ``end``.

    Parts leave first come, first served: demand k takes delivery number k − stock.
    """

    def __init__(self, stream: Stream, deliveries: Array, stock: int, end: float) -> None:
        demands, deliveries = stream.times, np.sort(deliveries)
        ready = np.concatenate([np.full(min(stock, demands.size), -np.inf), deliveries])
        self.served = np.maximum(demands, ready[: demands.size])
        watched = demands >= 0
        self.waits = (self.served - demands)[watched]

        times = np.concatenate([demands, deliveries])
        order = np.argsort(times, kind="stable")  # at a tie, the demand comes first
        is_demand = order < demands.size
        times, on_order = times[order], np.cumsum(np.where(is_demand, 1, -1))
        spans = np.diff(np.clip(times, 0, end), prepend=0, append=end)
        #: How long each number of units was on order.
        self.time_at = np.bincount(np.append(0, on_order), spans)
        #: The number on order just after each unit demanded, and just after each arrival.
        self.after_unit = on_order[is_demand][watched]
        self.after_arrival = self.after_unit[stream.last[watched]]


class Simulation:
    """What a simulation saw at one shelf, under the names that `BaseStock` uses."""

    def __init__(self, books: list[Books], stock: int, runs: Replications) -> None:
        self._books, self._runs = books, runs
        self.fill_rate = self._per("after_unit", lambda n: n <= stock)
        self.stockout_probability = self._per("after_unit", lambda n: n > stock)
        self.mean_waiting_time = self._per("waits", lambda wait: wait)
        self.empty_fraction = self._over_time(lambda n: n >= stock)
        self.expected_backorders = self._over_time(lambda n: np.maximum(n - stock, 0))
        self.expected_stock = self._over_time(lambda n: np.maximum(stock - n, 0))
        self.mean_stockout_duration = runs.ratio(
            [b.time_at[stock:].sum() for b in books], [np.sum(b.after_unit == stock) for b in books]
        )

    def outstanding(self, n: int) -> Estimate:
        """Fraction of time with n units on order."""
        n = inputs.whole("n", n)
        return self._over_time(lambda level: level == n)

    def outstanding_at_arrival(self, n: int) -> Estimate:
        """Fraction of arrivals that leave n units on order."""
        n = inputs.whole("n", n)
        return self._per("after_arrival", lambda level: level == n)

    def waiting_time_cdf(self, t: Number) -> Estimate:
        """Fraction of units that waited no longer than t."""
        # A wait is a difference of clock times, so a full lead time may be a rounding too long.
        t = float(inputs.positive("t", t, zero=True)) * (1 + 1e-9)
        return self._per("waits", lambda wait: wait <= t)

    def mean_outstanding(self, *, at_arrival: bool = False) -> Estimate:
        """Mean number of units on order."""
        return self._average(lambda n: n, at_arrival)

    def outstanding_variance(self, *, at_arrival: bool = False) -> Estimate:
        """Variance of the number of units on order."""
        mean = self.mean_outstanding(at_arrival=at_arrival).value
        return self._average(lambda n: (n - mean) ** 2, at_arrival)

    def _average(self, value: Callable[[Array], Any], at_arrival: bool) -> Estimate:
        return self._per("after_arrival", value) if at_arrival else self._over_time(value)

    def _per(self, record: str, value: Callable[[Array], Any]) -> Estimate:
        records = [getattr(books, record) for books in self._books]
        return self._runs.ratio([value(r).sum() for r in records], [r.size for r in records])

    def _over_time(self, value: Callable[[Array], Any]) -> Estimate:
        totals = [b.time_at @ value(np.arange(b.time_at.size)) for b in self._books]
        return self._runs.ratio(totals, [b.time_at.sum() for b in self._books])

    def __repr__(self) -> str:
        lines = (f"{k}: {v}" for k, v in vars(self).items() if isinstance(v, Estimate))
        return "\n".join(lines)


def horizon(demand: Demand, demands: int, warm_up: float) -> float:
    """How long each replication is watched for, if the whole run is affordable."""
    demands = inputs.whole("demands", demands, 1000, MAX_EVENTS)
    rate = float(demand.rate(FLOAT).mid)
    if REPLICATIONS * rate * warm_up > MAX_EVENTS:
        limit = f"at most {MAX_EVENTS // REPLICATIONS:,} in a simulation"
        raise inputs.refuse("the mean demand in a lead time", rate * warm_up, limit)
    return demands / REPLICATIONS / rate


def base_stock(
    model: BaseStock, stock: int, *, demands: int = 400_000, seed: int = 0, confidence: float = 0.99
) -> Simulation:
    """Simulate a `BaseStock` model for about so many units of demand.

    >>> 6.1603 in base_stock(baffle, stock=1).mean_stockout_duration
    True
    """
    if not isinstance(model, BaseStock):
        raise inputs.refuse("model", model, "a BaseStock")
    stock, runs = inputs.whole("stock", stock), Replications(seed, confidence)
    end = horizon(model.demand, demands, model.lead_time)
    books = []
    for rng in runs.streams:
        stream = draw(model.demand, rng, -model.lead_time, end)
        books.append(Books(stream, stream.times + model.lead_time, stock, end))
    return Simulation(books, stock, runs)
