"""Limits of sums and products, as the limits of their closed forms."""

from contextlib import suppress

from verifier.kernel.logical.deduction import discharge
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import OO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics import approaches_in
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.steps import cut, open_subterms, rewritten, transitive
from verifier.tactics.summation.convergence import limit_of
from verifier.tactics.summation.finite import closed_form
from verifier.tactics.summation.premises import Unproved, needed
from verifier.tactics.summation.series_laws import past, squeezed
from verifier.tactics.symbolic.proof_state import Scope

_FAR = num(8)  # past the first terms, which a closed form may need


def _growing(approach: Term) -> list[Term]:
    n, body, point = approach.args[:3]
    parts = open_subterms(body) if approach.op != "eventually" and point is OO and n.integer else []
    return [part for part in parts if is_finite_total(part) and n in part.args[3].free]


def has_growing_sums(goal: Term) -> bool:
    return any(map(_growing, approaches_in(goal)))


def by_closed_limits(goal: Term, scope: Scope) -> Theorem | None:
    known = {normal(formula.args[1]) for formula in scope.formulas if formula.op == "tends"}
    ways = dict.fromkeys(make("limit", *a.args[:3], data="") for a in approaches_in(goal) if _growing(a))
    with suppress(Unproved):
        if limits := [_limit(way, scope) for way in ways if normal(way.args[1]) not in known]:
            theorem = scope.given(*(limit.conclusion for limit in limits)).prove(goal)
            return theorem and cut(theorem, limits)
    return None


def _limit(way: Term, scope: Scope) -> Theorem:
    n, chain = way.args[0], itself(way.args[1])
    if any(n in formula.free for formula in scope.formulas):
        raise Unproved
    for total in _growing(way):
        closed = needed(closed_form(total, scope.given(n > _FAR), special=True))
        chain = transitive(chain, rewritten(right(chain), closed))
    return squeezed(
        limit_of(right(chain), n, scope), way.args[1], [past(_FAR, n)], discharge(n > _FAR, chain)
    )
