"""Goals with means in them: by their values, or by averaging the same function on both sides."""

from verifier.kernel.expectation import Draws, event_of, expectation, parts, posed
from verifier.kernel.logical.definitions import unfold, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ONE, RELATIONS, ZERO, Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import shown, totals_in
from verifier.tactics.probability.binders import binders_in, evaluated, of_total, on_the_way
from verifier.tactics.probability.events import plainly
from verifier.tactics.probability.expansions import gammas_as_sums
from verifier.tactics.probability.iteration import Iteration, plainly_converges
from verifier.tactics.probability.means import converges, in_sums, mean_of, means_in, otherwise, roughly
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, itself, total_of
from verifier.tactics.probability.ranges import positive, termwise
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import collected
from verifier.tactics.steps import cut, eq, follows, open_subterms, rewriting, rewritten_by
from verifier.tactics.symbolic.labels import labelled
from verifier.tactics.symbolic.proof_state import Scope, routinely


def has_mean(goal: Term) -> bool:
    inside = goal.args if goal.op == "wellposed" else open_subterms(goal)
    return any(part.op in ("expect", "pr") for part in inside)


def has_bound_mean(goal: Term) -> bool:
    return bool(binders_in(goal))


def by_averaging(goal: Term, scope: Scope) -> Theorem | None:
    if binders := binders_in(goal):
        return _inside(binders[0], goal, scope)
    if goal.op == "wellposed":
        return converges(goal.args[0], scope)
    if released := [p for p in open_subterms(goal) if p.op == "pr" and p.args[2].op in ("law", "iid")]:
        return _using([unfold(part) for part in released], goal, scope)
    if goal.op == "eq" and (theorem := _by_support(goal, scope) or _by_same_function(goal, scope)):
        return theorem
    firsts: list[Evaluator] = [roughly, otherwise] if totals_in(goal) else [in_sums] if _has_sum(goal) else []
    for evaluate in [*firsts, mean_of]:
        values = filter(None, (evaluate(mean, scope) for mean in means_in(goal)))
        if theorem := _using([value.equation for value in values], goal, scope):
            return theorem
    return None


def _has_sum(goal: Term) -> bool:
    return any(map(is_finite_total, open_subterms(goal)))


def _using(equations: list[Theorem], goal: Term, scope: Scope) -> Theorem | None:
    steps, rest = rewriting(goal, equations)
    if rest is goal:
        return None
    theorem = scope.prove(rest) if has_mean(rest) else _without_means(rest, scope)
    return theorem and follows(goal, theorem, *steps)


def _without_means(goal: Term, scope: Scope) -> Theorem | None:
    """A gamma is written as a sum if the goal has one, and two products are compared factor by factor."""
    equations = gammas_as_sums(goal, scope) if _has_sum(goal) else []
    products = [part for part in open_subterms(goal) if part.op == "product"]
    if len(products) == 2 and products[0].args[2:] == products[1].args[2:]:
        first, second = products

        def alike(factor: Term, k: Term, inside: Scope) -> Theorem | None:
            return _with_signs(eq(factor, body_at(second, k)), inside)

        equations += filter(None, [termwise(first, scope, alike)])
    steps, rest = rewriting(goal, equations)
    theorem = shown(rest, scope)
    return theorem and (follows(goal, theorem, *steps) if steps else theorem)


def _with_signs(goal: Term, scope: Scope) -> Theorem | None:
    totals = [t for t in subterms(goal) if t.op == "sum" and t.free <= goal.free and t.args[1].op == "call"]
    signs = list(filter(None, (positive(total, scope) for total in totals)))
    theorem = _without_means(goal, scope.given(*(sign.conclusion for sign in signs)))
    return theorem and cut(theorem, signs)


def _by_support(goal: Term, scope: Scope) -> Theorem | None:
    """An event is sure if it holds on the whole support, as most conditions for having a value do."""
    chance, value = goal.args
    if value is not ONE or (event := event_of(chance)) is None or unrolled(event) is not event:
        return None
    outcomes = Outcomes.of(chance, scope)
    if any(x in formula.free for x in outcomes.draws for formula in scope.formulas) or outcomes.scope.refutes(
        event
    ):
        return None
    with routinely(scope):
        sure = plainly(event, outcomes.scope) if event.op in RELATIONS else outcomes.scope.prove(event)
    found = sure and outcomes.linear(ONE, [], sure)
    return found and found.equation


def _inside(binder: Term, goal: Term, scope: Scope) -> Theorem | None:
    if is_finite_total(binder):
        equation = termwise(binder, scope, lambda term, k, inside: evaluated(term, inside))
        return equation and _using([equation], goal, scope)
    if binder.op in ("integral", "sum"):
        value = of_total(binder, scope)
        return value and (value.posed if goal.op == "wellposed" else _using([value.equation], goal, scope))
    for evaluate in (roughly, mean_of):  # a limit or a derivative can pass inside an integral that is left
        step = on_the_way(goal, binder, scope, evaluate)
        if step and (theorem := scope.prove(step.conclusion.args[1])):
            return follows(goal, theorem, step)
    return None


def _by_same_function(goal: Term, scope: Scope) -> Theorem | None:
    """An equation that is linear in its means, which are reduced to the draws that they all share."""
    terms = collected(goal.args[0] - goal.args[1], lambda atom: atom.op == "expect")
    constant, means = terms.pop((), ZERO), {normal(mean): mean for mean in means_in(goal)}
    if len(terms) < 2 or any(len(monomial) > 1 or monomial[0][1] > 1 for monomial in terms):
        return None
    weights = {means[monomial[0][0]]: weight for monomial, weight in terms.items() if monomial[0][0] in means}
    draws = [parts(mean)[1] for mean in weights]
    shared = {x: law for x, law in draws[0].items() if all(other.get(x) is law for other in draws)}
    taken = {x for formula in (goal, *scope.formulas) for x in formula.free}
    if not shared or any(x in taken for each in draws for x in each):
        return None
    values = {mean: value for mean in weights if (value := _over(shared, mean, scope))}
    if len(values) < len(terms):
        return None
    zero = Outcomes.of(expectation(ZERO, shared), scope)
    gap = total_of([constant, *(weights[mean] * parts(value.term)[0] for mean, value in values.items())])
    if (pointwise := shown(make("eq", gap, 0), zero.scope)) is None:
        return None
    summands = [
        (weights[m], itself(scope.known(posed(v.term)) or v.posed, v.term)) for m, v in values.items()
    ]
    combined, nothing = zero.linear(constant, summands, pointwise), zero.linear(ZERO, [])
    if combined is None or nothing is None:
        return None
    sides = rewritten_by(goal.args[0] - goal.args[1], [value.equation for value in values.values()])
    return labelled(follows(goal, sides, combined.equation, nothing.equation), Step.SAME.value)


def _over(shared: Draws, mean: Term, scope: Scope) -> Value | None:
    """The mean, as one over the shared draws."""
    outcomes = Outcomes.of(mean, scope)
    if (exists := plainly_converges(outcomes) or converges(mean, scope)) is None:
        return None
    if len(outcomes.draws) == len(shared):
        return itself(exists, mean)
    iteration = Iteration(outcomes, tuple(x for x in outcomes.draws if x not in shared))
    inside = mean_of(iteration.outside.body, iteration.outside.scope)
    return inside and iteration.remaining(inside, exists)
