"""Facts that are computed, not argued: by enclosures, and by the signs of Bernstein coefficients."""

from collections.abc import Sequence

from verifier.errors import ProofError
from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import TRUE, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric.rationals import as_fraction
from verifier.syntax import to_text
from verifier.tactics.bernstein import by_bernstein
from verifier.tactics.boxes.branching import by_boxes
from verifier.tactics.steps import conjuncts, eq, follows

SECONDS_TO_COMPUTE = 60


def enclosed(formula: Term, *bounds: Theorem) -> Theorem:
    """A formula about numbers, by interval arithmetic; or about variables within `bounds`, box by box."""
    if bounds and (theorem := by_boxes(formula, bounds, Budget.of(SECONDS_TO_COMPUTE), told=True)):
        return theorem
    try:
        return enclose(formula)
    except RuleError:
        raise ProofError(f"interval arithmetic does not show {to_text(formula)}") from None


def exact_value(term: Term) -> Theorem:
    """That a term equals its rational value, as a probability under a discrete law has."""
    if (value := enclosure(term).exact) is None:
        raise ProofError(f"interval arithmetic finds no exact value of {to_text(term)}")
    return enclose(eq(term, as_fraction(value)))


def by_coefficients(goal: Term, assumed: Sequence[Term]) -> Theorem:
    """The goal from the assumptions, if all are rational inequalities once they are written out."""
    written = [
        part.args[1] if part.op == "implies" and normal(part.args[0]) is TRUE else part
        for formula in assumed
        for part in conjuncts(unrolled(formula))
    ]
    facts = follows(conjunction(*written), *map(assume, assumed), *map(unroll, assumed))
    theorem = by_bernstein(unrolled(goal), [facts], Budget.of(SECONDS_TO_COMPUTE))
    if theorem is None:
        raise ProofError(f"a Bernstein coefficient stayed negative for {to_text(goal)}")
    return follows(goal, theorem, unroll(goal))
