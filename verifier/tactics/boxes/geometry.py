"""Ends and cuts of intervals, as short rationals."""

from fractions import Fraction

from flint import arb

from verifier.kernel.interval import End, Interval
from verifier.numeric.rationals import as_fraction

_SCALES = 2000
FAR = Fraction(2**_SCALES)  # stands for infinity, and for any end beyond it


def ends(span: Interval) -> tuple[Fraction, Fraction]:
    return _fraction(span.lo), _fraction(span.hi)


def _fraction(end: End) -> Fraction:
    if not abs(end) < FAR.numerator:
        return FAR if end > 0 else -FAR
    if type(end) is not arb:
        return as_fraction(end)
    mantissa, exponent = map(int, end.man_exp())
    return mantissa * Fraction(2) ** exponent if exponent > -2 * _SCALES else Fraction(0)


def _magnitude(value: Fraction) -> int:
    """About log2 of a value that is not 0."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def _short(value: Fraction, slack: Fraction) -> Fraction:
    """A dyadic number with few digits, within `slack` of the value."""
    unit = Fraction(2) ** (_magnitude(slack) - 1)
    return round(value / unit) * unit


def middle(low: Fraction, high: Fraction) -> Fraction:
    """Where to cut: at 0 if unbounded, else between the scales if there are many, else near the midpoint."""
    if low >= high:
        return low
    if low < 0 and high <= 0:
        return -middle(-high, -low)
    if low < 0 and FAR in (-low, high):
        return Fraction(0)
    if high == FAR:
        return Fraction(2) ** (_magnitude(low) * 3 // 2 + 1 if low >= 1 else 0)
    if low > 0 and high > 16 * low:
        return Fraction(2) ** ((_magnitude(low) + _magnitude(high)) // 2)
    return _short((low + high) / 2, (high - low) / 8)


def typical(low: Fraction, high: Fraction) -> Fraction:
    """A point that is unlikely to be special."""
    centre = middle(low, high)
    return centre + min(high - centre, abs(centre) + 1) * Fraction(37, 256)


def towards(place: Fraction, low: Fraction, high: Fraction) -> Fraction:
    """A cut that leaves a smaller neighbourhood of a place, and shrinks it ever faster."""
    reach = high - place if high - place > place - low else low - place
    if FAR in (-low, high) or not reach:
        return middle(low, high)
    step = reach / 3 / 2 ** max(0, -_magnitude(reach) // 2 - 2)
    cut = _short(place + step, abs(step) / 4)
    return cut if low < cut < high else middle(low, high)
