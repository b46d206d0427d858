"""The named laws: how each is written, and its numbers. Its support and exact density are the kernel's."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import lru_cache
from importlib import import_module
from typing import Any, TypeAlias

from flint import arb, arb_series

from verifier.kernel.laws import support
from verifier.kernel.terms import OO, Term, make

Floats: TypeAlias = Any  # a NumPy array
LAWS: dict[str, type[NamedLaw]] = {}  # by family; defining a record enters it


class OnFirstUse:
    """A module that reading a claim must not wait for."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(import_module(self._module), name))
        return found


np, special = OnFirstUse("numpy"), OnFirstUse("scipy.special")


class NamedLaw(ABC):
    """A law on (0, `high`). Each tail is accurate in relative error, however small."""

    family: str  # as the kernel calls it
    usage: str  # as the command line writes it
    members: dict[str, Term] = {}  # that have names of their own
    at_zero: Term | None = None  # the law that a parameter of 0 stands for
    exact = False  # `tail` does not round
    far = math.inf  # past this, the upper tail is only known to be below exp(-2**19 * min(1, *parameters))
    # Optional, for sums of many draws: the density is x**(order - 1) times a positive analytic function,
    # which `series` gives. A bounded law may state this only if the order is 1.
    order = Fraction(0)

    def __init_subclass__(cls) -> None:
        LAWS[cls.family] = cls

    def __init__(self, law: Term) -> None:
        self.parameters: list[Fraction] = [number.data for number in law.args]
        self.n = float(self.parameters[0]) if law.args else math.nan  # the first, which most laws have
        self.bounded = (end := support(law)[1]) is not OO
        self.high: Fraction | float = end.data if self.bounded else math.inf

    def _n_as(self, number: Any) -> Any:
        return number(self.parameters[0].numerator) / self.parameters[0].denominator

    @abstractmethod
    def below(self, x: Floats) -> Floats:
        """The cdf, for x in [0, oo]."""

    @abstractmethod
    def above(self, x: Floats) -> Floats:
        """Its complement."""

    @abstractmethod
    def density(self, x: Floats) -> Floats:
        """The pdf inside the support, in a form that does not overflow."""

    @abstractmethod
    def quantile(self, u: Floats) -> Floats:
        """The inverse of the cdf."""

    @abstractmethod
    def tail(self, mp: Any, x: Any, lower: bool) -> Any:
        """One tail inside the support, in an mpmath context or the like. It may lose 40 bits."""

    def sample(self, generator: Any, shape: tuple[int, ...]) -> Floats:
        return self.quantile(generator.random(shape))

    def series(self, x: arb_series) -> arb_series | arb:
        """The density over x**(order - 1)."""
        raise NotImplementedError


class Uniform(NamedLaw):
    family = usage = "uniform"
    exact, order = True, Fraction(1)

    def below(self, x: Floats) -> Floats:
        return np.minimum(x, 1.0)

    def above(self, x: Floats) -> Floats:
        return np.maximum(1 - x, 0.0)

    def density(self, x: Floats) -> Floats:
        return np.ones_like(x)

    def quantile(self, u: Floats) -> Floats:
        return u

    def tail(self, mp: Any, x: Any, lower: bool) -> Any:
        return x if lower else 1 - x

    def series(self, x: arb_series) -> arb:
        return arb(1)


