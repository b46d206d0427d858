"""Places that the statement itself points to: where a subterm vanishes, bends or leaves its domain."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from random import Random

import numpy as np

from verifier.kernel.certificate import Point
from verifier.kernel.definedness import domain
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import LIMIT, REAL, RELATIONS, ZERO, Term, make, num, subterms, var
from verifier.language import Root
from verifier.numeric import floats
from verifier.numeric.numerals import rational_near, rounded, tidy, to_float
from verifier.numeric.search.space import Space
from verifier.numeric.solving import Estimate, zeros
from verifier.numeric.structure import difference

Landmark = tuple[Term, Term]  # a variable, and its value in terms of the others

_RANGES = ("sum", "product", "integral")
_RULER = np.unique([sign * k * 10.0**e for sign in (1, -1) for k in range(10, 100) for e in range(-4, 4)])


def edges(formula: Term, near: Estimate) -> list[Term]:
    """Terms at whose zeros the formula may lose its value."""
    found: list[Term] = []
    for term in _outer(formula):
        op, args = term.op, term.args
        if op == "div":
            found.append(args[1])
        elif op == "pow" and not (args[1].op == "num" and args[1].integer and args[1].data >= 0):
            found.append(args[0])
        elif op == "gamma":
            found += [args[0], args[0] - min(-1, _whole(near(args[0])))]
        elif op in FUNCTIONS:
            limits = [part.args for part in subterms(domain(term)) if part.op in RELATIONS]
            found += dict.fromkeys(left if right is ZERO else left - right for left, right in limits)
        elif op in _RANGES:
            found += _inside_range(term, edges(args[1], near), near)
    return found


def turns(formula: Term, near: Estimate) -> list[Term]:
    """Terms at whose zeros the formula may change its truth, or a part of it have a peak or a kink."""
    found: list[Term] = []
    for term in _outer(formula):
        op, args = term.op, term.args
        if op in (*RELATIONS, "min", "max"):
            found.append(difference(term))
        elif op == "log":
            found.append(term)
        elif op in ("sin", "cos"):
            found += [make("sin", args[0]), make("cos", args[0])]
        elif op == "floor":
            found += [args[0] - _whole(near(args[0])) - k for k in (0, 1)]
        elif op == "pow" or op in FUNCTIONS:
            found.append(args[0])
        elif op in _RANGES and args[2].sort == args[3].sort == REAL:
            found.append(args[3] - args[2] + 1)
    return found


def _outer(formula: Term) -> list[Term]:
    """The subterms that have a variable of the formula in them, and no bound one."""
    return [term for term in subterms(formula) if term.free and term.free <= formula.free]


def _whole(value: float) -> int:
    return math.floor(value) if math.isfinite(value) else 0


def _inside_range(binder: Term, gaps: list[Term], near: Estimate) -> Iterator[Term]:
    """A zero inside a sum or an integral counts once an end of the range reaches it."""
    for gap in gaps:
        for end in binder.args[2:]:
            if end.sort != LIMIT:
                yield substitute(gap, {binder.args[0]: end})
                yield from (end - place for place in zeros(gap, binder.args[0], near))


def estimate_at(point: Point) -> Estimate:
    return lambda term: to_float(substitute(term, point))


def landmarks(space: Space, base: Point, largest: int = 120) -> list[Landmark]:
    """The zeros of terms that have at most `largest` parts. Periodic ones are those near the base point."""
    near, formulas = estimate_at(base), [space.show, *space.given]
    gaps = [gap for read in (edges, turns) for formula in formulas for gap in read(formula, near)]
    found = [
        (x, value)
        for gap in dict.fromkeys(gaps)
        if len(subterms(gap)) <= largest
        for x in space.free
        if x in gap.free
        for value in zeros(gap, x, near)
    ]
    return list(dict.fromkeys(found))


def crossings(space: Space, base: Point) -> list[Landmark]:
    """Poles and zeros of squares that have no closed form, each as the Root in a short range."""
    near, found = estimate_at(base), []
    gaps = edges(space.show, near) + [t.args[0] for t in _outer(space.show) if t.op in ("pow", "abs")]
    for gap, x in product(dict.fromkeys(gaps), space.free):
        if x in gap.free and not x.integer and not zeros(gap, x, near):
            t, (low, high) = fresh(var("t"), [gap]), space.range(x)
            along = substitute(gap, {**base, x: t})
            places = _RULER[(_RULER > low - 0.1) & (_RULER < high + 0.1)]
            values = floats.evaluate(along, {t: places})
            signs = np.sign(values.value) * (abs(values.value) > values.error)
            changes = sorted(np.flatnonzero(signs[:-1] * signs[1:] < 0), key=lambda k: abs(places[k]))
            ends = [[rounded(Fraction(place), 3) for place in places[k : k + 2]] for k in changes[:3]]
            found += [(x, Root(along, (t, a, b))) for a, b in ends]
    return found


def middles(space: Space) -> list[Landmark]:
    """Halfway between the zeros of two hypotheses: a range may be too thin for any float."""
    found = []
    for x in space.free:
        gaps = [difference(h) for h in space.given if h.op in RELATIONS and x in h.free]
        ends = [end for gap in gaps for end in zeros(gap, x)]
        found += [(x, (a + b) / 2) for a, b in combinations(ends[:4], 2)]
    return found


def moved(base: Point, landmark: Landmark, offset: Term = ZERO) -> list[Point]:
    """The base point with one variable at a landmark. An integer goes to either side of it."""
    x, value = landmark
    value = tidy(substitute(value, base) + offset)
    if value.integer or not x.integer:
        return [{**base, x: value}]
    place = rational_near(value)
    return [] if place is None else [{**base, x: num(math.floor(place) + k)} for k in (0, 1)]


def combined(base: Point, marks: Sequence[Landmark], random: Random) -> Point:
    """The base point with several variables at landmarks at once."""
    for mark in random.choices(marks, k=random.randint(2, 2 * len(base))):
        base = next(iter(moved(base, mark)), base)
    return base
