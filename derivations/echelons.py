"""A retailer behind a warehouse: Smith and Dekker's (2.15), and the exact result beyond it.

The retailer has lead time D and stock n. The warehouse has lead time t, and its orders arrive at
rate λ. W is the wait there.
"""

from __future__ import annotations

from typing import Any

from sympy import Integral, Lambda, Sum, Symbol, Tuple, binomial, exp, oo, symbols

from sparestock import BaseStock, Erlang, Exponential, Site, Superposition, echelon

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
from .checker.notation import t
from .checker.rules import (
    antiderivative,
    by_parts,
    exponential_series,
    linearity,
    reflect,
    swap,
    telescope,
    unfold,
    use,
)
from .checker.transforms import take_transforms, transform
from .renewal import DENSITIES, G, H, S, erlang, f, i, lam, m, mu, n, paper, u, w
from .renewal_cases import Poisson, a, b, j, k

SOURCE = Source("after Smith and Dekker")
D, x, y, q = symbols("D x y q", positive=True)
z = Symbol("z", nonnegative=True)

# Theorem 1 for one source, in generating functions, carries over to two, and so to any number.
slope, P_star = abstract("slope", "P'_{#1}(#2)"), abstract("P_star", "P^*_{#1}(#2)")
P = abstract("P", "P_{#1}(#2)", fdiff=lambda self, _: slope(*self.args))
both = define("both", "P(#1)", (t,), P(1, t) * P(2, t))
both_star = define(
    "both_star",
    "P^*(#1)",
    (t,),
    (a * P_star(1, t) * P(2, t) + b * P(1, t) * P_star(2, t)) / (a + b),
)
_rate = a * (2 - i) + b * (i - 1)
theorem_1_for_sources = Theorem(
    "Theorem 1 holds at a warehouse",
    SOURCE,
    both(t).diff(t),
    (a + b) * (1 - 1 / z) * both_star(t),
    premises=(Premise("$P = E z^N$ and $P^* = E z^{N^*}$, by Lemmas 3 and 4."),),
    steps=(
        use(Premise("Theorem 1 for source 1.", slope(1, t), a * (1 - 1 / z) * P_star(1, t))),
        use(Premise("Theorem 1 for source 2.", slope(2, t), b * (1 - 1 / z) * P_star(2, t))),
        unfold(both_star),
    ),
    examples=(
        Example(
            {
                **{a: 2, b: 3, z: "0.4", t: 1},
                P: Lambda((i, t), exp(_rate * t * (z - 1))),
                slope: Lambda((i, t), _rate * (z - 1) * exp(_rate * t * (z - 1))),
                P_star: Lambda((i, t), z * exp(_rate * t * (z - 1))),
            }
        ),
    ),
)

# The warehouse's stock-out probability, as a function of its stock and lead time.
loss = abstract("loss", r"r^*_{\mathrm{loss},#1}(#2)")
area = define("area", "I_{#1}(#2)", (m, t), Integral(loss(m, u), (u, 0, t)))
mean_wait = define("mean_wait", r"E\,W_{#1}", (S,), Integral(loss(S, t - w), (w, 0, t)))
WAIT = Premise("An order waits longer than $w$ when it would wait at all with a lead time $t - w$.")
POISSON = {
    loss: Lambda((m, u), Sum(Poisson(k, lam * u), (k, m, oo))),
    **{lam: "0.5", t: 6, S: 2, D: 1},
}

added_lead_time = Theorem(
    "The mean wait that METRIC adds to a lead time",
    paper("(2.15)"),
    mean_wait(S),
    Integral(loss(S, u), (u, 0, t)),
    premises=(WAIT,),
    steps=(unfold(mean_wait), reflect(u).left),
    examples=(Example(POISSON),),
    link=Link(
        BaseStock.mean_waiting_time,
        lambda at, dps: BaseStock(
            Superposition([Exponential(2 / at.lam)] * 2), at.t
        ).mean_waiting_time(at.S, dps=dps),
    ),
    corrects=(
        printed_limit := Refutation(
            "The printed upper limit D, read as any lead time but the warehouse's",
            paper("(2.15)"),
            mean_wait(S),
            Integral(loss(S, u), (u, 0, D)),
            steps=(unfold(mean_wait),),
            examples=(Example({**POISSON, loss: Lambda((m, u), 1 - exp(-lam * u)), S: 1}),),
        )
    ),
)

