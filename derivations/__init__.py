"""The proofs behind sparestock, one topic a file. ``python -m derivations`` checks them all."""

from __future__ import annotations

from importlib import import_module

from .checker import Outcome, Statement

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
    earlier = {id(value) for t in TOPICS[: TOPICS.index(topic)] for value in _names(t).values()}
    return {
        name: value
        for name, value in _names(topic).items()
        if isinstance(value, Statement) and id(value) not in earlier
    }


def outcomes(topic: str) -> list[tuple[str, Outcome]]:
    return [(f"{s.name} [{s.source}]", s.outcome) for s in statements(topic).values()]


def _names(topic: str) -> dict[str, object]:
    return vars(import_module(f"{__name__}.{topic}"))
