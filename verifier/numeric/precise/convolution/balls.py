"""What both methods of convolution need in FLINT's numbers."""

import operator
from fractions import Fraction
from typing import Any

from flint import arb

from verifier.kernel.terms import Term

MAX_NESTED = 3  # draws that quadrature can take

_OPERATIONS = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}


def operate(op: str, x: Any, constant: Any) -> Any:
    """One step of a chain, on a number or a power series."""
    return _OPERATIONS[op](x, constant) if op in _OPERATIONS else getattr(x, op)()


def rational(x: Fraction) -> arb:
    return arb(x.numerator) / x.denominator


def gammas(start: Fraction, count: int) -> list[arb]:
    """The gamma function at start, start + 1, ..., start + count."""
    first = rational(start)
    values = [first.gamma()]
    for k in range(count):
        values.append(values[-1] * (first + k))
    return values


def order_at_zero(law: Term) -> Fraction:
    """The power of x at which the cdf leaves 0."""
    if law.data in ("gamma", "nakagami"):
        return law.args[0].data * (2 if law.data == "nakagami" else 1)
    return Fraction(1)
