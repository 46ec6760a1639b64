"""Sums of Weibull lives as a series, and the count of phase-type lives."""

from __future__ import annotations

from sympy import (
    Eq,
    Integral,
    KroneckerDelta,
    Lambda,
    Piecewise,
    Sum,
    exp,
    factorial,
    gamma,
    oo,
    symbols,
)

from sparestock import BaseStock, Erlang, PhaseType, Weibull, splines
from sparestock.lifetimes import Lifetime

from .checker import (
    Definition,
    Example,
    Laplace,
    Link,
    NumericalCheck,
    Premise,
    Source,
    Theorem,
    abstract,
    define,
)
from .checker.notation import s, t
from .checker.rules import (
    exponential_series,
    fold,
    linearity,
    shift_to,
    start_at,
    swap,
    termwise,
    unfold,
    use,
)
from .checker.transforms import take_transforms, transform
from .renewal import COUNTS, SUMS, G, erlang, g, lam, m, n, p_star, u
from .renewal_cases import Poisson

SOURCE = Source("after Smith and Dekker")
i, j = symbols("i j", integer=True, nonnegative=True)
a, b, k = symbols("a b k", positive=True)

M = define("M", "M(#1)", (t,), Sum(G(n, t), (n, 1, oo)))
renewal_function = Definition(
    "The renewal function",
    SOURCE,
    M(t),
    M.body,
    examples=COUNTS[1:],
    link=Link(
        Lifetime.renewal_function,
        lambda at, dps: Erlang(at.r, at.mu).renewal_function(at.t, dps=dps),
    ),
)

# A Weibull life of shape k and scale 1. W_n is the series that is to equal G_n.
power = define("power", r"\phi_{#1}(#2)", (a, t), t**a / gamma(a + 1))
A = abstract("A", "A_{#1,#2}")
W = define("W", "W_{#1}(#2)", (n, t), Sum((-1) ** j * A(n, j) * power(k * (n + j), t), (j, 0, oo)))
FIRST = Premise("The coefficients start so.", A(1, j), gamma(k * (j + 1) + 1) / factorial(j + 1))
NEXT = Premise(
    "They go on as those of a product.", A(n + 1, j), Sum(A(1, i) * A(n, j - i), (i, 0, j))
)
_coefficient = Piecewise((FIRST.right, Eq(n, 1)), (NEXT.right.subs(n, n - 1), True))
SERIES = tuple(
    Example({A: Lambda((n, j), _coefficient), k: shape, t: time, n: lives})
    for shape, time, lives in [(2, "0.8", 1), (3, "0.1", 6)]
)

powers = Theorem(
    "The convolution of two powers",
    SOURCE,
    Integral(power(a - 1, u) * power(b, t - u), (u, 0, t)),
    power(a + b, t),
    steps=(unfold(power), take_transforms(), transform()),
    examples=(Example({a: 3, b: 4, t: "0.7"}),),
)

weibull_first = Theorem(
    "The series for one Weibull life",
    SOURCE,
    W(1, t),
    1 - exp(-(t**k)),
    steps=(unfold(W, power), use(FIRST), shift_to(1), start_at(0), exponential_series()),
    examples=SERIES,
    link=Link(Lifetime.cdf, lambda at, dps: Weibull(at.k, scale=1).cdf(at.t, dps=dps)),
)

density = define(
    "density", "W_1'(#1)", (t,), Sum((-1) ** i * A(1, i) * power(k * (1 + i) - 1, t), (i, 0, oo))
)
weibull_next = Theorem(
    "One more Weibull life gives the next series",
    SOURCE,
    Integral(density(u) * W(n, t - u), (u, 0, t)),
    W(n + 1, t),
    premises=(Premise("The series for one life may be differentiated term by term."),),
    steps=(
        unfold(density, W),
        termwise(powers, {a: k * (1 + i), b: k * (n + j)}),
        use(NEXT),
        unfold(power),
    ),
    examples=SERIES,
    link=Link(Lifetime.cdf, lambda at, dps: Weibull(at.k, scale=1).cdf(at.t, at.n + 1, dps=dps)),
)

# A phase-type life of d phases starts by α, moves at rates T and ends at rates τ. x_h(s) is the
# transform of the chance that the first life is in phase h; y is the same after m lives have ended.
d, h, f = symbols("d h l", integer=True, positive=True)
alpha, T = abstract("alpha", r"\alpha_{#1}"), abstract("T", "T_{#1 #2}")
x = abstract("x", "x_{#1}(#2)")
tau = define("tau", r"\tau_{#1}", (f,), -Sum(T(f, h), (h, 1, d)))
flow = define("flow", "(xT)_{#1}", (h,), Sum(x(f, s) * T(f, h), (f, 1, d)))
y = define("y", "y_{#1,#2}(#3)", (m, h, s), g(s) ** m * x(h, s))
FORWARD = Premise("The first life obeys Kolmogorov's equation.", flow(h), s * x(h, s) - alpha(h))
STARTS = Premise("A life starts in some phase.", Sum(alpha(h), (h, 1, d)), 1)
ENDS = Premise("Its density is its rate of ending.", g(s), Sum(x(f, s) * tau(f), (f, 1, d)))

