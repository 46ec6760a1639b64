from fractions import Fraction
from math import comb, factorial

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from sparestock import (
    BaseStock,
    Deterministic,
    HyperExponential,
    Lognormal,
    PhaseType,
    PrecisionError,
    Weibull,
    splines,
)
from sparestock.lifetimes import Frozen
from tests.compare import EXACT, assert_close
from tests.oracles import gamma_measures, phase_type_count, weibull_sum


@pytest.mark.parametrize(
    ("shape", "x", "n"),
    [("2.5", "0.001", 9), ("2.5", 2, 1), ("2.5", 5, 2), ("0.5", 30, 40), ("1.5", 9, 60)],
)
def test_weibull_sums_are_right_in_both_tails(shape, x, n):
    life, expected = Weibull(shape, scale=1), weibull_sum(shape, x, n)
    for name, value in expected.items():
        assert_close(getattr(life, name)(x, n), value, life.tolerance(Fraction(x)))
        assert_close(getattr(life, name)(x, n, dps=30), value, 1e-30)


@pytest.mark.parametrize("n", [70, 140])
def test_at_a_hundred_lives_inversion_and_convolution_agree(n):
    life = Weibull("2.5", mean=1)
    tail = life.sf if n < 100 else life.cdf
    assert tail(100, n) < 1e-12
    assert_close(tail(100, n), tail(100, n, dps=20), 1e-9)


@pytest.mark.parametrize(
    ("shape", "lead_time", "stock"), [(0.3, 0.001, 40), (0.5, 100, 4), (4, 0.3, 12), (2, 100, 220)]
)
def test_numerical_convolution_reaches_far_tails_and_singular_densities(shape, lead_time, stock):
    model = BaseStock(scipy.stats.gamma(shape, scale=1 / shape), lead_time)
    expected = gamma_measures(shape, Fraction(shape) * Fraction(1 / shape), lead_time, stock)
    assert min(expected.values()) < 1e-17
    for name, value in expected.items():
        assert_close(getattr(model, name)(stock), value, 1e-9)


def test_a_density_with_jumps_gives_the_irwin_hall_law():
    life, x = Frozen(scipy.stats.uniform(0, 1)), Fraction(5, 2)
    for n in (3, 4, 40):
        expected = sum((-1) ** j * comb(n, j) * (x - j) ** n for j in range(3)) / factorial(n)
        assert_close(life.cdf(x, n), expected, 1e-9)


def test_two_lognormal_lives_match_a_quadrature_in_the_far_tail():
    mp, median = EXACT.clone(), 20 * np.exp(-0.125)
    mp.dps = 20

    def integrand(u):
        z = 2 * mp.log(u / median)
        return 1e44 * 2 * mp.npdf(z) / u * mp.ncdf(2 * mp.log((0.25 - u) / median))

    expected = mp.quad(integrand, np.linspace(0.02, 0.23, 22), method="gauss-legendre") / 1e44
    assert expected < 1e-40
    assert_close(Lognormal(0.5, mean=20).cdf(0.25, 2), expected, 1e-9)


@pytest.mark.parametrize(("t", "n"), [("0.01", 12), (3, 1), (300, 2)])
def test_phase_type_counts_match_the_matrix_exponential(t, n):
    chain = ["0.7", "0.3"], [["-1", "0.8"], ["0.1", "-0.5"]]
    model, expected = BaseStock(PhaseType(*chain), t), phase_type_count(*chain, t, n)
    assert_close(model.outstanding_at_arrival(n + 1), expected)
    assert_close(model.outstanding_at_arrival(n + 1, dps=35), expected, 1e-35)


@given(st.integers(1, 4), st.floats(0.001, 30), st.integers(1, 30))
def test_a_chain_of_stages_is_erlang(order, lead_time, stock):
    stages = order * (np.eye(order, k=1) - np.eye(order))
    model = BaseStock(PhaseType(np.eye(order)[0], stages), lead_time)
    for name, value in gamma_measures(order, 1, lead_time, stock).items():
        assert_close(getattr(model, name)(stock), value)


@pytest.mark.parametrize(
    "life", [Weibull(2.5, mean=1), Lognormal(0.4, mean=1), HyperExponential([0.5, 0.5], [0.5, 1.5])]
)
def test_at_a_hundred_lives_the_renewal_function_is_its_asymptote(life):
    assert_close(life.renewal_function(100), 100 + (life.variance - 1) / 2, 1e-9)


def test_a_weibull_of_shape_one_renews_at_a_constant_rate():
    assert_close(Weibull(1, mean=2).renewal_function([0, 1, 50], dps=30), [0, 0.5, 25], 1e-30)


def test_scheduled_replacement_has_exact_counts():
    model = BaseStock(Deterministic(5), lead_time=12)
    assert_close(model.outstanding([1, 2, 3, 4], dps=30), [0, "0.6", "0.4", 0], 1e-30)
    assert list(model.fill_rate([2, 3])) == [0, 1]
    assert Deterministic(5).renewal_function(12) == 2


def test_splines_are_good_in_the_body_and_not_in_the_tail():
    life = Weibull("2.5", scale=10)
    assert_close(splines.cdf(life, 6, 2), weibull_sum("2.5", "0.6", 2)["cdf"], 1e-4)
    assert abs(splines.cdf(life, 6, 20) / weibull_sum("2.5", "0.6", 20)["cdf"] - 1) > 0.1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Weibull(2), "mean or scale"),
        (lambda: Weibull(2, 1, scale=1), "mean or scale"),
        (lambda: HyperExponential([0.5, 0.6], [1, 2]), "sum of weights"),
        (lambda: PhaseType([1, 0], [[-1, 1], [1, -1]]), "never leads to an exit"),
        (lambda: PhaseType([1, 0], [[-1, 2], [0, -1]]), "row of generator"),
        (lambda: BaseStock(scipy.stats.norm(5), 1), "negative"),
        (lambda: BaseStock(scipy.stats.pareto(0.5), 1), "mean"),
        (lambda: BaseStock(scipy.stats.poisson(2), 1), "continuous"),
    ],
)
def test_an_impossible_life_is_refused_with_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_a_numerical_life_refuses_what_it_cannot_deliver():
    with pytest.raises(PrecisionError, match="float64"):
        Lognormal(1, mean=1).cdf(1, dps=20)
    with pytest.raises(PrecisionError, match="infinite at the top"):
        Frozen(scipy.stats.beta(2, 0.5)).cdf(1, 3)
