"""Named functions, which stay folded until a proof unfolds them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp


def abstract(name: str, latex: str, **attributes: Any) -> Any:
    """A function that a theorem is general in. ``latex`` has #1, #2, ... for its arguments."""

    def _latex(self: Any, printer: Any, exp: str | None = None) -> str:
        text = latex
        for position, argument in enumerate(self.args, 1):
            text = text.replace(f"#{position}", printer._print(argument))
        return text if exp is None else f"{{{text}}}^{{{exp}}}"

    return type(name, (sp.Function,), {"_latex": _latex, **attributes})


def define(name: str, latex: str, variables: tuple[sp.Symbol, ...], body: sp.Expr) -> Any:
    """A function that stands for ``body``."""

    def fdiff(self: Any, argindex: int = 1) -> sp.Expr:
        return substitute(
            body.diff(variables[argindex - 1]), dict(zip(variables, self.args, strict=True))
        )

    return abstract(name, latex, variables=variables, body=body, fdiff=fdiff)


def unfolded(call: sp.Expr) -> sp.Expr:
    """The definition of a defined function, at these arguments."""
    return substitute(call.body, dict(zip(call.variables, call.args, strict=True)))


def hidden(expr: sp.Basic) -> set[sp.Symbol]:
    """The symbols that defined functions in an expression depend on without showing."""
    calls = (call for call in expr.atoms(sp.Function) if hasattr(call, "body"))
    return set().union(*((c.body.free_symbols | hidden(c.body)) - set(c.variables) for c in calls))


def substitute(expr: sp.Expr, values: dict[Any, Any]) -> sp.Expr:
    """Replace free symbols, renaming any bound variable that would capture one of the values."""
    expr = sp.sympify(expr)
    values = {symbol: sp.sympify(value) for symbol, value in values.items()}
    if isinstance(expr, sp.Sum | sp.Integral):
        *inner, (index, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        inside = {k: v for k, v in values.items() if k != index and k in body.free_symbols}
        taken = body.free_symbols.union(*(value.free_symbols for value in inside.values()))
        if any(index in value.free_symbols for value in inside.values()):
            fresh = index
            while fresh in taken:
                fresh = sp.Symbol(fresh.name + "'", **index.assumptions0)
            inside[index], index = fresh, fresh
        limits = (index, substitute(low, values), substitute(high, values))
        return expr.func(substitute(body, inside), limits)
    if not expr.args:
        return values.get(expr, expr)
    return expr.func(*(substitute(argument, values) for argument in expr.args))


def replace(expr: sp.Expr, kind: Any, rule: Callable[[Any], Any]) -> sp.Expr:
    """Apply a rule to every part of one kind, innermost first. None leaves a part alone."""

    def apply(part: sp.Expr) -> sp.Expr:
        return part if (result := rule(part)) is None else result

    return expr.replace(lambda part: isinstance(part, kind), apply)


t = sp.Symbol("t", positive=True)
s = sp.Symbol("s", positive=True)


def Laplace(f: sp.Expr) -> sp.Expr:
    """The transform of a function of t, as the integral that it is."""
    return sp.Integral(sp.exp(-s * t) * f, (t, 0, sp.oo))


#: The polynomial in t that a function approaches. Numerically it is the function itself, so its
#: examples take t large.
Trend = abstract("Trend", r"\operatorname{trend}\left[#1\right]")
