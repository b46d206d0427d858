"""The functions that are known by their equations."""

from flint import arb

from verifier.kernel.formulas import eq, when
from verifier.kernel.functions.elementary import exp, log, sqrt
from verifier.kernel.functions.record import Function, between, x
from verifier.kernel.functions.special import erfc
from verifier.kernel.interval import NON_NEGATIVE, ONE, TWO, UNIT, WHOLE, image
from verifier.kernel.terms import PI

_BRANCH = -exp(-1)

# fmt: off
LambertW: Function = Function(
    "LambertW", domain=lambda x: x >= _BRANCH, smooth=lambda x: x > _BRANCH,
    slope=lambda x: exp(-LambertW(x)) / (1 + LambertW(x)),
    enclose=lambda x: image(arb.lambertw, x if x.lo > -arb(-1).exp() else x.hull(UNIT), NON_NEGATIVE - ONE),
    facts={
        "lambertw-equation": lambda: when(x >= _BRANCH, eq(LambertW(x) * exp(LambertW(x)), x)),
        "lambertw-inverse": lambda: when(x >= -1, eq(LambertW(x * exp(x)), x)),
        "lambertw-large": lambda: when(  # after Hoorfar and Hassani
            x > exp(1), between(0, LambertW(x) - log(x) + log(log(x)), 2 * log(log(x)) / log(x))),
    },
)
erfcinv: Function = Function(
    "erfcinv", domain=lambda x: between(0, x, 2), slope=lambda x: -sqrt(PI) / 2 * exp(erfcinv(x) ** 2),
    enclose=lambda x: image(arb.erfcinv, x, rising=False) if x.sign > 0 and x.below(TWO) else WHOLE,
    facts={
        "erfcinv-equation": lambda: when(between(0, x, 2), eq(erfc(erfcinv(x)), x)),
        "erfcinv-small": lambda: when(
            between(0, 3 * x, 1), between(sqrt(-log(x) - log(-log(x)) - 1), erfcinv(x), sqrt(-log(x)))
        ),
    },
)
erfinv = Function("erfinv", domain=lambda x: between(-1, x, 1), definition=lambda x: erfcinv(1 - x))
Qinv = Function("Qinv", domain=lambda x: between(0, x, 1), definition=lambda x: sqrt(2) * erfcinv(2 * x))
