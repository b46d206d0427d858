"""Numbers that stay exact while they are rational, and otherwise carry their rounding as an mpmath interval.

The intervals tell cancellation from a true zero. They are not a proof: that is the kernel's job.
"""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, TypeAlias

import mpmath
from mpmath import libmp
from mpmath.libmp import finf, fninf, fzero, libmpi, mpf_lt, mpf_sign

from verifier.catalogue.functions import ENTRIES
from verifier.errors import VerifierError
from verifier.kernel.functions import FUNCTIONS

MAX_EXACT_BITS = 20_000
_MAX_MAGNITUDE = 200  # bits; a function of a larger argument is only bounded
# mpmath has these on intervals, and they check their own domains.
NATIVE = frozenset(["neg", "abs", "floor", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "gamma"])

Real: TypeAlias = Any  # an mpf of some context
Ends: TypeAlias = tuple[Any, Any]  # two raw mpf values


class Undefined(VerifierError):
    """The term has no real value."""


class Unevaluated(VerifierError):
    """The value could not be computed. It may well exist."""


class Imprecise(Unevaluated):
    """More precision, or a narrower range, may help."""


@dataclass(slots=True, eq=False)
class Interval:
    """One real number between two `ends`, so an interval is equal to itself."""

    ends: Ends
    antilog: Fraction | None = None  # it is the log of this, which settles ties such as log(2 * 2) < log(4)
    deficit: Number | None = None  # it is 1 minus this, which keeps a probability near 1 from cancelling


Number: TypeAlias = Fraction | Interval
ZERO, ONE = Fraction(0), Fraction(1)


@lru_cache(maxsize=64)
def context(bits: int) -> Any:
    """A private mpmath context, so that no result depends on the global precision."""
    mp = mpmath.mp.clone()
    mp.prec = bits
    return mp


@lru_cache(maxsize=1 << 12)
def _rational(numerator: int, denominator: int, bits: int) -> Ends:
    low, high = (libmp.from_rational(numerator, denominator, bits, way) for way in "fc")
    return low, high


def ends(x: Number, bits: int) -> Ends:
    return x.ends if isinstance(x, Interval) else _rational(x.numerator, x.denominator, bits)


def bounds(x: Number, bits: int) -> tuple[Real, Real]:
    low, high = map(context(bits).make_mpf, ends(x, bits))
    return low, high


def centre(x: Number, bits: int) -> Real:
    return context(bits).make_mpf(libmpi.mpi_mid(ends(x, bits), bits))


def between(low: Real, high: Real) -> Interval:
    return Interval((low._mpf_, high._mpf_))


def around(value: Real, error: Real) -> Interval:
    return Interval(libmpi.mpi_add((value._mpf_,) * 2, ((-error)._mpf_, error._mpf_), value.context.prec))


def sign(x: Number) -> int | None:
    if not isinstance(x, Interval):  # to ask for a Fraction, whose class is abstract, is ten times slower
        return (x.numerator > 0) - (x.numerator < 0)
    low, high = map(mpf_sign, x.ends)
    return low if low == high else None


def operate(op: str, x: Number, y: Number, bits: int) -> Number:
    """`op(x, y)`, or `op(x)` if it takes one argument."""
    if op in _FIELD:
        return _field(op, x, y, bits)
    if op == "pow":
        return _power(x, y, bits)
    if op in ("min", "max"):
        order = sign(_field("sub", x, y, bits))
        if order is not None:
            return x if (order < 0) == (op == "min") else y
        pick = min if op == "min" else max
        return between(*map(pick, bounds(x, bits), bounds(y, bits)))
    if op not in NATIVE:
        return catalogued(op, (x, y)[-FUNCTIONS[op].arity :], bits)
    if not isinstance(x, Interval):
        return _of_rational(op, x, bits)
    return x.antilog if op == "exp" and x.antilog else _function(op, x.ends, bits)


_FIELD = {
    "add": (operator.add, libmpi.mpi_add),
    "sub": (operator.sub, libmpi.mpi_sub),
    "mul": (operator.mul, libmpi.mpi_mul),
    "div": (operator.truediv, libmpi.mpi_div),
}


def _size(x: Fraction) -> int:
    return x.numerator.bit_length() + x.denominator.bit_length()