class Gamma(NamedLaw):
    """x**exponent is a gamma variable of shape n and mean 1."""

    family, usage, members = "gamma", "nakagami:N", {"rayleigh": make("law", 1, data="gamma")}
    exponent, far = 1, 2**100

    def __init__(self, law: Term) -> None:
        super().__init__(law)
        self.order = self.parameters[0] * self.exponent
        self._power = float(self.order - 1)
        self._stages = int(self.n) if self.parameters[0] in range(30) else 0  # a finite sum is far quicker

    def _argument(self, n: Any, x: Any) -> Any:
        return n * (x if self.exponent == 1 else x * x)

    def _summable(self, z: Floats) -> bool:
        return 1 < self._stages < 9 and z.size > 200  # fewer points do not repay the extra calls

    def below(self, x: Floats) -> Floats:
        z = self._argument(self.n, x)
        if not self._summable(z):
            return -np.expm1(-z) if self.n == 1 else special.gammainc(self.n, z)
        z = np.minimum(z, 700.0)
        decay, (limit, head, rest) = np.exp(-z), _exponential_series(self._stages)
        result = 1 - decay * _polynomial(head, z)
        small = np.flatnonzero(z < limit)  # where that difference has lost two digits
        if small.size:
            result.put(small, decay.take(small) * _polynomial(rest, z.take(small)))
        return result

    def above(self, x: Floats) -> Floats:
        z = self._argument(self.n, x)
        if not self._summable(z):
            return np.exp(-z) if self.n == 1 else special.gammaincc(self.n, z)
        return np.exp(-z) * _polynomial(_exponential_series(self._stages)[1], np.minimum(z, 800.0))

    def density(self, x: Floats) -> Floats:
        n = self.n
        exponent = math.log(self.exponent) + n * math.log(n) - math.lgamma(n) - self._argument(n, x)
        if self._power not in range(6):
            return np.exp(exponent + special.xlogy(self._power, x))
        result = np.exp(exponent)
        for _ in range(int(self._power)):  # quicker than a logarithm
            result *= x
        return result

    def quantile(self, u: Floats) -> Floats:
        z = -np.log1p(-u) if self.n == 1 else special.gammaincinv(self.n, u) / self.n
        return z ** (1 / self.exponent)

    def sample(self, generator: Any, shape: tuple[int, ...]) -> Floats:
        return generator.gamma(self.n, 1 / self.n, shape) ** (1 / self.exponent)

    def tail(self, mp: Any, x: Any, lower: bool) -> Any:
        n = self._stages or self._n_as(mp.mpf)
        z = self._argument(n, x)
        if self._stages == 1 and lower:
            return -mp.expm1(-z)
        if self._stages:
            head = 1
            for j in range(n - 1, 0, -1):
                head = 1 + head * z / j
            above = head * mp.exp(-z)
            if not lower or 1 - above > 1e-12:
                return 1 - above if lower else above
        return mp.gammainc(n, *((0, z) if lower else (z, mp.inf)), regularized=True)

    def series(self, x: arb_series) -> arb_series:
        n = self._n_as(arb)
        return self.exponent * n**n / n.gamma() * (-self._argument(n, x)).exp()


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


class Nakagami(Gamma):
    family, usage, members = "nakagami", "paper-nakagami:N", {}
    exponent = 2


