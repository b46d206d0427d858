"""The law of a draw in each row: atoms, or a named law with its parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from verifier.catalogue.distributions import TAILS
from verifier.kernel.distributions import DISTRIBUTIONS, resolved, valid
from verifier.kernel.terms import LIMIT, Term, make, var
from verifier.numeric.floats.doubles import EPSILON, Array, Values, rounded, unknown
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.floats.rows import Choices

_ROUNDING = 1e-13  # of a tail, as a share of it


class RowLaw(NamedTuple):
    """`numbers` has a column for each parameter, or for the values and weights of atoms in turn."""

    name: str  # empty for atoms
    numbers: Values
    low: Array
    high: Array

    def take(self, rows: Array) -> RowLaw:
        return RowLaw(self.name, self.numbers.take(rows), self.low[rows], self.high[rows])

    @property
    def continuous(self) -> bool:
        return bool(self.name) and not DISTRIBUTIONS[self.name].discrete

    @property
    def rounding(self) -> Array:
        """The relative error of a probability, with that which the parameters bring."""
        value, error = self.numbers
        return _ROUNDING + 100 * (error / np.where(value == 0, 1, np.abs(value))).sum(axis=1)

    def tails(self, x: Array) -> tuple[Array, Array]:
        """The probabilities up to x and beyond it."""
        x = x if self.continuous else np.floor(x)
        below, tail = (x >= self.high) * 1.0, TAILS[self.name].tail
        inside = ~(x <= self.low if self.continuous else x < self.low) & ~(x >= self.high)
        below[inside] = tail(False, x[inside], *self.numbers.value[inside].T)
        above, far = 1 - below, inside & (below > 0.9)
        above[far] = tail(True, x[far], *self.numbers.value[far].T)
        return below, above

    def between(self, start: Array, end: Array) -> Values:
        """The probability of each range, from the tail in which it does not cancel."""
        (before, past), (up_to, beyond) = self.tails(start), self.tails(end)
        mass = np.where(up_to < past, up_to - before, past - beyond)
        return Values(mass, self.rounding * np.minimum(up_to, past))

    def place(self, below: Array, above: Array) -> Values:
        """The quantile with these probabilities on its two sides."""
        if not self.name:
            which = (np.cumsum(self.numbers.value[:, 1:-1:2], axis=1) <= below[:, None]).sum(axis=1)
            return Values(*(part[np.arange(len(below)), 2 * which] for part in self.numbers))
        x = np.empty(len(below))
        for upper, at in ((False, below <= above), (True, ~(below <= above))):
            chance = (above if upper else below)[at]
            x[at] = TAILS[self.name].quantile(upper, chance, *self.numbers.value[at].T)
        return Values(x, np.abs(x) * (4 * EPSILON * self.continuous))

    def quantile(self, share: float, upper: bool = False) -> Array:
        small = np.full(len(self.low), share)
        return self.place(*((1 - small, small) if upper else (small, 1 - small))).value


class Mixed(NamedTuple):
    """Continuous laws of several names. Row i has the law in row `rows[i]` of `laws[which[i]]`."""

    laws: tuple[RowLaw, ...]
    which: Array
    rows: Array
    low: Array
    high: Array
    continuous: bool = True

    @staticmethod
    def of(laws: Sequence[RowLaw]) -> Mixed:
        """The rows of one law after those of another."""
        sizes = [len(law.low) for law in laws]
        columns = zip(*((np.arange(len(law.low)), law.low, law.high) for law in laws), strict=True)
        rows, low, high = map(np.concatenate, columns)
        return Mixed(tuple(laws), np.repeat(np.arange(len(laws)), sizes), rows, low, high)

    def take(self, rows: Array) -> Mixed:
        return Mixed(self.laws, self.which[rows], self.rows[rows], self.low[rows], self.high[rows])

    def between(self, start: Array, end: Array) -> Values:
        mass = unknown(len(start))
        for position in np.unique(self.which):
            at = np.flatnonzero(self.which == position)
            mass.put(at, self.laws[position].take(self.rows[at]).between(start[at], end[at]))
        return mass


def choices(scope: Scope, law: Term) -> Choices:
    """Each row's law of one draw, as a named law, as atoms or by a density."""
    if law.op == "iid":
        return choices(scope, law.args[0])
    if law.op == "member" and law.args[0].op == "family":  # its law may be a variable
        return choices(scope, resolved(law))
    if law.op == "member":
        families, which = choices(scope, law.args[0])
        return Choices(tuple(_resolved(make("member", one, law.args[1])) for one in families), which)
    owner, rows = scope.owner(law)
    terms, which = _used(owner.bound[law].take(rows)) if law in owner.bound else ((law,), np.zeros_like(rows))
    return Choices(tuple(map(_resolved, terms)), which)


