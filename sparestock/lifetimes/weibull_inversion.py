"""Sums of Weibull lives of shape k > 1 and scale one, over long times, to any precision.

G_n(x) is the integral of e^(sx) g(s)^n / s up a contour, where the transform g is entire. Through
the saddle point on the real axis the integrand is about as large as the small tail itself, so
little cancels, and the trapezoidal rule converges geometrically.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from ..precision import Arithmetic, PrecisionError, arithmetic

_MAX_WORK = 3e9  # terms × bits, over all values of g
_MAX_TERM = 2_000_000


@lru_cache(maxsize=1024)
def sums(shape: Fraction, bits: int, x: Any, lives: int) -> tuple[Any, ...]:
    """The five parts of `Sums`, each good to so many bits."""
    from scipy.optimize import brentq

    k, ar = float(shape), arithmetic(bits + 48 + lives.bit_length())
    mp, share = ar.mp, float(x) / lives
    x, mean = ar.scalar(x), mp.gamma(ar.scalar(1 + 1 / shape))
    if lives == 1:
        sf = mp.exp(-(u := x ** ar.scalar(shape)))
        late = mp.gammainc(ar.scalar(1 / shape), u) / ar.scalar(shape)
        return 1 - sf, sf, x - mean + late, late, sf * u * ar.scalar(shape) / x
    if k * math.log(share) > math.log(_MAX_TERM / k):
        raise _too_far(shape, x, lives)
    saddle = brentq(
        lambda c: _tilted(k, c)[1] - share, -2 * k * (1 + share ** (k - 1)), 2 * k / share
    )
    width = 1 / math.sqrt(lives * _tilted(k, saddle)[2])
    # Keep clear of the pole at zero. To its right lie G and H; to its left, their complements.
    start = math.copysign(max(abs(saddle), 3 * width), saddle)
    log_size, work = _tilted(k, start)[0], 0.0

    def integrand(height: Any) -> Any:
        nonlocal work
        # The contour leans left, where e^(sx) dies off, but not so far that g grows.
        root = mp.hypot(height, 8 * width)
        s = mp.mpc(start - (root - 8 * width) * (0.6 / k), height)
        transform, cost = _transform(shape, s, log_size, ar)
        if (work := work + cost) > _MAX_WORK:
            raise _too_far(shape, x, lives)
        value = mp.exp(s * x) * transform**lives * mp.mpc(1, height / root * (0.6 / k))
        return np.array([value / s, value / s**2, value])

    step = mp.mpf(width)
    top = integrand(mp.zero)
    total, nodes = top / 2, 0
    while (
        abs((value := integrand(step * (nodes := nodes + 1)))[2]) > abs(top[2]) * 2.0**-20 / 2**bits
    ):
        total += value
    previous, current = total * 0, total * step
    # Halving the step squares the error, so agreement to two thirds of the bits is enough.
    while any(
        abs((p - c).real) > mp.ldexp(abs(c.real), -bits * 2 // 3 - 8)
        for p, c in zip(previous, current, strict=True)
    ):
        step, nodes = step / 2, nodes * 2
        total = total + sum(integrand(step * j) for j in range(1, nodes, 2))
        previous, current = current, total * step
    tail, moment, pdf = (part.real / mp.pi for part in current)
    slack = x - lives * mean
    if start > 0:
        return tail, 1 - tail, moment, moment - slack, pdf
    return 1 + tail, -tail, moment + slack, moment, pdf


def _too_far(shape: Fraction, x: Any, lives: int) -> PrecisionError:
    return PrecisionError(
        f"the sum of {lives:,} Weibull lives of shape {float(shape):g}, at {float(x):.6g} times "
        "the scale, is too far into the tail for more digits than float64 gives"
    )


def _tilted(k: float, c: float) -> tuple[float, float, float]:
    """log g(c), and the mean and variance of a life reweighted by e^(−cx). Floats will do."""
    from scipy.optimize import brentq

    peak = brentq(lambda y: k - k * math.exp(k * y) - c * math.exp(y), -50, min(600 / k, 300))
    curvature = k * k * math.exp(k * peak) + c * math.exp(peak)
    y = peak + np.linspace(-40, 10, 501) / math.sqrt(curvature)
    x = np.exp(y)
    logs = k * y - x**k - c * x
    weights = np.exp(logs - logs.max())
    mean = weights @ x / weights.sum()
    log_size = logs.max() + math.log(k * weights.sum() * (y[1] - y[0]))
    return log_size, mean, weights @ (x - mean) ** 2 / weights.sum()


def _transform(shape: Fraction, s: Any, log_size: float, ar: Arithmetic) -> tuple[Any, float]:
    """g(s) = Σ (−s)^j Γ(1 + j/k)/j!, good relative to e^log_size, and the work that it took."""
    from scipy.special import gammaln

    k, size = float(shape), float(abs(s))
    largest = math.exp(min((k * math.log(size) - math.log(k)) / (k - 1), 100))
    if largest > _MAX_TERM:
        return 0 * s, math.inf
    j = np.arange(int(3 * largest + ar.bits * k / (k - 1)))
    logs = j * math.log(size) + gammaln(1 + j / k) - gammaln(1 + j) - log_size
    kept = j[logs > -ar.bits * math.log(2)]
    bits = ar.bits + 16 + max(0, int(logs.max() / math.log(2)))
    if (cost := float(kept.size * bits) * max(1, bits / 1000)) > _MAX_WORK / 50:
        return 0 * s, math.inf
    finer = arithmetic(1 << bits.bit_length())  # few precisions, so that coefficients are shared
    total, point = finer.mp.zero, -finer.mp.mpc(s)
    for power in kept[::-1].tolist():
        total = total * point + _coefficient(shape, finer, power)
    return ar.mp.mpc(total * point ** int(kept[0])), cost


@lru_cache(maxsize=65536)
def _coefficient(shape: Fraction, ar: Arithmetic, j: int) -> Any:
    return ar.mp.gamma(ar.scalar(1 + j / shape)) * ar.mp.rgamma(j + 1)