class Rician(NamedLaw):
    """2 (n + 1) x is non-central chi-squared, with two degrees of freedom and non-centrality 2 n."""

    family, usage, at_zero = "rician", "rician:K", make("law", 1, data="gamma")
    far, order = 2**20, Fraction(1)

    def _scaled(self, x: Floats) -> Floats:
        return 2 * (self.n + 1) * np.minimum(x, 1e3)  # no float is small enough for the tail beyond

    def below(self, x: Floats) -> Floats:
        return chi_squared_tail(False, self._scaled(x), 2 * self.n)

    def above(self, x: Floats) -> Floats:
        return chi_squared_tail(True, self._scaled(x), 2 * self.n)

    def density(self, x: Floats) -> Floats:
        direct, total = math.sqrt(self.n), np.sqrt((self.n + 1) * x)
        return (self.n + 1) * np.exp(-((total - direct) ** 2)) * special.i0e(2 * direct * total)

    def quantile(self, u: Floats) -> Floats:
        return special.chndtrix(u, 2, 2 * self.n) / (2 * self.n + 2)

    def sample(self, generator: Any, shape: tuple[int, ...]) -> Floats:
        real, imaginary = generator.normal(size=(2, *shape)) * math.sqrt(0.5)
        return ((math.sqrt(self.n) + real) ** 2 + imaginary**2) / (self.n + 1)

    def tail(self, mp: Any, x: Any, lower: bool) -> Any:
        """For Poisson counts I of mean (n + 1) x and J of mean n: Pr(I > J) if `lower`, else Pr(I <= J)."""
        if x > self.far:
            raise OverflowError("a Rician tail is too far out")
        if lower and x > 2:  # the sum would be long
            return 1 - self.tail(mp, x, False)
        n, tolerance = self._n_as(mp.mpf), mp.mpf(2) ** -mp.prec
        outer, inner = ((n + 1) * x, n) if lower else (n, (n + 1) * x)
        weight, mass = mp.exp(-outer) * (outer if lower else 1), mp.exp(-inner)
        total, reached, j = 0, mass, 0
        while True:
            part = weight * reached
            total, j = total + part, j + 1
            if j > outer and part < total * tolerance:
                return total
            weight, mass = weight * outer / (j + lower), mass * inner / j
            reached += mass

    def series(self, x: arb_series) -> arb_series:
        n = self._n_as(arb)
        bessel = arb_series([arb.fac_ui(k) ** -2 for k in range(x.prec)], prec=x.prec)
        return (n + 1) * (-n - (n + 1) * x).exp() * bessel(n * (n + 1) * x)


def chi_squared_tail(upper: bool, x: Floats, shift: Floats) -> Floats:
    """With two degrees of freedom. The upper one comes from the symmetry of Marcum's Q function."""
    if not upper:
        return _chi_squared_cdf(x, shift)
    a, b = np.sqrt(shift), np.sqrt(x)
    return np.minimum(_chi_squared_cdf(shift, x) + np.exp(-((a - b) ** 2) / 2) * special.i0e(a * b), 1.0)


def _chi_squared_cdf(x: Floats, shift: Floats) -> Floats:
    """SciPy's is 0 too early in the tail, where the series of Bessel functions is short."""
    result = special.chndtr(x, 2, shift)
    if (lost := (result == 0) & (x > 0) & (np.sqrt(shift) - np.sqrt(x) < 39)).any():
        a, b = (np.sqrt(np.broadcast_to(side, lost.shape)[lost]) for side in (x, shift))
        k = np.arange(1, 30 + 4 * int(a.max()))[:, None]
        result[lost] = np.exp(-((a - b) ** 2) / 2) * ((a / b) ** k * special.ive(k, a * b)).sum(axis=0)
    return result


class LogNormal(NamedLaw):
    """The log has the deviation n, and the mean is 1."""

    family, usage = "lognormal", "lognormal:SIGMA"

    def _standardised(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(x) / self.n + self.n / 2

    def below(self, x: Floats) -> Floats:
        return special.ndtr(self._standardised(x))

    def above(self, x: Floats) -> Floats:
        return special.ndtr(-self._standardised(x))

    def density(self, x: Floats) -> Floats:
        return np.exp(-(self._standardised(x) ** 2) / 2) / (x * (self.n * math.sqrt(2 * math.pi)))

    def quantile(self, u: Floats) -> Floats:
        return np.exp(self.n * (special.ndtri(u) - self.n / 2))

    def sample(self, generator: Any, shape: tuple[int, ...]) -> Floats:
        return generator.lognormal(-(self.n**2) / 2, self.n, shape)

    def tail(self, mp: Any, x: Any, lower: bool) -> Any:
        n = self._n_as(mp.mpf)
        z = (mp.log(x) / n + n / 2) / mp.sqrt(mp.mpf(2))
        return mp.erfc(-z if lower else z) / 2


@lru_cache(maxsize=256)
def record_of(law: Term) -> NamedLaw:
    return LAWS[law.data](law)
