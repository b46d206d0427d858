"""Probabilities of events: atoms are listed, and a continuous law is measured between the event's breaks."""

from itertools import product

import numpy as np

from verifier.catalogue.laws import record_of
from verifier.kernel.terms import SEQUENCE, Term
from verifier.numeric.floats import row_calculus
from verifier.numeric.floats.doubles import (
    EPSILON,
    Array,
    Truth,
    Values,
    exact,
    rounded,
    settled,
    total,
    unknown,
)
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.floats.rows import Choices
from verifier.numeric.structure import by_integrals, counters, is_jumpy, written_out

MAX_OUTCOMES = 20_000  # of one row, under independent discrete draws
MAX_INTEGRATED = 3  # continuous draws in one event
_NODES_AT_ONCE = 10_000


def probability(scope: Scope, term: Term) -> Values:
    drawn, event, law = term.args
    laws, result = _laws(scope, law), unknown(scope.size)
    counts = counters(term) if drawn.sort == SEQUENCE else []
    keys = np.column_stack([laws.which, *(scope.real(k).value for k in counts)])
    # An event of one draw breaks at the same places under every named law, so those rows go together.
    together = np.array([drawn.sort != SEQUENCE and one.op == "law" for one in laws.terms])[laws.which]
    if len(rows := np.flatnonzero(together)):
        result.put(rows, _continuous(scope.narrowed(rows), event, drawn, laws.take(rows)))
    for key in np.unique(keys[~together & (np.abs(keys) < 1e9).all(axis=1)], axis=0):
        rows, (position, *integers) = np.flatnonzero((keys == key).all(axis=1)), map(int, key)
        if flat := written_out(term, tuple(integers)) if drawn.sort == SEQUENCE else (event, (drawn,)):
            result.put(rows, _independent(scope, rows, *flat, laws.terms[position]))
    return result


def _laws(scope: Scope, law: Term) -> Choices:
    """Each row's law of one draw."""
    if law.op == "iid":
        return _laws(scope, law.args[0])
    owner, rows = scope.owner(law)
    if law not in owner.bound:
        return Choices((law,), np.zeros(scope.size, int))
    terms, which = owner.bound[law].take(rows)
    return Choices(tuple(term.args[0] if term.op == "iid" else term for term in terms), which)


def _mass(truth: Truth, weights: Array, rounding: float) -> Values:
    """The weights where the event happens. A weight is all error where doubles cannot tell."""
    error = weights * np.where(truth.sure, rounding * truth.holds, 1)
    return Values(np.where(truth.undefined, np.nan, weights * truth.holds), error)


def _listed(scope: Scope, rows: Array, event: Term, draws: tuple[Term, ...], law: Term) -> Values:
    """Every outcome of discrete draws."""
    numbers = np.array([rounded(number.data) for number in law.args]).reshape(-1, 2)
    atoms, chances = Values(*numbers[::2].T), numbers[1::2, 0]
    inner, weights, owner = scope.narrowed(rows), np.ones(len(rows)), np.arange(len(rows))
    for x in draws:
        earlier, which = inner.repeated(len(chances)), np.tile(np.arange(len(chances)), inner.size)
        inner = inner.within(x, atoms.take(which), earlier)
        weights, owner = weights[earlier] * chances[which], owner[earlier]
    return total(_mass(inner.truth(event), weights, 16 * EPSILON), owner, len(rows))


def _between(laws: Choices, start: Array, end: Array) -> Array:
    """The probability of each range, from the tail in which it does not cancel."""
    mass = np.zeros(len(start))
    for position in np.unique(laws.which):
        law, at = record_of(laws.terms[position]), laws.which == position
        a, b = start[at], end[at]
        up_to = law.below(b)
        mass[at] = np.where(up_to < 0.5, up_to - law.below(a), law.above(a) - law.above(b))
    return mass


