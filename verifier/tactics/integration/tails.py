"""Convergence by comparison with a power near each end of the range."""

from contextlib import suppress

from verifier.kernel.approach import eventually
from verifier.kernel.logical.deduction import assume, generalise, instantiate
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.integrals import at_end, continuous_integrand, dominated, split_integral
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, ONE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.finding import Finder
from verifier.tactics.asymptotics.tail import Stuck
from verifier.tactics.integration.closed_forms import evaluate_plainly
from verifier.tactics.integration.fundamental import reaches
from verifier.tactics.integration.inferences import Inside, applied
from verifier.tactics.integration.shapes import raised
from verifier.tactics.steps import follows, for_any, specialised, supposing
from verifier.tactics.symbolic.proof_state import Scope


def by_tails(integral: Term, scope: Scope) -> Theorem | None:
    """For a body that is continuous inside a range that runs upwards."""
    inside, (t, f, low, high) = Inside.of(integral, scope), integral.args
    hard = [not reaches(inside, inside.body, end, scope) for end in (low, high)]
    if not all(hard):
        return (
            _near_one_end(inside, hard[1], scope)
            if any(hard)
            else applied(continuous_integrand(integral), scope)
        )
    middle = inside.middle
    additive = applied(split_integral(integral, middle), scope)
    left = additive and _near_one_end(Inside.of(make("integral", t, f, low, middle), scope), False, scope)
    right = left and _near_one_end(Inside.of(make("integral", t, f, middle, high), scope), True, scope)
    return additive and left and right and follows(make("wellposed", integral), additive, left, right)


def _majorant(inside: Inside, upper: bool, scope: Scope) -> Term:
    """A power that lies halfway between the body's leading one and the last that diverges."""
    x, end = inside.x, inside.total.args[3 if upper else 2]
    if end.sort == LIMIT:
        distance, power = x if upper else -x, -3 * ONE
    else:
        distance, power = normal(end - x if upper else x - end), ZERO
    with suppress(Stuck):
        lead = inside.reader.factored(
            Finder(scope).leading_term(at_end(inside.total, upper, x, inside.body, ZERO))
        )
        found = lead.powers.get(distance) or lead.powers.get(normal(-distance), ZERO)
        power = found if lead.growth is ZERO else power
    return raised(distance, (power - 1) / 2)


def _near_one_end(inside: Inside, upper: bool, scope: Scope) -> Theorem | None:
    """From some place on the body is under the majorant, and up to a point c past it, continuous."""
    integral, x, f = inside.total, inside.x, inside.body
    (other, end), bound = (
        integral.args[2:] if upper else integral.args[:1:-1],
        _majorant(inside, upper, scope),
    )
    if (under := scope.prove(eventually(at_end(integral, upper, x, f, ZERO), abs(f) <= bound))) is None:
        return None
    meaning = unfold(under.conclusion)
    b = fresh(var("b"), [integral, x, *scope.formulas])
    c, there = fresh(var("c"), [integral, x, b, *scope.formulas]), body_at(meaning.conclusion.args[1], b)
    out = 1 if upper else -1
    if end.sort == LIMIT:
        place, past = out * (abs(other) + b), conjunction(out * c > out * other, out * c > 0)
        near = out * c >= b
    else:
        place, past = (
            end - out * make("min", b, out * (end - other)) / 2,
            (out * c > out * other) & (out * c < out * end),
        )
        near = out * (end - c) <= b
    body, tail, larger = (
        make("integral", x, g, *ends[::out])
        for g, ends in ((f, (other, c)), (f, (c, end)), (bound, (c, end)))
    )
    there_scope = scope.given(past)
    value = evaluate_plainly(larger, there_scope)
    continuous = value and applied(continuous_integrand(body), there_scope)
    if value is None or continuous is None:
        return None
    rule, (positive, every) = dominated(tail, larger), there.args
    pointwise = for_any(
        rule.conclusion.args[0].args[1],
        [x, b, c, *scope.formulas],
        lambda goal: follows(goal, specialised(assume(every), _variable_of(goal, rule)), assume(near & past)),
    )
    posed = make("wellposed", integral)
    steps = [rule, pointwise, value.posed, continuous, split_integral(integral, c), assume(near & past)]
    general = supposing(near & past, follows(posed, *filter(None, steps)))
    ordered = [] if end.sort == LIMIT else [scope.prove(out * other < out * end)]
    placed = follows(posed, instantiate(general, ((c, place),)), assume(positive), *filter(None, ordered))
    nowhere = generalise(b, follows(~there, supposing(there, placed), assume(~posed)))
    return follows(posed, supposing(~posed, nowhere), meaning, under)


def _variable_of(goal: Term, rule: Theorem) -> Term:
    (t,) = goal.free - rule.conclusion.free
    return t
