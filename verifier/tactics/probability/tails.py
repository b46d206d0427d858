"""The mean of a monotone function of a positive quantity, as an integral of that quantity's tail."""

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.expectations import expectation_of_total
from verifier.kernel.logical.integrals import scale_total
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import EXTREMA, ONE, OO, REAL, ZERO, Term, make, measurable, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.integration import Value
from verifier.tactics.integration.equality import equal
from verifier.tactics.integration.fundamental import from_primitive
from verifier.tactics.integration.inferences import Inside
from verifier.tactics.probability.bounds import sign_of
from verifier.tactics.probability.events import plainly
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, everywhere, inferred
from verifier.tactics.probability.pieces import has_branches
from verifier.tactics.probability.totals import windowed
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import tidy
from verifier.tactics.steps import (
    at,
    eq,
    identity,
    implies,
    open_subterms,
    replace,
    supposing,
    transitive,
)
from verifier.tactics.symbolic.proof_state import Scope

_A, _B = var("a"), var("b")


def by_tail(outcomes: Outcomes, again: Evaluator, evaluate: Evaluator) -> Value | None:
    """E[g(T)] is g(0) plus the integral of g'(t) Pr(T > t). `evaluate` seeks its closed form."""
    body, scope = outcomes.body, outcomes.outer
    z = fresh(var("z"), [body, outcomes.term, *scope.formulas])
    parts = (part for part in open_subterms(body) if part.sort == REAL and outcomes.is_random(part))
    quantity = next(part for part in parts if not outcomes.is_random(replace(body, {part: z})))
    g, t = replace(body, {quantity: z}), fresh(var("t"), [body, z, outcomes.term, *scope.formulas])
    if (
        (g is z and quantity.op not in EXTREMA)
        or not is_explicit(g)
        or has_branches(g, z)
        or not measurable(outcomes.term)
    ):
        return None
    try:
        slope, start = tidy(substitute(derivative(g, z), {z: t})), substitute(g, {z: ZERO})
    except RuleError:
        return None
    inside = Inside(make("integral", t, slope, 0, OO), t, slope, scope.given(ZERO < t))
    if not scope.samples(start).finite(start) or not (sign := sign_of(slope, inside.scope)):
        return None
    indicator = make("ite", t < quantity, 1, 0)
    tail = (positive := plainly(quantity > 0, outcomes.scope)) and again(
        outcomes.mean(indicator), inside.scope
    )
    value = tail and is_explicit(tail.term) and evaluate(inside.over(slope * tail.term), scope)
    if not (positive and tail and value) or (layers := _layers(g, z, start, inside, scope)) is None:
        return None
    whole = outcomes.about(inside.over(slope * indicator))
    rule = expectation_of_total(whole.term)
    facts, signed = list[Theorem](), plainly(sign * slope >= 0, inside.scope)
    size = identity(implies((sign * _A >= 0) & (_B >= 0), eq(abs(_A * _B), sign * _A * _B)))
    within, pointwise = Outcomes.of(tail.total, inside.scope), [at(size, a=slope, b=indicator), signed]
    for factor, each in ((ONE, slope * indicator), (sign * ONE, abs(slope * indicator))):
        mean = within.about(each).linear(ZERO, [(factor * slope, tail)], *filter(None, pointwise))
        if mean is None:
            return None
        facts += everywhere(scale_total(inside.over(mean.total), factor, value.total), inside, mean.equation)
        facts += everywhere(rule, inside, mean.posed) if each.op != "abs" else []
    averaged = inferred(whole.term, value.term, *facts, *value)
    result = outcomes.linear(start, [(ONE, averaged)], at(layers, **{z.name: quantity}), positive)
    return result and Step.TAIL.of(result, scope, quantity=quantity)


def _layers(g: Term, z: Term, start: Term, inside: Inside, scope: Scope) -> Theorem | None:
    """For z > 0, g(z) - g(0) is the integral of g' where the variable is below z."""
    t, positive = inside.x, scope.given(z > 0)
    part = Inside.of(make("integral", t, inside.body, 0, z), positive)
    value = from_primitive(part, substitute(g, {z: part.x}), positive)
    value = value and windowed(inside.over(inside.body * make("ite", t < z, 1, 0)), value, positive)
    same = value and equal(value.term, g - start, positive)
    return value and same and supposing(z > 0, transitive(value.equation, same))