def _used(column: Choices) -> Choices:
    """Without the values that no row has."""
    present = np.bincount(column.which, minlength=len(column.terms)) > 0
    return Choices(tuple(compress(column.terms, present.tolist())), (present.cumsum() - 1)[column.which])


@lru_cache(maxsize=1 << 12)
def _resolved(law: Term) -> Term:
    return resolved(law.args[0] if law.op == "iid" else law)


def alike(laws: Sequence[Choices]) -> Iterator[tuple[Array, list[Choices]]]:
    """The rows, in groups over which each law keeps its form, so that they can be taken together."""
    forms: dict[object, int] = {}
    keys = []
    for terms, which in laws:
        shapes = [(t.data, len(t.args)) if t.op in ("distribution", "atoms") else t for t in terms]
        keys.append(np.array([forms.setdefault(shape, len(forms)) for shape in shapes])[which])
    for rows in equal_rows(np.column_stack(keys)):
        yield rows, [law.take(rows) for law in laws]


def equal_rows(keys: Array) -> list[Array]:
    if (keys == keys[:1]).all():
        return [np.arange(len(keys))]
    order = np.lexsort(keys.T[::-1])
    return np.split(order, np.flatnonzero((keys[order[1:]] != keys[order[:-1]]).any(axis=1)) + 1)


def row_law(scope: Scope, law: Choices) -> tuple[RowLaw, Array, Array]:
    """A law of one form; the rows in which it is valid; and those in which it surely is not."""
    used, which = _used(law)
    if any(term.free for term in used):
        return _row_law(scope, Choices(used, which))
    kind: Callable[..., Scope] = type(scope)
    laws, lawful, invalid = _closed_laws(kind, used)
    return laws.take(which), lawful[which], invalid[which]


@lru_cache(maxsize=1 << 7)  # every draw of every mean asks for the same few
def _closed_laws(kind: Callable[..., Scope], laws: tuple[Term, ...]) -> tuple[RowLaw, Array, Array]:
    every = np.arange(len(laws))
    return _row_law(kind({}, every), Choices(laws, every))


def _row_law(scope: Scope, law: Choices) -> tuple[RowLaw, Array, Array]:
    form = law.terms[law.which[0]]
    names = [var(f"#{position}") for position in range(len(form.args))]
    columns = [_numbers(scope, law, position) for position in range(len(names))]
    inner = type(scope)(dict(zip(names, columns, strict=True)), np.arange(scope.size), scope)
    lawful = inner.truth(valid(make(form.op, *names, data=form.data)))
    ends = DISTRIBUTIONS[form.data].support(*names) if form.data else (names[0], names[0])
    low, high = (
        np.full(scope.size, np.inf if end.op == "oo" else -np.inf)
        if end.sort == LIMIT
        else inner.real(end).value
        for end in ends
    )
    numbers = Values(*np.stack(columns, axis=2))
    known = np.isfinite(numbers.error).all(axis=1)
    invalid = (lawful.fails & lawful.sure) | np.isnan(numbers.value).any(axis=1)
    return RowLaw(form.data or "", numbers, low, high), lawful.holds & known, invalid


def _numbers(scope: Scope, law: Choices, position: int) -> Values:
    terms, which = [term.args[position] for term in law.terms], law.which
    column = Values(
        *np.array([rounded(t.data) if t.op == "num" else (0.0, 0.0) for t in terms])[which].T.copy()
    )
    for index, term in enumerate(terms):
        if term.op != "num":
            column.put(rows := np.flatnonzero(which == index), scope.real(term).take(rows))
    return column


def in_batches(size: int, at_once: int, compute: Callable[[Array], Values]) -> Values:
    """So that the rows which a binder opens stay few enough to hold."""
    result = unknown(size)
    for rows in np.array_split(np.arange(size), -(-size // max(at_once, 1))) if size else ():
        result.put(rows, compute(rows))
    return result
