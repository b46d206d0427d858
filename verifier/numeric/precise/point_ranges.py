"""Extrema and trends. Doubles say where to look, and the values there are computed again."""

from fractions import Fraction
from functools import reduce
from math import ceil, floor

import numpy as np

from verifier.catalogue.trends import Trend
from verifier.kernel.terms import Term, num
from verifier.numeric import floats
from verifier.numeric.floats import row_ranges
from verifier.numeric.precise.numbers import (
    Imprecise,
    Number,
    Undefined,
    Unevaluated,
    around,
    centre,
)
from verifier.numeric.precise.point_limits import one_sided
from verifier.numeric.precise.point_walk import ROUGH_BITS, Scope, Truth
from verifier.numeric.structure import index_range, windows_of

_GOLDEN, _PEAKS = 0.382, 2
_WINDOWS = 3  # of each kind: the tightest, and some from all over the range


def _in_doubles(scope: Scope, term: Term) -> floats.Batch:
    point = {}
    for x in term.free:
        value = scope.lookup(x)
        if isinstance(value, dict):
            raise Unevaluated("a range is searched inside a recursion")
        point[x] = value if isinstance(value, Term) else num(Fraction(float(centre(value, 64))))
    scope.run.spend(100)
    return floats.Batch(floats.columns([point]))


def extremum(scope: Scope, term: Term) -> Number:
    body = row_ranges.upwards(term)
    heights = (
        [inner.number(body) for inner in scope.over_range(term)] if index_range(term) else _tops(scope, term)
    )
    if not heights:
        raise Undefined("the range is empty")
    highest = reduce(lambda a, b: scope.operate("max", a, b), heights)
    return highest if term.op == "sup" else scope.operate("neg", highest)


def _tops(scope: Scope, term: Term) -> list[Number]:
    """The heights of the peaks, and the limits at the ends towards which the body rises."""
    x, body, batch = term.args[0], row_ranges.upwards(term), _in_doubles(scope, term)
    scope.run.estimated = scope.run.rough = True
    if batch.evaluate(term).unknown[0]:
        raise Unevaluated("an extremum could not be located")
    found = batch.search(row_ranges.peaks, term)
    if found.undefined[0]:
        raise Undefined("the body has no value somewhere in the range")
    best = np.argsort(-found.heights.value)[:_PEAKS]
    heights = [_climbed(scope, x, body, Fraction(found.low[k]), Fraction(found.high[k])) for k in best]
    for which, end, direction in row_ranges.end_directions(term):
        if heights and found.rising[which][0]:
            number, infinity = one_sided(scope, x, body, end, direction)
            if number is None and infinity >= 0:
                raise Undefined("the body is not bounded")
            heights += [] if number is None else [number]
    return heights


def _climbed(scope: Scope, x: Term, body: Term, low: Fraction, high: Fraction) -> Number:
    """The height of the one peak in a range, by golden sections."""

    def height(place: Fraction) -> Number:
        return scope.within(x, Fraction(round(place)) if x.integer else place).number(body)

    def level(share: float) -> float:
        return centre(height(low + (high - low) * Fraction(share)), scope.bits)

    a, best, b = 0.0, 0.5, 1.0
    left, top, right = level(a), level(best), level(b)
    while b - a > 2**-48 and (x.integer or abs(top - min(left, right)) * 2 ** (ROUGH_BITS + 4) > abs(top)):
        if x.integer and (b - a) * (high - low) < 6:
            whole = range(floor(low + (high - low) * Fraction(a)), ceil(low + (high - low) * Fraction(b)) + 1)
            return reduce(lambda p, q: scope.operate("max", p, q), (height(Fraction(k)) for k in whole))
        trial = best + _GOLDEN * (b - best if b - best > best - a else a - best)
        there = level(trial)
        if there > top:
            best, trial, top, there = trial, best, there, top
        a, left, b, right = (trial, there, b, right) if trial < best else (a, left, trial, there)
    return scope.operate(
        "add", height(low + (high - low) * Fraction(best)), around(0 * top, 2 * abs(top - min(left, right)))
    )


def trend(scope: Scope, formula: Trend) -> Truth:
    """False at a window, which is certain; or else true at the tightest and at a few others."""
    batch = _in_doubles(scope, formula.formula)
    points, inside, relation = windows_of(formula)
    tables, seen = batch.search(row_ranges.windows, formula)
    told = np.flatnonzero(~seen.unknown[0])
    if not len(told):
        if batch.judge(formula.formula).holds[0]:  # the range is empty
            scope.run.estimated = True
            return Truth(1, 1.0)
        raise Unevaluated("a trend could not be evaluated anywhere")
    rank = np.where(seen.undefined[0], -2, np.where(seen.sure[0], seen.margin[0], 2))[told]
    margins = []
    for node in dict.fromkeys(
        [*told[rank.argsort()[:_WINDOWS]], *told[len(told) // 4 :: 1 + len(told) // 4]]
    ):
        inner = scope
        for point, table in zip(points, tables, strict=True):
            inner = inner.within(point, Fraction(table[0, node]))
        try:
            truth = inner.truth(relation, measured=True) if inner.truth(inside).sign > 0 else Truth(1, 1.0)
        except Imprecise:
            if seen.sure[0, node]:
                raise
            continue
        if truth.sign <= 0:
            scope.run.estimated |= not truth.sign  # undefined here, it may yet be false elsewhere
            return truth
        margins.append(truth.margin)
    if not margins:
        raise Imprecise("a trend is too slight to tell")
    scope.run.estimated = True
    return Truth(1, min(margins))
