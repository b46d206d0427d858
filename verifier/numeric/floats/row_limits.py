"""Limits and derivatives, for all rows at once. A limit is read off a ladder of places that close in."""

import numpy as np

from verifier.catalogue.formulas import limit_of
from verifier.kernel.approach import difference_quotient
from verifier.kernel.terms import LIMIT, Term
from verifier.numeric.floats import doubles
from verifier.numeric.floats.doubles import EPSILON, SURE, Array, Truth, Values, select, settled, unknown
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.structure import constants, directions, slope

_RUNGS = np.array([*range(0, 50, 2), *range(64, 1000, 64)], float)  # powers of 2
_INTEGERS = 2**_RUNGS + _RUNGS / 2  # odd and even in turn
_ASKEW = 0.7390851332151607  # so that no rung is a whole number, or in step with a period
_WIDEST = 1e9  # with a constant beyond this or its reciprocal, the ladder may end before the trend begins
_ACCURACY = 1e-6  # an estimate that is less sure is no value


def limit(scope: Scope, term: Term) -> Values:
    value, error = _extended(scope, term)
    return settled(value, error, ~np.isfinite(value))


def tends(scope: Scope, formula: Term) -> Truth:
    found, target = _extended(scope, limit_of(formula)), formula.args[3]
    finite, lost = np.isfinite(found.value), found.unknown
    if target.sort == LIMIT:
        sign = np.where(found.value == (np.inf if target.op == "oo" else -np.inf), 1, -1)
        return Truth(np.where(lost, 0, SURE * sign), np.where(lost, np.nan, sign), lost)
    wanted = scope.real(target)
    same = doubles.compare("eq", found, wanted, np.abs(found.value) + np.abs(wanted.value))
    return Truth(np.where(finite, same.degree, -SURE), np.where(finite, same.margin, -1), lost | same.unknown)


