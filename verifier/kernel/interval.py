"""Intervals of real numbers, rounded outwards over Arb. Where an argument may leave a domain, the
result is WHOLE.

An end is a rational, an exact Arb number, or one of the two objects INF and NINF. Arb's comparisons are
false when undecided, so nothing here concludes anything from a comparison that came out false, except
against 0, where it is exact. Results hold at any precision, and are tighter at a higher one.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, fmpq

End: TypeAlias = Any  # fmpq or arb
INF, NINF = arb.pos_inf(), arb.neg_inf()
EXACT_BITS = 1024  # a longer rational is rounded
_0, _1 = fmpq(0), fmpq(1)


def down(x: End) -> End:
    """An end at or below every point of a rational or a ball."""
    if type(x) is fmpq:
        return x if x.height_bits() <= EXACT_BITS else arb(x).lower()
    return x.lower() if x.is_finite() else NINF


def up(x: End) -> End:
    if type(x) is fmpq:
        return x if x.height_bits() <= EXACT_BITS else arb(x).upper()
    return x.upper() if x.is_finite() else INF


def whole_part(x: End) -> int | None:
    """The floor of an end, unless that is too long to write down."""
    if type(x) is not fmpq:
        x = x.floor().unique_fmpz() if abs(x) < 2**EXACT_BITS else None
    return None if x is None else int(x.floor() if type(x) is fmpq else x)


class Interval:
    """The reals from `lo` to `hi`. An open end is known not to be taken. Never changed once built."""

    __slots__ = ("hi", "hi_open", "lo", "lo_open")

    def __init__(self, lo: End, hi: End, lo_open: bool = False, hi_open: bool = False) -> None:
        self.lo, self.hi, self.lo_open, self.hi_open = lo, hi, lo_open, hi_open

    @staticmethod
    def of(lo: int | Fraction | End, hi: int | Fraction | End | None = None) -> Interval:
        """The closed interval around a number or a ball, or from one to another. Ends may be infinite."""
        a, b = (
            x if type(x) in (arb, fmpq) else fmpq(x.numerator, x.denominator)
            for x in (lo, lo if hi is None else hi)
        )
        return Interval(a if type(a) is fmpq else down(a), b if type(b) is fmpq else up(b))

    def __repr__(self) -> str:
        return f"{'[('[self.lo_open]}{self.lo}, {self.hi}{'])'[self.hi_open]}"

    @property
    def exact(self) -> fmpq | None:
        """The one rational in the interval, if it is a single rational point."""
        return self.lo if type(self.lo) is type(self.hi) is fmpq and self.lo == self.hi else None

    @property
    def natural(self) -> int | None:
        """The same for an integer from 0 to 9999."""
        return int(q.p) if (q := self.exact) is not None and q.q == 1 and 0 <= q < 10**4 else None

    @property
    def bounded(self) -> bool:
        return self.lo is not NINF and self.hi is not INF

    @property
    def empty(self) -> bool:
        return bool(self.lo >= self.hi if self.lo_open or self.hi_open else self.lo > self.hi)

    @property
    def sign(self) -> int:
        """1 if every point is positive, -1 if every point is negative, otherwise 0."""
        if self.lo >= 0 if self.lo_open else self.lo > 0:
            return 1
        return -1 if (self.hi <= 0 if self.hi_open else self.hi < 0) else 0

    @property
    def ball(self) -> arb:
        return arb(self.lo).union(arb(self.hi)) if self.bounded else arb.nan()

    def below(self, other: Interval) -> bool:
        """Every point is less than every point of the other."""
        return bool(self.hi <= other.lo if self.hi_open or other.lo_open else self.hi < other.lo)

    def meet(self, other: Interval) -> Interval:
        """Contains the intersection, since either interval's end is a bound on it."""
        a = other if (other.lo >= self.lo if other.lo_open else other.lo > self.lo) else self
        b = other if (other.hi <= self.hi if other.hi_open else other.hi < self.hi) else self
        return Interval(a.lo, b.hi, a.lo_open, b.hi_open)

    def hull(self, other: Interval) -> Interval:
        lo, hi = least(self.lo, other.lo), greatest(self.hi, other.hi)
        return Interval(lo, hi, self.lo_open and other.lo_open, self.hi_open and other.hi_open)

    def halves(self) -> tuple[Interval, Interval]:
        """The parts on each side of one of its points. An interval over many scales is cut between scales."""
        lo, hi = self.lo, self.hi
        if hi is INF:
            cut = _0 if lo < 0 else down(lo * lo + 1)
        elif lo is NINF:
            cut = _0 if hi > 0 else down(-hi * hi - 1)
        elif lo >= 1 and hi > 256 * lo:
            cut = down(arb(lo * hi).sqrt())
        else:
            cut = down((lo + hi) / 2)
        cut = cut if lo <= cut <= hi else hi if lo is NINF else lo  # rounding can push it outside
        return Interval(lo, cut, self.lo_open), Interval(cut, hi, False, self.hi_open)

    def __neg__(self) -> Interval:
        return Interval(down(-self.hi), up(-self.lo), self.hi_open, self.lo_open)

    def __add__(self, other: Interval) -> Interval:
        lo, hi = down(self.lo + other.lo), up(self.hi + other.hi)
        return Interval(lo, hi, self.lo_open or other.lo_open, self.hi_open or other.hi_open)

    def __sub__(self, other: Interval) -> Interval:
        lo, hi = down(self.lo - other.hi), up(self.hi - other.lo)
        return Interval(lo, hi, self.lo_open or other.hi_open, self.hi_open or other.lo_open)

    def __mul__(self, other: Interval) -> Interval:
        a, b, c, d = self.lo, self.hi, other.lo, other.hi
        if a >= 0 and c >= 0:
            if b == 0 or d == 0:
                return ZERO
            lo_open = (self.lo_open and other.sign > 0) or (other.lo_open and self.sign > 0)
            return Interval(down(a * c), up(b * d), lo_open, self.hi_open or other.hi_open)
        if a < 0 and b <= 0:
            return -(-self * other)
        if c < 0 and d <= 0:
            return -(self * -other)
        if b == 0 or d == 0:
            return ZERO
        if a >= 0 or c >= 0:
            return Interval(down(b * c if a >= 0 else a * d), up(b * d))
        return Interval(least(down(a * d), down(b * c)), greatest(up(a * c), up(b * d)))

    def __truediv__(self, other: Interval) -> Interval:
        if other.sign <= 0:
            return -(self / -other) if other.sign else WHOLE
        if other.hi == 0:  # it is empty, as on a box that holds no point
            return WHOLE
        lo, hi = _0 if other.hi is INF else down(1 / other.hi), INF if other.lo == 0 else up(1 / other.lo)
        return self * Interval(lo, hi, other.hi_open or other.hi is INF, other.lo_open)

    def __abs__(self) -> Interval:
        if self.lo >= 0 or self.hi <= 0:
            return self if self.lo >= 0 else -self
        return Interval(_0, greatest(up(-self.lo), self.hi), False, self.lo_open and self.hi_open)


