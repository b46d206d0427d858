"""Convolution of Chebyshev interpolants: any number of draws, where a power series would be too long.

Each draw's density, over the power of z at which it starts, is replaced on [0, 1] by a polynomial.
Polynomials are convolved in closed form, since z**(a-1) has the Laplace transform gamma(a) / s**a.
"""

from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import NamedTuple

from flint import acb, arb, arb_poly, ctx

from verifier.catalogue.laws import record_of
from verifier.kernel.terms import Term
from verifier.numeric.precise.convolution.balls import Balls, Chain, density_of, gammas, operate, rational
from verifier.numeric.precise.convolution.nested import with_slope
from verifier.numeric.precise.point_walk import Run

_DEGREES = (96, 160, 288, 512, 896)
_WEAKEST = 2**16  # a draw that must be larger than this to reach the level falls between the nodes


class _Interpolant(NamedTuple):
    transform: arb_poly
    mass: arb  # the chance that the draw alone stays below the level
    error: arb  # of the density's integral, relative to that mass


def by_interpolation(run: Run, chains: list[Chain], law: Term, bits: int) -> tuple[bool, arb] | None:
    """Whether the lower tail is the smaller one, and its size; None if no degree is high enough."""
    if len(chains) < 3 or record_of(law).bounded or not (order := record_of(law).order):
        return None
    if not all(chain.inverse().at(arb(1), operate) < _WEAKEST for chain in chains):
        return None
    exact = [chain.with_constants(arb.man_exp) for chain in chains]
    for degree in _DEGREES:
        run.spend(len(chains) * degree**2 / 8)
        with ctx.workprec(2 * bits + 8 * degree):  # the monomials of a Chebyshev series cancel heavily
            parts = [_interpolant(chain, law, order, degree, bits) for chain in exact]
            relative = sum(part.error for part in parts)
            if not relative * 2**bits < 1:
                continue
            product = prod((part.transform for part in parts), start=arb_poly([1]))
            value = _integral(product, gammas(order * len(chains) + 1, len(product)))
            is_lower = bool(value < 0.5)
            tail = value if is_lower else 1 - value
            if (2 * relative * prod(part.mass for part in parts) + tail.rad()) * 2**bits < tail:
                return is_lower, tail
    return None


def _integral(transform: arb_poly, weights: list[arb]) -> arb:
    return sum((c / weight for c, weight in zip(transform.coeffs(), weights, strict=False)), arb(0))


@lru_cache(maxsize=128)  # a(m) and a(m + 1) share all their draws but one
def _interpolant(exact: Chain, law: Term, order: Fraction, degree: int, bits: int) -> _Interpolant:
    with ctx.workprec(2 * bits + degree):
        inverse = exact.with_constants(arb).inverse()
        density, values = density_of(law), []
        for k in range(degree):
            z = (1 + (arb(2 * k + 1) / (2 * degree)).cos_pi()) / 2
            gain, slope = with_slope(inverse, z)
            values.append(density(gain) * slope / z ** rational(order - 1))
        mass = record_of(law).tail(Balls(), inverse.at(arb(1), operate), True)
        series = _chebyshev_series(values)
    monomials = _monomials(series).coeffs()
    transform = arb_poly([c * weight for c, weight in zip(monomials, gammas(order, degree), strict=False)])
    # The mass exposes a peak that the nodes have missed, which the last coefficients would not.
    missed = abs(_integral(transform, gammas(order + 1, degree)) - mass)
    dropped = sum(abs(c) for c in series[-8:]) / rational(order)
    return _Interpolant(transform, mass, (missed + dropped) / mass)


def _chebyshev_series(values: list[arb]) -> list[arb]:
    """From values at the Chebyshev points, by a cosine transform."""
    count = len(values)
    spectrum = acb.dft(values + values[::-1])
    series = [(spectrum[k] * (acb(-k) / (2 * count)).exp_pi_i()).real / count for k in range(count)]
    return [c.mid() for c in (series[0] / 2, *series[1:])]


def _monomials(series: list[arb]) -> arb_poly:
    """Clenshaw's recurrence, for a series in 2 z - 1."""
    twice, last, before = arb_poly([-2, 4]), arb_poly([]), arb_poly([])
    for coefficient in series[:0:-1]:
        last, before = twice * last - before + coefficient, last
    return arb_poly([-1, 2]) * last - before + series[0]
