"""The remarks on throughput: Figs. 1 to 5, 12 and 13, and the two that close the section."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from verifier.arq.fast import Floats
from verifier.arq.figures import sweeps as at
from verifier.arq.figures.sweeps import ALLOCATIONS, DL, LT, PB, THROUGHPUTS, Sweeps
from verifier.arq.model import CHANNELS
from verifier.arq.remarks.findings import NOTABLE, STRAIGHT, Findings, Series, bend, finding, ratio, remark

PRACTICAL_PB = 0.05  # the end of "the practical range"
_PRACTICAL = PB <= PRACTICAL_PB + 1e-12


def loss(values: Floats) -> Floats:
    """The share of the first value that each later one has lost."""
    return 1 - ratio(values[1:], values[:1])


def _practical_loss(where: str, values: Floats) -> Series:
    return Series(where, PB[_PRACTICAL][1:], loss(values[_PRACTICAL]), NOTABLE)


def _figure_1_cases() -> Iterator[tuple[str, str, int, bool]]:
    for objective, snr, uniform in product(THROUGHPUTS, at.OPEN_SNRS, ALLOCATIONS):
        where = f"{THROUGHPUTS[objective]}, {snr} dB, {ALLOCATIONS[uniform]}, pb = {{}}"
        yield where, objective, snr, uniform


def _by_channel(s: Sweeps, objective: str, protocol: str, snr: float, uniform: bool) -> list[Floats]:
    return [s.best(objective, protocol, snr, PB, channel=channel, uniform=uniform) for channel in CHANNELS]


@remark("long-more-robust", 1)
def long_channel_is_more_robust(s: Sweeps) -> Findings:
    """Feedback errors hurt RTD a little less in the long channel than in the short one."""
    series = [
        Series(where, PB[1:], *map(loss, _by_channel(s, objective, "rtd", snr, uniform)))
        for where, objective, snr, uniform in _figure_1_cases()
    ]
    yield finding("The long channel loses a smaller share of its noise-free throughput.", series, unit="%")


@remark("rtd-insensitive", 1)
def rtd_is_insensitive(s: Sweeps) -> Findings:
    """At M = 1 and realistic pb, neither errors nor power control move RTD's throughput much."""
    losses, gains = [], []
    for (where, objective, snr, uniform), channel in product(_figure_1_cases(), CHANNELS):
        best = partial(s.best, objective, "rtd", snr, PB, channel=channel)
        losses.append(_practical_loss(f"{channel}, {where}", best(uniform=uniform)))
        if not uniform:
            gain = ratio(best(uniform=False), best(uniform=True)) - 1
            gains.append(Series(f"{channel}, {where}", PB[_PRACTICAL], gain[_PRACTICAL], NOTABLE))
    yield finding(f"Errors up to pb = {PRACTICAL_PB} cost little.", losses, unit="%")
    yield finding("Optimal power gains little over uniform power there.", gains, unit="%")


@remark("second-retransmission", 2)
def second_retransmission(s: Sweeps) -> Findings:
    """A second retransmission pays off only together with power control."""
    snrs, noisy = at.THROUGHPUT_SNRS, at.FIGURE_2_PB

    def best(m: int, pb: float, uniform: bool) -> Floats:
        return s.best(DL, "rtd", snrs, pb, retransmissions=m, uniform=uniform)

    def gain(pb: float, uniform: bool) -> Floats:
        return ratio(best(2, pb, uniform), best(1, pb, uniform)) - 1

    optimal = [Series(f"pb = {pb}, {{}} dB", snrs, NOTABLE, gain(pb, False)) for pb in (0, noisy)]
    uniform = [Series(f"pb = {pb}, {{}} dB", snrs, gain(pb, True), NOTABLE) for pb in (0, noisy)]
    by_m = [ratio(best(m, noisy, False), best(m, noisy, True)) - 1 for m in (1, 2)]
    larger = [Series("{} dB", snrs, *by_m)]
    overtaken = [Series("{} dB", snrs, best(2, noisy, True), best(1, 0, True))]
    yield finding("At optimal power, going from M = 1 to 2 gains considerably.", optimal, unit="%")
    yield finding("At uniform power it gains marginally.", uniform, unit="%")
    yield finding("Under errors, optimal power gains more at M = 2.", larger, unit="%")
    yield finding(f"At uniform power, M = 2 with pb = {noisy} trails M = 1 with no errors.", overtaken, True)


@remark("inr-linear", 3)
def inr_falls_linearly(s: Sweeps) -> Findings:
    """INR's delay-limited throughput falls about linearly in pb, and by little at realistic pb."""
    best = partial(s.best, DL, "inr", 0, PB)
    uniform = {channel: best(channel=channel, uniform=True) for channel in CHANNELS}
    bends = [Series(f"{c} channel, {{}} dB", 0, bend(PB, y), STRAIGHT) for c, y in uniform.items()]
    losses = [
        _practical_loss(f"{c}, {ALLOCATIONS[u]}, pb = {{}}", best(channel=c, uniform=u))
        for c, u in product(CHANNELS, ALLOCATIONS)
    ]
    yield finding("At uniform power the curve bends little beside its fall.", bends, unit="%")
    yield finding(f"Errors up to pb = {PRACTICAL_PB} cost little.", losses, unit="%")


