"""The short channel on fixed nodes, for designs in which no round is very weak.

If the gain's density starts like g**(k - 1), the share that m rounds bring has the density
t**(k m - 1) exp(s(t)) on [0, 1], with s analytic. So s is a short Chebyshev series, and adding a round is
Gauss-Jacobi quadrature. All designs share the nodes, which makes interpolation one matrix product.
Each step tries more and more nodes until its error estimate passes. Where none does, the result is NaN.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy import special

from verifier.arq.fast.fading import Continuous, Floats, Indices
from verifier.arq.fast.share import Share

_TERMS = (8, 14, 22, 32, 46, 64)
_POINTS = (24, 40, 64, 128)
_NEGLIGIBLE = 1e-290
_BLOCK = 12_000  # values at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class Rounds(ABC):
    """The density of the share that some rounds bring, which starts like t**(order - 1)."""

    law: Continuous
    order: float
    tolerance: float

    @abstractmethod
    def coefficients(self) -> Floats:
        """The series s, a row for each design."""

    @abstractmethod
    def only(self, kept: NDArray[np.bool_]) -> "Rounds":
        """The same for fewer designs."""

    @abstractmethod
    def _at_nodes(self, rows: Indices, rule: "_Rule") -> tuple[Floats, Floats | float]:
        """exp(s - scale), a column for each design, and that scale."""

    def extended(self, share: Share) -> "Series":
        """These rounds and one more."""
        law, tolerance = self.law, self.tolerance
        earlier, own = self.coefficients(), OneRound(law, law.order, tolerance, share).coefficients()
        result, needed = _unknown(len(own)), np.maximum(_length(own, tolerance), _length(earlier, tolerance))
        for terms in _TERMS:
            for rows in _blocks((needed <= terms) & np.isnan(result[:, 0]), max(_BLOCK // terms**2, 32)):
                values = _convolved(
                    earlier[rows, :terms], own[rows, :terms], self.order, law.order, tolerance
                )
                _keep(result, rows, values, tolerance)
        return Series(law, self.order + law.order, tolerance, result)

    def failure_after(self, share: Share) -> Floats:
        """The probability that these rounds and one more do not suffice."""
        result = np.full(share.power.size, np.nan)
        for count in _POINTS:
            for rows in _blocks(np.isnan(result), _BLOCK // count):
                result[rows] = self._failure(share, rows, _jacobi_rule(count, self.order, self.law.order + 1))
        return result

    def _failure(self, share: Share, rows: Indices, rule: "_Rule") -> Floats:
        (values, scale), rest = self._at_nodes(rows, rule), 1 - rule.nodes
        values *= self.law.below(share.gain(rows, rest[:, None]))
        sums = (rule.weights / rest**self.law.order) @ values
        # A step in the cdf may hide in the density's tail, so the error is not taken to be squared.
        good = np.abs(sums[1:]).max(axis=0) < 0.1 * self.tolerance**0.75 * sums[0] - _NEGLIGIBLE
        return np.where(good, np.exp(np.log(sums[0]) + scale + rule.log_mass), np.nan)


@dataclass(frozen=True)
class OneRound(Rounds):
    share: Share

    def coefficients(self) -> Floats:
        result = _unknown(self.share.power.size)
        for terms in _TERMS[1::2]:
            for rows in _blocks(np.isnan(result[:, 0]), _BLOCK // terms):
                _keep(result, rows, np.log(self._at(rows, _chebyshev(terms)[0])).T, self.tolerance)
        return result

    def only(self, kept: NDArray[np.bool_]) -> Rounds:
        return replace(
            self, share=Share(self.share.protocol, self.share.power[kept], self.share.length[kept])
        )

    def _at_nodes(self, rows: Indices, rule: "_Rule") -> tuple[Floats, float]:
        return self._at(rows, rule.nodes), 0.0

    def _at(self, rows: Indices, t: Floats) -> Floats:
        values = self.share.density(self.law, rows, t[:, None])
        values *= t[:, None] ** (1 - self.order)
        return values


@dataclass(frozen=True)
class Series(Rounds):
    series: Floats

    def coefficients(self) -> Floats:
        return self.series

    def only(self, kept: NDArray[np.bool_]) -> Rounds:
        return replace(self, series=self.series[kept])

    def _at_nodes(self, rows: Indices, rule: "_Rule") -> tuple[Floats, Floats]:
        logs = rule.polynomials @ self.series[rows].T
        scale = logs.max(axis=0)
        logs -= scale
        return np.exp(logs, out=logs), scale


def _blocks(chosen: NDArray[np.bool_], size: int) -> list[Indices]:
    rows = np.flatnonzero(chosen)
    return [rows[start : start + size] for start in range(0, rows.size, size)]


def _convolved(first: Floats, second: Floats, a: float, b: float, tolerance: float) -> Floats:
    """The sum's s at the Chebyshev points, from the series of two shares of orders a and b."""
    count, terms = first.shape
    rule, factors = _jacobi_rule(terms, a, b), np.hstack([first[:, 1:], second[:, 1:]])
    values = factors @ _interpolation(terms, a, b)
    sums = (rule.weights @ np.exp(values, out=values).reshape(-1, terms).T).reshape(-1, count, terms)
    # The rule is exact to twice the degree of the coefficients that test it, so its error is their square.
    resolved = np.abs(sums[1:]).max(axis=0) < 0.2 * tolerance**0.5 * sums[0]
    return np.where(resolved, np.log(sums[0]), np.nan) + (first[:, :1] + second[:, :1] + rule.log_mass)


