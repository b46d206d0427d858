"""Expectations and probabilities, one draw at a time.

Atoms are listed, a continuous law is integrated over its quantiles, and the last draw of an event is measured
between the event's breaks. What has too many draws for that is simulated.
"""

from functools import reduce
from itertools import product

import numpy as np

from verifier.kernel.terms import Term
from verifier.numeric.draws import MAX_INTEGRATED, Mean, mean_of, separated, with_edges, written_out
from verifier.numeric.floats import row_calculus, simulation
from verifier.numeric.floats.doubles import EPSILON, Array, Values, exact, operate, settled, total, unknown
from verifier.numeric.floats.row_laws import Mixed, RowLaw, alike, choices, equal_rows, in_batches, row_law
from verifier.numeric.floats.row_walk import Scope, positions
from verifier.numeric.structure import by_integrals, is_jumpy

MAX_OUTCOMES = 20_000  # of one row, under independent discrete draws
_MAX_TERMS = 4_000  # of one row's sum against a named law
_NODES_AT_ONCE = 100_000
_RULES = {
    1: (1 / 16, 6.0),
    2: (1 / 6, 3.67),
    3: (1 / 4, 3.0),
}  # step and reach, by the depth of the quadrature
_FINEST, _MAX_REFINED = (1 / 64, 6.0), 150  # for those rows of a single quadrature that need it
_FAR = (1e-24, 1e-290)  # the tails that a sum leaves out: at first, and if those prove to matter
Laws = dict[Term, RowLaw]


def expectation(scope: Scope, term: Term) -> Values:
    return _mean(scope, mean_of(term))


def _mean(scope: Scope, mean: Mean) -> Values:
    if not mean.draws:
        return _outcome(scope, mean)
    result = unknown(scope.size)
    drawn = [x for x, _ in mean.draws]
    if mean.has_sequence and set(drawn).isdisjoint(mean.counters):
        keys = np.column_stack([np.zeros(scope.size), *(scope.real(k).value for k in mean.counters)])
        for rows in equal_rows(np.nan_to_num(keys, nan=1e9)):
            if (np.abs(key := keys[rows[0], 1:]) < 1e9).all() and (
                flat := written_out(mean, (*map(int, key),))
            ):
                result.put(rows, _mean(scope.narrowed(rows), flat))
        return result
    if mean.has_sequence:  # a random number of members, which is drawn first
        drawn = [x for x in drawn if x in mean.counters][:1]
    elif parts := separated(mean):
        return reduce(lambda a, b: operate(parts[0], [a, b]), (_mean(scope, part) for part in parts[1]))
    # An event of one draw breaks at the same places under every law, so one search serves all those rows.
    alone = len(mean.draws) == 1 and not mean.has_sequence and _is_measured(mean, drawn[0])
    together: list[tuple[Array, RowLaw]] = []
    for rows, laws in alike([choices(scope, law) for x, law in mean.draws if x in drawn]):
        inner, forms = scope.narrowed(rows), [law.terms[law.which[0]] for law in laws]
        if all(form.op in ("distribution", "atoms") for form in forms):
            found, lawful, invalid = zip(*(row_law(inner, law) for law in laws), strict=True)
            result.value[rows[np.any(invalid, axis=0)]] = np.nan
            if len(kept := np.flatnonzero(np.all(lawful, axis=0))):
                named = {x: law.take(kept) for x, law in zip(drawn, found, strict=True)}
                if alone and named[drawn[0]].continuous:
                    together.append((rows[kept], named[drawn[0]]))
                else:
                    result.put(rows[kept], _by_cost(inner.narrowed(kept), mean, named))
        elif len(drawn) == 1 and forms[0].op == "density" and mean.event is not None:
            result.put(rows, inner.real(by_integrals(mean.event, drawn[0], forms[0])))
    if together:
        rows, mixed = np.concatenate([some for some, _ in together]), Mixed.of([law for _, law in together])

        def measured(batch: Array) -> Values:
            return _measured(scope.narrowed(rows[batch]), mean, drawn[0], mixed.take(batch), rough=False)

        result.put(rows, in_batches(len(rows), _NODES_AT_ONCE, measured))
    return result


