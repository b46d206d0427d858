"""Where to look, cheapest places first. Each stage is a group of points that may be counterexamples."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, repeat
from random import Random

import numpy as np

from verifier.kernel.certificate import Point
from verifier.kernel.terms import Term, num, subterms
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.numeric.floats.doubles import Array
from verifier.numeric.numerals import PLAIN, named, rounded, to_float
from verifier.numeric.sampling import Sampler
from verifier.numeric.search import extremes
from verifier.numeric.search.descent import Descent
from verifier.numeric.search.landmarks import Landmark, combined, crossings, landmarks, middles, moved
from verifier.numeric.search.models import models
from verifier.numeric.search.space import Space

Stage = Iterable[Point]

QUICK_SIZE = 14  # the first pass solves for the zeros of terms with at most so many parts
_TOLERANCES = (3e-2, 1e-3, 1e-6)  # within which a minimum is given an exact name


class Numbers:
    """The search over a statement whose variables are all numbers."""

    def __init__(self, space: Space, seed: int, budget: Budget) -> None:
        self.space, self.seed, self.budget = space, seed, budget
        self.rng, self.random = np.random.default_rng(seed), Random(seed)
        self.sampler = Sampler(space.statement, seed)
        self.descent = Descent(space, self.rng)
        self.bases: list[Point] = []  # plain points, within the hypotheses if any was found
        self.inhabited = False  # some float met the hypotheses

    def quick(self) -> Iterator[Stage]:
        """The first pass, which every statement pays for."""
        space = self.space
        yield from self._descend(*((64, 1, 0) if space.slow else (128, 1, 2) if space.loops else (384, 1, 5)))
        base = self.bases[0]
        if any(term.op in ("lt", "gt", "ne", "not") for term in subterms(space.show)):
            yield self._contacts()[:6]
        marks = landmarks(space, base, QUICK_SIZE)
        yield islice(self._at(marks, [base]), 12)
        if not self.inhabited:
            yield islice(self._at(middles(space), [base]), 6)
        if space.loops and not space.slow:
            yield islice(extremes.long_loops(space, base), 1)
        if not space.slow:
            yield islice(extremes.far(space, base, extremes.FAR), 3)
            yield islice(extremes.beside(base, marks, extremes.NEAR), 8)

    def thorough(self, leads: Sequence[Point]) -> Iterator[Stage]:
        space, few = self.space, self.space.slow or self.space.loops
        yield from self._descend(256 if few else 4096, 1 if few else 4, 10 if few else 40, leads)
        yield self._contacts()
        yield models(space.statement, self.budget)
        bases = [*self.bases, *self._exact(self.descent.best[:, :3])]
        marks = list(dict.fromkeys(mark for base in bases for mark in landmarks(space, base)))
        yield self._at([*marks, *middles(space)], bases)
        yield from self._from_landmarks(marks, bases)
        if not few:
            yield islice(self._at(crossings(space, bases[0]), bases[:1]), 6)
        if space.loops:
            yield extremes.long_loops(space, bases[0])
        if not space.slow:
            yield from self._beyond_floats(marks, bases)
        for _ in range(0 if few else min(len(space.free), 4) - 1):
            yield from self._descend(4096, 4, 80)
            yield self._contacts()

    def plain(self) -> list[Point]:
        """A few plain points, and the landmarks, whatever the floats say there."""
        list(self._descend(64, 1, 0))
        return [*self.bases[:2], *islice(self._at(landmarks(self.space, self.bases[0]), self.bases[:1]), 6)]

    def _from_landmarks(self, marks: list[Landmark], bases: list[Point]) -> Iterator[Stage]:
        """Dips that are near a landmark, or at several at once."""
        points = list(self._at(marks, bases))
        if marks and len(self.space.free) > 1:
            points += [combined(self.random.choice(bases), marks, self.random) for _ in range(80)]
            yield points[-80:]
        if points and not self.space.slow:
            yield from self._descend(0, 2, 25, points)

    def _beyond_floats(self, marks: list[Landmark], bases: list[Point]) -> Iterator[Stage]:
        space, lowest = self.space, self._exact(self.descent.best[:, :6])
        yield (point for low in lowest if (point := extremes.polished(space, low)))
        contacts = [(x, point[x]) for point in self._contacts() for x in space.free]
        marks = list(dict.fromkeys([*marks, *contacts]))
        for base in [bases[0], *islice(self._contacts(), 2)][: 1 if len(space.free) == 1 else 3]:
            yield extremes.far(space, base, extremes.FAR + extremes.FARTHER)
            yield islice(extremes.beside(base, marks, extremes.NEAR + extremes.NEARER), 400)
        if len(space.free) > 1:
            starts = [*bases, *self._contacts()]
            yield (extremes.scattered(space, starts, marks, self.random) for _ in range(300))

    def _descend(self, count: int, starts: int, rounds: int, leads: Sequence[Point] = ()) -> Iterator[Stage]:
        descent = self.descent
        groups = [self._grid(count // 2), self._sample(count)] if count else []
        if count > 1000:
            groups.append(self._even(count * 2))
        if leads:
            given = [[to_float(lead.get(x, num(0))) for lead in leads] for x in self.space.free]
            groups.append(self._around(np.nan_to_num(np.array(given))))
        with np.errstate(all="ignore"):
            inside = descent.start(np.concatenate(groups, axis=1), starts)
            for _ in range(rounds):
                if descent.wrong.size or self.budget.spent:
                    break
                descent.step()
            if not self.inhabited:
                self.inhabited = bool(inside.size)
                self.bases = self._exact(_plainest(inside if inside.size else descent.best, 4))
        yield self._exact(_plainest(descent.wrong, 3)) + self._exact(_plainest(descent.void, 2))
        descent.wrong = descent.void = descent.wrong[:, :0]

    def _sample(self, count: int) -> Array:
        batch = floats.Batch(self.sampler.draw(count).columns)
        return np.array([batch.evaluate(x).value for x in self.space.free])

    def _even(self, count: int) -> Array:
        """Points spread evenly over ranges of several lengths, for statements that oscillate."""
        low, high = self.descent.low, self.descent.high
        reach = np.minimum(10.0 ** self.rng.integers(1, 6, count), high - low)
        start = np.where(np.isfinite(low), low, np.where(np.isfinite(high), high - reach, -reach / 2))
        points = start + reach * self.rng.random(reach.shape)
        return np.where(self.descent.whole, np.rint(points), points)

    def _around(self, points: Array) -> Array:
        """The points, and others at all distances from them."""
        copies = np.tile(points[:, :200], 12)
        spread = 10 ** self.rng.uniform(-13, 0, copies.shape[1]) * self.rng.standard_normal(copies.shape)
        near = copies + spread * np.where(copies == 0, 1, abs(copies))
        return np.concatenate([points, np.where(self.descent.whole, copies, near)], axis=1)

    def _grid(self, count: int) -> Array:
        """Points made of plain numbers and the statement's own."""
        terms = subterms(self.space.show, *self.space.given)
        own = [float(t.data) for t in terms if t.op == "num" and abs(t.data) < 1e300]
        values = np.array([*map(float, PLAIN), *own])
        reach = self.rng.integers(2, len(values) + 1, count)
        points = values[self.rng.integers(reach, size=(len(self.space.free), count))]
        return np.where(self.descent.whole, np.rint(points), points)

    def _exact(self, points: Array) -> list[Point]:
        return [
            {x: rounded(Fraction(repr(value)), 17) for x, value in zip(self.space.free, column, strict=True)}
            for column in points.T.tolist()
            if all(map(math.isfinite, column))
        ]

    def _contacts(self) -> list[Point]:
        """The minima found so far, under exact names: a strict inequality may fail just there."""
        free, minima = self.space.free, np.unique(self.descent.best, axis=1).T.tolist()
        found = [tuple(map(_name, free, low, repeat(slack))) for low in minima for slack in _TOLERANCES]
        return [dict(zip(free, names, strict=True)) for names in dict.fromkeys(found)]

    @staticmethod
    def _at(marks: Sequence[Landmark], bases: Sequence[Point]) -> Iterator[Point]:
        return (point for base in bases for mark in marks for point in moved(base, mark))


def _name(x: Term, value: float, tolerance: float) -> Term:
    if not math.isfinite(value):
        return num(0)
    name = None if x.integer else named(value, tolerance)
    return name or rounded(Fraction(repr(value)), 17 if x.integer else 7)


def _plainest(points: Array, count: int) -> Array:
    """A few of the points: those of round numbers and moderate size, and then those that are not 0."""
    size = abs(np.log10(abs(points) + (points == 0)))
    cost = (size + 4 * (points * 12 != np.rint(points * 12)) + 0.5 * (points <= 0)).sum(axis=0)
    _, distinct = np.unique(cost, return_index=True)
    return points[:, distinct[:count]]
