"""Zeros, integrals and series, for all rows at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from verifier.kernel.terms import LIMIT, Term
from verifier.numeric.floats.doubles import EPSILON, Array, Values, exact, select, settled, total
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.solving import closed_zeros
from verifier.numeric.structure import switches

_STEPS = np.array([1, 2.5, 5, 9, 16, 35, 100, 340])
_GRID = np.concatenate([[-np.inf], -_STEPS[::-1], [0], _STEPS, [np.inf]])
_FINE_GRID = np.unique(np.concatenate([_GRID, np.linspace(-8, 8, 129)]))


class Zeros(NamedTuple):
    """Changes of sign: the row of each, and its place. `erratic` marks rows where some may be missed."""

    rows: Array
    places: Values
    erratic: Array


def spread(t: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """An increasing map of the line onto each range, which reaches every scale near its ends; its slope."""
    if np.isinf(high).all() and np.isfinite(low).all():
        return low + (step := np.exp(t)), step
    left, right, width = 1 / (1 + np.exp(-t)), 1 / (1 + np.exp(t)), high - low
    cases = [np.isfinite(width), np.isfinite(low), np.isfinite(high)]
    inside = np.where(t < 0, low + width * left, high - width * right)
    return (
        np.select(cases, [inside, low + np.exp(t), high - np.exp(-t)], np.sinh(t)),
        np.select(cases, [width * left * right, np.exp(t), np.exp(-t)], np.cosh(t)),
    )


def zeros(scope: Scope, gap: Term, x: Term, low: Array, high: Array, grid: Array = _GRID) -> Zeros:
    """Where `gap` changes sign as x runs from `low` to `high`."""

    def at(rows: Array, t: Array) -> Values:
        place = spread(t, low[rows], high[rows])[0]
        return scope.at(x, settled(place, np.zeros(len(t))), rows, gap)

    sampled = at(scope.repeated(len(grid)), np.tile(grid, scope.size))
    value, error = (part.reshape(scope.size, -1) for part in sampled)
    value = np.where(np.isinf(error), np.nan, value)
    slopes, noise = np.diff(value), error[:, 1:] + error[:, :-1]
    erratic = np.any(slopes > noise, axis=1) & np.any(slopes < -noise, axis=1)
    if grid is _GRID and erratic.any() and scope.size < 2000:
        return zeros(scope, gap, x, low, high, _FINE_GRID)

    # A bracket joins two nodes of sure and opposite signs, over any nodes between that have none.
    rows, nodes = np.nonzero(np.abs(value) > error)
    signed = value[rows, nodes]
    first = np.flatnonzero((rows[1:] == rows[:-1]) & ((signed[1:] > 0) != (signed[:-1] > 0)))
    rows, ends = rows[first], np.clip(grid, -700, 700)
    t = _narrowed(at, rows, ends[nodes[first]], ends[nodes[first + 1]], signed[first], signed[first + 1])
    before, after = at(rows, t - 1e-5), at(rows, t + 1e-5)
    drift = 2e-5 * (before.error + after.error) / np.abs(after.value - before.value)
    place, slope = spread(t, low[rows], high[rows])
    error = slope * (drift + 8 * EPSILON * (1 + np.abs(t))) + EPSILON * np.abs(place)
    return Zeros(rows, Values(place, np.where(np.isnan(error), np.inf, error)), erratic)


def _narrowed(
    at: Callable[[Array, Array], Values], rows: Array, a: Array, b: Array, fa: Array, fb: Array
) -> Array:
    """Chandrupatla's method: inverse quadratic interpolation where that is safe, and bisection elsewhere."""
    found, active, share = (a + b) / 2, np.arange(len(rows)), np.full(len(rows), 0.5)
    for _ in range(70):
        if not len(active):
            break
        found[active] = t = a + share * (b - a)
        ft, noise = at(rows[active], t)
        same = (ft > 0) == (fa > 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = t, ft, np.where(same, b, a), np.where(same, fb, fa)
        least = 2 * EPSILON * (1 + np.abs(a)) / np.abs(b - a)
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        guess = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), guess, 0.5).clip(least, 1 - least)
        going = (least < 0.5) & (np.abs(ft) > noise)
        active, a, b, fa, fb, share = (part[going] for part in (active, a, b, fa, fb, share))
    return found


