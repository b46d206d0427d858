"""The short channel under a continuous law, by recursion over the rounds.

Round n brings a share X_n of what decoding needs, and a(m) = F_m(1) where F_m(t) = Pr(X_1 + ... + X_m < t).
F_m is one integral of F_(m-1), which is tabulated, so each round costs one table. `series` does this on fixed
nodes for the designs that allow it. The adaptive panels here take the rest.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from verifier.arq.fast.fading import Continuous, Floats, Indices
from verifier.arq.fast.quadrature import integrate
from verifier.arq.fast.receivers import Receiver
from verifier.arq.fast.series import OneRound, Rounds
from verifier.arq.fast.share import Share
from verifier.arq.fast.table import Table

_MOST_CORNERS, _MOST_REACHES = 7, 4
_SILENT = 1e-40  # stands in for a power of 0, which has no density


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
            value = self.share.density(law, designs, x + self.own_floor[designs])
            value *= before(designs, np.maximum(distance[which] - x, 0))
            if grading != 1:
                value *= grading * x / s
            return value if np.isfinite(value.sum()) else np.nan_to_num(value, copy=False)

        end = np.minimum(distance, self.own_top[rows])[:, None]
        weak = earlier.reaches[rows, :-1]
        weak = np.where(weak < distance[:, None] / 4, weak, 0)
        steps = distance[:, None] - np.hstack([earlier.marks[rows], earlier.corners[rows], weak])
        cuts = np.clip(np.hstack([np.zeros_like(end), self.own_marks[rows], steps, end]), 0, end)
        result = integrate(integrand, np.sort(cuts, axis=1) ** (1 / grading), tolerance)
        return result + self._alone(rows, distance) if self.upper else result

    def _alone(self, rows: Indices, distance: Floats) -> Floats:
        gain = self.share.gain(rows, distance + self.own_floor[rows])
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
        self._smooth: Indices = np.arange(0)  # the designs that the series still serves
        self._series: Rounds | None = None
        self._adaptive: list[tuple[Indices, PartialSum]] = []  # grouped by the round that the series failed

    def _share(self, m: int, designs: Indices) -> Share:
        return Share(self.protocol, np.maximum(self.powers[m][designs], _SILENT), self.lengths[m][designs])

    def _extended(self, earlier: PartialSum | None, m: int, designs: Indices, upper: bool) -> PartialSum:
        return PartialSum(self.fading, self._share(m, designs), earlier, upper, self._tolerance)

    def _failure(self) -> Floats:
        m = len(self.powers) - 1
        if not m:
            law, self._smooth = self.fading, np.arange(self.powers[0].size)
            if law.analytic:
                self._series = OneRound(law, law.order, self._tolerance, self._share(0, self._smooth))
            return law.below(np.expm1(1 / self.lengths[0]) / self.powers[0])
        failure = np.full(self.powers[0].size, np.nan)
        if self._series is not None and self._smooth.size:
            if m > 1:
                self._series = self._series.extended(self._share(m - 1, self._smooth))
            failure[self._smooth] = self._series.failure_after(self._share(m, self._smooth))
        self._hand_over(np.isnan(failure[self._smooth]), m)
        self._adaptive = [
            (rows, self._extended(before, m, rows, upper=False)) for rows, before in self._adaptive
        ]
        for designs, partial in self._adaptive:
            failure[designs] = partial.at_target()
        return failure

    def _hand_over(self, rough: NDArray[np.bool_], rounds: int) -> None:
        """Takes designs from the series, and gives their first rounds to the adaptive panels."""
        if not rough.any():
            return
        designs, self._smooth = self._smooth[rough], self._smooth[~rough]
        partial = self._extended(None, 0, designs, upper=False)
        for m in range(1, rounds):
            partial = self._extended(partial, m, designs, upper=False)
        self._adaptive.append((designs, partial))
        self._series = self._series and self._series.only(~rough)

    def _successes(self, designs: Indices) -> Floats:
        tails, partial = [], None
        for m, power in enumerate(self.powers):
            partial = self._extended(partial, m, designs, upper=True)
            tails.append(np.where(power[designs] > 0, partial.at_target(), 0.0))
        return np.array(tails)
