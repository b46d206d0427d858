"""The short channel under a continuous law, by recursion over the rounds.

Round n brings a share X_n of what decoding needs, and a(m) = F_m(1) where F_m(t) = Pr(X_1 + ... + X_m < t).
F_m is one integral of F_(m-1), which is tabulated, so each round costs one table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verifier.arq.fast.fading import Continuous, Floats, Indices
from verifier.arq.fast.quadrature import integrate
from verifier.arq.fast.receivers import Receiver
from verifier.arq.fast.table import Table

_MOST_CORNERS, _MOST_REACHES = 7, 4
_SILENT = 1e-40  # stands in for a power of 0, which has no density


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

    def gain(self, rows: Indices, share: Floats) -> tuple[Floats, Floats]:
        """The gain that brings this share, and its derivative."""
        if self.protocol == "rtd":
            slope = self._gain_per_share[rows]
            return share * slope, slope
        rate, power = 1 / self.length[rows], self.power[rows]
        snr = np.expm1(np.minimum(share * rate, 600.0))
        return snr / power, (snr + 1) * (rate / power)


class PartialSum:
    """A tail of X_1 + ... + X_m, lower or upper, at distances above the least value of that sum."""

    def __init__(
        self, law: Continuous, share: Share, earlier: "PartialSum | None", upper: bool, tolerance: float
    ) -> None:
        self.law, self.share, self.earlier, self.upper, self.tolerance = law, share, earlier, upper, tolerance
        self.own_floor = share.of(np.array([law.low]))[:, 0]
        self.own_marks = share.of(law.landmarks) - self.own_floor[:, None]
        self.own_top = share.of(np.array([law.high]))[:, 0] - self.own_floor
        self.floor: Floats = self.own_floor + (earlier.floor if earlier else 0)
        self.marks: Floats = self.own_marks + (earlier.marks if earlier else 0)
        # A weak round bends the tail within its own reach of 0, which may lie between quadrature's nodes.
        reaches = np.hstack([self.own_marks[:, -1:], *([earlier.reaches] if earlier else [])])
        self.reaches: Floats = np.sort(reaches, axis=1)[:, -_MOST_REACHES:]
        # Under a bounded law the tail has a corner wherever some of the rounds bring all that they can.
        self.corners: Floats = self.own_top[:, None] if np.isfinite(law.high) else self.marks[:, :0]
        if earlier and self.corners.size:
            corners = np.hstack([self.corners, earlier.corners, earlier.corners + self.corners])
            self.corners = np.sort(corners, axis=1)[:, -_MOST_CORNERS:]

    def at_target(self) -> Floats:
        room = 1 - self.floor
        tail = self.tail(np.arange(room.size), np.maximum(room, 0), self.tolerance)
        return np.where(room > 0, tail, float(self.upper))

    def tail(self, rows: Indices, distance: Floats, tolerance: Floats | float) -> Floats:
        if self.earlier is None:
            return self._alone(rows, distance)
        earlier, law = self.earlier, self.law
        before = earlier.tabulated
        # Substituting x = s**grading flattens a density that starts with a fractional power.
        grading = 1 if law.order == round(law.order) or law.order > 4 else np.ceil(2 * law.order) / law.order

        def integrand(which: Indices, s: Floats) -> Floats:
            designs, x = rows[which], s if grading == 1 else s**grading
            gain, slope = self.share.gain(designs, x + self.own_floor[designs])
            value = law.density(gain) * slope * before(designs, np.maximum(distance[which] - x, 0))
            return np.nan_to_num(value if grading == 1 else value * (grading * x / s), copy=False)

        end = np.minimum(distance, self.own_top[rows])[:, None]
        weak = earlier.reaches[rows, :-1]
        weak = np.where(weak < distance[:, None] / 4, weak, 0)
        steps = distance[:, None] - np.hstack([earlier.marks[rows], earlier.corners[rows], weak])
        cuts = np.clip(np.hstack([np.zeros_like(end), self.own_marks[rows], steps, end]), 0, end)
        result = integrate(integrand, np.sort(cuts, axis=1) ** (1 / grading), tolerance)
        return result + self._alone(rows, distance) if self.upper else result

    def _alone(self, rows: Indices, distance: Floats) -> Floats:
        gain, _ = self.share.gain(rows, distance + self.own_floor[rows])
        return self.law.at_least(gain) if self.upper else self.law.below(gain)

    @cached_property
    def tabulated(self) -> Callable[[Indices, Floats], Floats]:
        return self._alone if self.earlier is None else Table(self.tail, self.corners, self.tolerance)


class ShortCombining(Receiver):
    """RTD or INR, with independent gains."""

    fading: Continuous

    def __init__(self, protocol: str, fading: Continuous, tolerance: float) -> None:
        super().__init__(protocol, fading)
        self._tolerance = tolerance
        self._sum: PartialSum | None = None

    def _extended(self, earlier: PartialSum | None, power: Floats, length: Floats, upper: bool) -> PartialSum:
        share = Share(self.protocol, np.maximum(power, _SILENT), length)
        return PartialSum(self.fading, share, earlier, upper, self._tolerance)

    def _failure(self) -> Floats:
        self._sum = self._extended(self._sum, self.powers[-1], self.lengths[-1], upper=False)
        return self._sum.at_target()

    def _successes(self, designs: Indices) -> Floats:
        tails, partial = [], None
        for power, length in zip(self.powers, self.lengths, strict=True):
            partial = self._extended(partial, power[designs], length[designs], upper=True)
            tails.append(np.where(power[designs] > 0, partial.at_target(), 0.0))
        return np.array(tails)
