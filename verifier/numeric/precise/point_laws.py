"""A named law at one point: its support, density and tails."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from verifier.catalogue.distributions import TAILS
from verifier.catalogue.laws import record_of
from verifier.kernel import laws
from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.terms import LIMIT, Term, make, var
from verifier.numeric.precise.numbers import (
    ONE,
    ZERO,
    Number,
    Real,
    Unevaluated,
    between,
    bounds,
    centre,
    complement,
    context,
    padded,
)
from verifier.numeric.precise.point_walk import Scope

_GUARD = 64  # extra bits, as a far tail magnifies the rounding of its argument
_LEVEL, _BELOW = var("#level"), var("#below")


def support(scope: Scope, law: Term) -> tuple[Real, Real]:
    """Its ends, rounded inwards."""
    mp = context(scope.bits)
    if law.op == "law":
        return mp.zero, _top(law, scope.bits)
    low, high = DISTRIBUTIONS[law.data].support(*law.args)
    return (
        mp.ninf if low.sort == LIMIT else bounds(scope.number(low), scope.bits)[1],
        mp.inf if high.sort == LIMIT else bounds(scope.number(high), scope.bits)[0],
    )


def density(law: Term, x: Term) -> Term:
    return laws.density(law, x) if law.op == "law" else DISTRIBUTIONS[law.data].density(*law.args, x)


def quantile(scope: Scope, law: Term, share: float) -> float:
    """Roughly: it is a place at which to cut a range."""
    parameters = [np.array([float(centre(scope.number(p), scope.bits))]) for p in law.args]
    with np.errstate(all="ignore"):
        place = float(TAILS[law.data].quantile(False, np.array([share]), *parameters)[0])
    if not np.isfinite([place, *np.ravel(parameters)]).all():
        raise Unevaluated("a law is beyond the range of doubles")
    return place


def mass_between(scope: Scope, law: Term, a: Real, b: Real) -> Number:
    """The probability of a range under a continuous law."""
    if law.op != "law":
        return scope.operate("sub", _cdf(scope, law, b), _cdf(scope, law, a))
    (below, above), (up_to, beyond) = tails(law, a, scope.bits), tails(law, b, scope.bits)
    return scope.operate("sub", *((up_to, below) if b < 1 else (above, beyond)))


def _cdf(scope: Scope, law: Term, x: Real) -> Number:
    record, (low, high) = DISTRIBUTIONS[law.data], support(scope, law)
    if x < low or x > high or x.context.isinf(x):
        return ONE if x >= high else ZERO
    area = make("integral", _BELOW, density(law, _BELOW), record.support(*law.args)[0], _LEVEL)
    formula = record.cdf(*law.args, _LEVEL) if record.cdf else area
    return ZERO if x == low == 0 else scope.within(_LEVEL, between(x, x)).number(formula)


def _top(law: Term, bits: int) -> Real:
    high = record_of(law).high
    return centre(high, bits) if isinstance(high, Fraction) else context(bits).inf


@lru_cache(maxsize=1 << 10)
def tails(law: Term, x: Real, bits: int) -> tuple[Number, Number]:
    """The probabilities below and above x. Only a large one is found by subtracting the other from 1."""
    mp, record = context(bits + _GUARD), record_of(law)
    if not 0 < x < _top(law, bits):
        return (ONE, ZERO) if x > 0 else (ZERO, ONE)
    x, lower = mp.mpf(x), x < 1
    if x > record.far:
        small = between(mp.zero, mp.exp(-centre(min([ONE, *record.parameters]), bits) * 2**19))
    else:
        if (size := record.tail(mp, x, lower)) > 0.9:
            size = record.tail(mp, x, lower := not lower)
        small = between(size, size) if record.exact else padded([size], bits)
    return (small, complement(small, bits)) if lower else (complement(small, bits), small)
