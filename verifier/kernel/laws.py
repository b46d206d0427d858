"""What a law is: one record for each named family, and what makes atoms or a density a law.

Every law lives on [0, oo). A named one is continuous, with a positive density inside its support.
"""

from collections.abc import Callable
from typing import NamedTuple

from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.functions.elementary import exp, log, sqrt
from verifier.kernel.functions.special import Q, besseli0, gamma, lowergamma
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import (
    INTEGER,
    LAW_CHECKS,
    ONE,
    OO,
    PI,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    in_range,
    make,
    num,
    var,
)


class Family(NamedTuple):
    """Its formulas take its parameters, which are positive numerals, and then x."""

    parameters: int
    density: Callable[..., Term]  # for x inside the support
    cdf: Callable[..., Term] | None = None  # for x > 0; by default the density's integral
    top: Term = OO  # the support is from 0 to this


def _gamma_cdf(n: Term, x: Term) -> Term:
    return 1 - exp(-x) if n is ONE else lowergamma(n, n * x) / gamma(n)


def _standardised(deviation: Term, x: Term) -> Term:
    return log(x) / deviation + deviation / 2


FAMILIES = {
    "uniform": Family(0, lambda x: ONE, lambda x: make("min", x, 1), top=ONE),
    # With shape n and mean 1.
    "gamma": Family(1, lambda n, x: n**n * x ** num(n.data - 1) * exp(-n * x) / gamma(n), _gamma_cdf),
    # The square root of such a variable.
    "nakagami": Family(
        1,
        lambda n, x: 2 * n**n * x ** num(2 * n.data - 1) * exp(-n * x**2) / gamma(n),
        lambda n, x: _gamma_cdf(n, x**2),
    ),
    # Its log has deviation n, and its mean is 1.
    "lognormal": Family(
        1,
        lambda n, x: exp(-(_standardised(n, x) ** 2) / 2) / (x * n * sqrt(2 * PI)),
        lambda n, x: Q(-_standardised(n, x)),
    ),
    # The squared modulus of a complex Gaussian, with Rice factor n and mean 1.
    "rician": Family(1, lambda n, x: (n + 1) * exp(-n - (n + 1) * x) * besseli0(2 * sqrt(n * (n + 1) * x))),
}


def _check_named(parameters: tuple[Term, ...], family: str) -> None:
    numbers = [parameter.data for parameter in parameters]
    if family not in FAMILIES or FAMILIES[family].parameters != len(numbers) or any(n <= 0 for n in numbers):
        raise TermError(f"there is no law {family} with the parameters {[str(n) for n in numbers]}")


def _check_atoms(numbers: tuple[Term, ...], _: None) -> None:
    values, weights = ([number.data for number in numbers[first::2]] for first in (0, 1))
    if len(numbers) % 2 or sum(weights) != 1 or min(weights) <= 0 or min(values) < 0:
        raise TermError("a discrete law needs non-negative values, and positive weights that sum to 1")


def _check_density(parts: tuple[Term, ...], _: None) -> None:
    if not (parts[2].op == "num" and parts[2].data >= 0):
        raise TermError("the range of a density must start at a non-negative number")


LAW_CHECKS.update(law=_check_named, discrete=_check_atoms, density=_check_density)


def conditions(law: Term) -> list[Term]:
    """A Density is divided by its integral. It is that law where these hold, and elsewhere it stands for some
    law of which nothing is known. Its variable must not be free in its limits."""
    t, pdf, low, high = law.args
    upwards = TRUE if high is OO or (high.op == "num" and low.data < high.data) else low < high
    non_negative = make("forall", t, make("implies", in_range(law, t), pdf >= 0))
    return [upwards, make("integral", *law.args) > 0, non_negative]


def outcome(probability: Term) -> Term:
    """The event of `Pr(event)`, with |g| for its random g: as g varies, that is every possible outcome."""
    drawn, index = probability.args[0], var("n", INTEGER)
    if drawn.sort == SEQUENCE:
        return body_at(probability, make("lambda", index, abs(drawn(index)), data=""))
    return body_at(probability, abs(drawn))


def atoms(law: Term) -> list[tuple[Term, Term]]:
    """The values and weights of a discrete law."""
    return list(zip(law.args[::2], law.args[1::2], strict=True))


def support(law: Term) -> tuple[Term, Term]:
    """The ends of the interval that holds a named law, or a Density that is a law."""
    return (law.args[2], law.args[3]) if law.op == "density" else (ZERO, _family(law).top)


def density(law: Term, x: Term) -> Term:
    """A named law's pdf, for x inside the support."""
    return _family(law).density(*law.args, x)


def cdf(law: Term, x: Term) -> Term:
    """A named law's probability of a value below x, for x > 0."""
    closed, t = _family(law).cdf, fresh(var("t"), [x])
    return closed(*law.args, x) if closed else make("integral", t, density(law, t), 0, x)


def _family(law: Term) -> Family:
    if law.op != "law":
        raise RuleError(f"{law!r} is not a named continuous law")
    return FAMILIES[law.data]
