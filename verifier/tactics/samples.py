"""Points that meet some hypotheses. They steer the search away from false subgoals, and prove nothing.

Values are Arb balls, so a sign that is reported is right even next to a point of contact.
"""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from random import Random
from typing import NamedTuple

from flint import arb

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import OPERATIONS
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import Interval
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import REAL, RELATIONS, ZERO, Term, make, num
from verifier.numeric.rationals import as_fmpq, as_fraction
from verifier.numeric.structure import FEW_VARIABLES, slope
from verifier.tactics.rational import collected
from verifier.tactics.relations import OPPOSITE, ORDERS, gap_of

BITS, WANTED, ROUNDS = 160, 32, (40, 120, 400)
Truth = bool | None
_NAN, _ZERO, _NO_VALUE = arb.nan(), arb(0), make("div", 1, 0)


def _power(base: arb, exponent: arb) -> arb:
    return _ZERO if base.is_zero() and exponent > 0 else base**exponent


def _enclosed(op: str, *balls: arb) -> arb:
    """Arb can take seconds at a large shape, and a sample is only a guide."""
    usable = balls[-1].is_finite() and all(abs(shape) < 100 for shape in balls[:-1])
    return OPERATIONS[op](*map(Interval.of, balls)).ball if usable else _NAN


_OPERATIONS: dict[str, Callable[..., arb]] = {
    **{
        op: (f.arity == 1 and getattr(arb, op, None)) or partial(_enclosed, op) for op, f in FUNCTIONS.items()
    },
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs")},
    **{"div": operator.truediv, "pow": _power, "min": arb.min, "max": arb.max},
}


class Limit(NamedTuple):
    """A hypothesis read as `slope * x + rest >= 0`."""

    slope: Term
    rest: Term


@lru_cache(maxsize=1 << 12)
def limit_on(x: Term, formula: Term) -> Limit | None:
    if formula.op not in ORDERS or x not in formula.free or any(a.sort != REAL for a in formula.args):
        return None
    parts = collected(gap_of(formula), lambda atom: x in atom.free)
    return Limit(parts[(x, 1),], parts.get((), ZERO)) if parts.keys() - {()} == {((x, 1),)} else None