def _field(op: str, x: Number, y: Number, bits: int) -> Number:
    exact, rounded = _FIELD[op]
    if op == "div" and not (divisor := sign(y)):
        raise Undefined("division by zero") if divisor == 0 else Imprecise("a divisor may be zero")
    if not isinstance(y, Interval):
        if not isinstance(x, Interval):
            result = exact(x, y)
            return result if _size(result) < MAX_EXACT_BITS else Interval(ends(result, bits))
        if y == (0 if op in ("add", "sub") else 1):
            return x
        if op == "mul" and not y:
            return ZERO
    elif not isinstance(x, Interval):
        if op in ("add", "mul") and x == (op == "mul"):
            return y
        if op in ("mul", "div") and not x:
            return ZERO
        if op == "sub" and x == 1 and y.deficit is not None:
            return y.deficit
    elif x is y and op in ("sub", "div"):
        return ZERO if op == "sub" else ONE
    elif op == "sub" and x.deficit is not None and y.deficit is not None:
        return _field(op, y.deficit, x.deficit, bits)
    elif op in ("add", "sub") and x.antilog and y.antilog and _size(x.antilog) < 2000:
        antilog = x.antilog * y.antilog if op == "add" else x.antilog / y.antilog
        return ZERO if antilog == 1 else Interval(rounded(x.ends, y.ends, bits), antilog)
    return Interval(rounded(ends(x, bits), ends(y, bits), bits))


def complement(x: Number, bits: int) -> Number:
    """1 - x, from which x can be had back in full."""
    rest = _field("sub", ONE, x, bits)
    return Interval(rest.ends, deficit=x) if isinstance(rest, Interval) else rest


def _power(base: Number, exponent: Number, bits: int) -> Number:
    side = sign(base)
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        n = exponent.numerator
        if n < 0:
            return _field("div", ONE, _power(base, -exponent, bits), bits)
        if n == 0:
            return ONE
        if isinstance(base, Fraction) and (base in (0, 1, -1) or _size(base) * n < MAX_EXACT_BITS):
            return base**n
        if n.bit_length() < 64:
            return Interval(libmpi.mpi_pow_int(ends(base, bits), n, bits))
        if side == -1:
            size = _power(operate("neg", base, base, bits), exponent, bits)
            return operate("neg", size, size, bits) if n % 2 else size
    if side == -1:
        low, high = bounds(exponent, bits)
        if isinstance(exponent, Fraction) or (high - low < 1 and low.context.ceil(low) > high):
            raise Undefined("a fractional power of a negative number")
        raise Imprecise("a power of a negative number, whose exponent may be whole")
    if side == 0 and (direction := sign(exponent)) is not None:
        return _power(ZERO, Fraction(direction), bits)
    if side != 1 and not (mpf_sign(ends(base, bits)[0]) == 0 and sign(exponent) == 1):
        raise Imprecise("the base of a power may be zero")
    logarithm = operate("log", base, base, bits) if side else Interval(libmpi.mpi_log(ends(base, bits), bits))
    product = _field("mul", exponent, logarithm, bits)
    return operate("exp", product, product, bits)


@lru_cache(maxsize=1 << 10)
def _of_rational(op: str, x: Fraction, bits: int) -> Number:
    if op in ("neg", "abs", "floor"):
        return -x if op == "neg" else abs(x) if op == "abs" else Fraction(math.floor(x))
    if op == "log" and x > 0:
        extra = x.denominator.bit_length() if abs(x - 1) < 0.5 else 0  # near 1, the leading bits are lost
        return ZERO if x == 1 else Interval(libmpi.mpi_log(ends(x, bits + extra), bits), antilog=x)
    if op == "sqrt" and x >= 0 and (root := Fraction(*map(math.isqrt, x.as_integer_ratio()))) ** 2 == x:
        return root
    if op == "gamma" and x.denominator == 1 and x < 1000:
        if x <= 0:
            raise Undefined("gamma at a pole")
        return Fraction(math.factorial(int(x) - 1))
    if not x and op != "log":
        return ONE if op in ("exp", "cos") else ZERO
    return _function(op, ends(x, bits), bits)


def _is_vast(end: Any) -> bool:
    return bool(end[1] and end[2] + end[3] > _MAX_MAGNITUDE)


