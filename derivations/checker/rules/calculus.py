"""Rules for integrals and limits."""

from __future__ import annotations

from typing import Any

import sympy as sp

from ..notation import replace, substitute
from ..proof import ProofError, Rewrite, decide, require, require_in_domain
from ..render import latex
from ..statement import Premise, Theorem
from .basic import CONVERGENCE, on_each, parts


def _require_smooth(expr: sp.Basic, x: sp.Symbol) -> None:
    """No corner and no pole where x is as assumed. Abstract functions are smooth by premise."""
    corners = expr.atoms(sp.Abs, sp.Max, sp.Min, sp.Piecewise, sp.sign, sp.floor, sp.ceiling)
    require(not any(part.has(x) for part in corners), f"{expr} has no corner")
    for power in expr.atoms(sp.Pow):
        if power.base.has(x) and not power.exp.is_nonnegative:
            require(power.base.is_nonzero, f"{power} has no pole")


def antiderivative(primitive: sp.Expr, *needs: Any, vanishes: Premise | None = None) -> Rewrite:
    """Evaluate each integral whose integrand is the derivative of a continuous primitive."""

    def rule(term: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not decide(term - primitive.diff(u)):
            return None
        _require_smooth(primitive, u)
        if high == sp.oo:
            end = 0 if vanishes and vanishes.left == primitive else sp.limit(primitive, u, high)
        else:
            end = substitute(primitive, {u: high})
        value = end - substitute(primitive, {u: low})
        require(not value.has(sp.Limit, sp.nan, sp.zoo), f"{primitive} has limits at the ends")
        return value

    reason = f"The integrand is the derivative of ${latex(primitive)}$"
    return on_each(reason, rule, *needs, *filter(None, [vanishes]), kind=sp.Integral)


def by_parts(first: sp.Expr, second: sp.Expr, *needs: Premise) -> Rewrite:
    """Move the derivative from the second factor to the first, over a finite range."""

    def rule(term: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if high == sp.oo or not decide(term - first * second.diff(u)):
            return None
        _require_smooth(first * second, u)
        ends = substitute(first * second, {u: high}) - substitute(first * second, {u: low})
        return ends - sp.Integral(first.diff(u) * second, (u, low, high))

    return on_each("Integrate by parts", rule, *needs, kind=sp.Integral)


def integrate() -> Rewrite:
    """Let SymPy evaluate each integral, provided that it needs no case distinction."""

    def rule(integral: sp.Integral) -> sp.Expr:
        value = sp.integrate(integral.function, *integral.limits)
        if value.has(sp.Integral, sp.Piecewise, sp.nan):
            raise ProofError(f"SymPy does not evaluate {integral}")
        return value

    return Rewrite.of("Integrate", lambda expr: replace(expr, sp.Integral, rule))


def termwise(by: Theorem, values: dict[sp.Symbol, Any]) -> Rewrite:
    """Integrate a product of two series pair by pair, by a theorem, and group by total degree."""
    for symbol, value in values.items():
        require_in_domain(symbol, value)
    old, new = substitute(by.left, values), substitute(by.right, values)

    def rule(product: sp.Expr, *limits: sp.Expr) -> sp.Expr:
        factors = sorted(sp.Mul.make_args(product), key=str)
        require(len(factors) == 2 and all(f.func is sp.Sum for f in factors), "it is two series")
        (first, i, *one), (second, j, *other) = map(parts, factors)
        require(one == other == [0, sp.oo] and not first.has(j) and not second.has(i), "they pair")
        constant, pair = (first * second).as_independent(limits[0], as_Add=False)
        require(sp.Integral(pair, limits) == old, f"“{by.name}” integrates {pair}")
        return sp.Sum(substitute(constant * new, {j: j - i}), (i, 0, j), (j, 0, sp.oo))

    reason = f"Integrate pair by pair, by “{by.name}”, and group the pairs by degree"
    return on_each(reason, rule, by, CONVERGENCE, kind=sp.Integral)


def hopital(*known: Premise) -> Rewrite:
    """Take each limit of a smooth quotient 0/0, with premises for values at the point."""

    def rule(limit: sp.Limit) -> sp.Expr:
        quotient, x, point, _ = limit.args

        def at(expr: sp.Expr) -> sp.Expr:
            return substitute(expr, {x: point}).xreplace({p.left: p.right for p in known})

        top, bottom = sp.fraction(quotient)
        _require_smooth(sp.Tuple(top, bottom), x)
        require(decide(at(top)) and decide(at(bottom)), "the quotient is 0/0")
        require(at(bottom.diff(x)).is_nonzero, "the denominator has a slope")
        return at(top.diff(x)) / at(bottom.diff(x))

    return Rewrite.of("By l'Hôpital's rule", lambda e: replace(e, sp.Limit, rule), *known)
