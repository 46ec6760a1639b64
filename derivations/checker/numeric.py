"""The value of an expression straight from its definitions: sums are added, integrals integrated.

Nothing here knows a closed form, or calls the package.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from .notation import Trend
from .proof import ProofError

Scope = dict[sp.Symbol, Any]
_MAX_TERMS = 20_000
_LAGUERRE = np.transpose(np.polynomial.laguerre.laggauss(24)).tolist()
_LEGENDRE = np.transpose(np.polynomial.legendre.leggauss(24)).tolist()


@cache
def context(digits: int | None) -> Any:
    """A private mpmath context, or plain floats for None."""
    if digits is None:
        return mpmath.fp
    ctx = mpmath.MPContext()
    ctx.dps = digits
    return ctx


class Evaluator:
    """Evaluates expressions, given values for symbols and meanings for abstract functions."""

    def __init__(self, given: Mapping[Any, Any], digits: int | None) -> None:
        self.ctx = context(digits)
        self._given = {key: sp.sympify(value, rational=True) for key, value in given.items()}
        self._scope: Scope = {}
        self._functions: dict[Any, Callable[..., Any]] = {}
        self._compile = cache(self._build)
        for key, value in self._given.items():
            if isinstance(key, sp.Symbol):
                self._scope[key] = self(value)

    def __call__(self, expr: sp.Expr) -> Any:
        try:
            return self._compile(expr)(self._scope)
        except KeyError as missing:
            raise ProofError(f"the example gives no value for {missing}") from None

    def _build(self, expr: Any) -> Callable[[Scope], Any]:
        ctx = self.ctx
        if expr.is_Symbol:
            return operator.itemgetter(expr)
        if expr is sp.true or not expr.args:
            constant = True if expr is sp.true else self._constant(expr)
            return lambda scope: constant
        if isinstance(expr, sp.Sum | sp.Integral):
            *inner, (index, *ends) = expr.limits
            body = self._compile(expr.func(expr.function, *inner) if inner else expr.function)
            low, high = map(self._compile, ends)
            total = self._sum if isinstance(expr, sp.Sum) else self._integral
            return lambda scope: total(lambda x: body({**scope, index: x}), low(scope), high(scope))
        if isinstance(expr, sp.Piecewise):
            cases = [tuple(map(self._compile, case)) for case in expr.args]
            return lambda scope: next(value(scope) for value, test in cases if test(scope))
        if isinstance(expr, sp.Derivative | sp.Limit):
            return self._calculus(expr)
        operation = {
            sp.Add: lambda *terms: sum(terms),
            sp.Mul: lambda *factors: reduce(operator.mul, factors),
            sp.Pow: operator.pow,
            sp.Max: max,
            sp.Min: min,
            sp.Abs: abs,
            sp.Eq: operator.eq,
            sp.KroneckerDelta: lambda i, j: ctx.one * (i == j),
            sp.Or: lambda *tests: any(tests),
            sp.Lt: operator.lt,
            sp.Le: operator.le,
            sp.Gt: operator.gt,
            sp.Ge: operator.ge,
            sp.exp: ctx.exp,
            sp.log: ctx.log,
            sp.gamma: cache(ctx.gamma),
            sp.factorial: cache(ctx.factorial),
            sp.binomial: ctx.binomial,
            sp.lowergamma: self._lowergamma,
            Trend: lambda value: value,
        }.get(expr.func) or self._function(expr.func)
        arguments = [self._compile(argument) for argument in expr.args]
        return lambda scope: operation(*[argument(scope) for argument in arguments])

    def _constant(self, expr: sp.Expr) -> Any:
        if expr.is_Rational:
            return self.ctx.mpf(expr.p) / expr.q
        return {sp.oo: self.ctx.inf, sp.E: +self.ctx.e, sp.pi: +self.ctx.pi}[expr]

    def _function(self, function: Any) -> Callable[..., Any]:
        if function not in self._functions:
            meaning = self._given.get(function)
            if meaning is None and not hasattr(function, "body"):
                raise ProofError(f"the example gives no meaning for {function}")
            variables, body = meaning.args if meaning else (function.variables, function.body)
            self._functions[function] = cache(
                lambda *args: self._compile(body)(
                    self._scope | dict(zip(variables, args, strict=True))
                )
            )
        return self._functions[function]

    def _calculus(self, expr: sp.Derivative | sp.Limit) -> Callable[[Scope], Any]:
        """A derivative or limit by one small step, which costs two thirds of the digits."""
        body, step = self._compile(expr.args[0]), self.ctx.cbrt(self.ctx.eps)
        if isinstance(expr, sp.Limit):
            x, point = expr.args[1], self._compile(expr.args[2])
            return lambda scope: body({**scope, x: point(scope) + step})
        (x,) = expr.variables
        return lambda at: (
            (body({**at, x: at[x] + step}) - body({**at, x: at[x] - step})) / (2 * step)
        )

    def _lowergamma(self, a: Any, x: Any) -> Any:
        if self.ctx is mpmath.fp:
            from scipy.special import gammainc

            return float(gammainc(a, x)) * math.gamma(a)
        return x**a * self.ctx.exp(-x) / a * self.ctx.hyp1f1(1, a + 1, x)

    def _sum(self, term: Callable[[Any], Any], low: Any, high: Any) -> Any:
        if high < low - 1:
            raise ProofError("a sum runs backwards")
        total, negligible = self.ctx.zero, 0
        for j in range(_MAX_TERMS):
            if low + j > high or negligible == 3:
                return total
            value = term(low + j)
            total += value
            small = (
                high == self.ctx.inf
                and (total or j > 20)
                and abs(value) <= abs(total) * self.ctx.eps
            )
            negligible = negligible + 1 if small else 0
        raise ProofError(f"a series has not converged after {_MAX_TERMS} terms")

    def _integral(self, f: Callable[[Any], Any], low: Any, high: Any) -> Any:
        if low == high:
            return self.ctx.zero
        # The rules are short ones. An example that is too hard for them fails; it cannot pass.
        if self.ctx is mpmath.fp:
            if high == math.inf:
                return sum(w * math.exp(x) * f(low + x) for x, w in _LAGUERRE)
            half = (high - low) / 2
            return half * sum(w * f(low + half * (1 + x)) for x, w in _LEGENDRE)
        # mpmath stops at an absolute error, so a far tail has to be brought to size first.
        width = min(high - low, 10)
        size = max(abs(f(low + width * j / 16)) for j in (1, 8, 15)) or 1
        method = "tanh-sinh" if high == self.ctx.inf else "gauss-legendre"
        return size * self.ctx.quad(lambda x: f(x) / size, [low, high], method=method, maxdegree=5)