def _tamed(x: Ends) -> Ends:
    """A wider interval whose finite ends are small enough to be arguments."""
    low, high = x
    if _is_vast(low):
        low = fninf if mpf_sign(low) < 0 else libmp.from_man_exp(1, _MAX_MAGNITUDE)
    if _is_vast(high):
        high = finf if mpf_sign(high) > 0 else libmp.from_man_exp(-1, _MAX_MAGNITUDE)
    return low, high


def _function(op: str, x: Ends, bits: int) -> Number:
    low, high = x
    if op in ("log", "sqrt") and mpf_sign(low) < (least := int(op == "log")):
        if mpf_sign(high) < least:
            raise Undefined(f"{op} of a {'non-positive' if least else 'negative'} number")
        raise Imprecise(f"the argument of {op} may be out of its domain")
    if op not in ("neg", "abs", "log", "sqrt", "atan"):
        x = low, high = _tamed(x)
    if op == "tan":
        return _field("div", _function("sin", x, bits), _function("cos", x, bits), bits)
    if op == "floor":
        floors = libmp.mpf_floor(low), libmp.mpf_floor(high)
        return Fraction(libmp.to_int(floors[0])) if floors[0] == floors[1] else Interval(floors)
    return _gamma(x, bits) if op == "gamma" else Interval(getattr(libmpi, f"mpi_{op}")(x, bits))


@lru_cache(maxsize=1 << 10)
def catalogued(op: str, arguments: tuple[Number, ...], bits: int) -> Number:
    """From its values at the ends and turns of its last argument, which must lie in its domain."""
    entry, (*shapes, x), mp = ENTRIES[op], arguments, context(bits + 20)
    ranges = [set(bounds(shape, bits + 20)) for shape in shapes]
    if any(max(s) - min(s) > abs(max(s)) * 1e-20 or abs(max(s)) > entry.reach for s in ranges):
        raise Imprecise(f"the arguments of {op} are out of reach")
    low, high = map(mp.make_mpf, _tamed(ends(x, bits)))
    places = {low, high, *(turn for turn in entry.turns if low < turn < high)}
    if entry.wavy and not (high - low < 1e-20 or (entry.wavy == "left" and low > 1)):
        raise Imprecise(f"{op} is not known to be monotone here")
    if any(1000 < abs(place) < mp.inf for place in places):  # a steep function magnifies mpmath's rounding
        mp = context(bits + 2 * _MAX_MAGNITUDE)
    try:
        values = [entry.of("mpmath", mp, *map(mp.mpf, point)) for point in product(*ranges, places)]
    except (ValueError, ZeroDivisionError, mp.NoConvergence):
        raise Imprecise(f"mpmath cannot compute {op} here") from None
    if not all(isinstance(value, mp.mpf) and not mp.isnan(value) for value in values):
        raise Imprecise(f"an argument of {op} may be out of its domain")
    if FUNCTIONS[op].counts and all(isinstance(a, Fraction) and a.denominator == 1 for a in arguments):
        return Fraction(int(mp.nint(values[0]))) if abs(values[0]) < 2**bits else padded(values, bits)
    exact = arguments == (0,) and mp.isint(2 * values[0])
    return Fraction(int(2 * values[0]), 2) if exact else padded(values, bits)


def padded(values: list[Real], bits: int) -> Interval:
    """The hull of values that are right to a little more than `bits` bits."""
    slack = libmp.from_man_exp((1 << bits) - 1, -bits), libmp.from_man_exp((1 << bits) + 1, -bits)
    return Interval(libmpi.mpi_mul((min(values)._mpf_, max(values)._mpf_), slack, bits))


def _gamma(x: Ends, bits: int) -> Number:
    if x[1] == finf:
        raise Imprecise("gamma of a huge number")
    if mpf_lt(fzero, x[0]):
        return Interval(libmpi.mpi_gamma(x, bits))
    if mpf_sign(x[1]) >= 0:
        raise Imprecise("the argument of gamma may be a pole")
    pi = Interval(libmpi.mpi_pi(bits))
    sine = _function("sin", libmpi.mpi_mul(x, pi.ends, bits), bits)
    reflected = _gamma(libmpi.mpi_sub(ends(ONE, bits), x, bits), bits)
    return _field("div", pi, _field("mul", sine, reflected, bits), bits)
