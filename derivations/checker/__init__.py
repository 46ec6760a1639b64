"""The machinery behind the derivations: what a statement is, the rules of proof, and the checks.

A derivation imports from here and reads like a blackboard. docs/contributing.md shows how.
"""

from .notation import Laplace, Trend, abstract, define
from .proof import ProofError, Step, decide
from .statement import (
    Definition,
    Example,
    Link,
    NumericalCheck,
    Outcome,
    Premise,
    Refutation,
    Source,
    Statement,
    Theorem,
)

__all__ = [
    "Definition",
    "Example",
    "Laplace",
    "Link",
    "NumericalCheck",
    "Outcome",
    "Premise",
    "ProofError",
    "Refutation",
    "Source",
    "Statement",
    "Step",
    "Theorem",
    "Trend",
    "abstract",
    "decide",
    "define",
]