def _unknown(count: int) -> Floats:
    result = np.zeros((count, _TERMS[-1]))
    result[:, 0] = np.nan
    return result


def _keep(result: Floats, rows: Indices, values: Floats, tolerance: float) -> None:
    """Stores the series through these values, where it has converged."""
    terms = values.shape[1]
    coefficients = values @ _chebyshev(terms)[1]
    good = np.maximum(np.abs(coefficients[:, -1]), np.abs(coefficients[:, -2])) < tolerance
    result[rows[good], :terms] = coefficients[good]


def _length(coefficients: Floats, tolerance: float) -> Floats:
    """How many terms matter: infinitely many, where the series is unknown."""
    negligible = (np.abs(coefficients[:, ::-1]) > tolerance / 10).argmax(axis=1)
    return np.where(np.isnan(coefficients[:, 0]), np.inf, coefficients.shape[1] - negligible)


@dataclass(frozen=True)
class _Rule:
    """Row 0 of `weights` gives a mean. The others give the highest orthonormal coefficients."""

    nodes: Floats
    weights: Floats
    log_mass: float

    @cached_property
    def polynomials(self) -> Floats:
        return _polynomials(self.nodes, _TERMS[-1])


@lru_cache(maxsize=1024)
def _jacobi_rule(count: int, a: float, b: float) -> _Rule:
    """For the weight u**(a - 1) (1 - u)**(b - 1) on [0, 1]."""
    x, weights = special.roots_jacobi(count, b - 1, a - 1)
    weights /= weights.sum()
    highest = special.eval_jacobi([[count - 1], [count - 2]], b - 1, a - 1, x)
    highest /= np.sqrt(highest**2 @ weights)[:, None]
    return _Rule((x + 1) / 2, np.vstack([weights, weights * highest]), special.betaln(a, b))


def _polynomials(t: Floats, terms: int) -> Floats:
    """The Chebyshev polynomials on [0, 1], a column for each."""
    return np.asarray(chebyshev.chebvander(2 * t - 1, terms - 1), float)


@lru_cache
def _chebyshev(terms: int) -> tuple[Floats, Floats]:
    """Points in [0, 1], and the matrix that takes a row of values there to coefficients."""
    points = (chebyshev.chebpts1(terms) + 1) / 2
    return points, np.linalg.inv(_polynomials(points, terms)).T.astype(float)


@lru_cache(maxsize=128)
def _interpolation(terms: int, a: float, b: float) -> Floats:
    """Takes two series, less their constants, to first(t u) + second(t - t u) at each point t and node u."""
    t, u = _chebyshev(terms)[0], _jacobi_rule(terms, a, b).nodes
    places = np.outer(t, u).ravel(), np.outer(t, 1 - u).ravel()
    return np.vstack([_polynomials(place, terms).T[1:] for place in places])
