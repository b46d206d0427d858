"""Evaluation of terms on intervals, and of formulas in three values: true, false, or None for undecided.

What a scope says holds at every point of its intervals, in the kernel's total semantics.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce
from operator import add, mul, neg, sub, truediv
from typing import Any

from flint import fmpq

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import (
    INF,
    NINF,
    ONE,
    UNIT,
    WHOLE,
    ZERO,
    Interval,
    compare,
    floor,
    greatest,
    maximum,
    minimum,
    pi,
    power,
)
from verifier.kernel.terms import BOOL, REAL, RELATIONS, Term

Truth = bool | None
Function = Callable[[Interval], Interval]  # the value of a sequence or a function
MAX_TERMS = 20_000  # a longer range of integers is taken as a whole


def _by_definition(name: str, *arguments: Interval) -> Interval:
    call, definition = FUNCTIONS[name].defining().args
    values: Interval = Scope(dict(zip(call.args, arguments, strict=True)), 0)(definition)
    counted = FUNCTIONS[name].counts and all(a.exact is not None and a.lo.q == 1 for a in arguments)
    return _integers(values) if counted else values


OPERATIONS: dict[str, Callable[..., Interval]] = {
    "add": add, "sub": sub, "mul": mul, "div": truediv, "neg": neg, "pow": power,
    "min": minimum, "max": maximum, "pi": pi,
    **{name: function.enclose or partial(_by_definition, name) for name, function in FUNCTIONS.items()},
}  # fmt: skip

# How to evaluate roots, integrals, series and probabilities: `enclosure` fills these in.
# A result of None says nothing, and False that the term is not well posed.
SOLVERS: dict[str, Callable[[Scope, Term], Interval | bool | None]] = {}


class Scope:
    """Values for variables, and a memo. `effort` limits the pieces into which one range is cut."""

    __slots__ = ("effort", "known", "parent", "variable")

    def __init__(
        self,
        known: Mapping[Term, Any],
        effort: int,
        parent: Scope | None = None,
        variable: Term | None = None,
    ) -> None:
        self.known: dict[Any, Any] = dict(known)
        self.effort, self.parent, self.variable = effort, parent, variable

    def bind(self, variable: Term, value: Interval | Function) -> Scope:
        return Scope({variable: value}, self.effort, self, variable)

    def __call__(self, term: Term) -> Any:
        """An Interval, a Truth or a Function, by the sort of the term."""
        while self.parent is not None and self.variable not in term.free:
            self = self.parent  # the outermost scope that gives it the same meaning shares the work
        if term not in self.known:
            function = OPERATIONS.get(term.op)
            if function is None or (term.op == "pow" and term.args[1].free):
                self.known[term] = self._truth(term) if term.sort == BOOL else self._value(term)
            else:
                self.known[term] = function(*map(self, term.args))
        return self.known[term]

    def solve(self, term: Term) -> Interval | bool | None:
        if self.parent is not None and self.variable not in term.free:
            return self.parent.solve(term)
        if (term,) not in self.known:
            self.known[term,] = SOLVERS[term.op](self, term) if term.op in SOLVERS else None
        result: Interval | bool | None = self.known[term,]
        return result

    def _value(self, term: Term) -> Interval | Function:
        op, args = term.op, term.args
        if op == "num":
            return Interval.of(term.data)
        if op == "var":
            return WHOLE if term.sort == REAL else lambda _: WHOLE
        if op in ("named", "call"):
            return self(args[0]) if op == "named" else self(args[0])(self(args[1]))
        if op == "ite":
            taken = self(args[0])
            return self(args[1]).hull(self(args[2])) if taken is None else self(args[1 if taken else 2])
        if op == "pow":
            base, exponent = map(self, args)
            signed = args[1].integer and base.sign < 0 and exponent.exact is None
            return UNIT * power(-base, exponent) if signed else power(base, exponent)
        if op in ("lambda", "rec", "table"):
            return self._function(term)
        if op == "product" or (op == "sum" and args[3].op != "oo"):
            return self.fold(term, self(args[2]), self(args[3]))
        result = self.solve(term)
        return result if isinstance(result, Interval) else WHOLE

    def fold(self, term: Term, low: Interval, high: Interval) -> Interval:
        """A sum or a product between integer limits."""
        if low.exact is not None and high.exact is not None and high.lo - low.lo < MAX_TERMS:
            indices = map(Interval.of, range(int(low.lo), int(high.lo) + 1))
            parts = (self.bind(term.args[0], k)(term.args[1]) for k in indices)
            return sum(parts, ZERO) if term.op == "sum" else reduce(Interval.__mul__, parts, ONE)
        if (
            term.op == "sum"
            and low.exact is not None
            and high.exact is not None
            and high.lo - low.lo < 2**256
        ):
            total, first = ZERO, int(low.lo)
            while first <= high.lo:  # in blocks that lengthen with the distance from the start
                last = min(first + (first - int(low.lo)) // (self.effort + 1), int(high.lo))
                each = self.bind(term.args[0], Interval.of(first, last))(term.args[1])
                total, first = total + Interval.of(last - first + 1) * each, last + 1
            return total
        count = maximum(high - low + ONE, ZERO)
        each = self.bind(term.args[0], Interval(low.lo, greatest(low.lo, high.hi)))(term.args[1])
        return count * each if term.op == "sum" else power(each, count) if each.sign > 0 else WHOLE

    def _function(self, term: Term) -> Function:
        args, memo = term.args, dict[Any, Interval]()

        def call(x: Interval) -> Interval:
            if x.exact is None:
                return self.bind(args[0], x)(args[1])
            if x.lo not in memo:
                memo[x.lo] = self.bind(args[0], x)(args[1])
            return memo[x.lo]

        if term.op == "lambda":
            return call
        if term.op == "table":
            return _listed([self(a) for a in args], term.data)
        values: list[Interval] = []
        start = int(args[2].data)

        def recur(x: Interval) -> Interval:
            if not x.hi < start + MAX_TERMS:
                return WHOLE
            while not x.hi < start + len(values):  # the step sees earlier values only, and 0 for the rest
                step = self.bind(args[0], _listed(values, start))(args[1])
                values.append(step(Interval.of(start + len(values))))
            return _listed(values, start)(x)

        return recur

    def _truth(self, formula: Term) -> Truth:
        op, args = formula.op, formula.args
        if op in RELATIONS:
            return (
                op in ("le", "ge", "eq") if args[0] is args[1] else compare(op, self(args[0]), self(args[1]))
            )
        if op in ("true", "false", "named"):
            return self(args[0]) if args else op == "true"
        if op in ("and", "or"):
            return _any(map(self, args), op == "or")
        if op == "not":
            return _not(self(args[0]))
        if op == "implies":
            return True if self(args[0]) is False else _any([_not(self(args[0])), self(args[1])], True)
        if op == "iff":
            return None if None in (sides := [self(a) for a in args]) else sides[0] == sides[1]
        if op == "wellposed":
            finite = args[0].op == "sum" and args[0].args[3].op != "oo"
            result = None if finite else self.solve(args[0])
            return True if isinstance(result, Interval) else result
        return self._quantified(args[0], args[1], op == "exists") if op in ("forall", "exists") else None

    def _quantified(self, x: Term, body: Term, sought: bool) -> Truth:
        """`sought` if the body has that value for some x, and its opposite if it has it for none."""
        if x.sort != REAL:
            truth: Truth = self.bind(x, lambda _: WHOLE)(body)
            return truth
        guard = body if sought else body.args[0] if body.op == "implies" else None
        span = WHOLE if guard is None else self.allowed(x, guard)  # elsewhere the guard settles the body
        if x.integer:
            span = _integers(span)
        if span.empty:
            return not sought
        if x.integer and type(span.lo) is type(span.hi) is fmpq and span.hi - span.lo < MAX_TERMS:
            indices = map(Interval.of, range(int(span.lo), int(span.hi) + 1))
            return _any((self.bind(x, k)(body) for k in indices), sought)
        pieces = [span]
        for count, piece in enumerate(pieces):
            if self.bind(x, piece)(body) is not (not sought):
                left, right = piece.halves()
                point = Interval(left.hi, left.hi)
                if self.bind(x, floor(point) if x.integer else point)(body) is sought:
                    return sought
                if count > self.effort:
                    return None
                pieces += [_integers(p) if x.integer else p for p in (left, right)]
        return not sought

    def allowed(self, x: Term, guard: Term) -> Interval:
        """Contains each value of the variable x at which the guard is true."""
        if guard.op in ("and", "or"):
            spans = [self.allowed(x, part) for part in guard.args]
            if guard.op == "and":
                return reduce(Interval.meet, spans)
            return reduce(Interval.hull, [span for span in spans if not span.empty] or spans)
        if guard.op in RELATIONS:
            for side in (0, 1):
                if guard.args[side] is x and x not in guard.args[1 - side].free:
                    return bound_from(guard.op, side, self(guard.args[1 - side]))
        return WHOLE


def bound_from(op: str, side: int, other: Interval) -> Interval:
    """Where one side of a true relation lies, given where the other does."""
    if op in ("eq", "ne"):
        return other if op == "eq" else WHOLE
    strict = op in ("lt", "gt")
    if (op in ("lt", "le")) == (side == 0):
        return Interval(NINF, other.hi, False, strict or other.hi_open)
    return Interval(other.lo, INF, strict or other.lo_open)


def _integers(span: Interval) -> Interval:
    return Interval((-floor(-span)).lo, floor(span).hi)


def _listed(values: list[Interval], start: int) -> Function:
    def at(index: Interval) -> Interval:
        if index.exact is None:
            return reduce(Interval.hull, values, ZERO)
        return values[int(index.lo) - start] if start <= index.lo < start + len(values) else ZERO

    return at


def _not(truth: Truth) -> Truth:
    return None if truth is None else not truth


def _any(truths: Iterable[Truth], decisive: bool) -> Truth:
    result: Truth = not decisive
    for truth in truths:
        if truth is decisive:
            return decisive
        result = None if truth is None else result
    return result
