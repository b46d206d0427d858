"""The remarks on throughput: Figs. 1 to 5, 12 and 13, and the two that close the section."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from verifier.arq.fast import Floats
from verifier.arq.figures import sweeps as at
from verifier.arq.figures.sweeps import ALLOCATIONS, DL, PB, THROUGHPUTS, Sweeps
from verifier.arq.model import CHANNELS
from verifier.arq.remarks.findings import (
    NOTABLE,
    PRACTICAL_PB,
    STRAIGHT,
    Remark,
    Series,
    bend,
    finding,
    loss,
    ratio,
)

_PRACTICAL = PB <= PRACTICAL_PB + 1e-12


def _figure_1_cases() -> Iterator[tuple[str, str, int, bool]]:
    for objective, snr, uniform in product(THROUGHPUTS, at.OPEN_SNRS, ALLOCATIONS):
        yield (
            f"{THROUGHPUTS[objective]}, {snr} dB, {ALLOCATIONS[uniform]}, pb = {{}}",
            objective,
            snr,
            uniform,
        )


def _by_channel(s: Sweeps, objective: str, protocol: str, snr: float, uniform: bool) -> list[Floats]:
    return [s.best(objective, protocol, snr, PB, channel=channel, uniform=uniform) for channel in CHANNELS]


def long_channel_is_more_robust(s: Sweeps) -> Remark:
    series = [
        Series(where, PB[1:], *map(loss, _by_channel(s, objective, "rtd", snr, uniform)))
        for where, objective, snr, uniform in _figure_1_cases()
    ]
    part = finding("The long channel loses a smaller share of its noise-free throughput.", series, unit="%")
    statement = "Feedback errors hurt RTD a little less in the long channel than in the short one."
    return Remark("long-more-robust", (1,), statement, (part,))


def rtd_is_insensitive(s: Sweeps) -> Remark:
    losses, gains = [], []
    for (where, objective, snr, uniform), channel in product(_figure_1_cases(), CHANNELS):
        values = s.best(objective, "rtd", snr, PB, channel=channel, uniform=uniform)[_PRACTICAL]
        losses.append(Series(f"{channel}, {where}", PB[_PRACTICAL][1:], loss(values), NOTABLE))
        if not uniform:
            level = s.best(objective, "rtd", snr, PB, channel=channel, uniform=True)[_PRACTICAL]
            gains.append(Series(f"{channel}, {where}", PB[_PRACTICAL], ratio(values, level) - 1, NOTABLE))
    parts = (
        finding(f"Errors up to pb = {PRACTICAL_PB} cost little.", losses, unit="%"),
        finding("Optimal power gains little over uniform power there.", gains, unit="%"),
    )
    statement = "At M = 1 and realistic pb, neither errors nor power control move RTD's throughput much."
    return Remark("rtd-insensitive", (1,), statement, parts)


def second_retransmission(s: Sweeps) -> Remark:
    snrs, noisy = at.THROUGHPUT_SNRS, at.FIGURE_2_PB

    def best(m: int, pb: float, uniform: bool) -> Floats:
        return s.best(DL, "rtd", snrs, pb, retransmissions=m, uniform=uniform)

    def gain(pb: float, uniform: bool) -> Floats:
        return ratio(best(2, pb, uniform), best(1, pb, uniform)) - 1

    optimal = [Series(f"pb = {pb}, {{}} dB", snrs, NOTABLE, gain(pb, False)) for pb in (0, noisy)]
    uniform = [Series(f"pb = {pb}, {{}} dB", snrs, gain(pb, True), NOTABLE) for pb in (0, noisy)]
    by_m = [ratio(best(m, noisy, False), best(m, noisy, True)) - 1 for m in (1, 2)]
    overtaken = Series("{} dB", snrs, best(2, noisy, True), best(1, 0, True))
    parts = (
        finding("At optimal power, going from M = 1 to 2 gains considerably.", optimal, unit="%"),
        finding("At uniform power it gains marginally.", uniform, unit="%"),
        finding("Under errors, optimal power gains more at M = 2.", [Series("{} dB", snrs, *by_m)], unit="%"),
        finding(f"At uniform power, M = 2 with pb = {noisy} trails M = 1 with no errors.", [overtaken], True),
    )
    statement = "A second retransmission pays off only together with power control."
    return Remark("second-retransmission", (2,), statement, parts)


def inr_falls_linearly(s: Sweeps) -> Remark:
    def values(channel: str, uniform: bool) -> Floats:
        return s.best(DL, "inr", 0, PB, channel=channel, uniform=uniform)

    bends = [Series(f"{c} channel, {{}} dB", 0, bend(PB, values(c, True)), STRAIGHT) for c in CHANNELS]
    losses = [
        Series(
            f"{c}, {ALLOCATIONS[u]}, pb = {{}}", PB[_PRACTICAL][1:], loss(values(c, u)[_PRACTICAL]), NOTABLE
        )
        for c, u in product(CHANNELS, ALLOCATIONS)
    ]
    parts = (
        finding("At uniform power the curve bends little beside its fall.", bends, unit="%"),
        finding(f"Errors up to pb = {PRACTICAL_PB} cost little.", losses, unit="%"),
    )
    statement = "INR's delay-limited throughput falls about linearly in pb, and by little at realistic pb."
    return Remark("inr-linear", (3,), statement, parts)


def inr_beside_rtd(s: Sweeps) -> Remark:
    higher, sturdier, closer = [], [], []
    for objective, snr, channel in product(THROUGHPUTS, at.OPEN_SNRS, CHANNELS):
        where = f"{channel}, {THROUGHPUTS[objective]}, {snr} dB, pb = {{}}"
        inr, rtd = (
            s.best(objective, protocol, snr, PB, channel=channel, uniform=True) for protocol in ("inr", "rtd")
        )
        higher.append(Series(where, PB, rtd, inr))
        sturdier.append(Series(where, PB[1:], loss(rtd), loss(inr)))
        closer.append(Series(where, PB[1:], (inr - rtd)[1:], (inr - rtd)[:-1]))
    parts = (
        finding("RTD's throughput is no higher than INR's.", higher),
        finding("RTD loses a smaller share of its noise-free throughput.", sturdier, unit="%"),
        finding("INR's lead shrinks from each pb to the next.", closer),
    )
    statement = "INR is ahead of RTD, but RTD suffers less from errors, so the two draw together as pb grows."
    return Remark("inr-beside-rtd", (4,), statement, parts)


def variable_lengths_help(s: Sweeps) -> Remark:
    higher, sturdier = [], []
    for objective, name in THROUGHPUTS.items():
        fixed, variable = (
            s.best(objective, "inr", 3, PB, uniform=True, variable_length=v) for v in (False, True)
        )
        higher.append(Series(f"{name}, pb = {{}}", PB, fixed, variable))
        sturdier.append(Series(f"{name}, pb = {{}}", PB[1:], loss(variable), loss(fixed)))
    parts = (
        finding("Fixed lengths give less throughput.", higher, strict=True),
        finding("Variable lengths lose a smaller share to errors.", sturdier, unit="%"),
    )
    return Remark("variable-lengths", (5,), "Variable lengths make INR both faster and more robust.", parts)


def arq_beside_open_loop(s: Sweeps) -> Remark:
    snrs, wider, falling = at.USEFULNESS_SNRS, [], []
    for objective, name in THROUGHPUTS.items():
        edges = {uniform: s.usefulness_region(objective, uniform) for uniform in ALLOCATIONS}
        wider.append(Series(f"{name}, {{}} dB", snrs, edges[True], edges[False]))
        falling += [
            Series(f"{name}, {ALLOCATIONS[u]}, {{}} dB", snrs[1:], e[1:], e[:-1]) for u, e in edges.items()
        ]
    parts = (
        finding("The largest useful pb is no lower at optimal power than at uniform power.", wider),
        finding("It does not rise from each SNR to the next.", falling),
    )
    statement = (
        "Power control widens the range of pb in which ARQ beats open loop, and a higher SNR narrows it."
    )
    return Remark("usefulness", (13,), statement, parts)


def short_channel_is_better(s: Sweeps) -> Remark:
    throughputs = [
        Series(f"{protocol.upper()}, {where}", PB, *_by_channel(s, objective, protocol, snr, uniform))
        for (where, objective, snr, uniform), protocol in product(_figure_1_cases(), ("rtd", "inr"))
    ]
    outages = [
        Series(
            f"{protocol.upper()}, {ALLOCATIONS[uniform]}, pb = {pb}, {{}} dB",
            at.OUTAGE_SNRS,
            *(s.outage(protocol, pb, channel=channel, uniform=uniform) for channel in ("short", "long")),
        )
        for protocol, uniform, pb in product(("rtd", "inr"), ALLOCATIONS, at.OUTAGE_PBS)
    ]
    parts = (
        finding("The long channel's throughput is no higher, at M = 1.", throughputs),
        finding("The short channel's outage is no higher, at M = 1.", outages),
    )
    statement = "A gain that changes every round gives more throughput and less outage than one that stays."
    return Remark("short-better", (1, 3, 9, 10), statement, parts)


def delay_limited_is_higher(s: Sweeps) -> Remark:
    series = []
    for protocol, channel, snr, uniform in product(("rtd", "inr"), CHANNELS, at.OPEN_SNRS, ALLOCATIONS):
        delay_limited, long_term = (
            s.best(o, protocol, snr, PB, channel=channel, uniform=uniform) for o in THROUGHPUTS
        )
        where = f"{protocol.upper()}, {channel}, {snr} dB, {ALLOCATIONS[uniform]}, pb = {{}}"
        series.append(Series(where, PB, long_term, delay_limited))
    varied = [s.best(o, "inr", 3, PB, uniform=True, variable_length=True) for o in THROUGHPUTS]
    series.append(Series("INR, variable lengths, 3 dB, pb = {}", PB, *np.flipud(varied)))
    part = finding("The best long-term throughput is no higher than the best delay-limited one.", series)
    statement = "Optimised delay-limited throughput lies above optimised long-term throughput throughout."
    return Remark("delay-limited-higher", (1, 4, 5), statement, (part,))
