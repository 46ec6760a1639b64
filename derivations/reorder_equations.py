"""Beckmann's inventory equation and its solution: his section 2, and the limit (3.1).

f(x) is any cost rate at net stock x. With no order out the future costs u(x), and with one that has
been out for a time t it costs v(x, t). The lead time has density q, tail Q̄ and hazard q/Q̄.
"""

from __future__ import annotations

from typing import Any

from sympy import Integral, Lambda, Limit, Max, Sum, Symbol, exp, factorial, oo, symbols, sympify

from sparestock import Exponential, ReorderSystem

from .checker import Example, Link, Premise, Refutation, Source, Theorem, abstract, define
from .checker.notation import t
from .checker.rules import (
    antiderivative,
    collect,
    hopital,
    integrate,
    reflect,
    shift_to,
    start_at,
    unfold,
)
from .renewal_cases import Poisson

x, s = symbols("x s", integer=True)
i, j, m = symbols("i j m", integer=True, nonnegative=True)
D = Symbol("D", integer=True, positive=True)
alpha, lam, mu, k, h, g, w = symbols("alpha lambda mu k h g w", positive=True)
step, lead = Symbol(r"\Delta", positive=True), Symbol(r"\bar t", positive=True)
u_S, best = symbols("u_S M", real=True)
beta, a = alpha + lam, lam / (alpha + lam)


def paper(*equations: str) -> Source:
    return Source("Beckmann", *equations)


f, u = abstract("f", "f(#1)"), abstract("u", "u(#1)")
v_t = abstract("v_t", r"\partial_t v(#1, #2)")
v = abstract("v", "v(#1, #2)", fdiff=lambda self, _: v_t(*self.args))
SMALL = {lam: 2, mu: "0.5", k: 10, h: 1, g: 9, alpha: "0.1", s: 4, D: 6, lead: 2}
LINEAR = {f: Lambda(x, Max(h * x, -g * x))}
_any = {u: Lambda(x, x**2), v: Lambda((x, t), x * t**2), v_t: Lambda((x, t), 2 * x * t)}
ANY = (Example({**SMALL, **LINEAR, **_any, x: 3, t: 2, u_S: 5, best: 7}, 15, 60),)

# Each equation says that a residual vanishes. M is the smaller of u(x − 1) and v(x − 1, 0) + k.
_later = exp(-alpha * step)
idle_limit = Theorem(
    "The equation with no order out, in the limit",
    paper("(2.1)", "(2.3)"),
    Limit(
        (f(x) * step + ((1 - lam * step) * u(x) + lam * step * best) * _later - u(x)) / step,
        step,
        0,
    ),
    f(x) + lam * best - beta * u(x),
    steps=(hopital(),),
    examples=ANY,
)


def waiting_residual(age: Any) -> Any:
    stay, move = (1 - (lam + mu) * step) * v(x, age), lam * v(x - 1, t + step) + mu * u_S
    return Limit((f(x) * step + (stay + move * step) * _later - v(x, t)) / step, step, 0)


_equation = f(x) + lam * v(x - 1, t) + mu * u_S - (beta + mu) * v(x, t) + v_t(x, t)
printed_waiting_limit = Refutation(
    "The printed (2.2), where the order does not age, lacks the derivative of (2.4)",
    paper("(2.2)"),
    waiting_residual(t),
    _equation,
    steps=(hopital(),),
    examples=ANY,
)
waiting_limit = Theorem(
    "The equation with an order out, in the limit",
    paper("(2.2)", "(2.4)"),
    waiting_residual(t + step),
    _equation,
    steps=(hopital(),),
    examples=ANY,
    corrects=printed_waiting_limit,
)

