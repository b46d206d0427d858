"""What the fast path asks of a fading law."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]


class Fading(ABC):
    """The law of a gain g. `below` and `at_least` are each accurate in relative error, however small."""

    low = 0.0
    high = np.inf
    smooth = True  # the cdf has no jump or corner on (0, oo)

    @abstractmethod
    def below(self, x: Floats) -> Floats:
        """Pr(g < x), for x in [0, oo]."""

    @abstractmethod
    def at_least(self, x: Floats) -> Floats:
        """Pr(g >= x), for x in [0, oo]."""

    def sample(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Independent draws."""
        levels = 1 / (1 + np.exp(np.linspace(25, -25, 5001)))
        return np.interp(generator.random(shape), levels, self.quantile(levels))

    def quantile(self, levels: ArrayLike, upper: bool = False) -> Floats:
        """The gains that leave these probabilities below them, or with `upper` above them."""
        levels = np.asarray(levels, float)
        left, right = np.full(levels.shape, -200.0), np.full(levels.shape, 200.0)
        for _ in range(45):
            middle = (left + right) / 2
            gain = np.exp(middle)
            short = self.at_least(gain) > levels if upper else self.below(gain) < levels
            left, right = np.where(short, middle, left), np.where(short, right, middle)
        return np.exp(right)

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The gains between which all but two thousandths of the law lie."""
        return float(self.quantile([1e-3])[0]), float(self.quantile([1e-3], upper=True)[0])


class Continuous(Fading):
    """A law with a density, which starts like (x - low)**(order - 1)."""

    order = 1.0
    analytic = False  # the density is x**(order - 1) times a positive function, analytic on [0, oo)

    @abstractmethod
    def density(self, x: Floats) -> Floats:
        """The pdf, for x inside the support."""

    @cached_property
    def landmarks(self) -> Floats:
        """Gains at which quadrature must cut, so that it cannot step over the law. The last is its top."""
        start, end = self.bulk
        narrow = [*self.quantile([1e-16]), start] if start - self.low > (end - self.low) / 3 else []
        bounded = np.isfinite(self.high) and self.high < 4 * end
        top = [self.high] if bounded else [end, *self.quantile([1e-16], upper=True)]
        return np.array(narrow + top)
