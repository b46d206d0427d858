"""The long channel: one gain for all rounds, so m rounds suffice exactly when it reaches a threshold."""

import numpy as np

from verifier.arq.fast.fading import Fading, Floats, Indices
from verifier.arq.fast.receivers import Receiver

_NEWTON_STEPS = 60
_LARGEST_SNR, _HIGHEST_RATE = 1e304, 600.0


class Long(Receiver):
    def __init__(self, protocol: str, fading: Fading) -> None:
        super().__init__(protocol, fading)
        self.thresholds: list[Floats] = []

    def _failure(self) -> Floats:
        if self.protocol == "inr" and self.thresholds:
            threshold = inr_threshold(np.array(self.powers), np.array(self.lengths), self.thresholds[-1])
        else:
            power = np.max(self.powers, axis=0) if self.protocol == "basic" else np.sum(self.powers, axis=0)
            threshold = np.expm1(1 / self.lengths[0]) / power
        self.thresholds.append(threshold)
        return self.fading.below(threshold)

    def _successes(self, designs: Indices) -> Floats:
        return self.fading.at_least(np.array(self.thresholds)[:, designs])


def inr_threshold(powers: Floats, lengths: Floats, previous: Floats) -> Floats:
    """Delta_m: the gain g at which sum(length * log(1 + g * power)) is 1. Rounds are rows.

    The sum is convex and increasing in log g, so Newton's method in log g lands above the root from
    anywhere, and then falls to it without overshooting. Delta_(m-1), and the gain at which the last round
    suffices alone, are upper bounds that guard the first step.
    """
    equal = bool((lengths == lengths[0]).all()) and lengths[0].min(initial=1) > 1 / _HIGHEST_RATE
    if equal and len(powers) == 2:  # a quadratic equation
        needed, total = np.expm1(1 / lengths[0]), powers[0] + powers[1]
        balance = (powers[0] / total) * (powers[1] / total)
        return np.where(total > 0, 2 * needed / (total * (1 + np.sqrt(1 + 4 * balance * needed))), np.inf)
    ceiling = np.minimum(previous, np.expm1(1 / lengths[-1]) / powers[-1])
    ceiling = np.minimum(ceiling, _LARGEST_SNR / np.maximum(powers.max(axis=0), 1.0))
    total = lengths.sum(axis=0)
    # By Jensen's inequality this is a lower bound, and the root itself when the powers are equal.
    gain = np.minimum(np.expm1(1 / total) * total / np.einsum("ij,ij->j", lengths, powers), ceiling)
    for _ in range(_NEWTON_STEPS):
        snr = powers * gain
        information = (
            _log_product(snr) * lengths[0] if equal else np.einsum("ij,ij->j", lengths, np.log1p(snr))
        )
        slope = np.einsum("ij,ij->j", lengths, snr / (1 + snr))
        before, gain = gain, np.fmin(gain * np.exp((1 - information) / slope), ceiling)
        if not (np.abs(gain - before) > 3e-8 * gain).any():  # the next step would be the square of this
            break
    return np.where(powers.any(axis=0), gain, np.inf)


def _log_product(snr: Floats) -> Floats:
    """The sum of log(1 + snr) over the rounds, with one logarithm where the product fits a float."""
    excess = snr[0].copy()
    for row in snr[1:]:
        excess += row * (1 + excess)
    return np.log1p(excess) if np.isfinite(excess).all() else np.log1p(snr).sum(axis=0)
