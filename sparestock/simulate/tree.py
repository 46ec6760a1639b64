"""A tree of sites, event by event: orders travel up, and parts travel down."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .. import inputs
from ..demand import Superposition
from ..echelon.evaluation import longest
from ..echelon.network import Site, by_name, names
from ..inputs import Array, Number
from .estimate import Replications
from .shelf import Books, Simulation, Stream, draw, horizon, merge


def network(
    root: Site,
    stock: Mapping[str, Number],
    *,
    demands: int = 400_000,
    seed: int = 0,
    confidence: float = 0.99,
) -> dict[str, Simulation]:
    """Simulate a tree for about so many customer demands in all. Results are by name."""
    levels, runs = (
        by_name("stock", stock, names(root), inputs.whole),
        Replications(seed, confidence),
    )
    warm_up = float(longest(root))
    end = horizon(Superposition(s.demand for s in root.sites() if s.demand), demands, warm_up)
    books: dict[str, list[Books]] = {name: [] for name in levels}
    seen: dict[str, tuple[Stream, Array, Array]] = {}

    def up(site: Site, rng: np.random.Generator) -> Stream:
        streams = [up(child, rng) for child in site.supplies]
        own = [draw(site.demand, rng, -warm_up, end)] if site.demand else []
        stream, origin = merge(streams + own)
        ordered = rng.random(stream.times.size) >= float(site.local_repair[0])
        seen[site.name] = stream, origin, ordered
        return Stream(stream.times[ordered], stream.last[ordered])

    def down(site: Site, shipped: Array) -> None:
        stream, origin, ordered = seen[site.name]
        repaired = stream.times[~ordered] + float(site.local_repair[1])
        arrivals = np.append(shipped + float(site.lead_time), repaired)
        books[site.name].append(own := Books(stream, arrivals, levels[site.name], end))
        counts = np.bincount(origin, minlength=len(site.supplies))
        shares = np.split(own.served[np.argsort(origin, kind="stable")], counts.cumsum())
        for child, share in zip(site.supplies, shares, strict=False):
            down(child, share)

    for rng in runs.streams:
        down(root, up(root, rng).times)
    return {name: Simulation(books[name], levels[name], runs) for name in levels}
