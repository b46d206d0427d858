"""The INR powers that imitate an RTD design, as the proof of Theorem 2 builds them."""

from functools import partial

import numpy as np

from verifier.arq.fast.batches import TOLERANCE, evaluate
from verifier.arq.fast.fading import Fading, Floats, Indices

_REACH = 16.0  # the search ends at sinh(_REACH) / 100, about 40,000, times RTD's total power so far


def matching_powers(
    channel: str, fading: Fading, powers: Floats, rate: Floats, tolerance: float = TOLERANCE
) -> Floats:
    """Round by round, the least power at which INR's a(m) is no higher than RTD's. Designs are rows.

    Under a continuous law the two are then equal, and so is every metric but the average power.
    """
    from scipy.optimize.elementwise import find_root

    targets = evaluate("rtd", channel, fading, powers, rate=rate, tolerance=tolerance).undecoded
    matched, scales, rows = powers.copy(), powers.cumsum(axis=1) / 100, np.arange(len(powers))

    def surplus(m: int, x: Floats, rows: Indices) -> Floats:
        trial = np.column_stack([matched[rows, :m], scales[rows, m] * np.sinh(x)])
        reached = evaluate("inr", channel, fading, trial, rate=rate[rows], tolerance=tolerance).undecoded
        return np.log((reached[:, m] + 1e-300) / (targets[rows, m] + 1e-300)) - 1e-13

    for m in range(1, powers.shape[1]):
        close = {"xatol": tolerance / 10, "xrtol": 0, "fatol": 0, "frtol": 0}
        root = find_root(partial(surplus, m), (0.0, _REACH), args=(rows,), tolerances=close)
        x = np.where(root.f_bracket[0] <= 0, root.bracket[0], root.bracket[1])
        matched[:, m] = scales[:, m] * np.sinh(np.where(root.f_x == 0, root.x, x))
    return matched
