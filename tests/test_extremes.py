"""Each public call, with one argument at a time made extreme or illegal.

It must return numbers within their range, or raise a ValueError. Warnings are errors here.
"""

import math
from fractions import Fraction

import numpy as np
import pytest

from sparestock import (
    BaseStock,
    Compound,
    Deterministic,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    Lognormal,
    MarkovDemand,
    PhaseType,
    ReorderSystem,
    Site,
    SuddenDeath,
    Superposition,
    Weibull,
    echelon,
    fit,
    poisson,
    simulate,
    splines,
)
from sparestock.obsolescence import Costs, Gompertz, Lomax, PowerHazard, solve

EXTREME = [0, 1, 1e-100, 1e-9, 10**10, 1e100, "0.5", Fraction(1, 3), np.float32(2), np.array(1)]
ILLEGAL = [math.nan, math.inf, -1e300, "1e400", "x", True, 1j, object(), {}, [[1], [1, 2]]]
SHELF = [
    "fill_rate",
    "stockout_probability",
    "empty_fraction",
    "expected_backorders",
    "expected_stock",
]
CHAIN = MarkovDemand([[0.7, 0.3], [0.1, 0.9]], [1, 0.2])


def shelf(demand, lead_time=2, stock=3):
    return {name: getattr(BaseStock(demand, lead_time), name)(stock) for name in SHELF}


def tree(life, method):
    def call(lead, shipping, mean, central, local):
        shops = [Site(name, shipping, life(mean)) for name in "AB"]
        stock = {"depot": central, "A": local, "B": 1}
        return echelon.evaluate(Site("depot", lead, supplies=shops), stock, method)["A"]._asdict()

    return call, (2, 1, 3, 2, 1)


def policy(rate, lead, k, h, g, s, S, discount):
    found = ReorderSystem(rate, Exponential(lead), k, h, g).policy(s, S, discount)
    return {name: getattr(found, name) for name in ("cost", "holding", "shortage", "fill_rate")}


def solved(model):
    def call(h, g, k, unit, discount, y, belief):
        best = solve(model, Costs(h, g, k, unit), discount)
        return best.error_bound, best.level(y, belief), best.cost(y, belief) + best.error_bound

    return call, (0.5, 5, 1, 0.5, 0.6, 2, 0.4)


CALLS = {
    "poisson": (
        lambda s, m: {n: getattr(poisson, n)(s, m) for n in poisson.__all__ if n != "stock_for"},
        (3, 2),
    ),
    "stock_for": (
        lambda m, p: (poisson.stock_for(m, stockout=p), poisson.stock_for(m, fill_rate=p)),
        (2, 0.1),
    ),
    "gamma": (lambda a, m, t, s: shelf(Gamma(a, m), t, s), (2, 1, 2, 3)),
    "weibull": (lambda a, m, t, s: shelf(Weibull(a, m), t, s), (2, 1, 2, 3)),
    "lognormal": (lambda a, m, t, s: shelf(Lognormal(a, m), t, s), (1, 1, 2, 1)),
    "fixed": (lambda m, t, s: shelf(Deterministic(m), t, s), (1, 2, 3)),
    "mixture": (lambda m, t, s: shelf(HyperExponential([0.5, 0.5], [m, 1]), t, s), (2, 2, 3)),
    "phases": (lambda p, r: PhaseType([p, 0], [[-2, r], [0, -1]]).renewal_function(2), (1, 1)),
    "batches": (
        lambda p, m, t, s: shelf(Compound(Erlang(2, m), {3: p, 10**6: 0}), t, s),
        (1, 1, 2, 3),
    ),
    "sources": (
        lambda m, t, s: shelf(Superposition([Erlang(2, m), Exponential(1)]), t, s),
        (1, 2, 3),
    ),
    "moments": (lambda m, v, third: fit.moments(m, v, third).cdf(1), (1, 2, 9)),
    "failures": (lambda a, c: fit.failures([a, 2, 3], [c], "exponential").mean, (1, 4)),
    "history": (lambda x: shelf(fit.history([x, 0, 2])), (1,)),
    "splines": (lambda t, n: abs(splines.cdf(Erlang(2, 1), t, n)), (2, 2)),
    "exact": tree(lambda mean: Erlang(2, mean), "exact"),
    "split": tree(Exponential, "exact"),
    "vari-metric": tree(Exponential, "vari-metric"),
    "metric": tree(lambda mean: Erlang(2, mean), "metric"),
    "optimize": (
        lambda t, h, g: (
            echelon.optimize(
                Site("a", t, supplies=[Site("b", 1, Exponential(1))]),
                holding_cost=h,
                shortage_cost=g,
            ).cost
        ),
        (1, 1, 9),
    ),
    "policy": (policy, (2, 2, 10, 1, 9, -1, 9, 0.1)),
    "optimum": (
        lambda r, t, k, h, g, a: ReorderSystem(r, Exponential(t), k, h, g).optimum(a).cost,
        (2, 2, 10, 1, 9, 0),
    ),
    "filter": (
        lambda m, b, x: MarkovDemand([[1, 0], [0.5, 0.5]], [m, 1]).update(b, x),
        (2, 0.5, 1),
    ),
    "mortality": (
        lambda a, b, c, age: [
            m.aged(age).cdf(2) for m in (Gompertz(a, b), Lomax(b, c), PowerHazard(a, b, c))
        ],
        (0.1, 0.2, 2, 3),
    ),
    "chain": solved(CHAIN),
    "sudden death": solved(SuddenDeath(1, Gompertz(0.1, 0.1))),
    "simulation": (
        lambda s, seed, c: (
            simulate.base_stock(
                BaseStock(Exponential(1), 1), s, demands=1000, seed=seed, confidence=c
            ).fill_rate.value
        ),
        (1, 0, 0.9),
    ),
}


def check(result, name=""):
    if isinstance(result, dict | tuple | list):
        for key, value in result.items() if isinstance(result, dict) else enumerate(result):
            check(value, key)
    else:
        probability = name in (*SHELF[:3], "pmf", "cdf")
        assert np.all((result >= 0) & (result <= (1 if probability else 1e308))), (name, result)


@pytest.mark.parametrize("name", CALLS)
def test_every_call_gives_a_sound_value_or_a_clear_error(name):
    call, usual = CALLS[name]
    check(call(*usual))
    for place in range(len(usual)):
        for value in EXTREME:
            try:
                check(call(*usual[:place], value, *usual[place + 1 :]))
            except ValueError as error:
                assert "sparestock" in str(
                    pytest.ExceptionInfo.from_exception(error).traceback[-1].path
                )
        for value in ILLEGAL:
            with pytest.raises(ValueError):
                call(*usual[:place], value, *usual[place + 1 :])