def _outcome(scope: Scope, mean: Mean) -> Values:
    """The body's value. An event that ties has happened or not as it would at equality."""
    if mean.event is None:
        return scope.real(mean.body)
    truth = scope.truth(mean.event)
    return Values(np.where(truth.undefined, np.nan, truth.holds), truth.unknown * 1.0)


def _taken(laws: Laws, rows: Array) -> Laws:
    return {x: law.take(rows) for x, law in laws.items()}


def _by_cost(scope: Scope, mean: Mean, laws: Laws) -> Values:
    """Chooses, for each row, between the exhaustive methods and simulation."""
    laws = dict(sorted(laws.items(), key=lambda draw: (draw[1].continuous, bool(draw[1].name))))
    last, final = list(laws.items())[-1]
    measured = bool(final.name) and _is_measured(mean, last) and not mean.has_sequence
    outer = list(laws.values())[: -1 if measured else None]
    depth, continuous = (sum(law.continuous for law in some) for some in (outer, laws.values()))
    listed = np.prod([np.ones(scope.size), *(_count(law) for law in outer if not law.continuous)], axis=0)
    nodes = listed * (2 * len(row_calculus.tanh_sinh(*_RULES.get(depth, (1, 1)))[0])) ** depth
    within = (listed <= MAX_OUTCOMES) & (nodes <= 2 * _NODES_AT_ONCE) & (continuous <= MAX_INTEGRATED)
    result, near, far = unknown(scope.size), np.flatnonzero(within), np.flatnonzero(~within)

    def exhaustive(batch: Array) -> Values:
        return _nested(scope.narrowed(near[batch]), mean, _taken(laws, near[batch]), depth)

    result.put(
        near, in_batches(len(near), int(_NODES_AT_ONCE / nodes[near].mean()) if len(near) else 1, exhaustive)
    )
    if len(far) and len(laws) > 1 and scope.top.simulates:
        sampled, far = list(laws)[: len(outer)], far[: simulation.MAX_ROWS]
        rest = reduce(Mean.without, sampled, mean)

        def given(inner: Scope, rows: Array) -> Values:
            return _nested(inner, rest, {last: final.take(far[rows])} if measured else {}, 1)

        drawn = {x: laws[x].take(far) for x in sampled}
        result.put(far, simulation.estimate(scope.narrowed(far), drawn, given))
    return result


def _is_measured(mean: Mean, x: Term) -> bool:
    return mean.event is not None and not is_jumpy(mean.event, x)


