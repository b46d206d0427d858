"""Between FLINT's exact numbers and Python's fractions."""

from fractions import Fraction

from flint import fmpq

from verifier.kernel.interval import End


def as_fraction(number: End) -> Fraction:
    """A rational, or a ball of radius 0 such as a finite end of an interval. It must be of moderate size."""
    if isinstance(number, fmpq):
        return Fraction(int(number.p), int(number.q))
    mantissa, exponent = number.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def as_fmpq(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def is_moderate(number: End) -> bool:
    """Neither tiny nor huge, so that it is cheap to write as a fraction."""
    return bool(abs(number) * 2**200 > 1 and abs(number) < 2**200)
