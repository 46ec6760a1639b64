"""The checker has to be able to say no. `python -m derivations` shows that it says yes."""

from dataclasses import replace

import pytest
import sympy as sp

import derivations
from derivations import backorders, renewal, renewal_cases
from derivations.__main__ import main
from derivations.backorders import EBO, PL, P, S, k
from derivations.checker import (
    Example,
    Link,
    Premise,
    ProofError,
    Refutation,
    Source,
    Theorem,
    abstract,
    decide,
    define,
)
from derivations.checker.notation import substitute
from derivations.checker.proof import Goal
from derivations.checker.rules import (
    antiderivative,
    geometric,
    hopital,
    shift_to,
    start_at,
    telescope,
    unfold,
    use,
    write_out,
)

ALL = {
    f"{topic}.{name}": statement
    for topic in derivations.TOPICS
    for name, statement in derivations.statements(topic).items()
}
THEOREMS = [name for name, statement in ALL.items() if isinstance(statement, Theorem)]
LINKED = [name for name, statement in ALL.items() if statement.link]


def corruptions(theorem):
    """The right side with a sign flipped, and with an index or parameter moved by one."""
    first = sp.Add.make_args(theorem.right)[0]
    yield theorem.right - 2 * first if first != 0 else sp.S.One
    symbols = sorted(theorem.right.free_symbols, key=lambda x: (not x.is_integer, x.name))
    if symbols:
        yield substitute(theorem.right, {symbols[0]: symbols[0] + 1})


@pytest.mark.parametrize("name", THEOREMS)
def test_a_corrupted_theorem_fails_symbolically_and_numerically(name):
    theorem = ALL[name]
    theorem.check_symbolically()
    for right in corruptions(theorem):
        corrupted = replace(theorem, right=right)
        with pytest.raises(ProofError):
            corrupted.check_symbolically()
        with pytest.raises(ProofError):
            corrupted.check_numerically()


@pytest.mark.parametrize("name", LINKED)
def test_a_function_that_is_slightly_off_fails(name):
    link = ALL[name].link
    digits = min(example.digits for example in ALL[name].examples)
    error = 100 * max(link.tolerance or 1e-12, 10.0**-digits)
    off = link._replace(call=lambda at, dps: link.call(at, dps) * (1 + error))
    with pytest.raises(ProofError, match="gives"):
        replace(ALL[name], link=off).check_link()


def test_a_function_that_ignores_dps_fails():
    link = backorders.backorders.link
    floats = Link(link.function, lambda at, dps: link.call(at, None))
    assert not replace(backorders.backorders, link=floats).outcome.ok


def test_a_true_claim_without_its_steps_is_undecided():
    assert not replace(backorders.balance, steps=()).outcome.ok


def test_a_true_claim_cannot_be_refuted():
    right = renewal.spell_length
    claim = Refutation(
        "x", Source(""), right.left, right.right, steps=right.steps, examples=right.examples
    )
    assert not claim.outcome.ok


def test_a_false_lemma_fails_the_theorem_that_uses_it():
    lemma = replace(backorders.stock, right=backorders.stock.right + 1)
    claim = replace(backorders.stock, right=lemma.right, steps=(use(lemma),))
    with pytest.raises(ProofError, match="holds"):
        claim.check_symbolically()


@pytest.mark.parametrize(
    ("step", "expr"),
    [
        (use(backorders.backorders, {S: S - 1}), EBO(S - 1)),  # S − 1 may be negative
        (use(backorders.backorders, {PL: 2 * PL}), EBO(S)),  # PL is hidden in EBO
        (use(renewal_cases.poisson_in_time, {renewal.lam: 1}), renewal_cases.poisson_in_time.left),
        (start_at(S - 1), sp.Sum(P(k), (k, S, sp.oo))),  # would add the term at −1
        (shift_to(-1), sp.Sum(P(k), (k, 0, sp.oo))),
        (telescope(-k), sp.Sum(1, (k, 0, sp.oo))),  # the tail does not vanish
        (geometric(), sp.Sum(PL**k, (k, 0, sp.oo))),  # the ratio may exceed one
        (unfold(EBO), P(S)),  # nothing to unfold
    ],
)
def test_a_rule_refuses_when_its_conditions_fail(step, expr):
    with pytest.raises(ProofError):
        step.apply([Goal(expr, sp.S.Zero)])


def test_substitution_does_not_capture_an_index():
    total = substitute(sp.Sum(k * S, (k, 0, 2)), {S: k})
    assert total.doit() == 3 * k


def test_sums_over_different_ranges_are_not_confused():
    assert not decide(sp.Sum(P(k), (k, 0, S)) - sp.Sum(P(k), (k, 1, S)))


def test_a_proof_shows_its_premises_and_its_checked_sides():
    text = renewal.theorem_1.proof().text
    assert "same Laplace transform" in text
    assert sp.latex(renewal.theorem_1.left) in text


def test_the_command_reports_a_failure(monkeypatch, capsys):
    wrong = Theorem("Wrong", Source("nobody"), S, S + 1, examples=(Example({S: 1}),))
    monkeypatch.setattr(backorders, "wrong", wrong, raising=False)
    assert main(["backorders"]) == 1
    assert "FAILED" in capsys.readouterr().out


x, real = sp.Symbol("x", positive=True), sp.Symbol("b", real=True)
SCALED = define("scaled", "h(#1)", (x,), x * k)


@pytest.mark.parametrize(
    ("left", "right", "options"),
    [
        (
            sp.Integral((x - PL) ** -2, (x, 0, 1)),
            1 / (PL - 1) - 1 / PL,
            {"steps": (antiderivative(1 / (PL - x)),)},
        ),
        (sp.Integral(sp.Abs(x), (x, real, 1)), sp.Integral(x, (x, real, 1)), {}),
        (sp.Sum(SCALED(1), (k, 0, 2)), 3 * SCALED(1), {"steps": (unfold(SCALED), write_out())}),
        (sp.Sum(k, (k, -3, 0)), sp.Sum(k, (k, -3, 0)), {"slack": sp.Sum(k, (k, -3, 0))}),
        (PL - 1, PL - 1, {"slack": sp.S.NegativeOne}),
        (sp.Limit(sp.Abs(real) / real, real, 0), 0, {"steps": (hopital(),)}),
    ],
    ids=[
        "pole",
        "sign of a variable",
        "captured index",
        "range of a slack",
        "negative slack",
        "corner",
    ],
)
def test_a_false_or_unfounded_claim_is_not_decided(left, right, options):
    with pytest.raises(ProofError):
        Theorem("x", Source(""), left, right, examples=(), **options).check_symbolically()


def test_a_counterexample_must_meet_the_premises():
    f = abstract("f", "f(#1)")
    example, steps = Example({x: 3, f: sp.Lambda(x, x**2)}), (use(Premise("", f(x), 2 * x)),)
    assert (
        "premise"
        in Refutation("x", Source(""), f(x), x, steps=steps, examples=(example,)).outcome.detail
    )
