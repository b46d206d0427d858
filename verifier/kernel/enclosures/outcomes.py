"""Encloses a probability by cutting the outcomes into cells that are inside the event, or outside it."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count

from flint import ctx

from verifier.kernel import laws
from verifier.kernel.definedness import defined
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.interval import INF, NON_NEGATIVE, ONE, ZERO, Interval
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import BOOL, OO, Term, make, num, subterms, var

CHANCE = Interval.of(0, 1)
MAX_DRAWS = 64
Cdf = Callable[[Interval, Interval], Interval]  # at the top of a span, given its value at the bottom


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


def _stretch(cdf: Cdf, span: Interval, before: Interval, after: Interval) -> Part:
    """Of a continuous law, under which the ends of the span have no probability."""

    def cut() -> list[Part]:
        left, right = span.halves()
        if not span.lo < left.hi < span.hi:
            return []
        middle = cdf(left, before).meet(before.hull(after))
        return [_stretch(cdf, left, before, middle), _stretch(cdf, right, middle, after)]

    return Part(Interval(span.lo, span.hi, True, True), (after - before).meet(CHANCE), cut)


def _whole(scope: Scope, law: Term) -> Part:
    if law.op == "discrete":
        return _atoms(sorted(laws.atoms(law), key=lambda atom: atom[0].data))
    a, b = fresh(var("a"), [law]), fresh(var("b"), [law])
    if law.op == "law":
        (low, high), below = laws.support(law), laws.cdf(law, b)
        if below.op == "integral":  # from 0; a shorter one is quicker
            below = make("integral", *below.args[:2], a, b)
    elif law.op == "density" and scope(defined(law)):
        low, high = laws.support(law)
        ends = (a, b) if high is OO else (make("min", a, high), make("min", b, high))
        below = make("integral", *law.args[:2], *ends) / make("integral", *law.args)
    else:
        return Part(NON_NEGATIVE, ONE, list)

    def cdf(span: Interval, before: Interval) -> Interval:
        mass: Interval = scope.bind(a, Interval.of(span.lo)).bind(b, Interval.of(span.hi))(below)
        return before + mass if a in below.free else mass

    return _stretch(cdf, Interval(scope(low).lo, INF if high is OO else scope(high).hi), ZERO, ONE)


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
    whole, steps = _whole(scope, law), scope.effort * (64 if law.op == "discrete" else 4)
    enough = 0 if law.op == "discrete" else 2.0 ** -min(ctx.prec * 3 // 4, scope.effort // 2 + 16)
    inside, stuck, order = ZERO, ZERO, count()
    heap: list[tuple[float, int, Interval, list[Part], Scope]] = []
    cells = [([whole] * len(draws), reduce(lambda at, draw: at.bind(draw, whole.span), draws, scope))]
    for step in count():
        for cell, at in cells:
            if (happens := at(event)) is not False:
                mass = reduce(Interval.__mul__, (part.mass for part in cell))
                if happens:
                    inside += mass
                else:
                    heapq.heappush(heap, (-float(mass.hi), next(order), mass, cell, at))
        if not heap or step >= steps or -heap[0][0] < enough * float(inside.lo):
            break
        *_, mass, cell, at = heapq.heappop(heap)
        wanted = _undecided(at, event)
        choices = sorted(range(len(cell)), key=lambda i: -float(cell[i].mass.hi))
        i = next((i for i in choices if draws[i] in wanted and cell[i].parts), None)
        if i is None:
            cells, stuck = [], stuck + mass
        else:
            cells = [([*cell[:i], p, *cell[i + 1 :]], at.bind(draws[i], p.span)) for p in cell[i].parts]
    return Interval(inside.lo, sum((entry[2] for entry in heap), inside + stuck).hi).meet(CHANCE)
