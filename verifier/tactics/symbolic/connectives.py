"""Takes a goal apart by its logic, and splits into cases."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

from verifier.kernel.definedness import defined
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import FALSE, RELATIONS, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in, is_explicit, size
from verifier.tactics.relations import negated
from verifier.tactics.steps import (
    as_stated,
    at,
    conjuncts,
    each_part,
    follows,
    for_any,
    identity,
    implies,
    supposing,
)
from verifier.tactics.symbolic.proof_state import Attempt, Scope, routinely

CASE = "Where {condition}:"
_A, _B = var("a"), var("b")


def by_introduction(goal: Term, scope: Scope) -> Theorem | None:
    """For a conjunction, an implication or a "for all". Nothing is lost, so no other method need be tried."""
    return _taken_apart(goal, scope, lambda part, inner: inner.prove(part))


def introduced(goal: Term, scope: Scope, prove: Attempt) -> Theorem | None:
    """The same, for a method that proves the parts in its own way."""
    if goal.op not in ("and", "implies", "forall"):
        return prove(goal, scope)
    return _taken_apart(goal, scope, partial(introduced, prove=prove))


def _taken_apart(goal: Term, scope: Scope, prove: Attempt) -> Theorem | None:
    if goal.op == "and":
        needs = (need for part in goal.args if part.op in RELATIONS for need in conjuncts(defined(part)))
        conditions = set(map(normal, filter(is_explicit, needs)))

        def one(part: Term) -> Theorem | None:
            with routinely(scope) if normal(part) in conditions else nullcontext():
                return prove(part, scope)

        theorem = each_part(goal, one)
        return theorem and as_stated(theorem, goal)  # a substitution can make two parts alike
    if goal.op == "implies":
        theorem = prove(goal.args[1], scope.given(goal.args[0]))
        return theorem and supposing(goal.args[0], theorem)
    return for_any(goal, scope.formulas, lambda body: prove(body, scope))


def by_logic(goal: Term, scope: Scope) -> Theorem | None:
    """Reduces a goal that is not an inequality to some that are."""
    for route in _routes(goal, scope):
        if (theorem := scope.prove(route)) is None:
            continue
        if goal.op == "ne":
            law = identity(implies(make(route.op, _A, _B), make("ne", _A, _B)))
            return modus_ponens(at(law, a=goal.args[0], b=goal.args[1]), theorem)
        return follows(goal, theorem)
    return None


def _routes(goal: Term, scope: Scope) -> list[Term]:
    op, args = goal.op, goal.args
    if op == "eq":
        return [(args[0] <= args[1]) & (args[0] >= args[1])]
    if op == "ne":
        return [args[0] > args[1], args[0] < args[1]]
    if op == "iff":
        return [implies(*args) & implies(*args[::-1])]
    if op == "not" and args[0].op == "and" and not is_explicit(goal):  # the last part is what is disputed
        return [implies(conjunction(*args[0].args[:-1]), negated(args[0].args[-1])), negated(args[0])]
    if op == "not":
        return [] if negated(args[0]) is goal else [negated(args[0])]
    if op == "or":
        alone = [part for part in args if not scope.refutes(part)]
        hardest = sorted(args, key=size, reverse=True)[:2]
        return alone + [implies(conjunction(*(negated(a) for a in args if a is not b)), b) for b in hardest]
    return []


def by_cases(goal: Term, scope: Scope, conditions: Sequence[Term], *why: Theorem) -> Theorem | None:
    """The goal under each condition. They must cover every case, by linear arithmetic from `why`."""
    if not why and any(condition in scope.formulas for condition in conditions):
        return None  # this split has been made
    cases = []
    for condition in conditions:
        if (theorem := scope.given(condition).prove(goal)) is None:
            return None
        cases.append(supposing(condition, scope.told(theorem, CASE, condition=condition)))
    return follows(goal, *cases, *why)


def by_splitting_hypothesis(goal: Term, scope: Scope) -> Theorem | None:
    """Takes the first hypothesis that is not a plain relation apart."""
    for formula in scope.bearing_on(goal):
        if formula.op == "not" and negated(formula.args[0]) is not formula:
            options = [negated(formula.args[0])]
        elif formula.op in ("or", "implies"):
            first, *others = formula.args
            options = [first if formula.op == "or" else negated(first), *others]
        else:
            continue
        return by_cases(goal, scope.without(formula), options, assume(formula))
    return None


def by_contradiction(goal: Term, scope: Scope) -> Theorem | None:
    """Disproves one hypothesis from the others and the goal's negation.

    It serves where the hard part of a statement is a hypothesis, and for showing that there are no points.
    """
    denial = () if goal is FALSE else conjuncts(negated(goal))
    hard = [f for f in scope.bearing_on(goal) if f.op in RELATIONS and (goal is FALSE or functions_in(f))]
    for formula in sorted(hard, key=size, reverse=True)[: 1 + scope.search.effort.choices]:
        if normal(formula).op == "eq":
            continue
        others = scope.without(formula).given(*denial)
        if others.samples(formula).size and (theorem := others.prove(negated(formula))):
            return follows(goal, supposing(conjunction(*denial), theorem), assume(formula))
    return None
