"""The proofs behind sparestock, one topic a file. ``python -m derivations`` checks them all."""

from __future__ import annotations

from importlib import import_module

from .checker import Statement

TOPICS = (
    "backorders",
    "renewal",
    "renewal_cases",
    "renewal_moments",
    "lifetimes",
    "fits",
    "batches",
    "echelons",
    "reorder_equations",
    "reorder_costs",
    "obsolescence",
    "planning",
)


def statements(topic: str) -> dict[str, Statement]:
    """The statements of one topic by their Python names, in the order written."""
    module = import_module(f"{__name__}.{topic}")
    earlier = {id(s) for t in TOPICS[: TOPICS.index(topic)] for s in statements(t).values()}
    return {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, Statement) and id(value) not in earlier
    }
