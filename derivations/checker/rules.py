"""Rules of proof for definitions, sums and integrals. Each checks its own side conditions."""

from __future__ import annotations

from functools import reduce
from typing import Any

import sympy as sp

from .notation import replace, substitute, unfolded
from .proof import Goal, ProofError, Rewrite, Step, decide, require, require_in_domain
from .render import latex
from .statement import Premise, Theorem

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


def algebra(simplify: Any = sp.factor, reason: str = "Simplify") -> Rewrite:
    """Apply one of SymPy's own simplifications."""
    return Rewrite.of(reason, simplify)


def _parts(total: sp.Sum | sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The term, index and limits of the outermost sum or integral."""
    *inner, (index, low, high) = total.limits
    return total.func(total.function, *inner) if inner else total.function, index, low, high


def _on_sums(reason: str, rule: Any, *needs: Any, kind: Any = sp.Sum) -> Rewrite:
    return Rewrite.of(reason, lambda expr: replace(expr, kind, lambda x: rule(*_parts(x))), *needs)


def linearity() -> Rewrite:
    """Split sums and integrals over their terms, and take constants outside."""

    def split(total: sp.Expr) -> sp.Expr:
        term, index, low, high = _parts(total)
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


def shift_to(start: Any) -> Rewrite:
    """Shift the index of each sum so that it runs from ``start``."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        by = low - start
        require(by.is_integer, f"the shift {by} is whole")
        return sp.Sum(substitute(term, {k: k + by}), (k, start, high - by))

    return _on_sums(f"Shift the index to run from ${latex(start)}$", rule)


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

    return _on_sums(f"Move terms so that the sums start at ${latex(start)}$", rule)


def end_at(end: Any) -> Rewrite:
    """Move single terms into or out of each sum that stops a few terms from ``end``."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not (count := sp.expand(high - end)).is_Integer:
            return None
        return sp.Sum(term, (k, low, end)) + _terms(term, k, end + 1, int(count))

    return _on_sums(f"Move terms so that the sums end at ${latex(end)}$", rule)


def complement() -> Rewrite:
    """Write each tail as the whole series less its head."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if high != sp.oo or low == 0:
            return None
        return sp.Sum(term, (k, 0, sp.oo)) - sp.Sum(term, (k, 0, low - 1))

    return _on_sums("A tail is the whole series less its head", rule)


def write_out() -> Rewrite:
    """Write each sum with a fixed number of terms in full."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        return _terms(term, k, low, int(high - low + 1)) if (high - low).is_Integer else None

    return _on_sums("Write out the sums", rule)


def sift() -> Rewrite:
    """Keep the one term of a sum that a Kronecker delta picks."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        deltas = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.KroneckerDelta)]
        if len(deltas) != 1 or k not in deltas[0].args:
            return None
        at = sum(deltas[0].args) - k
        require((at - low).is_nonnegative and (high - at).is_nonnegative, f"{at} is in range")
        return substitute(term, {k: at})

    return _on_sums("One term is left", rule)


def swap() -> Rewrite:
    """Exchange the order of each double sum or integral whose ranges are independent."""

    def rule(total: sp.Expr) -> sp.Expr | None:
        body, *outer = _parts(total)
        factor, inner = body.as_independent(sp.Sum, sp.Integral, as_Add=False)
        if not isinstance(inner, sp.Sum | sp.Integral):
            return None
        term, *limits = _parts(inner)
        apart = not sp.Tuple(*limits).has(outer[0]) and not sp.Tuple(factor, *outer).has(limits[0])
        require(apart, "the two ranges are independent")
        return inner.func(total.func(factor * term, tuple(outer)), tuple(limits))

    rewrite = lambda expr: replace(expr, (sp.Sum, sp.Integral), rule)  # noqa: E731
    return Rewrite.of("Exchange the order", rewrite, CONVERGENCE)


def termwise(by: Theorem, values: dict[sp.Symbol, Any]) -> Rewrite:
    """Integrate a product of two series pair by pair, by a theorem, and group by total degree."""
    for symbol, value in values.items():
        require_in_domain(symbol, value)
    old, new = substitute(by.left, values), substitute(by.right, values)

    def rule(product: sp.Expr, *limits: sp.Expr) -> sp.Expr:
        factors = sorted(sp.Mul.make_args(product), key=str)
        require(len(factors) == 2 and all(f.func is sp.Sum for f in factors), "it is two series")
        (first, i, *one), (second, j, *other) = map(_parts, factors)
        require(one == other == [0, sp.oo] and not first.has(j) and not second.has(i), "they pair")
        constant, pair = (first * second).as_independent(limits[0], as_Add=False)
        require(sp.Integral(pair, limits) == old, f"“{by.name}” integrates {pair}")
        return sp.Sum(substitute(constant * new, {j: j - i}), (i, 0, j), (j, 0, sp.oo))

    reason = f"Integrate pair by pair, by “{by.name}”, and group the pairs by degree"
    return _on_sums(reason, rule, by, CONVERGENCE, kind=sp.Integral)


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
    return _on_sums(reason, rule, *filter(None, [vanishes]))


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

    return _on_sums("By the binomial theorem", rule)


def exponential_series() -> Rewrite:
    """Sum each constant multiple of Σ x^k / k!."""

    def rule(term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        x = sp.simplify(((k + 1) * substitute(term, {k: k + 1}) / term).rewrite(sp.gamma))
        if (low, high) != (0, sp.oo) or x.has(k):
            return None
        return substitute(term, {k: 0}) * sp.exp(x)

    return _on_sums("By the series of the exponential", rule)


def antiderivative(primitive: sp.Expr, *needs: Any, vanishes: Premise | None = None) -> Rewrite:
    """Evaluate each integral whose integrand is the derivative of a continuous primitive."""

    def rule(term: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if not decide(term - primitive.diff(u)):
            return None
        if high == sp.oo:
            end = 0 if vanishes and vanishes.left == primitive else sp.limit(primitive, u, high)
        else:
            end = substitute(primitive, {u: high})
        value = end - substitute(primitive, {u: low})
        require(not value.has(sp.Limit, sp.nan, sp.zoo), f"{primitive} has limits at the ends")
        return value

    reason = f"The integrand is the derivative of ${latex(primitive)}$"
    return _on_sums(reason, rule, *needs, *filter(None, [vanishes]), kind=sp.Integral)


def reflect(name: sp.Symbol, start: int = 0) -> Rewrite:
    """Run each finite sum or integral from its other end, under a new name, from ``start``."""

    def rule(total: sp.Expr) -> sp.Expr:
        term, u, low, high = _parts(total)
        require(high != sp.oo and name not in term.free_symbols, f"{name} can run backwards")
        return total.func(
            substitute(term, {u: high + start - name}), (name, start, high + start - low)
        )

    return Rewrite.of("Run from the other end", lambda e: replace(e, (sp.Sum, sp.Integral), rule))


def hopital(*known: Premise) -> Rewrite:
    """Take each limit of a smooth quotient 0/0, with premises for values at the point."""

    def rule(limit: sp.Limit) -> sp.Expr:
        quotient, x, point, _ = limit.args

        def at(expr: sp.Expr) -> sp.Expr:
            return substitute(expr, {x: point}).xreplace({p.left: p.right for p in known})

        top, bottom = sp.fraction(quotient)
        require(decide(at(top)) and decide(at(bottom)), "the quotient is 0/0")
        require(at(bottom.diff(x)).is_nonzero, "the denominator has a slope")
        return at(top.diff(x)) / at(bottom.diff(x))

    return Rewrite.of("By l'Hôpital's rule", lambda e: replace(e, sp.Limit, rule), *known)


def by_parts(first: sp.Expr, second: sp.Expr, *needs: Premise) -> Rewrite:
    """Move the derivative from the second factor to the first, over a finite range."""

    def rule(term: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if high == sp.oo or not decide(term - first * second.diff(u)):
            return None
        ends = substitute(first * second, {u: high}) - substitute(first * second, {u: low})
        return ends - sp.Integral(first.diff(u) * second, (u, low, high))

    return _on_sums("Integrate by parts", rule, *needs, kind=sp.Integral)


def integrate() -> Rewrite:
    """Let SymPy evaluate each integral, provided that it needs no case distinction."""

    def rule(integral: sp.Integral) -> sp.Expr:
        value = sp.integrate(integral.function, *integral.limits)
        if value.has(sp.Integral, sp.Piecewise, sp.nan):
            raise ProofError(f"SymPy does not evaluate {integral}")
        return value

    return Rewrite.of("Integrate", lambda expr: replace(expr, sp.Integral, rule))


def induction(n: sp.Symbol, factor: Any = 1) -> Step:
    """Prove the first case, and that the gap at n + 1 is ``factor`` times the gap at n."""
    require(n.is_integer and n.is_nonnegative, f"{n} counts upward")

    def rule(goal: Goal) -> list[Goal]:
        first = Goal(*(substitute(side, {n: 1 if n.is_positive else 0}) for side in goal))
        return [first, Goal(*(substitute(side, {n: n + 1}) - factor * side for side in goal))]

    return Step(f"By induction on ${latex(n)}$: the first case, and the step", rule)