orders = define(
    "orders", "r_{#1}(#2)", (i, t), lam * (area(i - 1, t) - 2 * area(i, t) + area(i + 1, t))
)
little = Theorem(
    "That wait is Little's: backorders over the order rate",
    paper("(2.15)"),
    Sum((i - S) * orders(i, t), (i, S + 1, oo)) / lam,
    mean_wait(S),
    premises=(Premise("The $r_i$ are as Theorem 1 gives them at a warehouse."),),
    steps=(
        unfold(orders),
        telescope(
            lam * ((i - S) * (area(i - 1, t) - area(i, t)) + area(i, t)),
            Premise(
                "The demand in a lead time has a finite mean, so its tails vanish.",
                Tuple(area(i - 1, t), area(i, t), i * area(i - 1, t), i * area(i, t)),
            ),
        ),
        use(added_lead_time),
        unfold(area),
    ),
    examples=(Example(POISSON, 12, None),),
)

# The exact result. W has atoms at 0 and t, and between them the density −R′.
density = abstract("density", "f_W(#1)")
R = abstract("R", "P(W > #1)", fdiff=lambda self, _: -density(*self.args))
INDEPENDENT = Premise(
    "A demand at the retailer takes the part ordered $n$ of its demands ago, a time $T_n$ back, "
    "so it waits $(D + W - T_n)^+$. That order's wait $W$ depends only on earlier lives and on "
    "other retailers, so it is independent of $T_n$."
)
OWN_TERM = Premise(
    "$W$ has a density between $0$ and $t$. The package takes $P(W > w)$ from this retailer's own "
    "term of Lemma 4, at lead time $t - w$."
)

# The example: two stages at this retailer, Poisson demand at another, and one part in the
# warehouse.
_no_wait = (1 + lam * (t - w)) * exp(-(lam + b) * (t - w))
PAIR = {R: Lambda(w, 1 - _no_wait), density: Lambda(w, _no_wait.diff(w)), b: "1/8", t: 6, D: 3}
other = abstract("other", "P(W' > #1)")
PAIR[other] = Lambda(w, 1 - (1 + lam * (t - w) / 2) * exp(-(lam + b) * (t - w)))
PAIRS = tuple(Example({**erlang(2, 20), **PAIR, n: stock}) for stock in (1, 9))


def retailer(measure: str, method: str = "exact") -> Link:
    def call(at: Any, dps: int | None) -> Any:
        shops = [Site("A", at.D, Erlang(at.r, at.mu)), Site("B", 1, Exponential(1 / at.b))]
        root, stock = Site("W", at.t, supplies=shops), {"W": 1, "A": at.n, "B": 0}
        return getattr(echelon.evaluate(root, stock, method, dps=dps)["A"], measure)

    return Link(echelon.evaluate, call, 1e-9 if method == "exact" else None)


def over_the_wait(value: Any) -> Any:
    """The expectation of a function of w."""
    atoms = (1 - R(0)) * value.subs(w, 0) + R(t) * value.subs(w, t)
    return atoms + Integral(value * density(w), (w, 0, t))


exact_stockout = Theorem(
    "A retailer's stock-out probability, over any independent wait",
    SOURCE,
    over_the_wait(G(n, D + w)),
    G(n, D) + Integral(f(n, D + w) * R(w), (w, 0, t)),
    premises=(INDEPENDENT, OWN_TERM),
    steps=(by_parts(G(n, D + w), -R(w), DENSITIES),),
    examples=PAIRS,
    link=retailer("stockout_probability"),
)

exact_backorders = Theorem(
    "A retailer's backorders, over any independent wait",
    SOURCE,
    over_the_wait(H(n, D + w)) / mu,
    (H(n, D) + Integral(G(n, D + w) * R(w), (w, 0, t))) / mu,
    premises=(INDEPENDENT, OWN_TERM),
    steps=(by_parts(H(n, D + w), -R(w)),),
    examples=(PAIRS[0]._replace(digits=11, working=None),),
    link=retailer("expected_backorders"),
)

metric = define(
    "metric",
    r"\mathrm{EBO}_{\mathrm{METRIC}}(#1)",
    (n,),
    H(n, D + Integral((R(w) / mu + b * other(w)) / (1 / mu + b), (w, 0, t))) / mu,
)
metric_backorders = Definition(
    "METRIC's backorders, with the wait averaged over both retailers",
    paper("(2.15)"),
    metric(n),
    metric.body,
    examples=PAIRS,
    link=retailer("expected_backorders", "metric"),
)

