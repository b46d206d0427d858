"""Replaces the numbers of a counterexample by the shortest that still make one."""

from collections.abc import Callable, Iterator, Sequence

from verifier.kernel.certificate import Point
from verifier.kernel.terms import DISTRIBUTION, FAMILY, FUNCTION, LAW, REAL, Term, num
from verifier.limits.budget import Budget
from verifier.numeric.numerals import PLAIN, approximations, length, point_length, rational_near, rounded
from verifier.numeric.search.variation import Slot, read, slots, with_entries, written
from verifier.numeric.small_laws import simpler_laws
from verifier.numeric.structure import FEW_VARIABLES, examples

First = Callable[[Sequence[Point]], Point | None]  # the first of these points that is still a counterexample
PASSES = 2
_SHARED = 10  # values that are tried for a group


def shortened(point: Point, variables: list[Term], first: First, budget: Budget) -> Point:
    for _ in range(PASSES):
        before = point
        while (smaller := first(list(_fewer(point, variables)))) is not None and not budget.spent:
            point = smaller
        size = point_length(point)
        point = first([other for other in _together(point, variables) if point_length(other) < size]) or point
        for group in _groups(point, variables):
            if budget.spent:
                return point
            point = first(_replaced(point, group)) or point
        if point == before or len(slots(point, variables)) == 1:
            break
    return point


def _groups(point: Point, variables: list[Term]) -> list[list[Slot]]:
    """The slots that are replaced together. A trial costs the whole statement, so many numbers share it."""
    every = slots(point, variables)
    numbers = [slot for slot in every if slot[1] is None]
    if len(numbers) <= FEW_VARIABLES:
        return [[slot] for slot in every]
    numbers.sort(key=lambda slot: rational_near(read(point, slot)) or 0)
    least, *middle, greatest = numbers
    return [numbers, middle, [least], [greatest], *([slot] for slot in every if slot[1] is not None)]


def _replaced(point: Point, group: list[Slot]) -> list[Point]:
    """The point with one shorter value all through the group."""
    typical = group[len(group) // 2]
    values = _replacements(point, typical)
    if len(group) == 1:
        return [written(point, typical, value) for value in values]
    variables, size = [x for x, _ in group], point_length(point)
    near = [value for value in values if value.op != "num" or value.data not in PLAIN[2:]]  # or else 0 or 1
    whole = any(x.integer for x in variables)
    shared = [value for value in (*near[:_SHARED], read(point, typical)) if value.integer or not whole]
    return [other for v in shared if point_length(other := {**point, **dict.fromkeys(variables, v)}) < size]


def _replacements(point: Point, slot: Slot) -> list[Term]:
    now = read(point, slot)
    size = rational_near(now)
    if slot[0].integer and any(value.op == "table" for value in point.values()):
        return []  # it may be a table's length, so `_fewer` lowers it
    options = list(map(num, PLAIN)) if size is None else approximations(size)
    return [
        value for value in options if length(value) < length(now) and (value.integer or not slot[0].integer)
    ]


def _together(point: Point, variables: list[Term]) -> Iterator[Point]:
    """Simpler laws, and every number rounded at once, which keeps equal numbers equal."""
    for x in variables:
        if x.sort == LAW:
            yield from ({**point, x: law} for law in examples(LAW)[:2])
        elif x.sort in (DISTRIBUTION, FAMILY):
            laws, reals = sorted(simpler_laws(point[x]), key=length), [y for y in variables if y.kind == REAL]
            for plain in map(num, PLAIN[1:6:2]):
                yield from ({**point, x: law, **dict.fromkeys(reals, plain)} for law in laws[:12])
            yield from ({**point, x: law} for law in laws)
        elif x.sort == FUNCTION:
            yield from ({**point, x: function} for function in sorted(examples(FUNCTION), key=length))
    places = [slot for slot in slots(point, variables) if not slot[0].integer]
    sizes = [rational_near(read(point, slot)) for slot in places]
    for digits in (1, 2, 3, 4, 6, 9, 12) if len(places) > 1 else ():
        result = point
        for slot, size in zip(places, sizes, strict=True):
            if size is not None:
                result = written(result, slot, min(read(point, slot), rounded(size, digits), key=length))
        yield result


def _fewer(point: Point, variables: list[Term]) -> Iterator[Point]:
    """The point with shorter tables, and the integers lowered that may count their entries."""
    tables = [x for x, value in point.items() if value.op == "table" and len(value.args) > 1]
    counts = [x for x in variables if x.integer and point[x].op == "num" and point[x].data > 0]
    largest = max((point[x].data for x in counts), default=0)
    for x in tables:  # entries that no integer of the point comes near
        if 0 < (reach := int(largest) + 2 - point[x].data) < len(point[x].args):
            yield with_entries(point, x, list(point[x].args[:reach]))
    if any(value.op == "family" for value in point.values()):  # the last members are not read
        yield from ({**point, x: num(point[x].data - 1)} for x in counts)
    if not tables or not counts:
        return
    for lowered in ([x for x in counts if point[x].data == largest], counts):
        for position in reversed(range(min(len(point[x].args) for x in tables))):
            result: Point = {**point, **{x: num(point[x].data - 1) for x in lowered}}
            for x in tables:
                result = with_entries(result, x, [e for k, e in enumerate(point[x].args) if k != position])
            yield result
