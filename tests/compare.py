"""The one way that tests compare numbers: by relative error alone."""

from fractions import Fraction

import mpmath
import numpy as np

EXACT = mpmath.MPContext()
EXACT.dps = 400


def to_exact(value):
    if isinstance(value, Fraction):
        return EXACT.fdiv(value.numerator, value.denominator)
    return EXACT.mpf(value.item() if isinstance(value, np.generic) else value)


def assert_close(got, expected, tolerance=1e-12):
    """Floats are held to the tolerance down to 1e-300, and must be as tiny below that."""
    got, expected = np.broadcast_arrays(np.array(got, object), np.array(expected, object))
    assert got.size
    for value, target in zip(got.flat, map(to_exact, expected.flat), strict=True):
        if isinstance(value, float) and 0 < abs(target) < 1e-300:
            assert 0 <= value < 1e-299
        else:
            error = abs(to_exact(value) - target)
            assert error <= to_exact(tolerance) * abs(target), (
                f"{value} is not {EXACT.nstr(target, 45)}"
            )
