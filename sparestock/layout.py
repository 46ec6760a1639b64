"""What a user can say about a parts list. It is apart from `plan` so that --help loads no NumPy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


def _flag(metavar: str, about: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": about})


@dataclass(frozen=True)
class Layout:
    """Each field is also a flag. A column is given by its header, or by its number from 1."""

    part: str | None = _flag("COLUMN", "the part number")
    lead_time: str | None = _flag("COLUMN", "the lead time")
    price: str | None = _flag("COLUMN", "the price of one unit")
    rate: str | None = _flag("COLUMN", "the mean demand per unit of time")
    interval: str | None = _flag("COLUMN", "the mean time between demands")
    variability: str | None = _flag("COLUMN", "that time's squared coefficient of variation")
    cv: str | None = _flag("COLUMN", "that time's coefficient of variation")
    shape: str | None = _flag("COLUMN", "that time's Weibull shape")
    history: str | None = _flag("FIRST:LAST", "the columns that hold a period's demand each")
    lead_time_unit: str | None = _flag("UNIT", "hours, days, weeks, months, quarters or years")
    demand_unit: str | None = _flag("UNIT", "the same, for a period, rate or interval")
    decimal: str | None = _flag("MARK", "the decimal mark: point or comma")
    encoding: str | None = _flag("NAME", "the code page of a text file, such as cp1250")
    sheet: str | None = _flag("NAME", "the sheet of a workbook, by name or number")
