"""The INR powers that imitate an RTD design, as the proof of Theorem 2 builds them."""

import numpy as np

from verifier.arq.fast.designs import evaluate
from verifier.arq.fast.fading import Fading, Floats

_HALVINGS = 36


def matching_powers(
    channel: str, fading: Fading, powers: Floats, rate: Floats, tolerance: float = 1e-9
) -> Floats:
    """Round by round, the least power at which INR's a(m) is no higher than RTD's. Designs are rows.

    Under a continuous law the two are then equal, and so is every metric but the average power.
    """
    targets = evaluate("rtd", channel, fading, powers, rate=rate, tolerance=tolerance).undecoded
    matched = powers.copy()
    for m in range(1, powers.shape[1]):
        low, high = np.zeros(len(powers)), np.full(len(powers), 12.0)
        scale = powers[:, : m + 1].sum(axis=1) * 1e-2
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            matched[:, m] = scale * np.sinh(middle)
            reached = evaluate("inr", channel, fading, matched[:, : m + 1], rate=rate, tolerance=tolerance)
            enough = reached.undecoded[:, m] <= targets[:, m]
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        matched[:, m] = np.where(powers[:, m] > 0, scale * np.sinh(high), 0.0)
    return matched
