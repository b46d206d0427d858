"""A second look at the points that sampling could not evaluate. An integral or a series may diverge there."""

from collections.abc import Sequence
from typing import NamedTuple

from verifier.catalogue.quantifiers import is_nested
from verifier.intervals import truth
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import Events, defined
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import REAL, SEQUENCE, Term, subterms
from verifier.limits.budget import Budget
from verifier.numeric import floats, precise
from verifier.numeric.draws import has_mean, is_arbitrary
from verifier.numeric.numerals import length, point_length, to_float
from verifier.numeric.structure import depth
from verifier.numeric.witnesses import Witnesses, may_diverge, may_hide_a_gap

_PLAINEST, _OTHERS = 12, 24  # how many points are looked at
_BITS, _EFFORT, _WORK = 128, 24, 140_000
_MODERATE, _SHORT = 100, 6  # the size of an ordinary number, and the characters that it takes to write


class Gap(NamedTuple):
    point: Point
    diverges: bool  # otherwise it is an ordinary point, and no evaluator can judge it


def first_gap(statement: Statement, witnesses: Witnesses, budget: Budget) -> Gap | None:
    """The point that tells most against support. At vast or minute numbers, only divergence does."""
    skipped, has_value = _plainest_first(witnesses.skipped), defined(statement.show, Events.NECESSARY)
    unclear = [point for point in skipped[:_PLAINEST] if _ordinary(point)]
    if has_mean(statement.show):
        unclear = [point for point in unclear if not _overflows(statement.show, point)]
    promises = any(part.op == "exists" and part.args[0].sort == SEQUENCE for part in subterms(statement.show))
    if may_hide_a_gap(statement) and not promises:  # no enclosure ranges over every sequence
        weighing, plainly = budget.share(1 / 2), defined(statement.show)
        for point in _extremes([*skipped, *witnesses.passed], statement):
            if truth(substitute(plainly | has_value, point), bits=_BITS, effort=_EFFORT) is False:
                return Gap(point, diverges=True)
            if weighing.spent:
                break
    if may_diverge(statement) and not (is_nested(statement.show) or has_mean(statement.show)):
        others, enclosing = skipped[_PLAINEST:], budget.share(1 / 2)
        # No finite number of terms or nodes shows convergence, so some points that passed are tried too.
        passed = _plainest_first(witnesses.passed)[: _PLAINEST // 2]
        known: list[tuple[Point, bool | None]] = []
        for point in [*skipped[:4], *passed, *skipped[4:_PLAINEST], *others[:: 1 + len(others) // _OTHERS]]:
            if known and enclosing.spent:
                break
            known.append((point, truth(substitute(has_value, point), bits=_BITS, effort=_EFFORT)))
            if known[-1][1] is False:
                return Gap(point, diverges=True)
        if all(part.op != "exists" for part in subterms(statement.show)):  # so only quadrature fell short
            unclear = [point for point in unclear if (point, None) in known]
    for number, point in enumerate(unclear):
        judged = precise.judge(statement.show, point, accept_ties=True, work=_WORK, budget=budget)
        if judged.truth != "true" and not judged.too_many_draws:
            return None if number and budget.spent else Gap(point, diverges=False)
    return None


def _extremes(points: Sequence[Point], statement: Statement) -> list[Point]:
    """The plainest point, and those at which a number is least or greatest."""
    found = _plainest_first(points)[:1]
    for x in statement.variables if points else ():
        if x.sort == REAL:
            ordered = sorted(points, key=lambda point: to_float(point[x]))
            found += [ordered[0], ordered[-1]]
    return found


def _plainest_first(points: Sequence[Point]) -> list[Point]:
    return sorted(points, key=lambda point: (not _ordinary(point), point_length(point)))


def _ordinary(point: Point) -> bool:
    numbers = [value for value in point.values() if value.sort == REAL]
    return all(length(x) <= _SHORT and 1 / _MODERATE <= (abs(to_float(x)) or 1) <= _MODERATE for x in numbers)


def _overflows(show: Term, point: Point) -> bool:
    """A plain part is beyond doubles, as exp(exp(t)) soon is. So is the bulk of a mean that equals it."""
    batch = floats.Batch(floats.columns([point]))
    inside = [part for part in subterms(show) if part.free <= show.free]
    powers = [part for part in inside if part.op in ("exp", "pow") and not depth(part)]
    listed = [part for part in inside if part.op == "expect" and is_arbitrary(part)]
    return any(batch.evaluate(part).unknown[0] for part in powers + listed)
