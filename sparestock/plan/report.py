"""A finished plan, and its summary, CSV and plot."""

from __future__ import annotations

import csv
import io
import os
import shutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..inputs import Array, refuse
from .allocation import Frontier

PICTURES = ("png", "svg", "pdf")


class Row(NamedTuple):
    """One part. The numbers are None if it was not planned, and its note then says why."""

    part: str
    stock: int | None
    fill_rate: float | None
    expected_backorders: float | None
    investment: float | None
    model: str
    #: What Poisson demand of the same mean would call for, at the same target or budget.
    poisson_stock: int | None
    note: str


@dataclass(frozen=True)
class Plan:
    rows: list[Row] = field(repr=False)
    #: What each column was taken to be.
    remarks: list[str]
    #: On a budget: at most how many fewer expected backorders any other plan could give.
    gap: float | None
    source: Path
    _frontier: Callable[[], Frontier] = field(repr=False)

    @property
    def investment(self) -> float:
        return sum(row.investment or 0 for row in self.rows)

    @property
    def expected_backorders(self) -> float:
        return sum(row.expected_backorders or 0 for row in self.rows)

    def summary(self) -> str:
        planned = [row for row in self.rows if row.stock is not None]
        kinds = ", ".join(f"{n:,} {kind}" for kind, n in Counter(r.model for r in planned).items())
        used = [row.fill_rate or 0 for row in planned if row.model != "none"]
        stock, textbook = (sum(row[i] or 0 for row in planned) for i in (1, 6))  # type: ignore[misc]
        lines = {
            "Parts planned": f"{len(planned):,} of {len(self.rows):,} ({kinds})",
            "Units of stock": f"{stock:,}, where Poisson demand would give {textbook:,}",
            "Investment": f"{self.investment:,.2f}"
            * any(r.investment is not None for r in planned),
            "Mean fill rate": f"{np.mean(used):.1%} per part, if the models hold" if used else "",
            "Expected backorders": f"{self.expected_backorders:,.6g}"
            + ("" if self.gap is None else f", within {self.gap:.2g} of the least for the budget"),
            "Rows with a note": f"{sum(bool(row.note) for row in self.rows):,}",
        }
        text = [f"{name + ':':21}{value}" for name, value in lines.items() if value]
        left = [row for row in self.rows if row.stock is None]
        text += [f"Part {row.part!r}: {row.note}" for row in left[:5]]
        return "\n".join(text + [f"... and {len(left) - 5:,} more not planned"] * (len(left) > 5))

    def as_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerows([Row._fields, *(map(_cell, row) for row in self.rows)])
        return text.getvalue()

    def write(self, file: str | PathLike[str]) -> None:
        """Save the rows as CSV: whole or not at all, and never over the parts list."""
        _save(check_output(file, self.source), self.as_csv().encode())

    def curve(self) -> tuple[Array, Array]:
        """Investments, and the fewest expected backorders that each buys among the priced parts."""
        frontier = self._frontier()
        if frontier.investment.size < 2:
            raise ValueError("the curve needs parts with a price, a demand and a lead time")
        return frontier.investment, frontier.backorders

    def draw(self, ax: Any) -> None:
        """That curve and this plan, on Matplotlib axes."""
        investment, backorders = self.curve()
        own = sum(row.expected_backorders or 0 for row in self.rows if row.investment is not None)
        floor = min(backorders[0] / 1000, own / 3 or np.inf)
        end = max(int(np.sum(backorders > floor)), int(investment.searchsorted(self.investment)), 1)
        shown = np.unique(np.linspace(0, min(end, investment.size - 1), 2000).astype(int))
        ax.plot(investment[shown], backorders[shown], label="best for the money")
        ax.plot(self.investment, own, "o", label="this plan")
        ax.set(xlabel="investment (currency of the prices)", ylabel="expected backorders (units)")
        ax.set_yscale("log")

    def plot(self, file: str | PathLike[str]) -> None:
        """Save that picture as .png, .svg or .pdf."""
        path = check_output(file, self.source, picture=True)
        from matplotlib.figure import Figure

        figure, data = Figure(figsize=(7, 4), layout="constrained"), io.BytesIO()
        self.draw(ax := figure.subplots())
        ax.legend(frameon=False)
        figure.savefig(data, format=Path(file).suffix[1:].lower(), dpi=150)
        _save(path, data.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run these as formulas.
        return f"'{value}" if value.startswith(tuple("=+-@\t\r＝＋－＠")) else value
    return f"{value:.12g}" if isinstance(value, float) else value


def check_output(file: str | PathLike[str], source: Path, picture: bool = False) -> Path:
    """Refuse now what could not be written later."""
    if not isinstance(file, str | PathLike):
        raise refuse("file", file, "a path")
    path, kind = Path(file), Path(file).suffix[1:].lower()
    try:
        if path.resolve().exists() and os.path.exists(source) and path.samefile(source):
            raise ValueError(f"will not write over the parts list {file}: choose another name")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"cannot write {file}: it is a folder, or its folder does not exist")
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise ValueError(f"cannot write {file}: {getattr(error, 'strerror', error)}") from None
    if picture and kind not in PICTURES:
        raise ValueError(f"a plot's name must end in .png, .svg or .pdf, unlike {file}")
    if picture and not find_spec("matplotlib"):
        raise ValueError("a plot needs Matplotlib: pip install matplotlib")
    if not picture and kind in ("xls", "xlsx"):
        raise ValueError(f"the plan is written as CSV, so its name cannot be {file}")
    return path


def _save(path: Path, data: bytes) -> None:
    draft = path.resolve().with_name(f".sparestock-{os.urandom(6).hex()}")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            path.write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path.resolve())
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
