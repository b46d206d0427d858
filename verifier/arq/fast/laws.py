"""The named and discrete fading laws in floats."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from verifier.arq.fast.density import Density
from verifier.arq.fast.fading import Continuous, Fading, Floats
from verifier.errors import InputError
from verifier.kernel.terms import Term


@lru_cache(maxsize=256)
def fading_of(law: Term | str) -> Fading:
    """The float form of a law, given as a term or by its name."""
    if isinstance(law, str):
        from verifier.syntax import parse_law

        return fading_of(parse_law(law))
    if law.op == "density":
        return Density(law)
    if law.op not in ("law", "discrete"):
        raise InputError("numbers need one fading law, such as rayleigh or paper-nakagami:2")
    numbers = [float(number.data) for number in law.args]
    if law.op == "discrete":
        return Discrete(numbers[0::2], numbers[1::2])
    if law.data in ("gamma", "nakagami"):
        return Gamma(numbers[0], exponent=1 if law.data == "gamma" else 2)
    return (
        Uniform() if law.data == "uniform" else {"lognormal": LogNormal, "rician": Rician}[law.data](*numbers)
    )


class Uniform(Continuous):
    high = 1.0
    smooth = False

    def below(self, x: Floats) -> Floats:
        return np.minimum(x, 1.0)

    def at_least(self, x: Floats) -> Floats:
        return np.maximum(1 - x, 0.0)

    def density(self, x: Floats) -> Floats:
        return np.ones_like(x)

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return generator.random(shape)


class Gamma(Continuous):
    """g**exponent is a gamma variable of mean 1."""

    analytic = True

    def __init__(self, shape: float, exponent: int) -> None:
        self.shape, self.exponent, self.order = shape, exponent, shape * exponent
        self._log_scale = math.log(exponent) + shape * math.log(shape) - math.lgamma(shape)

    def _argument(self, x: Floats) -> Floats:
        return self.shape * (x if self.exponent == 1 else x * x)

    def _summable(self, z: Floats) -> bool:
        return self.shape in range(2, 9) and z.size > 200  # fewer points do not repay the extra calls

    def below(self, x: Floats) -> Floats:
        z = self._argument(x)
        if self.shape == 1:
            return -np.expm1(-z)
        return _poisson_tail(int(self.shape), z) if self._summable(z) else special.gammainc(self.shape, z)

    def at_least(self, x: Floats) -> Floats:
        z = self._argument(x)
        if self.shape == 1:
            return np.exp(-z)
        if self._summable(z):
            return np.exp(-z) * _polynomial(_exponential_series(int(self.shape))[1], np.minimum(z, 800.0))
        return special.gammaincc(self.shape, z)

    def density(self, x: Floats) -> Floats:
        exponent = self._log_scale - self._argument(x)
        if self.order not in range(1, 7):
            return np.exp(exponent + special.xlogy(self.order - 1, x))
        result = np.exp(exponent)
        for _ in range(int(self.order) - 1):  # quicker than a logarithm
            result *= x
        return result

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return generator.gamma(self.shape, 1 / self.shape, shape) ** (1 / self.exponent)


def _poisson_tail(n: int, z: Floats) -> Floats:
    """gammainc(n, z), several times faster: exp(-z) times the series of exp(z), from its term in z**n on."""
    z = np.minimum(z, 700.0)
    decay, (limit, head, tail) = np.exp(-z), _exponential_series(n)
    result = 1 - decay * _polynomial(head, z)
    small = np.flatnonzero(z < limit)  # where that difference has lost two digits
    if small.size:
        result.put(small, decay.take(small) * _polynomial(tail, z.take(small)))
    return result


@lru_cache
def _exponential_series(n: int) -> tuple[float, list[float], list[float]]:
    """The z at which gammainc(n, z) is 1/100, the first n coefficients, and all others that count there."""
    limit, terms = special.gammaincinv(n, 0.01), [1 / math.factorial(k) for k in range(40)]
    rest = [term for k, term in enumerate(terms[n:]) if term * limit**k > 1e-16 * terms[n]]
    return limit, terms[:n], [0.0] * n + rest


def _polynomial(coefficients: list[float], z: Floats) -> Floats:
    """Horner's rule in place, which `numpy.polyval` is not. The constant comes first."""
    result = coefficients[-1] * z
    for coefficient in coefficients[-2:0:-1]:
        result += coefficient
        result *= z
    result += coefficients[0]
    return result


@dataclass(eq=False)
class LogNormal(Continuous):
    deviation: float

    def _standardised(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(x) / self.deviation + self.deviation / 2

    def below(self, x: Floats) -> Floats:
        return special.ndtr(self._standardised(x))

    def at_least(self, x: Floats) -> Floats:
        return special.ndtr(-self._standardised(x))

    def density(self, x: Floats) -> Floats:
        return np.exp(-(self._standardised(x) ** 2) / 2) / (x * (self.deviation * math.sqrt(2 * math.pi)))

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return generator.lognormal(-(self.deviation**2) / 2, self.deviation, shape)


@dataclass(eq=False)
class Rician(Continuous):
    """2 (K + 1) g is non-central chi-squared, with two degrees of freedom and non-centrality 2 K."""

    factor: float
    analytic = True

    def _scaled(self, x: Floats) -> Floats:
        return 2 * (self.factor + 1) * np.minimum(x, 1e3)  # no float is small enough for the tail beyond

    def below(self, x: Floats) -> Floats:
        return special.chndtr(self._scaled(x), 2, 2 * self.factor)

    def at_least(self, x: Floats) -> Floats:
        from scipy.stats import ncx2

        result = 1 - self.below(x)
        small = result < 1e-3
        result[small] = ncx2.sf(self._scaled(x[small]), 2, 2 * self.factor)
        return result

    def density(self, x: Floats) -> Floats:
        direct, total = math.sqrt(self.factor), np.sqrt((self.factor + 1) * x)
        return (self.factor + 1) * np.exp(-((total - direct) ** 2)) * special.i0e(2 * direct * total)

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        real, imaginary = generator.normal(size=(2, *shape)) * math.sqrt(0.5)
        return ((math.sqrt(self.factor) + real) ** 2 + imaginary**2) / (self.factor + 1)


class Discrete(Fading):
    smooth = False

    # A gain this close below a threshold is on it: log(4) and 1 + 6/2 must tie, though floats differ.
    TIE = 1 - 1e-14

    def __init__(self, values: list[float], weights: list[float]) -> None:
        self.values, which = np.unique(values, return_inverse=True)
        self.weights = np.bincount(which, weights)
        self.low, self.high = self.values[0], self.values[-1]
        self._below = np.concatenate([[0.0], np.cumsum(self.weights)[:-1], [1.0]])
        self._at_least = np.concatenate([[1.0], np.cumsum(self.weights[::-1])[-2::-1], [0.0]])

    def below(self, x: Floats) -> Floats:
        return self._below[np.searchsorted(self.values, x * self.TIE)]

    def at_least(self, x: Floats) -> Floats:
        return self._at_least[np.searchsorted(self.values, x * self.TIE)]

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return generator.choice(self.values, shape, p=self.weights)
