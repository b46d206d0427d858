"""The facts of the special functions, solved for the value that a rule rewrites or a method bounds."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import permutations

from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.formulas import eq, ne, when
from verifier.kernel.functions.record import ORDERS, n, x, y
from verifier.kernel.terms import PI, Term, make
from verifier.kernel.theorem import Theorem
from verifier.language import (
    LambertW,
    Q,
    Qinv,
    besseli,
    besselj,
    besselk,
    binomial,
    digamma,
    erf,
    erfc,
    erfinv,
    exp,
    expint,
    gamma,
    log,
    loggamma,
    lowergamma,
    polygamma,
    sin,
    sqrt,
    uppergamma,
)  # fmt: skip
from verifier.tactics.steps import fact, replace

Derivation = tuple[Term, list[Theorem]]
HALF = Fraction(1, 2)


def _stirling(k: int) -> Derivation:
    series = fact(f"loggamma-series-{k}")
    return replace(series.conclusion, {loggamma(x): log(gamma(x))}), [series, fact("loggamma-definition")]


def _shifted(series: str, value: Term, lower: Term, *why: Theorem) -> Derivation:
    """A series one step further on, where it stays close as x nears 0. There, `value` is `lower`."""
    law = fact(f"{series}-series-2", x=x + 1)
    return when(x > 0, replace(law.conclusion.args[1], {value: lower})), [law, *why]


def _stirling_shifted() -> Derivation:
    step, above = fact("gamma-step"), gamma(x + 1)
    logs = [fact("log-increasing", x=a, y=b) for a, b in permutations([above, x * gamma(x)])]
    logs += [fact("log-product", y=gamma(x)), fact("gamma-positive"), fact("loggamma-definition", x=x + 1)]
    return _shifted("loggamma", loggamma(x + 1), log(gamma(x)) + log(x), step, *logs)


def _digamma_step() -> list[Theorem]:
    definitions = [fact("digamma-definition", x=u) for u in (x, x + 1)]
    return [fact("polygamma-step", n=0), fact("gamma-one"), *definitions]


def _of_erfc(u: Term) -> list[Theorem]:
    return [fact("erfc-complement", x=u), fact("erfc-complement", x=-u), fact("erf-odd", x=u)]


def _q_of_qinv() -> Derivation:
    u, v = Qinv(x) / sqrt(2), make("erfcinv", 2 * x)
    equal = [fact("erf-increasing", x=a, y=b) for a, b in ((u, v), (v, u))]
    return when((x > 0) & (x < 1), eq(Q(Qinv(x)), x) & eq(Q(-Qinv(x)), 1 - x)), [
        fact("qinv-definition"), fact("erfcinv-equation", x=2 * x), fact("erfc-complement", x=v), *equal,
        fact("q-by-erfc", x=Qinv(x)), fact("q-by-erfc", x=-Qinv(x)), *_of_erfc(u),
    ]  # fmt: skip


def _erf_of_erfinv() -> Derivation:
    u, v = erfinv(x), make("erfcinv", 1 - x)
    return when((x > -1) & (x < 1), eq(erf(u), x) & eq(erf(-u), -x)), [
        fact("erfinv-definition"), fact("erfcinv-equation", x=1 - x), fact("erfc-complement", x=v),
        fact("erf-increasing", x=u, y=v), fact("erf-increasing", x=v, y=u), fact("erf-odd", x=u),
    ]  # fmt: skip


def _lambert() -> Derivation:
    w, least = LambertW(x), -exp(-1)
    known = eq(w * exp(w), x) & (w >= -1) & when(x > least, w > -1)
    equal = [fact("exp-increasing", x=a, y=b) for a, b in ((w, -1), (-1, w))]
    return when(x >= least, known), [fact("lambertw-equation"), enclose(w >= -1), *equal]


def _bessel(f: Callable[..., Term], name: str, own: int, lower: int) -> Derivation:
    step = eq(f(y + 1, x), own * 2 * y / x * f(y, x) + lower * f(y - 1, x))
    return when(x > 0, step), [fact(f"{name}-step")]


DERIVATIONS: dict[str, Callable[[], Derivation]] = {
    **{f"stirling-{k}": partial(_stirling, k) for k in ORDERS},
    "gamma-doubled": lambda: (
        when(x > 0, eq(gamma(2 * x), 4**x * gamma(x) * gamma(x + HALF) / (2 * sqrt(PI)))),
        [fact("gamma-double"), fact("pi-bounds")],
    ),
    "gamma-reflected": lambda: (
        when((x > 0) & (x < 1), eq(gamma(1 - x), PI / (gamma(x) * sin(PI * x)))),
        [
            fact("gamma-reflection"),
            fact("pi-bounds"),
            enclose(when((x > 0) & (x < 1), ne(make("floor", x), x))),
        ],
    ),
    "digamma-step": lambda: (when(x > 0, eq(digamma(x + 1), digamma(x) + 1 / x)), _digamma_step()),
    "stirling-shifted": _stirling_shifted,
    "digamma-shifted": lambda: _shifted("digamma", digamma(x + 1), digamma(x) + 1 / x, *_digamma_step()),
    "polygamma-zero": lambda: (eq(polygamma(0, x), digamma(x)), [fact("digamma-definition")]),
    "binomial-down": lambda: (
        when(ne(n + 1, 0), eq(binomial(x, n + 1), (x - n) * binomial(x, n) / (n + 1))),
        [fact("binomial-step")],
    ),
    "uppergamma-by-parts": lambda: (
        when((y > 0) & (x >= 0), eq(uppergamma(y, x), gamma(y) - lowergamma(y, x))),
        [fact("gamma-parts")],
    ),
    "uppergamma-by-expint": lambda: (
        when(x > 0, eq(uppergamma(y, x), expint(1 - y, x) / x ** (-y))),
        [fact("expint-by-gamma", y=1 - y), fact("power-positive", y=-y)],
    ),
    "uppergamma-alzer": lambda: (
        replace(fact("lowergamma-alzer").conclusion, {lowergamma(y, x): gamma(y) - uppergamma(y, x)}),
        [fact("lowergamma-alzer"), fact("gamma-parts")],
    ),
    "lowergamma-half": lambda: (
        when(x >= 0, eq(lowergamma(HALF, x), sqrt(PI) * (1 - erfc(sqrt(x))))),
        [fact("uppergamma-half"), fact("gamma-parts", y=HALF), fact("gamma-half")],
    ),
    "expint-ends": lambda: (
        when(x > 0, eq(expint(0, x), exp(-x) / x)),
        [fact("expint-step", y=0)],
    ),
    "expint-origin": lambda: (
        when(y > 1, eq(expint(y, 0), 1 / (y - 1))),
        [fact("expint-step", x=0, y=y - 1), fact("exp-zero")],
    ),
    "expint-down": lambda: (
        when((x > 0) & ne(y, 0), eq(expint(y + 1, x), (exp(-x) - x * expint(y, x)) / y)),
        [fact("expint-step")],
    ),
    "expint-up": lambda: (
        when((x > 0) & (y < 0), eq(expint(y, x), (exp(-x) - y * expint(y + 1, x)) / x)),
        [fact("expint-step")],
    ),
    "besseli-down": partial(_bessel, besseli, "besseli", -1, 1),
    "besselj-down": partial(_bessel, besselj, "besselj", 1, -1),
    "besselk-down": partial(_bessel, besselk, "besselk", 1, 1),
    "besseli-negative": lambda: (when(n > 0, eq(besseli(-n, x), besseli(n, x))), [fact("besseli-zero")]),
    "besseli-origin": lambda: (eq(make("besseli0", x), besseli(0, x)), [fact("besseli-zero")]),
    "besselj-negative": lambda: (
        when(n > 0, eq(besselj(-n, x), (-1) ** n * besselj(n, x))),
        [fact("besselj-reflect")],
    ),
    "besselk-negative": lambda: (when(y < 0, eq(besselk(y, x), besselk(-y, x))), [fact("besselk-even")]),
    "lambertw-known": _lambert,
    "qinv-equation": _q_of_qinv,
    "erfinv-equation": _erf_of_erfinv,
}
