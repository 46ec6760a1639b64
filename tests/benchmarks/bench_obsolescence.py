"""The paper's example, bound included, against QuantEcon's DiscreteDP on 1,001 beliefs."""

import numpy as np
import scipy.sparse
import scipy.stats
from quantecon.markov import DiscreteDP

from sparestock import MarkovDemand
from sparestock.obsolescence import Costs, solve
from tests.benchmarks.timing import best_times

COSTS = Costs(holding=0.5, shortage=5, order_fixed=1, order_unit=0.5)


def by_quantecon(size=1001):
    pi, x, stocks = np.linspace(0, 1, size)[:, None], np.arange(16), np.arange(-15, 16)
    first, second = pi * scipy.stats.poisson.pmf(x, 2), (1 - pi) * scipy.stats.poisson.pmf(x, 0.4)
    seen = (first + second) / (first + second).sum(1, keepdims=True)
    at = (0.7 * first + 0.1 * second) / (first + second) * (size - 1)
    cell, share = at.astype(int), at % 1
    # One row of transitions for each level chosen and belief, shared by the stocks that choose it.
    columns = (np.arange(16)[:, None, None] - x + 15) * size + cell
    data = np.broadcast_to(np.hstack([seen * (1 - share), seen * share]), (16, size, 32))
    rows = scipy.sparse.csr_matrix(
        (data.ravel(), np.dstack([columns, columns + 1]).ravel(), np.arange(16 * size + 1) * 32),
        shape=(16 * size, 31 * size),
    )
    allowed = np.arange(16) >= stocks[:, None, None] + np.zeros((size, 1))
    stock, belief, level = np.nonzero(allowed)
    left, step = stocks - x[:, None], level - stocks[stock]
    cost = (seen @ np.maximum(0.5 * left, -5 * left))[belief, stock] + (step > 0) + 0.5 * step
    problem = DiscreteDP(-cost, rows[level * size + belief], 0.99, stock * size + belief, level)
    return -problem.solve("modified_policy_iteration").v[15 * size + size // 2]


def ours():
    best = solve(MarkovDemand([[0.7, 0.3], [0.1, 0.9]], [2, 0.4]), COSTS, 0.99)
    return best.cost(0, 0.5), best.error_bound


def main():
    (cost, bound), theirs = ours(), by_quantecon()  # which also compiles QuantEcon's kernels
    mine, peer = best_times(ours, by_quantecon, rounds=5)
    print(f"sparestock {mine:.3f} s   {cost:.6f} ± {bound:.1g}")
    print(f"QuantEcon  {peer:.3f} s   {theirs:.6f}   {peer / mine:.1f} x ours")
    for name, model in {
        "the paper's 3 states": MarkovDemand(
            [[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0, 1]], [2, 0.8, 0]
        ),
        "4 states": MarkovDemand(0.8 * np.eye(4) + 0.05, [3, 2, 1, 0.2]),
    }.items():
        found = []
        (seconds,) = best_times(lambda m=model, f=found: f.append(solve(m, COSTS, 0.99)), rounds=1)
        cost = found[0].cost(0, np.eye(model.states)[0])
        print(f"{name}: {seconds:.1f} s   {cost:.3f} ± {found[0].error_bound:.1g}")
