"""The remarks on outage and on the fading law: Figs. 9 to 12."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise, product

from verifier.arq.fast import Floats
from verifier.arq.figures import sweeps as at
from verifier.arq.figures.sweeps import ALLOCATIONS, OUTAGE_SNRS, PB, REGION_SNRS, Sweeps
from verifier.arq.remarks.findings import NOTABLE, SHARP, Findings, Series, finding, ratio, remark

_NOISY = at.OUTAGE_PBS[1:]
_LARGE_PORTION = 0.75


def _saving(outage: Callable[..., Floats], pb: float) -> Floats:
    """The factor by which optimal power divides the outage of uniform power."""
    return ratio(outage(pb, uniform=True), outage(pb, uniform=False))


def _power_control(outages: Mapping[str, Callable[..., Floats]]) -> Findings:
    large, sharp, growing, smaller = [], [], [], []
    for name, outage in outages.items():
        clean = _saving(outage, 0)
        large.append(Series(f"{name}, {{}} dB", OUTAGE_SNRS, 1 + NOTABLE, clean))
        sharp.append(Series(f"{name}, {{}} dB", OUTAGE_SNRS[-1], SHARP, clean[-1]))
        growing.append(Series(f"{name}, {{}} dB", OUTAGE_SNRS[1:], clean[:-1], clean[1:]))
        for pb in _NOISY:
            smaller.append(Series(f"{name}, pb = {pb}, {{}} dB", OUTAGE_SNRS, _saving(outage, pb), clean))
    yield finding("With no errors, optimal power divides outage by a considerable factor.", large)
    yield finding("That factor grows from each SNR to the next.", growing)
    yield finding(f"At the highest SNR it is at least {SHARP}.", sharp)
    yield finding("It is smaller under errors.", smaller)


def _rtd_outages(s: Sweeps) -> dict[str, Callable[..., Floats]]:
    return {f"M = {m}": partial(s.outage, "rtd", retransmissions=m) for m in (1, 2)}


def _inr_outages(s: Sweeps) -> dict[str, Callable[..., Floats]]:
    return {name: partial(s.outage, "inr", fading=law) for name, law in s.compared_laws.items()}


@remark("errors-raise-outage", 9)
def errors_raise_outage(s: Sweeps) -> Findings:
    """Feedback errors raise outage markedly, the more so at a larger M."""
    raised, more = [], []
    for uniform, pb in product(ALLOCATIONS, _NOISY):
        where = f"{ALLOCATIONS[uniform]}, pb = {pb}, {{}} dB"
        outage = partial(s.outage, "rtd", uniform=uniform)
        factors = [ratio(outage(pb, retransmissions=m), outage(0, retransmissions=m)) for m in (1, 2)]
        raised += [Series(f"M = {m}, {where}", OUTAGE_SNRS, 1 + NOTABLE, f) for m, f in enumerate(factors, 1)]
        more.append(Series(where, OUTAGE_SNRS, *factors))
    yield finding("Errors multiply outage by a considerable factor.", raised)
    yield finding("The factor is smaller at M = 1 than at M = 2.", more)


@remark("power-cuts-outage", 9)
def power_control_cuts_outage(s: Sweeps) -> Findings:
    """Power control cuts RTD's outage sharply with no errors, and by less with them."""
    yield from _power_control(_rtd_outages(s))


@remark("power-useful-under-errors", 9, 10)
def power_control_stays_useful(s: Sweeps) -> Findings:
    """Under errors, power control is still of great use to outage, above all at a high SNR."""
    rtd = {f"RTD, {name}": outage for name, outage in _rtd_outages(s).items()}
    outages = rtd | {f"INR, {name}": outage for name, outage in _inr_outages(s).items()}
    useful, growing = [], []
    for (name, outage), pb in product(outages.items(), _NOISY):
        where, noisy = f"{name}, pb = {pb}, {{}} dB", _saving(outage, pb)
        useful.append(Series(where, OUTAGE_SNRS[-1], SHARP, noisy[-1]))
        growing.append(Series(where, OUTAGE_SNRS[-1], noisy[OUTAGE_SNRS == 0], noisy[-1:]))
    yield finding(f"At the highest SNR, optimal power divides outage by at least {SHARP}.", useful)
    yield finding("That factor is larger there than at 0 dB.", growing)


@remark("laws-alike", 10)
def every_law_behaves_alike(s: Sweeps) -> Findings:
    """Power control does the same for INR's outage under each fading law."""
    outages = _inr_outages(s)

    def kept(name: str, pb: float) -> Floats:
        return ratio(_saving(outages[name], pb), _saving(outages[name], 0))

    yield from _power_control(outages)
    if len({law.data for law in s.compared_laws.values()}) == 1 and len(outages) > 1:  # shapes of one family
        milder = [
            Series(f"{mild} beside {harsh}, pb = {pb}, {{}} dB", OUTAGE_SNRS, kept(mild, pb), kept(harsh, pb))
            for (harsh, mild), pb in product(pairwise(outages), _NOISY)
        ]
        yield finding("Milder fading keeps less of that factor under errors.", milder)


@remark("sensitivity-grows", 11)
def sensitivity_grows_with_snr(s: Sweeps) -> Findings:
    """At uniform power, a higher SNR tolerates fewer feedback errors."""
    edges = {name: s.beta_region(law, True, True) for name, law in s.compared_laws.items()}
    series = [Series.falling(f"{name}, {{}} dB", REGION_SNRS, edge) for name, edge in edges.items()]
    yield finding("The largest pb in the beta-region does not rise from each SNR to the next.", series)


@remark("optimal-power-recovers", 12)
def optimal_power_recovers_much(s: Sweeps) -> Findings:
    """Optimal power keeps much of the noise-free throughput even when errors are frequent."""
    kept = [
        Series(f"{name}, {snr} dB, pb = {{}}", PB, _LARGE_PORTION, 1 + s.relative_gain(law, snr))
        for (name, law), snr in product(s.compared_laws.items(), at.OPEN_SNRS)
    ]
    yield finding("Three quarters of the noise-free throughput at uniform power remain.", kept, unit="%")


def _wider_region(s: Sweeps, uniform_reference: bool) -> Findings:
    uniform = partial(s.beta_region, uniform=True, uniform_reference=True)
    optimal = partial(s.beta_region, uniform=False, uniform_reference=uniform_reference)
    laws = s.compared_laws.items()
    edges = [Series(f"{name}, {{}} dB", REGION_SNRS, uniform(law), optimal(law)) for name, law in laws]
    yield finding("The largest pb in the beta-region is no lower than at uniform power.", edges)


@remark("region-beside-uniform", 11)
def optimal_power_widens_the_region(s: Sweeps) -> Findings:
    """First reading: held to noise-free uniform power, optimal power widens the beta-region."""
    yield from _wider_region(s, uniform_reference=True)


@remark("region-beside-optimal", 11)
def optimal_power_widens_its_own_region(s: Sweeps) -> Findings:
    """Second reading, which the paper may not mean: it does so when held to noise-free optimal power."""
    yield from _wider_region(s, uniform_reference=False)
