"""Demand in batches: the compound form of Smith and Dekker's Lemmas 1 and 2 and Theorem 1.

c_i(n) is the probability that i batches, of at least one unit each, hold n units together. The
q count units where the p count batches.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Integral, KroneckerDelta, Lambda, Piecewise, Sum, Symbol, binomial, exp, oo

from sparestock import BaseStock, Compound, Gamma

from .checker import Definition, Example, Laplace, Link, Premise, Source, Theorem, abstract, define
from .checker.notation import s, t
from .checker.rules import (
    end_at,
    exponential_series,
    geometric,
    induction,
    shift_to,
    sift,
    start_at,
    unfold,
    use,
)
from .checker.transforms import take_transforms, transform
from .renewal import BAFFLE, SUMS, G, GeG, S, erlang, g, i, lam, m, mu, n, p, p0, p_star, u
from .renewal import lemma_2 as unit_lemma_2
from .renewal_cases import Poisson, poisson_in_time, poisson_none

SOURCE = Source("after Smith and Dekker")
j = Symbol("j", integer=True, positive=True)
beta, b = Symbol("beta", positive=True), Symbol("b", positive=True)

c = abstract("c", "c_{#1}(#2)")
q = define("q", "q_{#1}(#2)", (n, t), Sum(c(i, n) * p(i, t), (i, 1, n)))
q_star = define("q_star", "q^*_{#1}(#2)", (n, t), Sum(c(i, n) * p_star(i, t), (i, 1, n)))
q_before = define(
    "q_before", r"q^\circ_{#1}(#2)", (n, t), Sum(c(i, n) * p_star(i + 1, t), (i, 1, n))
)
SIZES = Premise("Batch sizes are independent of each other and of the times between batches.")

# The example: a batch is a pair with probability β, and otherwise a single unit.
at_least = abstract("at_least", r"P(B \ge #1)")
PAIRS = {
    beta: "1/4",
    c: Lambda((i, n), binomial(i, n - i) * beta ** (n - i) * (1 - beta) ** (2 * i - n)),
    at_least: Lambda(j, Piecewise((1, j < 2), (beta, j < 3), (0, True))),
}
UNITS = tuple(Example({**BAFFLE, **PAIRS, t: 6, n: units, S: units}) for units in (1, 5))


def link(method: Callable[..., Any], argument: str = "n") -> Link:
    def call(at: Any, dps: int | None) -> Any:
        demand = Compound(Gamma(at.r, at.mu), {1: 1 - at.beta, 2: at.beta})
        return method(BaseStock(demand, at.t), getattr(at, argument), dps=dps)

    return Link(method, call)


lemma_2 = Theorem(
    "Units outstanding just after a batch",
    SOURCE,
    Sum(c(i, n) * unit_lemma_2.left.subs(n, i), (i, 1, n)),
    q_star(n, t),
    premises=(SIZES,),
    steps=(use(unit_lemma_2, {n: i}), unfold(q_star)),
    examples=UNITS,
    link=link(BaseStock.outstanding_at_arrival),
)

lemma_1 = Theorem(
    "Units outstanding at a random time",
    SOURCE,
    Integral((1 - G(1, u)) / mu * q_star(n, t - u), (u, 0, t)),
    q(n, t),
    premises=(SIZES,),
    steps=(unfold(q_star, p_star, q, p, GeG), take_transforms(), transform(SUMS)),
    examples=UNITS,
    link=link(BaseStock.outstanding),
)

theorem_1 = Theorem(
    "Time averages from what a batch finds and what it leaves",
    SOURCE,
    q(n, t),
    Integral(q_star(n, u) - q_before(n, u), (u, 0, t)) / mu,
    steps=(unfold(q_star, q_before, p_star, q, p, GeG), take_transforms(), transform(SUMS)),
    examples=UNITS,
    link=link(BaseStock.outstanding),
)

unit_batches = Theorem(
    "Batches of one are Lemma 1",
    SOURCE,
    q(n, t),
    p(n, t),
    steps=(
        unfold(q),
        use(Premise("Every batch is one unit.", c(i, n), KroneckerDelta(i, n))),
        sift(),
    ),
    examples=(Example({**BAFFLE, beta: 0, c: Lambda((i, n), KroneckerDelta(i, n)), t: 6, n: 3}),),
    link=link(BaseStock.outstanding),
)

# With b = E z^B for one batch, i batches give b^i: these are the generating functions of the units.
generating_transform = Theorem(
    "The transform of the generating function at a batch",
    SOURCE,
    Laplace(Sum(b**i * p_star(i, t), (i, 1, oo))),
    b * (1 - g(s)) / (s * (1 - b * g(s))),
    premises=(SIZES,),
    steps=(
        unfold(p_star),
        transform(SUMS),
        geometric(Premise("Here $b = E z^B$ is at most 1, and $\\hat g(s)$ below 1.", b * g(s))),
    ),
    examples=(Example({**erlang(2, 8), s: "0.8", b: "0.6"}, 9, None),),
)

compound_poisson = Theorem(
    "Exponential lives give the compound Poisson generating function",
    SOURCE,
    p0(t) + Sum(b ** (m + 1) * p(m + 1, t), (m, 0, oo)),
    exp(-lam * t * (1 - b)),
    premises=(SIZES,),
    steps=(
        use(poisson_in_time, {n: m + 1}),
        use(poisson_none),
        unfold(Poisson),
        shift_to(1),
        start_at(0),
        exponential_series(),
    ),
    examples=(Example({**erlang(1, 20), t: 6, b: "0.1"}),),
)

# A batch that finds m parts on the shelf takes min(B, m) of them at once.
units_filled = Theorem(
    "The units that a batch takes from a shelf of m",
    SOURCE,
    Sum(j * (at_least(j) - at_least(j + 1)), (j, 1, m)) + m * at_least(m + 1),
    Sum(at_least(j), (j, 1, m)),
    steps=(induction(m), end_at(m)),
    examples=tuple(Example({**PAIRS, m: shelf}) for shelf in (1, 4)),
)

filled = define(
    "filled",
    r"\mathrm{fill}(#1)",
    (S,),
    (
        p_star(1, t) * units_filled.right.subs(m, S)
        + Sum(q_before(n, t) * units_filled.right.subs(m, S - n), (n, 1, S))
    )
    / Sum(at_least(j), (j, 1, oo)),
)
fill_rate = Definition(
    "The fraction of units filled at once",
    SOURCE,
    filled(S),
    filled.body,
    examples=UNITS,
    link=link(BaseStock.fill_rate, "S"),
)
