"""The scenarios of a case: laws and designs, tried in floats and moved towards failure."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle, islice

import numpy as np

from verifier.arq import fast
from verifier.arq.explore.cases import Case
from verifier.arq.explore.design_space import Designs, Space
from verifier.arq.explore.in_floats import judged, metrics_at
from verifier.arq.fast import fading_of
from verifier.arq.model import R
from verifier.errors import InputError
from verifier.kernel.certificate import Point
from verifier.kernel.terms import Term
from verifier.language import Discrete
from verifier.limits.budget import Budget
from verifier.syntax import parse_law

_CONTINUOUS = ("rayleigh", "uniform")
_ATOMS = ("1", "0,1", "1,4", "1@1/10,10@9/10", "1@9/10,10@1/10", "0,1,3", "1,2,4,8", "1,100", "0@9/10,1@1/10")
_GAINS = (0, 1, 2, 3, 5, 10, 30, 100, 1000, Fraction(1, 2), Fraction(1, 10), Fraction(3, 2))
_WEIGHTS = (1, 1, 2, 3, 9, 99)
_CLIMB_SPREADS = (1.0, 0.7, 0.4, 0.4, 0.15, 0.15, 0.05, 0.05, 0.01, 0.003)
_CLIMB_DIGITS = (1, 1, 2, 2, 2, 2, 3, 3, 4, 4)
_RANDOM_LAWS, _CLIMBED_LAWS, _PARENTS = 60, 6, 12


def usual_laws(case: Case) -> list[Term]:
    """The law of the case, or some that stand for any law, the most familiar first."""
    if (law := case.conjecture.options.law) is not None:
        return [law]
    continuous = () if needs_integrals(case) else _CONTINUOUS
    return [parse_law(name) for name in (*continuous, *(f"discrete:{atoms}" for atoms in _ATOMS))]


def needs_integrals(case: Case) -> bool:
    """Under a continuous law, combining independent rounds is slow to evaluate and slower to certify."""
    metrics = case.taken.values()
    return len(case.powers) > 1 and any(m.channel == "short" and m.protocol != "basic" for m in metrics)


@dataclass(frozen=True)
class _Trial:
    """Designs under one law that meet the hypotheses, the nearest to failing first."""

    law: Term
    designs: Designs
    margins: fast.Floats  # below 0 where the conclusion surely fails or has no value
    passed: np.ndarray

    @property
    def promise(self) -> float:
        """The smallest margin that is no tie: a tie leads nowhere."""
        return float(next((margin for margin in self.margins if margin), np.inf))


class DesignScreen:
    def __init__(self, space: Space) -> None:
        self.case, self.space = space.case, space
        self._trials: list[_Trial] = []
        law = self.case.conjecture.options.law
        self._slow = law is not None and law.op != "discrete" and needs_integrals(self.case)
        self._size = 200 if law is None else 600 if not self._slow else 400 if self.case.count == 1 else 120
        self._size //= 5 if self.case.varied else 1
        self._plain = -0.2 if self._slow else -0.01  # a margin that the kernel confirms with ease

    def margins(self, budget: Budget) -> tuple[float, ...]:
        """Round designs under the usual laws."""
        designs = self.space.draw(self._size)
        self._trials = [self._try(law, designs) for law in usual_laws(self.case) if not budget.spent]
        return tuple(m for trial in self._trials for m in trial.margins[trial.passed].clip(0).tolist())

    @property
    def failed(self) -> int:
        return sum(int((trial.margins < 0).sum()) for trial in self._trials)

    def tightest(self) -> Point | None:
        """Under a discrete law if it can be, which is the quickest to evaluate."""
        trials = [trial for trial in self._trials if trial.passed.any()]
        if not trials:
            return None
        trial = min(trials, key=lambda trial: (trial.law.op != "discrete", trial.promise))
        telling = np.flatnonzero(trial.passed & (trial.margins != 0))
        return self._point(trial, int(telling[0] if len(telling) else trial.passed.argmax()))

    def suspects(self, budget: Budget, thorough: bool) -> Iterator[Iterator[Point]]:
        """`thorough` adds random discrete laws, and a climb from the designs that come nearest to failing."""
        trials, named = list(self._trials), self.case.conjecture.options.law
        if not thorough:
            climb = self._slow and any(trial.promise < 0 for trial in trials)
            yield self._failing([self._climbed(trials[0], budget.share(1 / 3))] if climb else trials)
        elif not len(self.space.draw(self._size)):
            yield (self.case.point(usual_laws(self.case)[0], design) for design in self.space.as_sampled())
        else:
            batches = [self.space.draw(self._size) for _ in range(_CLIMBED_LAWS - 1)]
            draws = islice(cycle(batches), _RANDOM_LAWS if named is None else len(batches))
            trials += [self._try(named or self._random_law(), drawn) for drawn in draws if not budget.spent]
            for trial in sorted(trials, key=lambda trial: trial.promise)[:_CLIMBED_LAWS]:
                yield self._failing([self._climbed(trial, budget)])

    def _random_law(self) -> Term:
        random = self.space.random
        values = sorted(_GAINS[i] for i in random.choice(len(_GAINS), random.integers(2, 5), replace=False))
        weights = [int(weight) for weight in random.choice(_WEIGHTS, len(values))]
        return Discrete(*((v, Fraction(w, sum(weights))) for v, w in zip(values, weights, strict=True)))

    def _try(self, law: Term, designs: Designs) -> _Trial:
        try:
            metrics = metrics_at(self.case, fading_of(law), designs.columns) if len(designs) else None
        except InputError:  # more outcomes than floats can list
            metrics = None
        if metrics is None:
            return _Trial(law, designs.take(np.arange(0)), np.zeros(0), np.zeros(0, bool))
        meets, truth = judged(self.case, designs.columns, metrics, fading_of(law))
        margins = np.where(truth.undefined, -1.0, np.where(truth.sure, np.nan_to_num(truth.margin), 0.0))
        for variable, values in metrics.items() if self._slow else ():
            # The kernel has a throughput as 1 less a chance, so it cannot confirm a tiny one.
            if self.case.taken[variable].name.endswith("throughput"):
                margins *= np.clip(10 * values.value / designs.columns[R], 1e-9, 1)
        rows = np.flatnonzero(meets & ~truth.unknown)
        rows = rows[np.argsort(margins[rows], kind="stable")]
        return _Trial(law, designs.take(rows), margins[rows], truth.holds[rows])

    def _climbed(self, trial: _Trial, budget: Budget) -> _Trial:
        for spread, digits in zip(_CLIMB_SPREADS, _CLIMB_DIGITS, strict=True):
            parents = np.flatnonzero(trial.margins)[:_PARENTS]
            if not len(parents) or budget.spent or trial.promise < self._plain:
                break
            children = self.space.near(trial.designs.take(np.resize(parents, self._size)), spread, digits)
            trial = self._try(trial.law, trial.designs.take(parents).joined(children).distinct())
        return trial

    def _point(self, trial: _Trial, row: int) -> Point:
        return self.case.point(trial.law, self.space.exact(trial.designs, row))

    def _failing(self, trials: list[_Trial]) -> Iterator[Point]:
        """The simplest of the points that fail plainly, then the worst point, then the simplest ties."""
        worst = min((trial.margins[0] for trial in trials if len(trial.margins)), default=0)
        plain = max(worst * (0.9 if self._slow else 0.3), self._plain)
        for wanted in (lambda t: t.margins <= plain, lambda t: t.margins == worst, lambda t: t.margins == 0):
            for trial in trials:
                rows = np.flatnonzero(~trial.passed & wanted(trial))
                if len(rows):
                    yield self._point(trial, rows[trial.designs.take(rows).oddness().argmin()])
