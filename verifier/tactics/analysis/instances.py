"""Uses hypotheses that have quantifiers."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, islice, permutations

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, REAL, TRUE, ZERO, Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.quantifiers import obtaining, seems_false
from verifier.tactics.relations import ORDERS, negated
from verifier.tactics.steps import (
    congruent,
    deduced,
    follows,
    open_subterms,
    specialised,
    variables_of,
)
from verifier.tactics.symbolic.proof_state import Scope

MAX_INSTANCES, MAX_POINTS = 24, 5
_SECONDS = 1.0  # for one linear problem


def by_obtaining(goal: Term, scope: Scope) -> Theorem | None:
    """Names the point that a hypothesis says there is, and moves a negation inside a quantifier."""
    for formula in scope.bearing_on(goal):
        rest = scope.without(formula).formulas
        if formula.op == "exists":
            return obtaining(assume(formula), [goal, *scope.formulas], partial(_with, goal, scope, rest))
        if formula.op == "not" and formula.args[0].op in ("forall", "exists"):
            return scope.prove_from([follows(negated(formula.args[0]), assume(formula))], goal, rest)
    return None


def _with(goal: Term, scope: Scope, rest: Sequence[Term], _: Term, found: Theorem) -> Theorem | None:
    return scope.prove_from([found], goal, rest)


def by_instances(goal: Term, scope: Scope) -> Theorem | None:
    """Applies each "for all" at the points that the goal and the other hypotheses mention."""
    formulas = scope.bearing_on(goal)
    plain = [formula for formula in formulas if formula.op != "forall"]
    universals = [formula for formula in formulas if formula.op == "forall"]
    instances = [theorem for formula in universals for theorem in _instances(formula, goal, plain)]
    if not instances:
        return None
    calls = [part for part in open_subterms(goal, *plain) if part.op == "call"][: 2 * MAX_POINTS]
    known = [law for a, b in combinations(calls, 2) if a.args[0] is b.args[0] for law in congruent(a, b)]
    known += map(assume, plain)
    if theorem := deduced(goal, [*known, *instances], "linear", _SECONDS):
        return theorem
    lemmas = [lemma for instance in instances if (lemma := _applied(instance, known, scope.only(plain)))]
    return scope.prove_from(lemmas, goal, plain) if lemmas else None


def _applied(instance: Theorem, known: Sequence[Theorem], scope: Scope) -> Theorem | None:
    if instance.conclusion.op != "implies":
        return instance
    guard, conclusion = instance.conclusion.args
    if seems_false(guard, scope):
        return None
    if theorem := deduced(conclusion, [instance, *known], "linear", _SECONDS):
        return theorem
    met = scope.prove(guard) or scope.prove(_weakly(guard))
    return met and deduced(conclusion, [instance, met, *known], "linear", _SECONDS)


def _weakly(guard: Term) -> Term:
    """The guard, with its last inequality allowed to be an equation: that orders the points of a trend."""
    *others, last = guard.args if guard.op == "and" else (guard,)
    return reduce(Term.__and__, [*others, make("le", *last.args)]) if last.op == "lt" else guard


def _instances(universal: Term, goal: Term, plain: Sequence[Term]) -> Iterator[Theorem]:
    names, body = [], universal
    while body.op == "forall":
        names.append(body.args[0])
        body = body.args[1]
    if any(name.sort != REAL for name in names):
        return
    points = [p for p in _points(names, body, goal, plain) if p.integer or not any(x.integer for x in names)]
    points = list({normal(point): point for point in points}.values())[:MAX_POINTS]
    for values in islice(permutations(points, len(names)), MAX_INSTANCES):
        theorem = reduce(specialised, values, assume(universal))
        if normal(theorem.conclusion) is not TRUE:
            yield theorem


def _places(terms: Sequence[Term]) -> Iterator[tuple[Term | None, Term]]:
    """Each arbitrary function with an argument of it, and each point at which a limit is taken."""
    for term in terms:
        if term.op == "call" and term.args[0].op == "var":
            yield term.args[0], term.args[1]
        elif term.op in ("derivative", "tends", "eventually") and term.args[2].sort == REAL:
            yield None, term.args[2]


def _points(names: Sequence[Term], body: Term, goal: Term, plain: Sequence[Term]) -> list[Term]:
    patterns = [(f, place, x) for f, place in _places(subterms(body)) for x in names if x in place.free]
    mentioned = list(_places(open_subterms(goal, *plain)))
    points = [
        point if place is x else normal(point - (place - x))
        for f, place, x in patterns
        for g, point in mentioned
        if f is g and x not in normal(place - x).free
    ]
    points += [v for v in variables_of(goal) if v.sort == REAL and v not in body.free and not points]
    if not patterns and not names[0].integer:  # a formula says something at any point
        guard = body.args[0] if body.op == "implies" else TRUE
        sides = [side for part in open_subterms(guard) if part.op in ORDERS for side in part.args]
        start = next((side for side in sides if side.free.isdisjoint(names)), ZERO)
        points += [start + step for step in (ONE, ONE / 2, 2 * ONE, ZERO, -ONE)]
    return points
