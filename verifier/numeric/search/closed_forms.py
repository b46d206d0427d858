"""Writes a fitted sequence exactly: as a table if it is short, or else as a formula or a recursion."""

from collections.abc import Sequence

import numpy as np

from verifier.intervals import enclosure
from verifier.kernel.certificate import Point
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import BINDERS, REAL, Term, make, num, subterms
from verifier.language import Eq, If, Lambda, Table
from verifier.numeric import floats
from verifier.numeric.floats.doubles import Array
from verifier.numeric.numerals import length, tidy
from verifier.numeric.rationals import as_fraction

_LONGEST_ENTRY, _PER_ENTRY = 60, 4  # in characters, roughly
_SHORT, _LONGEST_TABLE = 6, 40  # entries: a few read better than a formula


def plainest(x: Term, drawn: Term, fits: Sequence[Term], point: Point, read: range) -> Term | None:
    """The sequence that the fits make of the one drawn. It is right at the indices that are `read`."""
    found = []
    for way in (_table, _formula)[drawn.op != "table" and read.stop > _LONGEST_TABLE :]:
        value: Term | None = drawn
        for fit in fits or [x]:
            value = value and way(substitute(fit, {**point, x: value}), read)
        if value and value.op == "table" and len(read) <= _SHORT:
            return value
        if value and {part for part in subterms(value) if part.op == "rec"} <= {value, *point.values()}:
            found.append(value)  # any other recursion would be printed without its definition
    return min(found, key=lambda value: length(value) + _PER_ENTRY * len(value.args), default=None)


def _table(sequence: Term, read: range) -> Term | None:
    entries: list[Term] = []
    for k in range(read.stop):
        step = body_at(sequence, Table(entries or [0], 0)) if sequence.op == "rec" else sequence
        entry = _plain(unrolled(step(num(k))), {}, np.ones(1, bool))
        entries.append(entry if not np.isnan(floats.evaluate(entry, {}).value[0]) else num(0))
        if length(entry) > _LONGEST_ENTRY:
            return None
    return Table(entries[read.start :], read.start)


def _formula(sequence: Term, read: range) -> Term | None:
    if sequence.op == "table":
        return _table(sequence, read)
    k, body = (sequence.args[1] if sequence.op == "rec" else sequence).args
    columns: dict[Term, floats.Column] = {k: np.array(read)}
    if sequence.op == "rec":
        columns[sequence.args[0]] = floats.tabulated(sequence, {}, read.stop).take(np.zeros(len(read), int))
    step = Lambda(k, _plain(body, columns, np.ones(len(read), bool)))
    return make("rec", sequence.args[0], step, read.start, data="") if step.free else step


def _plain(term: Term, columns: floats.Columns, rows: Array) -> Term:
    """Without the cases that none of these rows takes, and with short numerals for what is rational."""
    if term.op == "ite":
        taken = floats.Batch(columns).judge(term.args[0]).holds
        if (rows & taken).any() != (rows & ~taken).any():
            return _plain(term.args[1 if taken[rows].all() else 2], columns, rows)
        cases = _plain(term.args[1], columns, rows & taken), _plain(term.args[2], columns, rows & ~taken)
        return (
            cases[0]
            if cases[0] is cases[1]
            else _by_cases(term.args[0], *cases, columns, rows & taken, rows & ~taken)
        )
    value = enclosure(term).exact if term.sort == REAL and not term.free else None
    if value is not None and length(numeral := num(as_fraction(value))) <= length(term) + _PER_ENTRY:
        return numeral
    if term.op in BINDERS or not term.args:
        return term
    plain = tidy(make(term.op, *(_plain(part, columns, rows) for part in term.args), data=term.data))
    if (
        plain.integer
        and len(plain.free) == 1
        and (offset := normal(plain - (k := min(plain.free)))).op == "num"
    ):
        return tidy(k + offset if offset.data > 0 else k - num(-offset.data))
    return plain


def _by_cases(
    condition: Term, then: Term, otherwise: Term, columns: floats.Columns, yes: Array, no: Array
) -> Term:
    """The two cases, told apart by the index alone if that can be done."""
    k, indices = next((x, column) for x, column in columns.items() if isinstance(column, np.ndarray))
    for own, rest, cases in (
        (indices[yes], indices[no], (then, otherwise)),
        (indices[no], indices[yes], (otherwise, then)),
    ):
        if len(own) == 1 and own[0] < rest.max():
            return If(Eq(k, int(own[0])), *cases)
        if own.max() < rest.min():
            return If(k <= int(own.max()), *cases)
    return If(
        make(
            condition.op, *(_plain(part, columns, yes | no) for part in condition.args), data=condition.data
        ),
        then,
        otherwise,
    )
