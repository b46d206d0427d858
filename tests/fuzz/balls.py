"""Numbers for the oracle: exact fractions where possible, otherwise mpmath values with error bars."""

import math
import operator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from mpmath import MPContext

from verifier.catalogue.functions import ENTRIES

mp = MPContext()  # its precision is nobody else's
LONGEST_EXACT = 6000  # bits
LARGEST_ARGUMENT = 10**18


class Undefined(Exception):
    """The term has no real value."""


class Unsure(Exception):
    """The oracle cannot tell, at this precision or at any."""


class Ball(NamedTuple):
    mid: object
    radius: object


def rounded(mid, radius=0):
    return Ball(mid, radius + mp.ldexp(abs(mid), 6 - mp.prec))


def ball(x):
    return x if type(x) is Ball else rounded(mp.mpf(x.numerator) / x.denominator)


def length(x):
    return x.numerator.bit_length() + x.denominator.bit_length()


def sign(x, snap=False):
    """With `snap`, a number that is zero to half the working precision counts as zero."""
    if type(x) is not Ball:
        return (x > 0) - (x < 0)
    if abs(x.mid) > 16 * x.radius:
        return 1 if x.mid > 0 else -1
    if snap and x.radius < mp.ldexp(1, -mp.prec // 2):
        return 0
    raise Unsure


def arithmetic(op, a, b):
    """`op` is add, sub, mul or truediv. A divisor must be known to be non-zero."""
    operation = getattr(operator, op)
    if type(a) is type(b) is Fraction and length(a) + length(b) < LONGEST_EXACT:
        return operation(a, b)
    if (op in ("mul", "truediv") and a == 0) or (op == "mul" and b == 0):
        return Fraction(0)
    a, b = ball(a), ball(b)
    mid = operation(a.mid, b.mid)
    if op == "mul":
        return rounded(mid, abs(a.mid) * b.radius + (abs(b.mid) + b.radius) * a.radius)
    if op == "truediv":
        return rounded(mid, 2 * (a.radius + abs(mid) * b.radius) / abs(b.mid))
    return rounded(mid, a.radius + b.radius)


def minus(a, b):
    return arithmetic("sub", a, b)


def smooth(function, *args):
    """The error is estimated by moving each argument to the edge of its ball."""
    balls = [ball(x) for x in args]
    mids = [x.mid for x in balls]
    try:
        mid = function(*mids)
        moved = [function(*mids[:i], x.mid + x.radius, *mids[i + 1 :]) for i, x in enumerate(balls)]
    except (ArithmeticError, ValueError, mp.NoConvergence) as error:
        raise Unsure from error
    if any(type(value) is not mp.mpf or not mp.isfinite(value) for value in (mid, *moved)):
        raise Unsure
    return rounded(mid, 4 * sum(abs(value - mid) for value in moved))


def moderate(x, largest=LARGEST_ARGUMENT):
    """`x`, if a function that oscillates or explodes can be trusted with it."""
    if abs(ball(x).mid) > largest or ball(x).radius > 1e-6:
        raise Unsure
    return x


def floor(x, snap=False):
    if type(x) is Fraction:
        return Fraction(math.floor(x))
    nearest = Fraction(int(mp.nint(moderate(x, 10**300).mid)))
    return nearest - (sign(minus(x, nearest), snap) < 0)


def is_whole(x, snap=False):
    return sign(minus(x, floor(x, snap)), snap) == 0


def power(base, exponent, snap=False):
    if type(exponent) is Fraction and exponent.denominator == 1 and 0 <= exponent <= 8:
        value = Fraction(1)
        for _ in range(int(exponent)):
            value = arithmetic("mul", value, base)
        return value
    side = sign(base, snap)
    if side == 0:
        if sign(exponent, snap) < 0:
            raise Undefined
        return Fraction(sign(exponent, snap) == 0)
    if side < 0:
        if not is_whole(exponent, snap):
            raise Undefined
        whole = floor(exponent, snap)
        return arithmetic("mul", Fraction(-1 if whole % 2 else 1), power(minus(Fraction(0), base), whole))
    if base == 1:
        return base
    if type(base) is type(exponent) is Fraction and length(base) * abs(exponent.numerator) < LONGEST_EXACT:
        root = _exact_root(base, exponent.denominator)
        if root is not None:
            return root**exponent.numerator
    return smooth(mp.exp, moderate(arithmetic("mul", exponent, smooth(mp.log, base))))


def _exact_root(x, degree):
    if degree == 1 or degree > 12:
        return x if degree == 1 else None
    with mp.workprec(length(x) + 20):
        root = Fraction(*(int(mp.nint(mp.root(part, degree))) for part in (x.numerator, x.denominator)))
    return root if root**degree == x else None


_AT_ZERO = {"exp": 1, "cos": 1, "cosh": 1, "erfc": 1, "besseli0": 1, "Q": Fraction(1, 2)}
_FUNCTIONS = {
    name: getattr(mp, name) for name in ["exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "erf", "erfc"]
}
_FUNCTIONS |= {"Q": lambda x: mp.ncdf(-x), "besseli0": lambda x: mp.besseli(0, x)}


def apply(name, args, snap=False):
    """A function of the language, by name."""
    x = args[-1]
    if name in _FUNCTIONS:
        if x == 0:
            return Fraction(_AT_ZERO.get(name, 0))
        return smooth(_FUNCTIONS[name], x if name == "atan" else moderate(x))
    if name in ("add", "sub", "mul"):
        return arithmetic(name, *args)
    if name == "div":
        _require(sign(x, snap) != 0)
        return arithmetic("truediv", *args)
    if name == "neg":
        return minus(Fraction(0), x)
    if name == "abs":
        return abs(x) if type(x) is Fraction else Ball(abs(x.mid), x.radius)
    if name in ("min", "max"):
        return _extreme(1 if name == "max" else -1, *args)
    if name == "floor":
        return floor(x, snap)
    if name in ("pow", "sqrt"):
        return power(args[0], x if name == "pow" else Fraction(1, 2), snap)
    if name == "log":
        _require(sign(x, snap) > 0)
        return Fraction(0) if x == 1 else smooth(mp.log, x)
    if name == "tan":
        return apply("div", [apply("sin", args), apply("cos", args)], snap)
    if name == "gamma":
        return _gamma(x, snap)
    if name in ("lowergamma", "uppergamma"):
        return _incomplete_gamma(name == "uppergamma", *args, snap)
    return _by_name(name, args)


def _by_name(name, args):
    """A function that is not written out here is mpmath's, wherever that gives a real number."""
    whole = {i: x.numerator for i, x in enumerate(args) if type(x) is Fraction and x.denominator == 1}

    def value(*numbers):  # an integer has no error, and a domain may depend on that
        with suppress(ValueError, ZeroDivisionError):  # at a pole
            found = ENTRIES[name].of("mpmath", mp, *(mp.mpf(whole.get(i, x)) for i, x in enumerate(numbers)))
            if isinstance(found, mp.mpf) and mp.isfinite(found):
                return found
        return None

    balls = [ball(moderate(x)) for x in args]
    if value(*(x.mid for x in balls)) is None:
        sides = [value(*(x.mid + side * x.radius for x in balls)) for side in (-1, 1)]
        raise Undefined if sides == [None, None] or all(type(x) is Fraction for x in args) else Unsure
    return smooth(value, *args)


def _require(condition):
    if not condition:
        raise Undefined


def _extreme(direction, a, b):
    try:
        return a if sign(minus(a, b)) == direction else b
    except Unsure:
        return Ball(ball(a).mid, 32 * (ball(a).radius + ball(b).radius))


def _gamma(x, snap):
    _require(sign(x, snap) > 0 or not is_whole(x, snap))
    if type(x) is Fraction and x.denominator == 1 and x < 400:
        return Fraction(math.factorial(int(x) - 1))
    if mp.prec > 1500:  # mpmath would first spend seconds on a table
        raise Unsure
    return smooth(mp.gamma, moderate(x))


def _incomplete_gamma(upper, shape, x, snap):
    _require((upper and sign(x, snap) > 0) or (sign(shape, snap) > 0 and sign(x, snap) >= 0))
    if sign(x, snap) == 0:
        return _gamma(shape, snap) if upper else Fraction(0)
    if (
        mp.prec > 600 or 0 < abs(ball(shape).mid) < 1e-9 or mp.mag(ball(x).mid) < -(10**6)
    ):  # mpmath would choke
        raise Unsure
    limits = (lambda end: (end, mp.inf)) if upper else (lambda end: (0, end))
    return smooth(lambda s, end: mp.gammainc(s, *limits(end)), moderate(shape, 200), moderate(x, 10**6))
