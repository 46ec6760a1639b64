from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

from sparestock import MarkovDemand, PrecisionError, SuddenDeath, Weibull, papers, simulate
from sparestock.obsolescence import (
    ConstantHazard,
    Costs,
    Gompertz,
    Joint,
    Lomax,
    PowerHazard,
    iteration,
    solve,
)
from tests.compare import EXACT, assert_close

P = [[0.7, 0.3], [0.1, 0.9]]
EXAMPLE, DYING = MarkovDemand(P, [2, 0.4]), MarkovDemand([[0.9, 0.1], [0, 1]], [2, 0])
PLAIN = Costs(holding=0.5, shortage=5, order_fixed=1, order_unit=0.5)
SCRAP = replace(PLAIN, disposal_fixed=1, disposal_credit=0.1)


def brute_force(transition, means, costs, rho, size=201, low=-25, high=45, periods=None):
    """Plain value iteration for two states, on an even grid of beliefs and a wide, fixed range.

    ``transition`` is a function of the age. The result is by belief in the first state, and stock.
    """
    pi, y, x = np.linspace(0, 1, size), np.arange(low, high + 1), np.arange(18)
    g = scipy.stats.poisson.pmf(x, np.array(means)[:, None])
    seen = pi[:, None] * g[0] + (1 - pi[:, None]) * g[1]
    first = pi[:, None] * g[0] / np.maximum(seen, 1e-300)
    left = y - x[:, None]
    now = seen @ np.maximum(costs.holding * left, -costs.shortage * left)
    step = y - y[:, None]
    move = np.where(step > 0, costs.order_fixed + costs.order_unit * step, 0.0)
    fixed = np.inf if costs.disposal_fixed is None else costs.disposal_fixed
    move = np.where(step < 0, fixed + costs.disposal_credit * step, move)
    move[:, (y < 0) & (not costs.returns)] = np.inf
    value, below = np.zeros((size, y.size)), np.maximum(low - left, 0)
    for age in reversed(range(periods or int(np.log(1e-9) / np.log(rho)))):
        (stay, _), (back, _) = transition(age)
        at = (first * stay + (1 - first) * back) * (size - 1)
        cell = np.minimum(at.astype(int), size - 2)[:, :, None]
        share, column = at[:, :, None] - cell, np.maximum(left - low, 0)
        later = value[cell, column] * (1 - share) + value[cell + 1, column] * share
        future = np.einsum("px,pxy->py", seen, later + below * (costs.shortage + costs.order_unit))
        value = now + (move + rho * future[:, None]).min(2)
    return lambda stock, belief: value[round(belief * (size - 1)), stock - low]


@cache
def example():
    return solve(EXAMPLE, PLAIN, 0.99)


def test_plain_iteration_converges_at_the_discount_and_relative_iteration_much_faster():
    errors = example().convergence(400)
    assert_close(errors["plain"][-1] / errors["plain"][-2], 0.99, 1e-9)
    # What n steps leave out is the discounted cost from then on, and the example's is near 272.
    assert 270 < errors["plain"][-1] / 0.99**400 < 290
    assert errors["relative"][-1] < 1e-8 * errors["plain"][-1]


def test_the_example_matches_an_independent_iteration_on_2001_beliefs():
    best = example()
    assert best.error_bound < 1e-3
    for y, pi, cost, level in [
        (0, 0.1, 271.903646, 4),
        (4, 0.7, 271.766606, 4),
        (-2, 0.2, 284.423924, 4),
    ]:
        assert abs(best.cost(y, pi) - cost) <= best.error_bound
        assert best.level(y, pi) == level
    assert best.levels(0.1) == (1, 4, None, None)


