"""The phase-type fits match their moments, and the exponential likelihood has one flat point.

The targets are a mean μ, a squared coefficient of variation v, and raw moments M_2 and M_3.
"""

from __future__ import annotations

from typing import Any

from sympy import Integral, exp, gamma, log, oo, sqrt, symbols

from sparestock import Erlang, fit
from sparestock.lifetimes import Lifetime

from .checker import Example, Link, Premise, Source, Theorem, define
from .checker.rules import expand, integrate, unfold

SOURCE = Source("after Smith and Dekker")
j, r = symbols("j r", integer=True, positive=True)
mu, v, x, u, M2, M3 = symbols("mu v x u M_2 M_3", positive=True)

# The j-th moment of r exponential stages, each of mean x.
E = define("E", "E_{#1}(#2, #3)", (j, r, x), gamma(r + j) / gamma(r) * x**j)

erlang_moments = Theorem(
    "The moments of an Erlang life",
    SOURCE,
    Integral(u**j * u ** (r - 1) * exp(-u / x) / (x**r * gamma(r)), (u, 0, oo)),
    E(j, r, x),
    steps=(integrate(), unfold(E)),
    examples=(Example({j: 3, r: 4, x: "0.5"}, 11, None),),
    link=Link(Lifetime.moment, lambda at, dps: Erlang(at.r, at.r * at.x).moment(at.j, dps=dps)),
)


IN_RANGE = Premise(
    "The order $r$ is one at which the weights are probabilities and the stage means are positive. "
    "The identity does not show that; the function checks it for each fit."
)


def matches(name: str, order: int, mixture: Any, target: Any, given: Any, *steps: Any) -> Theorem:
    """A mixture of Erlangs, as (weight, stages, mean of a stage), has a moment on target."""

    def call(at: Any, dps: int | None) -> Any:
        if M3 not in given:
            return fit.moments(at.mu, at.v * at.mu**2).moment(order, dps=dps)
        third = at.M_3 - 3 * at.mu * at.M_2 + 2 * at.mu**3
        return fit.moments(at.mu, at.M_2 - at.mu**2, third).moment(order, dps=dps)

    return Theorem(
        f"{name}: moment {order}",
        SOURCE,
        sum(weight * E(order, stages, mean) for weight, stages, mean in mixture),
        target,
        premises=(IN_RANGE,),
        steps=(unfold(E), *steps),
        examples=(Example(given),),
        link=Link(fit.moments, call),
    )


# For 1/(r + 1) ≤ v ≤ 1/r: r + 1 stages, of which the first is skipped with some chance.
skip = define("skip", "p(#1)", (v,), ((r + 1) * v - sqrt((r + 1) * (1 - r * v))) / (1 + v))
_stage = mu / (r + 1 - skip(v))
REGULAR = (skip(v), r, _stage), (1 - skip(v), r + 1, _stage)
_regular = {mu: 20, v: "0.3", r: 3}
regular_mean = matches("Neighbouring Erlangs", 1, REGULAR, mu, _regular)
regular_square = matches(
    "Neighbouring Erlangs", 2, REGULAR, mu**2 * (1 + v), _regular, unfold(skip)
)

# For v > 1: two exponentials, which contribute equally to the mean.
share = define("share", "w(#1)", (v,), (1 + sqrt((v - 1) / (v + 1))) / 2)
VARIABLE = (share(v), 1, mu / (2 * share(v))), (1 - share(v), 1, mu / (2 - 2 * share(v)))
_variable = {mu: 20, v: 7}
variable_mean = matches("Balanced exponentials", 1, VARIABLE, mu, _variable)
variable_square = matches(
    "Balanced exponentials", 2, VARIABLE, mu**2 * (1 + v), _variable, unfold(share)
)

# For three moments: two Erlangs of order r, whose stage means are the roots of a quadratic.
_m1, _m2, _m3 = mu / r, M2 / (r * (r + 1)), M3 / (r * (r + 1) * (r + 2))
total = define("total", "a_{#1}", (r,), (_m3 - _m1 * _m2) / (_m2 - _m1**2))
product = define("product", "b_{#1}", (r,), (_m1 * _m3 - _m2**2) / (_m2 - _m1**2))
root = define("root", r"\delta_{#1}", (r,), sqrt(total(r) ** 2 - 4 * product(r)))
_slow, _fast = (total(r) + root(r)) / 2, (total(r) - root(r)) / 2
THREE = ((_m1 - _fast) / root(r), r, _slow), ((_slow - _m1) / root(r), r, _fast)
_roots = expand(), unfold(root, total, product)
_three = {mu: 1, M2: 4, M3: 40, r: 1}
three_mean = matches("Two Erlangs of one order", 1, THREE, mu, _three)
three_square = matches("Two Erlangs of one order", 2, THREE, M2, _three, *_roots)
three_cube = matches("Two Erlangs of one order", 3, THREE, M3, _three, *_roots)

# r failures in a total running time u have likelihood x^(−r) e^(−u/x) under a mean life x.
likelihood = define("likelihood", "L(#1)", (x,), -r * log(x) - u / x)
most_likely = Theorem(
    "The likelihood of an exponential life is flat only at time over failures",
    SOURCE,
    x + x**2 * likelihood(x).diff(x) / r,
    u / r,
    examples=(Example({x: 3, r: 2, u: 50}),),
    link=Link(
        fit.failures,
        lambda at, _: fit.failures([at.u / 10] * int(at.r), [at.u * 8 / 10], "exponential").mean,
        1e-12,
    ),
)
