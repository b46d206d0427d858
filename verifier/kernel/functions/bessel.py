"""The exponential integrals, Bessel's functions and Marcum's."""

from functools import partial
from math import prod

from flint import arb, ctx

from verifier.kernel.formulas import eq, when
from verifier.kernel.functions.elementary import cosh, exp, log, sqrt
from verifier.kernel.functions.gammas import EULER, HALF
from verifier.kernel.functions.record import NAN, Function, area, between, enveloped, n, plus, x, y, z
from verifier.kernel.functions.special import Ei, besseli0, gamma, uppergamma, whole
from verifier.kernel.interval import NON_NEGATIVE, ONE, POSITIVE, UNIT, WHOLE, ZERO, Interval, image
from verifier.kernel.terms import OO, PI, TRUE, Term


def _expint_on(order: Interval, x: Interval) -> Interval:
    if x.sign > 0 or (x.lo >= 0 and ONE.below(order)):
        return image(lambda end: end.expint(order.ball), x, POSITIVE, False)
    return WHOLE if (-order).natural is None else Interval.of(x.ball.expint(order.ball))


def _of_first_kind(order: Term, x: Term) -> Term:
    return TRUE if order.integer else (x > 0) | whole(order) | (eq(x, 0) & (order > 0))


def _bessel_on(modified: bool, order: Interval, x: Interval) -> Interval:
    if modified and order.lo >= 0 and x.lo >= 0:
        return image(lambda end: end.bessel_i(order.ball), x, NON_NEGATIVE)
    values = Interval.of((arb.bessel_i if modified else arb.bessel_j)(x.ball, order.ball))
    values = values if x.lo >= 0 or abs(order).natural is not None else WHOLE
    return values.meet(UNIT) if order.lo >= 0 and not modified else values


def _marcum_at(m: arb, a: arb, b: arb) -> Interval:
    """A Poisson mixture of regularised gammas, each in [0, 1]. It rises with m and a, and falls with b."""
    mean, y, count = a * a / 2, b * b / 2, int(float(a) ** 2) + ctx.prec // 2
    total, weight, part, step = arb(0), (-mean).exp(), y.gamma_upper(m, 1), y**m / y.exp() / (m + 1).gamma()
    for k in range(1, count + 1):
        total, weight, part, step = total + weight * part, weight * mean / k, part + step, step * y / (m + k)
    return Interval.of(total + (3 * weight).union(0))  # each later weight is about half the last, or less


def _marcum_on(m: Interval, a: Interval, b: Interval) -> Interval:
    if not (m.lo > 0 and b.lo >= 0 and (a := abs(a)).hi < 50):
        return ZERO.hull(ONE) if m.lo >= 0 else WHOLE
    low, high = _marcum_at(*map(arb, (m.lo, a.lo, b.hi))), _marcum_at(*map(arb, (m.hi, a.hi, b.lo)))
    return Interval(low.lo, high.hi).meet(ZERO.hull(ONE))


def _rice(m: Term, a: Term, b: Term) -> Term:
    return (b / a) ** m * exp(-(a**2 + b**2) / 2) * besseli(m, a * b)


