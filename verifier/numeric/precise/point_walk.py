"""The walk over the tree, at one point and one precision."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from mpmath.libmp import libmpi

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.approach import with_infinities
from verifier.kernel.definedness import domain
from verifier.kernel.terms import REAL, RELATIONS, Term, is_limit
from verifier.limits.budget import Budget
from verifier.numeric.precise import numbers
from verifier.numeric.precise.numbers import ONE, ZERO, Imprecise, Interval, Number, Undefined, Unevaluated
from verifier.numeric.structure import CONNECTIVES, OPERATIONS, as_trend, index_range, summands, trials

SIGNS = {"lt": (-1,), "le": (-1, 0), "gt": (1,), "ge": (0, 1), "eq": (0,), "ne": (-1, 1)}  # of left - right
ROUGH_BITS = 30  # how well a limit or an extremum must agree with a number, to tie with it
_STEPS_UNTIMED = 16
_T = TypeVar("_T")


class OutOfWork(Unevaluated):
    """The allowance of steps or of time is used up."""


@dataclass
class Run:
    """One evaluation: its methods, its precision and allowance, and what it has had to take on trust."""

    methods: Mapping[str, Callable[[Scope, Any], Any]]  # for the binders that the walk cannot list
    bits: int
    work: float
    budget: Budget | None = None
    tied: bool = False  # numbers that agree to the working precision were read as equal
    estimated: bool = False  # it rests on quadrature, extrapolation or trials
    iterated: bool = False  # it found a root or an integral, which a second precision must confirm
    rough: bool = False  # it estimated a limit or an extremum, to fewer digits than it works with
    _next_look: float = math.inf  # at the clock, which costs as much as a step

    def spend(self, steps: float) -> None:
        self.work -= steps if self.bits < 500 else steps * self.bits / 500
        if self.work <= self._next_look:
            if self.work < 0 or (self.budget is not None and self.budget.spent):
                raise OutOfWork("it takes too many steps")
            self._next_look = max(self.work - _STEPS_UNTIMED, 0)


class Truth(NamedTuple):
    sign: int  # 1 for true, -1 for false, 0 for undefined
    margin: float = 0.0

    def negated(self) -> Truth:
        return Truth(-self.sign, -self.margin)


class Scope:
    """Values for the variables `bound`. In a `ranged` scope some stand for a whole range, so nothing ties."""

    def __init__(self, run: Run, bound: dict[Term, Any], parent: Scope | None = None, ranged: bool = False):
        self.run, self.bound, self.parent, self.ranged, self.bits = run, bound, parent, ranged, run.bits
        self._memo: dict[Any, Any] = {}

    def within(self, variable: Term, value: Any, ranged: bool = False) -> Scope:
        return Scope(self.run, {variable: value}, self, ranged or self.ranged)

    def owner(self, term: Term) -> Scope:
        """The innermost scope that binds a variable of `term`."""
        scope = self
        while scope.parent and term.free.isdisjoint(scope.bound):
            scope = scope.parent
        return scope

    @contextmanager
    def sharper(self, more: int) -> Iterator[Scope]:
        """The same values, for computing with so many more bits."""
        self.run.bits += more
        try:
            yield self._afresh()
        finally:
            self.run.bits -= more

    def _afresh(self) -> Scope:
        return Scope(self.run, self.bound, self.parent and self.parent._afresh(), self.ranged)

    def once(self, term: Term, compute: Callable[[], _T]) -> _T:
        """What several terms need to know of this one."""
        memo = self.owner(term)._memo
        if (term,) not in memo:
            memo[term,] = compute()
        return memo[term,]

    def operate(self, op: str, *arguments: Number) -> Number:
        return numbers.operate(op, arguments[0], arguments[-1], self.bits)

    def order(self, left: Number, right: Number) -> int:
        """The sign of `left - right`. If they agree to the working precision it is 0, and that is noted."""
        gap = self.operate("sub", left, right)
        if (sign := numbers.sign(gap)) is not None:
            return sign
        if not self.ranged:
            low, high = numbers.bounds(gap, self.bits)
            sizes = [abs(numbers.centre(x, self.bits)) for x in (left, right) if numbers.sign(x)]
            if (high - low) * 2 ** (ROUGH_BITS if self.run.rough else self.bits // 3) < max(sizes, default=1):
                self.run.tied = True
                return 0
        raise Imprecise("two numbers are too close to compare")

    def integer(self, term: Term) -> int:
        value = self.number(term)
        if not isinstance(value, Fraction):
            raise Imprecise("an index is not known exactly")
        return int(value)

    def over_range(self, binder: Term) -> Iterator[Scope]:
        low, high = map(self.integer, index_range(binder) or ())
        if high - low > self.run.work:
            raise Unevaluated("a range has too many terms")
        return (self.within(binder.args[0], Fraction(k)) for k in range(low, high + 1))

    def number(self, term: Term) -> Number:
        if term.op == "num":
            return term.data
        scope = self.owner(term)
        value = scope._memo.get(term)
        if value is None:
            self.run.spend(1)
            value = scope._memo[term] = scope._number(term)
        return value

    def _number(self, term: Term) -> Number:
        op, args = term.op, term.args
        if op in OPERATIONS or (op in numbers.NATIVE and op != "floor"):
            return numbers.operate(op, self.number(args[0]), self.number(args[-1]), self.bits)
        match op:
            case "var":
                value = self.lookup(term)
                return self.number(value) if isinstance(value, Term) else value
            case "pi":
                return Interval(libmpi.mpi_pi(self.bits))
            case "named":
                return self.number(args[0])
            case "ite":
                return self.number(args[1 if self.happens(args[0]) else 2])
            case "call":
                return self._call(args[0], self.number(args[1]))
            case "floor":
                return self._floor(self.number(args[0]))
            case "sum" | "product" if index_range(term):
                result: Number = ZERO if op == "sum" else ONE
                for inner in self.over_range(term):
                    self.run.spend(1)
                    result = self.operate("add" if op == "sum" else "mul", result, inner.number(args[1]))
                return result
        if op in self.run.methods:
            if self.ranged and op != "derivative":
                raise Imprecise(f"a {op} has no bounds over a range")
            return self.run.methods[op](self, term)
        if op not in ENTRIES:
            raise Unevaluated(f"there is no method for `{op}`")
        if not self.happens(domain(term)):
            raise Undefined(f"{op} is outside its domain")
        return numbers.catalogued(op, tuple(map(self.number, args)), self.bits)

    def lookup(self, variable: Term) -> Any:
        bound = self.owner(variable).bound
        if variable not in bound:
            raise Unevaluated(f"{variable.name} has no value")
        return bound[variable]

    def _floor(self, x: Number) -> Number:
        floor = self.operate("floor", x)
        if isinstance(floor, Interval) and not self.ranged:
            low, high = numbers.bounds(floor, self.bits)
            if high - low == 1 and self.order(x, Fraction(int(high))) == 0:
                return Fraction(int(high))
        return floor

    def _call(self, function: Any, argument: Number) -> Number:
        if not isinstance(function, Term):  # the values of a recursion so far
            if argument not in function:
                raise Undefined("a recursion uses a value that is not an earlier one")
            return function[argument]
        scope = self.owner(function)
        if function.op == "var":
            return scope._call(scope.lookup(function), argument)
        if function.op == "lambda":
            if not isinstance(argument, Fraction):  # it may stand for a range
                return scope.within(function.args[0], argument, self.ranged).number(function.args[1])
            if (function, argument) not in scope._memo:
                scope._memo[function, argument] = scope.within(function.args[0], argument)
            return scope._memo[function, argument].number(function.args[1])
        if not isinstance(argument, Fraction):
            raise Imprecise("an index is not known exactly")
        if function.op == "rec":
            return scope._recursion(function, argument)
        position = int(argument) - function.data
        return scope.number(function.args[position]) if 0 <= position < len(function.args) else ZERO

    def _recursion(self, function: Term, index: Fraction) -> Number:
        itself, step, start = function.args
        earlier = self._memo.setdefault(function, {})
        if index - start.data > self.run.work:
            raise Unevaluated("a recursion has too many steps")
        while (due := start.data + len(earlier)) <= index:
            self.run.spend(1)
            earlier[due] = self.within(itself, earlier).within(step.args[0], due).number(step.args[1])
        return self._call(earlier, index)

    def happens(self, formula: Term) -> bool:
        sign = self.truth(formula).sign
        if not sign:
            raise Undefined("a condition is neither true nor false")
        return sign > 0

    def truth(self, formula: Term, measured: bool = False) -> Truth:
        """The truth of a formula; with its margin if `measured`."""
        op, args = formula.op, formula.args
        self.run.spend(1)
        if op in RELATIONS and any(map(is_limit, args)):
            return self.truth(with_infinities(formula), measured)
        try:
            if (trend := op == "forall" and as_trend(formula)) or op in self.run.methods:
                if self.ranged:
                    raise Imprecise("a limit or a trend has no truth over a range")
                return self.run.methods["trend" if trend else op](self, trend or formula)
            if op in RELATIONS:
                return self._relation(formula, measured)
            if op in ("forall", "exists"):
                return self._quantified(formula, measured)
            if op == "wellposed":
                self.number(args[0])
        except Undefined:
            if op not in RELATIONS:
                raise Unevaluated("a range or a term in it has no value") from None
            return Truth(0)
        if op in ("true", "false", "wellposed"):
            return Truth(-1, -1.0) if op == "false" else Truth(1, 1.0)
        if op in ("and", "named"):
            return _all(args, lambda part: self.truth(part, measured))
        if op in ("or", "not"):
            none = _all(args, lambda part: self.truth(part, measured).negated())
            return none if op == "not" else none.negated()
        if op == "implies":
            return _all([args[0], ~args[1]], lambda part: self.truth(part, measured), last=True).negated()
        if op not in CONNECTIVES:
            raise Unevaluated(f"there is no method for `{op}`")
        left, right = (self.truth(part, measured) for part in args)
        return Truth(left.sign * right.sign, left.sign * right.sign * min(abs(left[1]), abs(right[1])))

    def _relation(self, relation: Term, measured: bool) -> Truth:
        try:
            left = self.number(relation.args[0])
        except Imprecise:
            self.number(relation.args[1])  # if this side is undefined, the other does not matter
            raise
        right = self.number(relation.args[1])
        order = self.order(left, right)
        sign = 1 if order in SIGNS[relation.op] else -1
        if not (measured and order):
            return Truth(sign)
        parts = [part for side in relation.args for part in summands(side)]
        scale = sum(abs(numbers.centre(self.number(part), self.bits)) for part in parts)
        share = float(abs(numbers.centre(self.operate("sub", left, right), self.bits)) / scale)
        return Truth(sign, sign * (share if share < 1 else 1.0))

    def _quantified(self, formula: Term, measured: bool) -> Truth:
        (variable, body), universal = formula.args, formula.op == "forall"

        def instance(scope: Scope) -> Truth:  # "there is" is the negation of "for all, not"
            truth = scope.truth(body, measured)
            return truth if universal else truth.negated()

        def trial(value: Term) -> Truth:
            try:
                if value is variable:
                    return instance(self)
                return instance(self.within(variable, self.number(value) if value.sort == REAL else value))
            except (Undefined, Imprecise):
                return Truth(1, 1.0)

        if index_range(formula):
            result = _all(self.over_range(formula), instance)
        else:
            supplied = [variable] if variable in self.owner(variable).bound else []
            result = _all([*supplied, *(trials(formula) if universal or not supplied else ())], trial)
            if result.sign >= 0 and not universal:
                raise Unevaluated(f"no witness was found for {variable.name}")
            self.run.estimated |= result.sign >= 0
        return result if universal else result.negated()


def _all(items: Iterable[Any], judge: Callable[[Any], Truth], last: bool = False) -> Truth:
    """The three-valued conjunction, with the least margin or the `last`. One false part settles it."""
    sign, margin, trouble = 1, 1.0, None
    for item in items:
        try:
            part = judge(item)
        except OutOfWork:
            raise
        except Unevaluated as error:
            trouble = error
            continue
        if part.sign < 0:
            return part
        sign, margin = min(sign, part.sign), part.margin if last else min(margin, part.margin)
    if trouble:
        raise trouble
    return Truth(sign, margin)
