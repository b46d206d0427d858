"""Points and cuts of intervals, as short rationals."""

from fractions import Fraction
from math import ceil, floor, inf

from flint import arb

from verifier.kernel.interval import INF, NINF, End, Interval

Bound = Fraction | float  # a float only for an infinite end
_HUGE = 4096  # a larger binary exponent counts as infinite, and a smaller one as 0


def ends(span: Interval) -> tuple[Bound, Bound]:
    return _bound(span.lo), _bound(span.hi)


def _bound(end: End) -> Bound:
    if end is INF or end is NINF:
        return inf if end is INF else -inf
    if type(end) is not arb:
        return Fraction(int(end.p), int(end.q))
    mantissa, exponent = map(int, end.man_exp())
    if abs(exponent) > _HUGE:
        return Fraction(0) if exponent < 0 else inf if mantissa > 0 else -inf
    return mantissa * Fraction(2) ** exponent


def magnitude(value: Bound) -> int:
    """About log2 of a non-zero finite value."""
    exact = Fraction(value)
    return exact.numerator.bit_length() - exact.denominator.bit_length()


def short(value: Bound, slack: Bound) -> Fraction:
    """A dyadic number with few digits, within `slack` of the value."""
    unit = Fraction(2) ** (magnitude(slack) - 1)
    return round(value / unit) * unit


def middle(low: Bound, high: Bound) -> Fraction:
    """Where to cut: at 0, else between the scales if there are many, else near the midpoint."""
    if low == high:
        return Fraction(low) if abs(low) != inf else Fraction(0)
    if low < 0 and high <= 0:
        return -middle(-high, -low)
    if low < 0 and inf in (-low, high):
        return Fraction(0)
    if high == inf:
        return Fraction(2) ** (magnitude(low) * 3 // 2 + 2 if low >= 1 else 1)
    if low > 0 and high > 16 * low:
        return Fraction(2) ** ((magnitude(low) + magnitude(high)) // 2)
    return short((low + high) / 2, (high - low) / 8)


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The rational with the least denominator in a closed interval."""
    if low <= 0 <= high or high < 0:
        return -simplest(-high, -low) if high < 0 else Fraction(0)
    whole = floor(low)
    return (
        Fraction(ceil(low))
        if ceil(low) <= high
        else whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))
    )
