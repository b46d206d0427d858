"""Random evidence for a statement: screened in doubles, with the telling points evaluated again in mpmath."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from verifier.budget import Budget
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import Term, conjunction
from verifier.numeric import drawing, floats, precise
from verifier.numeric.floats.arithmetic import Array
from verifier.numeric.sampling import Sampler
from verifier.numeric.structure import conjuncts

__all__ = ["Witnesses", "gather"]

WANTED = 200
_DRAWS = (320, 1000, 4000)  # candidates in each round, until there are enough witnesses
_SCENARIOS = (240, 400, 800)
_FALSE_LOOKING = 12  # the most that are evaluated again, in a round
_ENOUGH_SUSPECTS = 3
_ROUTINE_WORK = 30_000  # for a point that looks true


@dataclass
class Witnesses:
    """The points that met the hypotheses and passed, and any that did not pass."""

    margins: tuple[float, ...] = ()
    rechecked: int = 0  # points evaluated again at high precision
    suspects: list[Point] = field(default_factory=list)  # false or undefined, beyond doubt
    doubtful: list[Point] = field(default_factory=list)  # so at high precision, but by a tie or an estimate
    certain: Point | None = None  # a point that meets the hypotheses beyond doubt

    @property
    def count(self) -> int:
        return len(self.margins)

    @property
    def smallest(self) -> float | None:
        return min(self.margins, default=None)


@dataclass
class _Round:
    columns: floats.Columns
    point: Callable[[int], Point]
    solved: list[Term]  # equations that the points meet by construction


def gather(
    statement: Statement, seed: int, budget: Budget, scenarios: drawing.Scenarios | None = None
) -> Witnesses:
    """Tests the statement at 200 or more points that meet its hypotheses, if so many can be found."""
    found, random = Witnesses(), np.random.default_rng(seed % 2**64)
    seen: set[object] = set()
    for points in _rounds(statement, seed, scenarios):
        _examine(statement, points, found, seen, random, budget)
        if found.count >= WANTED or found.suspects or budget.spent:
            break
    return found


def _rounds(statement: Statement, seed: int, scenarios: drawing.Scenarios | None) -> Iterator[_Round]:
    if not statement.variables:
        yield _Round({}, lambda row: {}, [])
    elif scenarios is None:
        sampler = Sampler(statement, seed)
        for count in _DRAWS:
            sample = sampler.draw(count)
            yield _Round(sample.columns, sample.point, sampler.solved)
    else:
        for step, count in enumerate(_SCENARIOS):
            if points := drawing.draw(scenarios, seed + step, count):
                yield _Round(floats.columns(points), points.__getitem__, [])


def _examine(
    statement: Statement,
    points: _Round,
    found: Witnesses,
    seen: set[object],
    random: np.random.Generator,
    budget: Budget,
) -> None:
    batch = floats.Batch(points.columns)
    given = batch.judge(conjunction(*statement.given))
    fresh = np.zeros(batch.size, bool)
    for row, key in enumerate(floats.keys(points.columns)):
        fresh[row] = key not in seen
        seen.add(key)
    meets = fresh & given.holds
    show = batch.judge(statement.show)
    passed = np.flatnonzero(meets & show.holds)
    margins = {int(row): max(float(show.margin[row]), 0.0) for row in passed}

    def recheck(rows: Array, wanted: int, tries: int, work: float) -> None:
        for row in rows[:tries].tolist():
            if not wanted or len(found.suspects) >= _ENOUGH_SUSPECTS or budget.spent:
                return
            point = points.point(row)
            outcome, margin = _outcome(statement, point, points.solved, found, work, budget)
            if outcome == "unknown":
                continue
            found.rechecked, wanted = found.rechecked + 1, wanted - 1
            margins.pop(row, None)
            if outcome == "passed":
                margins[row] = margin
            elif outcome != "outside":
                (found.suspects if outcome == "suspect" else found.doubtful).append(point)

    wrong = np.flatnonzero(meets & ((show.fails & show.sure) | show.undefined))
    recheck(
        wrong[np.argsort(np.nan_to_num(show.margin[wrong]), kind="stable")],
        _FALSE_LOOKING,
        _FALSE_LOOKING,
        precise.WORK,
    )
    unclear = np.flatnonzero((meets & ((show.fails & ~show.sure) | show.unknown)) | (fresh & given.unknown))
    wanted = 2 if len(passed) or found.count else 6
    recheck(random.permutation(unclear), wanted, wanted, _ROUTINE_WORK if batch.size > 1 else precise.WORK)
    if not found.count:
        tightest = passed[np.argsort(show.margin[passed], kind="stable")]
        recheck(tightest[:4], 2, 4, _ROUTINE_WORK)
        recheck(random.permutation(tightest[4:]), 2, 4, _ROUTINE_WORK)
    found.margins += tuple(margins.values())


def _outcome(
    statement: Statement, point: Point, solved: list[Term], found: Witnesses, work: float, budget: Budget
) -> tuple[str, float]:
    """One of passed, outside (the hypotheses), suspect, doubtful and unknown; and the margin."""

    def judge(formula: Term, accept_ties: bool) -> precise.Judgement:
        return precise.judge(formula, point, accept_ties=accept_ties, work=work, budget=budget)

    given = judge(conjunction(*statement.given), True)
    if given.truth != "true":
        return "unknown" if given.truth == "unknown" else "outside", 0.0
    if given.certain and found.certain is None:
        found.certain = point
    show = judge(statement.show, True)
    if show.truth in ("true", "unknown"):
        return "passed" if show.truth == "true" else "unknown", show.margin or 0.0
    certain = show.certain
    if not given.certain:
        for hypothesis in (part for formula in statement.given for part in conjuncts(formula)):
            met = judge(hypothesis, False)
            if met.truth != "true":
                return "outside", 0.0
            certain &= met.certain or hypothesis in solved
    if show.tied and show.truth == "false" and not show.margin:
        return "unknown", 0.0  # a strict inequality whose sides agree to every digit tried
    return "suspect" if certain else "doubtful", 0.0
