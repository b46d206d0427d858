"""The walk over the tree.

Every array is flat. A binder opens a scope with a row for each pair of an outer row and a value of its
variable, so a sum whose limits differ from point to point still takes one pass over its body.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.approach import with_infinities
from verifier.kernel.definedness import domain
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.terms import BOOL, ONE, REAL, RELATIONS, SEQUENCE, TRUE, Term, is_limit, subterms
from verifier.numeric.floats import doubles
from verifier.numeric.floats.doubles import TIED, Array, Truth, Values, exact, select, settled, unknown
from verifier.numeric.floats.rows import Choices, Known
from verifier.numeric.structure import CONNECTIVES, OPERATIONS, as_trend, index_range, measures, trials

MAX_ROWS = 1_500_000  # in one scope
MAX_TERMS = 20_000  # in one row's sum
MAX_INDEX = 300  # of a recursion, or of a sequence whose values are kept
MAX_WORK = 200_000_000  # rows times operations, in one batch
_CHUNK = 4_000  # rows at a time, which leaves room for a binder inside
_OVERHEAD = 500  # an operation costs as much as this many rows
Supplied = Callable[["Scope", Term], Values | None]  # a model's own way to evaluate some terms


class TooMuchWork(Exception):
    """The term in hand is given up as "could not tell"."""


class Scope:
    """Values for the variables `bound`; row i takes the others from row `rows[i]` of `parent`."""

    methods: dict[str, Callable[[Scope, Term], Values]]  # a subclass's, for binders that cannot be listed
    tests: dict[str, Callable[[Scope, Any], Truth]]  # likewise for formulas
    simulates = False  # of the top scope: whether simulation is worth its cost
    supplied: Supplied | None = None  # also of the top scope
    simulated: Array | None = None  # and the largest error of one, in each row

    def __init__(self, bound: dict[Term, Any], rows: Array, parent: Scope | None = None) -> None:
        self.bound, self.rows, self.parent, self.size = bound, rows, parent, len(rows)
        self._top = parent and parent.top  # never itself: a cycle would keep every array until a collection
        self.work = 0
        self._memo: dict[Term, Any] = {}
        self._shared: dict[Term, Values] = {}
        self._sequences: dict[Term, Known] = {}

    @property
    def top(self) -> Scope:
        return self._top or self

    def within(self, variable: Term, column: Any, rows: Array | None = None) -> Scope:
        return type(self)({variable: column}, np.arange(self.size) if rows is None else rows, self)

    def narrowed(self, rows: Array) -> Scope:
        return type(self)({}, rows, self)

    def at(self, x: Term, values: Values, rows: Array, term: Term) -> Values:
        """`term` in row `rows[i]`, with `values[i]` for x."""
        if len(rows) <= _CHUNK:
            return self.within(x, values, rows).real(term)
        chunks = np.array_split(np.arange(len(rows)), -(-len(rows) // _CHUNK))
        parts = [self.within(x, values.take(chunk), rows[chunk]).real(term) for chunk in chunks]
        return Values(*np.concatenate(parts, axis=1))

    def repeated(self, counts: Array | int) -> Array:
        """Each row's number, `counts` times over."""
        if np.broadcast_to(counts, self.size).sum() > MAX_ROWS:
            raise TooMuchWork
        return np.repeat(np.arange(self.size), counts)

    def over_range(self, binder: Term) -> tuple[Scope, Values]:
        """A row for each index of a binder; and zeros, undefined or unknown where its range is."""
        low, high = map(self.real, index_range(binder) or ())
        counts = np.maximum(high.value - low.value + 1, 0)
        usable = (low.error + high.error == 0) & (counts <= MAX_TERMS)
        if counts[usable].sum() > MAX_ROWS:  # the longest ranges are given up
            order = np.argsort(np.where(usable, counts, np.inf), kind="stable")
            usable[order] &= np.cumsum(counts[order]) <= MAX_ROWS
        flaws = settled(np.zeros(self.size), np.where(usable, 0, np.inf), np.isnan(counts))
        counts = np.where(usable, counts, 0).astype(int)
        rows = self.repeated(counts)
        index = low.value[rows] + positions(counts, rows)
        return self.within(binder.args[0], exact(index), rows), flaws

    def owner(self, term: Term) -> tuple[Scope, Array]:
        """The innermost scope that binds a variable of `term`, and its row for each of ours."""
        scope, rows = self, np.arange(self.size)
        while scope.parent and term.free.isdisjoint(scope.bound):
            scope, rows = scope.parent, scope.rows[rows]
        return scope, rows

    def _top_rows(self) -> Array:
        return self.parent._top_rows()[self.rows] if self.parent else np.arange(self.size)

    def note_simulation(self, error: Array) -> None:
        if self.top.simulated is None:
            self.top.simulated = np.zeros(self.top.size)
        np.maximum.at(self.top.simulated, self._top_rows(), error)

    def once(self, term: Term, compute: Callable[[], Values]) -> Values:
        """What several terms need to know of this one."""
        if term not in self._shared:
            self._shared[term] = compute()
        return self._shared[term]

    def real(self, term: Term) -> Values:
        return self._result(term)

    def truth(self, formula: Term) -> Truth:
        return self._result(formula)

    def _result(self, term: Term) -> Any:
        result = self._memo.get(term)
        if result is not None:
            return result
        if not self.size:
            result = doubles.constant(True, 0) if term.sort == BOOL else unknown(0)
        elif self.parent and term.op != "num" and term.free.isdisjoint(self.bound):
            result = self.parent._result(term).take(self.rows)
        else:
            self.top.work += self.size + _OVERHEAD
            try:
                if self.top.work > MAX_WORK:
                    raise TooMuchWork
                result = self._formula(term) if term.sort == BOOL else self._number(term)
            except (TooMuchWork, RecursionError):
                if self.parent:
                    raise
                result = _as_truth(unknown(self.size)) if term.sort == BOOL else unknown(self.size)
        self._memo[term] = result
        return result

    def _number(self, term: Term) -> Values:
        op, args = term.op, term.args
        if self.top.supplied and (found := self.top.supplied(self, term)) is not None:
            return found
        match op:
            case "num" | "pi":
                pair = doubles.rounded(term.data) if op == "num" else (np.pi, 2e-16)
                return Values(np.full(self.size, pair[0]), np.full(self.size, pair[1]))
            case "var":
                column = self.bound.get(term, unknown(self.size))
                return self._chosen(column) if isinstance(column, Choices) else column
            case "named":
                return self.real(args[0])
            case "ite":
                return self._conditional(self.truth(args[0]), *args[1:])
            case "call":
                return self._call(args[0], self.real(args[1]))
            case "sum" | "product" if index_range(term):
                inner, flaws = self.over_range(term)
                gather = doubles.total if op == "sum" else doubles.product
                value, error = gather(inner.real(args[1]), inner.rows, self.size)
                return Values(value + flaws.value, error + flaws.error)
        if op in self.methods:
            return self.methods[op](self, term)
        if op not in OPERATIONS and op not in ENTRIES:
            return unknown(self.size)
        values = doubles.operate(op, [self.real(a) for a in args], term.integer)
        if op == "log" and args[0].op == "add" and ONE in args[0].args:
            return doubles.log_near_one(values, self.real(args[0].args[args[0].args[0] is ONE]))
        if op not in FUNCTIONS or op in ("log", "sqrt") or (needed := domain(term)) is TRUE:
            return values
        inside = self.truth(needed)
        return settled(*values, np.isnan(values.value) | (inside.fails & inside.sure))

    def _chosen(self, column: Choices) -> Values:
        result = unknown(self.size)
        for position, term in enumerate(column.terms):
            result = select(column.which == position, self.real(term), result)
        return result

    def _conditional(self, condition: Truth, then: Term, otherwise: Term) -> Values:
        if condition.sure.all() and abs(condition.degree.sum()) == 2 * self.size:
            return self.real(then if condition.degree[0] > 0 else otherwise)
        yes, no = self.real(then), self.real(otherwise)
        value, error = select(condition.holds, yes, no)
        if condition.sure.all():
            return Values(value, error)
        error = np.where(condition.sure, error, error + np.abs(yes.value - no.value) + yes.error + no.error)
        undefined = condition.undefined | (condition.sure & np.isnan(value))
        return settled(value, np.where(condition.unknown, np.inf, error), undefined)

    def _call(self, function: Term, argument: Values) -> Values:
        owner, rows = self.owner(function)
        if function.sort != SEQUENCE:
            return owner._apply(function, rows, argument)
        usable = argument.error == 0
        result = owner._apply(function, rows, exact(np.where(usable, argument.value, 0).clip(-1e18, 1e18)))
        return select(usable, result, Values(argument.value, np.full(self.size, np.inf)))

    def _apply(self, function: Term, rows: Array, argument: Values) -> Values:
        """The function of row `rows[i]` at `argument[i]`."""
        if function.op == "lambda":
            if function.data and function.args[0].integer and self.size * 32 <= MAX_ROWS:
                return self._remembered(function, rows, argument.value.astype(int))
            return self.within(function.args[0], argument, rows).real(function.args[1])
        if function.op == "rec":
            return self._recursion(function, rows, argument.value.astype(int))
        if function.op == "table":
            result = exact(np.zeros(len(rows)))
            for index, entry in enumerate(function.args, function.data):
                if (wanted := argument.value == index).any():
                    result = select(wanted, self.real(entry).take(rows), result)
            return result
        column, result = self.bound.get(function), unknown(len(rows))
        if isinstance(column, Choices):
            which = column.which[rows]
            for position in np.unique(which):
                at = np.flatnonzero(which == position)
                result.put(at, self._apply(column.terms[position], rows[at], argument.take(at)))
            return result
        return result if column is None else column.at(rows, argument.value.astype(int))

    def _remembered(self, function: Term, rows: Array, index: Array) -> Values:
        """A definition such as a(m) is costly and used in many places, so each value is computed once."""
        variable, body = function.args
        if function not in self._sequences:
            self._sequences[function] = Known.empty(self.size, -2, 32)
        known = self._sequences[function]
        if index.min() < known.start or index.max() >= known.start + known.done.shape[1]:
            return self.within(variable, exact(index.astype(float)), rows).real(body)
        wanted = np.zeros_like(known.done)
        wanted[rows, index - known.start] = True
        new_rows, position = np.nonzero(wanted & ~known.done)
        new_index = position + known.start
        known.store(new_rows, new_index, self.within(variable, exact(new_index * 1.0), new_rows).real(body))
        return known.at(rows, index)

    def _recursion(self, function: Term, rows: Array, index: Array) -> Values:
        itself, (variable, body), start = function.args[0], function.args[1].args, int(function.args[2].data)
        reachable, needed = index - start < MAX_INDEX, np.full(self.size, start - 1)
        np.maximum.at(needed, rows[reachable], index[reachable])
        known, width = self._sequences.get(function), max(needed.max() - start + 1, 16)
        if self.size * width > 4 * MAX_ROWS:
            raise TooMuchWork
        if known is None or known.done.shape[1] < width:
            known = self._sequences[function] = Known.empty(self.size, start, width)
        self._prefetch(function, needed)
        outer = self.within(itself, known)
        for step in range(start, needed.max() + 1):
            if len(due := np.flatnonzero((needed >= step) & ~known.done[:, step - start])):
                values = outer.within(variable, exact(np.full(len(due), float(step))), due).real(body)
                broken = np.isnan(known.entries.value[due, step - start - 1]) & (step > start)
                known.store(due, step, settled(*values, broken | np.isnan(values.value)))
        return select(reachable, known.at(rows, index), unknown(len(rows)))

    def _prefetch(self, recursion: Term, last: Array) -> None:
        """Computes the definitions that a recursion calls in one batch, instead of one for each step."""
        (variable, body), start = recursion.args[1].args, int(recursion.args[2].data)
        counts = last - start + 1
        rows = self.repeated(counts)
        inner = self.within(variable, exact(start + positions(counts, rows) * 1.0), rows)
        for call in subterms(body):
            function = call.args[0] if call.op == "call" and call.args[1] is variable else None
            if function and function.op == "lambda" and function.data and function.free <= recursion.free:
                inner.real(call)

    def _formula(self, formula: Term) -> Truth:
        op, args = formula.op, formula.args
        if op in RELATIONS and any(map(is_limit, args)):
            return self.truth(with_infinities(formula))
        if op in self.tests:
            return self.tests[op](self, formula)
        if op == "forall" and (trend := as_trend(formula)):
            return self.tests["trend"](self, trend)
        if op in RELATIONS:
            scale = sum(np.abs(self.real(part).value) for part in measures(formula))
            left, right = map(self.real, args)
            rough = self.top.simulated is not None and self.top.simulated[self._top_rows()] > 0
            return doubles.compare(op, left, right, np.asarray(scale), rough)
        if op in ("true", "false"):
            return doubles.constant(op == "true", self.size)
        if op in ("forall", "exists"):
            return self._quantified(formula)
        if op == "wellposed":
            return _as_truth(self.real(args[0]), otherwise_unknown=True)
        if op not in CONNECTIVES:
            return _as_truth(unknown(self.size))
        parts = [self.truth(a) for a in args]
        if op in ("and", "or", "named"):
            return reduce(doubles.either if op == "or" else doubles.both, parts)
        if op == "not":
            return parts[0].negated()
        forward = _implication(*parts)
        return forward if op == "implies" else doubles.both(forward, _implication(*parts[::-1]))

    def _quantified(self, formula: Term) -> Truth:
        (variable, body), universal = formula.args, formula.op == "forall"

        def oriented(truth: Truth) -> Truth:  # "there is" is the negation of "for all, not"
            return truth if universal else truth.negated()

        if index_range(formula):
            inner, flaws = self.over_range(formula)
            listed = doubles.every(oriented(inner.truth(body)), inner.rows, self.size)
            return oriented(doubles.both(listed, _as_truth(flaws)))
        supplied = variable in self.owner(variable)[0].bound
        results = [self.truth(body)] if supplied else []
        if universal or not supplied:
            results += [self._instance(formula, value) for value in trials(formula)]
        if universal:  # a trial beyond the range of doubles says nothing, if another can be judged
            judged, true = ~np.all([r.unknown for r in results], axis=0), doubles.constant(True, self.size)
            results = [
                Truth(*(np.where(r.unknown & judged, *p) for p in zip(true, r, strict=True))) for r in results
            ]
        degree, margin, lost = reduce(doubles.both, map(oriented, results))
        if universal:  # trials that all pass are evidence, not certainty
            return Truth(np.minimum(degree, TIED), margin, lost)
        found = degree < 0
        return Truth(np.where(found, -degree, 0), np.where(found, -margin, np.nan), ~found)

    def _instance(self, quantifier: Term, value: Term) -> Truth:
        variable, body = quantifier.args
        if value.sort != REAL:
            return self.within(variable, Choices((value,), np.zeros(self.size, int))).truth(body)
        return self.within(variable, self.real(value)).truth(body)


def positions(counts: Array, rows: Array) -> Array:
    """0, 1, 2, ... afresh for each repeated row."""
    return np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _implication(premise: Truth, conclusion: Truth) -> Truth:
    degree, margin, lost = doubles.either(premise.negated(), conclusion)
    return Truth(degree, np.where(premise.holds, conclusion.margin, margin), lost)


def _as_truth(values: Values, otherwise_unknown: bool = False) -> Truth:
    """True where there is a value; elsewhere undefined or unknown, as the value is."""
    found = np.isfinite(values.error)
    lost = ~found if otherwise_unknown else values.unknown
    return Truth(np.where(found, doubles.SURE, 0), np.where(found, 1.0, np.nan), lost)
