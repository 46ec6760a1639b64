"""Statements, and the checks whose outcome is their status."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import sympy as sp

from . import render
from .notation import hidden, replace, substitute, unfolded
from .numeric import Evaluator, context
from .proof import (
    Goal,
    ProofError,
    Step,
    check_ranges,
    decide,
    nonnegative,
    require,
    require_in_domain,
)


class Source:
    """A paper, and the equations of it that a statement covers."""

    def __init__(self, paper: str, *equations: str) -> None:
        self.paper, self.equations = paper, equations

    def __str__(self) -> str:
        return ", ".join([self.paper, *self.equations])


class Example(NamedTuple):
    """Values for the symbols, and a `sympy.Lambda` for each abstract function.

    The sides are computed with ``working`` digits, or in floats for None, and must agree to
    ``digits``. The difference between the two allows for cancellation in the statement as written.
    """

    given: Mapping[Any, Any]
    digits: int = 18
    working: int | None = 25


class Link(NamedTuple):
    """The function that a statement vouches for, and how to call it for an example and a dps."""

    function: Callable[..., Any]
    call: Callable[[Any, int | None], Any]
    #: What a float64-only function promises. Other functions are held to the full contract.
    tolerance: float | None = None


class Outcome(NamedTuple):
    status: str
    detail: str = ""

    @property
    def ok(self) -> bool:
        return self.status != "FAILED"


@dataclass(frozen=True, eq=False)
class Premise:
    """Something taken as given, and shown to the reader. With two sides, a proof can use it."""

    text: str
    left: Any = None
    right: Any = None

    def fixed_symbols(self) -> set[sp.Symbol]:
        """Symbols that a named function depends on without showing, and so cannot be replaced."""
        return hidden(sp.Tuple(self.left, self.right))


@dataclass(frozen=True, eq=False, repr=False)
class Statement:
    """left = right, for all values that the symbols' assumptions allow."""

    name: str
    source: Source
    left: Any
    right: Any
    _: KW_ONLY
    examples: tuple[Example, ...]
    steps: tuple[Step, ...] = ()
    link: Link | None = None
    #: Searches and loops that rest on this statement, but have no one value to hold against it.
    behind: tuple[Callable[..., Any], ...] = ()
    #: What ties the left side to the inventory system, where that is an argument in words.
    premises: tuple[Premise, ...] = ()

    def __post_init__(self) -> None:
        for side in ("left", "right"):
            object.__setattr__(self, side, sp.sympify(getattr(self, side)))

    @cached_property
    def outcome(self) -> Outcome:
        try:
            require(bool(self.examples), "there is an example")
            return Outcome(self._check())
        except ProofError as error:
            return Outcome("FAILED", str(error))

    def _check(self) -> str:
        raise NotImplementedError

    @cached_property
    def trace(self) -> list[list[Goal]]:
        """The goals at the start, and after each step."""
        trace = [[Goal(self.left, self.right)]]
        check_ranges(sp.Tuple(self.left, self.right))
        for step in self.steps:
            trace.append(step.apply(trace[-1]))
        return trace

    def _needs(self, kind: type) -> list[Any]:
        return [need for step in self.steps for need in step.needs if isinstance(need, kind)]

    def all_premises(self) -> list[Premise]:
        """The premises of this statement and of the theorems that it uses."""
        inherited = [p for lemma in self._needs(Theorem) for p in lemma.all_premises()]
        return list(
            {p.text: p for p in [*self.premises, *self._needs(Premise), *inherited]}.values()
        )

    def check_lemmas(self) -> None:
        for lemma in self._needs(Theorem):
            require(lemma.outcome.ok, f"“{lemma.name}” holds")

    @cached_property
    def _values(self) -> list[tuple[Any, Any]]:
        """Both sides at each example."""
        values = []
        for example in self.examples:
            for symbol, value in example.given.items():
                if (
                    isinstance(symbol, sp.Symbol)
                    and symbol in (self.left - self.right).free_symbols
                ):
                    require_in_domain(symbol, sp.sympify(value, rational=True))
            evaluate = Evaluator(example.given, example.working)
            values.append((evaluate(self.left), evaluate(self.right)))
        return values

    def check_numerically(self) -> None:
        """Both sides agree at every example, from their definitions."""
        for example, (left, right) in zip(self.examples, self._values, strict=True):
            if not _close(left, right, 10.0**-example.digits):
                raise ProofError(f"the sides are {left} and {right} at {_show(example)}")

    def check_link(self) -> None:
        """The function agrees with the right side, in float64 and at the example's digits."""
        if self.link is None:
            return
        for example, (_, right) in zip(self.examples, self._values, strict=True):
            exact = {
                key.name.replace("lambda", "lam"): Fraction(str(number))
                for key, value in example.given.items()
                if isinstance(key, sp.Symbol)
                and (number := sp.sympify(value, rational=True)).is_Rational
            }
            modes: dict[int | None, float] = {None: self.link.tolerance or 1e-12}
            if self.link.tolerance is None:
                modes[example.digits] = 0
            for dps, promised in modes.items():
                got = self.link.call(SimpleNamespace(**exact), dps)
                if not _close(got, right, max(promised, 10.0**-example.digits)):
                    name = self.link.function.__qualname__
                    raise ProofError(f"{name} gives {got}, not {right}, at {_show(example)}")

    def fixed_symbols(self) -> set[sp.Symbol]:
        """Symbols that this is not general in: hidden ones, and those that a premise sets."""
        fixed = Premise("", self.left, self.right).fixed_symbols()
        for premise in self.all_premises():
            if premise.right is not None:
                fixed |= sp.sympify(premise.right).free_symbols - premise.left.free_symbols
                fixed |= {premise.left} if premise.left.is_Symbol else set()
        return fixed

    def proof(self) -> render.Markdown:
        """The statement with its premises and every step, for a notebook."""
        return render.Markdown(
            render.statement(self) + "\n\n" + render.proof(self), f"proof: {self.name}"
        )

    def _repr_markdown_(self) -> str:
        return render.statement(self)

    def __repr__(self) -> str:
        return f"<{self.name}: {self.outcome.status}>"


