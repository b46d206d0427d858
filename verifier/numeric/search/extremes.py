"""Points that floats cannot reach: very large, very near a landmark, or at the very bottom of a minimum."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random

from flint import arb

from verifier.kernel.certificate import Point
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.terms import Term, num
from verifier.numeric.numerals import rational_near, rounded, ten_to, tidy
from verifier.numeric.rationals import as_fraction, is_moderate
from verifier.numeric.search.landmarks import Landmark, moved
from verifier.numeric.search.space import Space
from verifier.numeric.search.standing import scope_at
from verifier.numeric.structure import difference

NEAR = (10**4, 12, 10**6)  # powers of ten below a landmark
NEARER = (120, 30, 6, 3, 1000, 1, 2, 4, 9, 20, 60, 400, 10**20)
FAR = (10**6, 30, 400)  # powers of ten
FARTHER = (3, 6, 10, 100, 200, *(int(300 * 1.3**k) // 50 * 50 for k in range(24)), 10**9, 10**20, 10**100)
LONG_LOOPS = (10**12, 300, 10**5, 10**100, 2000)  # a range of very many terms is enclosed in a few pieces
NEWTON_BITS, NEWTON_STEPS = 1024, 7


def beside(base: Point, marks: Sequence[Landmark], exponents: Sequence[int]) -> Iterator[Point]:
    for exponent in exponents:
        for mark in marks:
            if not mark[0].integer:
                yield from moved(base, mark, ten_to(-exponent))
                yield from moved(base, mark, -ten_to(-exponent))


def far(space: Space, base: Point, exponents: Sequence[int]) -> Iterator[Point]:
    for exponent in exponents:
        for x in space.free:
            for sign, end in zip((-1, 1), space.range(x), strict=True):
                if abs(end) > 1e300 and not (x.integer and space.loops):
                    yield {**base, x: tidy(sign * ten_to(exponent))}


def long_loops(space: Space, base: Point) -> Iterator[Point]:
    sizes = () if space.nested else LONG_LOOPS
    return ({**base, x: rounded(Fraction(size), 1)} for size in sizes for x in space.free if x.integer)


def scattered(space: Space, starts: Sequence[Point], marks: Sequence[Landmark], random: Random) -> Point:
    """Each variable, by chance, far away or beside a landmark, at scales that are alike or not."""
    base, scale = random.choice(starts), random.choice((2, 5, 12, 40, 150, 500, 3000))
    for x in random.sample(space.free, len(space.free)):
        exponent, sign = scale * random.choice((1, 1, 1, 2, 3)), random.choice((1, -1))
        own = [mark for mark in marks if mark[0] is x]
        options = [point for point in far(space, base, [exponent]) if point[x] is not base[x]]
        if own and not x.integer:
            options += moved(base, random.choice(own), sign * random.choice((1, 2, 3)) * ten_to(-exponent))
        base = random.choice([*options, *options, base])
    return base


def polished(space: Space, point: Point) -> Point | None:
    """The nearby stationary point of the gap between the two sides, by Newton's method at high precision."""
    if space.show.op not in ("lt", "le", "gt", "ge", "ne"):
        return None
    gap = difference(space.show)
    point = dict(point)
    for x in [x for x in space.free if not x.integer] * min(NEWTON_STEPS, 2 * len(space.free) - 1):
        for _ in range(NEWTON_STEPS if len(space.free) == 1 else 2):
            place = rational_near(point[x])
            step = _newton_step(gap, point, x, place) if place else None
            if not place or step is None or abs(step) > abs(place) / 100:
                break
            point[x] = rounded(place - step, 60)
    return point


def _newton_step(gap: Term, point: Point, x: Term, place: Fraction) -> Fraction | None:
    h = place / 2**200
    with precision(NEWTON_BITS):
        left, middle, right = (scope_at({**point, x: num(place + k * h)})(gap).ball for k in (-1, 0, 1))
        steps: arb = (right - left) / (2 * (right - 2 * middle + left))
        return h * as_fraction(steps.mid()) if is_moderate(steps) else None
