"""The paper's theorems, tried at the optima that they speak of. Evidence in floats, not proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from verifier.arq.fast import evaluate, fading_of
from verifier.arq.fast.matching_powers import matching_powers
from verifier.arq.figures.sweeps import LT, OUTAGE_RATE, THROUGHPUTS, Sweeps
from verifier.arq.remarks.findings import Finding, Series, finding, ratio

_PBS = np.array([0, 0.05, 0.3, 0.8])
_SNRS = (-5, 5)
_FALLING_SNRS = np.array([0, -10, -20, -30, -40])
_CLOSE = 1e-3  # how near 1 a ratio must have come at the lowest SNR


@dataclass(frozen=True)
class Witness:
    id: str
    statement: str
    findings: tuple[Finding, ...]

    @property
    def holds(self) -> bool:
        return all(each.holds for each in self.findings)

    @property
    def cases(self) -> int:
        return max(each.points for each in self.findings)

    @property
    def numbers(self) -> str:
        return " ".join(f"{each.statement} {each.numbers}" for each in self.findings)


def _cases(objectives: dict[str, str], counts: tuple[int, ...]) -> Iterator[tuple[str, str, int, int]]:
    for objective, m, snr in product(objectives, counts, _SNRS):
        yield f"{objectives[objective]}, M = {m}, {snr} dB, pb = {{}}", objective, m, snr


def theorem_1(s: Sweeps) -> Witness:
    loads, higher = [], []
    for where, objective, m, snr in _cases(THROUGHPUTS, (1, 2, 3)):
        best = s.optima(objective, "rtd", snr, _PBS, retransmissions=m, uniform=True)
        rates = np.log1p(np.expm1(best.rate)[:, None] / np.arange(1, m + 2))
        rtd = evaluate("rtd", "long", s.law, best.powers, rate=best.rate, pb=_PBS)
        inr = evaluate("inr", "long", s.law, best.powers, rates=rates, pb=_PBS)
        loads.append(Series(where, _PBS, np.abs(inr.feedback_load - rtd.feedback_load), 1e-9))
        higher.append(Series(where, _PBS, rtd[objective], inr[objective]))
    same_load = finding("The feedback loads differ by rounding alone.", loads)
    statement = (
        "At RTD's best uniform design, INR with matched rates has the same load and no less throughput."
    )
    return Witness("theorem-1", statement, (same_load, finding("RTD's throughput is no higher.", higher)))


def _inr_does_as_well(
    s: Sweeps, channel: str, objectives: dict[str, str], counts: tuple[int, ...]
) -> tuple[Finding, ...]:
    ordered, cheaper, matched = [], [], []
    for where, objective, m, snr in _cases(objectives, counts):
        rate, step = (OUTAGE_RATE, -1) if objective == "outage" else (None, 1)
        optima = partial(s.optima, objective, snr_db=snr, pb=_PBS, channel=channel, retransmissions=m)
        rtd, inr = optima("rtd", rate=rate), optima("inr", rate=rate)
        ordered.append(Series(where, _PBS, *[rtd.value, inr.value][::step]))
        powers = matching_powers(channel, fading_of(s.law), rtd.powers, rtd.rate)
        imitation = evaluate("inr", channel, s.law, powers, rate=rtd.rate, pb=_PBS)
        matched.append(Series(where, _PBS, *[rtd.value, imitation[objective]][::step]))
        cheaper.append(Series(where, _PBS, imitation.average_power, 10 ** (snr / 10)))
    return (
        finding("INR's optimum is at least as good as RTD's.", ordered),
        finding("So is the INR design that matches each a(m) of RTD's optimum.", matched),
        finding("That design is within the budget.", cheaper),
    )


def theorem_2(s: Sweeps) -> Witness:
    statement = "Long channel, optimal power: INR's throughput is no lower than RTD's."
    return Witness("theorem-2", statement, _inr_does_as_well(s, "long", THROUGHPUTS, (1, 2, 3)))


def corollary_2(s: Sweeps) -> Witness:
    statement = f"Long channel, optimal power, R = {OUTAGE_RATE}: INR's outage is no higher than RTD's."
    return Witness("corollary-2", statement, _inr_does_as_well(s, "long", {"outage": "outage"}, (1, 2, 3)))


def theorem_2_short(s: Sweeps) -> Witness:
    statement = (
        "Short channel: INR's optima under this law are as good as RTD's. Under others they may not be."
    )
    objectives = {**THROUGHPUTS, "outage": "outage"}
    return Witness("theorem-2-short-optima", statement, _inr_does_as_well(s, "short", objectives, (1, 2)))


def theorem_3(s: Sweeps) -> Witness:
    snrs, falling, close, quoted = _FALLING_SNRS, [], [], ""
    for (objective, name), m, pb in product(THROUGHPUTS.items(), (1, 2), (0, 0.1)):
        inr, rtd = (s.best(objective, protocol, snrs, pb, retransmissions=m) for protocol in ("inr", "rtd"))
        where, lead = f"{name}, M = {m}, pb = {pb}, {{}} dB", ratio(inr, rtd)
        falling.append(Series.falling(where, snrs, lead))
        close.append(Series(where, snrs[-1], abs(lead[-1] - 1), _CLOSE))
        if (objective, m, pb) == (LT, 1, 0.1):
            quoted = ", ".join(f"{value:.6f} at {snr} dB" for value, snr in zip(lead, snrs, strict=True))
    for m, pb in product((1, 2), (0, 0.1)):  # outage needs a rate, which must fall with the SNR
        rate = OUTAGE_RATE * 10 ** (snrs[-1] / 10)
        inr, rtd = (s.best("outage", p, snrs[-1], pb, retransmissions=m, rate=rate) for p in ("inr", "rtd"))
        where = f"outage, M = {m}, pb = {pb}, {{}} dB"
        close.append(Series(where, snrs[-1], abs(ratio(inr, rtd) - 1), _CLOSE))
    falls = f"The ratio falls with the SNR: for long-term throughput, M = 1 and pb = 0.1 it is {quoted}."
    parts = finding(falls, falling), finding("Its distance from 1 is small at the lowest SNR.", close)
    return Witness("theorem-3", "The ratio of INR's optimum to RTD's tends to 1 as the SNR falls.", parts)


CHECKS = (theorem_1, theorem_2, corollary_2, theorem_2_short, theorem_3)
