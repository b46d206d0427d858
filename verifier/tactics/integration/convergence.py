"""Shows that an integral or a series converges."""

from contextlib import suppress

from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.integrals import continuous_integrand, dominated
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.limits.watchdog import watched
from verifier.tactics.integration.closed_forms import evaluate, evaluate_plainly
from verifier.tactics.integration.comparands import Comparands
from verifier.tactics.integration.fundamental import bounds_in, by_limits, from_primitive, reaches
from verifier.tactics.integration.inferences import Inside, Value, applied
from verifier.tactics.integration.primitives import own_primitives
from verifier.tactics.integration.tails import by_tails
from verifier.tactics.steps import enclosed_under
from verifier.tactics.symbolic.proof_state import Scope


def enclosed(goal: Term, scope: Scope) -> Theorem | None:
    return enclosed_under(goal, list(map(assume, bounds_in(scope))), (64, 16))


def converges(total: Term, scope: Scope) -> Theorem | None:
    posed = make("wellposed", total)
    if theorem := scope.known(posed) or _by_continuity(total, scope):
        return theorem
    if value := evaluate_plainly(total, scope):
        return value.posed
    theorem = enclosed(posed, scope) or _by_tails(total, scope) or _by_comparison(total, scope)
    if theorem is None and (value := evaluate(total, scope)):
        return value.posed
    if theorem:
        scope.search.proved.setdefault(posed, []).append(theorem)
    return theorem


def _by_continuity(total: Term, scope: Scope) -> Theorem | None:
    inside = Inside.of(total, scope)
    with suppress(VerifierError):
        if total.op == "integral" and all(reaches(inside, inside.body, end, scope) for end in total.args[2:]):
            return applied(continuous_integrand(total), scope)
    return None


def _by_tails(total: Term, scope: Scope) -> Theorem | None:
    with suppress(VerifierError):  # the body is not known to be continuous
        return (
            watched(lambda _: by_tails(total, scope), scope.search.budget) if total.op == "integral" else None
        )
    return None


def with_primitives(total: Term, known: list[Term], scope: Scope) -> Value | None:
    """The value of a total, from a primitive that is known if there is one."""
    inside = Inside.of(total, scope)
    return (
        from_primitive(inside, body_at(known[0], inside.x), scope)
        if known
        else evaluate_plainly(total, scope)
    )


def _by_comparison(total: Term, scope: Scope) -> Theorem | None:
    for bound in Comparands(total, conjunction(*bounds_in(scope)), scope.search.budget, total).dominating():
        value = with_primitives(bound.total, bound.primitives, scope)
        posed = value.posed if value else enclosed(make("wellposed", bound.total), scope)
        if posed and (theorem := applied(dominated(total, bound.total), scope, posed)):
            return theorem
    return None


def diverges(total: Term, scope: Scope) -> Theorem | None:
    """That an integral does not converge, since its primitive grows without bound."""
    inside, goal = Inside.of(total, scope), ~make("wellposed", total)
    for primitive in (
        own_primitives(inside.body, inside.reader, scope.search.budget) if total.op == "integral" else ()
    ):
        if (theorem := by_limits(inside, primitive, scope)) and theorem.conclusion is goal:
            return theorem
    return None