def test_the_tables_differ_in_the_known_cells():
    figures = papers.reproduce("brown-lu-wolfson")
    wrong = [f for f in figures if f.verdict == "differs"]
    assert (len(figures), len(wrong)) == (180, 9 + 17)
    assert [f.printed + f.computed for f in wrong[:9]] == ["64", "53", "53", "42", *["54"] * 5]
    assert all(0 < float(f.note.split()[4]) < 0.79 for f in wrong[:9])


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_contains_a_plain_iteration_over_a_wide_range(seed):
    rng = np.random.default_rng(seed)
    stay, back = rng.uniform(0.5, 1), rng.uniform(0, 0.5) * (seed % 2)
    chain, means = [[stay, 1 - stay], [back, 1 - back]], [rng.uniform(1, 2), rng.uniform(0, 0.6)]
    costs = Costs(rng.uniform(0.1, 1), rng.uniform(2, 9), rng.uniform(0, 12), rng.uniform(0.3, 3))
    if seed % 3:
        costs = replace(
            costs, disposal_fixed=rng.uniform(0, 25), disposal_credit=0.3, returns=seed % 3 == 2
        )
    best = solve(MarkovDemand(chain, means), costs, 0.8, tolerance=0.01)
    fine = brute_force(lambda _: chain, means, costs, 0.8)
    assert best.error_bound <= 0.01
    for y in (-20, -3, -1, 0, 2, 7, 18, 40):
        for pi in (0, 0.13, 0.6, 1):
            # The even grid is itself a lower bound, within 1e-4.
            assert (
                -1e-4
                <= fine(y, pi) - best.cost(y, pi) + best.error_bound
                <= 2 * best.error_bound + 1e-6
            )


@given(st.integers(0, 10**6), st.integers(2, 4))
@settings(max_examples=8)
def test_a_coarse_bound_contains_a_much_finer_solve(seed, states):
    rng = np.random.default_rng(seed)
    chain = rng.dirichlet(np.ones(states), states) * 0.4 + 0.6 * np.eye(states)
    model, costs = MarkovDemand(chain, rng.uniform(0, 1.5, states)), [PLAIN, SCRAP][seed % 2]
    coarse, fine = (solve(model, costs, 0.9, tolerance=t) for t in (1, 10.0 ** (2 * states - 9)))
    for y, belief in zip(rng.integers(-5, 25, 8), rng.dirichlet(np.ones(states), 8), strict=True):
        low, high = coarse.bounds(y, belief)
        assert low - fine.error_bound <= fine.cost(y, belief) <= high + fine.error_bound
        assert high - low <= 2 * coarse.error_bound


SIGNS = [Joint(2, {"quiet": 0.9, "rumour": 0.1}), Joint(0.4, {"quiet": 0.2, "rumour": 0.8})]


@pytest.mark.parametrize(
    ("model", "costs", "stock", "belief"),
    [
        (EXAMPLE, PLAIN, 20, [0.5, 0.5]),
        (MarkovDemand(P, SIGNS), replace(SCRAP, order_fixed=9, returns=True), -1, [0.3, 0.7]),
        (
            MarkovDemand([[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0, 1]], [2, [0.5, 0.2, 0.3], 0]),
            SCRAP,
            0,
            [1, 0, 0],
        ),
    ],
)
def test_simulating_the_policy_reproduces_its_cost(model, costs, stock, belief):
    best = solve(model, costs, 0.8, tolerance=0.02)
    seen = simulate.discounted(best, stock, belief, confidence=0.999)
    assert best.cost(stock, belief) in seen
    assert seen.half_width < 0.03 * seen.value


def test_a_linked_item_is_worth_what_it_reveals():
    idle = solve(MarkovDemand(P, [Joint(1, 2), Joint(1, 0.4)]), PLAIN, 0.99, item=1, tolerance=1e-2)
    assert abs(idle.cost(0, 0.5) - example().cost(0, 0.5)) <= 1e-2
    telling = solve(MarkovDemand(P, SIGNS), PLAIN, 0.99)
    assert telling.cost(0, 0.5) < example().cost(0, 0.5) - 1


def test_the_average_cost_is_the_limit_of_the_discounted_one():
    average, nearly = solve(EXAMPLE, PLAIN, 1), solve(EXAMPLE, PLAIN, 0.99999)
    assert_close(average.cost(10**9, 0.5), 1e-5 * nearly.cost(0, 0.5), 1e-4)
    assert average.levels(0.5) == nearly.levels(0.5)


def test_a_steady_demand_is_ordered_in_wilsons_lots():
    best = solve(MarkovDemand([[1]], [{1: 1}]), Costs(1, 99, order_fixed=8), 1)
    assert_close(best.cost(0, [1]), 8 / 4 + (4 - 1) / 2, 1e-5)