def _count(law: RowLaw) -> Array:
    if not law.name:
        return np.full(len(law.low), law.numbers.value.shape[1] // 2)
    return law.quantile(_FAR[0], upper=True) - law.quantile(_FAR[0]) + 1


def _nested(scope: Scope, mean: Mean, laws: Laws, depth: int) -> Values:
    if not laws or not scope.size:
        return _mean(scope, mean) if scope.size else unknown(0)
    (x, law), *rest = laws.items()
    if not law.name:
        value, error = law.numbers
        rows, which = np.nonzero(value[:, 1::2])
        atoms, weights = (Values(value[rows, 2 * which + k], error[rows, 2 * which + k]) for k in (0, 1))
        return total(
            operate("mul", [weights, _given(scope, mean, laws, depth, atoms, rows)]), rows, scope.size
        )
    if len(mean.draws) == 1 and _is_measured(mean, x):
        return _measured(scope, mean, x, law, rough=depth > 0)
    if not law.continuous:
        return _summed(scope, mean, laws, depth, _FAR)
    if is_jumpy(mean.body, x):
        return unknown(scope.size)
    result = _integrated(scope, mean, laws, depth, _RULES[depth])
    coarse = np.flatnonzero((result.error > 1e-6 * np.abs(result.value) + 1e-290) & (depth == 1))
    if 0 < len(coarse) <= _MAX_REFINED:
        result.put(coarse, _integrated(scope.narrowed(coarse), mean, _taken(laws, coarse), depth, _FINEST))
    return result


def _given(scope: Scope, mean: Mean, laws: Laws, depth: int, values: Values, rows: Array) -> Values:
    """The mean over the later draws in row `rows[i]`, with `values[i]` for the first."""
    x, *later = laws
    rest = mean.without(x)
    if not rest.draws and rest.event is None:
        return scope.at(x, values, rows, rest.body)
    return _nested(scope.within(x, values, rows), rest, {y: laws[y].take(rows) for y in later}, depth)


def _measured(scope: Scope, mean: Mean, x: Term, law: RowLaw | Mixed, rough: bool) -> Values:
    """The mass of the pieces in which an event happens. An integer next to a break is a piece of its own."""
    low, high = (law.low, law.high) if law.continuous else (law.low - 0.5, law.high + 0.5)
    cuts = row_calculus.breaks(scope, with_edges(mean.body, x), x, low, high)
    place, doubt = cuts.places
    at = np.flatnonzero(doubt > (1e-9 * np.abs(place) * rough if law.continuous else 0.25))
    shifted = law.take(cuts.rows[at]).between(place[at] - doubt[at], place[at] + doubt[at]).value
    blurred = np.bincount(cuts.rows[at], shifted, scope.size)
    if not law.continuous:
        cuts = row_calculus.joined([cuts._replace(places=exact(np.round(place) + d)) for d in (-0.5, 0.5)])
    rows, start, end = row_calculus.pieces(cuts, low, high)
    left = np.where(np.isinf(start), np.minimum(3 * np.minimum(end, 0) - 3, end), start)
    trial = left + (np.minimum(end, left + 2 * np.abs(left) + 3) - left) / np.e
    inner = scope.within(x, exact(trial if law.continuous else start + 0.5), rows)
    outcome = _outcome(inner, mean)
    at = np.flatnonzero((outcome.value != 0) | (outcome.error != 0))
    (happens, unsure), rows, start, end, trial = outcome.take(at), rows[at], start[at], end[at], trial[at]
    mass, rounding = law.take(rows).between(start, end)
    sliver = (end - start <= 64 * EPSILON * np.abs(trial)) if law.continuous else (mass == 0) & (start > 0)
    happens, unsure = np.where(sliver, 0, happens), np.where(sliver, 1, unsure)
    value, error = total(Values(mass * happens, rounding * happens + np.abs(mass) * unsure), rows, scope.size)
    error = error + blurred + 1e-300
    # A function that turns may cross zero and come back between two nodes of the search.
    unseen = cuts.erratic & (np.bincount(cuts.rows, minlength=scope.size) == 0)
    return settled(value, np.where(unseen, np.inf, error), np.isnan(value))


def _summed(scope: Scope, mean: Mean, laws: Laws, depth: int, tails: tuple[float, ...]) -> Values:
    """Over the integers that hold all but the far tails. Terms must have died away where it stops short."""
    law = next(iter(laws.values()))
    first, last = np.maximum(law.quantile(tails[0]), law.low), law.quantile(tails[0], upper=True)
    counts = np.where(last - first < _MAX_TERMS, last - first + 1, 0).astype(int)
    rows = scope.repeated(counts)
    k = first[rows] + positions(counts, rows)
    weights = law.take(rows).between(k - 0.5, k + 0.5)
    rows, k, weights = rows[possible := weights.value > 0], k[possible], weights.take(possible)
    terms = operate("mul", [weights, _given(scope, mean, laws, depth, exact(k), rows)])
    value, error = total(terms, rows, scope.size)
    size = np.abs(terms.value)
    open_below, open_above = law.tails(first - 1)[0] > 0, law.tails(last)[1] > 0
    edge = ((k <= first[rows] + 1) & open_below[rows]) | ((k >= last[rows] - 1) & open_above[rows])
    edge &= (weights.value < 1e-9) | (counts[rows] < 3)
    beyond, size = counts * np.bincount(rows, size * edge, scope.size), np.bincount(rows, size, scope.size)
    short = (open_below | open_above) & ((beyond > 1e-12 * size) | (size == 0)) & (counts > 0)
    result = settled(value, np.where(short | (counts == 0), np.inf, error + beyond), np.isnan(value))
    if tails[1:] and len(again := np.flatnonzero(short & ~np.isnan(value))):
        result.put(again, _summed(scope.narrowed(again), mean, _taken(laws, again), depth, tails[1:]))
    return result


def _kinks(scope: Scope, body: Term, laws: Laws) -> row_calculus.Zeros:
    """Where the mean over the later draws may bend: a break of the body meets a landmark of their laws."""
    (x, law), *later = laws.items()
    marks = [
        [end for end in (other.low, other.high) if np.isfinite(end).all()] or [other.quantile(0.5)]
        for _, other in later
    ]
    corners, found = list(product(*marks)), []
    if len(later) == 1 and np.isfinite(later[0][1].low).all():  # and where it changes fastest
        corners.append((later[0][1].quantile(0.5),))
    for corner in corners:
        values = {y: exact(mark) for (y, _), mark in zip(later, corner, strict=True)}
        there = type(scope)(values, np.arange(scope.size), scope)
        found.append(row_calculus.breaks(there, with_edges(body, x), x, law.low, law.high))
    return row_calculus.joined(found)


def _integrated(scope: Scope, mean: Mean, laws: Laws, depth: int, rule: tuple[float, float]) -> Values:
    """Double-exponential quadrature over the quantiles, which is blind to the law's place and scale."""
    law, event = next(iter(laws.values())), mean.event is not None
    owner, start, end = row_calculus.pieces(_kinks(scope, mean.body, laws), law.low, law.high)
    mass, rounding = law.take(owner).between(start, end)
    lost = np.bincount(owner, np.isnan(mass), scope.size) > 0
    owner, start, end, mass, rounding = (part[mass > 0] for part in (owner, start, end, mass, rounding))
    t, fine, coarse = row_calculus.tanh_sinh(*rule)
    left, right, each = 1 / (1 + np.exp(-t)), 1 / (1 + np.exp(t)), law.take(owner)
    below = each.tails(start)[0][:, None] + mass[:, None] * left
    above = each.tails(end)[1][:, None] + mass[:, None] * right
    rows = np.repeat(owner, len(t))
    places = law.take(rows).place(below.ravel(), above.ravel())
    inside = (np.repeat(start, len(t)) < places.value) & (places.value < np.repeat(end, len(t)))
    heights, at = unknown(len(rows)), np.flatnonzero(inside)
    heights.put(at, _given(scope, mean, laws, depth, places.take(at), rows[at]))
    value, error = (part.reshape(-1, len(t)) for part in heights)
    usable, slope = np.isfinite(error), mass[:, None] * left * right
    terms, noise = np.where(usable, value * slope, 0), np.where(usable, error * slope, 0)
    size, change = np.abs(terms) @ fine, np.abs(terms @ (fine - coarse))
    if depth > 1:  # halving the step adds digits, but not to a thin layer that neither rule resolves
        gained = np.nan_to_num(change * np.minimum(16 * np.sqrt(change / size), 1))
        change = np.maximum(gained, np.minimum(4 * change, 2e-6 * size)) + 1e-7 * size
    if event:  # a probability is at most 1 at a node that has no value
        missed = (slope * ~usable) @ fine + mass * left[0] * np.abs(np.where(usable, value, 1)).max(axis=1)
    else:  # what lies beyond the last usable nodes is about their size, which is large if it diverges
        ends = usable.argmax(axis=1), len(t) - 1 - usable[:, ::-1].argmax(axis=1)
        missed = sum(np.abs(terms[np.arange(len(owner)), node]) * 10 for node in ends)
        largest = np.abs(np.where(usable, value, 0)).max(axis=1)
        holes = ~usable & (np.arange(len(t)) > ends[0][:, None]) & (np.arange(len(t)) < ends[1][:, None])
        blank = np.where(mass > 1e3 * rounding, np.inf, 0)  # nothing at all is known of the piece
        missed = missed + np.where(usable.any(axis=1), largest * ((slope * holes) @ fine), blank)
    rough, sizes = (np.bincount(owner, part, scope.size) for part in (change + missed, size))
    value_of, error = total(Values(terms @ fine, noise @ fine + size * rounding / mass), owner, scope.size)
    undefined = np.bincount(owner, np.isnan(value).any(axis=1), scope.size) > 0
    settles = ~lost & (event | (rough <= 1e-3 * sizes))
    return settled(value_of, np.where(settles, error + rough + 1e-300, np.inf), undefined)
