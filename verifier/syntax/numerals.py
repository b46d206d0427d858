"""Exact numbers to and from digits. `Decimal` converts them, as `int` and `str` stop at 4,300 digits."""

import math
from decimal import Decimal
from fractions import Fraction

from verifier.errors import InputError
from verifier.syntax.source import MAX_DIGITS

_MAX_BITS = math.ceil(2 * MAX_DIGITS * math.log2(10))  # the most digits, with the largest exponent
_MAX_ZEROS = 6  # more padding than this is written as an exponent


def read_decimal(text: str) -> Fraction:
    """The exact value of digits such as 12, 0.1 or 2.5e-3."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(mantissa.replace(".", "")) > MAX_DIGITS:
        raise InputError(f"this number is too long: the limit is {MAX_DIGITS:,} digits")
    if not -MAX_DIGITS <= Decimal(exponent or 0) <= MAX_DIGITS:
        raise InputError(f"this exponent is too large: the limit is {MAX_DIGITS:,}. Write a power, 10**n")
    return Fraction(Decimal(text))


def too_long(value: Fraction) -> bool:
    return max(value.numerator.bit_length(), value.denominator.bit_length()) > _MAX_BITS


def digits(whole: int) -> str:
    return str(Decimal(whole))


def decimal_form(value: Fraction) -> str | None:
    """A non-negative number as 12, 0.1 or 2.5e-30; None if a ratio is as short, or is the only exact form."""
    top, bottom = value.numerator, value.denominator
    twos = (bottom & -bottom).bit_length() - 1
    fives = round(math.log(bottom >> twos, 5))
    if 5**fives << twos != bottom:
        return None
    places = max(twos, fives)
    padded = digits(top * 10**places // bottom)
    figures = padded.rstrip("0") or "0"
    exponent = len(padded) - 1 - places  # of the leading figure
    if len(padded) - len(figures) > _MAX_ZEROS or exponent < -_MAX_ZEROS:
        text = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent}"
    elif places:
        padded = padded.zfill(places + 1)
        text = f"{padded[:-places]}.{padded[-places:]}"
    else:
        text = padded
    if bottom == 1:
        return text
    ratio = len(digits(top)) + 1 + len(digits(bottom))
    return text if len(text) < ratio else None
