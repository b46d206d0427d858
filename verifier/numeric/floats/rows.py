"""Values of variables across a batch: one row for each point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from verifier.kernel.certificate import Point
from verifier.kernel.terms import Term
from verifier.numeric.floats.doubles import Array, Values, rounded, settled


class Choices(NamedTuple):
    """Row i has the value `terms[which[i]]`. A term may mention the batch's other variables."""

    terms: tuple[Term, ...]
    which: Array

    def take(self, rows: Array) -> Choices:
        return Choices(self.terms, self.which[rows])


class Tables(NamedTuple):
    """Row i is the sequence `entries[i]` from index `start` on, and 0 elsewhere."""

    entries: Values
    start: int

    def take(self, rows: Array) -> Tables:
        return Tables(self.entries.take(rows), self.start)

    def at(self, rows: Array, index: Array) -> Values:
        value, error = self.entries
        position = np.clip(index - self.start, 0, value.shape[1] - 1)
        inside = position == index - self.start
        return Values(np.where(inside, value[rows, position], 0), np.where(inside, error[rows, position], 0))


class Known(NamedTuple):
    """The values of a sequence that have been computed: a row for each point, a column for each index."""

    entries: Values
    done: Array
    start: int

    @staticmethod
    def empty(size: int, start: int, width: int) -> Known:
        entries = Values(np.full((size, width), np.nan), np.full((size, width), np.inf))
        return Known(entries, np.zeros((size, width), bool), start)

    def store(self, rows: Array, index: Array | int, values: Values) -> None:
        place = rows, index - self.start
        self.entries.value[place], self.entries.error[place], self.done[place] = *values, True

    def at(self, rows: Array, index: Array) -> Values:
        """Undefined where nothing is stored: a recursion may look back only."""
        position = np.clip(index - self.start, 0, self.done.shape[1] - 1)
        value, error = (part[rows, position] for part in self.entries)
        return settled(value, error, np.isnan(value) | (position != index - self.start))


Column: TypeAlias = Array | Values | Choices | Tables
Columns: TypeAlias = Mapping[Term, Column]


def length(column: Column) -> int:
    if isinstance(column, Tables):
        return len(column.entries.value)
    return len(column if isinstance(column, np.ndarray) else column[1])


def columns(points: Sequence[Point]) -> dict[Term, Column]:
    """Exact points as a batch. A variable that some point leaves out gets no column."""
    shared = [x for x in points[0] if all(x in point for point in points)] if points else []
    return {x: _column([point[x] for point in points]) for x in shared}


def _column(values: list[Term]) -> Column:
    if all(value.op == "num" for value in values):
        return Values(*np.array([rounded(value.data) for value in values]).T)
    if all(value.op == "table" and all(entry.op == "num" for entry in value.args) for value in values):
        start = min(value.data for value in values)
        width = max(value.data + len(value.args) for value in values) - start
        entries = np.zeros((len(values), width, 2))
        for row, table in enumerate(values):
            first = table.data - start
            entries[row, first : first + len(table.args)] = [rounded(entry.data) for entry in table.args]
        return Tables(Values(entries[..., 0], entries[..., 1]), start)
    position = {value: i for i, value in enumerate(dict.fromkeys(values))}
    return Choices(tuple(position), np.array([position[value] for value in values]))


def take(batch: Columns, rows: Array) -> dict[Term, Column]:
    return {
        x: column[rows] if isinstance(column, np.ndarray) else column.take(rows)
        for x, column in batch.items()
    }


def keys(batch: Columns) -> list[tuple[object, ...]]:
    """For each row, something hashable that tells it from a different point."""
    parts: list[list[object]] = []
    for column in batch.values():
        if isinstance(column, Choices):
            parts.append([column.terms[position] for position in column.which])
        elif isinstance(column, Tables):
            parts.append([row.tobytes() for row in column.entries.value])
        else:
            parts.append((column if isinstance(column, np.ndarray) else column.value).tolist())
    return list(zip(*parts, strict=True)) if parts else [()]
