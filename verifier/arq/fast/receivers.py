"""A receiver takes the rounds one at a time, so that a round's power may depend on the earlier ones."""

from abc import ABC, abstractmethod

import numpy as np

from verifier.arq.fast.fading import Fading, Floats, Indices

NEARLY_CERTAIN = 0.99  # above this, 1 - a(m) has lost digits and is computed afresh


class Receiver(ABC):
    """The decoding probabilities of a batch of designs. Lengths are in channel uses per nat."""

    def __init__(self, protocol: str, fading: Fading) -> None:
        self.protocol, self.fading = protocol, fading
        self.powers: list[Floats] = []
        self.lengths: list[Floats] = []
        self.failures: list[Floats] = []

    def receive(self, power: Floats, length: Floats) -> Floats:
        """Adds round m and returns a(m), the probability that the rounds so far do not suffice."""
        self.powers.append(power)
        self.lengths.append(length)
        before = self.failures[-1] if self.failures else 1.0
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            failure = np.minimum(self._failure(), before)
        self.failures.append(failure if power.all() else np.where(power > 0, failure, before))
        return self.failures[-1]

    def successes(self) -> Floats:
        """1 - a(m), a row for each round, right in relative error even where a(m) is all but 1."""
        result = 1 - np.array(self.failures)
        (unlikely,) = np.nonzero(self.failures[-1] > NEARLY_CERTAIN)
        if unlikely.size:
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                result[:, unlikely] = np.maximum.accumulate(self._successes(unlikely))
        return result

    @abstractmethod
    def _failure(self) -> Floats:
        """a(m) for the latest round."""

    @abstractmethod
    def _successes(self, designs: Indices) -> Floats:
        """1 - a(m) for every round of these designs, without subtraction."""


class ShortBasic(Receiver):
    """Each round fails on its own."""

    def _failure(self) -> Floats:
        before = self.failures[-1] if self.failures else 1.0
        return before * self.fading.below(np.expm1(1 / self.lengths[-1]) / self.powers[-1])

    def _successes(self, designs: Indices) -> Floats:
        needed = np.expm1(1 / np.array(self.lengths)[:, designs]) / np.array(self.powers)[:, designs]
        reached = np.vstack([np.ones(designs.size), np.array(self.failures)[:, designs][:-1]])
        return np.cumsum(reached * self.fading.at_least(needed), axis=0)
