"""Turns any sequence into one that is likely to meet the hypotheses on it.

A fit is a term for a sequence, in which the sequence's own variable stands for the one that was drawn. An
entry that breaks a bound or a recursion moves onto it, and a total is scaled to its target. So doubles and
exact numbers follow one recipe, and a fit that goes wrong only costs a point.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from verifier.catalogue.arguments import application
from verifier.kernel.certificate import Point
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.interval import Interval
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import (
    FALSE,
    INTEGER,
    ONE,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    conjunction,
    in_range,
    make,
    subterms,
    var,
)
from verifier.language import Eq, If, Lambda, Table, floor, sqrt
from verifier.numeric import floats
from verifier.numeric.rationals import as_fraction
from verifier.numeric.solving import zeros
from verifier.numeric.structure import conjuncts, difference, index_range

_ENTRY, _EARLIER = var("#entry"), var("#earlier", SEQUENCE)
_FIRMNESS = {"lt": 0, "gt": 0, "le": 1, "ge": 1, "eq": 2}  # a later repair may undo an earlier one


class _Clause(NamedTuple):
    """For all values of `bound` that meet the guard, the relation holds."""

    bound: tuple[Term, ...]
    guard: Term
    relation: Term


def split(formula: Term) -> list[Term]:
    """Its conjuncts, with a "for all" about sequences taken apart too."""
    if formula.op in ("forall", "implies") and any(x.sort == SEQUENCE for x in formula.free):
        return [make(formula.op, formula.args[0], part) for part in split(formula.args[1])]
    parts = conjuncts(formula)
    return parts if parts == [formula] else [piece for part in parts for piece in split(part)]


def fits(x: Term, hypotheses: Sequence[Term]) -> tuple[Term, ...]:
    """The fits to apply in turn: one for the entries, and one for each total. The hypotheses are `split`."""
    k = fresh(var("k", INTEGER), hypotheses)
    clauses = [c for c in map(_clause, hypotheses) if c.relation.op in _FIRMNESS and x not in c.guard.free]
    clauses.sort(key=lambda c: (_FIRMNESS[c.relation.op], len(_reads(c.relation, x))))
    entry, totals = x(k), []
    for clause in clauses:
        if repaired := next(_repairs(clause, x, k, entry), None):
            entry = repaired
        elif scaled := _scaled(clause, x, k):
            totals.append(Lambda(k, scaled))
    own = make("rec", _EARLIER, Lambda(k, entry), 0, data="") if _EARLIER in entry.free else Lambda(k, entry)
    return (*([own] if entry is not x(k) else []), *totals)


def claim_to(x: Term, hypotheses: Sequence[Term]) -> tuple[int, ...]:
    """How plainly the hypotheses that it shares with other sequences say what x is, given those."""
    shared = [_clause(h).relation for h in hypotheses if sum(y.sort == SEQUENCE for y in h.free) > 1]
    reads = [(_reads(relation, x), relation) for relation in shared]
    return sum(len(own) > 1 for own, _ in reads), sum(bool({*own} & {*r.args}) for own, r in reads)


def _clause(formula: Term) -> _Clause:
    if formula.op not in ("forall", "implies"):
        return _Clause((), TRUE, expanded(formula))
    first, (bound, guard, relation) = formula.args[0], _clause(formula.args[1])
    if formula.op == "forall":
        return _Clause((first, *bound), guard, relation)
    return _Clause(bound, first & guard, relation)


def _reads(term: Term, x: Term) -> list[Term]:
    return [part for part in subterms(term) if part.op == "call" and part.args[0] is x]


def _replaced(term: Term, old: Term, new: Term) -> Term:
    if term is old or not old.free <= term.free:
        return new if term is old else term
    return make(term.op, *(_replaced(part, old, new) for part in term.args), data=term.data)


def _aligned(read: Term, clause: _Clause, k: Term) -> tuple[dict[Term, Term], Term] | None:
    """The values of the bound variables at which `read` is entry k, and when the clause speaks of that."""
    indices, side = application(read)[1], floor(sqrt(k + ONE / 2))
    gap = k - side**2 - side
    places = (side + make("min", gap, 0), side - make("max", gap, 0)) if indices[1:] else (k,)
    values, guard = dict[Term, Term](), clause.guard
    for index, place in zip(indices, places, strict=True):
        open_ = [i for i in clause.bound if i not in values and i.integer and i in index.free]
        if len(open_) == 1 and open_[0] not in (offset := normal(index - open_[0])).free:
            values[open_[0]] = place if offset is ZERO else place - offset
        else:
            guard &= Eq(place, index)
    return (values, substitute(guard, values)) if len(values) == len(clause.bound) else None


def _solution(relation: Term, near: Term) -> Term | None:
    """The entry that makes its sides equal; of two, the nearer."""
    for side, other in (relation.args, relation.args[::-1]):
        if side is _ENTRY and _ENTRY not in other.free:
            return other
    found = zeros(difference(relation), _ENTRY)
    if len(found) < 2:
        return found[0] if found else None
    return If(abs(near - found[0]) <= abs(near - found[1]), found[0], found[1])


def _repairs(clause: _Clause, x: Term, k: Term, entry: Term) -> Iterator[Term]:
    """The entry, moved if it breaks the clause, which must otherwise read earlier entries alone."""
    reads = _reads(clause.relation, x)
    open_ = [read for read in reads if read.free <= clause.relation.free]
    for read in open_ if clause.bound or open_ == reads else ():
        if (aligned := _aligned(read, clause, k)) is None:
            continue
        values, guard = aligned
        before = [substitute(other.args[1], values) < k for other in open_ if other is not read]
        relation = substitute(_replaced(clause.relation, read, _ENTRY), {**values, x: _EARLIER})
        if FALSE in map(normal, before) or (edge := _solution(relation, entry)) is None:
            continue
        guard = conjunction(guard, *(order for order in before if normal(order) is not TRUE))
        moved = edge if _FIRMNESS[relation.op] else -entry if edge is ZERO else 2 * edge - entry
        yield If(guard, _unless(substitute(relation, {_ENTRY: entry}), entry, moved), entry)


def _unless(relation: Term, kept: Term, moved: Term) -> Term:
    return moved if relation.op == "eq" else If(relation, kept, moved)


def _scaled(clause: _Clause, x: Term, k: Term) -> Term | None:
    """Entry k, once the terms of a total are scaled to its target; or shifted, if that is 0."""
    totals = [t for t in subterms(clause.relation) if t.op in ("sum", "product") and x in t.free]
    if not totals or not all(map(index_range, totals)):
        return None
    total = body = totals[-1]
    target, inner, count = _solution(_replaced(clause.relation, total, _ENTRY), total), clause, ONE
    while body.op == total.op:
        i, low, high = body.args[0], *body.args[2:]
        reach = in_range(body, i) if body.op == "sum" else Eq(i, high)  # a root would not be rational
        inner = inner._replace(bound=(*inner.bound, i), guard=inner.guard & reach)
        body, count = body.args[1], count * (high - low + 1)
    reads = _reads(body, x)
    if target is None or x in target.free or len(reads) != 1 or not (aligned := _aligned(reads[0], inner, k)):
        return None
    shape, (values, guard) = _replaced(body, reads[0], _ENTRY), aligned
    if target is not ZERO and normal(shape - _ENTRY * substitute(shape, {_ENTRY: ONE})) is ZERO:
        shape = _ENTRY
    drawn = substitute(shape, {_ENTRY: reads[0]})
    moved = _solution(
        Eq(shape, drawn - total / count if target is ZERO else drawn * target / total), reads[0]
    )
    if moved is None:
        return None
    return If(guard, substitute(_unless(clause.relation, reads[0], moved), values), x(k))


def in_doubles(x: Term, steps: Sequence[Term], columns: floats.Columns, width: int) -> floats.Tables:
    """The first entries of x in each row, once it is fitted. An entry that has no value is drawn as 0."""
    drawn = columns[x]
    if not isinstance(drawn, floats.Tables):
        value, error = floats.tabulated(x, columns, width).entries
        drawn = floats.Tables(floats.Values(*np.where(np.isnan(value), 0, [value, error])), 0)
    for step in steps:
        drawn = floats.tabulated(step, {**columns, x: drawn}, drawn.start + drawn.entries.value.shape[1])
    return drawn


def exactly(x: Term, steps: Sequence[Term], point: Point) -> Term:
    """The same for the table that a point has for x. It stays a table if its entries are rational."""
    value, width = point[x], point[x].data + len(point[x].args)
    for step in steps:
        value = substitute(step, {**point, x: value})
        entries = [entry.exact for entry in map(Scope({}, 0)(value), map(Interval.of, range(width)))]
        if None not in entries:
            value = Table(list(map(as_fraction, entries)), 0)
    return value
