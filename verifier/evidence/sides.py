"""What goes wrong at a counterexample: the values that are compared, or the term that has none."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    Context,
    Decimal,
    InvalidOperation,
    localcontext,
)

from flint import fmpq

from verifier.catalogue.chances import has_probability
from verifier.catalogue.formulas import conjuncts
from verifier.catalogue.quantifiers import is_nested
from verifier.evidence.values import bound_under, with_ranges, with_values, worked_out
from verifier.intervals import enclosure, truth
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import Events, defined, fails, holds
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.errors import VerifierError
from verifier.kernel.interval import Interval
from verifier.kernel.logical.definitions import integer_range, unrolled
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import (
    BINDERS,
    BOOL,
    INTEGER,
    REAL,
    RELATIONS,
    Term,
    conjunction,
    make,
    num,
    var,
)
from verifier.kernel.theorem import Theorem

_PRECISIONS = ((64, 8), (128, 20), (256, 40))  # bits, and the digits shown
_LONGEST_FRACTION = 12  # bits in each part of a fraction that reads better than a decimal
_ENOUGH_BITS, _EFFORT = 16, 512
_RANGE_DIGITS = 8
_MOST_RELATIONS, _LONGEST_RANGE = 3, 64


def compared_values(show: Term, point: Point, theorem: Theorem) -> list[tuple[Term, str]]:
    """Both sides of the relations that make `show` fail, where enclosures or the proof give their values."""
    found: dict[Term, str] = {}
    with suppress(VerifierError):
        for _, relation in zip(range(_MOST_RELATIONS), _deciding(show, False, point), strict=False):
            sides = _values_of_a_trend(relation) or list(relation.args)
            ranges = [_range(substitute(side, point), theorem) for side in sides]
            if any(ranges):
                pairs = zip(ranges, sides, strict=True)
                values = [known or _value(_at(side, point), *_PRECISIONS[0]) for known, side in pairs]
            else:
                values = _told_apart([_found(side, point, theorem) for side in sides])
            found |= {side: value for side, value in zip(sides, values, strict=True) if value}
        found = found or dict(_out_of_reach(show, point, theorem))
    return list(found.items())


def _out_of_reach(show: Term, point: Point, theorem: Theorem) -> Iterator[tuple[Term, str]]:
    """Where "there is" fails: the values to be matched, and any bound that the proof puts on their rivals."""
    chosen, conditions = set[Term](), list[Term]()
    while show.op == "exists":
        *others, last = conjuncts(show.args[1])
        chosen, conditions, show = {*chosen, show.args[0]}, conditions + others, last
    for relation in (part for part in (*conditions, show) if chosen and part.op in RELATIONS):
        target, rival = sorted(relation.args, key=lambda side: not chosen.isdisjoint(side.free))
        if chosen.isdisjoint(target.free) and target.op != "num" and rival.free & chosen:
            rest = conjunction(*(part for part in (*conditions, show) if part is not relation))
            if bound := bound_under(substitute(rest, point), substitute(rival, point), theorem):
                yield rival, f"{bound}, under the other conditions"
            there = unrolled(worked_out(substitute(target, point), theorem))
            if target.op != "var" and (value := _value(with_values(there, theorem), *_PRECISIONS[0])):
                yield target, value


def _range(side: Term, theorem: Theorem) -> str:
    """An interval, rounded outwards, for a side with extrema that the proof only bounds."""
    term, box = with_ranges(side, theorem)
    if not box or not (span := enclosure(unrolled(term), box)).bounded:
        return ""
    ends = (end if type(end) is fmpq else end.fmpq() for end in (span.lo, span.hi))
    low, high = (
        Context(_RANGE_DIGITS, rounding).divide(int(end.p), int(end.q))
        for end, rounding in zip(ends, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    )
    return f"[{low:g}, {high:g}]"


def _values_of_a_trend(relation: Term) -> list[Term]:
    """The nameless function that a trend compares, at each of its points."""
    products = [part for side in relation.args for part in (side.args if side.op == "add" else (side,))]
    calls = [part.args[1] if part.op == "mul" else part for part in products]
    if not all(call.op == "call" and call.args[0].op == "lambda" and not call.args[0].data for call in calls):
        return []
    calls.sort(key=lambda call: repr(call.args[1]))
    return (
        calls if has_probability(relation) else list(map(_spelt, calls))
    )  # a model is too long to write out


def _spelt(call: Term) -> Term:
    """A definition that the function's variable captures has another value there, so it is written out."""
    x, body = call.args[0].args
    return substitute(_without_names(body, x), {x: call.args[1]})


def _without_names(term: Term, x: Term) -> Term:
    if x not in term.free or not term.args:
        return term
    if term.op == "named" or (term.op == "call" and term.args[0].op == "lambda" and x in term.args[0].free):
        return _without_names(term.args[0] if term.op == "named" else body_at(*term.args), x)
    return make(term.op, *(_without_names(part, x) for part in term.args), data=term.data)


