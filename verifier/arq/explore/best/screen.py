"""The scenarios of a case with optima: a few laws and parameters, at which the optimiser searches."""

from collections.abc import Iterator
from contextlib import suppress
from math import log10
from typing import NamedTuple

import numpy as np

from verifier.arq.explore.design_space import Columns, Designs, Space
from verifier.arq.explore.in_floats import judged, metrics_at
from verifier.arq.explore.names import BUDGET
from verifier.arq.explore.optimum import Optimum
from verifier.arq.fast import fading_of
from verifier.arq.model import R
from verifier.arq.optimize import Problem, search
from verifier.errors import InputError
from verifier.kernel.certificate import Point
from verifier.kernel.terms import Term, num
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.numeric.floats import Values
from verifier.syntax import parse_law

_LAWS = ("rayleigh", "uniform", "paper-nakagami:2", "lognormal:1")
_DRAWN, _SEARCHED, _BATCHES = 200, 8, 8
_SEARCH_ERROR = 1e-6
_PLAIN = 0.1  # a margin that loose bounds confirm


class _Row(NamedTuple):
    margin: float
    passed: bool
    cost: float  # of confirming that it fails
    point: Point


class OptimumScreen:
    def __init__(self, space: Space) -> None:
        self.case, self.space, self._rows = space.case, space, list[_Row]()
        named = self.case.conjecture.options.law
        self._laws = [named] if named else [parse_law(name) for name in _LAWS]
        self._seen: set[tuple[object, ...]] = set()
        self._turn = 0

    def margins(self, budget: Budget) -> tuple[float, ...]:
        self._search()
        self._go_on(len(_LAWS), budget.at_most(1))
        return tuple(max(row.margin, 0) for row in self._rows if row.passed)

    @property
    def failed(self) -> int:
        return len(self._failing())

    def tightest(self) -> Point | None:
        """None, as only the optimiser can evaluate the statement."""
        return None

    def suspects(self, budget: Budget, thorough: bool) -> Iterator[Iterator[Point]]:
        self._go_on(_BATCHES * thorough, budget.share(1 / 3))
        yield (row.point for row in self._failing())

    def _go_on(self, batches: int, budget: Budget) -> None:
        while self._turn < batches and not budget.spent and not self._failing(_PLAIN / 10):
            self._search()

    def _failing(self, by: float = 0) -> list[_Row]:
        return sorted(
            (row for row in self._rows if not row.passed and row.margin <= -by), key=lambda row: row.cost
        )

    def _search(self) -> None:
        """One batch of new parameters, under the next law. Moderate ones come first."""
        case, law = self.case, self._laws[self._turn % len(self._laws)]
        designs, self._turn = self.space.draw(_DRAWN), self._turn + 1
        keys = [(law, *row) for row in zip(*designs.columns.values(), strict=True)]
        rows = [row for row in self.space.random.permutation(len(designs)) if keys[row] not in self._seen]
        rows = sorted(rows, key=_extremes(designs).__getitem__)[:_SEARCHED]
        self._seen.update(keys[row] for row in rows)
        if not rows:
            return
        designs = designs.take(np.array(rows))
        metrics = metrics_at(case, fading_of(law), designs.columns)
        metrics |= {term: _found(optimum, law, designs.columns) for term, optimum in case.optima.items()}
        meets, truth = judged(case, designs.columns, metrics)
        margins = np.where(truth.sure, np.nan_to_num(truth.margin), 0.0)
        uncertifiable = sum(designs.columns[x] == 1 for x in case.chances)
        costs = 1e3 * (margins.clip(-_PLAIN) + uncertifiable + _extremes(designs)) + designs.oddness()
        for row in np.flatnonzero(meets & ~truth.unknown):
            point = case.point(law, self.space.exact(designs, int(row)))
            self._rows.append(_Row(margins[row], truth.holds[row], costs[row], point))


def _extremes(designs: Designs) -> np.ndarray:
    """Where throughputs or outages are too close to their ends for a search to tell them apart."""
    budget, rate = designs.columns[BUDGET], designs.columns.get(R, 1)
    return ((budget < 0.01) | (budget > 1000) | (rate > 3 + np.log1p(budget))).astype(int)


def _found(optimum: Optimum, law: Term, columns: Columns) -> Values:
    """The optimum at each row. It is unknown where the problem is out of the search's range."""
    batch, problems = floats.Batch(columns), {}
    parameters = (optimum.budget, optimum.p_ack, optimum.p_nack, optimum.rate or num(1))
    table = np.column_stack([batch.evaluate(parameter).value for parameter in parameters])
    for row, (budget, p_ack, p_nack, rate) in enumerate(table.tolist()):
        with suppress(InputError, ValueError):
            link = optimum.objective, optimum.protocol, optimum.channel, law, int(optimum.count.data)
            design = {
                "rate": optimum.rate and rate,
                "uniform": optimum.uniform,
                "p_ack": p_ack,
                "p_nack": p_nack,
            }
            problems[row] = Problem(*link, 10 * log10(budget), **design)
    value, error = np.zeros(len(table)), np.full(len(table), np.inf)
    with suppress(InputError):
        value[list(problems)] = [design.value for design in search(list(problems.values()))]
        error[list(problems)] = _SEARCH_ERROR * value[list(problems)] + 1e-250
    return Values(value, error)
