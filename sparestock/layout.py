"""What a user can say about a parts list. It is apart from `plan` so that --help loads no NumPy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


def flag(name: str) -> str:
    """A field of `Layout` as it is typed on the command line."""
    return "--" + name.replace("_", "-")


def _option(metavar: str, about: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": about})


@dataclass(frozen=True)
class Layout:
    """Each field is also a flag. A column is given by its header, or by its number from 1."""

    part: str | None = _option("COLUMN", "the part number")
    lead_time: str | None = _option("COLUMN", "the lead time")
    price: str | None = _option("COLUMN", "the price of one unit")
    rate: str | None = _option("COLUMN", "the mean demand per unit of time")
    interval: str | None = _option("COLUMN", "the mean time between demands")
    variability: str | None = _option("COLUMN", "that time's squared coefficient of variation")
    cv: str | None = _option("COLUMN", "that time's coefficient of variation")
    shape: str | None = _option("COLUMN", "that time's Weibull shape")
    history: str | None = _option("FIRST:LAST", "the columns that hold a period's demand each")
    lead_time_unit: str | None = _option("UNIT", "hours, days, weeks, months, quarters or years")
    demand_unit: str | None = _option("UNIT", "the same, for a period, rate or interval")
    decimal: str | None = _option("MARK", "the decimal mark: point or comma")
    encoding: str | None = _option("NAME", "the code page of a text file, such as cp1250")
    sheet: str | None = _option("NAME", "the sheet of a workbook, by name or number")
