"""Cuts a polyhedron into simplices, in exact integers.

A row (c, a, b, ...) is the constraint c + a*x + b*y + ... >= 0. A corner (h, x, y, ...) is the point
(x/h, y/h, ...), or a ray if h is 0.
"""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import islice, product
from math import gcd

Vector = tuple[int, ...]
Corners = tuple[Vector, ...]

MOST_ROWS, MOST_CORNERS, MOST_SIMPLICES = 400, 300, 500


def combined(a: int, u: Vector, b: int, v: Vector) -> Vector:
    """a*u + b*v, in lowest terms."""
    entries = [a * x + b * y for x, y in zip(u, v, strict=True)]
    shared = gcd(*entries) or 1
    return tuple(entry // shared for entry in entries)


def projected(rows: Iterable[Vector], hidden: Iterable[int]) -> list[Vector]:
    """Consequences of the rows that are free of the hidden columns, by Fourier-Motzkin elimination."""
    kept = list(dict.fromkeys(rows))
    for i in hidden:
        pairs = product([row for row in kept if row[i] > 0], [row for row in kept if row[i] < 0])
        new = [combined(-v[i], u, u[i], v) for u, v in islice(pairs, MOST_ROWS)]
        kept = list(dict.fromkeys([*(row for row in kept if not row[i]), *new]))[:MOST_ROWS]
    return [row for row in kept if any(row[1:])]


def _dot(u: Vector, v: Vector) -> int:
    return sum(x * y for x, y in zip(u, v, strict=True))


def _generators(rows: Corners, size: int) -> tuple[dict[Vector, int], list[Vector]] | None:
    """The corners, each with a bit for every row that is tight there, and the lines: double description."""
    lines = [tuple(int(i == j) for j in range(size)) for i in range(size)]
    corners: dict[Vector, int] = {}
    for number, row in enumerate([lines[0], *rows]):
        bit = 1 << number
        if crossing := next((line for line in lines if _dot(row, line)), None):
            lines.remove(crossing)
            ray = crossing if _dot(row, crossing) > 0 else tuple(-x for x in crossing)
            lines = [combined(_dot(row, ray), line, -_dot(row, line), ray) for line in lines]
            corners = {combined(_dot(row, ray), c, -_dot(row, c), ray): t | bit for c, t in corners.items()}
            corners[ray] = bit - 1
            continue
        value = {corner: _dot(row, corner) for corner in corners}
        kept = {c: tight if value[c] else tight | bit for c, tight in corners.items() if value[c] >= 0}
        for u, v in product([c for c in corners if value[c] > 0], [c for c in corners if value[c] < 0]):
            shared = corners[u] & corners[v]
            if sum(tight & shared == shared for tight in corners.values()) == 2:  # they span an edge
                kept[combined(-value[v], u, value[u], v)] = shared | bit
        if len(corners := kept) > MOST_CORNERS:
            return None
    return corners, lines


@lru_cache(maxsize=256)
def triangulated(rows: Corners, size: int) -> tuple[Corners, ...]:
    """Simplices that cover the polyhedron; none if it is empty, or if they would be too many."""
    corners, lines = _generators(rows, size) or ({}, [])
    if not any(corner[0] for corner in corners):
        return ()

    @cache
    def facets(face: Corners) -> list[Corners]:
        cuts = dict.fromkeys(tuple(c for c in face if corners[c] >> i & 1) for i in range(len(rows) + 1))
        proper = [cut for cut in cuts if len(cut) < len(face)]
        return [cut for cut in proper if not any(set(cut) < set(other) for other in proper)]

    def pulled(face: Corners) -> Iterator[Corners]:
        if len(face) == 1:
            yield face
            return
        for facet in facets(face):
            if face[0] not in facet:
                yield from ((face[0], *simplex) for simplex in pulled(facet))

    # In this order, a polyhedron of inequalities x <= y is cut into the total orders of its variables.
    whole = tuple(sorted(corners, key=lambda corner: (sum(corner[1:]), corner)))
    directions = [(line, tuple(-x for x in line)) for line in lines]
    cells = ((*simplex, *rays) for simplex in pulled(whole) for rays in product(*directions))
    simplices = tuple(islice(cells, MOST_SIMPLICES + 1))
    return simplices if len(simplices) <= MOST_SIMPLICES else ()
