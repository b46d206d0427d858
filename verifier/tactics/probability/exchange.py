"""An integral or a series of weighted means, whose body lies between 0 and 1, as the mean of one."""

from verifier.kernel.expectation import expectation, parts
from verifier.kernel.logical.expectations import compare_expectations, expectation_of_total
from verifier.kernel.logical.integrals import dominated, scale_total
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, ZERO, Term, conjunction, in_range, make, measurable, var
from verifier.kernel.theorem import Theorem
from verifier.tactics import integration
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import Inside
from verifier.tactics.probability.events import plainly
from verifier.tactics.probability.means import converges, means_in
from verifier.tactics.probability.outcomes import Outcomes, everywhere, itself
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import coefficients
from verifier.tactics.steps import (
    at,
    each,
    eq,
    follows,
    identity,
    implies,
    parts_of,
    replace,
)
from verifier.tactics.symbolic.proof_state import Scope

_W, _F = var("w"), var("f")
_SIGNS = conjunction(_W >= 0, _F >= 0, _F <= 1)


def _weighted(weight: Term, factor: Term, *signs: Theorem) -> Theorem:
    law = identity(implies(_SIGNS, (0 <= _W * _F) & (_W * _F <= _W)))
    law = at(law, w=weight, f=factor)
    return follows(law.conclusion.args[1], law, *signs)


def exchanged(total: Term, scope: Scope) -> Value | None:
    inside = Inside.of(total, scope)
    mean, *others = means_in(inside.body) or [ZERO]
    if (
        others
        or mean is ZERO
        or coefficients(inside.body, normal(mean)).keys() != {1}
        or not measurable(total)
    ):
        return None
    (f, draws), weight = parts(mean), replace(inside.body, {mean: ONE})
    taken = {x for formula in (total, *inside.scope.formulas) for x in formula.free}
    if (
        taken & draws.keys()
        or any(inside.x in law.free for law in draws.values())
        or in_range(total, inside.x).op == "or"
    ):
        return None
    outcomes = Outcomes.of(mean, inside.scope)
    signs = each([f >= 0, f <= 1], lambda goal: plainly(goal, outcomes.scope))
    positive = signs and plainly(weight >= 0, inside.scope)
    exists = positive and converges(mean, inside.scope)
    finite = exists and integration.converges(inside.over(weight), scope)
    if not (signs and positive and exists and finite):
        return None
    small, known = _weighted(weight, f, positive, *signs), [(weight, itself(exists, mean))]
    inner = [outcomes.about(body).linear(ZERO, known, small) for body in (weight * f, abs(weight * f))]
    zero, one = (outcomes.about(end).linear(end, []) for end in (ZERO, ONE))
    if not (inner[0] and inner[1] and zero and one):
        return None
    rules = compare_expectations(zero.total, mean), compare_expectations(mean, one.total)
    between = [outcomes.applied(rule, [exists, zero.posed, one.posed], signs) for rule in rules]
    bounded = _weighted(weight, mean, positive, zero.equation, one.equation, *filter(None, between))
    rule = expectation_of_total(whole := expectation(inside.over(weight * f), draws))
    facts = everywhere(dominated(total, inside.over(weight)), inside, bounded) + everywhere(
        rule, inside, *inner[0]
    )
    for value in filter(None, inner):
        facts += everywhere(scale_total(inside.over(value.total), ONE, total), inside, value.equation)
    theorem = follows(
        conjunction(make("wellposed", total), make("wellposed", whole), eq(total, whole)), finite, *facts
    )
    posed, of_mean, equation = parts_of(theorem)
    scope.search.proved.setdefault(of_mean.conclusion, []).append(of_mean)
    return Step.EXCHANGE.of(Value(posed, equation), scope)