# fmt: off
expint: Function = Function(
    "expint", arity=2, domain=lambda v, x: (x > 0) | (eq(x, 0) & (v > 1)) | ((x < 0) & (v <= 0) & whole(v)),
    smooth=lambda v, x: x > 0, slope=lambda v, x: -expint(plus(v, -1), x), enclose=_expint_on,
    extend=lambda v, z: z.expint(v) if z.real > 0 else NAN, facts={
        "expint-by-gamma": lambda: when(x > 0, eq(expint(y, x), x ** (y - 1) * uppergamma(1 - y, x))),
        "expint-step": lambda: when(
            (x > 0) | ((x >= 0) & (y > 0)), eq(y * expint(y + 1, x) + x * expint(y, x), exp(-x))),
        "expint-bounds": lambda: when((x > 0) & (y > 0), exp(x) * expint(y, x) > 1 / (x + y)),
        "expint-log": lambda: when(x > 0, between(log(1 + 2 / x) / 2, exp(x) * expint(1, x), log(1 + 1 / x))),
        "expint-small": lambda: when(x > 0, between(x - x**2 / 4, expint(1, x) + log(x) + EULER, x)),
        "ei-negative": lambda: when(x < 0, eq(Ei(x), -expint(1, -x))),
        "ei-small": lambda: when(x > 0, between(x, Ei(x) - log(x) - EULER, exp(x) - 1)),
        "ei-large": lambda: when(x >= 2, between(1, x * Ei(x) / exp(x), 1 + 2 / x)),
        **enveloped("expint", lambda: ((x > 0) & (y > 0), expint(y, x), exp(-x) / x),
                    lambda k: prod((-y - i for i in range(k)), start=exp(-x)) / x ** (k + 1)),
    },
)
besseli: Function = Function(
    "besseli", arity=2, domain=_of_first_kind, smooth=lambda v, x: TRUE if v.integer else x > 0,
    slope=lambda v, x: (besseli(plus(v, -1), x) + besseli(plus(v, 1), x)) / 2,
    enclose=partial(_bessel_on, True), extend=lambda v, z: z.bessel_i(v) if z.real > 0 else NAN, facts={
        "besseli-zero": lambda: eq(besseli(0, x), besseli0(x)) & eq(besseli(-n, x), besseli(n, x)),
        "besseli-step": lambda: when(
            x > 0, eq(x * (besseli(y - 1, x) - besseli(y + 1, x)), 2 * y * besseli(y, x))),
        "besseli-order": lambda: when((x > 0) & (0 <= y) & (y < z), besseli(z, x) < besseli(y, x)),
        "besseli-small": lambda: when(
            (x > 0) & (y > -HALF), between(1, besseli(y, x) * gamma(y + 1) / (x / 2) ** y, cosh(x))),
        "besseli-large": lambda: when((x > 0) & (y >= 0), between(
            1 - (2 * y**2 + 1) / x, besseli(y, x) * sqrt(2 * PI * x) / exp(x), 1 + 1 / x)),
    },
)
besselj: Function = Function(
    "besselj", arity=2, domain=_of_first_kind, smooth=besseli.smooth,
    slope=lambda v, x: (besselj(plus(v, -1), x) - besselj(plus(v, 1), x)) / 2,
    enclose=partial(_bessel_on, False), extend=lambda v, z: z.bessel_j(v) if z.real > 0 else NAN, facts={
        "besselj-reflect": lambda: eq(besselj(-n, x), (-1) ** n * besselj(n, x)),
        "besselj-step": lambda: when(
            x > 0, eq(x * (besselj(y - 1, x) + besselj(y + 1, x)), 2 * y * besselj(y, x))),
    },
)
besselk: Function = Function(
    "besselk", arity=2, domain=lambda v, x: x > 0, extend=lambda v, z: z.bessel_k(v) if z.real > 0 else NAN,
    slope=lambda v, x: -(besselk(plus(v, -1), x) + besselk(plus(v, 1), x)) / 2,
    enclose=lambda v, x: image(lambda end: end.bessel_k(v.ball), x, POSITIVE, False) if x.sign > 0 else WHOLE,
    facts={
        "besselk-integral": lambda: when(
            x > 0, area(lambda t: t ** (y - 1) * exp(-x * (t + 1 / t) / 2), 0, OO, 2 * besselk(y, x))),
        "besselk-even": lambda: eq(besselk(-y, x), besselk(y, x)),
        "besselk-step": lambda: when(
            x > 0, eq(x * (besselk(y + 1, x) - besselk(y - 1, x)), 2 * y * besselk(y, x))),
        "besselk-half": lambda: when(x > 0, eq(besselk(HALF, x), sqrt(PI / (2 * x)) * exp(-x))),
        "besselk-order": lambda: when((x > 0) & (0 <= y) & (y < z), besselk(y, x) < besselk(z, x)),
        "besselk-small": lambda: when(
            (x > 0) & (y > HALF), between(exp(-x), 2 * (x / 2) ** y * besselk(y, x) / gamma(y), 1)),
        "besselk-log": lambda: when(x > 0, between(0, besselk(0, x) + log(x / 2) + EULER, x)),
        "besselk-one-log": lambda: when(x > 0, between(
            -(x**3), x * besselk(1, x) - 1 - x**2 / 2 * (log(x / 2) + EULER - HALF), 0)),
        "besselk-large": lambda: when(x > 0, between(
            1 - 1 / (8 * x), besselk(y, x) * exp(x) / sqrt(PI / (2 * x)), exp(y**2 / (2 * x)))),
    },
)
marcumq: Function = Function(
    "marcumq", arity=3, domain=lambda m, a, b: _of_first_kind(m, b), enclose=_marcum_on,
    continuous=lambda m, a, b: (m > 0) & (b >= 0), smooth=lambda m, a, b: (m > 0) & (a > 0) & (b > 0),
    slope=lambda m, a, b: -b * _rice(plus(m, -1), a, b), other_slope=lambda m, a, b: a * _rice(m, a, b),
    facts={
        "marcumq-integral": lambda: when(
            (y > 0) & (x > 0) & (z >= 0), area(lambda t: t * _rice(y - 1, x, t), z, OO, marcumq(y, x, z))),
        "marcumq-zero": lambda: when(y > 0, eq(marcumq(y, x, 0), 1)),
        "marcumq-central": lambda: when(
            (y > 0) & (x >= 0), eq(marcumq(y, 0, x), uppergamma(y, x**2 / 2) / gamma(y))),
        "marcumq-step": lambda: when(
            (x > 0) & (y > 0), eq(marcumq(z + 1, x, y), marcumq(z, x, y) + _rice(z, x, y))),
    },
)
