"""The tactics that work on numbers, boxes and definitions, as methods."""

from verifier.kernel.certificate import Point
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.watchdog import watched
from verifier.tactics.boxes import by_boxes
from verifier.tactics.constants import Constants
from verifier.tactics.inspection import size
from verifier.tactics.steps import follows
from verifier.tactics.symbolic.proof_state import Scope

MAX_UNROLLED_SIZE = 3000
_SHARE_OF_A_SUBGOAL = 0.3


def by_samples(goal: Term, scope: Scope) -> None:
    """Proves nothing, but spares the later methods a goal that fails at a sample."""
    if scope.refutes(goal):
        scope.note_false(goal)


def by_enclosure(goal: Term, scope: Scope) -> Theorem | None:
    return Constants(scope.search.budget, scope.search.afresh).prove(goal)


def by_subdivision(goal: Term, scope: Scope) -> Theorem | None:
    search, formulas = scope.search, scope.bearing_on(goal)
    key = ("boxes", goal, frozenset(formulas))
    if key in search.hopeless or key in search.failed:
        return None
    seconds = search.effort.boxes_seconds * (_SHARE_OF_A_SUBGOAL if scope.derivatives else 1)
    budget = search.budget.share(0.7).at_most(seconds)
    leads: list[Point] = []
    facts = [assume(formula) for formula in formulas]
    theorem = watched(lambda budget: by_boxes(goal, facts, budget, leads, not search.routine), budget)
    if theorem is None:
        search.leads += leads
        if leads and leads[0]:
            search.stuck[goal] = leads[0]
        search.limited |= budget.spent
        (search.failed if budget.spent else search.hopeless).add(key)
    return theorem


def by_unrolling(goal: Term, scope: Scope) -> Theorem | None:
    """Opens definitions, and writes out sums of known length."""
    opened = unrolled(goal)
    changed = [formula for formula in scope.bearing_on(goal) if unrolled(formula) is not formula]
    if (opened is goal and not changed) or size(opened) > MAX_UNROLLED_SIZE:
        return None
    lemmas = [follows(unrolled(formula), unroll(formula), assume(formula)) for formula in changed]
    theorem = scope.prove_from(lemmas, opened, scope.without(*changed).formulas)
    return theorem and follows(goal, theorem, unroll(goal))