def test_any_stock_has_a_cost():
    best = example()
    assert_close(best.cost(-(10**6), 0.5) - best.cost(-1, 0.5), 5.5 * (10**6 - 1))
    # A huge stock is never used up: mean demand falls from 1.2 to 0.8 by a factor 0.6 a period.
    used = (0.8 / 0.01 + 0.4 / (1 - 0.99 * 0.6)) / 0.01
    assert abs(best.cost(10**7, 0.5) - 0.5 * (10**7 / 0.01 - used)) <= best.error_bound


def test_constant_mortality_is_the_two_state_chain():
    aged, chain = (
        solve(SuddenDeath(2, ConstantHazard(-np.log(0.9))), SCRAP, 0.95),
        solve(DYING, SCRAP, 0.95),
    )
    for y, dead, age in [(0, 0.1, 0), (3, 0.8, 7), (10, 0.95, 5000), (60, 0, 0)]:
        assert (
            abs(aged.cost(y, dead, age) - chain.cost(y, 1 - dead))
            <= chain.error_bound + aged.error_bound
        )
        assert aged.levels(dead, age) == chain.levels(1 - dead)


@pytest.mark.parametrize(
    ("mortality", "survival"),
    [
        (Gompertz(0.05, 0.2), lambda t: np.exp(-0.05 * np.expm1(0.2 * t))),
        (Lomax(0.5, 0.8), lambda t: (1 + t / 2) ** -0.8),
        (PowerHazard(0.1, 0.3, 2), lambda t: np.exp(0.1 - 0.1 * (1 + 0.3 * t) ** 2)),
        (Weibull(2, scale=9), lambda t: np.exp(-((t / 9) ** 2))),
    ],
)
def test_each_family_matches_a_plain_iteration_by_age(mortality, survival):
    def chain(age):
        return [[survival(age + 4) / max(survival(age + 3), 1e-300), None], [0, 1]]

    fine = brute_force(chain, [2, 0], SCRAP, 0.7, size=1001, low=-2, high=14)
    part = SuddenDeath(2, mortality)
    best = solve(part, SCRAP, 0.7)
    for y, alive in [(0, 0.9), (4, 0.5), (12, 0.1)]:
        assert_close(best.cost(y, 1 - alive, age=3), fine(y, alive), 1e-5)
    assert_close(part.mortality.aged(3).cdf(2.5), 1 - survival(5.5) / survival(3))


def test_the_filter_recovers_a_state_that_float64_would_lose():
    path = DYING.filter([1, 0], [0] * 2000 + [3])
    assert path[-2, 0] == 0
    assert_close(path[-1], [0.9, 0.1])
    assert_close(EXAMPLE.update(0.5, 5000), [0.7, 0.3])


def test_an_update_is_right_to_any_digits():
    first, second = 2 * EXACT.exp(-2), EXACT.mpf("0.4") * EXACT.exp("-0.4")
    model = MarkovDemand([["0.7", "0.3"], ["0.1", "0.9"]], [2, "0.4"])
    assert_close(
        model.update(Fraction(1, 2), 1, dps=50)[0],
        (7 * first + second) / (first + second) / 10,
        1e-50,
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MarkovDemand([[0.7, 0.2], [0.1, 0.9]], [2, 0.4]), "row 0"),
        (lambda: MarkovDemand(P, [2]), "each of 2 states"),
        (lambda: DYING.update([0, 1], 3), "impossible"),
        (lambda: SuddenDeath(2, Lomax(1, 1)).update(1, 3), "impossible"),
        (lambda: solve(MarkovDemand(np.eye(7), [1] * 7), PLAIN, 0.9), "number of states"),
        (lambda: solve(MarkovDemand(P, [2, 1e6]), PLAIN, 0.9), "outcomes"),
        (lambda: solve(DYING, PLAIN, 1), "stock left over"),
        (lambda: solve(MarkovDemand(np.eye(2), [1, 2]), PLAIN, 1), "reachable"),
        (lambda: replace(SCRAP, disposal_credit=2), "disposal_credit"),
        (lambda: example().loss(4, 0.5, 3), "level"),
        (lambda: example().cost(0, [0.5, 0.6]), "belief"),
    ],
)
def test_a_refusal_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_tolerance_out_of_reach_raises():
    with pytest.raises(PrecisionError, match="out of reach"):
        solve(EXAMPLE, PLAIN, 0.99, tolerance=1e-14)


