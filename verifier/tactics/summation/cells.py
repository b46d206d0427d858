"""A sum against an integral: each term is compared with the integrand over a cell of length 1."""

from functools import cache

from verifier.kernel.logical.deduction import assume, congruence, conjoin, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.integrals import (
    compare_totals,
    continuous_integrand,
    reverse_integral,
    split_integral,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import FUNCTION, OO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics import integration
from verifier.tactics.integration.inferences import applied
from verifier.tactics.steps import at, follows, implies, specialised, supposing
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import a, b, between, for_all, inductively, k, law, n, sequence, total, u
from verifier.tactics.summation.premises import Unproved, equal, granted, needed
from verifier.tactics.summation.ranges import moved, opened, terms_of
from verifier.tactics.summation.series_laws import posed
from verifier.tactics.symbolic.proof_state import Scope

_f, _t, _x = var("f", FUNCTION), var("t"), var("x")


@cache
def _adding_cells(relation: str) -> Theorem:
    def compared(terms: Term, first: Term, last: Term) -> Term:
        area = make("integral", _t, _f(_t), first + _x, last + 1 + _x)
        return posed(area) & make(relation, terms, area)

    def up_to(end: Term) -> Term:
        return compared(total(u(k), a, end), a, end)

    each = for_all(k, (a <= k) & (k <= b), compared(u(k), k, k))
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
    spare = None if OO in (high, end, -start) else difference(high - low + 1, end - start)
    for skipped in dict.fromkeys([0, spare]) if spare is not None and spare >= 0 else ():
        core = between(terms, normal(low + skipped), normal(high - spare + skipped))
        index, term, inside = opened(core, scope, integral)
        offset, t = normal(start - core.args[2]), fresh(integral.args[0], [terms, integral, *inside.formulas])
        cell = make("integral", t, body_at(integral, t), index + offset, index + 1 + offset)
        if inside.given(cell.args[2] < t, t < cell.args[3]).refutes(make(relation, term, cell.args[1])):
            continue
        flat = make("integral", t, term, *cell.args[2:])
        if (area := integration.evaluate(flat, inside)) is None:
            raise Unproved
        exists = needed(applied(continuous_integrand(cell), inside))
        pair = (flat, cell) if relation == "le" else (cell, flat)
        ordered = needed(applied(compare_totals(*pair, False), inside, exists, area.posed))
        one = follows(make(relation, term, cell), ordered, area.equation, equal(area.term, term, inside))
        each = generalise(
            index, supposing((core.args[2] <= index) & (index <= core.args[3]), conjoin((exists, one)))
        )
        values = {
            "u": terms_of(terms),
            "f": sequence(*integral.args[:2]),
            "a": core.args[2],
            "b": core.args[3],
        }
        return [
            granted(at(_adding_cells(relation), **values, x=offset), scope, each),
            moved(terms, *core.args[2:], scope),
        ]
    raise Unproved
