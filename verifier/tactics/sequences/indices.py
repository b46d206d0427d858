"""The terms of sequences that a formula mentions, and the indices at which a "for all" bears on them."""

from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache

from verifier.catalogue.arguments import indices_of
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINDERS, EXTREMA, REAL, Term, subterms
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.rational import coefficients
from verifier.tactics.steps import open_subterms
from verifier.tactics.summation.hypergeometric import difference

Place = tuple[Hashable, Term]  # what is indexed, and the index


def is_member(term: Term) -> bool:
    return term.op == "call" and term.args[0].op == "var"


def is_finite_extremum(term: Term) -> bool:
    return term.op in EXTREMA and all(part.integer for part in (term.args[0], *term.args[2:]))


def members_in(*terms: Term) -> list[Term]:
    return list(filter(is_member, open_subterms(*terms)))


def unknowns_in(*terms: Term) -> list[Term]:
    """The members, totals and extrema outside binders, which arithmetic takes for unknowns."""
    return [t for t in open_subterms(*terms) if t.op == "call" or (t.op in BINDERS and t.sort == REAL)]


def sequences_in(*terms: Term) -> frozenset[Term]:
    return frozenset(x for term in terms for x in term.free if x.sort != REAL)


def places(terms: Iterable[Term]) -> Iterator[Place]:
    for term in terms:
        if is_member(term):
            yield from (((term.args[0], i), index) for i, index in enumerate(indices_of(term)))
        elif is_finite_total(term):
            yield from (((term.op, i, sequences_in(term)), term.args[i]) for i in (2, 3))


@lru_cache(maxsize=1 << 12)
def _patterns(binder: Term) -> list[tuple[Hashable, Term, Term]]:
    """Each place in the body whose index is linear in the bound variable, with the slope and the rest."""
    x, found = binder.args[0], []
    for head, index in places(subterms(binder.args[1])):
        parts = coefficients(index, x)
        rest = normal(substitute(index, {x: x - x}))
        if max(parts, default=0) == 1 and parts[1].op == "num" and index.free <= {x, *binder.free}:
            found.append((head, parts[1], rest))
    return found


def matches(binder: Term, mentioned: Iterable[Place]) -> list[Term]:
    """The values of the bound variable at which the body has one of these places."""
    values = (
        normal((index - rest) / slope)
        for head, index in mentioned
        for wanted, slope, rest in _patterns(binder)
        if head == wanted
    )
    return [value for value in dict.fromkeys(values) if value.integer or not binder.args[0].integer]


def neighbours(formula: Term, k: Term) -> dict[Term, list[Term]]:
    """For each sequence that the formula has at several indices near k, those members, the latest last."""
    found: dict[Term, dict[int, Term]] = {}
    for member in members_in(formula):
        offsets = (difference(index, k) for index in indices_of(member))
        if (offset := next((o for o in offsets if o is not None), None)) is not None:
            found.setdefault(member.args[0], {})[offset] = member
    return {x: [near[offset] for offset in sorted(near)] for x, near in found.items() if len(near) > 1}