def breaks(scope: Scope, term: Term, x: Term, low: Array, high: Array) -> Zeros:
    """Where, as x varies, a formula may change its truth or a term have a kink."""
    found = [Zeros(np.zeros(0, int), exact(np.zeros(0)), np.zeros(scope.size, bool))]
    for gap, binders in switches(term, x):
        inner, rows = scope, np.arange(scope.size)
        for binder in binders:
            inner = inner.over_range(binder)[0]
            rows = rows[inner.rows]
        if inner.size:
            part = _crossings(inner, gap, x, low[rows], high[rows])
            found.append(Zeros(rows[part.rows], part.places, np.bincount(rows, part.erratic, scope.size) > 0))
    return joined(found)


def _crossings(scope: Scope, gap: Term, x: Term, low: Array, high: Array) -> Zeros:
    closed, complete = closed_zeros(gap, x)
    found = [] if complete else [zeros(scope, gap, x, low, high)]
    for place in map(scope.real, closed):
        rows = np.flatnonzero((low < place.value) & (place.value < high) & ~place.unknown)
        found.append(Zeros(rows, place.take(rows), place.unknown & complete))
    return joined(found)


def joined(found: list[Zeros]) -> Zeros:
    places = Values(*np.concatenate([part.places for part in found], axis=1))
    return Zeros(np.concatenate([part.rows for part in found]), places, np.any([z.erratic for z in found], 0))


