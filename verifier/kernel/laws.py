"""The named continuous laws. All but `uniform`, on [0, 1], live on (0, oo)."""

from verifier.kernel.errors import RuleError
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import ONE, OO, PI, ZERO, Term, make, var


def support(law: Term) -> tuple[Term, Term]:
    """The ends of the interval on which a named law has a positive density."""
    return ZERO, ONE if _family(law) == "uniform" else OO


def density(law: Term, x: Term) -> Term:
    """The pdf, for x inside the support."""
    family = _family(law)
    if family == "uniform":
        return ONE
    (n,) = law.args
    if family == "gamma":  # shape n, mean 1
        return n**n * x ** make("num", data=n.data - 1) * make("exp", -n * x) / make("gamma", n)
    if family == "nakagami":  # the square root of such a variable
        return 2 * n**n * x ** make("num", data=2 * n.data - 1) * make("exp", -n * x**2) / make("gamma", n)
    if family == "lognormal":  # its log has deviation n; its mean is 1
        return make("exp", -(_standardised(n, x) ** 2) / 2) / (x * n * make("sqrt", 2 * PI))
    # The squared modulus of a complex Gaussian, with Rice factor n and mean 1.
    return (n + 1) * make("exp", -n - (n + 1) * x) * make("besseli0", 2 * make("sqrt", n * (n + 1) * x))


def cdf(law: Term, x: Term) -> Term:
    """The probability of a value below x, for x > 0."""
    family = _family(law)
    if family == "uniform":
        return make("min", x, 1)
    (n,) = law.args
    if family in ("gamma", "nakagami"):
        power = x if family == "gamma" else x**2
        return 1 - make("exp", -power) if n is ONE else make("lowergamma", n, n * power) / make("gamma", n)
    if family == "lognormal":
        return make("Q", -_standardised(n, x))
    t = fresh(var("t"), [x])
    return make("integral", t, density(law, t), 0, x)


def _standardised(deviation: Term, x: Term) -> Term:
    return make("log", x) / deviation + deviation / 2


def _family(law: Term) -> str:
    if law.op != "law":
        raise RuleError(f"{law!r} is not a named continuous law")
    return str(law.data)
