"""`sparestock plan` against Python's start-up, at ten times the parts, and in a backtest.

Set RAF to the path of the Royal Air Force list as CSV. Without it, a made-up list stands in.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from sparestock import plan
from tests.benchmarks.timing import best_times

FITTED = 60


def made_up():
    rng = np.random.default_rng(0)
    sizes = rng.geometric(1 / (1 + rng.lognormal(1, 1.5, (5000, 1))), (5000, 84))
    history = sizes * (rng.random(sizes.shape) < 0.1)
    leads, prices = rng.integers(0, 20, 5000), rng.lognormal(3, 1.5, 5000).round(2)
    header = ["Part", "Name", "Lead time (months)", "Price", *(f"M{i}" for i in range(84))]
    return [header, *([i, "", leads[i], prices[i], *history[i]] for i in range(5000))]


def save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def run(*arguments):
    """The peak memory of a Python process, in MB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments], **quiet).pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1000


def backtest(rows, path):
    """An order placed in month t is on the shelf before the demand of month t + L."""
    table = np.array([row[2:] for row in rows[1:]], float)
    lead, price, demand = table[:, 0].astype(int), table[:, 1], table[:, 2:]
    total, months = np.pad(demand, ((0, 0), (1, 0))).cumsum(1), np.arange(FITTED, demand.shape[1])
    since = np.maximum(months - np.maximum(lead - 1, 0)[:, None], 0)
    on_order, asked = total[:, months] - np.take_along_axis(total, since, 1), demand[:, FITTED:]
    save(path, [row[: 4 + FITTED] for row in rows])
    for name, column, options in [
        ("Poisson, 95%", "poisson_stock", {"fill_rate": 0.95}),
        ("batches, 95%", "stock", {"fill_rate": 0.95}),
        ("batches, 99.9%", "stock", {"fill_rate": 0.999}),
        ("cautious, 95%", "stock", {"fill_rate": 0.95, "cautious": True}),
    ]:
        stock = np.array([getattr(row, column) for row in plan.from_file(path, **options).rows])
        filled, wanted = np.clip(stock[:, None] - on_order, 0, asked).sum(1), asked.sum(1)
        each = np.mean(filled[wanted > 0] / wanted[wanted > 0])
        print(
            f"{name:15} {filled.sum() / wanted.sum():.1%} of units, {each:.1%} per part,",
            f"{stock @ price / 1e6:.2f}m",
        )


def main():
    real = os.environ.get("RAF")
    rows = list(csv.reader(Path(real).read_text("utf-8").splitlines())) if real else made_up()
    with tempfile.TemporaryDirectory() as folder:
        small, large = (save(Path(folder, f"{n}.csv"), rows[:1] + rows[1:] * n) for n in (1, 10))
        opened = f"open({str(small)!r}, encoding='utf-8')"
        peer = f"import csv, numpy, scipy.stats; list(csv.reader({opened}))"
        ours = [
            ("-m", "sparestock", "plan", path, "--fill-rate", "0.95") for path in (small, large)
        ]
        base, one, ten = best_times(*(lambda c=c: run(*c) for c in [("-c", peer), *ours]), rounds=3)
        print(
            f"start-up and reading {base:.2f} s; 5,000 parts {one:.2f} s, {one / base:.1f} x that"
        )
        print(
            f"50,000 parts: {ten / one:.1f} x the time,",
            f"{run(*ours[1]) / run(*ours[0]):.1f} x the memory",
        )
        backtest(rows, small)
