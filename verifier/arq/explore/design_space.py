"""Batches of designs for one case."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from verifier.arq.explore.cases import Case
from verifier.arq.fast import Floats
from verifier.arq.model import R
from verifier.catalogue.changes import has_metric
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import Term, conjunction, num, subterms
from verifier.numeric import floats
from verifier.numeric.sampling import Sampler
from verifier.tactics.steps import conjuncts

Rows = NDArray[np.intp]
Columns = dict[Term, Floats]

_RATES = (1, 2, 0.5, 3, 1, 2, 0.1, 0.2, 1.5, 4, 5, 8, 0.01)
_POWERS = (1, 2, 3, 5, 10, 20, 0.5, 0.1, 0, 1, 2, 4, 10, 50, 100, 1000, 0.01, 0.2)
_CHANCES = (0, 0, 0.1, 0.5, 1, 0.25, 0.75, 0.9, 0.01, 0.2, 0.3, 0.4, 0.6, 0.99)
HIGHEST_RATE, WIDEST = 100, 1e30  # beyond these, doubles overflow


@dataclass(frozen=True)
class Designs:
    """A column for each parameter. A value is a decimal, unless it is still that of the row's `origin`."""

    columns: Columns
    origin: Rows

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, rows: Rows) -> Designs:
        return Designs({x: column[rows] for x, column in self.columns.items()}, self.origin[rows])

    def joined(self, other: Designs) -> Designs:
        columns = {x: np.concatenate([column, other.columns[x]]) for x, column in self.columns.items()}
        return Designs(columns, np.concatenate([self.origin, other.origin]))

    def oddness(self) -> Floats:
        """How awkward each design is to write down. A 0 counts too, as it can look like a trick."""
        rows = zip(*self.columns.values(), strict=True)
        return np.array([sum(len(f"{x:.12g}") + 2.5 * (x == 0) + (x > 1) / 4 for x in row) for row in rows])

    def distinct(self) -> Designs:
        table = np.column_stack(list(self.columns.values()))
        return self.take(np.sort(np.unique(table, axis=0, return_index=True)[1]))


class Space:
    """The designs that meet a case's hypotheses on the parameters. Those on metrics depend on the law."""

    def __init__(self, case: Case, seed: int) -> None:
        self.case, self.random = case, np.random.default_rng([seed, case.count])
        hypotheses = conjuncts(conjunction(*case.sampled.given))
        self.limits = conjunction(*(h for h in hypotheses if not has_metric(h)))
        self._sample = Sampler(Statement(conjuncts(self.limits), sum(case.variables, R) > 0), seed).draw(600)
        self._first = {x: floats.evaluate(x, self._sample.columns).value for x in case.variables}
        self._inside = np.flatnonzero(floats.judge(self.limits, self._sample.columns).holds)

    @cached_property
    def _landmarks(self) -> list[float]:
        """The numbers that the conjecture mentions: it is most likely to break at them."""
        typed = self.case.conjecture.typed
        numbers = [t.data for t in subterms(*typed.given, typed.show) if t.op == "num"]
        return [float(x) for x in numbers if 0 <= x < WIDEST and Fraction(f"{float(x):.12g}") == x]

    def draw(self, count: int) -> Designs:
        """Designs of round numbers, as far as the hypotheses allow them."""
        origin = self.random.choice(self._inside, count) if len(self._inside) else self._inside
        designs = Designs({x: column[origin] for x, column in self._first.items()}, origin)
        for _ in range(3):
            designs = self._moved(designs, self._round_values)
        return self._evaluable(designs).distinct()

    def near(self, designs: Designs, spread: float, digits: int) -> Designs:
        """Each design, with some of its values scaled at random and rounded to so many digits."""

        def scaled(variable: Term, values: Floats) -> Floats:
            factors = np.exp(spread * self.random.standard_normal(len(values)))
            moved = _rounded(values * factors, digits)
            if variable in self.case.chances:  # near 1, it is the distance from 1 that matters
                near_one = np.round(1 - _rounded((1 - values) * factors, digits), 12)
                moved = np.where(values > 0.9, near_one, moved)
            others = self._round_values(variable, values)
            return np.choose(self.random.choice(3, len(values), p=(0.5, 0.42, 0.08)), (moved, values, others))

        return self._evaluable(self._moved(designs, scaled))

    def _round_values(self, variable: Term, values: Floats) -> Floats:
        like = self.case.role_of(variable)
        usual = _RATES if like is R else _CHANCES if like in self.case.chances else _POWERS
        chosen = self.random.choice([*usual, *self._landmarks * 3], len(values))
        return chosen.astype(float)

    def _moved(self, designs: Designs, propose: Callable[[Term, Floats], Floats]) -> Designs:
        """One variable at a time, so that a hypothesis holds back only the moves that break it."""
        columns = dict(designs.columns)
        for variable, values in designs.columns.items() if len(designs) else ():
            proposed = propose(variable, values)
            allowed = floats.judge(self.limits, {**columns, variable: proposed}).holds
            columns[variable] = np.where(allowed, proposed, values)
        return Designs(columns, designs.origin)

    def _evaluable(self, designs: Designs) -> Designs:
        columns = designs.columns
        fair = [(x == 0) | ((1 / WIDEST < abs(x)) & (abs(x) < WIDEST)) for x in columns.values()]
        fair += [columns[x] <= 1 for x in self.case.chances]
        fair += [columns[x] > 0 for x in (R, self.case.powers[0]) if x in columns]
        return designs.take(np.flatnonzero(np.all(fair, axis=0) & (columns.get(R, 0) < HIGHEST_RATE)))

    def as_sampled(self) -> Iterator[Point]:
        """Exact designs that meet the hypotheses, even where doubles cannot evaluate them."""
        return (self._sample.point(int(row)) for row in self._inside)

    def exact(self, designs: Designs, row: int) -> Point:
        origin = int(designs.origin[row])
        drawn = self._sample.point(origin)
        return {
            x: drawn[x] if column[row] == self._first[x][origin] else num(Fraction(f"{column[row]:.12g}"))
            for x, column in designs.columns.items()
        }


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values])
