"""Extrema and trends, for all rows at once. Both are read off a grid that reaches every scale of a range."""

from typing import NamedTuple

import numpy as np

from verifier.catalogue.trends import Trend
from verifier.kernel.terms import LIMIT, Term, make
from verifier.numeric.floats import doubles
from verifier.numeric.floats.doubles import SURE, TIED, Array, Truth, Values, exact, settled
from verifier.numeric.floats.row_calculus import limits, spread
from verifier.numeric.floats.row_limits import one_sided
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.floats.rows import Choices
from verifier.numeric.structure import has_loop, index_range, windows_of

_FEW_ROWS, _COARSE, _FINE = 8, 41, 401  # with few rows, a grid can afford many nodes
_REACH = 32  # the outermost nodes are exp(-32) from an end, or at exp(32)
_ZOOM, _ZOOMS = np.linspace(0, 1, 9), 13
_MOST_PEAKS = 1 / 6  # for each node: with more, the grid is too coarse to show them all


def _grid(scope: Scope, span: Term) -> Array:
    """For each row, places in the range of a binder, in order. They are NaN where it is empty or unknown."""
    ends = limits(scope, span)
    low, high = (np.where(np.isinf(end.error), np.nan, end.value)[:, None] for end in ends)
    count = _FINE if scope.size <= _FEW_ROWS else _COARSE
    if span.args[0].integer:
        low, high, half = np.ceil(low), np.floor(high), count // 2
        far = np.geomspace(half, half + 200 if has_loop(span) else 1e12, count - half).round()
        steps = np.concatenate([np.arange(half), far])
        if span.args[2].sort == span.args[3].sort == LIMIT:
            return np.tile(np.concatenate([-steps[:0:-1], steps]), (scope.size, 1))
        places = high - steps[::-1] if span.args[2].sort == LIMIT else np.minimum(low + steps, high)
        return np.where(low <= high, places, np.nan)
    shift = (np.arange(scope.size)[:, None] * 0.618 + 0.3) % 1 / count  # rows look at different places
    t = np.sinh((np.linspace(-1, 1, count) + 2 * shift) * np.arcsinh(_REACH / 2)) * 2
    places = spread(t, low, high)[0]
    margins = [4 * end.error[:, None] for end in ends]
    return np.where((low + margins[0] < places) & (places < high - margins[1]), places, np.nan)


def _heights(scope: Scope, x: Term, body: Term, rows: Array, places: Array) -> Values:
    """The body at a table of places, with a line for each of `rows`. It is unknown where a place is NaN."""
    lines, nodes = np.nonzero(np.isfinite(places))
    value, error = np.ones(places.shape), np.full(places.shape, np.inf)
    value[lines, nodes], error[lines, nodes] = scope.at(x, exact(places[lines, nodes]), rows[lines], body)
    return Values(value, error)


def _lacks_ends(scope: Scope, span: Term) -> tuple[Array, Array]:
    """Where an end of the range is undefined, and where the range is empty."""
    low, high = limits(scope, span)
    if span.args[0].integer:
        empty = np.ceil(low.value - low.error) > np.floor(high.value + high.error)
    else:
        empty = low.value - low.error >= high.value + high.error
    return np.isnan(low.value) | np.isnan(high.value), empty


class Peaks(NamedTuple):
    """Local maxima of a body: the row of each, its height, and a range in which it lies."""

    rows: Array
    heights: Values
    low: Array
    high: Array
    rising: tuple[Array, Array]  # the rows in which the body rises towards the lower end, and the upper
    erratic: Array
    undefined: Array


def upwards(extremum: Term) -> Term:
    """The body whose supremum it is, or is the negative of."""
    return extremum.args[1] if extremum.op == "sup" else -extremum.args[1]


def peaks(scope: Scope, extremum: Term) -> Peaks:
    x, body, every = extremum.args[0], upwards(extremum), np.arange(scope.size)
    places = _grid(scope, extremum)
    value, error = _heights(scope, x, body, every, places)
    usable = np.isfinite(error)
    floor, top = np.where(usable, value - error, -np.inf), np.where(usable, value + error, np.inf)
    before, after = (np.roll(top, shift, axis=1) for shift in (1, -1))
    before[:, 0] = after[:, -1] = np.inf
    tops = (
        (top >= np.roll(floor, 1, axis=1))
        & (floor > after)
        & (floor > np.minimum(before, np.roll(before, 1, 1)))
    )
    erratic = (tops.sum(axis=1) > _MOST_PEAKS * places.shape[1]) | ~usable.any(axis=1)
    tops[every, floor.argmax(axis=1)] = True
    rows, nodes = np.nonzero(tops & ~erratic[:, None])
    beside = [places[rows, (nodes + shift).clip(0, places.shape[1] - 1)] for shift in (-1, 1)]
    start = low, high = np.fmin(beside[0], places[rows, nodes]), np.fmax(beside[1], places[rows, nodes])
    best, line = Values(value[rows, nodes], error[rows, nodes]), np.arange(len(rows))
    for _ in range(_ZOOMS):
        trial = low[:, None] + (high - low)[:, None] * _ZOOM
        height, noise = _heights(scope, x, body, rows, trial.round() if x.integer else trial)
        at = np.where(np.isfinite(noise), height - noise, -np.inf).argmax(axis=1)
        left, right = (at - 1).clip(0), (at + 1).clip(0, len(_ZOOM) - 1)
        low, high = trial[line, left], trial[line, right]
        drop = 0 if x.integer else height[line, at] - np.minimum(height[line, left], height[line, right])
        zoomed = Values(height[line, at], noise[line, at] + np.abs(drop))
    best = doubles.select(zoomed.value + zoomed.error >= best.value - best.error, zoomed, best)
    first, last = usable.argmax(axis=1), usable.shape[1] - 1 - usable[:, ::-1].argmax(axis=1)
    inward = (first + 1).clip(0, last), (last - 1).clip(first)
    lower, upper = (top[every, a] >= floor[every, b] for a, b in zip((first, last), inward, strict=True))
    return Peaks(rows, best, *start, (lower, upper), erratic, np.isnan(value).sum(axis=1) > 0)


