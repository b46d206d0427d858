"""The two rows of the table of methods for goals about sequences."""

from collections.abc import Sequence

from verifier.kernel.terms import APPROACHES, Term, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.sequences.facts import directly
from verifier.tactics.sequences.indices import is_finite_extremum, is_member
from verifier.tactics.steps import follows
from verifier.tactics.summation.ranges import reached
from verifier.tactics.symbolic.proof_state import Scope

_FOREIGN = APPROACHES | {"expect", "pr", "integral", "root", "derivative", "rec", "named", "oo"}


def is_about_sequences(goal: Term, formulas: Sequence[Term]) -> bool:
    """An unknown sequence, or function of an integer, and nothing that other methods must open first."""
    indexed = (t for t in subterms(goal, *formulas) if is_member(t) and t.args[1].integer and t.args[1].free)
    return any(True for _ in indexed) and not any(part.op in _FOREIGN for part in subterms(goal))


def by_members(goal: Term, scope: Scope) -> Theorem | None:
    if goal.op == "wellposed":
        attained = reached(goal.args[0], scope) if is_finite_extremum(goal.args[0]) else None
        return attained and follows(goal, attained)
    return directly(goal, scope)
