"""The long channel: one gain for all rounds, so m rounds suffice exactly when it reaches a threshold."""

import numpy as np

from verifier.arq.fast.fading import Fading, Floats, Indices
from verifier.arq.fast.receivers import Receiver

_NEWTON_STEPS, _POLYNOMIAL_STEPS = 60, 6
_LARGEST_SNR = 1e304
_SETTLED = 3e-8  # a relative step of Newton's method. The next would be its square


class Long(Receiver):
    def __init__(self, protocol: str, fading: Fading) -> None:
        super().__init__(protocol, fading)
        self.thresholds: list[Floats] = []
        self._product: Product | None = None

    def _failure(self) -> Floats:
        self.thresholds.append(self._threshold(self.powers[-1], self.lengths[-1]))
        return self.fading.below(self.thresholds[-1])

    def _threshold(self, power: Floats, length: Floats) -> Floats:
        if not self.thresholds:
            self._needed, self._power = np.expm1(1 / length), power
            self._product = Product(power, 1 / length, self._needed) if self.protocol == "inr" else None
        elif self.protocol == "inr":
            return self._inr_threshold(power, length)
        else:
            self._power = np.maximum(self._power, power) if self.protocol == "basic" else self._power + power
        return self._needed / self._power

    def _inr_threshold(self, power: Floats, length: Floats) -> Floats:
        if self._product is None or (length != self.lengths[0]).any():
            self._product = None
            return inr_threshold(np.array(self.powers), np.array(self.lengths), self.thresholds[-1])
        self._product.multiply(power)
        gain, hard = self._product.root()
        if hard.size:
            powers, lengths = (np.array([row[hard] for row in rows]) for rows in (self.powers, self.lengths))
            gain[hard] = inr_threshold(powers, lengths, self.thresholds[-1][hard])
        return gain

    def _successes(self, designs: Indices) -> Floats:
        return self.fading.at_least(np.array([threshold[designs] for threshold in self.thresholds]))


class Product:
    """With equal lengths, INR decodes when the product of 1 + g * power, less 1, reaches exp(R) - 1.

    That is a polynomial in g with no negative coefficient: nothing cancels, and no step needs a logarithm.
    """

    def __init__(self, power: Floats, rate: Floats, needed: Floats) -> None:
        self._rate, self._needed = rate, needed
        self._coefficients = [power.copy()]  # of g, g**2, ...
        self._squares = power * power

    def multiply(self, power: Floats) -> None:
        coefficients = self._coefficients
        coefficients.append(coefficients[-1] * power)
        for k in range(len(coefficients) - 2, 0, -1):
            coefficients[k] += coefficients[k - 1] * power
        coefficients[0] += power
        self._squares += power * power

    def root(self) -> tuple[Floats, Indices]:
        """The gains, and the designs for which they cannot be trusted."""
        total, degree = self._coefficients[0], len(self._coefficients)
        if degree == 2:
            gain = (
                2 * self._needed / (total + np.sqrt(total * total + 4 * self._coefficients[1] * self._needed))
            )
            settled = gain > 0
        else:
            # Equal rounds with the same sum of powers and of their squares give a close upper bound.
            typical = self._squares / total
            gain = np.expm1(self._rate * typical / total) / typical
            for done in range(1, _POLYNOMIAL_STEPS + 1):
                step = self._newton_step(gain)
                gain -= step
                if done > 2 and (settled := np.abs(step) < _SETTLED * gain).all():
                    break
        # A huge gain could magnify a coefficient that has underflowed.
        return gain, np.flatnonzero(~(settled & (gain < 1e200 ** (1 / degree))))

    def _newton_step(self, gain: Floats) -> Floats:
        *lower, highest = self._coefficients
        value, slope = highest * gain, highest.copy()
        for coefficient in reversed(lower):
            value += coefficient
            slope *= gain
            slope += value
            value *= gain
        value -= self._needed
        value /= slope
        return value


def inr_threshold(powers: Floats, lengths: Floats, previous: Floats) -> Floats:
    """Delta_m: the gain g at which sum(length * log(1 + g * power)) is 1. Rounds are rows.

    The sum is convex and increasing in log g, so Newton's method in log g lands above the root from
    anywhere, and then falls to it without overshooting. Delta_(m-1), and the gain at which the last round
    suffices alone, are upper bounds that guard the first step.
    """
    ceiling = np.minimum(previous, np.expm1(1 / lengths[-1]) / powers[-1])
    ceiling = np.minimum(ceiling, _LARGEST_SNR / np.maximum(powers.max(axis=0), 1.0))
    total = lengths.sum(axis=0)
    # By Jensen's inequality this is a lower bound, and the root itself when the powers are equal.
    gain = np.minimum(np.expm1(1 / total) * total / np.einsum("ij,ij->j", lengths, powers), ceiling)
    for _ in range(_NEWTON_STEPS):
        snr = powers * gain
        information = np.einsum("ij,ij->j", lengths, np.log1p(snr))
        slope = np.einsum("ij,ij->j", lengths, snr / (1 + snr))
        before, gain = gain, np.fmin(gain * np.exp((1 - information) / slope), ceiling)
        if not (np.abs(gain - before) > _SETTLED * gain).any():
            break
    return np.where(powers.any(axis=0), gain, np.inf)
