"""Rules for definitions and earlier results, and for sums and integrals alike."""

from __future__ import annotations

from functools import reduce
from typing import Any

import sympy as sp

from ..notation import hidden, replace, substitute, unfolded
from ..proof import Goal, Rewrite, Step, decide, require, require_in_domain
from ..render import latex
from ..statement import Premise, Theorem

CONVERGENCE = Premise("The series and integrals converge absolutely, so they may be rearranged.")


def unfold(*functions: Any) -> Rewrite:
    """Replace defined functions by their definitions, in the order given."""

    def rewrite(expr: sp.Expr) -> sp.Expr:
        for function in functions:
            expr = replace(expr, function, unfolded)
        return expr

    names = ", ".join(f"${latex(f(*f.variables))}$" for f in functions)
    return Rewrite.of(f"By the definition of {names}", rewrite)


def fold(call: sp.Expr) -> Rewrite:
    """Recognise the definition of a function, at the given arguments."""
    return Rewrite.of(f"This is ${latex(call)}$", lambda e: e.xreplace({unfolded(call): call}))


def use(
    fact: Theorem | Premise, *instances: dict[sp.Symbol, Any], reverse: bool = False
) -> Rewrite:
    """Replace the left side of a theorem or premise by its right, at the given values."""
    if not isinstance(fact, Theorem | Premise):
        raise TypeError(f"a proof may lean on a theorem or a premise, not on {fact!r}")

    def rewrite(expr: sp.Expr) -> sp.Expr:
        for values in instances or ({},):
            for symbol, value in values.items():
                require_in_domain(symbol, sp.sympify(value))
                require(symbol not in fact.fixed_symbols(), f"{symbol} is free to vary in {fact}")
            old, new = substitute(fact.left, values), substitute(fact.right, values)
            expr = expr.xreplace({new: old} if reverse else {old: new})
        return expr

    reason = (
        f"By “{fact.name}”"
        if isinstance(fact, Theorem)
        else f"By the premise on ${latex(fact.left)}$"
    )
    return Rewrite.of(reason, rewrite, fact)


def together(steps: list[Rewrite], reason: str) -> Step:
    """Several rewrites, shown as one."""

    def rule(goal: Goal) -> list[Goal]:
        return reduce(lambda goals, step: step.rule(*goals), steps, [goal])

    return Step(reason, rule, tuple(need for step in steps for need in step.needs))


def expand() -> Rewrite:
    return Rewrite.of("Expand", sp.expand)


def parts(total: sp.Sum | sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The term, index and limits of the outermost sum or integral."""
    *inner, (index, low, high) = total.limits
    return total.func(total.function, *inner) if inner else total.function, index, low, high


def on_each(reason: str, rule: Any, *needs: Any, kind: Any = sp.Sum) -> Rewrite:
    return Rewrite.of(reason, lambda expr: replace(expr, kind, lambda x: rule(*parts(x))), *needs)


def linearity() -> Rewrite:
    """Split sums and integrals over their terms, and take constants outside."""

    def split(total: sp.Expr) -> sp.Expr:
        term, index, low, high = parts(total)
        term = split(term) if len(total.limits) > 1 else term
        terms = sp.Add.make_args(sp.expand(term, power_exp=False, power_base=False, log=False))
        pieces = (piece.as_independent(index, as_Add=False) for piece in terms)
        return sp.Add(*(c * total.func(f, (index, low, high)) for c, f in pieces))

    return Rewrite.of(
        "By linearity", lambda e: replace(e, (sp.Sum, sp.Integral), split), CONVERGENCE
    )


def collect() -> Step:
    """Bring integrals, or sums, over one range to the left and under one sign."""

    def rule(goal: Goal) -> list[Goal]:
        gap = goal.left - goal.right
        (kind, limits), *others = {(x.func, x.limits) for x in gap.atoms(sp.Sum, sp.Integral)}
        require(not others, "there is only one range")
        rest = gap.replace(kind, lambda *_: sp.S.Zero)
        merged = kind((gap - rest).replace(kind, lambda term, *_: term), *limits)
        require(decide(merged + rest - gap), "the two sides are linear in them")
        return [Goal(merged, -rest)]

    return Step("Bring everything under one sign", rule)


def swap() -> Rewrite:
    """Exchange the order of each double sum or integral whose ranges are independent."""

    def rule(total: sp.Expr) -> sp.Expr | None:
        body, *outer = parts(total)
        factor, inner = body.as_independent(sp.Sum, sp.Integral, as_Add=False)
        if not isinstance(inner, sp.Sum | sp.Integral):
            return None
        term, *limits = parts(inner)
        apart = not sp.Tuple(*limits).has(outer[0]) and not sp.Tuple(factor, *outer).has(limits[0])
        require(apart, "the two ranges are independent")
        return inner.func(total.func(factor * term, tuple(outer)), tuple(limits))

    rewrite = lambda expr: replace(expr, (sp.Sum, sp.Integral), rule)  # noqa: E731
    return Rewrite.of("Exchange the order", rewrite, CONVERGENCE)


def reflect(name: sp.Symbol, start: int = 0) -> Rewrite:
    """Run each finite sum or integral from its other end, under a new name, from ``start``."""

    def rule(total: sp.Expr) -> sp.Expr:
        term, u, low, high = parts(total)
        require(high != sp.oo and name not in term.free_symbols, f"{name} can run backwards")
        return total.func(
            substitute(term, {u: high + start - name}), (name, start, high + start - low)
        )

    return Rewrite.of("Run from the other end", lambda e: replace(e, (sp.Sum, sp.Integral), rule))


def induction(n: sp.Symbol) -> Step:
    """Prove the first case, and that both sides grow alike from n to n + 1."""
    require(n.is_integer and n.is_nonnegative, f"{n} counts upward")

    def rule(goal: Goal) -> list[Goal]:
        require(n not in hidden(sp.Tuple(*goal)), f"no definition hides {n}")
        first = Goal(*(substitute(side, {n: 1 if n.is_positive else 0}) for side in goal))
        return [first, Goal(*(substitute(side, {n: n + 1}) - side for side in goal))]

    return Step(f"By induction on ${latex(n)}$: the first case, and the step", rule)