class Samples:
    """A column of values for each variable, and for each term that has been asked about."""

    def __init__(self, columns: dict[Term, list[arb]], size: int) -> None:
        self.variables, self.size = dict(columns), size
        self._columns = dict(columns)

    def values(self, term: Term) -> list[arb]:
        with precision(BITS):
            return self._column(term)

    def signs(self, term: Term) -> set[int]:
        """The signs that the term certainly takes. A value too near 0 to tell adds none."""
        return {1 if v > 0 else -1 for v in self.values(term) if v > 0 or v < 0}

    def finite(self, term: Term) -> bool:
        """The term has a value at most points; the rest may be overflow."""
        return 2 * sum(v.is_finite() for v in self.values(term)) > self.size

    def margin(self, term: Term) -> float:
        """The least size of the term as a share of its median size. It is small where there is a contact."""
        sizes = sorted(abs(float(v)) for v in self.values(term) if v.is_finite())
        return sizes[0] / sizes[len(sizes) // 2] if sizes and sizes[0] else 0.0

    def truths(self, formula: Term) -> list[Truth]:
        with precision(BITS):
            return self._truths(formula)

    def refute(self, formula: Term) -> bool:
        return False in self.truths(formula)

    def point(self, index: int) -> dict[Term, Term]:
        return {x: num(as_fraction(column[index].mid())) for x, column in self.variables.items()}

    def _column(self, term: Term) -> list[arb]:
        column = self._columns.get(term)
        if column is None:
            column = self._columns[term] = self._evaluate(term)
        return column

    def _evaluate(self, term: Term) -> list[arb]:
        op, args = term.op, term.args
        if op in ("num", "pi"):
            return [arb.pi() if op == "pi" else arb(as_fmpq(term.data))] * self.size
        if op == "ite":
            branches = zip(self._truths(args[0]), *map(self._column, args[1:]), strict=True)
            return [_NAN if taken is None else yes if taken else no for taken, yes, no in branches]
        if op == "derivative" and (known := slope(term)):
            condition, value = (substitute(part, {args[0]: args[2]}) for part in known)
            return self._column(make("ite", condition, value, _NO_VALUE))
        if op not in _OPERATIONS:  # an estimate, as of a limit, could turn the search from a true goal
            return [_NAN] * self.size
        if not term.free and self.size:
            return [_OPERATIONS[op](*(self._column(a)[0] for a in args))] * self.size
        return list(map(_OPERATIONS[op], *map(self._column, args)))

    def _truths(self, formula: Term) -> list[Truth]:
        op, args = formula.op, formula.args
        if op in RELATIONS:
            holds, fails = getattr(operator, op), getattr(operator, OPPOSITE[op])
            sides = zip(*map(self._column, args), strict=True)
            return [
                None if a.is_nan() or b.is_nan() else True if holds(a, b) else False if fails(a, b) else None
                for a, b in sides
            ]
        if op == "not":
            return [None if truth is None else not truth for truth in self._truths(args[0])]
        if op == "implies":
            return self._truths(~args[0] | args[1])
        if op in ("and", "or"):
            decisive = op == "or"
            rows = zip(*map(self._truths, args), strict=True)
            return [decisive if decisive in row else None if None in row else not decisive for row in rows]
        return [{"true": True, "false": False}.get(op)] * self.size


def draw(formulas: Sequence[Term], variables: Sequence[Term], seed: int) -> Samples:
    """Up to WANTED points at which every formula is certainly true."""
    random = Random(seed)
    order = [x for x in variables if x.sort == REAL]
    # Variables with bounds of their own go first, so that the others can be drawn between them.
    order.sort(key=lambda x: -sum(f.free == {x} for f in formulas))
    kept: dict[Term, list[arb]] = {x: [] for x in order}
    count = 0
    with precision(BITS):
        for size in ROUNDS[: 1 if len(order) > FEW_VARIABLES else None]:  # of many, a miss is seldom chance
            trial = Samples({}, size)
            for x in order:
                trial.variables[x] = trial._columns[x] = _draw_column(x, formulas, trial, random)
            truths = [trial._truths(formula) for formula in formulas]
            good = [i for i in range(size) if all(column[i] for column in truths)][: WANTED - count]
            for x in order:
                kept[x] += [trial.variables[x][i] for i in good]
            count += len(good)
            if 2 * count >= WANTED or not order:
                break
    return Samples(kept, count)


def _draw_column(x: Term, formulas: Sequence[Term], trial: Samples, random: Random) -> list[arb]:
    known = [f for f in formulas if x in f.free and f.free - {x} <= trial.variables.keys()]
    limits = [list(map(trial._column, limit)) for f in known if (limit := limit_on(x, f))]
    column = []
    for i in range(trial.size):
        ends = [(factor[i] > 0, -rest[i] / factor[i]) for factor, rest in limits]
        low = max((end.mid() for lower, end in ends if lower and end.is_finite()), default=None)
        high = min((end.mid() for lower, end in ends if not lower and end.is_finite()), default=None)
        value = _between(low, high, random)
        if i % 8 == 7:  # a strict goal often fails just at an end, or at 0
            value = random.choice([end for end in (low, high) if end is not None] or [_ZERO])
        column.append((value + 0.5).mid().floor() if x.integer else value.mid())
    return column


def _between(low: arb | None, high: arb | None, random: Random) -> arb:
    """Mostly of ordinary size, sometimes close to an end or far from it."""
    if low is not None and high is not None:
        share = random.random() if random.random() < 0.6 else 10 ** random.uniform(-4, 0)
        return low + (high - low) * (share if random.random() < 0.5 else 1 - share)
    size = 10 ** (random.uniform(-1, 1) if random.random() < 0.6 else random.uniform(-4, 4))
    if low is not None:
        return low + size
    return arb(random.choice((-size, size))) if high is None else high - size
