"""Shows that a mean converges because its body is bounded."""

from verifier.kernel.expectation import expectation
from verifier.kernel.terms import ONE, Term, measurable
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.probability.events import plainly
from verifier.tactics.probability.outcomes import Outcomes
from verifier.tactics.symbolic.proof_state import Scope


def sign_of(term: Term, scope: Scope) -> int:
    """1 if it is shown never to be negative, -1 if never positive, and otherwise 0."""
    return 1 if plainly(term >= 0, scope) else -1 if plainly(term <= 0, scope) else 0


def by_bound(outcomes: Outcomes) -> Theorem | None:
    body, scope = outcomes.body, outcomes.scope
    if not measurable(outcomes.term) or scope.refutes(abs(body) <= 1):
        return None
    small = (
        scope.see(abs(body) <= 1)
        or (is_explicit(body) and plainly((body <= 1) & (body >= -1), scope))
        or None
    )
    one = small and outcomes._replace(term=expectation(ONE, outcomes.draws)).linear(ONE, [])
    return small and one and outcomes.dominated(one.posed, small)
