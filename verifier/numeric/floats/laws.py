"""The named continuous laws."""

import numpy as np

from verifier.kernel.terms import Term
from verifier.numeric.floats.arithmetic import Array, special
from verifier.numeric.floats.rows import Choices


def tails(law: Term, x: Array) -> Array:
    """The probabilities below and above x, each to full relative precision."""
    if law.data == "uniform":
        return np.array([np.minimum(x, 1), np.maximum(1 - x, 0)])
    n = float(law.args[0].data)
    if law.data == "lognormal":
        z = np.log(x) / n + n / 2
        return special("ndtr")(np.array([z, -z]))
    if law.data == "rician":  # a Poisson mixture of gamma laws
        j = np.arange(int(n + 12 * np.sqrt(n)) + 40)[:, None]
        weights = np.exp(j * np.log(n) - n - special("gammaln")(j + 1)).ravel()
        return np.array([weights @ special(f)(j + 1, (n + 1) * x) for f in ("gammainc", "gammaincc")])
    y = n * (x if law.data == "gamma" else x * x)
    if n == 1:
        return np.array([-np.expm1(-y), np.exp(-y)])
    return np.array([special("gammainc")(n, y), special("gammaincc")(n, y)])


def quantile(law: Term, u: Array) -> Array:
    if law.data == "uniform":
        return u
    n = float(law.args[0].data)
    if law.data == "lognormal":
        return np.exp(n * (special("ndtri")(u) - n / 2))
    if law.data == "rician":
        return special("chndtrix")(u, 2, 2 * n) / (2 * n + 2)
    y = -np.log1p(-u) if n == 1 else special("gammaincinv")(n, u) / n
    return y if law.data == "gamma" else np.sqrt(y)


def between(laws: Choices, start: Array, end: Array) -> Array:
    """The probability of each range, from the tail in which it does not cancel."""
    mass = np.zeros(len(start))
    for position in np.unique(laws.which):
        at = laws.which == position
        (below, above), (up_to, beyond) = (tails(laws.terms[position], x[at]) for x in (start, end))
        mass[at] = np.where(up_to < 0.5, up_to - below, above - beyond)
    return mass
