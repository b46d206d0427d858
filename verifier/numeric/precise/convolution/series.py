"""Convolution by power series: any number of draws, if none is far too weak to reach the level."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from flint import arb, arb_series, ctx

from verifier.kernel.taylor import series_length
from verifier.kernel.terms import Term
from verifier.numeric.precise.additive import Chain
from verifier.numeric.precise.arithmetic import Unevaluated
from verifier.numeric.precise.convolution.balls import gammas, operate, order_at_zero, rational

if TYPE_CHECKING:
    from verifier.numeric.precise.scope import Run

MAX_TERMS = 2048


def by_series(run: Run, chains: list[Chain], law: Term, bits: int) -> tuple[bool, arb] | None:
    """Whether the lower tail is the smaller one, and its size; None if the series is too long."""
    # Past these lengths another method is quicker. A uniform law has no other.
    most = {"lognormal": 0, "uniform": MAX_TERMS}.get(law.data, 128 if len(chains) == 2 else 256)
    terms, precision = 64, 2 * bits
    while terms <= most and precision <= 8 * bits + 2000:
        run.spend(len(chains) * terms * precision / 100)
        with series_length(terms), ctx.workprec(precision):
            value, remainder = _series(chains, law, terms)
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


def _series(chains: list[Chain], law: Term, terms: int) -> tuple[arb, arb]:
    """The probability, and the size of its last terms.

    Convolving densities multiplies their Laplace transforms, and z**(a-1) transforms to gamma(a) / s**a.
    A uniform density is a series that starts at 0, less one that starts where the draw reaches 1.
    """
    power_at_zero = order_at_zero(law) * len(chains)
    pieces = [(arb(0), arb_series([1], prec=terms))]  # where each starts, and its transform
    for chain in chains:
        exact = tuple((op, c if c is None else c.man_exp()) for op, c in chain.steps)
        factors = _transforms(exact, law, terms, ctx.prec)
        pieces = [(a + b, f * g) for a, f in pieces for b, g in factors if a + b < 1]
        if len(pieces) * terms > 100_000:
            raise Unevaluated("a sum of so many uniform draws is out of reach")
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
def _transforms(steps: tuple[Any, ...], law: Term, terms: int, bits: int) -> list[tuple[arb, arb_series]]:
    """The pieces of one draw's density: where each starts, and its transform."""
    chain = Chain(tuple((op, c if c is None else arb(c)) for op, c in steps))
    z, weights = arb_series([0, 1], prec=terms), gammas(order_at_zero(law), terms)
    densities = [(arb(0), _density(law, chain.inverse().at(z, operate)))]
    if law.data == "uniform" and (end := chain.at(arb(1), operate)) < 1:
        densities.append((end, -chain.inverse().at(z + end, operate).derivative()))
    return [
        (start, arb_series([c * w for c, w in zip(density.coeffs(), weights, strict=False)], prec=terms - 1))
        for start, density in densities
    ]


def _density(law: Term, x: arb_series) -> arb_series:
    """The density of z, for a draw x(z) with x(0) = 0, divided by the power of z at which it starts."""
    slope, rest = x.derivative(), x.coeffs()[1:]
    if law.data == "uniform":
        return slope
    x, n = arb_series([0, *rest], prec=x.prec), rational(law.args[0].data)
    if law.data == "rician":
        bessel = arb_series([1 / (g * g) for g in gammas(Fraction(1), x.prec)], prec=x.prec)
        return (n + 1) * (-n - (n + 1) * x).exp() * bessel(n * (n + 1) * x) * slope
    ratio, power = arb_series(rest, prec=x.prec - 1), order_at_zero(law) - 1
    rising = ratio ** (int(power) if power.denominator == 1 else rational(power))
    falling = (-n * x).exp() if law.data == "gamma" else 2 * (-n * x * x).exp()
    return n**n / n.gamma() * rising * falling * slope
