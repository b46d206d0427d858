"""Takes an integral apart: into summands, into a part that has a primitive and a rest, or into halves."""

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume, discharge, generalise
from verifier.kernel.logical.integrals import add_totals, converges_to, scale_total
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import ONE, OO, ZERO, Term, in_range, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.integration.antiderivatives import antiderivative, differentiated_away, has_slow_part
from verifier.tactics.integration.fundamental import from_primitive
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, scaled, split, summed, value_of
from verifier.tactics.integration.shapes import Shape, added, raised
from verifier.tactics.integration.termwise import inductively, opened, term_range, up_to
from verifier.tactics.steps import follows, rewritten
from verifier.tactics.symbolic.proof_state import Scope

MAX_SUMMANDS = 12


def by_summands(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    inside, parts = Inside.of(integral, scope), []
    shapes = inside.reader.shapes(inside.body)
    for shape in shapes if 1 < len(shapes) <= MAX_SUMMANDS else ():
        if (value := evaluate(inside.over(shape.term), scope)) is None:
            return None
        parts.append(value)
    return summed(integral, parts, scope) if parts else None


def by_halves(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    return split(integral, ZERO, scope, evaluate) if integral.args[2:] == (-OO, OO) else None


def parts(inside: Inside, u: Term, v: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """Integration by parts: u * v' is the slope of u * v, less u' * v."""
    rest = evaluate(inside.over(-derivative(u, inside.x) * v), scope)
    exact = rest and from_primitive(Inside.of(inside.over(derivative(u * v, inside.x)), scope), u * v, scope)
    return rest and exact and summed(inside.total, [exact, rest], scope)


def by_parts(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """Differentiates a log or a special function away, where that leaves a standard form."""
    inside = Inside.of(integral, scope)
    shapes = inside.reader.shapes(inside.body)
    for base in differentiated_away(shapes[0]) if len(shapes) == 1 else ():
        v = antiderivative(shapes[0].without(base).term, inside.reader, scope.search.budget)
        if (
            v
            and not has_slow_part(v, inside.x)
            and (value := parts(inside, raised(base, shapes[0].powers[base]), v, scope, evaluate))
        ):
            return value
    powers = {shape.powers.get(inside.x, ZERO) for shape in shapes}
    if (
        len(shapes) == 2 and len(powers) == 1 and (power := powers.pop()) is not -ONE
    ):  # as in x*(1 - exp(-1/x))
        u = added(shape.without(inside.x).term for shape in shapes)
        return parts(inside, u, raised(inside.x, power + 1) / (power + 1), scope, evaluate)
    return None


def by_terms(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """A factor that is a finite sum comes outside, by induction on its length."""
    inside = Inside.of(integral, scope)
    shape, *others = inside.reader.shapes(inside.body) or [Shape(ZERO, {})]
    total = next((b for b, power in shape.powers.items() if is_finite_sum(b) and power is ONE), None)
    if others or total is None or any(inside.x in end.free for end in total.args[2:]):
        return by_summands(integral, scope, evaluate) if others else None
    n, weight = fresh(total.args[0], [integral, inside.x, *scope.formulas]), shape.without(total).term
    last = evaluate(inside.over(weight * body_at(total, n)), scope.given(term_range(total, n)))
    if last is None or (zero := evaluate(inside.over(ZERO), scope)) is None:
        return None
    values = make("sum", n, last.term, *total.args[2:])
    whole, shorter = (inside.over(weight * up_to(total, end)) for end in (n, n - 1))
    claim = converges_to(whole, up_to(values, n))

    def unfolded(rule: Theorem, empty: bool) -> list[Theorem]:
        pointwise = rewritten(whole.args[1], opened(total, n, empty))
        everywhere = generalise(inside.x, discharge(in_range(whole, inside.x), pointwise))
        return [rule, everywhere, opened(values, n, empty)]

    before = assume(substitute(claim, {n: n - 1}))
    empty = follows(claim, *unfolded(scale_total(whole, ZERO, zero.total), True), zero.posed)
    step = follows(claim, *unfolded(add_totals(whole, shorter, last.total), False), before, *last)
    return scaled(integral, ONE, value_of(inductively(total, n, empty, step, scope)), scope)
