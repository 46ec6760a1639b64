"""Behind `sparestock plan`: Panjer's recursion, and why marginal allocation works."""

from __future__ import annotations

from typing import Any

import numpy as np
from sympy import Lambda, Sum, Symbol, binomial, exp, oo, symbols

from sparestock import compound_poisson, plan

from .checker import Example, Link, NumericalCheck, Premise, Source, Theorem, abstract, define
from .checker.rules import start_at, unfold, use
from .renewal_cases import Poisson

SOURCE = Source("for planning")
S, m = symbols("S m", integer=True, nonnegative=True)
k, j, n = symbols("k j n", integer=True, positive=True)
lam, z, price, worth, beta = symbols("lambda z c theta beta", positive=True)

# Any distribution of the units on order.
p = abstract("p", "p(#1)", is_nonnegative=True)
EBO = define("EBO", r"\mathrm{EBO}(#1)", (S,), Sum((k - S) * p(k), (k, S + 1, oo)))
ANY = {p: Lambda(k, 2**k / 3 ** (k + 1))}

saving = Theorem(
    "One more part saves the chance of needing it",
    SOURCE,
    EBO(S) - EBO(S + 1),
    Sum(p(k), (k, S + 1, oo)),
    steps=(unfold(EBO), start_at(S + 1)),
    examples=(Example({**ANY, S: 0}), Example({**ANY, S: 40})),
)

convexity = Theorem(
    "Backorders are convex in the stock, for any demand",
    SOURCE,
    EBO(S) + EBO(S + 2),
    2 * EBO(S + 1) + p(S + 1),
    steps=(unfold(EBO), start_at(S + 1)),
    behind=(plan.from_file,),
    examples=saving.examples,
    slack=p(S + 1),
)

# Let θ be the saving per unit of money of the first unit that the budget cannot buy. By convexity,
# each part's stock S then minimises EBO + θ·c·S, so any other plan loses some e_j at part j.
own, other = abstract("own", r"\mathrm{EBO}_{#1}"), abstract("other", r"\mathrm{EBO}'_{#1}")
spent, spent_other = abstract("spent", "c_{#1} S_{#1}"), abstract("spent_other", "c_{#1} S'_{#1}")
loses = abstract("loses", "e_{#1}", is_nonnegative=True)
budget, unspent = Symbol("B", positive=True), Symbol("u", nonnegative=True)
_slack = Sum(loses(j), (j, 1, n)) + worth * unspent
bound = Theorem(
    "If each stock is the best at a price θ, no plan gains more than θ times the money left",
    SOURCE,
    Sum(other(j), (j, 1, n)),
    Sum(own(j), (j, 1, n)) - worth * (budget - Sum(spent(j), (j, 1, n))) + _slack,
    steps=(
        use(
            Premise(
                "Each part's stock is the best at the price $\\theta$, as convexity ensures.",
                other(j),
                own(j) + worth * (spent(j) - spent_other(j)) + loses(j),
            )
        ),
        use(
            Premise(
                "The other plan keeps to the budget.",
                budget,
                Sum(spent_other(j), (j, 1, n)) + unspent,
            )
        ),
    ),
    behind=(plan.from_file,),
    examples=(
        Example(
            {
                **{n: 2, worth: "0.5", budget: 10, unspent: 1},
                own: Lambda(j, j + 1),
                other: Lambda(j, 3 * j + 1),
                spent: Lambda(j, 2 * j),
                spent_other: Lambda(j, 3 * j),
                loses: Lambda(j, 5 * j / 2),
            }
        ),
    ),
    slack=_slack,
)

# Panjer's recursion n q_n = λ Σ j b_j q_(n−j) is this identity, coefficient by coefficient.
slope = abstract("slope", "b'(#1)")
b = abstract("b", "b(#1)", fdiff=lambda self, _: slope(*self.args))
Q = define("Q", "Q(#1)", (z,), exp(-lam * (1 - b(z))))
panjer = Theorem(
    "The chain rule whose coefficients are Panjer's recursion",
    Source("Panjer"),
    Q(z).diff(z),
    lam * slope(z) * Q(z),
    steps=(unfold(Q),),
    behind=(compound_poisson.curves,),
    examples=(
        Example(
            {b: Lambda(z, (z + z**2) / 2), slope: Lambda(z, (1 + 2 * z) / 2), lam: 2, z: "0.3"}
        ),
    ),
)

# A batch is a pair with probability β, and otherwise one unit.
q = define(
    "q",
    "q_{#1}",
    (m,),
    Sum(
        Poisson(S, lam) * binomial(S, m - S) * beta ** (m - S) * (1 - beta) ** (2 * S - m),
        (S, 0, m),
    ),
)


def stockout(at: Any, _: int | None) -> float:
    weights = np.array([1 - at.beta, at.beta], float)
    part = compound_poisson.Pipeline(float(at.lam), np.array([1, 2]), weights)
    ((_, curve),) = compound_poisson.curves([part], 1e-12)
    assert curve
    return curve.stockout[int(at.n)]


_excess = lambda level: Sum((m - level) * q(m), (m, level, oo))  # noqa: E731
waiting_units = NumericalCheck(
    "The units of a batch that wait are the backorders that it adds",
    SOURCE,
    (Sum(q(m), (m, n, oo)) + beta * Sum(q(m), (m, n - 1, oo))) / (1 + beta),
    ((1 - beta) * _excess(n - 1) + beta * _excess(n - 2) - _excess(n)) / (1 + beta),
    examples=tuple(Example({lam: "0.8", beta: "0.25", n: level}, 12, None) for level in (2, 14)),
    link=Link(compound_poisson.curves, stockout, 1e-9),
)
