"""The remarks on the optimal powers: Figs. 6 to 8."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from verifier.arq.fast import Floats
from verifier.arq.figures.sweeps import BUDGETS, PB, POWER_PBS, Sweeps
from verifier.arq.model import CHANNELS
from verifier.arq.remarks.findings import STRAIGHT, Finding, Findings, Series, bend, finding, remark


def _spread(powers: Floats) -> Floats:
    return np.ptp(powers, axis=1)


def _rtd_powers(s: Sweeps) -> Iterator[tuple[str, dict[float, Floats]]]:
    """The powers of Figs. 6 and 8, for each pb."""
    for channel in CHANNELS:
        yield f"RTD, M = 1, {channel}", {pb: s.rtd_powers(pb, channel=channel) for pb in POWER_PBS}
    yield "RTD, M = 2, long", {pb: s.rtd_powers(pb, retransmissions=2) for pb in POWER_PBS}


@remark("long-spreads-powers", 6, 7)
def long_channel_spreads_powers(s: Sweeps) -> Findings:
    """The optimal powers lie further apart in the long channel than in the short one."""
    channels = ("short", "long")
    spreads = {pb: [_spread(s.rtd_powers(pb, channel=channel)) for channel in channels] for pb in POWER_PBS}
    rtd = [Series(f"pb = {pb}, average power {{}}", BUDGETS, *pair) for pb, pair in spreads.items()]
    inr = Series("pb = {}", PB, *(_spread(s.inr_powers(channel)) for channel in channels))
    yield finding("For RTD, the short channel's two powers are closer together.", rtd)
    yield finding("For INR, the short channel's two powers are closer together.", [inr])


@remark("errors-move-power", 6, 7, 8)
def errors_move_power_forward(s: Sweeps) -> Findings:
    """More feedback errors move power from the last round toward the first."""
    spreads, lasts = [], []
    for channel in CHANNELS:
        powers, where = s.inr_powers(channel), f"INR, {channel}, pb = {{}}"
        spreads.append(Series(where, PB[1:], _spread(powers)[:-1], _spread(powers)[1:]))
        lasts.append(Series.falling(where, PB, powers[:, -1]))
    for (name, by_pb), (fewer, more) in product(_rtd_powers(s), pairwise(POWER_PBS)):
        where = f"{name}, pb from {fewer} to {more}, average power {{}}"
        spreads.append(Series(where, BUDGETS, _spread(by_pb[fewer]), _spread(by_pb[more])))
        lasts.append(Series(where, BUDGETS, by_pb[more][:, -1], by_pb[fewer][:, -1]))
    yield finding("The spread of the powers grows from each pb to the next.", spreads)
    yield finding("The last round's power falls from each pb to the next.", lasts)


@remark("powers-linear", 6, 8)
def powers_grow_linearly(s: Sweeps) -> Findings:
    """Each optimal power grows about linearly with the budget, and the rounds have no fixed order."""
    curves = {f"{name}, pb = {pb}": by_pb[pb] for name, by_pb in _rtd_powers(s) for pb in by_pb}
    bends = [
        Series(f"{name}, round {{}}", m + 1, bend(BUDGETS, power), STRAIGHT)
        for name, powers in curves.items()
        for m, power in enumerate(powers.T)
    ]
    yield finding("Each power bends little beside its rise.", bends, unit="%")
    steps = np.concatenate([np.diff(powers).ravel() for powers in curves.values()])
    rises, falls = int((steps > 1e-6).sum()), int((steps < -1e-6).sum())
    yield Finding(
        "The powers neither always rise nor always fall from a round to the next.",
        held=int(rises > 0 and falls > 0),
        points=1,
        numbers=f"They rise in {rises} steps and fall in {falls}.",
    )
