"""Proves rational inequalities on polyhedra, by the signs of Bernstein coefficients.

The linear facts fall into groups with no variable in common. Each group's polyhedron is cut into simplices.
Where a coefficient is negative, the degree is raised, and then simplices are halved.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import lcm, prod
from random import Random
from typing import Any

from flint import fmpq, fmpq_mat

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import conjoin
from verifier.kernel.logical.positivity import (
    Region,
    Simplex,
    in_weights,
    inside,
    is_arithmetic,
    numerator,
    positivity,
)
from verifier.kernel.terms import ONE, ZERO, Term, num, var
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric.rationals import as_fraction
from verifier.tactics.polyhedra import Corners, Vector, combined, projected, triangulated
from verifier.tactics.steps import at, detach, each, follows, identity, implies, parts_of, walk

__all__ = ["by_bernstein"]

MOST_CELLS, MOST_COEFFICIENTS, MOST_EXAMINED = 600, 1_500_000, 500
HALVINGS, SAMPLES = 12, 120
_SLACK = Fraction(1, 2**40)  # a strict inequality is shown with this much to spare
_x, _y = var("x"), var("y")
_follows = lru_cache(maxsize=256)(follows)  # the same regions come up in goal after goal
_Edge = tuple[int, Corners, tuple[int, int]]  # a region, one of its simplices, and two of its corners


def by_bernstein(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """The goal, if it is comparisons of rational functions of terms that the facts bound linearly."""
    try:
        return _Prover([part for fact in facts for part in parts_of(fact)], budget).prove(goal)
    except RuleError:  # a divisor that is always 0, or Z3 gave up
        return None


def _gaps(relation: Term) -> list[Term]:
    """The terms that a relation says are not negative."""
    signs = {"le": [-1], "lt": [-1], "ge": [1], "gt": [1], "eq": [1, -1]}.get(relation.op, [])
    return [a if b is ZERO else a - b for a, b in (relation.args[::sign] for sign in signs)]


def _atoms(term: Term) -> list[Term]:
    return [t for t in walk([term], lambda t: t.args if is_arithmetic(t) else ()) if not is_arithmetic(t)]


@lru_cache(maxsize=1 << 12)
def _linear(gap: Term) -> dict[Term, int] | None:
    """The coefficients of a positive multiple of a linear term, with the constant under ONE."""
    atoms = _atoms(gap)
    polynomial, divisors = numerator(gap, atoms)
    if divisors or polynomial.total_degree() > 1:
        return None
    terms = polynomial.to_dict()
    scale = lcm(*(int(c.q) for c in terms.values()))
    return {atoms[powers.index(1)] if any(powers) else ONE: int(c * scale) for powers, c in terms.items()}


def _simplex(corners: Corners, coordinates: tuple[Term, ...]) -> Simplex:
    """The weights are a point's barycentric coordinates, read from as many of its own as are independent."""
    echelon, rank = fmpq_mat(list(map(list, corners))).rref()
    columns = [next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]
    inverse = fmpq_mat([[corner[j] for corner in corners] for j in columns]).inv()
    known = [(ONE, *coordinates)[j] for j in columns]
    weights = [
        sum((num(as_fraction(c)) * x for c, x in zip(row, known, strict=True) if c), ZERO)
        for row in inverse.tolist()
    ]
    return corners, tuple(weights)


def _groups(rows: list[Vector], columns: list[int]) -> list[list[int]]:
    groups = [{column} for column in columns]
    for row in rows:
        linked = [group for group in groups if any(row[i] for i in group)]
        groups = [group for group in groups if group not in linked] + [set().union(*linked)]
    return sorted(map(sorted, groups))


def _seen_negative(polynomial: Any, regions: list[Region]) -> bool:
    random = Random(0)
    for _ in range(SAMPLES):
        point = []
        for _, simplices, _ in regions:
            corners = random.choice(simplices)[0]
            weights = [random.choice((1, 1, 30, 1000, 3000, 10**6)) for _ in corners]
            h, *sums = (sum(map(prod, zip(row, weights, strict=True))) for row in zip(*corners, strict=True))
            point += [fmpq(total, h) for total in sums]
        if polynomial(*point) < 0:
            return True
    return False


