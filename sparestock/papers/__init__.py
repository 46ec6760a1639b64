"""The figures that the papers print, each beside its recomputed value and a verdict."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .figure import Figure

PAPERS = ("smith-dekker", "fukuda", "beckmann", "brown-lu-wolfson")
FORMATS = ("table", "csv", "json", "markdown", "latex")
DIGITS = 6


def reproduce(paper: str, digits: int = DIGITS, **example: Any) -> list[Figure]:
    """Recompute one paper's figures to so many significant digits.

    Fukuda's table takes a ``stock`` and a ``pipeline``.

    >>> reproduce("smith-dekker")[19].computed
    '5.93119e-40'
    """
    from .. import inputs
    from ..precision import MAX_DPS

    if paper not in PAPERS:
        raise inputs.refuse("paper", paper, f"one of {', '.join(PAPERS)}")
    digits = inputs.whole("digits", digits, 1, MAX_DPS)
    module = import_module(f".{paper.replace('-', '_')}", __name__)
    return list(module.figures(digits, **example))
