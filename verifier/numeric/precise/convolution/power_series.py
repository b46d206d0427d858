"""Convolution by power series: any number of draws, if none is far too weak to reach the level."""

from fractions import Fraction
from functools import lru_cache

from flint import arb, arb_series, ctx

from verifier.catalogue.laws import NamedLaw, record_of
from verifier.kernel.enclosures.taylor import series_length
from verifier.kernel.terms import Term
from verifier.numeric.precise.convolution.balls import Chain, gammas, operate, rational
from verifier.numeric.precise.numbers import Unevaluated
from verifier.numeric.precise.point_walk import Run

MAX_TERMS = 2048


def by_series(run: Run, chains: list[Chain], law: Term, bits: int) -> tuple[bool, arb] | None:
    """Whether the lower tail is the smaller one, and its size; None if the series is too long."""
    if not (record := record_of(law)).order:
        return None
    # Past these lengths another method is quicker. A bounded law has no other.
    most = MAX_TERMS if record.bounded else 128 if len(chains) == 2 else 256
    terms, precision = 64, 2 * bits
    while terms <= most and precision <= 8 * bits + 2000:
        run.spend(len(chains) * terms * precision / 100)
        with series_length(terms), ctx.workprec(precision):
            value, remainder = _series(chains, record, terms)
            is_lower = bool(value < 0.5)
            tail = value if is_lower else 1 - value
            if not remainder * 2**bits < abs(tail.mid()) + tail.rad():
                if not remainder < arb(2) ** (3 * terms + 128):  # the terms will rise for too long
                    return None
                terms, precision = 2 * terms, precision + terms // 4
            elif tail.rel_accuracy_bits() >= bits:
                return is_lower, tail
            else:
                lost = bits - tail.rel_accuracy_bits() if tail > 0 else precision
                precision += 128 * (1 + lost // 128)
    return None


def _series(chains: list[Chain], law: NamedLaw, terms: int) -> tuple[arb, arb]:
    """The probability, and the size of its last terms.

    Convolving densities multiplies their Laplace transforms, and z**(a-1) transforms to gamma(a) / s**a.
    A bounded law's density is a series that starts at 0, less one that starts where the draw reaches its top.
    """
    power_at_zero = law.order * len(chains)
    pieces = [(arb(0), arb_series([1], prec=terms))]  # where each starts, and its transform
    for chain in chains:
        factors = _transforms(chain.with_constants(arb.man_exp), law, terms, ctx.prec)
        pieces = [(a + b, f * g) for a, f in pieces for b, g in factors if a + b < 1]
        if len(pieces) * terms > 100_000:
            raise Unevaluated("a sum of so many bounded draws is out of reach")
    value = remainder = arb(0)
    total = gammas(power_at_zero + 1, terms)
    for start, series in pieces:
        power = (1 - start) ** rational(power_at_zero)
        for k, (coefficient, weight) in enumerate(zip(series.coeffs(), total, strict=False)):
            part = coefficient * power / weight
            value, power = value + part, power * (1 - start)
            if k >= terms - 12:
                remainder += abs(part).lower().max(0)
    return value, remainder


@lru_cache(maxsize=128)  # a(m) and a(m + 1) share all their draws but one
def _transforms(exact: Chain, law: NamedLaw, terms: int, bits: int) -> list[tuple[arb, arb_series]]:
    """The pieces of one draw's density: where each starts, and its transform."""
    chain = exact.with_constants(arb)
    z, weights = arb_series([0, 1], prec=terms), gammas(law.order, terms)
    x = chain.inverse().at(z, operate)
    rest, power = x.coeffs()[1:], law.order - 1  # x(0) is 0, and the power of z is in the weights
    rising = arb_series(rest, prec=x.prec - 1) ** (int(power) if power.denominator == 1 else rational(power))
    densities = [(arb(0), law.series(arb_series([0, *rest], prec=x.prec)) * rising * x.derivative())]
    if isinstance(law.high, Fraction) and (end := chain.at(rational(law.high), operate)) < 1:
        x = chain.inverse().at(z + end, operate)
        densities.append((end, -law.series(x) * x.derivative()))
    return [
        (start, arb_series([c * w for c, w in zip(density.coeffs(), weights, strict=False)], prec=terms - 1))
        for start, density in densities
    ]
