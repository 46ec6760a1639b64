"""Rules of proof for Laplace transforms in t."""

from __future__ import annotations

from functools import cache

import sympy as sp

from .notation import Laplace, Trend, replace, s, substitute, t
from .proof import Goal, ProofError, Rewrite, Step, require, require_in_domain
from .rules import CONVERGENCE
from .statement import Premise

UNIQUENESS = Premise("Continuous functions with the same Laplace transform are equal.")


def take_transforms() -> Step:
    """Compare the transforms of the two sides in place of the sides."""
    return Step("Take transforms", lambda goal: [Goal(*map(Laplace, goal))], (UNIQUENESS,))


def transform(*known: Premise) -> Rewrite:
    """Work out each transform by linearity, the convolution theorem and the known pairs."""

    def rule(integral: sp.Integral) -> sp.Expr | None:
        *inner, outer = integral.limits
        if outer != (t, 0, sp.oo):
            return None
        f = sp.powsimp(integral.function * sp.exp(s * t), combine="exp")
        return None if f.has(s) else _transform(sp.Integral(f, *inner) if inner else f, known)

    reason = "Transform term by term, with the convolution theorem"
    return Rewrite.of(reason, lambda e: replace(e, sp.Integral, rule), *known, CONVERGENCE)


def _transform(f: sp.Expr, known: tuple[Premise, ...]) -> sp.Expr:
    constant, f = f.as_independent(t, as_Add=False)
    if f.is_Add:
        return constant * sp.Add(*(_transform(term, known) for term in f.args))
    if isinstance(f, sp.Sum) and not sp.Tuple(*f.limits).has(t):
        return constant * sp.Sum(_transform(f.function, known), *f.limits)
    if isinstance(f, sp.Integral) and len(f.limits) == 1 and f.limits[0][1:] == (0, t):
        u = f.limits[0][0]
        delayed, direct = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(f.function):
            if factor.has(t):
                delayed *= substitute(factor, {t: t + u})
            else:
                direct *= substitute(factor, {u: t})
        require(u not in delayed.free_symbols, f"{f} is a convolution")
        return constant * _transform(delayed, known) * _transform(direct, known)
    for pair in known:
        pattern = sp.powsimp(pair.left.function * sp.exp(s * t), combine="exp")
        if pattern.func == f.func and pattern.args[-1] == f.args[-1]:
            values = dict(zip(pattern.args[:-1], f.args[:-1], strict=True))
            return constant * substitute(pair.right, values)
    if (expanded := sp.expand_mul(f)).is_Add:
        return constant * _transform(expanded, known)
    return constant * _elementary(f)


def _elementary(f: sp.Expr) -> sp.Expr:
    """The transform of c t^(a−1) e^(−bt), as an instance of SymPy's general one."""
    slope = sp.expand(sp.simplify(t * f.diff(t) / f))
    a, b = slope.coeff(t, 0) + 1, -slope.coeff(t, 1)
    constant = sp.simplify(sp.expand_power_base(f) / (t ** (a - 1) * sp.exp(-b * t)))
    if sp.Tuple(constant, a, b).has(t):
        raise ProofError(f"there is no rule for the transform of {f}")
    require_in_domain(_A, a)
    require_in_domain(_B, b)
    return constant * _gamma_kernel().xreplace({_A: a, _B: b})


_A, _B = sp.Dummy("a", positive=True), sp.Dummy("b", nonnegative=True)


@cache
def _gamma_kernel() -> sp.Expr:
    value, abscissa, condition = sp.laplace_transform(t ** (_A - 1) * sp.exp(-_B * t), t, s)
    require(condition & (abscissa <= 0), "the transform exists for every s > 0")
    return value


def trend_by_transform() -> Rewrite:
    """Turn the trend of f into the principal part of its transform, for `invert_poles`."""
    tauberian = Premise(
        "A life has a density. As $t$ grows, these moments then approach the polynomial whose "
        "transform is the principal "
        "part of theirs at $s = 0$, with an error $o(1/t)$."
    )
    rewrite = lambda expr: replace(expr, Trend, lambda x: _Poles(Laplace(x.args[0])))  # noqa: E731
    return Rewrite.of("The trend comes from the poles of the transform at zero", rewrite, tauberian)


class _Poles(sp.Function):
    def _latex(self, printer: sp.printing.latex.LatexPrinter, exp: str | None = None) -> str:
        text = rf"\mathcal{{L}}^{{-1}}_{{s \to 0}}\left[{printer._print(self.args[0])}\right]"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def invert_poles(remainder: sp.Symbol) -> Rewrite:
    """Invert the principal part of a rational function of s. The remainder must not reach it."""

    def rule(poles: sp.Expr) -> sp.Expr:
        top, bottom = (sp.Poly(p, s) for p in sp.fraction(sp.cancel(sp.together(poles.args[0]))))
        require(not (top.as_expr() + bottom.as_expr()).atoms(sp.Function), "it is rational in s")
        order = min(power for (power,) in bottom.monoms())
        laurent: list[sp.Expr] = []
        for j in range(order):  # long division, from the lowest power up
            rest = top.nth(j) - sum(c * bottom.nth(order + j - i) for i, c in enumerate(laurent))
            laurent.append(sp.cancel(rest / bottom.nth(order)))
        trend = sp.Add(*(c * t**j / sp.factorial(j) for j, c in enumerate(reversed(laurent))))
        require(not trend.has(remainder), "the expansion is long enough")
        return trend

    return Rewrite.of("Expand at zero and invert the poles", lambda e: replace(e, _Poles, rule))
