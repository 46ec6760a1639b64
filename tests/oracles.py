"""Reference values from python-flint's rigorous balls, by textbook formulas at high precision."""

from fractions import Fraction

from flint import arb, ctx

from tests.compare import EXACT


def ball(value):
    value = Fraction(value)
    return arb(value.numerator) / value.denominator


def certified(formula, bits=200):
    """The values of a dict of balls, at whatever precision makes each good to so many bits."""
    before = ctx.prec
    try:
        for ctx.prec in (bits + 100 << doubling for doubling in range(9)):
            balls = formula()
            if all(b.rel_accuracy_bits() >= bits for b in balls.values()):
                pairs = {name: b.mid().man_exp() for name, b in balls.items()}
                return {name: EXACT.ldexp(int(m), int(e)) for name, (m, e) in pairs.items()}
    finally:
        ctx.prec = before
    raise AssertionError("the oracle's balls are too wide")


def upper(a, x):
    return x.gamma_upper(a, regularized=1) if a != 0 else arb(0)


def poisson_measures(stock, pipeline):
    def formula():
        S, x = arb(stock), ball(pipeline)
        tail = [1 - upper(arb(max(stock - j, 0)), x) for j in (-1, 0, 1)]
        first = x * tail[1] - S * tail[0]
        second = x * x * tail[2] + x * tail[1] - 2 * S * x * tail[1] + S * S * tail[0]
        below = upper(S, x)
        return {
            "pmf": (S * x.log() - x - (S + 1).lgamma()).exp(),
            "fill_rate": below,
            "stockout_probability": tail[1],
            "expected_backorders": first,
            "expected_stock": S * upper(S + 1, x) - x * below,
            "backorder_variance": second - first * first,
        }

    return certified(formula)


def gamma_measures(shape, mean, lead_time, n):
    """Every (S−1, S) measure at stock n ≥ 1, with no care for which side is small."""

    def formula():
        k, mu, t = ball(shape), ball(mean), ball(lead_time)
        x = t * k / mu
        G = {j: 1 - upper(j * k, x) for j in (n - 1, n, n + 1)}
        H = {j: t * G[j] - j * mu * (1 - upper(j * k + 1, x)) for j in G}
        return {
            "outstanding": (H[n - 1] - 2 * H[n] + H[n + 1]) / mu,
            "outstanding_at_arrival": G[n - 1] - G[n],
            "fill_rate": 1 - G[n],
            "stockout_probability": G[n],
            "empty_fraction": (H[n - 1] - H[n]) / mu,
            "mean_stockout_duration": (H[n - 1] - H[n]) / (G[n - 1] - G[n]),
            "expected_backorders": H[n] / mu,
            "expected_stock": n - (t - H[n]) / mu,
            "mean_waiting_time": H[n],
        }

    return certified(formula)
