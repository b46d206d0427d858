"""Random evidence for a statement: screened in doubles, with the telling points evaluated again in mpmath."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import Events, defined
from verifier.kernel.terms import REAL, Term, conjunction, subterms
from verifier.language import Eq
from verifier.limits.budget import Budget
from verifier.numeric import drawing, floats, precise
from verifier.numeric.draws import has_mean, quadratures
from verifier.numeric.floats.doubles import Array
from verifier.numeric.numerals import point_length
from verifier.numeric.sampling import Sampler
from verifier.numeric.structure import FEW_VARIABLES, conjuncts, depth

__all__ = ["Witnesses", "gather"]

WANTED = 200
_DRAWS = (320, 1000, 3000)  # candidates in each round, until there are enough witnesses
_GLANCES = (320, 32, 8)  # candidates in the one round of a glance, by the depth of the integrals
_NESTED_DRAWS = {2: (96, 160), 3: (24, 24)}  # instead, by the depth of the quadrature in an expectation
_SCENARIOS, _BRIEF = (300, 400, 800, 1600), 24
_SPARE = 20  # scenarios beyond those needed, as doubles leave some undecided
_SOLVED = 30  # scenarios that a solver completes, for a claim that is refuted already
_FALSE_LOOKING = 12  # the most that are evaluated again, in a round
_ENOUGH_FAILURES = 3
_KEPT, _KEPT_LONG = 200, 12  # points of each kind in a round, for a second look
_ROUTINE_WORK = 20_000  # for a point that does not look false
_MEAN_WORK = 60_000  # for one that does, if it has an expectation
_TRIFLING_WORK = 300  # for each of many points beyond the range of doubles
_GLANCE_WORK, _FEW, _MANY = 2_000, 3, 1 / 10


class Passed(NamedTuple):
    """The witnesses of one round."""

    columns: floats.Columns
    point: Callable[[int], Point]
    margins: Array


@dataclass
class Witnesses:
    """The points that met the hypotheses and passed, and any that did not pass."""

    margins: tuple[float, ...] = ()
    failed: int = 0  # points that met the hypotheses and did not pass; most are judged in doubles alone
    rechecked: int = 0  # points evaluated again at high precision
    suspects: list[Point] = field(default_factory=list)  # false or undefined, beyond doubt
    doubtful: list[Point] = field(default_factory=list)  # so by a tie or an estimate, or in doubles alone
    certain: Point | None = None  # a point that meets the hypotheses beyond doubt
    unevaluated: int = 0  # points that met the hypotheses, where the conclusion could not be evaluated
    skipped: list[Point] = field(default_factory=list)  # some of those
    passed: list[Point] = field(default_factory=list)  # some witnesses, if the conclusion may lack a value
    fullest: Passed | None = field(default=None, compare=False)  # the round with the most witnesses
    simulated: int = 0  # witnesses that rest on quasi-Monte Carlo
    simulation_error: float = 0.0  # the largest error of an expectation among them
    partial: bool = False  # a glance left out costly work
    unconfirmed: bool = False  # so that some point which looks false in doubles was not evaluated again

    @property
    def count(self) -> int:
        return len(self.margins)

    @property
    def lacking(self) -> int:
        """How many more points to try."""
        return WANTED + _SPARE - self.count


class _Round(NamedTuple):
    columns: floats.Columns
    point: Callable[[int], Point]
    solved: Callable[[int], list[Term]] = lambda row: []  # the equations that a row meets by construction
    costly: bool = False  # so that no more are evaluated than needed

    def restricted(self, rows: Array) -> _Round:
        columns = floats.take(self.columns, rows)
        return _Round(columns, lambda i: self.point(rows[i]), lambda i: self.solved(rows[i]), self.costly)


def gather(
    statement: Statement,
    seed: int,
    budget: Budget,
    scenarios: drawing.Scenarios | None = None,
    glance: bool = False,
    refuted: bool = False,
    brief: bool = False,
) -> Witnesses:
    """Tests the statement at 200 or more different points that meet its hypotheses, if it finds so many.

    A `glance` is for a claim that may have a quick proof. It leaves out what is costly in mpmath.
    One that is `refuted` already has no proof to be held against, so it gets few points that need a solver.
    A `brief` look is for a claim whose proof was replayed: it takes one small round of its scenarios.
    """
    nesting = max(map(depth, (statement.show, *statement.given))) if glance else 0
    source = scenarios() if callable(scenarios) else scenarios
    supplied = source.supplied if isinstance(source, drawing.Guided) else None
    work = (0 if nesting else _GLANCE_WORK) if glance else precise.WORK
    examiner = _Examiner(statement, seed, budget, work, supplied)
    levels = min(quadratures(statement.show), 3) if has_mean(statement.show) else 0
    in_full = _NESTED_DRAWS.get(levels, _DRAWS)
    draws = _GLANCES[: max(nesting, levels) * glance][-1:] or (_enough(examiner.found) if glance else in_full)
    examiner.found.partial = bool(nesting) or brief
    counts = (_BRIEF,) if brief else _SCENARIOS[: 1 if refuted else None]
    stated = None if source is None else _scenarios(source, seed, counts, examiner.found, refuted)
    for points in stated or _rounds(statement, seed, draws):
        if not examiner.examine(points):
            break
    return examiner.found


def _enough(found: Witnesses) -> Iterator[int]:
    """The rounds, each cut down to what the yield so far says is needed."""
    drawn = 0
    for count in _DRAWS:
        needed = found.lacking * drawn * 3 // (2 * found.count) if found.count else count
        drawn += min(count, needed)
        yield min(count, needed)


def may_diverge(statement: Statement) -> bool:
    """The conclusion has an integral, a series or a root, which need not exist."""
    return any(part.op == "wellposed" for part in subterms(defined(statement.show)))


def may_hide_a_gap(statement: Statement) -> bool:
    """An event, or the body of a WellPosed, may lack a value on a set so small that sampling misses it."""
    asks = any(part.op == "wellposed" for part in subterms(statement.show))
    return asks or defined(statement.show) is not defined(statement.show, Events.NECESSARY)


def _scenarios(
    source: drawing.Scenarios, seed: int, counts: Iterable[int], found: Witnesses, refuted: bool
) -> Iterator[_Round]:
    for step, count in enumerate(counts):
        solved = _SOLVED if refuted else found.lacking
        if points := drawing.draw(source, len(_SCENARIOS) * seed + step, count, solved):
            yield _Round(floats.columns(points), points.__getitem__, costly=True)


def _rounds(statement: Statement, seed: int, draws: Iterable[int]) -> Iterator[_Round]:
    if not statement.variables:
        yield _Round({}, lambda row: {})
    else:
        sampler = Sampler(statement, seed)
        for count in draws:
            sample = sampler.draw(count)
            yield _Round(sample.columns, sample.point, sample.solved)


def _oddness(columns: floats.Columns, size: int) -> Array:
    """How far each row's numbers are from 1, in decades. An integer may count draws, so it weighs more."""
    sizes = {x: np.abs(column.value) for x, column in columns.items() if isinstance(column, floats.Values)}
    return sum((v if x.integer else np.abs(np.log10(v + (v == 0))) for x, v in sizes.items()), np.zeros(size))


