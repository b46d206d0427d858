"""The functions of the language on intervals. Where an argument may leave the domain, the result is WHOLE."""

from collections.abc import Callable
from operator import add, mul, neg, sub, truediv

from flint import arb, fmpq

from verifier.kernel.interval import (
    EXACT_BITS,
    HALF,
    INF,
    NON_NEGATIVE,
    ONE,
    POSITIVE,
    TWO,
    UNIT,
    WHOLE,
    ZERO,
    End,
    Interval,
    greatest,
    least,
    monotone,
    whole_part,
)

_INSIDE_UNIT = Interval(UNIT.lo, UNIT.hi, True, True)
_GAMMA_TURN = Interval.of(fmpq(14616, 10**4), fmpq(14617, 10**4))  # holds the positive minimum of gamma


def pi() -> Interval:
    return Interval.of(arb.pi())


def _by(method: Callable[[arb], arb], x: Interval, within: Interval = WHOLE, rising: bool = True) -> Interval:
    return monotone(lambda end: method(arb(end)), x, within, rising)


def exp(x: Interval) -> Interval:
    image = _by(arb.exp, x, POSITIVE)
    return image if image.lo > 0 else image.meet(Interval((x + ONE).lo, INF))  # too large for Arb


def log(x: Interval) -> Interval:
    return _by(arb.log, x) if x.sign > 0 else WHOLE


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


def _wave(method: Callable[[arb], arb], x: Interval, turns: Interval) -> Interval:
    """Sine or cosine, which is (-1)**n where `turns` is the integer n, and strictly monotone between."""
    n = whole_part(turns.hi)
    if n is not None and turns.lo > n:
        return _by(method, x, UNIT, n % 2 == 1)
    if n is not None and turns.lo > n - 1:
        first, last = (_by(method, Interval(end, end)) for end in (x.lo, x.hi))
        return first.hull(last).hull(-ONE if n % 2 else ONE).meet(UNIT)
    return UNIT


def cos(x: Interval) -> Interval:
    return _wave(arb.cos, x, x / pi())


def erfc(x: Interval) -> Interval:
    return _by(arb.erfc, x, _INSIDE_UNIT + ONE, False)


def floor(x: Interval) -> Interval:
    lo, hi = whole_part(x.lo), whole_part(x.hi)
    if hi is not None and x.hi_open and x.hi == hi:
        hi -= 1
    return Interval.of((x - ONE).lo if lo is None else lo, x.hi if hi is None else hi)


def gamma(x: Interval) -> Interval:
    if x.sign > 0 and (x.below(_GAMMA_TURN) or _GAMMA_TURN.below(x)):
        return _by(arb.gamma, x, POSITIVE, _GAMMA_TURN.below(x))
    image = Interval.of(x.ball.gamma())  # not finite at a pole
    if x.sign > 0:  # convex, and above 0.8856
        ends = _by(arb.gamma, x).hull(_by(arb.gamma, x, rising=False))
        return image.meet(Interval(fmpq(8856, 10**4), ends.hi))
    return image


def _incomplete(shape: Interval, x: Interval, lower: bool) -> Interval:
    if not (x.lo >= 0 and (shape.sign > 0 or (x.sign > 0 and not lower))):
        return WHOLE
    method = arb.gamma_lower if lower else arb.gamma_upper
    within = Interval(ZERO.lo, gamma(shape).hi) if shape.sign > 0 else POSITIVE
    return _by(lambda end: method(end, shape.ball), x, within, lower)


def _minimum(x: Interval, y: Interval) -> Interval:
    top = x.meet(y)
    return Interval(least(x.lo, y.lo), top.hi, x.lo_open and y.lo_open, top.hi_open)


def _maximum(x: Interval, y: Interval) -> Interval:
    bottom = x.meet(y)
    return Interval(bottom.lo, greatest(x.hi, y.hi), bottom.lo_open, x.hi_open and y.hi_open)


FUNCTIONS: dict[str, Callable[..., Interval]] = {
    "add": add, "sub": sub, "mul": mul, "div": truediv, "neg": neg, "abs": abs, "pow": power, "pi": pi,
    "min": _minimum, "max": _maximum, "floor": floor, "exp": exp, "log": log, "cos": cos, "erfc": erfc,
    "gamma": gamma,
    "sqrt": lambda x: power(x, HALF),
    "sin": lambda x: _wave(arb.sin, x, x / pi() - HALF),
    "tan": lambda x: _by(arb.tan, x) if cos(x).sign else WHOLE,
    "atan": lambda x: _by(arb.atan, x, _INSIDE_UNIT * pi() * HALF),
    "sinh": lambda x: _by(arb.sinh, x),
    "cosh": lambda x: _by(arb.cosh, abs(x), NON_NEGATIVE + ONE),
    "tanh": lambda x: _by(arb.tanh, x, _INSIDE_UNIT),
    "erf": lambda x: _by(arb.erf, x, _INSIDE_UNIT),
    "Q": lambda x: erfc(x / power(TWO, HALF)) * HALF,
    "besseli0": lambda x: _by(lambda end: end.bessel_i(0), abs(x), NON_NEGATIVE + ONE),
    "lowergamma": lambda shape, x: _incomplete(shape, x, True),
    "uppergamma": lambda shape, x: _incomplete(shape, x, False),
}  # fmt: skip
