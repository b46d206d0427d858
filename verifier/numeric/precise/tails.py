"""The two tails of each named law, so that neither is found by subtracting the other from 1."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from verifier.kernel.terms import Term
from verifier.numeric.precise.arithmetic import (
    ONE,
    ZERO,
    Number,
    Real,
    between,
    centre,
    complement,
    context,
    operate,
    padded,
)

_GUARD = 40  # extra bits, as a far tail magnifies the rounding of its argument


@lru_cache(maxsize=1 << 10)
def tails(law: Term, x: Real, bits: int) -> tuple[Number, Number]:
    """The probabilities below and above x."""
    mp = context(bits + _GUARD)
    if not x or mp.isinf(x) or (law.data == "uniform" and x >= 1):
        return (ONE, ZERO) if x else (ZERO, ONE)
    if law.data == "uniform":
        return between(x, x), operate("sub", ONE, between(x, x), bits)
    x, n = mp.mpf(x), centre(law.args[0].data, bits + _GUARD)
    small: Number
    if law.data == "lognormal":
        z = mp.log(x) / n + n / 2
        small, lower = padded([mp.erfc(abs(z) / mp.sqrt(2)) / 2], bits), z < 0
    else:
        small, lower = _smaller_tail(law, n, x, bits)
    return (small, complement(small, bits)) if lower else (complement(small, bits), small)


def _smaller_tail(law: Term, n: Real, x: Real, bits: int) -> tuple[Number, bool]:
    mp = context(bits + _GUARD)
    if x > 1 << (_GUARD // 2 if law.data == "rician" else 100):  # only a bound, but a minute one
        return between(mp.zero, mp.exp(-min(n, 1) * 2**19)), False
    if law.data == "rician":
        small = rician_tail(n, (n + 1) * x, x < 1, mp.exp, mp.eps)
    else:
        y = n * (x if law.data == "gamma" else x * x)
        small = _gamma_tail(law.args[0].data, y, x < 1, bits)
    return padded([small], bits), x < 1


def _gamma_tail(shape: Fraction, y: Real, lower: bool, bits: int) -> Real:
    mp = context(bits + _GUARD)
    if shape.denominator == 1 and shape < 30:  # far quicker than the general function
        if shape == 1 and lower:
            return -mp.expm1(-y)
        above = mp.exp(-y) * mp.fsum(y**j / mp.factorial(j) for j in range(int(shape)))
        if not lower or 1 - above > 1e-6:
            return 1 - above if lower else above
    return mp.gammainc(centre(shape, bits + _GUARD), *((0, y) if lower else (y, mp.inf)), regularized=True)


def rician_tail(factor: Any, y: Any, lower: bool, exp: Callable[[Any], Any], tolerance: Any) -> Any:
    """For Poisson counts I of mean y and J of mean `factor`: Pr(I > J) if `lower`, else Pr(I <= J)."""
    outer, inner = (y, factor) if lower else (factor, y)
    weight, mass = exp(-outer) * (outer if lower else 1), exp(-inner)
    total, reached, j = 0 * weight, mass, 0
    while True:
        part = weight * reached
        total, j = total + part, j + 1
        if j > outer and part < total * tolerance:
            return total
        weight, mass = weight * outer / (j + lower), mass * inner / j
        reached += mass
