"""Bounds on a sum: by an integral, with a cell of length 1 for each term, or by its series."""

from contextlib import suppress
from functools import cache

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.deduction import assume, congruence, conjoin, discharge, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.exchanges import limit_of_parts
from verifier.kernel.logical.integrals import (
    compare_totals,
    continuous_integrand,
    reverse_integral,
    split_integral,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import FUNCTION, OO, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics import integration
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.asymptotics.tail import value_of
from verifier.tactics.integration.inferences import Inside, applied
from verifier.tactics.steps import at, cut, eq, follows, implies, specialised, supposing
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import a, b, between, inductively, k, law, n, sequence, total, u
from verifier.tactics.summation.members import terms_of
from verifier.tactics.summation.premises import Unproved, equal, granted, needed, shown
from verifier.tactics.summation.ranges import moved, opened
from verifier.tactics.summation.series import evaluate, telescoped
from verifier.tactics.summation.series_laws import (
    further,
    in_the_end,
    order_of_limits,
    partial_sums,
    past,
    posed,
    tail,
)
from verifier.tactics.symbolic.proof_state import Scope

_f, _t, _x = var("f", FUNCTION), var("t"), var("x")


@cache
def _adding_cells(relation: str) -> Theorem:
    def compared(terms: Term, first: Term, last: Term) -> Term:
        area = make("integral", _t, _f(_t), first + _x, last + 1 + _x)
        return posed(area) & make(relation, terms, area)

    def up_to(end: Term) -> Term:
        return compared(total(u(k), a, end), a, end)

    each = everywhere(k, (a <= k) & (k <= b), compared(u(k), k, k))
    facts = [unfold(total(u(k), a, end)) for end in (a - 1, a, n)]
    facts += [specialised(assume(each), place) for place in (a, n)]
    facts += [
        split_integral(up_to(n).args[1].args[1], n + _x),
        reverse_integral(up_to(a - 1).args[1].args[1]),
    ]
    always = inductively(implies(n <= b, up_to(n)), n, a - 1, congruence(up_to(n), n, n, a), *facts)
    return law(each & (b >= a - 1), up_to(b), specialised(always, b))


def against(terms: Term, integral: Term, relation: str, scope: Scope) -> list[Theorem]:
    """That a sum, but for a few terms at one end, is at most (le) or at least (ge) an integral."""
    (low, high), (start, end) = terms.args[2:], integral.args[2:]
    if start is -OO or (high is OO) != (end is OO):
        raise Unproved
    spare = 1 if high is OO else difference(high - low + 1, end - start)
    if spare is None or not 0 <= spare <= 2:
        raise Unproved
    for skipped in dict.fromkeys([0, spare]):
        first = normal(low + skipped)
        with suppress(Unproved):
            if high is OO:
                tail_rule = granted(at(tail(), u=terms_of(terms), a=low, m=first), scope)
                ordered = _in_the_limit(between(terms, first, OO), integral, relation, scope)
                whole = eq(terms, between(terms, first, OO) + skipped * body_at(terms, low))
                head = [unfold(between(terms, low, normal(low - i))) for i in (0, 1)]
                return [ordered, follows(whole, tail_rule, shown(posed(terms), scope), *head)]
            core = between(terms, first, normal(high - spare + skipped))
            return [
                _by_cells(core, integral, relation, scope),
                moved(terms, core.args[2], core.args[3], scope),
            ]
    raise Unproved


def _by_cells(terms: Term, integral: Term, relation: str, scope: Scope) -> Theorem:
    (index, term, inside), (low, high) = opened(terms, scope, integral), terms.args[2:]
    offset, t = normal(integral.args[2] - low), fresh(integral.args[0], [terms, integral, *inside.formulas])
    cell = make("integral", t, body_at(integral, t), index + offset, index + 1 + offset)
    flat = make("integral", t, term, *cell.args[2:])
    if inside.given(cell.args[2] < t, t < cell.args[3]).refutes(make(relation, term, cell.args[1])):
        raise Unproved
    if (area := integration.evaluate(flat, inside)) is None:
        raise Unproved
    exists = needed(applied(continuous_integrand(cell), inside))
    pair = (flat, cell) if relation == "le" else (cell, flat)
    ordered = needed(applied(compare_totals(*pair, False), inside, exists, area.posed))
    one = follows(make(relation, term, cell), ordered, area.equation, equal(area.term, term, inside))
    each = generalise(index, supposing((low <= index) & (index <= high), conjoin((exists, one))))
    values = {"u": terms_of(terms), "f": sequence(*integral.args[:2]), "a": low, "b": high, "x": offset}
    return follows(
        (found := granted(at(_adding_cells(relation), **values), scope, each)).conclusion.args[1], found
    )


def _in_the_limit(terms: Term, integral: Term, relation: str, scope: Scope) -> Theorem:
    if k in terms.free | integral.free or any(k in formula.free for formula in scope.formulas):
        raise Unproved
    low, start = terms.args[2], integral.args[2]
    finite = _by_cells(between(terms, low, k), integral, relation, scope.given(k > low))
    exist = [shown(posed(part), scope) for part in (terms, integral)]
    rule = limit_of_parts(integral, True, integral)
    areas = follows(rule.conclusion.args[1].args[1].args[0], rule, *exist)
    limits = [cut(partial_sums(terms), exist), further(areas, normal(start + 1 - low))]
    lower, upper = limits if relation == "le" else limits[::-1]
    late = in_the_end(right(lower) <= right(upper), [past(low)], discharge(k > low, finite))
    values = {
        "u": sequence(k, right(lower)),
        "v": sequence(k, right(upper)),
        "x": value_of(lower),
        "y": value_of(upper),
    }
    return granted(at(order_of_limits(), **values), scope, lower, upper, late)


def below_its_series(terms: Term, strict: bool, scope: Scope) -> Theorem:
    """A finite sum is at most the value of its series, if the other terms are not negative."""
    low, start = terms.args[2], normal(terms.args[3] + 1)
    rest = Inside.of(between(terms, start, OO), scope)
    if rest.scope.refutes(rest.body >= 0) or (whole := evaluate(between(terms, low, OO), scope)) is None:
        raise Unproved
    rule = granted(at(tail(), u=terms_of(terms), a=low, m=start), scope)
    nothing, exists = telescoped(ZERO, rest.x, start, scope), follows(posed(rest.total), rule, whole.posed)
    ordered = granted(compare_totals(nothing.total, rest.total, strict), scope, nothing.posed, exists)
    return follows(make("lt" if strict else "le", terms, whole.term), ordered, rule, nothing.equation, *whole)
