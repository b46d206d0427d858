"""The Cauchy-Schwarz inequality, wherever the terms of three sums have w**2 <= u*v."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.concentration.lemmas import discriminant, no_roots
from verifier.tactics.steps import at, detach, each, open_subterms, replace
from verifier.tactics.termwise.columns import Column, Fact, Table, combination
from verifier.tactics.termwise.fitting import fitted, slope
from verifier.tactics.termwise.multipliers import above_tangent, contacts
from verifier.tactics.termwise.wording import Step


def schwarz(middle: Column, table: Table) -> Iterator[Fact]:
    factors = [column for column in table.others(middle) if column is table.count or column in table.signs]
    for u, v in combinations(factors, 2):
        yield from _fact(middle, u, v, table)


def curvatures(middle: Column, table: Table) -> Iterator[Fact]:
    """Where w vanishes at the contact of another sum with its tangent, u is the gap between those two.

    Then v is w**2/u if the sums can make that, or else its tangent at the same contact.
    """
    square = replace(middle.term, {t: t.args[0] for t in open_subterms(middle.term) if t.op == "abs"}) ** 2

    def exactly(u: Column, v: Term) -> list[Term]:
        return [square - u.term * v]

    def nearly(u: Column, x: Term, contact: Term, v: Term) -> list[Term | None]:
        slopes = (slope(square - u.term * v, x, order) for order in (2, 3))
        return [term and substitute(term, {x: contact}) for term in slopes]

    others = table.others(middle)
    for other in others:
        for x, contact in contacts(other, table):
            if table.member.vanishes(substitute(square, {x: contact})) and (
                u := above_tangent(other, x, contact, table)
            ):
                v = fitted(table, others, partial(exactly, u)) or fitted(
                    table, others, partial(nearly, u, x, contact)
                )
                yield from _fact(middle, u, v, table) if v else ()


def _fact(w: Column, u: Column, v: Column, table: Table) -> Iterator[Fact]:
    needs = [u.term >= 0, v.term >= 0, w.term**2 <= u.term * v.term]
    if all(map(table.member.plausible, needs)):
        yield Fact(w.total**2 <= u.total * v.total, partial(_prove, w, u, v, needs, table))


def _prove(w: Column, u: Column, v: Column, needs: Sequence[Term], table: Table) -> Theorem | None:
    """The quadratic s**2*u - 2*s*w + v is never negative, so nor is its sum."""
    member = table.member
    if (termwise := each(needs, lambda g: (member.explain if g is needs[2] else member.prove)(g))) is None:
        return None
    s, real = table.names.spare(var("s")), table.names.real
    square = detach(at(no_roots(), u=real(u.term), v=real(v.term), w=real(w.term), x=s), *termwise)
    quadratic = table.summed(combination((s**2, u), (-2 * s, w), (ONE, v)), square)
    U, V, W = (real(column.total) for column in (u, v, w))
    places = [instantiate(quadratic, ((s, place),)) for place in (W / U, (V + 1) / (2 * W))]
    signs = table.summed(u, termwise[0]), table.summed(v, termwise[1])
    return table.noted(
        detach(at(discriminant(), u=U, v=V, w=W), *signs, *places), Step.SCHWARZ, termwise=needs[2]
    )
