"""Goals, the steps that rewrite them, and the decision that closes them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy as sp

from .notation import hidden


class ProofError(Exception):
    """A check failed, or SymPy could not decide it."""


class Goal(NamedTuple):
    """An equality that remains to be shown."""

    left: sp.Expr
    right: sp.Expr


@dataclass(frozen=True)
class Step:
    """A named rule. It computes the next goals from the present one; nobody types them in."""

    reason: str
    rule: Callable[[Goal], list[Goal]]
    #: The premises and earlier theorems that the rule leans on.
    needs: tuple[Any, ...] = ()

    def apply(self, goals: list[Goal]) -> list[Goal]:
        result = [new for goal in goals for new in self.rule(goal)]
        if result == goals:
            raise ProofError(f"nothing to do for the step “{self.reason}”")
        for goal in result:
            check_ranges(sp.Tuple(*goal))
        return result


@dataclass(frozen=True)
class Rewrite(Step):
    """A step that replaces each side by an equal expression, and so may be kept to one side."""

    @classmethod
    def of(cls, reason: str, rewrite: Callable[[sp.Expr], sp.Expr], *needs: Any) -> Rewrite:
        return cls(reason, lambda goal: [Goal(rewrite(goal.left), rewrite(goal.right))], needs)

    @property
    def left(self) -> Rewrite:
        return replace(
            self, rule=lambda g: [self.rule(Goal(g.left, sp.S.Zero))[0]._replace(right=g.right)]
        )

    @property
    def right(self) -> Rewrite:
        return replace(
            self, rule=lambda g: [self.rule(Goal(sp.S.Zero, g.right))[0]._replace(left=g.left)]
        )


def require(fact: Any, what: str) -> None:
    """Stop unless SymPy has decided that a side condition holds."""
    if fact is not True and fact is not sp.true:
        raise ProofError(f"SymPy does not confirm that {what}")


def require_in_domain(symbol: sp.Symbol, value: sp.Expr) -> None:
    """A value may stand for a symbol only if it has every property assumed of that symbol."""
    counts = (x for x in value.free_symbols if x.is_integer and x.is_positive)
    from_zero = value.xreplace({x: 1 + sp.Dummy(integer=True, nonnegative=True) for x in counts})
    for fact in ("real", "integer", "nonnegative", "positive"):
        if getattr(symbol, f"is_{fact}"):
            forms = (value, sp.expand(from_zero), sp.factor(value))
            require(any(getattr(v, f"is_{fact}") for v in forms), f"{symbol} = {value} is {fact}")


def check_ranges(expr: sp.Basic) -> None:
    """SymPy simplifies by what is assumed of an index, so the range has to bear that out."""
    for total in expr.atoms(sp.Sum, sp.Integral):
        for index, low, high in total.limits:
            require(index not in hidden(total.function), f"no definition hides the index {index}")
            if isinstance(total, sp.Sum):
                require_in_domain(index, low)
            elif index.is_nonnegative:
                require(low.is_nonnegative and not high.is_negative, f"{index} stays above zero")


def decide(expr: sp.Expr) -> bool:
    """Whether algebra shows an expression to be zero. Undecided is False.

    Sums or integrals over one range are merged and must cancel term by term. None is evaluated:
    SymPy's own closed forms can be wrong at the ends of a range.
    """
    opaque = {}
    for part in sp.ordered(_outermost(expr)):
        opaque[part] = sp.Dummy()
    plain = expr.xreplace(opaque)
    if _is_zero(plain):
        return True
    if not opaque:
        return False
    merged: dict[Any, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for part, name in opaque.items():
        *inner, (index, low, high) = part.limits
        coefficient = plain.diff(name)
        if coefficient.has(*opaque.values(), index):
            return False
        body = part.func(part.function, *inner) if inner else part.function
        merged[part.func, index, low, high] += coefficient * body if _nonempty(part) else 0
    rest = plain.xreplace(dict.fromkeys(opaque.values(), 0))
    return _is_zero(rest) and all(map(decide, merged.values()))


def nonnegative(expr: sp.Expr) -> bool:
    """Whether the symbols' assumptions show it, term by term and factor by factor."""
    if isinstance(expr, sp.Sum | sp.Integral):
        *inner, (index, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        if isinstance(expr, sp.Sum):
            return nonnegative(body) and (high == sp.oo or nonnegative(high - low + 1))
        odds = sp.Dummy(positive=True)
        point = low + (odds if high == sp.oo else (high - low) * odds / (1 + odds))
        return (high == sp.oo or nonnegative(high - low)) and nonnegative(body.subs(index, point))
    if (expr.is_Add or expr.is_Mul) and all(map(nonnegative, expr.args)):
        return True
    return not _outermost(expr) and bool(expr.is_nonnegative or sp.factor(expr).is_nonnegative)


def _nonempty(part: sp.Expr) -> bool:
    _, low, high = part.limits[-1]
    return sp.expand(high - low) != (-1 if isinstance(part, sp.Sum) else 0)


def _outermost(expr: sp.Expr) -> set[sp.Expr]:
    if isinstance(expr, sp.Sum | sp.Integral):
        return {expr}
    return set().union(*map(_outermost, expr.args))


def _is_zero(expr: sp.Expr) -> bool:
    """Cheap normal forms first; ``simplify`` last."""
    if expr == 0:
        return True
    if expr.has(sp.nan, sp.zoo, sp.oo):
        return False
    expr = (
        sp.expand_func(expr.rewrite(sp.gamma))
        if expr.has(sp.factorial, sp.binomial, sp.gamma)
        else expr
    )
    numerator = sp.expand(sp.numer(sp.together(_name_powers(expr))))
    return numerator == 0 or (sp.count_ops(expr) < 150 and sp.simplify(expr) == 0)


def _name_powers(expr: sp.Expr) -> sp.Expr:
    """Write b^(2n − 1) as B²/b with a new symbol B, so that the rest is rational algebra."""
    names: dict[Any, sp.Dummy] = defaultdict(sp.Dummy)

    def split(power: sp.Expr) -> sp.Expr:
        base, exponent = power.as_base_exp()
        factors = [f.as_base_exp() for f in sp.Mul.make_args(sp.factor(base))]
        if not (exponent.is_integer or all(b.is_positive for b, _ in factors)):
            factors = [(base, sp.S.One)]
        result = sp.S.One
        for b, multiplicity in factors:
            for term in sp.Add.make_args(sp.expand(exponent * multiplicity)):
                count, rest = term.as_coeff_Mul()
                if not count.is_Integer:
                    count, rest = sp.sign(count), abs(count) * rest
                result *= (b if rest == 1 else names[b, rest]) ** count
        return result

    return expr.replace(lambda x: isinstance(x, sp.Pow | sp.exp) and not x.exp.is_Integer, split)
