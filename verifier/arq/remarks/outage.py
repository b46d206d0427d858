"""The remarks on outage and on the fading law: Figs. 9 to 12."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product

from verifier.arq.fast import Floats
from verifier.arq.figures.sweeps import (
    ALLOCATIONS,
    OPEN_SNRS,
    OUTAGE_PBS,
    OUTAGE_SNRS,
    PB,
    REGION_SNRS,
    Sweeps,
)
from verifier.arq.remarks.findings import NOTABLE, Finding, Remark, Series, finding, ratio

_NOISY = OUTAGE_PBS[1:]
_LARGE_PORTION = 0.75


def _saving(outage: Callable[..., Floats], pb: float) -> Floats:
    """The factor by which optimal power divides the outage of uniform power."""
    return ratio(outage(pb, uniform=True), outage(pb, uniform=False))


def _power_control(outages: dict[str, Callable[..., Floats]]) -> tuple[Finding, ...]:
    clean = {name: _saving(outage, 0) for name, outage in outages.items()}
    noisy = {(name, pb): _saving(outage, pb) for name, outage in outages.items() for pb in _NOISY}
    large = [Series(f"{name}, {{}} dB", OUTAGE_SNRS, 1 + NOTABLE, saving) for name, saving in clean.items()]
    growing = [
        Series(f"{name}, {{}} dB", OUTAGE_SNRS[1:], saving[:-1], saving[1:]) for name, saving in clean.items()
    ]
    smaller = [
        Series(f"{name}, pb = {pb}, {{}} dB", OUTAGE_SNRS, noisy[name, pb], clean[name]) for name, pb in noisy
    ]
    useful = [
        Series(f"{name}, pb = {pb}, {{}} dB", OUTAGE_SNRS[-1], 1 + NOTABLE, noisy[name, pb][-1])
        for name, pb in noisy
    ]
    return (
        finding("With no errors, optimal power divides outage by a considerable factor.", large),
        finding("That factor grows from each SNR to the next.", growing),
        finding("It is smaller under errors.", smaller),
        finding("Even under errors it is considerable at the highest SNR.", useful),
    )


def errors_raise_outage(s: Sweeps) -> Remark:
    raised, more = [], []
    for uniform, pb in product(ALLOCATIONS, _NOISY):
        where = f"{ALLOCATIONS[uniform]}, pb = {pb}, {{}} dB"
        factors = [
            ratio(*(s.outage("rtd", p, retransmissions=m, uniform=uniform) for p in (pb, 0))) for m in (1, 2)
        ]
        raised += [Series(f"M = {m}, {where}", OUTAGE_SNRS, 1 + NOTABLE, f) for m, f in enumerate(factors, 1)]
        more.append(Series(where, OUTAGE_SNRS, *factors))
    parts = (
        finding("Errors multiply outage by a considerable factor.", raised),
        finding("The factor is smaller at M = 1 than at M = 2.", more),
    )
    return Remark(
        "errors-raise-outage",
        (9,),
        "Feedback errors raise outage markedly, the more so at a larger M.",
        parts,
    )


def power_control_cuts_outage(s: Sweeps) -> Remark:
    parts = _power_control({f"M = {m}": partial(s.outage, "rtd", retransmissions=m) for m in (1, 2)})
    statement = "Power control cuts RTD's outage sharply with no errors, and still usefully with them."
    return Remark("power-cuts-outage", (9,), statement, parts)


def every_law_behaves_alike(s: Sweeps) -> Remark:
    outages: dict[str, Callable[..., Floats]]
    outages = {name: partial(s.outage, "inr", fading=law) for name, law in s.compared_laws.items()}

    def kept(name: str, pb: float) -> Floats:
        return ratio(_saving(outages[name], pb), _saving(outages[name], 0))

    parts = _power_control(outages)
    if len({law.data for law in s.compared_laws.values()}) == 1 and len(outages) > 1:  # shapes of one family
        milder = [
            Series(
                f"{mild} beside {severe}, pb = {pb}, {{}} dB", OUTAGE_SNRS, kept(mild, pb), kept(severe, pb)
            )
            for (severe, mild), pb in product(pairwise(outages), _NOISY)
        ]
        parts += (finding("Milder fading keeps less of that factor under errors.", milder),)
    return Remark(
        "laws-alike", (10,), "Power control does the same for INR's outage under each fading law.", parts
    )


def sensitivity_grows_with_snr(s: Sweeps) -> Remark:
    edges = {
        name: s.beta_region(law, uniform=True, uniform_reference=True)
        for name, law in s.compared_laws.items()
    }
    series = [
        Series(f"{name}, {{}} dB", REGION_SNRS[1:], edge[1:], edge[:-1]) for name, edge in edges.items()
    ]
    part = finding("The largest pb in the beta-region does not rise from each SNR to the next.", series)
    return Remark(
        "sensitivity-grows", (11,), "At uniform power, a higher SNR tolerates fewer feedback errors.", (part,)
    )


def optimal_power_recovers_much(s: Sweeps) -> Remark:
    laws = s.compared_laws.items()
    kept = [
        Series(f"{name}, {snr} dB, pb = {{}}", PB, _LARGE_PORTION, 1 + s.relative_gain(law, snr))
        for (name, law), snr in product(laws, OPEN_SNRS)
    ]

    def wider(uniform_reference: bool) -> list[Series]:
        return [
            Series(
                f"{name}, {{}} dB",
                REGION_SNRS,
                s.beta_region(law, True, True),
                s.beta_region(law, False, uniform_reference),
            )
            for name, law in laws
        ]

    parts = (
        finding("Three quarters of the noise-free throughput at uniform power remain.", kept, unit="%"),
        finding("Held to noise-free uniform power, optimal power widens the beta-region.", wider(True)),
        finding("Held to noise-free optimal power, it widens it too.", wider(False)),
    )
    statement = "Optimal power keeps much of the noise-free performance even when errors are frequent."
    return Remark("optimal-power-recovers", (11, 12), statement, parts)