def _continuous(scope: Scope, event: Term, x: Term, laws: Choices) -> Values:
    low = np.zeros(scope.size)
    high = np.array([record_of(law).high if law.op == "law" else 0 for law in laws.terms], float)[laws.which]
    cuts = row_calculus.breaks(scope, event, x, low, high)
    rows, start, end = row_calculus.pieces(cuts, low, high)
    trial = start + (np.minimum(end, 3 * start + 3) - start) / np.e
    truth = scope.within(x, exact(trial), rows).truth(event)
    value, error = total(_mass(truth, _between(laws.take(rows), start, end), 1e-13), rows, scope.size)
    place, doubt = cuts.places
    blurred = _between(laws.take(cuts.rows), np.maximum(place - doubt, 0), place + doubt)
    error = error + np.bincount(cuts.rows, blurred, scope.size) + 1e-300
    # A function that turns may cross zero and come back between two nodes of the search.
    unseen = cuts.erratic & (np.bincount(cuts.rows, minlength=scope.size) == 0)
    return settled(value, np.where(unseen | is_jumpy(event, x), np.inf, error), np.isnan(value))


def _independent(scope: Scope, rows: Array, event: Term, draws: tuple[Term, ...], law: Term) -> Values:
    if not draws:
        return _mass(scope.truth(event).take(rows), np.ones(len(rows)), 0)
    if law.op == "discrete" and (len(law.args) // 2) ** len(draws) <= MAX_OUTCOMES:
        return _listed(scope, rows, event, draws, law)
    if law.op == "density" and len(draws) == 1:
        return scope.real(by_integrals(event, draws[0], law)).take(rows)
    if law.op != "law" or len(draws) > MAX_INTEGRATED:
        return unknown(len(rows))
    batches = np.array_split(rows, min(len(rows), 1 + len(rows) * 25 ** (len(draws) - 1) // _NODES_AT_ONCE))
    parts = [_nested(scope.narrowed(batch), event, draws, law) for batch in batches]
    return Values(*np.concatenate(parts, axis=1))


def _nested(scope: Scope, event: Term, draws: tuple[Term, ...], law: Term) -> Values:
    """The first draw is integrated out, by its quantiles."""
    x, later, size = draws[0], draws[1:], scope.size
    if not later:
        return _continuous(scope, event, x, Choices((law,), np.zeros(size, int)))

    # The integrand has a kink where the event's boundary meets a corner of the later draws' range.
    record, found = record_of(law), []
    low, high = np.zeros(size), np.full(size, top := float(record.high))
    for corner in product([0.0, top] if record.bounded else [0.0], repeat=len(later)):
        there = scope
        for y, end in zip(later, corner, strict=True):
            there = there.within(y, exact(np.full(size, end)))
        found.append(row_calculus.breaks(there, event, x, low, high))
    owner, start, stop = row_calculus.pieces(row_calculus.joined(found), low, high)
    t, fine, coarse = row_calculus.tanh_sinh(1 / 4, 2.5)
    u, slope = row_calculus.spread(t, record.below(start)[:, None], record.below(stop)[:, None])

    def given(pieces: Array, quantiles: Array) -> Array:
        places = exact(record.quantile(quantiles.ravel().clip(1e-300, 1 - EPSILON)))
        inner = scope.within(x, places, np.repeat(owner[pieces], quantiles.shape[1]))
        return np.reshape(_nested(inner, event, later, law), (2, *quantiles.shape))

    # Over most pieces the event is impossible or certain, which their ends and middle show.
    probes, doubts = given(np.arange(len(u)), u[:, [0, len(t) // 2, -1]])
    flat = ((probes == 0) & (doubts < 1e-290)).all(axis=1) | ((probes == 1) & (doubts < 1e-11)).all(axis=1)
    mass = _between(Choices((law,), np.zeros(len(u), int)), start, stop)
    value, error = mass * probes[:, 0], mass * doubts.max(axis=1)
    if len(varying := np.flatnonzero(~flat)):
        heights, noise = given(varying, u[varying])
        terms = heights * slope[varying]
        value[varying], change = terms @ fine, np.abs(terms @ (fine - coarse))
        # Halving the step about doubles the digits. Quantiles near 1 are coarse, and the rule stops short.
        doubled = np.nan_to_num(change * np.minimum(30 * change / value[varying], 1))
        ends = 2e-8 * mass[varying] * heights[:, [0, -1]].max(axis=1) + EPSILON * (start[varying] > 1)
        error[varying] = (noise * slope[varying]) @ fine + doubled + 1e-7 * value[varying] + ends
    return total(Values(value, error), owner, size)