def test_a_periodic_cycle_converges_to_its_closed_form():
    # Order two every other period, at 2; the period between holds one part, at 0.5.
    best = solve(MarkovDemand([[1]], [[0, 1]]), PLAIN, 0.9)
    assert 0 < best.error_bound < 1e-4
    assert abs(best.cost(1, [1]) - (2 + 0.9 * 0.5) / (1 - 0.9**2)) <= best.error_bound


@pytest.mark.parametrize(
    ("chain", "demand", "discount"),
    [
        ([[0, 1], [1, 0]], [2, 0], 0.999),
        ([[1]], [[0, 0.0001, 0.9999]], 0.9999),
        ([[0.9999, 0.0001], [0.0001, 0.9999]], [2, 0.4], 0.9995),
    ],
)
def test_a_slow_chain_still_gets_a_tight_bound(chain, demand, discount):
    best = solve(MarkovDemand(chain, demand), replace(PLAIN, order_fixed=10), discount)
    low, high = best.bounds(0, np.eye(len(chain))[0])
    assert 0 <= high - low <= 2 * best.error_bound < 1e-5 * low


def test_the_bounds_hold_when_the_iteration_is_cut_short(monkeypatch):
    model = MarkovDemand([[0.999, 0.001], [0.001, 0.999]], [2, 0.4])
    true = solve(model, PLAIN, 0.99).cost(0, 0.5)
    monkeypatch.setattr(iteration, "_MAX_STEPS", 1)
    low, high = solve(model, PLAIN, 0.99, tolerance=1e4).bounds(0, 0.5)
    assert low < true < high


def test_a_scipy_demand_is_solved_and_filtered_as_its_mean_is():
    model = MarkovDemand(P, [scipy.stats.poisson(2), scipy.stats.poisson(0.4)])
    best = solve(model, PLAIN, 0.99)
    assert abs(best.cost(0, 0.1) - 271.903646) <= best.error_bound < 1e-3
    brisk, slow = 2 * np.exp(-2), 0.4 * np.exp(-0.4)
    assert_close(model.update(0.5, 1)[0], (0.7 * brisk + 0.1 * slow) / (brisk + slow))


def test_a_sign_seen_beside_the_demand_multiplies_the_odds():
    laws = [Joint(2, {"on": 0.9, "off": 0.1}), Joint(0.4, {"on": 0.3, "off": 0.7})]
    odds = 2 * np.exp(-2) * 0.9 / (0.4 * np.exp(-0.4) * 0.3)
    after = MarkovDemand(np.eye(2), laws).update(0.5, (1, "on"))
    assert_close(after, [odds / (1 + odds), 1 / (1 + odds)])


def test_the_bound_holds_at_a_far_stock_where_disposal_starts_to_pay():
    costs = replace(SCRAP, disposal_fixed=100)
    best = solve(EXAMPLE, costs, 0.9)
    fine = brute_force(lambda age: P, [2, 0.4], costs, 0.9, low=-3, high=60)
    for y, pi in [(20, 0.3), (26, 0.5), (33, 1), (37, 0.8), (60, 0)]:
        low, high = best.bounds(y, pi)
        assert high - low <= 2 * best.error_bound * (1 + 1e-6)
        assert_close(best.cost(y, pi), fine(y, pi), 1e-5)


def test_an_action_costs_the_move_to_its_level_and_the_best_from_there():
    best = solve(EXAMPLE, SCRAP, 0.9)
    fine = brute_force(lambda age: P, [2, 0.4], SCRAP, 0.9, low=-3, high=25)
    # At 6 the best action is none, so ordering up to it adds the order and this period's shortage.
    assert best.level(6, 1) == 6
    x = np.arange(40)
    now = [np.maximum(0.5 * (y - x), 5 * (x - y)) @ scipy.stats.poisson.pmf(x, 2) for y in (1, 6)]
    assert_close(best.action_cost(1, 1, 6), now[0] + 1 + 0.5 * 5 + fine(6, 1) - now[1], 1e-5)
