"""Encloses a probability by cutting the space of outcomes into cells that are inside the event, or outside."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count

from flint import ctx

from verifier.kernel import laws
from verifier.kernel.definedness import defined
from verifier.kernel.definitions import unrolled
from verifier.kernel.interval import INF, ONE, ZERO, Interval
from verifier.kernel.scope import Scope
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import BOOL, OO, Term, make, num, subterms, var

CHANCE = Interval.of(0, 1)
MAX_DRAWS = 64


@dataclass
class Part:
    """Some values of one draw, and their probability. `cut` gives parts that share it out, if it can."""

    span: Interval
    mass: Interval
    cut: Callable[[], list[Part]]

    @cached_property
    def parts(self) -> list[Part]:
        return self.cut()


def _atoms(atoms: list[tuple[Term, Term]]) -> Part:
    """Of a discrete law, by rising value."""
    half, mass = len(atoms) // 2, Interval.of(sum(weight.data for _, weight in atoms))
    span = Interval.of(atoms[0][0].data, atoms[-1][0].data)
    return Part(span, mass, lambda: [_atoms(atoms[:half]), _atoms(atoms[half:])] if half else [])


def _stretch(cdf: Callable[[Interval], Interval], span: Interval, before: Interval, after: Interval) -> Part:
    """Of a continuous law, under which the ends of the span have no probability."""

    def cut() -> list[Part]:
        left, right = span.halves()
        if not span.lo < left.hi < span.hi:
            return []
        middle = cdf(Interval(left.hi, left.hi)).meet(before.hull(after))
        return [_stretch(cdf, left, before, middle), _stretch(cdf, right, middle, after)]

    return Part(Interval(span.lo, span.hi, True, True), (after - before).meet(CHANCE), cut)


def _whole(scope: Scope, law: Term) -> Part:
    x = fresh(var("x"), [law])
    if law.op == "discrete":
        return _atoms(sorted(zip(law.args[::2], law.args[1::2], strict=True), key=lambda atom: atom[0].data))
    if law.op == "law":
        (low, high), cdf = laws.support(law), laws.cdf(law, x)
    elif law.op == "density" and scope(defined(law)):
        low, high = law.args[2:]
        below = make("integral", *law.args[:3], x if high is OO else make("min", x, high))
        cdf = below / make("integral", *law.args)
    else:
        return Part(Interval(ZERO.lo, INF), ONE, list)
    span = Interval(scope(low).lo, INF if high is OO else scope(high).hi)
    return _stretch(lambda point: scope.bind(x, point)(cdf), span, ZERO, ONE)


def _event(scope: Scope, term: Term) -> tuple[Term, list[Term]] | None:
    """The event written out, and a real variable for each draw that it reads."""
    fixed = {v: num(int(k)) for v in term.free if v.integer and (k := scope(v).exact) is not None}
    drawn = fresh(term.args[0], [term])
    event = unrolled(substitute(body_at(term, drawn), fixed))
    if term.args[2].op != "iid":
        return (event, [drawn]) if term.args[2].sort == "law" else None
    reads = [part.args[-1] for part in subterms(event) if drawn in part.args]
    if not all(index.op == "num" for index in reads):
        return None
    indices, draws = [int(index.data) for index in reads] or [0], list[Term]()
    if max(indices) - min(indices) >= MAX_DRAWS:
        return None
    for _ in range(min(indices), max(indices) + 1):
        draws.append(fresh(var("x"), [event, *draws]))
    return substitute(event, {drawn: make("table", *draws, data=min(indices))}), draws


def _undecided(scope: Scope, formula: Term) -> frozenset[Term]:
    """The variables that keep a formula undecided. This only guides the cutting."""
    open_ = [a for a in formula.args if a.sort == BOOL and formula.op in ("and", "or") and scope(a) is None]
    return frozenset().union(*(_undecided(scope, a) for a in open_)) if open_ else formula.free


def probability(scope: Scope, term: Term) -> Interval:
    """At least the mass of the cells inside, and at most that with the mass of the undecided ones."""
    if (opened := _event(scope, term)) is None:
        return CHANCE
    (event, draws), law = opened, term.args[2]
    law = law.args[0] if law.op == "iid" else law
    inside, stuck, order = ZERO, ZERO, count()
    heap: list[tuple[float, int, Interval, list[Part], Scope]] = []
    cells = [[_whole(scope, law)] * len(draws)]
    for step in count():
        for cell in cells:
            at = scope
            for draw, part in zip(draws, cell, strict=True):
                at = at.bind(draw, part.span)
            if at(event) is not False:
                mass = reduce(Interval.__mul__, (part.mass for part in cell))
                if at(event):
                    inside += mass
                else:
                    heapq.heappush(heap, (-float(mass.hi), next(order), mass, cell, at))
        steps = scope.effort * (64 if law.op == "discrete" else 4)
        if (
            not heap
            or step >= steps
            or (law.op != "discrete" and heap[0][2].hi * 2**ctx.prec < inside.lo * 64)
        ):
            break
        *_, mass, cell, at = heapq.heappop(heap)
        wanted = _undecided(at, event)
        choices = [i for i, part in enumerate(cell) if draws[i] in wanted and part.parts]
        i = max(choices, key=lambda i: float(cell[i].mass.hi), default=None)
        cells = [] if i is None else [[*cell[:i], part, *cell[i + 1 :]] for part in cell[i].parts]
        stuck += ZERO if cells else mass
    return Interval(inside.lo, sum((entry[2] for entry in heap), inside + stuck).hi).meet(CHANCE)
