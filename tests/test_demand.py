from fractions import Fraction

import numpy as np
import pytest

from sparestock import BaseStock, Erlang, Exponential, Gamma, Superposition
from tests.compare import EXACT, assert_close, to_exact
from tests.oracles import gamma_measures, poisson_measures

SOURCES = [(4, 20), (4, 20), (Fraction(1, 2), 30), (2, 8)]
UNLIKE = BaseStock(Superposition([Gamma(*source) for source in SOURCES]), 6)


@pytest.mark.parametrize("dps", [None, 30])
@pytest.mark.parametrize(
    ("means", "stock"), [([2, 2, 5, 40], 60), ([3] * 200, 20), ([3] * 200, 130)]
)
def test_poisson_sources_add_up_to_poisson(means, stock, dps):
    model = BaseStock(Superposition(map(Exponential, means)), 2)
    exact = poisson_measures(stock, sum(Fraction(2, mean) for mean in means))
    tolerance = 10.0 ** -(dps or 12)
    for name in ("fill_rate", "stockout_probability", "expected_backorders", "expected_stock"):
        assert_close(getattr(model, name)(stock, dps=dps), exact[name], tolerance)
    assert_close(model.outstanding_at_arrival(stock + 1, dps=dps), exact["pmf"], tolerance)


@pytest.fixture(scope="module")
def lemmas():
    """Lemmas 3 and 4 by brute force, on each source's probabilities from the oracle."""
    size, usual, arriving = 110, [], []
    for shape, mean in SOURCES:
        exact = [gamma_measures(shape, mean, 6, n) for n in range(1, size)]
        usual.append([1 - exact[0]["empty_fraction"], *(e["outstanding"] for e in exact)])
        arriving.append([EXACT.zero, *(e["outstanding_at_arrival"] for e in exact)])

    def total(laws):
        return laws[0] if len(laws) == 1 else np.convolve(laws[0], total(laws[1:]))[:size]

    rates = [to_exact(Fraction(1, mean)) for _, mean in SOURCES]
    terms = [
        total([arriving[i], *usual[:i], *usual[i + 1 :]]) * rate for i, rate in enumerate(rates)
    ]
    return total(usual), sum(terms) / sum(rates)


@pytest.mark.parametrize("dps", [None, 25])
def test_unlike_sources_follow_lemmas_3_and_4(lemmas, dps):
    (usual, arriving), tolerance, n = lemmas, 10.0 ** -(dps or 12), np.arange(110)
    assert_close(UNLIKE.outstanding(n[:40], dps=dps), usual[:40], tolerance)
    assert_close(UNLIKE.outstanding_at_arrival(n[:40], dps=dps), arriving[:40], tolerance)
    assert_close(UNLIKE.stockout_probability(30, dps=dps), arriving[31:].sum(), tolerance)
    assert_close(UNLIKE.expected_backorders(30, dps=dps), usual @ (n - 30).clip(0), tolerance)
    for at_arrival, law in [(False, usual), (True, arriving)]:
        mean = law @ n
        assert_close(UNLIKE.mean_outstanding(at_arrival=at_arrival, dps=dps), mean, tolerance)
        variance = UNLIKE.outstanding_variance(at_arrival=at_arrival, dps=dps)
        assert_close(variance, law @ n**2 - mean**2, tolerance)


def test_superpositions_nest_and_ignore_order():
    a, b = Erlang(4, mean=20), Exponential(3)
    assert Superposition([a, Superposition([b, a])]) == Superposition([Gamma(4, 20), a, b])
    assert Superposition([a]) != Superposition([a, a])


def test_bad_sources_and_oversized_tables_are_refused():
    with pytest.raises(ValueError, match="number of sources"):
        Superposition([])
    with pytest.raises(ValueError, match="sources must be a list"):
        Superposition(Exponential(1))
    with pytest.raises(ValueError, match="at most 50,000"):
        UNLIKE.fill_rate(10**6)