# From stock x, with m demands to go until an order is placed, which then costs M in all.
U = define(
    "U", "U_{#1}(#2, #3)", (m, x, best), Sum(f(x - i) * a**i, (i, 0, m - 1)) / beta + a**m * best
)
IDLE = tuple(Example({**SMALL, **LINEAR, x: 10, best: 7, m: count}) for count in (0, 5))
printed_idle = Refutation(
    "The printed (2.7), with s for S, where u(s) is the cost M of ordering",
    paper("(2.7)"),
    best,
    U(D, s, best),
    steps=(unfold(U),),
    examples=IDLE[1:],
)
idle_solution = Theorem(
    "The cost before an order solves its recursion",
    paper("(2.5)", "(2.6)", "(2.7)"),
    beta * U(m + 1, x, best),
    f(x) + lam * U(m, x - 1, best),
    steps=(unfold(U), start_at(1).left, shift_to(0).left),
    examples=IDLE,
    corrects=printed_idle,
)

# F(x, w) is the mean cost rate a time w after stock x.
mean_rate = define(
    "mean_rate", "F(#1, #2)", (x, w), Sum(f(x - i) * Poisson(i, lam * w), (i, 0, oo))
)
_gain = Sum(f(x - i) * i / w * Poisson(i, lam * w), (i, 0, oo))
term_slope = Theorem(
    "The slope of a Poisson probability",
    paper("(2.12)"),
    Poisson.body.subs({Poisson.variables[0]: i, Poisson.variables[1]: lam * w}).diff(w),
    (i / w - lam) * Poisson(i, lam * w),
    steps=(unfold(Poisson),),
    examples=(Example({**SMALL, i: 3, w: 2}),),
)
rate_equation = Theorem(
    "So the mean cost rate F(x, w) has the slope λF(x − 1, w) − λF(x, w)",
    paper("(2.12)"),
    _gain,
    lam * mean_rate(x - 1, w),
    premises=(Premise("$F$ may be differentiated term by term."),),
    steps=(start_at(1), shift_to(0), unfold(mean_rate, Poisson)),
    examples=(Example({**SMALL, **LINEAR, x: 3, w: 2}),),
)

F = abstract(
    "F",
    "F(#1, #2)",
    body=mean_rate.body,
    variables=(x, w),
    eval=classmethod(lambda _, level, time: f(level) if time.is_zero else None),
    fdiff=lambda self, _: lam * (self.func(self.args[0] - 1, self.args[1]) - self),
)
q_t = abstract("q_t", "q'(#1)")
q = abstract("q", "q(#1)", fdiff=lambda self, _: q_t(*self.args))
tail = abstract("tail", r"\bar Q(#1)", fdiff=lambda self, _: -q(*self.args))
_tail = (1 + t) * exp(-t)
LEAD = {tail: Lambda(t, _tail), q: Lambda(t, -_tail.diff(t)), q_t: Lambda(t, -_tail.diff(t, 2))}

integrating_factor = Theorem(
    "(2.4) times the tail of the lead time, with u(S) where (2.8) and (2.9) print u(s)",
    paper("(2.8)"),
    _equation.subs(mu, q(t) / tail(t)) * tail(t),
    (f(x) + lam * v(x - 1, t) - beta * v(x, t)) * tail(t)
    + q(t) * u_S
    + (v(x, t) * tail(t)).diff(t),
    examples=(ANY[0]._replace(given={**ANY[0].given, **LEAD}),),
)

owed = Symbol("|x|", nonnegative=True)
never_delivered = Theorem(
    "The cost if no delivery ever came grows linearly in the backlog",
    paper("(2.10)"),
    Integral(g * (owed + lam * w) * exp(-alpha * w), (w, 0, oo)),
    g * owed / alpha + g * lam / alpha**2,
    steps=(integrate(),),
    examples=(Example({**SMALL, alpha: 1, owed: 3}, 11, None),),
)

remainder = Theorem(
    "The remainder after m substitutions carries a factor that falls geometrically",
    paper("(2.11)"),
    Integral((lam * w) ** m / factorial(m) * exp(-beta * w), (w, 0, oo)),
    a**m / beta,
    steps=(integrate(),),
    examples=(Example({lam: "0.9", alpha: "0.1", m: 4}, 11, None),),
)

