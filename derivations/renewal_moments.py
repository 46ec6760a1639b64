"""The mean and variance of the orders outstanding at a demand: Smith and Dekker, section 3."""

from __future__ import annotations

from sympy import Abs, Max, Min, Rational, Sum, Symbol, log, oo, symbols

from sparestock import BaseStock

from .checker import Definition, Example, Laplace, Premise, Source, Theorem, Trend, define
from .checker.notation import s, t
from .checker.rules import geometric, unfold, use
from .checker.transforms import invert_poles, transform, trend_by_transform
from .renewal import BAFFLE, SUMS, erlang, g, i, link, mu, p_star, paper
from .renewal_cases import Poisson

sigma = Symbol("sigma", positive=True)
mu_3, rho = symbols("mu_3 rho", real=True)

mean = define("mean", "m^*(#1)", (t,), Sum(i * p_star(i, t), (i, 1, oo)))
square = define("square", "m^*_2(#1)", (t,), Sum(i**2 * p_star(i, t), (i, 1, oo)))
variance = define("variance", "V^*(#1)", (t,), square(t) - mean(t) ** 2)

BELOW_ONE = Premise("For $s > 0$, the transform $\\hat g(s)$ of a life lies between 0 and 1.", g(s))
TAYLOR = Premise(
    "A life has variance $\\sigma^2$, third central moment $\\mu_3$ and a fourth moment, "
    "so that $\\rho$ stays bounded as $s \\to 0$.",
    g(s),
    1
    - mu * s
    + (sigma**2 + mu**2) * s**2 / 2
    - (mu_3 + 3 * mu * sigma**2 + mu**3) * s**3 / 6
    + rho * s**4,
)

SHORT = (Example({**BAFFLE, t: 6}), Example({**erlang(2, 1), t: 3}))
# At forty mean lives, the Erlang moments are within e^(−160) of their trends.
LONG = (Example({**BAFFLE, sigma: 10, mu_3: 1000, t: 800}, working=30),)
TRANSFORMS = (Example({**erlang(2, 8), s: "0.8"}, 9, None),)

exact_mean = Definition(
    "The mean at a demand",
    paper("section 3"),
    mean(t),
    mean.body,
    examples=SHORT,
    link=link(BaseStock.mean_outstanding, at_arrival=True),
)
exact_variance = Definition(
    "The variance at a demand",
    paper("section 3"),
    variance(t),
    variance.body,
    examples=SHORT,
    link=link(BaseStock.outstanding_variance, at_arrival=True),
)

mean_transform = Theorem(
    "The transform of the mean",
    Source("after Smith and Dekker"),
    Laplace(mean(t)),
    1 / (s * (1 - g(s))),
    steps=(unfold(mean, p_star), transform(SUMS), geometric(BELOW_ONE)),
    examples=TRANSFORMS,
)

square_transform = Theorem(
    "The transform of the second moment",
    Source("after Smith and Dekker"),
    Laplace(square(t)),
    (1 + g(s)) / (s * (1 - g(s)) ** 2),
    steps=(unfold(square, p_star), transform(SUMS), geometric(BELOW_ONE)),
    examples=TRANSFORMS,
)

mean_trend = Theorem(
    "The coefficients of the mean, for a long lead time",
    paper("(3.1)"),
    Trend(mean(t)),
    1 + t / mu + (sigma**2 - mu**2) / (2 * mu**2),
    steps=(trend_by_transform(), use(mean_transform), use(TAYLOR), invert_poles(rho)),
    examples=LONG,
    link=link(BaseStock.asymptotic_mean),
)

variance_trend = Theorem(
    "The coefficients of the variance, for a long lead time",
    paper("(3.2)"),
    Trend(square(t)) - Trend(mean(t)) ** 2,
    sigma**2 * t / mu**3 + Rational(1, 12) + 5 * sigma**4 / (4 * mu**4) - 2 * mu_3 / (3 * mu**3),
    steps=(
        use(mean_trend),
        trend_by_transform(),
        use(square_transform),
        use(TAYLOR),
        invert_poles(rho),
    ),
    examples=LONG,
    link=link(BaseStock.asymptotic_variance),
)

# The paper quotes (3.3) without its constant, so there is no inequality to prove: only two sides.
distance = define(
    "distance",
    "d(#1)",
    (t,),
    Poisson(0, mean(t)) + Sum(Abs(p_star(i, t) - Poisson(i, mean(t))), (i, 1, oo)),
)
epsilon = define(
    "epsilon", r"\epsilon(#1)", (t,), Min(1, mean(t), evaluate=False) * (1 - variance(t) / mean(t))
)
_spread = 1 + log(1 / epsilon(t))
shape = define(
    "shape",
    "b(#1)",
    (t,),
    epsilon(t) * Min(1, Max(mean(t), 1, evaluate=False) / _spread, evaluate=False) / _spread,
)

true_distance = Definition(
    "The distance to Poisson",
    paper("(3.3)"),
    distance(t),
    distance.body,
    examples=SHORT,
    link=link(BaseStock.distance_to_poisson),
)
bound_shape = Definition(
    "The shape of its lower bound, for a variance below the mean",
    paper("(3.3)", "(3.4)"),
    shape(t),
    shape.body,
    examples=SHORT,
    link=link(BaseStock.distance_bound_shape),
)
