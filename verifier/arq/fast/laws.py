"""The named and discrete fading laws in floats."""

from functools import lru_cache

import numpy as np

from verifier.arq.fast.density import Density
from verifier.arq.fast.fading import Continuous, Fading, Floats
from verifier.catalogue.laws import NamedLaw, record_of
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
    if law.op == "law":
        return Named(record_of(law))
    if law.op != "discrete":
        raise InputError("numbers need one fading law, such as rayleigh or paper-nakagami:2")
    numbers = [float(number.data) for number in law.args]
    return Discrete(numbers[0::2], numbers[1::2])


class Named(Continuous):
    def __init__(self, record: NamedLaw) -> None:
        self._record, self.high, self.order = record, float(record.high), float(record.order or 1)
        self.smooth = not record.bounded
        self.analytic = self.smooth and record.order > 0

    def below(self, x: Floats) -> Floats:
        return self._record.below(x)

    def at_least(self, x: Floats) -> Floats:
        return self._record.above(x)

    def density(self, x: Floats) -> Floats:
        return self._record.density(x)

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return self._record.sample(generator, shape)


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
