"""Changes one number in a point, be it a variable's value or an entry of a table."""

from fractions import Fraction
from random import Random

from verifier.kernel.certificate import Point
from verifier.kernel.terms import REAL, Term, make, num
from verifier.numeric.numerals import PLAIN, rational_near, rounded, tidy
from verifier.numeric.small_laws import atoms_in, with_atoms

Slot = tuple[Term, int | None]  # a variable, and a position if its value is a table or has atoms


def slots(point: Point, variables: list[Term]) -> list[Slot]:
    found: list[Slot] = []
    for x in variables:
        if x in point and x.sort == REAL:
            found.append((x, None))
        elif x in point and point[x].op == "table":
            found += [(x, position) for position in range(len(point[x].args))]
        elif x in point and (law := atoms_in(point[x])):  # the last weight is what the others leave
            found += [(x, position) for position, number in enumerate(law.args[:-1]) if not number.free]
    return found


def read(point: Point, slot: Slot) -> Term:
    x, position = slot
    return point[x] if position is None else (atoms_in(point[x]) or point[x]).args[position]


def written(point: Point, slot: Slot, value: Term) -> Point:
    x, position = slot
    if position is None:
        return {**point, x: value}
    if law := atoms_in(point[x]):
        numbers = [*law.args[:position], value, *law.args[position + 1 : -1]]
        weights = [w.data for w in numbers[1::2] if w.op == "num" and w.data > 0]
        if len(weights) < len(numbers) // 2 or sum(weights) >= 1:
            return point
        return {**point, x: with_atoms(point[x], make("atoms", *numbers, 1 - sum(weights)))}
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
    x, value = slot[0], read(point, slot)
    if x.integer:
        return written(point, slot, tidy(value + random.choice((-2, -1, -1, 1, 1, 2))))
    size = rational_near(value, 64) or Fraction(0)
    move = random.randrange(10)
    if move == 0 and point[x].op == "table":
        entries = list(point[x].args)
        return with_entries(point, x, random.choice([entries[::-1], random.sample(entries, len(entries))]))
    if move == 1 and not other[0].integer:
        return written(written(point, slot, read(point, other)), other, value)
    factor = Fraction(10 ** random.gauss(0, random.choice((0.1, 0.5, 2))))
    if move == 2 and point[x].op == "table":
        entries = [rounded((rational_near(entry, 64) or 0) * factor, 3) for entry in point[x].args]
        return with_entries(point, x, entries)
    if move in (3, 4):
        return written(point, slot, tidy(random.choice([-value, num(0), 1 - value, read(point, other)])))
    if move == 5 or not size:
        return written(point, slot, num(random.choice(PLAIN)))
    return written(point, slot, rounded(size * factor, 3))
