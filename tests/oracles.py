"""Reference values from python-flint's rigorous balls, by textbook formulas at high precision."""

from fractions import Fraction

from flint import arb, arb_mat, arb_poly, ctx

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


def weibull_sum(shape, x, n, terms=500):
    """G_n(x) and 1 − G_n(x) at scale one. The remainder, below 1e-100 here, is not enclosed."""

    def formula():
        k = ball(shape)
        one = arb_poly(
            [-((-1) ** j) * (k * j + 1).gamma() / arb.fac_ui(j) for j in range(1, terms)]
        )
        u, weighted = ball(x) ** k, (one**n).coeffs()[: terms - 1]
        cdf = sum(c * u**j / (k * j + 1).gamma() for j, c in enumerate(weighted, n))
        return {"cdf": cdf, "sf": 1 - cdf}

    return certified(formula)


def phase_type_count(initial, generator, t, n):
    """P(exactly n lives end by t), from the exponential of the chain of counts and phases."""

    def formula():
        d = len(initial)
        chain = arb_mat((n + 1) * d, (n + 1) * d)
        for first in range(0, (n + 1) * d, d):
            for i, row in enumerate(generator):
                for j in range(d):
                    chain[first + i, first + j] = ball(row[j])
                    if first < n * d:
                        chain[first + i, first + d + j] = -sum(map(ball, row)) * ball(initial[j])
        moved = (chain * ball(t)).exp()
        pairs = ((i, j) for i in range(d) for j in range(d))
        return {"p": sum(ball(initial[i]) * moved[i, n * d + j] for i, j in pairs)}

    return certified(formula)["p"]