class _Examiner:
    def __init__(
        self,
        statement: Statement,
        seed: int,
        budget: Budget,
        most_work: float,
        supplied: floats.Supplied | None,
    ) -> None:
        self.found, self._supplied = Witnesses(), supplied
        self._most_work = most_work  # for a point that does not look false
        self._given, self._show, self._budget = conjunction(*statement.given), statement.show, budget
        self._random = np.random.default_rng(seed % 2**64)
        self._keeps_passed = may_diverge(statement) or may_hide_a_gap(statement)
        self._has_mean = has_mean(statement.show)  # so mpmath is slow, and seldom sure
        self._seen: set[object] = set()
        self._margins: dict[int, float] = {}  # of the rows of this round that have passed
        self._settled: set[int] = set()  # the rows of this round that mpmath has judged

    @property
    def _finished(self) -> bool:
        enough = 1 if self._has_mean else _ENOUGH_FAILURES
        return len(self.found.suspects) + len(self.found.doubtful) >= enough or self._budget.spent

    def examine(self, points: _Round) -> bool:
        """Adds what the points show, and tells whether another round is worth while."""
        found, given = self.found, floats.judge(self._given, points.columns)
        rows = np.flatnonzero(self._fresh(points.columns) & (given.holds | given.unknown))
        if points.costly:
            rows = rows[: found.lacking]
        if not len(rows):
            return not self._finished
        points, meets = points.restricted(rows), given.holds[rows]
        batch = floats.Batch(points.columns, simulates=bool(self._most_work), supplied=self._supplied)
        show = batch.judge(self._show)
        passed = np.flatnonzero(meets & show.holds)
        self._margins = dict(zip(passed.tolist(), show.margin[passed].clip(0).tolist(), strict=True))

        def by_margin(rows: Array) -> Array:
            return rows[np.argsort(np.nan_to_num(show.margin[rows]), kind="stable")]

        wrong = meets & ((show.fails & show.sure) | show.undefined)
        self._settled, worst = set(), by_margin(np.flatnonzero(wrong))
        if self._has_mean:  # few draws and ordinary numbers, by a clear margin, are the quickest to confirm
            oddness = _oddness(points.columns, len(rows)) - np.log10(np.abs(show.margin).clip(1e-30, 0.01))
            worst = worst[np.argsort(oddness[worst], kind="stable")]
        if not self._most_work:  # a few such points are most often the fault of quadrature
            found.unconfirmed |= bool(len(worst))
            found.doubtful += map(
                points.point, worst[: _FEW * (self._has_mean or len(worst) >= _MANY * len(rows))]
            )
        else:
            self._recheck(points, worst, _FALSE_LOOKING, _MEAN_WORK if self._has_mean else precise.WORK)
            unopposed = len(worst) and not self._settled  # nothing speaks against the doubles
            if unopposed and (self._has_mean or not self._finished):
                found.doubtful.append(points.point(worst[0]))
        unclear = self._random.permutation(np.flatnonzero(~meets | ~(wrong | show.holds)))
        wanted, work = (1, _ROUTINE_WORK) if len(passed) else (3, precise.WORK)
        self._confirm(points, unclear[:3], wanted, work)
        self._confirm(points, unclear[3:], WANTED - found.count - len(self._margins), _TRIFLING_WORK)
        tighter = not found.count or min(self._margins.values(), default=1) < min(found.margins)
        if tighter or found.rechecked < 4:
            if points.costly:  # among equally tight points, the short ones are the quickest to evaluate
                passed = passed[np.argsort([point_length(points.point(row)) for row in passed.tolist()])]
            tightest, work = by_margin(passed)[:4], _ROUTINE_WORK if len(passed) > 1 else precise.WORK
            others = np.setdiff1d(passed[: 1 + 2 * len(passed) // 3], tightest)
            self._confirm(points, tightest, 2, work)
            self._confirm(points, self._random.permutation(others), 2, work)
        found.margins += tuple(self._margins.values())
        found.failed += len(set(worst.tolist()) - self._settled) * bool(found.suspects or found.doubtful)
        errors = [error for row in self._margins.keys() - self._settled if (error := batch.simulated[row])]
        found.simulated += len(errors)
        found.simulation_error = max([found.simulation_error, *errors])
        if len(self._margins) > (len(found.fullest.margins) if found.fullest else 0):
            kept = points.restricted(np.array(list(self._margins)))
            found.fullest = Passed(kept.columns, kept.point, np.array(list(self._margins.values())))
        asked = meets & ~wrong if found.suspects or found.doubtful else meets
        skipped = sorted(set(np.flatnonzero(asked).tolist()) - self._settled - self._margins.keys())
        found.unevaluated += len(skipped)
        many = len(points.columns) > FEW_VARIABLES
        long = many or any(isinstance(column, floats.Tables) for column in points.columns.values())
        found.skipped += map(points.point, skipped[: _KEPT_LONG if long else _KEPT])
        if self._keeps_passed:
            found.passed += map(points.point, list(self._margins)[: _KEPT_LONG if many else _KEPT])
        hopeless = show.unknown.all() and not self._margins
        return found.count < WANTED and not (found.suspects or self._finished or hopeless)

    def _fresh(self, columns: floats.Columns) -> Array:
        fresh = []
        for key in floats.keys(columns):
            fresh.append(key not in self._seen)
            self._seen.add(key)
        return np.array(fresh)

    def _confirm(self, points: _Round, rows: Array, wanted: int, work: float) -> None:
        """Rechecks rows that do not look false. A glance takes only a few, and none that is costly."""
        if self._most_work >= precise.WORK:
            self._recheck(points, rows, wanted, work)
            return
        before, few = self.found.rechecked, min(wanted, _FEW)
        self._recheck(points, rows[: few if self._most_work else 0], few, min(work, self._most_work))
        self.found.partial |= self.found.rechecked - before < min(wanted, len(rows))

    def _recheck(self, points: _Round, rows: Array, wanted: int, work: float) -> None:
        """Evaluates rows in mpmath until `wanted` are settled, or a few more than that have failed to be."""
        settled = unsettled = 0
        for row in rows.tolist():
            if settled >= wanted or unsettled > 2 + settled or self._finished or self._supplied:
                return
            if self._settle(points, row, work):
                settled += 1
                self._settled.add(row)
                self.found.rechecked += 1
            else:
                unsettled += 1

    def _settle(self, points: _Round, row: int, work: float) -> bool:
        point, found = points.point(row), self.found

        def judge(formula: Term, accept_ties: bool = True) -> precise.Judgement:
            return precise.judge(formula, point, accept_ties=accept_ties, work=work, budget=self._budget)

        given = judge(self._given)
        if given.truth == "true" and given.certain and found.certain is None:
            found.certain = point
        show = judge(self._show) if given.truth == "true" else given
        if show.truth == "unknown":
            return False
        self._margins.pop(row, None)
        if show.truth == "true":
            self._margins[row] = show.margin or 0.0
        elif show.tied and show.margin == 0:
            return False  # a strict inequality whose sides agree to every digit tried
        elif given.truth == "true":
            # A tie in a hypothesis may be a near miss, unless the point was made by solving it.
            met = {h: given if given.certain else judge(h, False) for h in conjuncts(self._given)}
            if all(judgement.truth == "true" for judgement in met.values()):
                certain = show.certain and all(met[h].certain or h in points.solved(row) for h in met)
                certain &= all(judge(Eq(v, v)).truth == "true" for v in point.values() if v.sort == REAL)
                (found.suspects if certain else found.doubtful).append(point)
                found.failed += 1
        return True
