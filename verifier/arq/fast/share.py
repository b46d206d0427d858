"""What one round of the short channel brings towards decoding."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verifier.arq.fast.fading import Continuous, Floats, Indices


@dataclass(frozen=True)
class Share:
    """A round's share of what decoding needs, as an increasing function of its gain."""

    protocol: str
    power: Floats
    length: Floats

    @cached_property
    def _gain_per_share(self) -> Floats:
        return np.expm1(np.minimum(1 / self.length, 600.0)) / self.power

    def of(self, gain: Floats) -> Floats:
        """A row for each design, and a column for each gain."""
        if self.protocol == "rtd":
            return gain / self._gain_per_share[:, None]
        return self.length[:, None] * np.log1p(self.power[:, None] * gain)

    def gain(self, rows: Indices, share: Floats) -> Floats:
        """The gain that brings this share."""
        if self.protocol == "rtd":
            return share * self._gain_per_share[rows]
        gain = share * (1 / self.length[rows])
        if gain.min(initial=1) > 1e-3 and gain.max(initial=1) < 600:  # quicker; loses at most three digits
            np.exp(gain, out=gain)
            gain -= 1
        else:
            np.expm1(np.minimum(gain, 600.0, out=gain), out=gain)
        gain *= 1 / self.power[rows]
        return gain

    def density(self, law: Continuous, rows: Indices, share: Floats) -> Floats:
        """The pdf of the share."""
        gain = self.gain(rows, share)
        if self.protocol == "rtd":
            return law.density(gain) * self._gain_per_share[rows]
        result = law.density(gain)
        gain += 1 / self.power[rows]
        gain /= self.length[rows]
        return result * gain