_ahead = (F(x, w) * tail(t + w) + u_S * q(t + w)) * exp(-alpha * w)
Y = define("Y", r"(v \bar Q)(#1, #2)", (x, t), Integral(_ahead, (w, 0, oo)))
waiting_solution = Theorem(
    "(2.13), from any age of the order, is a solution of (2.4)",
    paper("(2.9)", "(2.13)"),
    beta * Y(x, t) - Y(x, t).diff(t) - lam * Y(x - 1, t),
    f(x) * tail(t) + q(t) * u_S,
    premises=(Premise("The density $q$ is smooth, so the integral may be differentiated."),),
    steps=(
        unfold(Y),
        collect(),
        antiderivative(
            -_ahead,
            term_slope,
            rate_equation,
            vanishes=Premise(
                "Costs grow linearly, so discounting overcomes them: (2.10).", -_ahead
            ),
        ),
    ),
    examples=(Example({**SMALL, **LINEAR, **LEAD, lam: "0.3", x: -1, t: 1, u_S: 5}, 9, None),),
)

# So an order placed at s costs k + Z + q̂ u(S), where Z is the cost while it is out.
Z_a, q_a = abstract("Z_a", "Z'(#1)"), abstract("q_a", r"\hat q'(#1)")
Z = abstract("Z", "Z(#1)", fdiff=lambda self, _: Z_a(*self.args))
q_hat = abstract("q_hat", r"\hat q(#1)", fdiff=lambda self, _: q_a(*self.args))
n = Symbol("n", integer=True, positive=True)
_top = k + Sum(f(s + n) * a**-n, (n, 1, D)) / beta + Z(alpha)
L = define("L", "L(#1, #2)", (s, D), _top / (a**-D - q_hat(alpha)))
_ratio = lam / (beta + mu)
EXPONENTIAL = {
    **SMALL,
    **LINEAR,
    q_hat: Lambda(alpha, mu / (mu + alpha)),
    Z: Lambda(alpha, Sum(f(s - i) * _ratio**i / (beta + mu), (i, 0, oo))),
}
_closed = ((h + g) * lam * _ratio**s + h * s * (alpha + mu) - h * lam) / (alpha + mu) ** 2


def system(at: Any) -> ReorderSystem:
    return ReorderSystem(at.lam, Exponential(1 / at.mu), at.k, at.h, at.g)


printed_discounted = Refutation(
    "The printed (2.14), with two signs wrong",
    paper("(2.14)"),
    L(s, D),
    (k + Sum(f(s + n) * a**n, (n, 1, D)) / beta + Z(alpha)) / (a**-D + q_hat(alpha)),
    steps=(unfold(L),),
    examples=(Example({**EXPONENTIAL, Z: Lambda(alpha, _closed)}),),
)
discounted = Theorem(
    "The discounted cost, L = u(S), closes the cycle",
    paper("(2.14)"),
    U(D, s + D, k + Z(alpha) + q_hat(alpha) * L(s, D)),
    L.body,
    premises=(
        Premise(
            "By (2.13), $v(s, 0) = Z + \\hat q\\, u(S)$: $Z$ is its integral of $F \\bar Q$, and "
            "$\\hat q$ that of $q$. No other solution grows slowly enough, by (2.10) and (2.11)."
        ),
    ),
    steps=(unfold(U), reflect(n, 1).left, unfold(L)),
    examples=(Example(EXPONENTIAL), Example({**EXPONENTIAL, s: -3})),
    link=Link(
        ReorderSystem.discounted_cost,
        lambda at, dps: system(at).discounted_cost(at.s, at.s + at.D, at.alpha, dps=dps),
    ),
    corrects=printed_discounted,
)

AVERAGE = Link(
    ReorderSystem.average_cost, lambda at, dps: system(at).average_cost(at.s, at.s + at.D, dps=dps)
)
average = Theorem(
    "The average cost is the limit of α times the discounted one",
    paper("(3.1)"),
    Limit(alpha * L.body, alpha, 0),
    (k + Sum(f(s + n), (n, 1, D)) / lam + Z(0)) / (D / lam + lead),
    steps=(
        hopital(
            Premise("The lead time is finite.", q_hat(0), sympify(1)),
            Premise("It has a mean.", q_a(0), -lead),
        ),
    ),
    examples=(Example(EXPONENTIAL, 15, 60),),
    link=AVERAGE,
)
