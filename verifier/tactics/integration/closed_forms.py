"""Finds the closed form of an integral or a series, by the first of several ways that works."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.integrals import reverse_integral
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, ZERO, Term, make, var
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.integration.exchanges import by_feynman, by_laplace, by_moments, exchanged, from_inside
from verifier.tactics.integration.exponents import by_exponent
from verifier.tactics.integration.fundamental import from_primitive
from verifier.tactics.integration.inferences import (
    Evaluator,
    Inside,
    Value,
    deduced_value,
    in_cases,
    renamed,
    reversed_,
    scaled,
    totals_in,
)
from verifier.tactics.integration.linearity import by_halves, by_parts, by_summands, by_terms
from verifier.tactics.integration.matching import look_up
from verifier.tactics.integration.pieces import at_zeros, by_hidden_kinks, by_pieces, by_signs
from verifier.tactics.integration.primitives import own_primitives, proposed_primitives
from verifier.tactics.integration.substitution import by_standard_form, by_symmetry
from verifier.tactics.relations import PIECEWISE
from verifier.tactics.steps import as_stated, eq, open_subterms
from verifier.tactics.symbolic.proof_state import Scope

Way = Callable[[Term, Scope, Evaluator], Value | None]


def evaluate(total: Term, scope: Scope) -> Value | None:
    """Theorems that an integral or a series converges, and that it equals a term with none in it."""
    return _first(total, scope, _EVERY)


def evaluate_plainly(total: Term, scope: Scope) -> Value | None:
    """The same, by the ways that cost little where they fail."""
    return _first(total, scope, _STANDARD)


def _first(total: Term, scope: Scope, ways: tuple[Way, ...]) -> Value | None:
    search, again = scope.search, partial(_first, ways=ways)
    for posed, equation in search.totals.get(total, ()):
        if (posed.hypotheses | equation.hypotheses).issubset(scope.formulas):
            return Value(posed, equation)
    key = (ways, total, scope.formulas)
    if key in search.failed:
        return None
    search.failed.add(key)
    preparation = _preparation(total, scope)
    for way in (preparation,) if preparation else ways if total.op == "integral" else _FOR_SERIES:
        if search.budget.spent:
            break
        with suppress(OverflowError, ZeroDivisionError):  # too large to read
            if value := way(total, scope, evaluate_plainly if way is look_up else again):
                search.totals.setdefault(total, []).append(value)
                search.proved.setdefault(value.posed.conclusion, []).append(value.posed)
                return value
    if search.budget.spent:  # it may be taken up again
        search.failed.discard(key)
    return None


def _preparation(total: Term, scope: Scope) -> Way | None:
    """The other ways need a body with no definition and no branch, over a range that runs upwards."""
    x, body, low, high = total.args
    if any(unrolled(part) is not part for part in total.args):
        return _by_opening
    if _fixed_parameter(total, scope):
        return _by_equation
    if totals_in(body):
        return _by_inner_totals
    if total.op == "sum":
        return None
    if any(is_finite_sum(part) and x in part.free for part in open_subterms(body)):
        return by_terms
    if LIMIT not in (low.sort, high.sort) and (scope.refutes(low < high) or not scope.prove(low < high)):
        return _by_direction
    return by_pieces if any(p.op in PIECEWISE and x in p.free for p in open_subterms(body)) else None


def _by_inner_totals(total: Term, scope: Scope, again: Evaluator) -> Value | None:
    return from_inside(total, scope, again) or exchanged(total, scope, again)


def _by_opening(total: Term, scope: Scope, again: Evaluator) -> Value | None:
    for position, end in enumerate(total.args[2:], 2):
        if unrolled(end) is not end:
            hole = fresh(var("hole", end.kind), [total])
            template = make(total.op, *total.args[:position], hole, *total.args[position + 1 :])
            value = again(substitute(template, {hole: unrolled(end)}), scope)
            return value and renamed(total, hole, template, unroll(end), value)
    return scaled(total, ONE, again(unrolled(total), scope), scope)


def _fixed_parameter(total: Term, scope: Scope) -> tuple[Term, Term, Term] | None:
    """A hypothesis that gives a number for a parameter, that parameter, and the number."""
    for formula in scope.formulas:
        for name, number in (formula.args, formula.args[::-1]) if formula.op == "eq" else ():
            if name in total.free and not number.free and (number.integer or not name.integer):
                return formula, name, number
    return None


def _by_equation(total: Term, scope: Scope, again: Evaluator) -> Value | None:
    if (fixed := _fixed_parameter(total, scope)) is None:
        return None
    formula, name, number = fixed
    value = again(substitute(total, {name: number}), scope)
    return value and renamed(total, name, total, as_stated(assume(formula), eq(name, number)), value)


def _by_direction(integral: Term, scope: Scope, again: Evaluator) -> Value | None:
    low, high = integral.args[2:]
    if not scope.refutes(eq(low, high)) and (empty := scope.deduce(eq(low, high))):
        return deduced_value(integral, ZERO, reverse_integral(integral), empty)
    if not scope.refutes(low > high) and scope.prove(low > high):
        return reversed_(integral, scope, again)
    if value := _by_own_primitive(integral, scope, again):
        return value
    return in_cases(integral, low > high if (low >= high) in scope.formulas else low < high, scope, again)


def _by_primitive(find: Callable[..., list[Term]]) -> Way:
    def way(total: Term, scope: Scope, again: Evaluator) -> Value | None:
        inside = Inside.of(total, scope)
        if (key := (find, total, scope.formulas)) in scope.search.hopeless:
            return None
        guesses = find(inside.body, inside.reader, scope.search.budget)
        if not guesses and find is own_primitives and not scope.search.budget.spent:
            scope.search.hopeless.add(key)
        for primitive in guesses:
            if value := _across_jumps(inside, primitive, scope):
                return value
        return None

    return way


def _across_jumps(inside: Inside, primitive: Term, scope: Scope) -> Value | None:
    """A tangent in a primitive may have poles at which the integrand is smooth."""
    tangents = [part for part in open_subterms(primitive) if part.op == "tan" and inside.x in part.free]
    gaps = [gap for part in tangents if not inside.scope.sign(gap := make("cos", *part.args))]
    if not gaps:
        return from_primitive(inside, primitive, scope)

    def piece(part: Term, scope: Scope) -> Value | None:
        smaller = Inside.of(part, scope)
        return _across_jumps(smaller, substitute(primitive, {inside.x: smaller.x}), scope)

    return (
        at_zeros(inside, gaps, scope, piece) if LIMIT not in (e.sort for e in inside.total.args[2:]) else None
    )


_by_own_primitive, _by_proposal = _by_primitive(own_primitives), _by_primitive(proposed_primitives)


def _after(way: Way, ways: tuple[Way, ...]) -> Way:
    """A way whose new integrals are left to these ways alone."""
    return lambda total, scope, again: way(total, scope, partial(_first, ways=ways))


_PLAIN: tuple[Way, ...] = (look_up, _by_own_primitive, _after(by_summands, (look_up, _by_own_primitive)))
_LOOKED_UP = (look_up, _after(by_summands, (look_up,)))
_STANDARD = (
    *_PLAIN,
    by_hidden_kinks,
    _after(by_standard_form, (*_LOOKED_UP, _after(by_standard_form, _LOOKED_UP))),
)
_EVERY = (
    *_STANDARD,
    *(_after(way, _STANDARD) for way in (by_summands, by_parts, by_laplace, by_exponent)),
    _after(by_symmetry, _PLAIN),
    _after(by_feynman, _STANDARD),
    by_halves,
    _after(by_signs, (*_PLAIN, _after(by_signs, _PLAIN))),
    _by_proposal,
)
_FOR_SERIES: tuple[Way, ...] = (
    lambda total, scope, again: scope.search.series(total, scope),
    _by_own_primitive,
    _after(by_moments, _STANDARD),
    _by_proposal,
)
