from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from sparestock import BaseStock, Erlang, PrecisionError, poisson
from sparestock.precision import evaluate
from tests.compare import assert_close
from tests.oracles import poisson_measures


def test_the_global_mpmath_precision_is_neither_read_nor_changed():
    model = BaseStock(Erlang(4, mean=20), "6.1")
    results = []
    for ambient in (3, 200):
        with mpmath.workdps(ambient):
            results.append(model.outstanding(7, dps=30))
            assert mpmath.mp.dps == ambient
    assert results[0] == results[1]
    assert isinstance(results[0], mpmath.mpf)


def test_a_float_is_its_binary_value_and_other_inputs_are_exact():
    for pipeline in ("0.3", "3/10", Fraction(3, 10)):
        assert_close(poisson.expected_backorders(0, pipeline, dps=40), "0.3", 1e-40)
    for pipeline in (0.3, mpmath.mpf(0.3), np.float64(0.3)):
        assert_close(poisson.expected_backorders(0, pipeline, dps=40), Fraction(0.3), 1e-40)


@pytest.mark.parametrize("dps", [None, 30])
def test_cancellation_is_noticed_and_made_good(dps):
    small = np.array([Fraction(1, 3), Fraction(1, 10**200)])
    values = evaluate(lambda ar, x: ar.number(x) + 1 - 1, small, dps=dps)
    assert_close(values, small, 1e-30 if dps else 1e-12)


def test_digits_that_cannot_be_had_are_refused():
    with pytest.raises(PrecisionError, match="cancellation"):
        evaluate(lambda ar: ar.number(Fraction(1, 3)) * 3 - 1, dps=10)


def test_threads_do_not_share_a_precision():
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda s: poisson.expected_stock(s, 300, dps=40), range(100, 180)))
    assert_close(
        values, [poisson_measures(s, 300)["expected_stock"] for s in range(100, 180)], 1e-40
    )


def test_the_comparison_helper_tells_small_numbers_apart():
    with pytest.raises(AssertionError):
        assert_close(1e-40, 2e-40)
    with pytest.raises(AssertionError):
        assert_close(float("nan"), 1)
