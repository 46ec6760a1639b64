"""The (S−1, S) model under renewal demand: Smith and Dekker, section 2.1.

T_n is the sum of n lives of mean μ, with distribution function G_n and density f_n; g(s) is the
transform of the density of one life. The lead time is t here, as the transforms vary it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import (
    Eq,
    Integral,
    Lambda,
    Piecewise,
    Sum,
    Tuple,
    exp,
    gamma,
    lowergamma,
    oo,
    symbols,
    sympify,
)

from sparestock import BaseStock, Gamma
from sparestock.lifetimes import Lifetime

from .checker import (
    Definition,
    Example,
    Laplace,
    Link,
    Premise,
    Refutation,
    Source,
    Theorem,
    abstract,
    define,
)
from .checker.notation import s, t
from .checker.rules import antiderivative, telescope, unfold, use
from .checker.transforms import take_transforms, transform

n, i, r = symbols("n i r", integer=True, positive=True)
m, S = symbols("m S", integer=True, nonnegative=True)
mu, u, w, lam = symbols("mu u w lambda", positive=True)


def _obvious(cls: Any, count: Any, time: Any) -> int | None:
    """No lives take no time, and one or more take some."""
    return 1 if count.is_zero else 0 if time.is_zero and count.is_positive else None


g = abstract("g", r"\hat g(#1)", is_positive=True)
f = abstract("f", "f_{#1}(#2)", is_nonnegative=True)
G = abstract(
    "G",
    "G_{#1}(#2)",
    is_nonnegative=True,
    eval=classmethod(_obvious),
    fdiff=lambda self, _: f(*self.args),
)
H = define("H", "H_{#1}(#2)", (m, t), Integral(G(m, u), (u, 0, t)))
Ge = define("Ge", "G_e(#1)", (t,), Integral(1 - G(1, u), (u, 0, t)) / mu)
GeG = define(
    "GeG", "(G_e * G_{#1})(#2)", (m, t), Integral((1 - G(1, u)) * G(m, t - u), (u, 0, t)) / mu
)
p = define("p", "p_{#1}(#2)", (n, t), GeG(n - 1, t) - GeG(n, t))
p0 = define("p0", "p_0(#1)", (t,), 1 - Ge(t))
p_star = define("p_star", "p^*_{#1}(#2)", (n, t), G(n - 1, t) - G(n, t))

SUMS = Premise(
    "Lives are independent and alike, so a sum of them has a power of $\\hat g$ as its transform.",
    Laplace(G(m, t)),
    g(s) ** m / s,
)
DENSITIES = Premise("A life has a density.", Laplace(f(n, t)), g(s) ** n)
EQUILIBRIUM = Premise(
    "Lives are not all multiples of one span. So, seen from a random time, the last demand lies "
    "back by the equilibrium law $G_e$, "
    "and the demands before it follow at independent lives."
)
FINITE = Premise(
    "The demand in a lead time has a finite mean, so the tails of its distribution vanish.",
    Tuple(G(i - 1, t), GeG(i - 1, t), H(i - 1, t), H(i, t), i * H(i - 1, t), i * H(i, t)),
)
FIRST_COME = Premise(
    "A demand takes the part ordered $n$ demands before it, so it waits $(t - T_n)^+$."
)


def paper(*equations: str) -> Source:
    return Source("Smith and Dekker", *equations)


def erlang(order: Any, mean: Any) -> dict[Any, Any]:
    """An example lifetime: what the abstract functions mean for it."""
    rate = sympify(order) / sympify(mean)
    cdf = lowergamma(m * r, lam * t) / gamma(m * r)
    return {
        r: order,
        mu: mean,
        lam: rate,
        G: Lambda((m, t), Piecewise((1, Eq(m, 0)), (cdf, True))),
        f: Lambda((n, t), lam * (lam * t) ** (n * r - 1) * exp(-lam * t) / gamma(n * r)),
        g: Lambda(s, (lam / (lam + s)) ** r),
    }


BAFFLE = erlang(4, 20)
COUNTS = (
    Example({**BAFFLE, t: 6, w: 2, n: 1, m: 1}),
    Example({**BAFFLE, t: 6, w: 2, n: 10, m: 10}),
    Example({**erlang(2, 1), t: 12, w: 2, n: 2, m: 0}, working=35),
)
STOCKS = tuple(Example({**e.given, S: e.given[m]}, e.digits, e.working) for e in COUNTS)
# A transform of a convolution is a double integral, which is left to floats.
TRANSFORMS = tuple(Example({**erlang(2, 8), s: "0.8", n: j}, 9, None) for j in (1, 4))


def link(method: Callable[..., Any], *arguments: str, **options: Any) -> Link:
    """A method of `BaseStock`, called with the example's values of the named symbols."""

    def call(at: Any, dps: int | None) -> Any:
        model = BaseStock(Gamma(at.r, mean=at.mu), lead_time=at.t)
        return method(model, *(getattr(at, name) for name in arguments), **options, dps=dps)

    return Link(method, call)


