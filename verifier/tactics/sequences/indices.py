"""The terms of sequences that a formula mentions, and the indices at which a "for all" bears on them."""

from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache

from verifier.catalogue.arguments import indices_of
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import BINDERS, EXTREMA, REAL, ZERO, Term, make, subterms
from verifier.tactics.concentration.plain import spelt
from verifier.tactics.inspection import is_explicit, is_finite_total
from verifier.tactics.rational import coefficients
from verifier.tactics.relations import ORDERS, low_and_high, plain_bounds, tightened
from verifier.tactics.steps import conjuncts, open_subterms, replace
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


def recursions(universal: Term) -> dict[Term, list[Term]]:
    return neighbours(universal.args[1], universal.args[0]) if universal.op == "forall" else {}


def range_of(universal: Term) -> tuple[Term | None, Term | None]:
    """The least and the greatest index of a "for all", where it states them."""
    k, body = universal.args
    guard = conjuncts(body.args[0]) if body.op == "implies" else ()
    pairs = [low_and_high(tightened(part)) for part in guard if part.op in ORDERS]
    lows = (a for a, b in pairs if b is k and k not in a.free and a.integer)
    highs = (
        normal(b - a + k) for a, b in pairs if difference(a, k) is not None and k not in b.free and b.integer
    )
    return next(lows, None), next(highs, None)


def said_at(universal: Term, index: Term) -> list[Term]:
    """Its parts at an index, with the plain bounds that those with a max, a min or an abs imply."""
    body = body_at(universal, index)
    parts = conjuncts(body.args[1] if body.op == "implies" else body)
    orders = (
        make(op, *f.args) for f in parts for op in (("le", "ge") if f.op == "eq" else (f.op,)) if op in ORDERS
    )
    return [*parts, *(side for order in orders for side in plain_bounds(order))]


def fixed_bounds(universals: Iterable[Term], term: Term, k: Term) -> list[tuple[Term, Term]]:
    """Each part of a term in k that a hypothesis compares with something free of k, and that bound."""
    parts, found = set(map(normal, open_subterms(term))), []
    for universal in universals:
        for index in matches(universal, places(members_in(term))):
            for sides in (f.args for f in said_at(universal, index) if f.op in ORDERS):
                sides = (sides[0].args[0], -sides[1]) if sides[0].op == "neg" else sides
                found += [
                    (a, b) for a, b in (sides, sides[::-1]) if k in a.free - b.free and normal(a) in parts
                ]
    return found


def _tidied_index(index: Term) -> Term:
    offset = normal(substitute(index, dict.fromkeys(index.free, ZERO))) if is_explicit(index) else ZERO
    moving = normal(index - offset)
    if moving is ZERO or offset is ZERO or offset.op != "num":
        return normal(index)
    return moving + offset if offset.data > 0 else moving - -offset


def tidied_indices(term: Term) -> Term:
    """With a[j] for a[j - 1 + 1], and likewise in the limits of totals."""
    images = {}
    for part in unknowns_in(term):
        if is_member(part) and part.args[1].op != "ite":
            images[part] = part.args[0](_tidied_index(part.args[1]))
        elif is_finite_total(part):
            images[part] = make(part.op, *part.args[:2], *map(_tidied_index, part.args[2:]))
    return replace(term, images)


def tidied(term: Term, *sources: Term) -> Term:
    """Multiplied out, with the names that its totals have for their indices."""
    return tidied_indices(spelt(normal(term), term, *sources))
