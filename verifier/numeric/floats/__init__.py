"""Terms and formulas at many points at once, in doubles. A float only ever nominates a candidate."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from verifier.kernel.terms import BOOL, INTEGER, ZERO, Term, var
from verifier.numeric.floats.doubles import Array, Truth, Values, exact, unknown
from verifier.numeric.floats.forward import forward
from verifier.numeric.floats.row_calculus import integral, root, series
from verifier.numeric.floats.row_limits import derivative, eventually, limit, tends
from verifier.numeric.floats.row_means import expectation
from verifier.numeric.floats.row_ranges import extremum, trend
from verifier.numeric.floats.row_walk import Scope, Supplied, TooMuchWork
from verifier.numeric.floats.rows import Choices, Column, Columns, Tables, columns, keys, length, take

__all__ = [
    "Batch",
    "Choices",
    "Column",
    "Columns",
    "Tables",
    "Truth",
    "Values",
    "columns",
    "evaluate",
    "judge",
    "keys",
    "length",
    "tabulated",
    "take",
]
_Subject = TypeVar("_Subject")
_Found = TypeVar("_Found")


class _FullScope(Scope):
    methods = {"sum": series, "integral": integral, "root": root, "pr": expectation, "expect": expectation}
    methods |= {"limit": limit, "derivative": derivative, "sup": extremum, "inf": extremum}
    tests = {"tends": tends, "eventually": eventually, "trend": trend}


class Batch:
    """Points, as a column for each variable. What several terms share is computed once."""

    def __init__(
        self, columns: Columns, size: int = 1, simulates: bool = False, supplied: Supplied | None = None
    ) -> None:
        self.size = max(map(length, columns.values()), default=size)
        bound: dict[Term, Any] = {
            x: exact(column.astype(float)) if isinstance(column, np.ndarray) else column
            for x, column in columns.items()
        }
        self._scope = _FullScope(bound, np.arange(self.size))
        self._scope.simulates, self._scope.supplied = simulates, supplied

    @property
    def simulated(self) -> Array:
        """For each row, the largest error of a simulation that it has needed so far, or else 0."""
        return np.zeros(self.size) if self._scope.simulated is None else self._scope.simulated

    def evaluate(self, term: Term) -> Values:
        with np.errstate(all="ignore"):
            return self._scope.real(term)

    def judge(self, formula: Term) -> Truth:
        with np.errstate(all="ignore"):
            return self._scope.truth(formula)

    def search(self, method: Callable[[Scope, _Subject], _Found], subject: _Subject) -> _Found:
        """What one of the evaluator's own searches finds."""
        with np.errstate(all="ignore"):
            return method(self._scope, subject)


def evaluate(term: Term, columns: Columns) -> Values:
    """The value of `term` in each row, with an estimate of its error."""
    return Batch(columns).evaluate(term)


def tabulated(sequence: Term, columns: Columns, width: int) -> Tables:
    """The entries of a sequence in each row, from index 0 on."""
    batch = Batch(columns)
    k = sequence.args[1].args[0] if sequence.op == "rec" else var("#index", INTEGER)
    rows, places = np.divmod(np.arange(batch.size * width), width)
    each = batch._scope.within(k, exact(places * 1.0), rows)

    def known(part: Term) -> Array:
        return (each.truth(part).holds if part.sort == BOOL else each.real(part).value).reshape(-1, width)

    with np.errstate(all="ignore"):
        try:
            quick = (
                forward(sequence, width, known) if sequence.op == "rec" and sequence.args[2] is ZERO else None
            )
            entries = quick or each.real(sequence(k))
        except TooMuchWork:
            entries = unknown(len(rows))
    return Tables(Values(*np.reshape(entries, (2, -1, width))), 0)


def judge(formula: Term, columns: Columns) -> Truth:
    """The three-valued truth of `formula` in each row, with its margin."""
    return Batch(columns).judge(formula)
