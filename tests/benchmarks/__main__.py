"""Run the benchmarks named on the command line, or all. Each prints ratios to peers in this run."""

import platform
import sys
from importlib import import_module
from pathlib import Path

import numpy
import scipy

print(
    f"Python {platform.python_version()}, NumPy {numpy.__version__}, "
    f"SciPy {scipy.__version__}, {platform.machine()}"
)
names = sys.argv[1:] or sorted(p.stem[6:] for p in Path(__file__).parent.glob("bench_*.py"))
for name in names:
    print(f"\n== {name}")
    import_module(f"tests.benchmarks.bench_{name}").main()