integral_of_G = Definition(
    "The integral of G",
    Source("after Smith and Dekker"),
    H(m, t),
    H.body,
    examples=COUNTS,
    link=Link(
        Lifetime.cdf_integral, lambda at, dps: Gamma(at.r, at.mu).cdf_integral(at.t, at.m, dps=dps)
    ),
)

lemma_2 = Theorem(
    "Orders outstanding just after a demand",
    paper("Lemma 2", "(2.2)"),
    G(n - 1, t) - Integral(f(1, u) * G(n - 1, t - u), (u, 0, t)),
    p_star(n, t),
    premises=(
        Premise(
            "There are $n$ when $n - 1$ earlier demands fit into the lead time, "
            "but not together with one more life, of length $u$."
        ),
    ),
    steps=(unfold(p_star), take_transforms(), transform(SUMS, DENSITIES)),
    examples=COUNTS,
    link=link(BaseStock.outstanding_at_arrival, "n"),
)

lemma_1 = Theorem(
    "Orders outstanding at a random time, from the equilibrium law",
    paper("Lemma 1", "(2.1)"),
    Integral((1 - G(1, u)) / mu * p_star(n, t - u), (u, 0, t)),
    p(n, t),
    premises=(EQUILIBRIUM,),
    steps=(unfold(p_star, p, GeG),),
    examples=COUNTS,
    link=link(BaseStock.outstanding, "n"),
)

g_e = define("g_e", r"\hat g_e(#1)", (s,), s * Laplace(Ge(t)))

equilibrium_transform = Theorem(
    "The transform of the equilibrium distribution",
    paper("proof of Theorem 1"),
    g_e(s),
    (1 - g(s)) / (mu * s),
    steps=(unfold(g_e, Ge), transform(SUMS)),
    examples=TRANSFORMS[:1],
)

transform_of_p = Theorem(
    "The transform of the probabilities",
    paper("(2.5)"),
    Laplace(p(n, t)),
    g_e(s) * (g(s) ** (n - 1) - g(s) ** n) / s,
    steps=(unfold(p, GeG, g_e, Ge), transform(SUMS)),
    examples=TRANSFORMS,
)

transform_without_equilibrium = Theorem(
    "The transform, free of the equilibrium distribution",
    paper("(2.6)"),
    Laplace(p(n, t)),
    (g(s) ** (n - 1) - 2 * g(s) ** n + g(s) ** (n + 1)) / (mu * s**2),
    steps=(use(transform_of_p), use(equilibrium_transform)),
    examples=TRANSFORMS,
)

theorem_1 = Theorem(
    "Time averages from arrival averages",
    paper("Theorem 1", "(2.3)"),
    p(n, t),
    Integral(p_star(n, u) - p_star(n + 1, u), (u, 0, t)) / mu,
    steps=(
        take_transforms(),
        use(transform_without_equilibrium),
        unfold(p_star),
        transform(SUMS),
    ),
    examples=COUNTS,
    link=link(BaseStock.outstanding, "n"),
)

nothing_outstanding = Theorem(
    "No order outstanding",
    paper("Theorem 1", "(2.4)"),
    p0(t),
    1 - Integral(p_star(1, u), (u, 0, t)) / mu,
    premises=(EQUILIBRIUM,),
    steps=(unfold(p0, Ge, p_star),),
    examples=(COUNTS[0]._replace(given={**COUNTS[0].given, m: 0}), COUNTS[2]),
    link=link(BaseStock.outstanding, "m"),
)

through_H = Theorem(
    "The equilibrium convolution through H",
    Source("after Smith and Dekker"),
    GeG(m, t),
    (H(m, t) - H(m + 1, t)) / mu,
    steps=(unfold(GeG, H), take_transforms(), transform(SUMS)),
    examples=COUNTS,
)

time_tail = Theorem(
    "The fraction of time with nothing on the shelf",
    paper("(2.7)"),
    Sum(p(i, t), (i, n, oo)),
    (H(n - 1, t) - H(n, t)) / mu,
    steps=(unfold(p), telescope(GeG(i - 1, t), FINITE), use(through_H, {m: n - 1})),
    examples=COUNTS[:2],
    link=link(BaseStock.empty_fraction, "n"),
)

