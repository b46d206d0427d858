"""The chance that a sum of increasing functions of independent continuous draws stays below a level.

FLINT supplies the arithmetic here, for its fast power series. Inputs are taken at their centres; the
caller's second precision shows what that costs.
"""

from fractions import Fraction

from flint import arb, ctx

from verifier.catalogue.laws import record_of
from verifier.kernel.terms import Term
from verifier.numeric.precise.convolution.balls import Chain
from verifier.numeric.precise.convolution.interpolation import by_interpolation
from verifier.numeric.precise.convolution.nested import by_quadrature
from verifier.numeric.precise.convolution.power_series import by_series
from verifier.numeric.precise.numbers import (
    ONE,
    ZERO,
    Number,
    Unevaluated,
    centre,
    complement,
    context,
    padded,
)
from verifier.numeric.precise.point_walk import Scope

_SLACK = 28  # bits of the working precision that the result need not have


def below(scope: Scope, chains: list[Chain], level: Number, law: Term) -> Number:
    """Each chain is 0 at 0. The result keeps its relative precision near 0, and so does its complement."""
    if scope.order(level, ZERO) <= 0:
        return ZERO
    if isinstance(high := record_of(law).high, Fraction):
        room = level
        for chain in chains:
            room = scope.operate("sub", room, chain.at(high, scope.operate))
        if scope.order(room, ZERO) >= 0:
            return ONE
    run, bits = scope.run, scope.bits - _SLACK
    run.iterated = run.estimated = True

    def ball(x: Number) -> arb:
        negative, mantissa, exponent, _ = centre(x, run.bits + 64)._mpf_
        return arb((-mantissa if negative else mantissa, exponent))

    with ctx.workprec(run.bits + 64):
        # Divided by the level, which is then 1.
        steps = [(*(step for step in chain.steps if step[1] != ZERO), ("div", level)) for chain in chains]
        scaled = [Chain(chain).with_constants(ball) for chain in steps]
        problem = run, scaled, law, bits
        try:
            found = by_series(*problem) or by_interpolation(*problem) or by_quadrature(*problem)
        except OverflowError as error:
            raise Unevaluated(str(error)) from None
        is_lower, (mantissa, exponent) = found[0], found[1].mid().man_exp()
    tail = padded([context(run.bits).mpf((int(mantissa), int(exponent)))], bits)
    return tail if is_lower else complement(tail, run.bits)