@remark("inr-beside-rtd", 4)
def inr_beside_rtd(s: Sweeps) -> Findings:
    """INR is ahead of RTD, but RTD suffers less from errors, so the two draw together as pb grows."""
    higher, sturdier, closer = [], [], []
    for objective, snr, channel in product(THROUGHPUTS, at.OPEN_SNRS, CHANNELS):
        where = f"{channel}, {THROUGHPUTS[objective]}, {snr} dB, pb = {{}}"
        inr, rtd = (s.best(objective, p, snr, PB, channel=channel, uniform=True) for p in ("inr", "rtd"))
        higher.append(Series(where, PB, rtd, inr))
        sturdier.append(Series(where, PB[1:], loss(rtd), loss(inr)))
        closer.append(Series.falling(where, PB, inr - rtd))
    yield finding("RTD's throughput is no higher than INR's.", higher)
    yield finding("RTD loses a smaller share of its noise-free throughput.", sturdier, unit="%")
    yield finding("INR's lead shrinks from each pb to the next.", closer)


@remark("variable-lengths", 5)
def variable_lengths_help(s: Sweeps) -> Findings:
    """Variable lengths make INR both faster and more robust."""
    higher, sturdier = [], []
    for objective, name in THROUGHPUTS.items():
        best = partial(s.best, objective, "inr", 3, PB, uniform=True)
        fixed, variable = best(), best(variable_length=True)
        higher.append(Series(f"{name}, pb = {{}}", PB, fixed, variable))
        sturdier.append(Series(f"{name}, pb = {{}}", PB[1:], loss(variable), loss(fixed)))
    yield finding("Fixed lengths give less throughput.", higher, strict=True)
    yield finding("Variable lengths lose a smaller share to errors.", sturdier, unit="%")


@remark("usefulness", 13)
def arq_beside_open_loop(s: Sweeps) -> Findings:
    """Power control widens the range of pb in which ARQ beats open loop, and a higher SNR narrows it."""
    snrs, wider, narrowing = at.USEFULNESS_SNRS, [], []
    for objective, name in THROUGHPUTS.items():
        edges = {uniform: s.usefulness_region(objective, uniform) for uniform in ALLOCATIONS}
        wider.append(Series(f"{name}, {{}} dB", snrs, edges[True], edges[False]))
        narrowing += [Series.falling(f"{name}, {ALLOCATIONS[u]}, {{}} dB", snrs, e) for u, e in edges.items()]
    yield finding("The largest useful pb is no lower at optimal power than at uniform power.", wider)
    yield finding("It does not rise from each SNR to the next.", narrowing)


@remark("short-better", 1, 3, 9, 10)
def short_channel_is_better(s: Sweeps) -> Findings:
    """A gain that changes every round gives more throughput and less outage than one that stays."""
    throughputs = [
        Series(f"{protocol.upper()}, {where}", PB, *_by_channel(s, objective, protocol, snr, uniform))
        for (where, objective, snr, uniform), protocol in product(_figure_1_cases(), ("rtd", "inr"))
    ]
    outages = []
    for protocol, uniform, pb in product(("rtd", "inr"), ALLOCATIONS, at.OUTAGE_PBS):
        long, short = (s.outage(protocol, pb, channel=channel, uniform=uniform) for channel in CHANNELS)
        where = f"{protocol.upper()}, {ALLOCATIONS[uniform]}, pb = {pb}, {{}} dB"
        outages.append(Series(where, at.OUTAGE_SNRS, short, long))
    yield finding("The long channel's throughput is no higher, at M = 1.", throughputs)
    yield finding("The short channel's outage is no higher, at M = 1.", outages)


@remark("delay-limited-higher", 1, 4, 5)
def delay_limited_is_higher(s: Sweeps) -> Findings:
    """Optimised delay-limited throughput lies above optimised long-term throughput throughout."""
    series = []
    for protocol, channel, snr, uniform in product(("rtd", "inr"), CHANNELS, at.OPEN_SNRS, ALLOCATIONS):
        best = partial(s.best, protocol=protocol, snr_db=snr, pb=PB, channel=channel, uniform=uniform)
        where = f"{protocol.upper()}, {channel}, {snr} dB, {ALLOCATIONS[uniform]}, pb = {{}}"
        series.append(Series(where, PB, best(LT), best(DL)))
    varied = [s.best(o, "inr", 3, PB, uniform=True, variable_length=True) for o in (LT, DL)]
    series.append(Series("INR, variable lengths, 3 dB, pb = {}", PB, *varied))
    yield finding("The best long-term throughput is no higher than the best delay-limited one.", series)