def _halved(region: Region, edges: dict[Corners, tuple[int, int]]) -> Region:
    coordinates, simplices, elevation = region
    parts = [simplex for simplex in simplices if simplex[0] not in edges]
    for corners, (i, j) in edges.items():
        middle = combined(corners[j][0] or 1, corners[i], corners[i][0] or 1, corners[j])
        parts += [_simplex((*corners[:k], middle, *corners[k + 1 :]), coordinates) for k in (i, j)]
    return coordinates, tuple(parts), elevation


@lru_cache(maxsize=64)
def _positive_terms(facts: tuple[Theorem, ...]) -> dict[Term, Theorem]:
    """Those shown so far under these facts, since the same divisors come up in goal after goal."""
    return {}


class _Prover:
    def __init__(self, facts: list[Theorem], budget: Budget) -> None:
        self.budget, self.work, self.tried = budget, 0, set[Term]()
        gaps = [(gap, fact) for fact in facts for gap in _gaps(fact.conclusion)]
        self.forms = [form for gap, _ in gaps if (form := _linear(gap))]
        self.linear = tuple(dict.fromkeys(fact for gap, fact in gaps if _linear(gap) is not None))
        self.nonlinear = [(gap, fact) for gap, fact in gaps if _linear(gap) is None]
        self.strict = [(gap, fact) for gap, fact in gaps if fact.conclusion.op in ("lt", "gt")]
        self.positive = _positive_terms(tuple(facts))

    def prove(self, goal: Term) -> Theorem | None:
        if goal.op in ("or", "ne"):
            a, b, *_ = goal.args
            sides = goal.args if goal.op == "or" else (a > b, a < b)
            theorem = next(filter(None, map(self.prove, sides)), None)
            return theorem and follows(goal, theorem)
        method = {"and": self.prove, "lt": self._positive, "gt": self._positive}.get(goal.op, self._weak)
        theorems = each(goal.args if goal.op == "and" else _gaps(goal), method)
        return follows(goal, *theorems) if theorems else None

    def _weak(self, term: Term) -> Theorem | None:
        """term >= 0; failing a direct proof, it may exceed the gap of a fact that is not linear."""
        if theorem := self._non_negative(term):
            return theorem
        for gap, fact in self.nonlinear:
            if theorem := self._non_negative(term - gap):
                return follows(term >= 0, theorem, fact)
        return None

    def _positive(self, term: Term) -> Theorem | None:
        if term not in self.positive and term not in self.tried:
            self.tried.add(term)  # its floor may divide by it
            if theorem := next(self._above_a_floor(term), None):
                self.positive[term] = theorem
        return self.positive.get(term)

    def _above_a_floor(self, term: Term) -> Iterator[Theorem]:
        """The floor is a small multiple of positive gaps, or of their reciprocals."""
        if _linear(term) is not None:
            with suppress(RuleError):
                yield follows(term > 0, *self.linear)
        atoms = set(_atoms(term))
        strict = [(gap, follows(gap > 0, fact)) for gap, fact in self.strict if atoms & set(_atoms(gap))][:6]
        reciprocal = identity(implies(_x > 0, 1 / _x > 0))
        inverses = [(1 / gap, follows(1 / gap > 0, fact, at(reciprocal, x=gap))) for gap, fact in strict]
        singles = [[factor] for factor in strict + inverses]
        pairs = [[a, b] for i, a in enumerate(strict) for b in strict[i:]]
        for factors in [[], *singles, *pairs, strict, strict * 2]:
            floor, facts = ONE, []
            for gap, fact in factors:
                facts += [fact, at(identity(implies((_x > 0) & (_y > 0), _x * _y > 0)), x=floor, y=gap)]
                floor *= gap
            if theorem := self._non_negative(term - _SLACK * floor):
                yield follows(term > 0, theorem, *facts)
        for gap, fact in self.nonlinear:
            if fact.conclusion.op in ("lt", "gt") and (theorem := self._non_negative(term - gap)):
                yield follows(term > 0, theorem, fact)

    def _non_negative(self, term: Term) -> Theorem | None:
        atoms = _atoms(term) or [_x]
        if self.budget.spent or (regions := self._regions(atoms)) is None:
            return None
        polynomial, divisors = numerator(term, [x for coordinates, _, _ in regions for x in coordinates])
        if (regions := self._refined(polynomial, regions)) is None:
            return None
        signs = [sign for divisor in dict.fromkeys(divisors) if (sign := self._positive(divisor))]
        if len(signs) < len(set(divisors)):
            return None
        covers = [_follows(inside(region), *self.linear) for region in regions]
        return detach(positivity(term, tuple(regions)), conjoin((*covers, *signs)))

    def _regions(self, atoms: list[Term]) -> list[Region] | None:
        columns = list(dict.fromkeys([ONE, *(x for form in self.forms for x in form), *atoms]))
        wanted = [i for i, x in enumerate(columns) if x in atoms]
        rows = [tuple(form.get(x, 0) for x in columns) for form in self.forms]
        rows = projected(rows, [i for i in range(1, len(columns)) if i not in wanted])
        regions = []
        for group in _groups(rows, wanted):
            own = tuple(tuple(row[i] for i in (0, *group)) for row in rows if any(row[i] for i in group))
            coordinates = tuple(columns[i] for i in group)
            regions.append((coordinates, _simplices(own, coordinates), 0))
        return regions if 0 < prod(len(simplices) for _, simplices, _ in regions) <= MOST_CELLS else None

    def _refined(self, polynomial: Any, regions: list[Region]) -> list[Region] | None:
        """Regions on which no coefficient is negative."""
        self.work = 0
        for small, large in ((0, 0), (2, 0), (8, 0), (2, 1)):
            raised = [(x, simplices, small if len(x) <= 2 else large) for x, simplices, _ in regions]
            fault = next(self._faults(polynomial, raised), None)
            if fault is None and not self._exhausted:
                return raised
            if not fault or (not small and _seen_negative(polynomial, regions)):
                return None
        for turn in range(HALVINGS):
            edges: list[dict[Corners, tuple[int, int]]] = [{} for _ in regions]
            faults = list(self._faults(polynomial, regions))
            if self._exhausted or not all(faults):
                return None
            if not faults:
                return regions
            for fault in faults:
                index, corners, edge = fault[turn % len(fault)]
                edges[index].setdefault(corners, edge)
            regions = [_halved(region, cuts) for region, cuts in zip(regions, edges, strict=True)]
            if prod(len(simplices) for _, simplices, _ in regions) > MOST_CELLS:
                break
        return None

    @property
    def _exhausted(self) -> bool:
        return self.work > MOST_COEFFICIENTS or self.budget.spent

    def _faults(self, polynomial: Any, regions: list[Region]) -> Iterator[list[_Edge]]:
        """For each cell with a negative coefficient, the edges that it lies on; none if it is at a corner."""
        cells = product(*(simplices for _, simplices, _ in regions))
        for cell, form in zip(cells, in_weights(polynomial, regions), strict=True):
            coefficients = form.coeffs()
            self.work += len(coefficients)
            if self._exhausted:
                return
            negative = sorted((c, place) for place, c in enumerate(coefficients) if c < 0)
            if negative:
                edges = [_edges(form.monomial(place), cell) for _, place in negative[:MOST_EXAMINED]]
                yield edges[0] if all(edges) else []


def _edges(monomial: Vector, cell: tuple[Simplex, ...]) -> list[_Edge]:
    """In each simplex where a monomial has several weights, the two with the highest powers."""
    powers, edges = iter(monomial), []
    for index, (corners, _) in enumerate(cell):
        used = sorted((-power, i) for i in range(len(corners)) if (power := next(powers)))
        edges += [(index, corners, (used[0][1], used[1][1]))] if len(used) > 1 else []
    return edges


@lru_cache(maxsize=256)
def _simplices(rows: Corners, coordinates: tuple[Term, ...]) -> tuple[Simplex, ...]:
    return tuple(_simplex(corners, coordinates) for corners in triangulated(rows, len(coordinates) + 1))
