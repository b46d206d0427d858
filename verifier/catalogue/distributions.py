"""The tails and quantiles of the kernel's distributions, in doubles, with parameters that are arrays too."""

from collections.abc import Callable
from typing import NamedTuple

from verifier.catalogue.laws import Floats, OnFirstUse, chi_squared_tail, np, special

stats = OnFirstUse("scipy.stats")


class Tails(NamedTuple):
    """Both take `upper`, a place or a probability, and the parameters. Each is accurate however far out."""

    tail: Callable[..., Floats]  # Pr(X > x) if upper, else Pr(X <= x); for x in the support, or at an end
    quantile: Callable[..., Floats]  # its inverse


def _gamma_tail(upper: bool, z: Floats, shape: Floats) -> Floats:
    if np.all(shape == 1):
        return np.exp(-z) if upper else -np.expm1(-z)
    return (special.gammaincc if upper else special.gammainc)(shape, z)


def _gamma_quantile(upper: bool, u: Floats, shape: Floats) -> Floats:
    if np.all(shape == 1):
        return -np.log(u) if upper else -np.log1p(-u)
    return (special.gammainccinv if upper else special.gammaincinv)(shape, u)


def _gamma(power: int, shape: Callable[..., Floats], scale: Callable[..., Floats]) -> Tails:
    """X**power is a gamma variable."""
    return Tails(
        lambda upper, x, *p: _gamma_tail(upper, x**power / scale(*p), shape(*p)),
        lambda upper, u, *p: (scale(*p) * _gamma_quantile(upper, u, shape(*p))) ** (1 / power),
    )


def _symmetric(cdf: Callable[[Floats], Floats], inverse: Callable[[Floats], Floats]) -> Tails:
    return Tails(
        lambda upper, x, centre, scale: cdf((centre - x if upper else x - centre) / scale),
        lambda upper, u, centre, scale: centre + (-scale if upper else scale) * inverse(u),
    )


def _counting(tail: Callable[..., Floats]) -> Tails:
    """A law on the integers from 0 on, whose quantiles are found by doubling and then bisection."""

    def quantile(upper: bool, u: Floats, *parameters: Floats) -> Floats:
        def reached(k: Floats) -> Floats:
            return tail(True, k, *parameters) <= u if upper else tail(False, k, *parameters) >= u

        low, high = np.full(np.shape(u), -1.0), np.ones(np.shape(u))
        while (short := ~reached(high) & (high < 2**50)).any():
            low, high = np.where(short, high, low), np.where(short, 4 * high, high)
        while (wide := high - low > 1).any():
            enough = reached(middle := np.floor((low + high + 1) / 2))
            low, high = np.where(wide & ~enough, middle, low), np.where(enough, middle, high)
        return high

    return Tails(tail, quantile)


def _binomial_tail(upper: bool, k: Floats, n: Floats, p: Floats) -> Floats:
    inside = (special.betainc if upper else special.betaincc)(k + 1, np.maximum(n - k, 1), p)
    return np.where(k < n, inside, float(not upper))


def _geometric_tail(upper: bool, k: Floats, p: Floats) -> Floats:
    exponent = special.xlog1py(k, -p)
    return np.exp(exponent) if upper else -np.expm1(exponent)


def _rician_quantile(upper: bool, u: Floats, k: Floats, mean: Floats) -> Floats:
    return (stats.ncx2.isf if upper else stats.ncx2.ppf)(u, 2, 2 * k) * mean / (2 * k + 2)


_NORMAL = _symmetric(lambda z: special.ndtr(z), lambda u: special.ndtri(u))
TAILS = {
    "Exponential": _gamma(1, lambda rate: 1, lambda rate: 1 / rate),
    "Gamma": _gamma(1, lambda shape, scale: shape, lambda shape, scale: scale),
    "Rayleigh": _gamma(2, lambda sigma: 1, lambda sigma: 2 * sigma**2),
    "Nakagami": _gamma(2, lambda m, omega: m, lambda m, omega: omega / m),
    "Normal": _NORMAL,
    "LogNormal": Tails(
        lambda upper, x, *p: _NORMAL.tail(upper, np.log(x), *p),
        lambda upper, u, *p: np.exp(_NORMAL.quantile(upper, u, *p)),
    ),
    "Laplace": _symmetric(
        lambda z: np.where(z < 0, np.exp(-abs(z)) / 2, 1 - np.exp(-abs(z)) / 2),
        lambda u: np.where(u < 0.5, np.log(2 * u), -np.log(2 - 2 * u)),
    ),
    "Uniform": Tails(
        lambda upper, x, a, b: (b - x if upper else x - a) / (b - a),
        lambda upper, u, a, b: b - u * (b - a) if upper else a + u * (b - a),
    ),
    "RicianPower": Tails(
        lambda upper, x, k, mean: chi_squared_tail(upper, (2 * k + 2) * np.minimum(x / mean, 1e3), 2 * k),
        _rician_quantile,
    ),
    "Bernoulli": _counting(lambda upper, k, p: np.where(k < 1, p if upper else 1 - p, float(not upper))),
    "Binomial": _counting(_binomial_tail),
    "Poisson": _counting(lambda upper, k, mean: _gamma_tail(not upper, mean, k + 1)),
    "Geometric": _counting(_geometric_tail),
}
