"""Laws on the real line: one record for each named law, whose parameters are any terms.

Where its parameters are not valid, a law stands for all the mass at 0, and no rule reads its record.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from verifier.kernel.errors import TermError
from verifier.kernel.formulas import eq
from verifier.kernel.functions.elementary import exp, floor, log, sqrt
from verifier.kernel.functions.gammas import binomial
from verifier.kernel.functions.special import Q, besseli0, gamma, lowergamma, whole
from verifier.kernel.laws import atoms
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import LAW_CHECKS, ONE, OO, PI, TRUE, ZERO, Term, conjunction, make


class Distribution(NamedTuple):
    """Its formulas take its parameters, and then x inside the support, where a density is positive."""

    parameters: tuple[str, ...]
    valid: Callable[..., Term]
    support: Callable[..., tuple[Term, Term]]  # an open interval, or a range of integers with its ends
    density: Callable[..., Term]  # or mass
    cdf: Callable[..., Term] | None = None  # of a continuous law, if it has a closed form
    discrete: bool = False


def _positive(*parameters: Term) -> Term:
    return conjunction(*(parameter > 0 for parameter in parameters))


_LINE, _HALF_LINE = lambda *_: (-OO, OO), lambda *_: (ZERO, OO)
# fmt: off
DISTRIBUTIONS = {
    "Exponential": Distribution(("rate",), _positive, _HALF_LINE,
        lambda r, x: r * exp(-r * x), lambda r, x: 1 - exp(-r * x)),
    "Gamma": Distribution(("shape", "scale"), _positive, _HALF_LINE,
        lambda k, s, x: x ** (k - 1) * exp(-x / s) / (gamma(k) * s**k),
        lambda k, s, x: lowergamma(k, x / s) / gamma(k)),
    "Normal": Distribution(("mean", "sd"), lambda m, s: s > 0, _LINE,
        lambda m, s, x: exp(-((x - m) ** 2) / (2 * s**2)) / (s * sqrt(2 * PI)),
        lambda m, s, x: Q((m - x) / s)),
    "Uniform": Distribution(("a", "b"), lambda a, b: a < b, lambda a, b: (a, b),
        lambda a, b, x: 1 / (b - a), lambda a, b, x: (x - a) / (b - a)),
    "Laplace": Distribution(("mean", "scale"), lambda m, s: s > 0, _LINE,
        lambda m, s, x: exp(-abs(x - m) / s) / (2 * s),
        lambda m, s, x: make("ite", x <= m, exp((x - m) / s) / 2, 1 - exp((m - x) / s) / 2)),
    "LogNormal": Distribution(("mu", "sigma"), lambda m, s: s > 0, _HALF_LINE,
        lambda m, s, x: exp(-((log(x) - m) ** 2) / (2 * s**2)) / (x * s * sqrt(2 * PI)),
        lambda m, s, x: Q((m - log(x)) / s)),
    "Rayleigh": Distribution(("sigma",), _positive, _HALF_LINE,
        lambda s, x: x * exp(-(x**2) / (2 * s**2)) / s**2, lambda s, x: 1 - exp(-(x**2) / (2 * s**2))),
    "Nakagami": Distribution(("m", "omega"), _positive, _HALF_LINE,
        lambda m, w, x: 2 * (m / w) ** m * x ** (2 * m - 1) * exp(-m * x**2 / w) / gamma(m),
        lambda m, w, x: lowergamma(m, m * x**2 / w) / gamma(m)),
    "RicianPower": Distribution(("K", "mean"), lambda k, w: (k >= 0) & (w > 0), _HALF_LINE,
        lambda k, w, x: (k + 1) / w * exp(-k - (k + 1) * x / w) * besseli0(2 * sqrt(k * (k + 1) * x / w))),
    "Bernoulli": Distribution(("p",), lambda p: (0 <= p) & (p <= 1), lambda p: (ZERO, ONE),
        lambda p, k: p * k + (1 - p) * (1 - k), discrete=True),
    "Binomial": Distribution(("n", "p"), lambda n, p: conjunction(whole(n), n >= 0, 0 <= p, p <= 1),
        lambda n, p: (ZERO, n if n.integer else floor(n)),
        lambda n, p, k: binomial(n, k) * p**k * (1 - p) ** (n - k), discrete=True),
    "Poisson": Distribution(("mean",), _positive, _HALF_LINE,
        lambda m, k: exp(-m) * m**k / gamma(k + 1), discrete=True),
    "Geometric": Distribution(("p",), lambda p: (0 < p) & (p <= 1), lambda p: (ONE, OO),
        lambda p, k: p * (1 - p) ** (k - 1), discrete=True),
}
# fmt: on


def _check_named(parameters: tuple[Term, ...], name: str) -> None:
    if name not in DISTRIBUTIONS or len(DISTRIBUTIONS[name].parameters) != len(parameters):
        raise TermError(f"there is no law {name} with {len(parameters)} parameters")


def _check_draw(parts: tuple[Term, ...], _: None) -> None:
    drawn, inner, law = parts
    if drawn.integer and not (law.op == "distribution" and DISTRIBUTIONS[law.data].discrete):
        raise TermError(f"{drawn.name} is an integer, so it needs a named discrete law")
    while inner.op == "draw":
        if drawn in inner.args[2].free:
            raise TermError(f"a law cannot depend on {drawn.name}, which is random")
        inner = inner.args[1]


LAW_CHECKS.update(distribution=_check_named, draw=_check_draw)


def resolved(law: Term) -> Term:
    """The same law as a named one, as atoms or as a family, where it is one."""
    if law.op == "member" and law.args[0].op == "family":
        return resolved(body_at(*law.args))
    if law.op == "law":
        n = law.args[0].data if law.args else 1
        name, parameters = {
            "uniform": ("Uniform", (0, 1)),
            "gamma": ("Exponential", (1,)) if n == 1 else ("Gamma", (n, 1 / n)),
            "nakagami": ("Nakagami", (n, 1)),
            "lognormal": ("LogNormal", (-Fraction(n**2, 2), n)),
            "rician": ("RicianPower", (n, 1)),
        }[law.data]
        return make("distribution", *parameters, data=name)
    return make("atoms", *law.args) if law.op == "discrete" else law


def valid(law: Term) -> Term:
    """The parameters of a named law are in range, or the weights of atoms are those of a law."""
    if law.op == "atoms":
        weights = [weight for _, weight in atoms(law)]
        return conjunction(*(weight >= 0 for weight in weights), eq(sum(weights[1:], weights[0]), 1))
    return DISTRIBUTIONS[law.data].valid(*law.args) if law.op == "distribution" else TRUE


def possible(law: Term, x: Term) -> Term:
    """What is almost surely true of a draw x from a valid law."""
    if law.op != "distribution":
        return x >= 0 if law.sort == "law" else TRUE
    record = DISTRIBUTIONS[law.data]
    low, high = record.support(*law.args)
    pairs = [(a, b) for a, b in [(low, x), (x, high)] if a is not -OO and b is not OO]
    if record.discrete:
        return conjunction(whole(x), *(a <= b for a, b in pairs))
    return conjunction(*(a < b for a, b in pairs))