@dataclass(frozen=True, eq=False, repr=False)
class Theorem(Statement):
    """Proved if SymPy decides every step, the sides agree in numbers, and so does the function."""

    _: KW_ONLY
    #: The paper's wrong version of this theorem, if it prints one.
    corrects: Refutation | None = None
    #: A term of the right side that SymPy must show is never negative: an inequality's slack.
    slack: Any = None

    def check_symbolically(self) -> None:
        self.check_lemmas()
        if self.slack is not None:
            terms = sp.Add.make_args
            require(set(terms(self.slack)) <= set(terms(self.right)), "the slack is on the right")
            require(nonnegative(self.slack), f"{self.slack} is never negative")
        for left, right in self.trace[-1]:
            if not decide(left - right):
                raise ProofError(f"SymPy does not decide that {left} = {right}")

    def _check(self) -> str:
        self.check_symbolically()
        self.check_numerically()
        self.check_link()
        if self.corrects is None:
            return "proved"
        require(self.corrects.outcome.ok, "the printed version is wrong")
        return "corrected"


class Refutation(Statement):
    """A printed formula that is false. Each example is a counterexample.

    The steps bring both sides to closed form, where SymPy decides that they differ exactly.
    """

    def _check(self) -> str:
        self.check_lemmas()
        ((left, right),) = self.trace[-1]
        for example, values in zip(self.examples, self._values, strict=True):
            evaluate = Evaluator(example.given, example.working)
            for premise in self._needs(Premise):
                holds = premise.right is None or _close(
                    evaluate(premise.left), evaluate(sp.sympify(premise.right)), 1e-9
                )
                require(holds, f"the counterexample meets the premise “{premise.text}”")
            require(not _close(*values, 1e-6), f"the sides differ in numbers at {_show(example)}")
            gap = _exactly(left - right, example.given)
            require(not gap.has(sp.Sum, sp.Integral) and gap.is_nonzero, f"{gap} is not zero")
        return "refuted"


class Definition(Statement):
    """A formula that says what a measure means. Only its function can be wrong."""

    def _check(self) -> str:
        require(unfolded(self.left) == self.right, "the right side is the definition of the left")
        self.check_link()
        return "definition"


class NumericalCheck(Statement):
    """A claim with no symbolic proof, which holds at its examples."""

    def _check(self) -> str:
        self.check_numerically()
        self.check_link()
        return "checked numerically only"


def _exactly(expr: sp.Expr, given: Mapping[Any, Any]) -> sp.Expr:
    """The exact value at an example, with finite sums written out and elementary integrals done."""
    symbols = {
        k: sp.sympify(v, rational=True) for k, v in given.items() if isinstance(k, sp.Symbol)
    }

    def expand(part: sp.Expr) -> sp.Expr | None:
        if isinstance(part, sp.Sum):
            (k, low, high), *others = part.limits
            if others or not (high - low).is_Integer:
                return None
            return sp.Add(*(substitute(part.function, {k: j}) for j in range(low, high + 1)))
        if isinstance(part, sp.Integral):
            return None if part.atoms(sp.Function) - part.atoms(sp.exp) else part.expand().doit()
        if part.func in given:
            return given[part.func](*part.args)
        return unfolded(part) if hasattr(part, "body") else None

    previous = None
    while expr != previous:
        previous, expr = (
            expr,
            replace(substitute(expr, symbols), (sp.Function, sp.Sum, sp.Integral), expand),
        )
    return expr


def _close(value: Any, expected: Any, tolerance: float) -> bool:
    ctx = context(200)
    return bool(abs(ctx.mpf(value) - ctx.mpf(expected)) <= tolerance * abs(ctx.mpf(expected)))


def _show(example: Example) -> str:
    return ", ".join(f"{k} = {v}" for k, v in example.given.items() if isinstance(k, sp.Symbol))
