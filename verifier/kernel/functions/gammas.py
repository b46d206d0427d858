"""The relatives of the gamma function, with zeta and Fibonacci's numbers."""

from fractions import Fraction
from functools import partial
from math import factorial

from flint import acb, arb, arb_series, fmpq

from verifier.kernel.formulas import eq, ne, when
from verifier.kernel.functions.elementary import cos, log, sqrt
from verifier.kernel.functions.record import NAN, Function, area, between, enveloped, n, plus, x, y
from verifier.kernel.functions.special import gamma, off_poles, whole
from verifier.kernel.interval import ONE, POSITIVE, WHOLE, Interval, image
from verifier.kernel.terms import OO, PI, TRUE, Term, make

HALF, _GOLDEN = Fraction(1, 2), (1 + sqrt(5)) / 2


def _stirling(order: int, k: int) -> Term:
    """Term k of Stirling's series, differentiated `order` times (DLMF 5.11.1, 5.11.2 and 5.15.8)."""
    c = fmpq.bernoulli(2 * k) * (-1) ** order * factorial(2 * k + order - 2) / factorial(2 * k)
    return Fraction(int(c.p), int(c.q)) / x ** (2 * k + order - 1)


def _polygamma_on(order: Interval, x: Interval) -> Interval:
    if (k := order.natural) is None:
        return WHOLE
    within, at = POSITIVE if k % 2 else -POSITIVE if k else WHOLE, lambda t: acb(t).polygamma(k).real
    return image(at, x, within, k % 2 == 0) if x.sign > 0 else Interval.of(at(x.ball))


def _choose(x: Term, y: Term) -> Term:
    quotient = gamma(x + 1) / (gamma(y + 1) * gamma(x - y + 1))
    return make("ite", off_poles(y + 1) & off_poles(x - y + 1), quotient, 0)


# fmt: off
loggamma: Function = Function(
    "loggamma", domain=lambda x: x > 0, slope=lambda x: digamma(x),
    definition=lambda x: make("ite", x > 0, log(gamma(x)), 0),
    extend=lambda z: z.lgamma() if z.real > 0 else NAN, series=arb_series.lgamma, analytic=lambda x: x > 0,
    facts=enveloped("loggamma", lambda: (x > 0, loggamma(x), (x - HALF) * log(x) - x + log(2 * PI) / 2),
                    partial(_stirling, 0), rises=True),
)
digamma: Function = Function(
    "digamma", domain=off_poles, definition=lambda x: polygamma(0, x), extend=acb.digamma, facts={
        "digamma-half": lambda: eq(digamma(HALF), digamma(1) - 2 * log(2)),
        **enveloped("digamma", lambda: (x > 0, digamma(x), log(x) - 1 / (2 * x)), partial(_stirling, 1)),
    },
)
EULER = -digamma(1)
polygamma: Function = Function(
    "polygamma", arity=2, domain=lambda k, x: whole(k) & (k >= 0) & off_poles(x), enclose=_polygamma_on,
    slope=lambda k, x: polygamma(plus(k, 1), x), facts={
        "polygamma-step": lambda: when(
            (n >= 0) & (x > 0), eq(polygamma(n, x + 1), polygamma(n, x) - gamma(n + 1) / (-x) ** (n + 1))),
        "polygamma-one": lambda: when(n >= 1, eq(polygamma(n, 1), -(-1) ** n * gamma(n + 1) * zeta(n + 1))),
        "polygamma-bounds": lambda: when(
            (n >= 1) & (x > 0), between(1 + n / (2 * x), -(-x) ** n * polygamma(n, x) / gamma(n), 1 + n / x)),
        **enveloped("trigamma", lambda: (x > 0, polygamma(1, x), 1 / x + 1 / (2 * x**2)),
                    partial(_stirling, 2), rises=True),
    },
)
harmonic = Function(
    "harmonic", domain=lambda x: off_poles(x + 1), slope=lambda x: polygamma(1, x + 1),
    definition=lambda x: make("ite", off_poles(x + 1), digamma(x + 1) + EULER, 0),
)
beta = Function(
    "beta", arity=2, domain=lambda x, y: off_poles(x) & off_poles(y),
    definition=lambda x, y: gamma(x) * gamma(y) / gamma(x + y),
    facts={"beta-integral": lambda: when((x > 0) & (y > 0), area(
        lambda t: t ** (x - 1) * (1 - t) ** (y - 1), 0, 1, gamma(x) * gamma(y) / gamma(x + y)))},
)
binomial: Function = Function(
    "binomial", arity=2, counts=True, domain=lambda x, y: TRUE if y.integer else off_poles(x + 1) | whole(y),
    continuous=lambda x, y: x > -1, smooth=lambda x, y: (x > -1) & (y > -1) & (x - y > -1),
    slope=lambda x, y: binomial(x, y) * (digamma(x - y + 1) - digamma(y + 1)),
    other_slope=lambda x, y: binomial(x, y) * (digamma(x + 1) - digamma(x - y + 1)),
    definition=lambda x, y: make("ite", off_poles(x + 1), _choose(x, y), (-1) ** y * _choose(y - x - 1, y)),
    facts={
        "binomial-zero": lambda: eq(binomial(x, 0), 1),
        "binomial-pascal": lambda: eq(binomial(x + 1, n + 1), binomial(x, n) + binomial(x, n + 1)),
        "binomial-step": lambda: eq((n + 1) * binomial(x, n + 1), (x - n) * binomial(x, n)),
        "binomial-bounds": lambda: when(
            (n >= 1) & (x >= n), ((x / n) ** n <= binomial(x, n)) & (binomial(x, n) <= x**n / gamma(n + 1))),
    },
)
fibonacci: Function = Function(
    "fibonacci", counts=True, definition=lambda x: (_GOLDEN**x - cos(PI * x) / _GOLDEN**x) / sqrt(5),
    facts={"fibonacci-start": lambda: eq(fibonacci(0), 0) & eq(fibonacci(1), 1),
           "fibonacci-step": lambda: eq(fibonacci(x + 2), fibonacci(x + 1) + fibonacci(x))},
)
zeta: Function = Function(
    "zeta", domain=lambda x: ne(x, 1), extend=acb.zeta, series=arb_series.zeta, analytic=lambda x: x != 1,
    enclose=lambda x: image(arb.zeta, x, POSITIVE + ONE, False) if x.lo > 1 else Interval.of(x.ball.zeta()),
    facts={
        "zeta-series": lambda: when(x > 1, eq(make("sum", n, 1 / n**x, 1, OO), zeta(x))),
        "zeta-even": lambda: eq(zeta(2), PI**2 / 6) & eq(zeta(4), PI**4 / 90) & eq(zeta(6), PI**6 / 945),
        "zeta-pole": lambda: when(
            (x > 0) & ne(x, 1), between(0, (zeta(x) - 1 / (x - 1) - EULER) / (x - 1), Fraction(1, 10))),
        "zeta-decreasing": lambda: when((1 < x) & (x < y), zeta(y) < zeta(x)),
        "zeta-tail": lambda: when(x > 1, between(1 + 1 / 2**x, zeta(x), 1 + (x + 1) / (x - 1) / 2**x)),
    },
)
