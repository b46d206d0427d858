"""The special functions."""

from fractions import Fraction
from math import prod

from flint import acb, arb, arb_series, fmpq

from verifier.kernel.formulas import eq, iff, ne, when
from verifier.kernel.functions.elementary import cos, exp, floor, sin, sqrt
from verifier.kernel.functions.record import Function, Size, area, between, enveloped, near, x, y, z
from verifier.kernel.interval import (
    HALF,
    INSIDE_UNIT,
    NON_NEGATIVE,
    ONE,
    POSITIVE,
    TWO,
    WHOLE,
    ZERO,
    Interval,
    image,
)
from verifier.kernel.terms import OO, PI, TRUE, Term, make

_GAUSSIAN_TAIL = Size(1, c=ZERO.hull(ONE), a=-HALF)
_GAMMA_TURN = Interval.of(fmpq(14616, 10**4), fmpq(14617, 10**4))  # holds the positive minimum of gamma


def _gamma_on(x: Interval) -> Interval:
    if x.sign > 0 and (x.below(_GAMMA_TURN) or _GAMMA_TURN.below(x)):
        return image(arb.gamma, x, POSITIVE, _GAMMA_TURN.below(x))
    values = Interval.of(x.ball.gamma())  # not finite at a pole
    if x.sign > 0:  # convex, and above 0.8856
        ends = image(arb.gamma, x).hull(image(arb.gamma, x, rising=False))
        return values.meet(Interval(fmpq(8856, 10**4), ends.hi))
    return values


def _incomplete(shape: Interval, x: Interval, lower: bool) -> Interval:
    if not (x.lo >= 0 and (shape.sign > 0 or (x.sign > 0 and not lower))):
        return WHOLE
    method = arb.gamma_lower if lower else arb.gamma_upper
    within = Interval(ZERO.lo, _gamma_on(shape).hi) if shape.sign > 0 else POSITIVE
    return image(lambda end: method(end, shape.ball), x, within, lower)


def whole(x: Term) -> Term:
    return TRUE if x.integer else eq(floor(x), x)


def off_poles(x: Term) -> Term:
    return (x > 0) | ne(floor(x), x)


def _from_zero(shape: Term, x: Term) -> Term:
    return (shape > 0) & (x >= 0)


def _plainly(shape: Term, positive: bool) -> bool:
    return bool(shape.op == "num" and (shape.data > 0) == positive)


