"""Rules for sums."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..notation import replace, substitute
from ..proof import Rewrite, decide, require, require_in_domain
from ..render import latex
from ..statement import Premise
from .basic import on_each


def shift_to(start: Any) -> Rewrite:
    """Shift the index of each sum so that it runs from ``start``."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        by = low - start
        require(by.is_integer, f"the shift {by} is whole")
        return sp.Sum(substitute(term, {k: k + by}), (k, start, high - by))

    return on_each(f"Shift the index to run from ${latex(start)}$", rule)


def _terms(term: sp.Expr, k: sp.Symbol, first: sp.Expr, count: int) -> sp.Expr:
    """``count`` terms from ``first`` on or, if it is negative, minus those before ``first``."""
    points = [first + j for j in range(min(count, 0), max(count, 0))]
    for point in points:
        require_in_domain(k, point)
    return sp.sign(count) * sp.Add(*(substitute(term, {k: point}) for point in points))


def start_at(start: Any) -> Rewrite:
    """Move single terms into or out of each sum that begins a few terms from ``start``."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not (count := sp.expand(start - low)).is_Integer:
            return None
        return _terms(term, k, low, int(count)) + sp.Sum(term, (k, start, high))

    return on_each(f"Move terms so that the sums start at ${latex(start)}$", rule)


def end_at(end: Any) -> Rewrite:
    """Move single terms into or out of each sum that stops a few terms from ``end``."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not (count := sp.expand(high - end)).is_Integer:
            return None
        return sp.Sum(term, (k, low, end)) + _terms(term, k, end + 1, int(count))

    return on_each(f"Move terms so that the sums end at ${latex(end)}$", rule)


def complement() -> Rewrite:
    """Write each tail as the whole series less its head."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if high != sp.oo or low == 0:
            return None
        return sp.Sum(term, (k, 0, sp.oo)) - sp.Sum(term, (k, 0, low - 1))

    return on_each("A tail is the whole series less its head", rule)


def write_out() -> Rewrite:
    """Write each sum with a fixed number of terms in full."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        return _terms(term, k, low, int(high - low + 1)) if (high - low).is_Integer else None

    return on_each("Write out the sums", rule)


def sift() -> Rewrite:
    """Keep the one term of a sum that a Kronecker delta picks."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        deltas = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.KroneckerDelta)]
        if len(deltas) != 1 or k not in deltas[0].args:
            return None
        at = sum(deltas[0].args) - k
        require((at - low).is_nonnegative and (high - at).is_nonnegative, f"{at} is in range")
        return substitute(term, {k: at})

    return on_each("One term is left", rule)


def telescope(tail: sp.Expr, vanishes: Premise | None = None) -> Rewrite:
    """Collapse each sum whose term is tail(k) − tail(k + 1).

    An infinite sum needs a premise, whose left side lists what tends to zero. The tail must be a
    combination of those with constant coefficients.
    """

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not decide(term - tail + substitute(tail, {k: k + 1})):
            return None
        if high != sp.oo:
            return substitute(tail, {k: low}) - substitute(tail, {k: high + 1})
        if vanishes is None:
            require(sp.limit(tail, k, sp.oo) == 0, f"{tail} tends to zero")
        else:
            for piece in sp.Add.make_args(sp.expand(tail)):
                varying = piece.as_independent(k, as_Add=False)[1]
                known = any(varying == sp.expand(limit) for limit in vanishes.left)
                require(known, f"{varying} tends to zero")
        return substitute(tail, {k: low})

    reason = f"The sum telescopes: its terms are the differences of ${latex(tail)}$"
    return on_each(reason, rule, *filter(None, [vanishes]))


def geometric(converges: Premise | None = None) -> Rewrite:
    """Sum each polynomial times q^k. An infinite one needs |q| < 1, decided or as a premise."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        factors = sp.Mul.make_args(sp.factor(sp.expand_power_exp(term)))
        polynomial = sp.Mul(*(f for f in factors if f.is_polynomial(k)))
        power = sp.Mul(*(f for f in factors if not f.is_polynomial(k)))
        ratio = sp.simplify(substitute(power, {k: k + 1}) / power)
        if ratio.has(k):
            return None
        if converges is None:
            gap = sp.factor(1 - ratio)
            require(gap.is_nonzero, f"the ratio {ratio} is not 1")
            require(high != sp.oo or (gap.is_positive and ratio.is_positive), f"|{ratio}| < 1")
        else:
            require(decide(ratio - converges.left), f"the ratio {ratio} is that of the premise")

        def tail(start: sp.Expr) -> sp.Expr:
            # Newton's forward differences: Σ_j C(j, m) q^j = q^m / (1 − q)^(m + 1).
            total, difference, order = sp.S.Zero, polynomial, 0
            while difference != 0:
                total += (
                    substitute(difference, {k: start}) * ratio**order / (1 - ratio) ** (order + 1)
                )
                difference, order = (
                    sp.expand(substitute(difference, {k: k + 1}) - difference),
                    order + 1,
                )
            return total * substitute(power, {k: start})

        return tail(low) - (0 if high == sp.oo else tail(high + 1))

    def innermost_first(total: sp.Sum) -> sp.Expr | None:
        result = total.function
        for limits in total.limits:
            if (result := rule(result, *limits)) is None:
                return None
        return result

    rewrite = lambda expr: replace(expr, sp.Sum, innermost_first)  # noqa: E731
    return Rewrite.of("Sum the geometric series", rewrite, *filter(None, [converges]))


def binomial(x: sp.Expr, y: sp.Expr) -> Rewrite:
    """Sum each constant multiple of Σ C(n, k) x^k y^(n−k)."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, n: sp.Expr) -> sp.Expr | None:
        pattern = sp.factorial(n) / sp.factorial(k) / sp.factorial(n - k) * x**k * y ** (n - k)
        constant = sp.simplify(term / pattern)
        return None if low != 0 or constant.has(k) else constant * (x + y) ** n

    return on_each("By the binomial theorem", rule)


def exponential_series() -> Rewrite:
    """Sum each constant multiple of Σ x^k / k!."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        x = sp.simplify(((k + 1) * substitute(term, {k: k + 1}) / term).rewrite(sp.gamma))
        if (low, high) != (0, sp.oo) or x.has(k):
            return None
        return substitute(term, {k: 0}) * sp.exp(x)

    return on_each("By the series of the exponential", rule)
