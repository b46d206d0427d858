"""The short channel under a discrete law: exact sums over the outcomes that are still undecoded."""

import numpy as np

from verifier.arq.fast.fading import Floats, Indices
from verifier.arq.fast.laws import Discrete
from verifier.arq.fast.receivers import Receiver
from verifier.arq.fast.share import Share
from verifier.errors import InputError

_MERGE_ABOVE = 64  # outcomes for each design
_MOST_OUTCOMES = 20_000_000


class ShortDiscrete(Receiver):
    """RTD or INR. An outcome is a design, the share of what decoding needs so far, and a probability."""

    fading: Discrete

    def __init__(self, protocol: str, fading: Discrete) -> None:
        super().__init__(protocol, fading)
        self._outcomes: tuple[Indices, Floats, Floats] | None = None
        self._newly: list[Floats] = []

    def _failure(self) -> Floats:
        law, count = self.fading, self.powers[-1].size
        rows, shares, weights = self._outcomes or (np.arange(count), np.zeros(count), np.ones(count))
        if rows.size > _MERGE_ABOVE * count:
            rows, shares, weights = _merged(rows, shares, weights)
        if rows.size * law.values.size > _MOST_OUTCOMES:
            raise InputError("this discrete law has too many outcomes: use fewer atoms or retransmissions")
        added = Share(self.protocol, self.powers[-1], self.lengths[-1]).of(law.values)
        shares, weights = (shares[:, None] + added[rows]).ravel(), np.outer(weights, law.weights).ravel()
        rows, undecoded = np.repeat(rows, law.values.size), shares < law.TIE
        self._newly.append(np.bincount(rows, np.where(undecoded, 0.0, weights), count).astype(float))
        self._outcomes = rows[undecoded], shares[undecoded], weights[undecoded]
        return np.bincount(rows, np.where(undecoded, weights, 0.0), count).astype(float)

    def _successes(self, designs: Indices) -> Floats:
        return np.cumsum(self._newly, axis=0)[:, designs]


def _merged(rows: Indices, shares: Floats, weights: Floats) -> tuple[Indices, Floats, Floats]:
    """Joins outcomes that differ by rounding alone, as the orders of the same gains do at equal powers."""
    order = np.lexsort((shares, rows))
    rows, shares = rows[order], shares[order]
    starts = np.flatnonzero((np.diff(rows, prepend=-1) > 0) | (np.diff(shares, prepend=0) > 1e-15))
    return rows[starts], shares[starts], np.add.reduceat(weights[order], starts)
