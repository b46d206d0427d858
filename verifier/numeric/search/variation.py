"""Changes one number in a point, be it a variable's value or an entry of a table."""

from fractions import Fraction
from random import Random

from verifier.kernel.certificate import Point
from verifier.kernel.terms import REAL, Term, make, num
from verifier.numeric.numerals import PLAIN, rational_near, rounded, tidy

Slot = tuple[Term, int | None]  # a variable, and a position if its value is a table


def slots(point: Point, variables: list[Term]) -> list[Slot]:
    found: list[Slot] = []
    for x in variables:
        if x in point and x.sort == REAL:
            found.append((x, None))
        elif x in point and point[x].op == "table":
            found += [(x, position) for position in range(len(point[x].args))]
    return found


def read(point: Point, slot: Slot) -> Term:
    x, position = slot
    return point[x] if position is None else point[x].args[position]


def written(point: Point, slot: Slot, value: Term) -> Point:
    x, position = slot
    if position is None:
        return {**point, x: value}
    entries = point[x].args
    return with_entries(point, x, [*entries[:position], value, *entries[position + 1 :]])


def with_entries(point: Point, x: Term, entries: list[Term]) -> Point:
    return {**point, x: make("table", *entries, data=point[x].data)}


def perturbed(point: Point, variables: list[Term], random: Random) -> Point:
    """A neighbour, which need not meet what the point was built to meet."""
    places = slots(point, variables)
    if not places:
        return point
    slot, other = random.choice(places), random.choice(places)
    (x, position), value = slot, read(point, slot)
    if x.integer:
        return written(point, slot, tidy(value + random.choice((-2, -1, -1, 1, 1, 2))))
    size = rational_near(value, 64) or Fraction(0)
    move = random.randrange(10)
    if move == 0 and position is not None:
        entries = list(point[x].args)
        return with_entries(point, x, random.choice([entries[::-1], random.sample(entries, len(entries))]))
    if move == 1 and not other[0].integer:
        return written(written(point, slot, read(point, other)), other, value)
    factor = Fraction(10 ** random.gauss(0, random.choice((0.1, 0.5, 2))))
    if move == 2 and position is not None:
        entries = [rounded((rational_near(entry, 64) or 0) * factor, 3) for entry in point[x].args]
        return with_entries(point, x, entries)
    if move in (3, 4):
        return written(point, slot, tidy(random.choice([-value, num(0), 1 - value, read(point, other)])))
    if move == 5 or not size:
        return written(point, slot, num(random.choice(PLAIN)))
    return written(point, slot, rounded(size * factor, 3))
