import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st

from sparestock import fit
from tests.compare import assert_close


def moments_of(life):
    """By linear algebra on the public generator."""
    green = np.linalg.inv(-life.generator)
    m1, m2, m3 = (
        factor * life.initial @ np.linalg.matrix_power(green, j).sum(1)
        for j, factor in [(1, 1), (2, 2), (3, 6)]
    )
    return m1, m2 - m1**2, m3 - 3 * m1 * m2 + 2 * m1**3


@settings(max_examples=12)
@given(st.floats(0.051, 30).filter(lambda v: 1 / v % 1), st.floats(0.3, 5))
def test_a_fit_has_the_moments_asked_for(variability, excess):
    variance, third = 9 * variability, 27 * (variability**2 - variability * (1 - excess))
    assert_close(moments_of(fit.moments(3, variance))[:2], [3, variance], 1e-10)
    if variability > 0.1:
        assert_close(moments_of(fit.moments(3, variance, third))[:2], [3, variance], 1e-9)
        assert_close(moments_of(fit.moments(3, variance, third))[2] + 27, third + 27, 1e-9)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((1, 0), "Deterministic"), ((1, -1), "variance"), ((1, 2, 1), "negative"), ((1, 1e-4), "200")],
)
def test_impossible_moments_are_refused_with_the_reason(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        fit.moments(*arguments)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_a_censored_weibull_fit_solves_the_likelihood_equation(unit):
    failed, running = np.array([14, 17, 22, 23, 29, 31.0]), np.array([25, 30, 40.0])
    ages = np.append(failed, running)
    shape = scipy.optimize.brentq(
        lambda k: np.average(np.log(ages), weights=ages**k) - 1 / k - np.log(failed).mean(), 1, 9
    )
    life = fit.failures(failed * unit, running * unit)
    assert_close(
        [life.shape, life.scale / unit], [shape, (sum(ages**shape) / 6) ** (1 / shape)], 1e-6
    )


def test_a_lognormal_fit_is_the_moments_of_the_logarithms():
    times = np.random.default_rng(0).lognormal(2, 0.6, 30)
    life = fit.failures(times, family="lognormal")
    assert_close(
        [life.sigma, np.log(life.scale)], [np.log(times).std(), np.log(times).mean()], 1e-6
    )


def test_much_data_picks_its_family_and_brackets_its_shape():
    lives = np.random.default_rng(1).weibull(2.5, 800) * 10
    best, *others = fit.compare(lives[lives < 13], censored=[13] * sum(lives >= 13))
    assert (best.fit.family, others[-1].fit.family) == ("weibull", "exponential")
    assert 2.2 < best.fit.shape_interval[0] < 2.5 < best.fit.shape_interval[1] < 2.8


@pytest.mark.parametrize("times", [[], [5], [5, 5, 5]])
def test_too_few_failures_say_so(times):
    with pytest.raises(ValueError, match="too few failures"):
        fit.failures(times, censored=[9, 9])