def least(a: End, b: End) -> End:
    """An end at or below both."""
    return a if a <= b else b if b <= a else down(arb(a).union(arb(b)))


def greatest(a: End, b: End) -> End:
    return a if a >= b else b if b >= a else up(arb(a).union(arb(b)))


WHOLE, POSITIVE, NON_NEGATIVE = Interval(NINF, INF), Interval(_0, INF, True), Interval(_0, INF)
ZERO, ONE, HALF, TWO, UNIT = (*map(Interval.of, (0, 1, fmpq(1, 2), 2)), Interval.of(-1, 1))
INSIDE_UNIT = Interval(UNIT.lo, UNIT.hi, True, True)


def compare(op: str, a: Interval, b: Interval) -> bool | None:
    """Whether a relation holds between all points of a and b (True), between none (False), or neither."""
    if op in ("eq", "ne"):
        same = a.hi <= b.lo and b.hi <= a.lo
        return op == "eq" if same else op == "ne" if a.below(b) or b.below(a) else None
    if op in ("gt", "le"):
        a, b = b, a
    less = op in ("lt", "gt")
    return less if a.below(b) else not less if a.lo >= b.hi else None


def monotone(f: Callable[[End], End], x: Interval, within: Interval = WHOLE, rising: bool = True) -> Interval:
    """The image of x under a strictly monotone f, whose values lie `within`."""
    a, b, a_open, b_open = (
        (x.lo, x.hi, x.lo_open, x.hi_open) if rising else (x.hi, x.lo, x.hi_open, x.lo_open)
    )
    lo = NINF if a is INF or a is NINF else _rational(f(a))
    hi = lo if b is a else INF if b is INF or b is NINF else _rational(f(b))
    image = Interval(down(lo), up(hi), a_open, b_open)
    return image if within is WHOLE else image.meet(within)


