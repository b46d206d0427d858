"""Equations that relate sums, products, powers and factorials at neighbouring indices."""

from collections.abc import Iterator, Sequence

from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import from_polynomial, normal, polynomial
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.steps import fact, open_subterms
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between
from verifier.tactics.sums.inferences import consequence, linear

MAX_SHIFT = 8


def join(total: Term, first: Term, second: Term) -> Term:
    return first + second if total.op == "sum" else first * second


def empty(total: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """`total` is 0 or 1, if the facts show that it has no terms."""
    return linear(make("eq", total, int(total.op == "product")), [unfold(total), *facts])


def last_term(total: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """`total` with its last term taken out, if the facts show that it has one."""
    low, high = total.args[2:]
    rest = between(total, low, normal(high - 1))
    return linear(make("eq", total, join(total, rest, body_at(total, high))), [unfold(total), *facts])


def next_alignment(formulas: Sequence[Term], facts: Sequence[Theorem]) -> Theorem | None:
    """An equation that moves a term one step toward a neighbour, as S(n) toward S(n - 1)."""
    families: dict[tuple[Term, ...], list[tuple[int, Term]]] = {}
    for term in open_subterms(*formulas):
        for family, offset in _family(term):
            families.setdefault(family, []).append((offset, term))
    for members in families.values():
        members.sort(key=lambda member: -member[0])
        if 0 < members[0][0] - members[-1][0] <= MAX_SHIFT and (step := _step_down(members[0][1], facts)):
            return step
    return None


def recurs(term: Term) -> bool:
    """The term has a recurrence in an integer that it mentions."""
    return any(_family(term))


def _family(term: Term) -> Iterator[tuple[tuple[Term, ...], int]]:
    """What a term shares with its neighbours, and its own place among them."""
    if not (is_finite_total(term) or term.op in ("pow", "gamma")):
        return
    index = term.args[-1]
    if index.integer and index.free:
        moving = from_polynomial({m: c for m, c in polynomial(index).items() if m})
        offset = difference(index, moving)
        if offset is not None:
            yield (normal(make(term.op, *term.args[:-1], moving)),), offset


def _step_down(term: Term, facts: Sequence[Theorem]) -> Theorem | None:
    if is_finite_total(term):
        return last_term(term, facts)
    previous = normal(term.args[-1] - 1)
    values = {"x": previous} if term.op == "gamma" else {"x": term.args[0], "n": previous}
    step = consequence(fact("gamma-step" if term.op == "gamma" else "power-step", **values), facts)
    return step and restate(step, make("eq", term, step.conclusion.args[1]))