def pieces(cuts: Zeros, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The row, start and end of each piece into which the cuts divide the ranges."""
    every = np.arange(len(low))
    rows, ends = np.concatenate([every, cuts.rows, every]), np.concatenate([low, cuts.places.value, high])
    order = np.lexsort((ends, rows))
    rows, ends = rows[order], ends[order]
    kept = (rows[1:] == rows[:-1]) & (ends[1:] > ends[:-1])
    return rows[1:][kept], ends[:-1][kept], ends[1:][kept]


def limits(scope: Scope, binder: Term) -> list[Values]:
    infinite = {"oo": exact(np.full(scope.size, np.inf)), "-oo": exact(np.full(scope.size, -np.inf))}
    return [infinite.get(end.op) or scope.real(end) for end in binder.args[2:]]


def root(scope: Scope, term: Term) -> Values:
    """The zero, if the sign changes once or the function vanishes at just one end."""
    x, body = term.args[:2]
    low, high = limits(scope, term)
    found = zeros(scope, body, x, low.value, high.value)
    count, result = np.bincount(found.rows, minlength=scope.size), total(found.places, found.rows, scope.size)
    for end, limit in zip((low, high), term.args[2:], strict=True):
        if limit.sort != LIMIT:
            value, error = scope.within(x, end).real(body)
            vanishes = (np.abs(value) <= error) & (error < 1e-12) & ((count == 0) | (error == 0))
            count, result = count + vanishes, select(vanishes, Values(end.value, end.error + error), result)
    error = np.where(np.isinf(low.error + high.error), np.inf, result.error)
    return settled(result.value, error, (count != 1) | ~(low.value <= high.value))


def tanh_sinh(step: float, reach: float) -> tuple[Array, Array, Array]:
    """Nodes for `spread`, their weights, and the weights of the rule with twice the step."""
    k = np.arange(-round(reach / step), round(reach / step) + 1)
    weights = step * np.pi * np.cosh(k * step)
    return np.pi * np.sinh(k * step), weights, np.where(k % 2, 0, 2 * weights)


def integral(scope: Scope, term: Term) -> Values:
    """Double-exponential quadrature between the kinks. Its error is the change from half as many nodes."""
    x, body = term.args[:2]
    first, last = limits(scope, term)
    low, high = np.minimum(first.value, last.value), np.maximum(first.value, last.value)
    rows, start, end = pieces(breaks(scope, body, x, low, high), low, high)
    t, fine, coarse = tanh_sinh(1 / 24, 4)
    place, slope = spread(t, start[:, None], end[:, None])
    node_rows = scope.repeated(np.bincount(rows, minlength=scope.size) * len(t))
    sampled = scope.at(x, exact(place.ravel()), node_rows, body)
    value, error = (part.reshape(place.shape) for part in sampled)
    inside = (start[:, None] < place) & (place < end[:, None])
    usable = inside & np.isfinite(error)
    terms, noise = np.where(usable, value * slope, 0), np.where(usable, error * slope, 0)

    # What lies beyond the last usable nodes is about their size, which is large if the integral diverges.
    outermost = usable.argmax(axis=1), len(t) - 1 - usable[:, ::-1].argmax(axis=1)
    tails = sum(np.abs(terms[np.arange(len(rows)), node]) * 10 for node in outermost)
    error = np.abs(terms @ (fine - coarse)) + noise @ fine + 8 * EPSILON * np.abs(terms) @ fine + tails
    settles = (error <= 1e-4 * (np.abs(terms) @ fine)) & usable[:, len(t) // 2]
    undefined = np.any(inside & np.isnan(value), axis=1)
    parts = settled(terms @ fine, np.where(settles, error, np.inf), undefined)
    value, error = total(parts, rows, scope.size)
    for limit in (first, last):
        if limit.error.any():
            height = np.nan_to_num(np.abs(scope.within(x, limit).real(body).value), nan=1e8)
            error = error + height * limit.error
    return settled(np.where(first.value > last.value, -value, value), error, np.isnan(value) | np.isnan(low))


def series(scope: Scope, term: Term) -> Values:
    """Partial sums at doubling lengths, extrapolated by Aitken's method."""
    k, body, low = term.args[:3]
    count, first = 512, scope.real(low)
    rows = scope.repeated(count)
    index = Values(first.value[rows] + np.tile(np.arange(count), scope.size), first.error[rows])
    value, error = (part.reshape(-1, count) for part in scope.at(k, index, rows, body))
    undefined = np.any(np.isnan(value), axis=1)

    # Terms such as x**k / k! overflow long after they have ceased to matter.
    usable = np.logical_and.accumulate(np.isfinite(error), axis=1)
    value, error = np.where(usable, value, 0), np.where(usable, error, 0).sum(axis=1)
    size = np.abs(value).sum(axis=1)
    final = np.take_along_axis(value, (usable.sum(axis=1)[:, None] - [1, 2, 3]).clip(0), axis=1)
    ended = (np.abs(final).max(axis=1) <= EPSILON * size / count) & usable[:, 8]
    sums = np.cumsum(value, axis=1)[:, [count // 8 - 1, count // 4 - 1, count // 2 - 1, count - 1]]
    gains = np.diff(sums)
    ratios = gains[:, 1:] / gains[:, :-1]
    early, late = (sums[:, 2:] + gains[:, 1:] * ratios / (1 - ratios)).T
    shrinks = np.abs(value[:, -8:]).max(axis=1) < 0.9 * np.abs(value[:, count // 4 :][:, :8]).max(axis=1)
    converges = usable[:, -1] & shrinks & (np.abs(ratios) < 0.9).all(axis=1)
    if len(hopeful := np.flatnonzero(converges | ended)):
        pairs = np.abs(value[hopeful, -8::2] + value[hopeful, -7::2]).max(axis=1)
        allowed = 1.5 * count * pairs + 16 * EPSILON * size[hopeful]
        revives = hopeful[_most_later(scope.narrowed(hopeful), term, first.take(hopeful), count) > allowed]
        converges[revives] = ended[revives] = False
    if (converges & ~ended).any():
        converges &= ~_falls_too_slowly(scope, k, body)
    tail = np.where(ended, 0, np.where(converges, 2 * np.abs(late - early), np.inf))
    return settled(np.where(ended, sums[:, -1], late), error + tail + 16 * EPSILON * size, undefined)


def _most_later(scope: Scope, term: Term, first: Values, count: int) -> Array:
    """The most that a later doubling of the length may add, by a few pairs of terms from each."""
    lengths = count * 2 ** np.arange(1.0, 13)
    offsets = np.add.outer(lengths, np.arange(4)).ravel()
    rows = scope.repeated(len(offsets))
    index = Values(first.value[rows] + np.tile(offsets, scope.size), first.error[rows])
    value, error = (
        part.reshape(scope.size, -1, 2, 2).sum(axis=3)
        for part in scope.at(term.args[0], index, rows, term.args[1])
    )
    return (np.fmax(np.abs(value) - error, 0).max(axis=2) * lengths).max(axis=1)


def _falls_too_slowly(scope: Scope, k: Term, body: Term) -> Array:
    """Where far terms keep one sign and fall no faster than 1/(k log(k)), which early terms do not show."""
    far = np.add.outer([2.0**36, 2.0**50], np.arange(32) ** 2)
    sampled = scope.at(k, exact(np.tile(far.ravel(), scope.size)), scope.repeated(far.size), body)
    value, error = (part.reshape(-1, *far.shape) for part in sampled)
    one_sign = np.all(value * np.sign(value[:, :1, :1]) > error, axis=(1, 2))
    nearer, farther = np.abs(value * far * np.log(far)).mean(axis=2).T
    return one_sign & (farther > 0.85 * nearer)