def eventually(scope: Scope, formula: Term) -> Truth:
    """As at the last few rungs that doubles can tell, if those agree."""
    x, body, point = formula.args[:3]
    sides = []
    for direction in directions(formula):
        places, reached = _ladder(scope, x, point, direction)
        truth = scope.within(x, places, scope.repeated(len(_RUNGS))).truth(body)
        degree = np.where(reached, truth.degree.reshape(reached.shape), 0)
        clear = np.abs(degree) == np.abs(degree).max(axis=1, keepdims=True)
        last = clear & (np.cumsum(clear[:, ::-1], axis=1)[:, ::-1] <= 4)
        total = np.where(last, degree, 0).sum(axis=1)
        agreed = (np.abs(total) == 4 * np.abs(degree).max(axis=1)) & (total != 0)
        sides.append(
            Truth(np.where(agreed, total // 4, 0), np.where(agreed, np.sign(total), np.nan), ~agreed)
        )
    return doubles.both(sides[0], sides[-1])


def derivative(scope: Scope, term: Term) -> Values:
    """By the kernel's formula where that is valid, and elsewhere as the limit that it is."""
    x, body, point = term.args
    there = scope.within(x, scope.real(point))
    height, result = there.real(body), unknown(scope.size)
    rest = ~np.isnan(height.value)
    if known := slope(term):
        valid = there.truth(known.condition).holds
        result, rest = select(valid, there.real(known.value), result), rest & ~valid
    if len(rows := np.flatnonzero(rest)):
        result.put(rows, scope.narrowed(rows).real(difference_quotient(term)))
    return settled(*result, np.isnan(result.value) | np.isnan(height.value))


def _extended(scope: Scope, term: Term) -> Values:
    """The limit, which is infinite where the body grows without bound, and NaN where there is none."""

    def compute() -> Values:
        x, body, point = term.args
        sides = [one_sided(scope, x, body, point, direction) for direction in directions(term)]
        (a, da), (b, db) = sides[0], sides[-1]
        gap = np.where(a == b, 0, np.abs(a - b))
        apart = np.isfinite(da + db) & (gap > 8 * (da + db)) | np.isnan(a) | np.isnan(b)
        lost = np.isinf(da + db) & ~apart
        value = np.where(apart, np.nan, np.where(lost, 1, np.where(da <= db, a, b)))
        return Values(value, np.where(apart | lost, np.inf, np.maximum(da, db) + gap))

    return scope.once(term, compute)


def _ladder(scope: Scope, x: Term, point: Term, direction: int) -> tuple[Values, Array]:
    """Places on that side of the point, or towards that infinity; and which of them doubles can reach."""
    if point.sort == LIMIT:
        far = _INTEGERS if x.integer else _ASKEW * 2**_RUNGS
        place = np.tile(direction * far, (scope.size, 1))
        reached = np.abs(place) < (2.0**53 if x.integer else np.inf)
        place = np.where(reached, place, direction)
        error = np.abs(place) * (0 if x.integer else EPSILON)
    else:
        centre, blur = (part[:, None] for part in scope.real(point))
        place = centre + direction * _ASKEW * 2**-_RUNGS
        error = blur + EPSILON * np.abs(place)
        reached = 64 * error < 2**-_RUNGS
    return Values(place.ravel(), error.ravel()), reached


def one_sided(scope: Scope, x: Term, body: Term, point: Term, direction: int) -> Values:
    """The limit from one side, infinite or not."""
    places, reached = _ladder(scope, x, point, direction)
    rows, rungs = np.nonzero(reached)
    value, noise = np.ones(reached.shape), np.full(reached.shape, np.inf)
    value[rows, rungs], noise[rows, rungs] = scope.at(x, places.take(reached.ravel()), rows, body)
    usable = np.isfinite(noise)
    missing = np.isnan(value) & (np.arange(len(_RUNGS)) > _last(usable)[:, None])
    value = np.where(usable, value, np.nan)
    growth = _growth(value, noise, reached)
    result = _extrapolated(value, noise)
    for scale in (_RUNGS, _INTEGERS)[: 1 + x.integer]:
        result = select(result.unknown, _hyperbolic(value, noise, scale), result)
    result = select(growth != 0, Values(growth * np.inf, np.zeros(scope.size)), result)
    doubtful = missing.sum(axis=1) > 0
    for constant in constants(body, x):
        size = np.abs(scope.real(constant).value)
        doubtful |= (size > _WIDEST) | ((size > 0) & (size * _WIDEST < 1))
    result = select(doubtful, unknown(scope.size), result)
    undefined = (missing.sum(axis=1) >= 3) | np.isnan(places.value[:: len(_RUNGS)])
    return Values(np.where(undefined, np.nan, result.value), np.where(undefined, np.inf, result.error))


def _last(mask: Array) -> Array:
    """The position of the last true entry of each row, or -1."""
    return np.where(mask, np.arange(mask.shape[1]), -1).max(axis=1)


def _final(table: Array, last: Array, count: int) -> Array:
    """In each row, so many entries up to position `last`."""
    return np.take_along_axis(table, (last[:, None] + np.arange(1 - count, 1)).clip(0), axis=1)


def _growth(value: Array, noise: Array, reached: Array) -> Array:
    """1 or -1 where the values end by moving away at least as fast as a logarithm, and otherwise 0."""
    last = _last(noise < 1e-3 * np.abs(value))
    tail, rungs = _final(value, last, 4), _final(np.broadcast_to(_RUNGS, value.shape), last, 4)
    sign = np.sign(tail[:, -1])
    pace = sign[:, None] * np.diff(tail) / np.diff(rungs)
    # A ladder that overflow or cancellation cuts short has to show more.
    least = np.where(last == _last(reached), 1 - 1e-11, 1.3)[:, None]
    steady = (pace[:, 0] > 0) & (pace[:, 1:] >= least * pace[:, :-1]).all(axis=1)
    return np.where(steady & (np.abs(tail[:, -1] - tail[:, 0]) > np.abs(tail[:, -1]) / 20), sign, 0)


def _extrapolated(value: Array, noise: Array) -> Values:
    """Aitken's estimate at the rung where it is steadiest, among those that no later rung contradicts."""
    step, blur = np.diff(value), 2 * (noise[:, 1:] + noise[:, :-1])
    ratio, latest, flat = step[:, 1:] / step[:, :-1], step[:, 1:], (np.abs(step) <= blur)[:, 1:]
    geometric = (ratio > 0) & (ratio < 0.8) & ~flat
    estimate = value[:, 2:] + np.where(geometric, latest * ratio / (1 - ratio), 0)
    error = 2 * blur[:, 1:] + np.where(geometric | flat, 0, 1000 * np.abs(latest))
    change = np.abs(np.diff(estimate))
    estimate, error = estimate[:, 2:], error[:, 2:] + 2 * change[:, 1:] + change[:, :-1] / 8

    reach = np.abs(value[:, 4:] - estimate) + error
    highest = np.fmax.accumulate((value - 2 * noise)[:, ::-1], axis=1)[:, ::-1][:, 4:]
    lowest = np.fmin.accumulate((value + 2 * noise)[:, ::-1], axis=1)[:, ::-1][:, 4:]
    kept = (highest <= estimate + reach) & (lowest >= estimate - reach)
    kept &= error <= _ACCURACY * np.maximum(np.abs(estimate), 1e-5)
    last = _last(np.isfinite(step))
    ending = _final(np.abs(step), last, 3)
    drifting = ending[:, -1] > np.maximum(_final(blur, last, 1)[:, 0], ending[:, :2].max(axis=1) / 2)
    error = np.where(kept & ~drifting[:, None], error, np.inf)
    best = np.arange(len(value)), error.argmin(axis=1)
    return settled(estimate[best], error[best])


def _hyperbolic(value: Array, noise: Array, scale: Array) -> Values:
    """The limit of values that end as a + b/(scale + c), as a ratio of logarithms does: Wynn's rho."""
    last = _last(noise < 1e-10 * np.abs(value))
    tail, places = _final(value, last, 5), _final(np.broadcast_to(scale, value.shape), last, 5)
    slowness = np.diff(places) / np.diff(tail)
    estimates = tail[:, 1:-1] + (places[:, 2:] - places[:, :-2]) / np.diff(slowness)
    estimate, error = estimates[:, -1], 16 * np.ptp(estimates[:, -2:], axis=1) + 1e-11 * np.abs(tail[:, -1])
    closing = (slowness[:, 1:] / slowness[:, :-1] > 1).all(axis=1)
    beyond = np.arange(len(scale)) > last[:, None]
    strays = beyond & (
        np.abs(value - estimate[:, None]) - 2 * noise > np.abs(tail[:, -1] - estimate)[:, None]
    )
    steady = np.ptp(estimates, axis=1) <= _ACCURACY * np.abs(tail - estimate[:, None]).max(axis=1) * 100
    sure = closing & steady & ~strays.any(axis=1) & (error <= _ACCURACY * np.maximum(np.abs(estimate), 1e-5))
    return settled(estimate, np.where(sure, error, np.inf))
