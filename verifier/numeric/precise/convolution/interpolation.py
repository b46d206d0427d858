"""Convolution of Chebyshev interpolants: any number of draws, if none is far too weak to reach the level.

Each draw's density, over the power of z at which it starts, is replaced on [0, 1] by a polynomial.
Polynomials are convolved in closed form, since z**(a-1) has the Laplace transform gamma(a) / s**a.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import prod
from operator import mul
from typing import NamedTuple

from flint import acb, arb, arb_poly, ctx

from verifier.catalogue.laws import record_of
from verifier.kernel.terms import Term
from verifier.numeric.precise.convolution.balls import Balls, Chain, density_of, operate
from verifier.numeric.precise.convolution.nested import with_slope
from verifier.numeric.precise.numbers import Unevaluated
from verifier.numeric.precise.point_walk import Run
from verifier.numeric.rationals import as_fmpq

_DEGREES = (24, 56, 96, 160, 288, 512, 896)
_WEAKEST = 2**16  # a draw that must be larger than this to reach the level falls between the nodes
_MAX_PIECES = 1600


class _Piece(NamedTuple):
    """A part of a draw's density. A bounded law has a second, which cancels the first past its top."""

    start: arb
    transform: arb_poly
    mass: arb  # the size of its integral
    error: arb  # of that integral


def by_interpolation(run: Run, chains: list[Chain], law: Term, bits: int) -> tuple[bool, arb] | None:
    """Whether the lower tail is the smaller one, and its size; None if no degree is high enough."""
    record = record_of(law)
    reaches = record.bounded or all(chain.inverse().at(arb(1), operate) < _WEAKEST for chain in chains)
    if not (record.order and reaches):
        return None
    exact = [chain.with_constants(arb.man_exp) for chain in chains]
    # For two draws, nested integrals are quicker than a high degree. A bounded law has no other method.
    for degree in _DEGREES[: 2 if len(chains) == 2 and not record.bounded else None]:
        run.spend(len(chains) * degree**2 / 10)
        with ctx.workprec(2 * bits + 4 * degree):  # the monomials of a Chebyshev series cancel heavily
            if not all(p.error * 2**bits < p.mass for c in exact for p in _pieces(c, law, degree, bits)):
                continue  # at the first draw that needs a higher degree
            draws = [_pieces(chain, law, degree, bits) for chain in exact]
            masses = [sum(piece.mass for piece in draw) for draw in draws]
            relative = sum(p.error / mass for draw, mass in zip(draws, masses, strict=True) for p in draw)
            error = 2 * relative * prod(masses)
            if not error * 2**bits < 1:
                continue
            value = _convolved(run, draws, record.order * len(chains))
            is_lower = bool(value < 0.5)
            tail = value if is_lower else 1 - value
            if (error + tail.rad()) * 2**bits < tail:
                return is_lower, tail
    return None


def _convolved(run: Run, draws: list[list[_Piece]], order: Fraction) -> arb:
    """The integral up to 1 of the density of the sum, which starts as z**(order - 1)."""
    products = [(arb(0), arb_poly([1]))]
    for draw in draws:
        run.spend(len(products))
        products = [(a + p.start, f * p.transform) for a, f in products for p in draw if a + p.start < 1]
        if len(products) > _MAX_PIECES:
            raise Unevaluated("a sum of so many bounded draws is out of reach")
    return sum((_integral(transform, order, 1 - start) for start, transform in products), arb(0))


def _integral(transform: arb_poly, order: Fraction, end: arb) -> arb:
    weights = _gammas(order + 1, len(transform), ctx.prec)
    series = arb_poly([c / weight for c, weight in zip(transform.coeffs(), weights, strict=False)])
    return series(end) * end ** as_fmpq(order)


@lru_cache(maxsize=32)
def _gammas(start: Fraction, count: int, bits: int) -> list[arb]:
    """The gamma function at start, start + 1, ..., start + count."""
    first = arb(as_fmpq(start))
    return list(accumulate((first + k for k in range(count)), mul, initial=first.gamma()))


@lru_cache(maxsize=128)  # a(m) and a(m + 1) share all their draws but one
def _pieces(exact: Chain, law: Term, degree: int, bits: int) -> list[_Piece]:
    chain, record, pieces = exact.with_constants(arb), record_of(law), []
    inverse, order, starts = chain.inverse(), record.order, [arb(0)]
    if isinstance(record.high, Fraction) and (top := chain.at(arb(as_fmpq(record.high)), operate)) < 1:
        starts.append(top)
    for cancels, start in enumerate(starts):
        with ctx.workprec(2 * bits + degree):
            density, power, values = density_of(law), as_fmpq(order - 1), []
            for k in range(degree):
                z = (1 + (arb(2 * k + 1) / (2 * degree)).cos_pi()) / 2
                gain, slope = with_slope(inverse, start + z)
                values.append(density(gain) * slope / z**power)
            mass = record.tail(Balls(), inverse.at(start + 1, operate), True) - cancels
            series = _chebyshev_series(values)
        # Products are far quicker without the terms of mere rounding. The last eight stand for the rest.
        least = mass / 2 ** (2 * bits + degree - 32)
        kept = 1 + max((k for k, c in enumerate(series[:-8]) if abs(c) > least), default=0)
        weighted = zip(_monomials(series[:kept]).coeffs(), _gammas(order, degree, ctx.prec), strict=False)
        transform = arb_poly([c * weight for c, weight in weighted])
        # The mass exposes a peak that the nodes have missed, which the last coefficients would not.
        missed = abs(_integral(transform, order, arb(1)) - mass)
        dropped = sum(abs(c) for c in series[kept:]) / as_fmpq(order)
        pieces.append(_Piece(start, -transform if cancels else transform, mass, missed + dropped))
    return pieces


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
