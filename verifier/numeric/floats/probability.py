"""Probabilities of events: atoms are listed, and a continuous law is measured between the event's breaks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from verifier.kernel.substitution import body_at
from verifier.kernel.terms import SEQUENCE, Term, make, var
from verifier.numeric.floats import calculus
from verifier.numeric.floats.arithmetic import (
    EPSILON,
    Array,
    Truth,
    Values,
    exact,
    rounded,
    settled,
    special,
    total,
    unknown,
)
from verifier.numeric.floats.rows import Choices
from verifier.numeric.structure import one_draw

if TYPE_CHECKING:
    from verifier.numeric.floats.scope import Scope

MAX_OUTCOMES = 20_000  # of one row, under independent discrete draws
MAX_INTEGRATED = 3  # continuous draws in one event
_INDICES = range(-2, 30)  # the draws that an event may use
_DRAW = var("#draw")


@dataclass
class _Draws:
    """A sequence with given values at some indices, and unknown elsewhere."""

    indices: list[int]
    values: Values  # a column for each of the indices

    def at(self, rows: Array, index: Array) -> Values:
        if not self.indices:
            return unknown(len(rows))
        position = np.searchsorted(self.indices, index).clip(0, len(self.indices) - 1)
        given = np.array(self.indices)[position] == index
        value, error = (part[rows, position] for part in self.values)
        return Values(value, np.where(given, error, np.inf))


@dataclass
class _Recorder:
    """A sequence that notes which of its indices each row reads."""

    used: Array

    def at(self, rows: Array, index: Array) -> Values:
        self.used[rows, (index - _INDICES.start).clip(0, len(_INDICES) - 1)] = True
        return unknown(len(rows))


def probability(scope: Scope, term: Term) -> Values:
    drawn, event, law = term.args
    laws, result = _laws(scope, law), unknown(scope.size)
    if drawn.sort == SEQUENCE:
        for rows, one_law, indices in _groups(scope, term, laws):
            result.value[rows], result.error[rows] = _independent(scope, term, rows, one_law, indices)
        return result
    for position, one_law in enumerate(laws.terms):
        rows = np.flatnonzero(laws.which == position)
        if one_law.op == "discrete":
            values, weights = _atoms(one_law)
            inner = scope.within(drawn, _tiled(values, len(rows)), np.repeat(rows, len(weights)))
            result.value[rows], result.error[rows] = _weighed(inner.truth(event), weights, len(rows))
        elif one_law.op == "density":
            result.value[rows], result.error[rows] = scope.real(_by_integrals(term, one_law)).take(rows)
    named = np.flatnonzero(np.array([one_law.op == "law" for one_law in laws.terms])[laws.which])
    if len(named):
        inner = scope.within(drawn, unknown(len(named)), named)
        result.value[named], result.error[named] = _continuous(inner, event, drawn, laws.take(named))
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


def _atoms(law: Term) -> tuple[Values, Array]:
    numbers = np.array([rounded(number.data) for number in law.args])
    return Values(*numbers[::2].T), numbers[1::2, 0]


def _tiled(values: Values, times: int) -> Values:
    return values.take(np.tile(np.arange(len(values.value)), times))


def _mass(truth: Truth, weights: Array, error: Array | float = 0.0) -> Values:
    """The weights where the event happens. A weight is all error where doubles cannot tell."""
    error = np.where(truth.sure, error * truth.holds, weights + error)
    return Values(np.where(truth.undefined, np.nan, weights * truth.holds), error)


def _weighed(truth: Truth, weights: Array, size: int) -> Values:
    every = np.tile(weights, size)
    return total(_mass(truth, every, 8 * EPSILON * every), np.repeat(np.arange(size), len(weights)), size)


def _by_integrals(term: Term, law: Term) -> Term:
    part = make("ite", body_at(term, _DRAW), body_at(law, _DRAW), 0)
    return make("integral", _DRAW, part, *law.args[2:]) / make("integral", *law.args)


def _tails(law: Term, x: Array) -> Array:
    """The probabilities below and above x, each to full relative precision."""
    if law.data == "uniform":
        return np.array([np.minimum(x, 1), np.maximum(1 - x, 0)])
    n = float(law.args[0].data)
    if law.data == "lognormal":
        z = np.log(x) / n + n / 2
        return special("ndtr")(np.array([z, -z]))
    if law.data == "rician":  # a Poisson mixture of gamma laws
        j = np.arange(int(n + 12 * np.sqrt(n)) + 40)[:, None]
        weights = np.exp(j * np.log(n) - n - special("gammaln")(j + 1)).ravel()
        return np.array([weights @ special(f)(j + 1, (n + 1) * x) for f in ("gammainc", "gammaincc")])
    y = n * (x if law.data == "gamma" else x * x)
    if n == 1:
        return np.array([-np.expm1(-y), np.exp(-y)])
    return np.array([special("gammainc")(n, y), special("gammaincc")(n, y)])


def _quantile(law: Term, u: Array) -> Array:
    if law.data == "uniform":
        return u
    n = float(law.args[0].data)
    if law.data == "lognormal":
        return np.exp(n * (special("ndtri")(u) - n / 2))
    if law.data == "rician":
        return special("chndtrix")(u, 2, 2 * n) / (2 * n + 2)
    y = -np.log1p(-u) if n == 1 else special("gammaincinv")(n, u) / n
    return y if law.data == "gamma" else np.sqrt(y)


def _between(laws: Choices, start: Array, end: Array) -> Array:
    mass = np.zeros(len(start))
    for position in np.unique(laws.which):
        at = laws.which == position
        (below, above), (up_to, beyond) = (_tails(laws.terms[position], x[at]) for x in (start, end))
        mass[at] = np.where(up_to < 0.5, up_to - below, above - beyond)
    return mass


def _continuous(scope: Scope, event: Term, x: Term, laws: Choices) -> Values:
    low, high = np.zeros(scope.size), np.full(scope.size, np.inf)
    cuts = calculus.breaks(scope, event, x, low, high)
    rows, start, end = calculus.pieces(cuts, low, high)
    mass = _between(laws.take(rows), start, end)

    # Three trials in each piece: if they disagree, a break was missed.
    tried = calculus.spread(np.array([0, -3, 3]), start[:, None], np.minimum(end, 3 * start + 3)[:, None])[0]
    truth = scope.within(x, exact(tried.ravel()), np.repeat(rows, 3)).truth(event)
    missed = truth.holds.reshape(-1, 3).any(axis=1) & truth.fails.reshape(-1, 3).any(axis=1)
    parts = _mass(truth.take(3 * np.arange(len(rows))), mass, 1e-13 * mass)
    value, error = total(Values(parts.value, parts.error + missed * mass), rows, scope.size)
    place, doubt = cuts.places
    blurred = _between(laws.take(cuts.rows), np.maximum(place - doubt, 0), place + doubt)
    error = error + np.bincount(cuts.rows, blurred, scope.size) + 1e-300
    # A function that turns may cross zero and come back between two nodes of the search.
    unseen = cuts.erratic & (np.bincount(cuts.rows, minlength=scope.size) == 0)
    return settled(value, error + 0.05 * unseen, np.isnan(value))


def _groups(scope: Scope, term: Term, laws: Choices) -> Iterator[tuple[Array, Term, list[int]]]:
    """The rows that share a law and read the same draws."""
    recorder = _Recorder(np.zeros((scope.size, len(_INDICES)), bool))
    scope.within(term.args[0], recorder).truth(term.args[1])
    keys = (laws.which << len(_INDICES)) + recorder.used @ (1 << np.arange(len(_INDICES)))
    for key in np.unique(keys):
        rows = np.flatnonzero(keys == key)
        yield (
            rows,
            laws.terms[laws.which[rows[0]]],
            [_INDICES[i] for i in np.flatnonzero(recorder.used[rows[0]])],
        )


def _independent(scope: Scope, term: Term, rows: Array, law: Term, indices: list[int]) -> Values:
    drawn, event, _ = term.args
    if not indices:
        return _weighed(scope.within(drawn, None, rows).truth(event), np.ones(1), len(rows))
    if law.op == "discrete" and (len(law.args) // 2) ** len(indices) <= MAX_OUTCOMES:
        values, weights = _atoms(law)
        outcomes = np.indices([len(weights)] * len(indices)).reshape(len(indices), -1).T
        draws = _Draws(indices, _tiled(values.take(outcomes), len(rows)))
        inner = scope.within(drawn, draws, np.repeat(rows, len(outcomes)))
        return _weighed(inner.truth(event), weights[outcomes].prod(axis=1), len(rows))
    if law.op != "law" or len(indices) > MAX_INTEGRATED:
        return unknown(len(rows))
    batches = np.array_split(rows, -(-len(rows) * 40 ** (len(indices) - 1) // 15_000))
    parts = [_nested(scope, term, batch, law, indices, np.zeros((len(batch), 0))) for batch in batches]
    return Values(*np.concatenate(parts, axis=1))


def _nested(scope: Scope, term: Term, rows: Array, law: Term, indices: list[int], fixed: Array) -> Values:
    """The probability, given the draws `fixed` at the first indices. The next is integrated by quantiles."""
    size, done = fixed.shape
    event = one_draw(term, _DRAW, indices[done])

    def given(later: tuple[float, ...]) -> Scope:
        values = np.hstack([fixed, np.tile([1.0, *later], (size, 1))])
        return scope.within(term.args[0], _Draws(indices, exact(values)), rows)

    if done == len(indices) - 1:
        return _continuous(given(()), event, _DRAW, Choices((law,), np.zeros(size, int)))

    # The integrand has a kink where the event's boundary meets a corner of the later draws' range.
    low, high = np.zeros(size), np.full(size, 1.0 if law.data == "uniform" else np.inf)
    corners = product([0.0, 1.0] if law.data == "uniform" else [0.0], repeat=len(indices) - done - 1)
    cuts = calculus.joined([calculus.breaks(given(corner), event, _DRAW, low, high) for corner in corners])
    owner, start, end = calculus.pieces(cuts, low, high)
    t, fine, coarse = calculus.tanh_sinh(1 / 4, 2.5)
    u, slope = calculus.spread(t, _tails(law, start)[0][:, None], _tails(law, end)[0][:, None])
    nodes, places = np.repeat(owner, len(t)), _quantile(law, u.ravel().clip(1e-300, 1 - EPSILON))
    inner = _nested(scope, term, rows[nodes], law, indices, np.column_stack([fixed[nodes], places]))
    value, error = (part.reshape(u.shape) * slope for part in inner)
    estimate, change = value @ fine, np.abs(value @ (fine - coarse))
    # Halving the step about doubles the digits, so the change overstates the error.
    error = error @ fine + np.nan_to_num(change * np.sqrt(change / estimate)) + 1e-7 * estimate
    lost = EPSILON * (_tails(law, end)[0] > 0.5)  # quantiles near 1 are coarse
    return total(Values(estimate, error + lost), owner, size)