def undefined_term(term: Term, point: Point) -> Term | None:
    """The innermost part of `term` that is seen to have no value."""
    with suppress(VerifierError):
        while term.op not in BINDERS and term.op != "ite" and not is_nested(term):
            if term.op == "call" and term.args[0].op == "lambda" and not term.args[0].data:
                term = _spelt(term)
                continue
            parts = [part for part in term.args if part.sort in (REAL, BOOL)]
            verdicts = {part: truth(_at(defined(part, Events.NECESSARY), point)) for part in parts}
            suspects = [part for part in parts if verdicts[part] is False]
            suspects = suspects or [part for part in parts if verdicts[part] is None]
            if len(suspects) != 1 and False not in verdicts.values():
                break
            term = suspects[0]
    return term if term.sort == REAL else None


def filled_with_zero(statement: Statement, point: Point) -> list[str]:
    """A note on each function of a counterexample whose formula has no value where the statement reads it."""
    notes, parts = [], (*statement.given, statement.show)
    for variable in statement.variables:
        value = point.get(variable)
        if value is not None and value.op in ("lambda", "rec"):
            needed = defined(value(var("x", value.args[0].kind if value.op == "lambda" else INTEGER)))
            if not (truth(needed) or all(truth(defined(substitute(part, point))) for part in parts)):
                notes.append(f"`{variable.name}` is taken to be 0 wherever its formula has no value.")
    return notes


def _at(term: Term, point: Point) -> Term:
    return unrolled(substitute(term, point))


def _found(side: Term, point: Point, theorem: Theorem) -> Term:
    """With the values that the proof gives its parts, before or after their sums are written out."""
    return with_values(unrolled(with_values(substitute(side, point), theorem)), theorem)


def _deciding(formula: Term, value: bool, point: Point) -> Iterator[Term]:
    """The relations that give `formula` the truth value that it is known to have."""
    op, parts = formula.op, list(formula.args)
    if op in RELATIONS:
        yield formula
    elif op in ("named", "not"):
        yield from _deciding(parts[0], value != (op == "not"), point)
    elif op == "implies" and not value:
        yield from _deciding(parts[1], value, point)
    elif op in ("and", "or", "forall", "exists"):
        parts = parts if op in ("and", "or") else _instances(formula, point)
        if (op in ("and", "forall")) != value:
            parts = _decisive(parts, holds if value else fails, point)
        for part in parts:
            yield from _deciding(part, value, point)


def _decisive(parts: list[Term], has_value: Callable[[Term], Term], point: Point) -> list[Term]:
    """The first part that is seen to decide the whole, or else those that may."""
    possible = []
    for part in parts:
        seen = None if is_nested(part) else truth(_at(has_value(part), point))
        if seen:
            return [part]
        if seen is None:
            possible.append(part)
    return possible


def _instances(quantifier: Term, point: Point) -> list[Term]:
    limits = [_at(limit, point) for limit in integer_range(quantifier) or ()]
    if not limits or any(limit.op != "num" for limit in limits):
        return []
    low, high = (int(limit.data) for limit in limits)
    return [body_at(quantifier, num(k)) for k in range(low, min(high, low + _LONGEST_RANGE) + 1)]


def _told_apart(sides: list[Term]) -> list[str]:
    """The values, to as few digits as show that they differ."""
    attempts = []
    for bits, digits in _PRECISIONS:
        attempts.append(values := [_value(side, bits, digits) for side in sides])
        if all(values) and _as_number(values[0], digits) != _as_number(values[1], digits):
            return values
    return next((values for values in attempts if all(values)), attempts[0])


def _as_number(value: str, digits: int) -> Decimal | str:
    top, _, bottom = value.partition("/")
    with suppress(InvalidOperation), localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        return Decimal(top) / Decimal(bottom or 1)
    return value


def _value(term: Term, bits: int, digits: int) -> str:
    """A short fraction, or a decimal that is right to its last digit. Empty if the enclosure is too wide."""
    if term.sort != REAL:
        return term.op
    interval = enclosure(term, bits=bits)
    exact = interval.exact
    if exact is not None and max(abs(exact.p), exact.q).bit_length() <= _LONGEST_FRACTION:
        return str(exact)
    # A probability of several draws is enclosed by cutting up the outcomes, which gives few digits, slowly.
    is_cut = bits == _PRECISIONS[0][0] and has_probability(term)
    if is_cut and _accuracy(interval) <= _ENOUGH_BITS:
        interval = enclosure(term, bits=bits, effort=_EFFORT)
    with precision(bits):
        if _accuracy(interval) > _ENOUGH_BITS:
            return interval.ball.str(digits, radius=False)
        return interval.ball.str(digits, more=True) if is_cut and interval.bounded else ""


def _accuracy(interval: Interval) -> int:
    return interval.ball.rel_accuracy_bits() if interval.bounded else 0
