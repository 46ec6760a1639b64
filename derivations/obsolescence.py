"""Brown, Lu and Wolfson: Bayes' rule, the mortality families, and relative iteration.

P is the probability that the part is already obsolete, and p that a period in use has no demand.
F is the law of the time left. π_r is the belief in state r, where an observation has chance g_r.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sympy import Eq, Lambda, Limit, Piecewise, Rational, Sum, Symbol, exp, log, oo, symbols

from sparestock import MarkovDemand, SuddenDeath, obsolescence
from sparestock.obsolescence import ConstantHazard, Gompertz, Lomax, Mortality, PowerHazard

from . import backorders as poisson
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
from .checker.rules import (
    hopital,
    linearity,
    swap,
    together,
    unfold,
    use,
    write_out,
)

P, p, a, b, c, k, tau, eps = symbols("P p a b c k tau epsilon", positive=True)
r, s, n = symbols("r s n", integer=True, positive=True)
j = Symbol("j", integer=True, nonnegative=True)


def paper(*parts: str) -> Source:
    return Source("Brown, Lu and Wolfson", *parts)


F = abstract("F", "F(#1)")
QUIET = {P: "0.3", p: "0.2", k: "0.1", F: Lambda(tau, 1 - exp(-k * tau))}


def sudden(observed: int) -> Link:
    def call(at: Any, dps: int | None) -> Any:
        return SuddenDeath([at.p, 1 - at.p], ConstantHazard(at.k)).update(at.P, observed, dps=dps)

    return Link(SuddenDeath.update, call)


_posterior = P / (P + (1 - P) * p)
after_quiet = Theorem(
    "The belief after a period without demand",
    paper("sudden-death recursion"),
    _posterior + (1 - _posterior) * F(1),
    (P + (1 - P) * p * F(1)) / (P + (1 - P) * p),
    premises=(Premise("Bayes' rule comes first, and then a part still in use may die."),),
    examples=(Example(QUIET),),
    link=sudden(0),
)

# The Markov filter, for n states.
pi, g = abstract("pi", r"\pi_{#1}", is_nonnegative=True), abstract("g", "g_{#1}")
T = abstract("T", "P_{#1 #2}")
seen = define("seen", "h_{#1}", (n,), Sum(pi(r) * g(r), (r, 1, n)))
update = define("update", "\\pi'_{#1}", (s, n), Sum(T(r, s) * pi(r) * g(r), (r, 1, n)) / seen(n))
_chain: Any = [["0.9", "0.1", 0], ["0.1", "0.8", "0.1"], [0, 0, 1]]
_cells = (
    (Rational(_chain[i][m]), Eq(3 * r + s, 3 * i + m + 4)) for i in range(3) for m in range(3)
)
THREE = {
    T: Lambda((r, s), Piecewise(*_cells, (0, True))),
    pi: Lambda(r, r / 6),
    g: Lambda(r, 1 / (r + 1)),
    n: 3,
}

markov_update = Definition(
    "The belief after any observation",
    paper("Markov filter"),
    update(s, n),
    update.body,
    behind=(MarkovDemand.filter,),
    examples=tuple(Example({**THREE, s: state}) for state in (1, 3)),
    link=Link(
        MarkovDemand.update,
        lambda at, dps: MarkovDemand(
            _chain, [[f"1/{m + 1}", f"{m}/{m + 1}"] for m in (1, 2, 3)]
        ).update(["1/6", "2/6", "3/6"], 0, dps=dps)[int(at.s) - 1],
    ),
)

markov_total = Theorem(
    "The new belief sums to one",
    paper("Markov filter"),
    Sum(Sum(T(r, s) * pi(r) * g(r), (r, 1, n)), (s, 1, n)),
    seen(n),
    steps=(
        swap(),
        linearity(),
        use(Premise("Each row of transitions sums to one.", Sum(T(r, s), (s, 1, n)), 1)),
        unfold(seen),
    ),
    examples=(Example(THREE),),
)


def two_states(chances: tuple[Any, Any]) -> tuple[list[Any], dict[Any, Any]]:
    """State 1 is in use and state 2 obsolete: the steps that say so, and an example."""
    facts = {pi(1): 1 - P, pi(2): P, g(1): chances[0], g(2): chances[1], T(1, 2): F(1), T(2, 2): 1}
    steps = [use(Premise("State 2 is obsolescence.", *fact)) for fact in facts.items()]
    example = {
        **QUIET,
        pi: Lambda(r, Piecewise((1 - P, r < 2), (P, True))),
        g: Lambda(r, Piecewise((chances[0], r < 2), (chances[1], True))),
        T: Lambda((r, s), Piecewise((F(1), r < 2), (1, True))),
    }
    return [unfold(update, seen), write_out(), together(steps, "State 2 is obsolescence")], example


def special_case(name: str, chances: tuple[Any, Any], right: Any, observed: int) -> Theorem:
    steps, example = two_states(chances)
    return Theorem(
        f"Sudden death is the Markov filter, after {name}",
        paper("sudden death as a special case", "sudden-death recursion"),
        update(2, 2),
        right,
        steps=tuple(steps),
        examples=(Example(example),),
        link=sudden(observed),
    )


quiet_case = special_case("no demand", (p, 0 * p + 1), after_quiet.right, 0)
demand_case = special_case("a demand", (1 - p, 0 * p), F(1), 1)

# The families, by their cumulative hazards.
FAMILY = {
    "exponential": a * tau,
    "family 1": a * (exp(b * tau) - 1),
    "family 2": c * log(1 + b * tau),
    "family 3": a * ((1 + b * tau) ** c - 1),
}
LAWS = tuple(
    Example({a: "0.02", b: "0.3", c: "2.5", tau: time}, working=60) for time in ("1e-9", 4)
)


def closure(
    name: str, new: dict[Any, Any], make: Callable[[Any], Mortality], **more: Any
) -> Theorem:
    law = Lambda(tau, 1 - exp(-FAMILY[name]))
    return Theorem(
        f"A period later, {name} is the same family",
        paper(name, "remaining life"),
        (law(1 + tau) - law(1)) / (1 - law(1)),
        law(tau).xreplace(new),
        examples=LAWS,
        behind=(Mortality.parameters,),
        link=Link(Mortality.cdf, lambda at, dps: make(at).aged().cdf(at.tau, dps=dps)),
        **more,
    )


_hazard = Lambda(tau, FAMILY["family 3"])
_new = {a: a * (1 + b) ** c, b: b / (1 + b)}
printed_denominator = Refutation(
    "Family 3 with the printed denominator, 1 − e^(…)",
    paper("family 3"),
    (exp(-_hazard(1)) - exp(-_hazard(1 + tau))) / (1 - exp(-_hazard(1))),
    1 - exp(-_hazard(tau).xreplace(_new)),
    examples=(Example({a: 1, b: 1, c: 2, tau: 1}),),
)
exponential = closure("exponential", {}, lambda at: ConstantHazard(at.a))
family_1 = closure("family 1", {a: a * exp(b)}, lambda at: Gompertz(at.a, at.b))
family_2 = closure("family 2", {b: b / (1 + b)}, lambda at: Lomax(at.b, at.c))
family_3 = closure(
    "family 3", _new, lambda at: PowerHazard(at.a, at.b, at.c), corrects=printed_denominator
)

# As limits of family 3. For family 1 it is enough that the logarithm of its power converges.
NEAR = (LAWS[1]._replace(digits=15),)
limit_2 = Theorem(
    "Family 2 is family 3 with c → 0 and ac fixed",
    paper("limiting cases"),
    Limit(FAMILY["family 3"].xreplace({a: c / eps, c: eps}), eps, 0),
    FAMILY["family 2"],
    steps=(hopital(),),
    examples=NEAR,
)
limit_1 = Theorem(
    "Family 1 is family 3 with b → 0 and bc fixed",
    paper("limiting cases"),
    a * (exp(Limit(log(1 + eps * b * tau) / eps, eps, 0)) - 1),
    FAMILY["family 1"],
    premises=(Premise("The exponential function is continuous."),),
    steps=(hopital(),),
    examples=NEAR,
)
limit_0 = Theorem(
    "The exponential is family 3 with b → 0 and abc fixed",
    paper("limiting cases"),
    Limit(FAMILY["family 3"].xreplace({a: a / (c * eps), b: eps}), eps, 0),
    FAMILY["exponential"],
    steps=(hopital(),),
    examples=NEAR,
)

# Relative iteration. Under any one action, a step costs L and leads to state s with chance T(r, s).
rho = Symbol("rho", positive=True)
L, K = abstract("L", "L_{#1}"), abstract("K", "K_{#1}")
gain = Symbol("F_0", real=True)
ROWS = Premise("The chances of the next state sum to one.", Sum(T(r, s), (s, 1, n)), 1)
step = define("step", r"(\mathcal{T} K)_{#1}", (r,), L(r) + rho * Sum(T(r, s) * K(s), (s, 1, n)))
STEPS = {**THREE, r: 2, rho: "0.99", gain: 3, K: Lambda(s, s**2)}

constant_shift = Theorem(
    "A constant added to K adds the same to every action, and so changes no choice",
    paper("relative iteration"),
    L(r) + rho * Sum(T(r, s) * (K(s) + c), (s, 1, n)),
    step(r) + rho * c,
    steps=(unfold(step), linearity(), use(ROWS)),
    examples=(Example({**STEPS, c: 5, L: Lambda(r, 2 * r)}),),
)
true_cost = Theorem(
    "For the action chosen in the limit, K plus F₀/(1 − ρ) solves the functional equation",
    paper("relative iteration", "functional equation"),
    L(r) + rho * Sum(T(r, s) * (K(s) + gain / (1 - rho)), (s, 1, n)),
    K(r) + gain / (1 - rho),
    steps=(
        linearity(),
        use(ROWS),
        use(
            Premise("The relative iteration has converged.", L(r), K(r) + gain - (step.body - L(r)))
        ),
    ),
    behind=(obsolescence.solve,),
    examples=(Example({**STEPS, L: Lambda(r, K(r) + gain - (step.body - L(r)))}),),
)

# The lower bound. The cost of a fixed policy is linear in the belief, and no less than the best.
w = abstract("w", "w_{#1}", is_nonnegative=True)
best, excess = abstract("best", r"C(\pi^{#1})"), abstract("excess", "e_{#1}", is_nonnegative=True)
corner, alpha = abstract("corner", r"\pi^{#1}_{#2}"), abstract("alpha", r"\alpha_{#1}")
concave = Theorem(
    "Interpolating between beliefs understates the cost",
    Source("after Brown, Lu and Wolfson"),
    Sum(alpha(r) * Sum(w(s) * corner(s, r), (s, 1, n)), (r, 1, n)),
    Sum(w(s) * best(s), (s, 1, n)) + (_slack := Sum(w(s) * excess(s), (s, 1, n))),
    premises=(
        Premise("The policy that is best at the mixed belief costs $\\alpha_r$ in state $r$."),
    ),
    steps=(
        swap().left,
        linearity(),
        use(
            Premise(
                "At a corner, that policy costs some excess over the best.",
                Sum(alpha(r) * corner(s, r), (r, 1, n)),
                best(s) + excess(s),
            )
        ),
    ),
    behind=(obsolescence.solve,),
    examples=(
        Example(
            {
                n: 2,
                w: Lambda(s, s / 3),
                alpha: Lambda(r, 2 * r + 4),
                corner: Lambda((s, r), 1 - (s - r) ** 2),
                best: Lambda(s, 4),
                excess: Lambda(s, 2 * s),
            }
        ),
    ),
    slack=_slack,
)

# One period's holding and shortage, for two Poisson states.
d1, d2, m1, m2, belief = symbols("d_1 d_2 m_1 m_2 pi", positive=True)
y, x = poisson.S, poisson.k
in_state = abstract("in_state", "g_{#1}(#2)")
mixed = belief * in_state(1, x) + (1 - belief) * in_state(2, x)
ES = define("ES", r"\mathrm{ES}_{#1}(#2)", (r, y), Sum((y - x) * in_state(r, x), (x, 0, y)))
EBO = define("EBO", r"\mathrm{EBO}_{#1}(#2)", (r, y), Sum((x - y) * in_state(r, x), (x, y + 1, oo)))


def one_period(at: Any, _: int | None) -> float:
    """With next to no weight on the future, and nothing to pay for an order."""
    model, costs = (
        MarkovDemand([[1, 0], [0, 1]], [at.m_1, at.m_2]),
        obsolescence.Costs(at.d_1, at.d_2),
    )
    return obsolescence.solve(model, costs, 1e-6).cost(at.S, at.pi)


period_cost = Theorem(
    "A period's holding and shortage, through ES and EBO",
    paper("L₁"),
    d1 * Sum((y - x) * mixed, (x, 0, y)) + d2 * Sum((x - y) * mixed, (x, y + 1, oo)),
    belief * (d1 * ES(1, y) + d2 * EBO(1, y)) + (1 - belief) * (d1 * ES(2, y) + d2 * EBO(2, y)),
    steps=(unfold(ES, EBO),),
    examples=tuple(
        Example(
            {
                **{d1: "0.5", d2: 5, m1: 2, m2: "0.4", belief: "0.3", y: level},
                in_state: Lambda((r, x), poisson.P.body.subs(poisson.PL, m1 + (r - 1) * (m2 - m1))),
            }
        )
        for level in (0, 4)
    ),
    link=Link(obsolescence.solve, one_period, 1e-5),
)

owed = Symbol("b", positive=True, integer=True)
short_period = Theorem(
    "With b units already owed, all demand is short",
    paper("L₁"),
    d2 * Sum((x + owed) * in_state(1, x), (x, 0, oo)),
    d2 * owed + d2 * Sum(x * in_state(1, x), (x, 0, oo)),
    steps=(
        linearity(),
        use(Premise("These are probabilities.", Sum(in_state(1, x), (x, 0, oo)), 1)),
    ),
    examples=(Example({**period_cost.examples[0].given, owed: 2}),),
)

# The example's functional equation, for a lone state with a demand of one, from stock y up to α.
level = Symbol("alpha", integer=True)
C = abstract("C", "C(#1)")
printed_carry = Refutation(
    "A misprint: the stock carried forward is α − x, which α − y cannot stand for",
    paper("example's functional equation"),
    Sum(in_state(1, x) * C(level - x), (x, 0, 1)),
    Sum(in_state(1, x) * C(level - y), (x, 0, 1)),
    examples=(Example({in_state: Lambda((r, x), x), C: Lambda(level, level**2), level: 5, y: 3}),),
)
