import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from sparestock import BaseStock, Compound, Erlang, Exponential
from tests.compare import EXACT, assert_close
from tests.oracles import gamma_measures


@pytest.mark.parametrize("n", [1, 7, 40])
def test_geometric_batches_give_the_polya_aeppli_law(n):
    mean, stop = EXACT.mpf("0.3"), EXACT.mpf("0.75")
    expected = EXACT.exp(-mean) * sum(
        (mean * stop) ** k
        / EXACT.factorial(k)
        * EXACT.binomial(n - 1, k - 1)
        * (1 - stop) ** (n - k)
        for k in range(1, n + 1)
    )
    model = BaseStock(Compound(Exponential(20), scipy.stats.geom(0.75)), 6)
    assert_close(model.outstanding(n), expected)
    assert_close(model.outstanding(n, dps=40), expected, 1e-40)


@given(st.integers(1, 5), st.integers(1, 12), st.floats(0.01, 20))
def test_batches_of_one_size_are_a_change_of_unit(size, batches, lead_time):
    model = BaseStock(Compound(Erlang(3, mean=1), {size: 1}), lead_time)
    for name, value in gamma_measures(3, 1, lead_time, batches).items():
        scale = size if name.startswith("expected") else 1
        assert_close(getattr(model, name)(size * batches), scale * value)


def test_a_scipy_law_and_its_table_agree():
    table, law = (
        BaseStock(Compound(Erlang(2, 1), sizes), 2)
        for sizes in (dict.fromkeys(range(1, 5), 0.25), scipy.stats.randint(1, 5))
    )
    stock = np.array([0, 3, 60])
    for name in ("stockout_probability", "expected_backorders"):
        assert_close(getattr(law, name)(stock), getattr(table, name)(stock), 1e-9)


def test_a_long_pipeline_of_batches_has_a_nearly_normal_stock_level():
    model = BaseStock(Compound(Exponential(1), scipy.stats.geom(0.5)), 400)
    assert_close(model.stock_for(fill_rate=0.975) - 800, 1.96 * np.sqrt(2400), 0.07)


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ({0: 1}, "batch size"),
        ({1.5: 1}, "whole"),
        ({1: 0.4}, "sum"),
        (scipy.stats.poisson(2), "loc"),
    ],
)
def test_bad_sizes_are_named(sizes, cause):
    with pytest.raises(ValueError, match=cause):
        Compound(Exponential(1), sizes)


def test_a_scipy_table_of_sizes_is_read_with_its_shift():
    sizes = scipy.stats.rv_discrete(values=([0, 2], [0.25, 0.75]))(loc=1)
    # Three units are one batch of three, or three of one.
    expected = np.exp(-2) * (2 * 0.75 + 2**3 / 6 * 0.25**3)
    assert_close(BaseStock(Compound(Exponential(1), sizes), 2).outstanding(3), expected)
