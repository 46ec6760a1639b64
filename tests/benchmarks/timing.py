import time
import tracemalloc


def best_times(*contenders, rounds=7):
    """The best time of each, taking turns so that all meet the same load."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for i, run in enumerate(contenders):
            start = time.perf_counter()
            run()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def peak_memory(run):
    """The most bytes that Python and NumPy held at once."""
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