erf: Function = Function(
    "erf",
    slope=lambda x: 2 * exp(-(x**2)) / sqrt(PI),
    definition=lambda x: 1 - erfc(x),
    asymptotes=lambda: (-1, 1),
    enclose=lambda x: image(arb.erf, x, INSIDE_UNIT),
    extend=acb.erf,
    series=arb_series.erf,
    facts={
        "erf-odd": lambda: eq(erf(-x), -erf(x)),
        "erf-range": lambda: near(erf(x), 0, 1),
        "erf-zero": lambda: eq(erf(0), 0),
        "erf-increasing": lambda: iff(x < y, erf(x) < erf(y)),
    },
)
erfc: Function = Function(
    "erfc",
    slope=lambda x: -(2 * exp(-(x**2)) / sqrt(PI)),
    asymptotes=lambda: (2, 0),
    size=_GAUSSIAN_TAIL,
    enclose=lambda x: image(arb.erfc, x, INSIDE_UNIT + ONE, rising=False),
    extend=acb.erfc,
    series=arb_series.erfc,
    facts={
        "erfc-decay": lambda: when(x > 0, erfc(x) < exp(-(x**2))),
        "erfc-complement": lambda: eq(erfc(x), 1 - erf(x)),
    }
    | enveloped(  # DLMF 7.12.1
        "erfc", lambda: (x > 0, erfc(x) * sqrt(PI) * exp(x**2), 1 / x),
        lambda k: Fraction(prod(range(1, 2 * k, 2)), (-2) ** k) / x ** (2 * k + 1),
    ),
)  # fmt: skip
Q: Function = Function(
    "Q",
    slope=lambda x: -(exp(-(x**2) / 2) / sqrt(2 * PI)),
    definition=lambda x: erfc(x / sqrt(2)) / 2,
    asymptotes=lambda: (1, 0),
    size=_GAUSSIAN_TAIL,
    enclose=lambda x: erfc.enclose(x / sqrt.enclose(TWO)) * HALF,
    extend=lambda z: (z / arb(2).sqrt()).erfc() / 2,
    series=lambda u: (u * arb(2).rsqrt()).erfc() * 0.5,
    facts={"q-by-erfc": lambda: Q.defining()},
)
Phi = Function("Phi", definition=lambda x: Q(-x), asymptotes=lambda: (0, 1))
gamma: Function = Function(
    "gamma",
    domain=off_poles,
    slope=lambda x: gamma(x) * make("digamma", x),
    size=Size(10, b=ONE, d=-ONE - HALF.hull(ZERO)),  # by Stirling's formula
    enclose=_gamma_on,
    extend=acb.gamma,
    series=arb_series.gamma,
    analytic=lambda x: x > 0,
    facts={
        "gamma-one": lambda: eq(gamma(1), 1),
        "gamma-positive": lambda: when(x > 0, gamma(x) > 0),
        "gamma-half": lambda: eq(gamma(Fraction(1, 2)), sqrt(PI)),
        "gamma-increasing": lambda: when((x >= 2) & (y >= 2), iff(x < y, gamma(x) < gamma(y))),
        "gamma-log-convex": lambda: when((x > 0) & (y > 0), gamma((x + y) / 2) ** 2 <= gamma(x) * gamma(y)),
        "gamma-step": lambda: when(x > 0, eq(gamma(x + 1), x * gamma(x))),
        "gamma-integral": lambda: when(y > 0, area(lambda t: t ** (y - 1) * exp(-t), 0, OO, gamma(y))),
        "gamma-reflection": lambda: when(~whole(x), eq(gamma(x) * gamma(1 - x) * sin(PI * x), PI)),
        "gamma-double": lambda: when(
            x > 0, eq(2 * sqrt(PI) * gamma(2 * x), 4**x * gamma(x) * gamma(x + Fraction(1, 2)))
        ),
    },
)
lowergamma: Function = Function(
    "lowergamma",
    arity=2,
    domain=_from_zero,
    smooth=lambda s, x: _from_zero(s, x) & (x > 0),
    slope=lambda s, x: x ** (s - 1) * exp(-x),
    enclose=lambda s, x: _incomplete(s, x, lower=True),
    extend=lambda s, z: z.gamma_lower(s) if z.real > 0 and s.real > 0 else acb(arb.nan()),
    facts={
        "lowergamma-zero": lambda: when(y > 0, eq(lowergamma(y, 0), 0)),
        "lowergamma-one": lambda: when(x >= 0, eq(lowergamma(1, x), 1 - exp(-x))),
        "lowergamma-small": lambda: when((y > 0) & (x > 0), between(exp(-x), y * lowergamma(y, x) / x**y, 1)),
        "lowergamma-step": lambda: when(
            (y > 0) & (x >= 0), eq(lowergamma(y + 1, x), y * lowergamma(y, x) - x**y * exp(-x))
        ),
        "lowergamma-alzer": lambda: when(
            (y >= 1) & (x >= 0),
            lowergamma(y, x) / gamma(y) >= (1 - exp(-(gamma(y + 1) ** (-1 / y)) * x)) ** y,
        ),
    },
)
uppergamma: Function = Function(
    "uppergamma",
    arity=2,
    domain=lambda s, x: _from_zero(s, x) if _plainly(s, positive=True) else _from_zero(s, x) | (x > 0),
    # Less than is true of a shape with variables, but saved proofs rely on this form.
    continuous=lambda s, x: x > 0 if _plainly(s, positive=False) else _from_zero(s, x),
    smooth=lambda s, x: x > 0 if _plainly(s, positive=False) else _from_zero(s, x) & (x > 0),
    slope=lambda s, x: -(x ** (s - 1) * exp(-x)),
    enclose=lambda s, x: _incomplete(s, x, lower=False),
    extend=lambda s, z: z.gamma_upper(s) if z.real > 0 else acb(arb.nan()),
    facts={
        "gamma-parts-positive": lambda: when(
            (y > 0) & (x > 0), (lowergamma(y, x) > 0) & (uppergamma(y, x) > 0)
        ),
        "gamma-parts": lambda: when((y > 0) & (x >= 0), eq(lowergamma(y, x) + uppergamma(y, x), gamma(y))),
        "uppergamma-half": lambda: when(x >= 0, eq(uppergamma(Fraction(1, 2), x), sqrt(PI) * erfc(sqrt(x)))),
        "uppergamma-step": lambda: when(
            x > 0, eq(uppergamma(y + 1, x), y * uppergamma(y, x) + x**y * exp(-x))
        ),
        "uppergamma-shape": lambda: when(
            (0 < y) & (y <= z) & (x >= 0), uppergamma(y, x) / gamma(y) <= uppergamma(z, x) / gamma(z)
        ),
        "uppergamma-far": lambda: when(
            x > y**2 + 2, between(1 / (x + y**2 + 2), uppergamma(y, x) * exp(x) / x**y, 1 / (x - y**2 - 2))
        ),
        "uppergamma-large": lambda: when(
            (y > 1) & (x > y - 1), between(1 / x, uppergamma(y, x) * exp(x) / x**y, 1 / (x + 1 - y))
        ),
    },
)
besseli0: Function = Function(
    "besseli0",
    slope=lambda x: make("besseli", 1, x),
    facts={"besseli0-integral": lambda: area(lambda t: exp(x * cos(t)), 0, PI, PI * besseli0(x))},
    enclose=lambda x: image(lambda end: end.bessel_i(0), abs(x), NON_NEGATIVE + ONE),
    extend=lambda z: z.bessel_i(0),
)
Ei = Function(
    "Ei",
    domain=lambda x: ne(x, 0),
    slope=lambda x: exp(x) / x,
    enclose=lambda x: (
        image(arb.ei, x) if x.sign > 0 else image(arb.ei, x, -POSITIVE, False) if x.sign else WHOLE
    ),
    extend=lambda z: z.ei() if z.real > 0 else -(-z).expint(1) if z.real < 0 else acb(arb.nan()),
)
