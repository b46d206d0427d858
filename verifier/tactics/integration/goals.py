"""Goals with integrals or infinite series: by their closed forms, or by comparing them."""

from collections.abc import Iterator
from itertools import permutations

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.integrals import compare_totals
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in
from verifier.tactics.integration.approaches import under_approach
from verifier.tactics.integration.closed_forms import evaluate, evaluate_plainly
from verifier.tactics.integration.comparands import Comparands
from verifier.tactics.integration.convergence import converges, diverges, enclosed, with_primitives
from verifier.tactics.integration.fundamental import bounds_in
from verifier.tactics.integration.inferences import Evaluator, Value, applied, shown, totals_in
from verifier.tactics.integration.orders import reordered
from verifier.tactics.integration.substitution import as_multiple
from verifier.tactics.relations import ORDERS
from verifier.tactics.steps import cut, eq, follows, rewritten
from verifier.tactics.symbolic.generalisation import by_hiding_implicit_terms
from verifier.tactics.symbolic.proof_state import Scope

_ELEMENTARY = ("exp", "log", "pow", "sin", "cos", "tan", "atan")


def by_integration(goal: Term, scope: Scope) -> Theorem | None:
    if goal.op == "not" and goal.args[0].op == "wellposed":
        return diverges(goal.args[0].args[0], scope)
    if not (totals := totals_in(goal)):
        return under_approach(goal, scope)
    if goal.op == "wellposed":
        value = reordered(totals[0], scope)
        theorem = value.posed if value else converges(totals[0], scope)
    else:
        theorem = (
            _by_closed_forms(goal, scope, evaluate_plainly if goal.op == "eq" else _elementary)
            or (enclosed(goal, scope) if goal.op != "eq" else None)
            or _by_substitution(goal, totals, scope)
            or (_by_comparison(goal, totals, scope) if goal.op in ORDERS else None)
            or _by_closed_forms(goal, scope, evaluate)
            or (_by_comparison(goal, totals, scope) if goal.op not in ORDERS else None)
        )
    scope.search.limited |= theorem is None and scope.search.effort.level < 2
    return theorem


def _elementary(total: Term, scope: Scope) -> Value | None:
    """A bound on a special function is seldom easier than one on the integral that defines it."""
    value = evaluate_plainly(total, scope)
    return value if value and all(part.op in _ELEMENTARY for part in functions_in(value.term)) else None


def _by_closed_forms(goal: Term, scope: Scope, evaluator: Evaluator) -> Theorem | None:
    steps, rest = [], goal
    for total in totals_in(goal):
        if value := evaluator(total, scope):
            steps.append(rewritten(rest, value.equation))
            rest = steps[-1].conclusion.args[1]
    theorem = shown(rest, scope) if steps else None
    return theorem and follows(goal, scope.noted(theorem), *steps)


def _by_substitution(goal: Term, totals: list[Term], scope: Scope) -> Theorem | None:
    """One integral is a multiple of another."""
    for first, second in permutations([total for total in totals if total.op == "integral"][:4], 2):
        posed = converges(second, scope)
        if posed and (value := as_multiple(first, Value(posed, compute(eq(second, second))), scope)):
            step = rewritten(goal, value.equation)
            theorem = shown(step.conclusion.args[1], scope)
            return theorem and scope.noted(follows(goal, theorem, step), 1)
    return None


def _by_comparison(goal: Term, totals: list[Term], scope: Scope) -> Theorem | None:
    lemmas: list[Theorem] = []
    for more in _comparisons(goal, totals, scope):
        lemmas += more
        if theorem := _from_lemmas(goal, lemmas, scope):
            return theorem
    return None


def _from_lemmas(goal: Term, lemmas: list[Theorem], scope: Scope) -> Theorem | None:
    """With the totals taken for unknown numbers."""
    relations = [lemma for lemma in lemmas if lemma.conclusion.op != "wellposed"]
    theorem = by_hiding_implicit_terms(goal, scope.given(*(lemma.conclusion for lemma in relations)))
    return theorem and cut(theorem, relations)


def _comparisons(goal: Term, totals: list[Term], scope: Scope) -> Iterator[list[Theorem]]:
    def closed_form(total: Term) -> Term | None:
        value = evaluate_plainly(total, scope)
        return value and value.term

    for position, total in enumerate(totals):
        if (posed := converges(total, scope)) is None:
            continue
        for other in totals[:position]:
            if other.op == total.op and other.args[2:] == total.args[2:] and (too := converges(other, scope)):
                for pair in ((total, other), (other, total)):
                    yield from _ordered(goal, pair, [posed, too], scope)
        comparands = Comparands(total, conjunction(*bounds_in(scope)), scope.search.budget, goal)
        for other, known, above in comparands.bounding(goal, closed_form) if goal.op != "eq" else ():
            value = with_primitives(other, known, scope)
            if value and not comparands.is_too_weak(goal, value.term):
                yield from _ordered(goal, (total, other) if above else (other, total), [posed, *value], scope)


def _ordered(
    goal: Term, pair: tuple[Term, Term], known: list[Theorem], scope: Scope
) -> Iterator[list[Theorem]]:
    if weak := applied(compare_totals(*pair, False), scope, *known):
        strict = None if goal.op in ("le", "ge", "eq") else compare_totals(*pair, True)
        yield [*known, (strict and applied(strict, scope, *known)) or weak]