def _rational(x: End) -> End:
    """Keeps exact values such as exp(0) in exact arithmetic."""
    return fmpq(x.fmpz()) if type(x) is arb and x.is_integer() and abs(x) < 2**64 else x


def pi() -> Interval:
    return Interval.of(arb.pi())


def image(
    method: Callable[[arb], arb], x: Interval, within: Interval = WHOLE, rising: bool = True
) -> Interval:
    """The same for one of Arb's functions."""
    return monotone(lambda end: method(arb(end)), x, within, rising)


def exp(x: Interval) -> Interval:
    values = image(arb.exp, x, POSITIVE)
    return values if values.lo > 0 else values.meet(Interval((x + ONE).lo, INF))  # too large for Arb


def log(x: Interval) -> Interval:
    return image(arb.log, x) if x.sign > 0 else WHOLE


def _root(x: End, degree: int) -> End:
    if type(x) is fmpq and (root := fmpq(x.p.root(degree), x.q.root(degree))) ** degree == x:
        return root
    return arb(x).root(degree)


def _raised(x: End, n: int) -> End:
    small = type(x) is fmpq and (x.height_bits() - 1) * n <= EXACT_BITS and n < 2**31
    return x**n if small else arb(x) ** n


def power(x: Interval, y: Interval) -> Interval:
    q = y.exact
    if q is not None and q.q == 1:
        n = int(q.p)
        if n <= 0:
            return ONE / power(x, -y) if n else ONE
        base, within = (x, WHOLE) if n % 2 else (abs(x), NON_NEGATIVE)
        return monotone(lambda end: _raised(end, n), base, POSITIVE if base.sign > 0 else within)
    if q is not None and q.q <= 64 and x.lo >= 0:
        return power(monotone(lambda end: _root(end, int(q.q)), x, NON_NEGATIVE), Interval.of(fmpq(q.p)))
    if x.sign > 0:
        return exp(y * log(x))
    if x.lo >= 0 and y.sign > 0:
        return ZERO if x.hi == 0 else ZERO.hull(power(x.meet(POSITIVE), y))
    return WHOLE


def floor(x: Interval) -> Interval:
    lo, hi = whole_part(x.lo), whole_part(x.hi)
    if hi is not None and x.hi_open and x.hi == hi:
        hi -= 1
    return Interval.of((x - ONE).lo if lo is None else lo, x.hi if hi is None else hi)


def minimum(x: Interval, y: Interval) -> Interval:
    top = x.meet(y)
    return Interval(least(x.lo, y.lo), top.hi, x.lo_open and y.lo_open, top.hi_open)


def maximum(x: Interval, y: Interval) -> Interval:
    bottom = x.meet(y)
    return Interval(bottom.lo, greatest(x.hi, y.hi), bottom.lo_open, x.hi_open and y.hi_open)
