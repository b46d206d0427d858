"""Shows that an integral or a series converges."""

from contextlib import suppress
from itertools import product

from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.deduction import assume, instantiate, modus_ponens
from verifier.kernel.logical.integrals import continuous_integrand, dominated
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.limits.watchdog import watched
from verifier.tactics.integration.closed_forms import evaluate, evaluate_plainly
from verifier.tactics.integration.comparands import Comparands
from verifier.tactics.integration.fundamental import bounds_in, by_limits, from_primitive, reaches
from verifier.tactics.integration.inferences import Inside, Value, applied
from verifier.tactics.integration.primitives import own_primitives
from verifier.tactics.integration.tails import by_tails
from verifier.tactics.steps import as_stated, enclosed_under, supposing, variables_of
from verifier.tactics.symbolic.proof_state import Scope


def enclosed(goal: Term, scope: Scope) -> Theorem | None:
    return enclosed_under(goal, list(map(assume, bounds_in(scope))), (64, 16))


def converges(total: Term, scope: Scope) -> Theorem | None:
    posed = make("wellposed", total)
    if theorem := scope.known(posed) or _as_before(total, scope) or _by_continuity(total, scope):
        return theorem
    if value := evaluate_plainly(total, scope):
        return value.posed
    if total.free:  # enclosures are slow over the ranges of parameters
        theorem = _by_tails(total, scope) or _by_comparison(total, scope) or enclosed(posed, scope)
    else:
        theorem = enclosed(posed, scope) or _by_tails(total, scope) or _by_comparison(total, scope)
    if theorem is None and (value := evaluate(total, scope)):
        return value.posed
    if theorem:
        scope.search.proved.setdefault(posed, []).append(theorem)
        scope.search.derived.setdefault(converges, []).append(theorem)
    return theorem


def _as_before(total: Term, scope: Scope) -> Theorem | None:
    """From the same total with another name for one parameter, as a trend or a derivative has it."""
    posed = make("wellposed", total)
    for earlier in scope.search.derived.get(converges, ()):
        old, new = earlier.conclusion.free - total.free, variables_of(total)
        for x, y in product(old, new) if len(old) == 1 else ():
            if x.kind == y.kind and normal(substitute(earlier.conclusion, {x: y})) is normal(posed):
                given = conjunction(*sorted(earlier.hypotheses, key=repr))
                law = instantiate(supposing(given, earlier), ((x, y),))
                if met := scope.see(law.conclusion.args[0]):
                    return as_stated(modus_ponens(law, met), posed)
    return None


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
