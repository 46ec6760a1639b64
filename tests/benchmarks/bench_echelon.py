"""The exact method against a vectorised simulation to 1%, and its growth with the retailers."""

from sparestock import Erlang, Exponential, Gamma, Site, echelon, simulate
from tests.benchmarks.timing import best_times


def main():
    lives = [(Gamma(4, 20), 3), (Gamma(2, 8), 2), (Gamma(0.5, 30), 4)]
    shops = [Site(f"r{i}", lead, life) for i, (life, lead) in enumerate(lives)]
    root, stock = Site("depot", 12, supplies=shops), {"depot": 2, "r0": 1, "r1": 1, "r2": 2}
    demands = 500_000
    while True:
        seen = simulate.network(root, stock, demands=demands, confidence=0.95).values()
        worst = max(s.expected_backorders.half_width / s.expected_backorders.value for s in seen)
        if worst <= 0.01:
            break
        demands = int(demands * 1.1)
    exact, simulated = best_times(
        lambda: echelon.evaluate(root, stock),
        lambda: simulate.network(root, stock, demands=demands),
        rounds=5,
    )
    print(f"exact {exact:.4f} s; {demands:,} demands give every site's backorders to {worst:.2%}")
    print(f"in {simulated:.3f} s, {simulated / exact:.1f} x ours")
    for life in (Erlang(4, 20), Exponential(20)):
        for count in (10, 100, 1000):
            root = Site("depot", 6, supplies=[Site(f"r{i}", 3, life) for i in range(count)])
            stock = {"depot": int(0.3 * count)} | {site.name: 1 for site in root.supplies}
            (seconds,) = best_times(lambda r=root, s=stock: echelon.evaluate(r, s), rounds=3)
            print(f"{count:5} retailers of {life}: {seconds:.3f} s")