def end_directions(extremum: Term) -> list[tuple[int, Term, int]]:
    """Each end that is only approached: which it is, the end itself, and the direction of its ladder."""
    ends = zip((0, 1), extremum.args[2:], (1, -1), strict=True)
    return [
        (which, end, -inward if end.sort == LIMIT else inward)
        for which, end, inward in ends
        if end.sort == LIMIT or not extremum.args[0].integer
    ]


def extremum(scope: Scope, term: Term) -> Values:
    """The highest of the peaks, and of the limits at the ends towards which the body rises."""
    x, body = term.args[0], upwards(term)
    lost, undefined = np.zeros(scope.size, bool), np.logical_or(*_lacks_ends(scope, term))
    if index_range(term):
        inner, flaws = scope.over_range(term)
        found, lost = [(inner.rows, inner.real(body))], flaws.unknown
    else:
        summit = peaks(scope, term)
        found, lost, undefined = [(summit.rows, summit.heights)], summit.erratic, undefined | summit.undefined
        for which, end, direction in end_directions(term):
            if len(rows := np.flatnonzero(summit.rising[which])):
                found.append((rows, one_sided(scope.narrowed(rows), x, body, end, direction)))
    low, high = np.full((2, scope.size), -np.inf)
    for rows, (value, error) in found:
        undefined[rows[np.isnan(value) | (value == np.inf)]] = True
        np.fmax.at(low, rows, value - error)
        np.fmax.at(high, rows, value + error)
    middle = (low + high) / (2 if term.op == "sup" else -2)
    return settled(middle, np.where(lost, np.inf, (high - low) / 2), undefined)


def windows(scope: Scope, trend: Trend) -> tuple[list[Array], Truth]:
    """Each two or three neighbouring nodes, as a table for each point, and the trend's truth there."""
    points, _, relation = windows_of(trend)
    places = _grid(scope, make("sup", trend.x, trend.body, trend.low, trend.high))
    count = places.shape[1] - len(points) + 1
    tables = [places[:, shift : shift + count] for shift in range(len(points))]
    rows, nodes = np.nonzero((np.diff(tables, axis=0) > 0).all(axis=0))
    inner = scope.narrowed(rows)
    for point, table in zip(points, tables, strict=True):
        inner.bound[point] = exact(table[rows, nodes])
    shape = scope.size, count
    truth = Truth(np.zeros(shape, int), np.full(shape, np.nan), np.ones(shape, bool))
    for table, part in zip(truth, inner.truth(relation), strict=True):
        table[rows, nodes] = part
    return tables, truth


def trend(scope: Scope, formula: Trend) -> Truth:
    """False if it is at some window. Windows that doubles cannot tell are passed over, if others pass."""
    columns = [scope.bound.get(x) for x in formula.formula.free]
    if len(columns) == 1 and isinstance(
        column := columns[0], Choices
    ):  # an arbitrary function has few values
        _, first, which = np.unique(column.which, return_index=True, return_inverse=True)
        if len(first) < scope.size and not any(term.free for term in column.terms):
            return trend(scope.narrowed(first), formula).take(which)
    tables, truth = windows(scope, formula)
    no_ends, empty = _lacks_ends(scope, make("sup", formula.x, formula.body, formula.low, formula.high))
    if formula.x.integer:
        empty |= np.isfinite(tables[0][:, 0]) & ~(np.diff(tables, axis=0).min(axis=0) > 0).any(axis=1)
    false, passes = (truth.fails & truth.sure).any(axis=1), truth.holds.any(axis=1) | empty
    undefined = (truth.undefined.any(axis=1) & ~false) | no_ends
    degree = np.select([undefined, false, passes, truth.fails.any(axis=1)], [0, -SURE, TIED, -TIED], 0)
    margin = np.where(truth.sure, truth.margin, np.inf).min(axis=1)
    margin = np.where(degree == 0, np.nan, np.where(np.isinf(margin), empty, margin))
    return Truth(degree, margin, (degree == 0) & ~undefined)