TWO_STAGES = {
    **erlang(2, 8),
    d: 2,
    alpha: Lambda(h, 2 - h),
    T: Lambda((f, h), Piecewise((-lam, Eq(f, h)), (lam, f < h), (0, True))),
    x: Lambda((h, s), lam ** (h - 1) / (lam + s) ** h),
}
PHASES = tuple(Example({**TWO_STAGES, s: "0.8", h: 1, n: v, m: v - 1}, 9, None) for v in (1, 4))

phase_equation = Theorem(
    "The phases after n lives obey Kolmogorov's equation",
    SOURCE,
    Sum(y(n, f, s) * T(f, h), (f, 1, d)) + alpha(h) * Sum(y(n - 1, f, s) * tau(f), (f, 1, d)),
    s * y(n, h, s),
    steps=(
        unfold(y),
        linearity(),
        use(ENDS, reverse=True),
        fold(flow(h)),
        use(FORWARD),
    ),
    examples=PHASES,
)

phase_exits = Theorem(
    "What leaves the phases ends the life",
    SOURCE,
    g(s),
    -Sum(flow(h), (h, 1, d)),
    steps=(use(ENDS), unfold(tau, flow), swap().right),
    examples=PHASES[:1],
)

phase_total = Theorem(
    "The transform of a phase-type density",
    SOURCE,
    g(s),
    1 - s * Sum(x(h, s), (h, 1, d)),
    steps=(use(phase_exits), use(FORWARD), linearity(), use(STARTS)),
    examples=PHASES[:1],
)

phase_count = Theorem(
    "The phases add up to the count of Lemma 2",
    SOURCE,
    Sum(y(m, h, s), (h, 1, d)),
    Laplace(p_star(m + 1, t)),
    steps=(unfold(y, p_star), transform(SUMS), linearity(), use(phase_total)),
    examples=PHASES,
)

# The package solves Kolmogorov's equation by the next series, with the generator in place of −a.
clock = symbols("c", positive=True)
uniformisation = Theorem(
    "Uniformisation",
    SOURCE,
    Sum(Poisson(j, clock * t) * (1 - a / clock) ** j, (j, 0, oo)),
    exp(-a * t),
    premises=(Premise("An identity of power series in one number holds for one matrix too."),),
    steps=(unfold(Poisson), exponential_series()),
    examples=(Example({a: 2, clock: 3, t: 20}),),
    link=Link(Lifetime.sf, lambda at, dps: PhaseType([1], [[-at.a]]).sf(at.t, dps=dps)),
)

e = symbols("e", integer=True)
v = abstract("v", "v_{#1}(#2, #3)")  # the chance of e lives ended, and phase h, after j ticks
_tick = Sum(v(j - 1, e, f) * T(f, h) + v(j - 1, e - 1, f) * tau(f) * alpha(h), (f, 1, d)) / clock
_chain = Piecewise(
    (0, e < 0), (alpha(h) * KroneckerDelta(e, 0), Eq(j, 0)), (v(j - 1, e, h) + _tick, True)
)
ticks = NumericalCheck(
    "The count of phase-type lives, tick by tick",
    SOURCE,
    Sum(Poisson(j, clock * t) * v(j, m, h), (h, 1, d), (j, 0, oo)),
    p_star(m + 1, t),
    examples=(Example({**TWO_STAGES, v: Lambda((j, e, h), _chain), clock: 1, t: 6, m: 2}),),
    link=Link(
        BaseStock.outstanding_at_arrival,
        lambda at, dps: BaseStock(
            PhaseType([1, 0], [[-at.c / 4, at.c / 4], [0, -at.c / 4]]), at.t
        ).outstanding_at_arrival(at.m + 1, dps=dps),
    ),
)

spline = NumericalCheck(
    "Splines approximate a convolution, away from the tail",
    Source("Smith and Dekker", "splines"),
    G(n + 1, t),
    Integral(G(n, t - u) * G(1, u).diff(u), (u, 0, t)),
    examples=COUNTS[:1],
    link=Link(splines.cdf, lambda at, _: splines.cdf(Erlang(at.r, at.mu), at.t, at.n + 1), 1e-4),
)
