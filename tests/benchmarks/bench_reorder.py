"""The Chicago optimum against a vectorised exhaustive search, and its growth with demand."""

import numpy as np

from sparestock import Exponential, Gamma, ReorderSystem
from tests.benchmarks.timing import best_times

K, H, G, MEAN = 1.8, 0.002, 2.0, 100


def exhaustive():
    """(5.3) at every s and D below 1,500."""
    s, D = np.arange(1500.0)[:, None], np.arange(1.0, 1500)
    out = K + (H + G) * MEAN**2 * (MEAN / (1 + MEAN)) ** s + H * MEAN * (s - MEAN)
    cost = (out + H * D * (s + (D + 1) / 2)) / (D + MEAN)
    point, lot = np.unravel_index(cost.argmin(), cost.shape)
    return point, point + lot + 1


def main():
    def ours(rate=1, lead=Exponential):
        best = ReorderSystem(rate, lead(MEAN), K, H, G).optimum()
        return best.reorder_point, best.order_up_to

    assert ours() == exhaustive()
    mine, theirs = best_times(ours, exhaustive, rounds=30)
    print(f"optimum {mine * 1e3:.2f} ms, exhaustive {theirs * 1e3:.1f} ms: {theirs / mine:.1f} x")
    for name, lead in [("exponential", Exponential), ("gamma", lambda mean: Gamma(3, mean))]:
        for rate in (1, 10, 100, 1000):
            (seconds,) = best_times(lambda r=rate, x=lead: ours(r, x), rounds=2)
            print(f"{name} lead time, rate {rate:4}: {seconds * 1e3:7.2f} ms")