arrival_tail = Theorem(
    "The probability of finding the shelf empty",
    paper("(2.8)"),
    Sum(p_star(i, t), (i, S + 1, oo)),
    G(S, t),
    steps=(unfold(p_star), telescope(G(i - 1, t), FINITE)),
    behind=(BaseStock.stock_for,),
    examples=STOCKS,
    link=link(BaseStock.stockout_probability, "S"),
)

fill_rate = Theorem(
    "The fill rate",
    paper("(2.8)"),
    Sum(p_star(i, t), (i, 1, S)),
    1 - G(S, t),
    steps=(unfold(p_star), telescope(G(i - 1, t))),
    examples=STOCKS,
    link=link(BaseStock.fill_rate, "S"),
)

time_total = Theorem(
    "The probabilities at a random time sum to one",
    paper("Lemma 1"),
    p0(t) + Sum(p(i, t), (i, 1, oo)),
    1,
    steps=(unfold(p), telescope(GeG(i - 1, t), FINITE), unfold(p0, Ge, GeG)),
    examples=COUNTS[:1],
)

arrival_total = Theorem(
    "The probabilities at a demand sum to one",
    paper("Lemma 2"),
    Sum(p_star(i, t), (i, 1, oo)),
    1,
    steps=(use(arrival_tail, {S: 0}),),
    examples=COUNTS,
)

# Σ (i − S) p_i from i on: the step from one i to the next is the summand.
BACKORDER_TAIL = ((i - S) * (H(i - 1, t) - H(i, t)) + H(i, t)) / mu

backorders = Theorem(
    "Expected backorders",
    Source("after Smith and Dekker"),
    Sum((i - S) * p(i, t), (i, S + 1, oo)),
    H(S, t) / mu,
    steps=(unfold(p), use(through_H, {m: i - 1}, {m: i}), telescope(BACKORDER_TAIL, FINITE)),
    examples=(*STOCKS[:2], Example({**BAFFLE, t: 6, S: 0})),
    link=link(BaseStock.expected_backorders, "S"),
)

stock = Theorem(
    "Expected stock",
    Source("after Smith and Dekker"),
    S * p0(t) + Sum((S - i) * p(i, t), (i, 1, S)),
    S - (H(0, t) - H(S, t)) / mu,
    steps=(
        unfold(p),
        use(through_H, {m: i - 1}, {m: i}),
        telescope(-BACKORDER_TAIL),
        unfold(p0, Ge, H),
    ),
    examples=STOCKS,
    link=link(BaseStock.expected_stock, "S"),
)

waiting_time = Theorem(
    "The distribution of the wait, for w up to the lead time",
    paper("(2.9)"),
    1 - Integral(f(n, t - u), (u, w, t)),
    1 - G(n, t - w),
    premises=(FIRST_COME,),
    steps=(antiderivative(-G(n, t - u), DENSITIES),),
    examples=COUNTS,
    link=link(BaseStock.waiting_time_cdf, "n", "w"),
)

mean_wait = Theorem(
    "The mean wait",
    paper("(2.9)"),
    Integral((t - u) * f(n, u), (u, 0, t)),
    H(n, t),
    premises=(FIRST_COME,),
    steps=(antiderivative((t - u) * G(n, u) + H(n, u), DENSITIES), unfold(H)),
    examples=COUNTS,
    link=link(BaseStock.mean_waiting_time, "n"),
)

# The mean length of a spell with nothing on the shelf, at stock n.
spell = define("spell", r"\ell_{#1}(#2)", (n, t), time_tail.left / (lemma_2.left / mu))
SPELLS = Premise(
    "The mean spell is the time spent empty over the number of spells. One starts at each demand "
    "that finds a part, and leaves none: $n - 1$ earlier demands fit into the lead time, not $n$."
)

printed_spell = Refutation(
    "The printed length of a stock-out",
    paper("section 2.1"),
    spell(n, t),
    mu * time_tail.left / p_star(n + 1, t),
    premises=(SPELLS,),
    steps=(unfold(spell), use(lemma_2), use(time_tail)),
    examples=(Example({**BAFFLE, t: 6, n: 1}),),
)

spell_length = Theorem(
    "The length of a stock-out",
    paper("section 2.1"),
    spell(n, t),
    (H(n - 1, t) - H(n, t)) / p_star(n, t),
    premises=(SPELLS,),
    steps=(unfold(spell), use(lemma_2), use(time_tail)),
    examples=COUNTS[:2],
    link=link(BaseStock.mean_stockout_duration, "n"),
    corrects=printed_spell,
)
