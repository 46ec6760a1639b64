"""Beckmann's sections 3 to 5: linear costs, the conditions for a minimum, and Wilson's formula.

a_i is the time for which i units have been demanded and the order has not yet come. Here s ≥ 0.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Integral, Lambda, Limit, Rational, Sum, Symbol, exp, log, oo, sqrt, symbols

from sparestock import Erlang, Exponential, ReorderSystem
from sparestock.reorder.shortcuts import Shortcuts

from .checker import (
    Definition,
    Example,
    Link,
    Premise,
    Refutation,
    Source,
    Theorem,
    abstract,
    define,
)
from .checker.notation import unfolded
from .checker.rules import (
    antiderivative,
    collect,
    complement,
    end_at,
    geometric,
    hopital,
    integrate,
    linearity,
    telescope,
    unfold,
    use,
)
from .renewal_cases import Poisson
from .reorder_equations import (
    AVERAGE,
    LEAD,
    SMALL,
    D,
    alpha,
    g,
    h,
    i,
    k,
    lam,
    lead,
    mu,
    n,
    paper,
    q,
    system,
    tail,
    w,
)
from .reorder_equations import s as any_s

s = Symbol("s", integer=True, nonnegative=True)
sigma, lot, y, point = symbols("sigma d y s_0", positive=True)
a = abstract("a", "a_{#1}", is_nonnegative=True)
TOTAL = Premise("The $a_i$ add up to the mean lead time.", Sum(a(i), (i, 0, oo)), lead)
MOMENT = Premise(
    "Their first moment is $\\lambda \\int t \\bar Q(t) dt$.",
    Sum(i * a(i), (i, 0, oo)),
    lam * (sigma**2 + lead**2) / 2,
)
held = define("held", "Y(#1)", (s,), Sum((s - i) * a(i), (i, 0, s - 1)))
short = define("short", "X(#1)", (s,), Sum((i - s) * a(i), (i, s, oo)))
rho = lam / (lam + mu)

GIVEN = {key: value for key, value in SMALL.items() if key != any_s} | {s: 4, sigma: 2}
GEOMETRIC = {**GIVEN, a: Lambda(i, rho**i / (lam + mu))}
CASES = (Example(GEOMETRIC), Example({**GEOMETRIC, s: 0}))


def shortcut(method: Callable[..., Any], *names: str) -> Link:
    return Link(
        method,
        lambda at, dps: method(system(at).shortcuts, *(getattr(at, x) for x in names), dps=dps),
    )


balance = Theorem(
    "Shortage and stock while an order is out",
    paper("(4.3)"),
    short(s),
    held(s) + MOMENT.right - s * lead,
    steps=(unfold(short, held), complement(), linearity(), use(TOTAL), use(MOMENT)),
    examples=CASES,
)

_fixed = k + (h + g) * held(s) + g * MOMENT.right - g * s * lead
cost = define(
    "cost",
    r"\bar L(#1, #2)",
    (s, D),
    (lam * _fixed + h * s * D + h * D * (D + 1) / 2) / (D + lam * lead),
)
linear_cost = Theorem(
    "(3.1) with linear costs",
    paper("(3.2)", "(3.3)"),
    (k + Sum(h * (s + n), (n, 1, D)) / lam + h * held(s) + g * short(s)) / (D / lam + lead),
    cost.body,
    steps=(telescope(-h * (s * n + n * (n - 1) / 2)), use(balance)),
    examples=CASES,
    link=AVERAGE,
)

s_condition = Theorem(
    "The difference in s, here from s to s + 1",
    paper("(4.1)"),
    (cost(s + 1, D) - cost(s, D)) * (D / lam + lead),
    h * D / lam + (h + g) * Sum(a(i), (i, 0, s)) - g * lead,
    steps=(unfold(cost, held), end_at(s)),
    behind=(Shortcuts.iterated_policy,),
    examples=CASES,
)

K = define("K", "K(#1)", (s,), k + (g + h) * short(s) - h * MOMENT.right)
fixed_cost = Theorem(
    "The two forms of K",
    paper("(4.3)"),
    k + h * held(s) + g * short(s) - h * s * lead,
    K(s),
    steps=(unfold(K), use(balance)),
    examples=CASES,
)

# Zero here gives (4.2), once the last term is neglected.
D_condition = Theorem(
    "The difference in D",
    paper("(4.2)"),
    (cost(s, D) - cost(s, D - 1)) * (D + lam * lead) * (D + lam * lead - 1) * 2 / h,
    (D + lam * lead) ** 2 - 2 * K(s) * lam / h - (lam * lead) ** 2 - D,
    steps=(unfold(cost, K), use(balance)),
    behind=(Shortcuts.iterated_policy,),
    examples=CASES,
)

root = define("root", "D(#1)", (s,), -lam * lead + sqrt(2 * K(s) * lam / h + (lam * lead) ** 2))
D_root = Theorem(
    "The D that makes it vanish, but for the last term",
    paper("(4.2)"),
    (root(s) + lam * lead) ** 2,
    2 * K(s) * lam / h + (lam * lead) ** 2,
    steps=(unfold(root),),
    examples=CASES,
)

exponential_a = Theorem(
    "The a_i of an exponential lead time",
    paper("section 5"),
    Integral(Poisson(i, lam * w) * exp(-mu * w), (w, 0, oo)),
    rho**i / (lam + mu),
    steps=(unfold(Poisson), integrate()),
    examples=(Example({lam: "0.5", mu: "0.5", i: 3}, 11, None),),
)
EXPONENTIAL = Premise("The lead time is exponential.", a(i), exponential_a.right)
MEAN, SPREAD = (Premise("So its mean and deviation are equal.", x, 1 / mu) for x in (lead, sigma))

exponential_s = Theorem(
    "The difference in s, for an exponential lead time",
    paper("(5.1)"),
    h * D / lam + (h + g) * Sum(a(i), (i, 0, s - 1)) - g / mu,
    (h * (1 + mu * D / lam) - (g + h) * rho**s) / mu,
    steps=(use(EXPONENTIAL), geometric()),
    examples=CASES,
)

s_of = define("s_of", "s(#1)", (lot,), (log(h / (g + h)) + log(1 + mu * lot / lam)) / log(rho))
reorder_point = Theorem(
    "The s that makes it vanish",
    paper("(5.2)"),
    (g + h) * exp(s_of(lot) * log(rho)),
    h * (1 + mu * lot / lam),
    steps=(unfold(s_of),),
    examples=(Example({**GIVEN, lot: 6}),),
)
reorder_point_value = Definition(
    "That reorder point", paper("(5.2)"), s_of(lot), s_of.body,
    examples=reorder_point.examples, link=shortcut(Shortcuts.exponential_reorder_point, "d"),
)  # fmt: skip

exponential_shortage = Theorem(
    "The shortage of an exponential lead time",
    paper("section 5"),
    short(s),
    lam * rho**s / mu**2,
    steps=(unfold(short), use(EXPONENTIAL), geometric()),
    examples=CASES,
)

_out = (h + g) * lam * rho**s / mu**2 + h * (s - lam / mu) / mu
exponential_cost = Theorem(
    "The cost for an exponential lead time, with g where the text has q",
    paper("(5.3)"),
    cost(s, D),
    (lam * (k + _out) + h * s * D + h * D * (D + 1) / 2) / (D + lam / mu),
    steps=(unfold(cost, held), use(EXPONENTIAL), geometric(), use(MEAN), use(SPREAD)),
    examples=CASES,
    link=AVERAGE,
)

# Wilson's formula keeps the first two terms. The last is zero if a whole s solves (5.1).
wilson = Theorem(
    "Wilson's formula, and the two terms that it neglects",
    paper("(5.4)"),
    D_condition.right.subs(lead, 1 / mu),
    D**2 - 2 * lam * k / h - D + 2 * lam**2 / (h * mu) * exponential_s.right,
    steps=(unfold(K), use(exponential_shortage), use(MEAN), use(SPREAD)),
    examples=CASES,
)

W = define("W", "D_W(#1)", (k,), sqrt(2 * lam * k / h))
s_W = define("s_W", "s_W(#1)", (k,), s_of(W(k)))
wilson_lot, wilson_point = (
    Definition(name, paper(equation), f(k), f.body, examples=CASES[:1], link=shortcut(method))
    for name, equation, f, method in [
        ("Wilson's lot size", "(5.4)", W, Shortcuts.wilson_lot_size),
        ("The reorder point at Wilson's lot size", "(5.5)", s_W, Shortcuts.wilson_reorder_point),
    ]
)

_linear = g * lam / (h * mu) - (1 + g / h) * W(k)
CHICAGO = {lam: 1, mu: "0.01", k: "1.8", h: "0.002", g: 2}
_exact = s_of.body.subs(lot, W.body)
printed_linear = Refutation(
    "(5.6) for small μ/λ alone: in the limit it has g/h where (5.5) has log(1 + g/h)",
    paper("(5.6)"),
    Limit(mu * _exact / lam, mu, 0),
    g / h,
    steps=(hopital(),),
    examples=(Example(CHICAGO, 15, 60),),
)
# With the logarithm of y replaced by y − 1, which needs y near 1, and so g/h small.
linear_point = Theorem(
    "(5.6) is (5.5) with each logarithm and one quotient made linear",
    paper("(5.6)"),
    ((1 + g / h) * (1 - mu * W(k) / lam) - 1) / (mu / lam),
    _linear,
    premises=(Premise("The left side is that approximation of (5.5), taken as given."),),
    examples=(Example(CHICAGO),),
    link=shortcut(Shortcuts.linear_reorder_point),
    corrects=printed_linear,
)

minimum = define(
    "minimum",
    r"\bar L_{\min}(#1, #2)",
    (point, lot),
    h * (point + lot) + h / (2 + 2 * lam / (mu * lot)),
)
minimum_cost = Theorem(
    "The cost at the minimum",
    paper("minimum cost"),
    cost(s, D),
    minimum(s, D),
    steps=(
        use(exponential_cost),
        use(Premise("(5.1) holds.", rho**s, h * (1 + mu * D / lam) / (g + h))),
        use(Premise("So does Wilson's formula.", k, h * D**2 / (2 * lam))),
        unfold(minimum),
    ),
    examples=(Example({**GEOMETRIC, mu: 2, lead: "0.5", sigma: "0.5", s: 2, k: 9, g: 27}),),
)
_at_wilson = define("at_wilson", r"\bar L_W(#1)", (k,), minimum(s_W(k), W(k)))
minimum_value = Definition(
    "That cost at Wilson's lot size", paper("minimum cost"), _at_wilson(k), _at_wilson.body,
    examples=CASES[:1], link=shortcut(Shortcuts.minimum_cost),
)  # fmt: skip

printed_linear_minimum = Refutation(
    "The printed minimum cost at (5.6), with two square roots wrong",
    paper("minimum cost"),
    minimum(_linear, W(k)),
    g * lam / mu
    - g * sqrt(2 * k / h) * lam
    + mu * sqrt(k * h / 2) / (mu * sqrt(k / (2 * h)) + sqrt(lam)),
    steps=(unfold(minimum, W),),
    examples=CASES[:1],
)
linear_minimum = Theorem(
    "The minimum cost at (5.6)",
    paper("minimum cost"),
    minimum(_linear, W(k)),
    g * lam / mu
    - g * sqrt(2 * k * lam / h)
    + mu * sqrt(k * h / 2) / (mu * sqrt(2 * k / h) + sqrt(lam)),
    steps=(unfold(minimum, W),),
    examples=CASES[:1],
    link=shortcut(Shortcuts.linear_minimum_cost),
    corrects=printed_linear_minimum,
)

# Means 1 and 9, equally likely. These numbers satisfy (4.1) and D(D − 1) = 2λk/h exactly, which for
# an exponential lead time would make the two costs equal.
_mix = sum(Rational(mean, mean + 1) ** (i + 1) for mean in (1, 9)) / 2
hyperexponential = Refutation(
    "Wilson's D, with (4.1), as the flat point for a hyperexponential lead time",
    paper("hyperexponential claim"),
    cost(s, D),
    cost(s, D - 1),
    steps=(unfold(cost),),
    examples=(
        Example(
            {
                a: Lambda(i, _mix),
                lam: 1,
                lead: 5,
                sigma: sqrt(57),
                s: 1,
                D: 5,
                h: 1,
                k: 10,
                g: "57/43",
            }
        ),
    ),
)

# Behind the search. The rest of its argument, for s < 0 and other demand, is in `cheapest`.
SOURCE = Source("after Beckmann")
curvature = Theorem(
    "The cost while an order is out is convex in s",
    SOURCE,
    held(s + 2) + held(s),
    2 * held(s + 1) + a(s + 1),
    steps=(unfold(held), end_at(s - 1)),
    examples=CASES,
    slack=a(s + 1),
)

_weight = Poisson(i + 1, lam * w) * exp(-alpha * w)
count_balance = Theorem(
    "A count ends with a demand, the discount or a delivery: λa_i = βa_(i+1) + m_(i+1)",
    SOURCE,
    lam * Integral(Poisson(i, lam * w) * exp(-alpha * w) * tail(w), (w, 0, oo)),
    (lam + alpha) * Integral(_weight * tail(w), (w, 0, oo)) + Integral(_weight * q(w), (w, 0, oo)),
    steps=(
        unfold(Poisson),
        collect(),
        antiderivative(
            _primitive := unfolded(Poisson(i + 1, lam * w)) * exp(-alpha * w) * tail(w),
            vanishes=Premise("The lead time is finite.", _primitive),
        ),
    ),
    examples=(Example({**LEAD, lam: "0.2", alpha: "0.1", i: 2}, 9, None),),
)

c, keep = Symbol("c", real=True), Symbol("a", positive=True)
delivered = abstract("delivered", "m_{#1}", is_nonnegative=True)
_order = lambda level: k + (h + g) * held(level) - (g * level + c) * lead  # noqa: E731
gain = define(
    "gain", r"\delta(#1)", (s,), _order(s + 1) - keep * _order(s) - keep * (h * (s + 1) - c) / lam
)
concave_steps = Theorem(
    "So for Poisson demand and s ≥ 0, the search's increments in s are concave",
    SOURCE,
    2 * gain(s + 1),
    gain(s) + gain(s + 2) + (_bend := (h + g) * keep * delivered(s + 2) / lam),
    steps=(
        unfold(gain, held),
        end_at(s - 1),
        use(
            Premise(
                "The balance just proved, with $a = \\lambda/\\beta$ and $m$ its last integral.",
                a(s + 2),
                keep * (a(s + 1) - delivered(s + 2) / lam),
            )
        ),
    ),
    behind=(ReorderSystem.optimum,),
    examples=(Example({**GEOMETRIC, keep: 1, c: 12, delivered: Lambda(i, mu * a(i))}),),
    slack=_bend,
)

# Beyond Poisson demand, only the a_i and the times at each level change.
first, later = symbols("tau_0 tau", positive=True)
r = Symbol("r", positive=True)
cycle = define(
    "cycle",
    r"\bar L_\tau(#1, #2)",
    (s, D),
    (k + h * (first * (s + D) + later * Sum(s + n, (n, 1, D - 1))) + h * held(s) + g * short(s))
    / (first + (D - 1) * later + lead),
)
_batch = r + (1 - r) * rho
early_failures = Definition(
    "The cost with early failures: S is always visited, a lower level with probability 1 − r",
    paper("early failures"),
    cycle(s, D),
    cycle.body,
    examples=(
        Example(
            {
                **GIVEN,
                r: "0.25",
                first: "1/2",
                later: "3/8",
                a: Lambda(i, (1 - _batch) * _batch**i / mu),
            }
        ),
    ),
    link=Link(
        ReorderSystem.policy,
        lambda at, dps: (
            ReorderSystem(at.lam, Exponential(1 / at.mu), at.k, at.h, at.g, early_failure=at.r)
            .policy(at.s, at.s + at.D, dps=dps)
            .cost
        ),
    ),
)
# Lives of two stages and mean 1/2 end within the lead time with probability 64/81.
renewal_remark = Definition(
    "The remark on renewal demand, which gives S the time of any other level",
    paper("remark after (2.13)"),
    cycle(s, D),
    cycle.body,
    examples=(
        Example(
            {
                **GIVEN,
                first: "1/2",
                later: "1/2",
                a: Lambda(i, Rational(17, 81) * Rational(64, 81) ** i / mu),
            }
        ),
    ),
    link=Link(
        Shortcuts.memoryless_cost,
        lambda at, _: ReorderSystem(
            None, Exponential(1 / at.mu), at.k, at.h, at.g, demand=Erlang(2, 1 / at.lam)
        ).shortcuts.memoryless_cost(at.s, at.s + at.D),
        1e-9,
    ),
)