# Under Poisson demand. The retailer sends a share q of the orders, and the warehouse holds n.
stages = define("stages", "f_{#1}(#2)", (n, t), lam * Poisson(n - 1, lam * t))
backorders_in_wait = Theorem(
    "The warehouse's backorders are the orders that arrive during one wait",
    SOURCE,
    Poisson(n + k, lam * t),
    Integral(stages(n, t - w) * Poisson(k, lam * w), (w, 0, t)),
    steps=(unfold(stages, Poisson), take_transforms(), transform()),
    examples=(Example({n: 2, k: 3, lam: "0.5", t: 6}),),
)


def split(at: Any, dps: int | None) -> Any:
    """With no lead time of its own, the retailer's outstanding orders are its share."""
    shares = {"A": at.q, "B": 1 - at.q}
    shops = [Site(name, 0, Exponential(1 / (share * at.lam))) for name, share in shares.items()]
    root = Site("W", at.t, supplies=shops)
    return echelon.evaluate(root, {"W": at.n, "A": at.i, "B": 0}, dps=dps)["A"].stockout_probability


SHARES = (Example({n: 2, k: 3, i: 3, lam: "0.5", t: 6, q: "0.3"}),)
binomial_split = Theorem(
    "Its own orders during the wait are a binomial share of those backorders",
    SOURCE,
    Sum(binomial(i + j, i) * q**i * (1 - q) ** j * Poisson(n + i + j, lam * t), (j, 0, oo)),
    Integral(stages(n, t - w) * Poisson(i, q * lam * w), (w, 0, t)),
    steps=(
        use(backorders_in_wait, {k: i + j}),
        swap(),
        unfold(stages, Poisson),
        exponential_series(),
    ),
    examples=SHARES,
)
share_tail = define("share_tail", r"P(B_q \ge #1)", (m,), Sum(binomial_split.left, (i, m, oo)))
split_tail = Definition(
    "The exact method under Poisson demand",
    SOURCE,
    share_tail(m),
    share_tail.body,
    examples=(Example({**SHARES[0].given, m: 3}),),
    link=Link(echelon.evaluate, split),
)

# Jensen. Any wait is Q(x) for a uniform x, and METRIC puts its mean y in its place.
Q = abstract("Q", "Q(#1)", is_nonnegative=True, is_real=True)
theta = Symbol("theta", positive=True)
_along = D + y + theta * (z - y)
_bend = Integral((z - y) ** 2 * (1 - theta) * f(n, _along), (theta, 0, 1))
tangent = Theorem(
    "H lies above its tangent",
    SOURCE,
    H(n, D + z),
    H(n, D + y) + (z - y) * G(n, D + y) + _bend,
    steps=(antiderivative((1 - theta) * (z - y) * G(n, _along) + H(n, _along), DENSITIES),),
    examples=(Example({**erlang(2, 20), n: 2, D: 3, y: 2, z: 5}),),
    slack=_bend,
)

jensen = Theorem(
    "METRIC never overstates the backorders of alike retailers",
    SOURCE,
    Integral(H(n, D + Q(x)), (x, 0, 1)),
    H(n, D + y) + (_gap := Integral(tangent.slack.subs(z, Q(x)), (x, 0, 1))),
    steps=(
        use(tangent, {z: Q(x)}),
        linearity(),
        use(
            Premise(
                "Retailers are alike, so each one's mean wait is the mean $y$ that METRIC uses.",
                Integral(Q(x), (x, 0, 1)),
                y,
            )
        ),
        antiderivative(x),
    ),
    examples=(Example({**erlang(2, 20), n: 2, D: 3, y: 2, Q: Lambda(x, 6 * x**2)}, 11, None),),
    slack=_gap,
)

# Behind the search: the parts on a retailer's shelf are E(T_n − D − w)⁺/μ, and a wait w takes at
# most w/μ of them, which on average is the retailer's share of the backorders above.
shelf = define("shelf", r"\mathrm{ES}(#1)", (t,), n - (t - H(n, t)) / mu)
wait_bound = Theorem(
    "A wait takes no more off one retailer's shelf than it owes",
    SOURCE,
    shelf(D + w),
    shelf(D) - w / mu + (_kept := Integral(G(n, D + u) / mu, (u, 0, w))),
    steps=(unfold(shelf), antiderivative(H(n, D + u) / mu)),
    behind=(echelon.optimize,),
    examples=(Example({**erlang(2, 20), n: 2, D: 3, w: 2}),),
    slack=_kept,
)
