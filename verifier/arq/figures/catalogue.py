"""What each figure plots."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from verifier.arq.fast import Floats
from verifier.arq.figures import sweeps as at
from verifier.arq.figures.plot import Curve, Panel, Plot, Quantity
from verifier.arq.figures.sweeps import ALLOCATIONS, DL, PB, THROUGHPUTS, Sweeps
from verifier.arq.model import CHANNELS
from verifier.syntax import law_name

_PB = Quantity("pb", r"Feedback error probability $p_\mathrm{b}$")
_SNR = Quantity("snr_db", "Average SNR (dB)")
_BUDGET = Quantity("average_power", "Average power (linear scale)")
_POWER = Quantity("power", "Optimal power")
_OUTAGE = Quantity("outage", "Outage probability", logarithmic=True, floor=1e-10)
_THROUGHPUT = {
    key: Quantity(key, f"{name.capitalize()} throughput (npcu)") for key, name in THROUGHPUTS.items()
}
_EITHER_THROUGHPUT = Quantity("throughput", "Throughput (npcu)")

Choices = dict[str, dict[str, Any]]  # for each label, the arguments that it stands for
_POWERS: Choices = {ALLOCATIONS[uniform]: {"uniform": uniform} for uniform in (False, True)}
_CHANNELS: Choices = {channel: {"channel": channel} for channel in CHANNELS}
_OBJECTIVES: Choices = {name: {"objective": objective} for objective, name in THROUGHPUTS.items()}
_OUTAGE_PBS: Choices = {f"pb = {pb}": {"pb": pb} for pb in at.OUTAGE_PBS}


def _parameters(s: Sweeps, text: str) -> str:
    return f"{text}, fading {law_name(s.law)}"


def _curves(
    y: Callable[..., Floats], colours: Choices, dashes: Choices = _POWERS, **rest: Any
) -> list[Curve]:
    """A curve for each pair of choices. Unless told otherwise, optimal power is solid and uniform dashed."""
    return [
        Curve(f"{colour}, {dash}", y(**colours[colour], **dashes[dash], **rest), i, j)
        for (i, colour), (j, dash) in product(enumerate(colours), enumerate(dashes))
    ]


def _by_law(s: Sweeps, y: Callable[..., Floats], *arguments: Any, scale: int = 1) -> list[Curve]:
    laws = s.compared_laws
    return [Curve(name, scale * y(laws[name], *arguments), i) for i, name in enumerate(laws)]


def rtd_throughput(s: Sweeps) -> Plot:
    panels = [
        Panel(f"SNR {snr} dB", _THROUGHPUT[o], _curves(partial(s.best, o, "rtd", snr, PB), _CHANNELS))
        for snr, o in product(at.OPEN_SNRS, THROUGHPUTS)
    ]
    parameters = _parameters(s, "RTD, M = 1, long and short channels, optimal rate")
    return Plot("Throughput of RTD under feedback errors", parameters, _PB, PB, panels)


def more_retransmissions(s: Sweeps) -> Plot:
    best, cases = partial(s.best, DL, "rtd", at.THROUGHPUT_SNRS), product((1, 2), (0, at.FIGURE_2_PB))
    links: Choices = {f"M = {m}, pb = {pb}": {"retransmissions": m, "pb": pb} for m, pb in cases}
    curves = _curves(best, links, {name.split()[0]: choice for name, choice in _POWERS.items()})
    changes = [Curve(c.label, 100 * (c.y / best(0, uniform=True) - 1), c.colour, c.dash) for c in curves]
    panels = [
        Panel("Throughput", _THROUGHPUT[DL], curves),
        Panel("Change from M = 1, pb = 0, uniform power", Quantity("change_percent", "Change (%)"), changes),
    ]
    parameters = _parameters(s, "RTD, long channel, optimal or uniform power, optimal rate")
    return Plot("What a second retransmission gains", parameters, _SNR, at.THROUGHPUT_SNRS, panels)


def inr_throughput(s: Sweeps) -> Plot:
    panel = Panel("", _THROUGHPUT[DL], _curves(partial(s.best, DL, "inr", 0, PB), _CHANNELS))
    parameters = _parameters(s, "INR, M = 1, SNR 0 dB, long and short channels, optimal rate")
    return Plot("Delay-limited throughput of INR under feedback errors", parameters, _PB, PB, [panel])


def inr_beside_rtd(s: Sweeps) -> Plot:
    protocols = {protocol.upper(): {"protocol": protocol} for protocol in ("inr", "rtd")}
    curves = partial(_curves, s.best, protocols, _OBJECTIVES, pb=PB, uniform=True)
    panels = [Panel(f"SNR {snr} dB", _EITHER_THROUGHPUT, curves(snr_db=snr)) for snr in at.OPEN_SNRS]
    parameters = _parameters(s, "M = 1, long channel, uniform power, fixed lengths, optimal rate")
    return Plot("INR beside RTD", parameters, _PB, PB, panels)


def variable_lengths(s: Sweeps) -> Plot:
    lengths = {"variable": {"variable_length": True}, "fixed": {"variable_length": False}}
    curves = _curves(s.best, lengths, _OBJECTIVES, protocol="inr", snr_db=3, pb=PB, uniform=True)
    parameters = _parameters(
        s, "INR with variable or fixed lengths, M = 1, SNR 3 dB, long channel, uniform power, optimal rates"
    )
    return Plot("Variable beside fixed lengths", parameters, _PB, PB, [Panel("", _EITHER_THROUGHPUT, curves)])


def _by_round(powers: dict[str, Floats]) -> list[Curve]:
    """A colour for each label, and a dash for each of the two rounds."""
    cases = product(enumerate(powers), range(2))
    return [Curve(f"P{m + 1}, {label}", powers[label][:, m], i, m) for (i, label), m in cases]


def powers_by_budget(s: Sweeps) -> Plot:
    powers = {c: {f"pb = {pb}": s.rtd_powers(pb, channel=c) for pb in at.POWER_PBS} for c in CHANNELS}
    panels = [Panel(f"{c.capitalize()} channel", _POWER, _by_round(powers[c])) for c in CHANNELS]
    parameters = _parameters(s, "RTD, M = 1, highest delay-limited throughput, optimal rate")
    return Plot("Optimal powers of RTD", parameters, _BUDGET, at.BUDGETS, panels, one_scale=True)


def powers_by_feedback_errors(s: Sweeps) -> Plot:
    panel = Panel("", _POWER, _by_round({f"{c} channel": s.inr_powers(c) for c in CHANNELS}))
    parameters = _parameters(s, "INR, M = 1, SNR 0 dB, highest long-term throughput, optimal rate")
    return Plot("Optimal powers of INR under feedback errors", parameters, _PB, PB, [panel])


def powers_of_three_rounds(s: Sweeps) -> Plot:
    powers = {f"pb = {pb}": s.rtd_powers(pb, retransmissions=2) for pb in at.POWER_PBS}
    panels = [
        Panel(f"Round {m + 1}", _POWER, [Curve(pb, powers[pb][:, m], i) for i, pb in enumerate(powers)])
        for m in range(3)
    ]
    title = "Optimal powers of RTD with two retransmissions"
    parameters = _parameters(s, "RTD, M = 2, long channel, highest delay-limited throughput, optimal rate")
    return Plot(title, parameters, _BUDGET, at.BUDGETS, panels, one_scale=True)


def rtd_outage(s: Sweeps) -> Plot:
    titles = {1: "One retransmission", 2: "Two retransmissions"}
    curves = partial(_curves, s.outage, _OUTAGE_PBS, protocol="rtd")
    panels = [Panel(title, _OUTAGE, curves(retransmissions=m)) for m, title in titles.items()]
    parameters = _parameters(s, f"RTD, R = {at.OUTAGE_RATE}, long channel")
    return Plot("Outage of RTD", parameters, _SNR, at.OUTAGE_SNRS, panels, one_scale=True)


def inr_outage(s: Sweeps) -> Plot:
    curves = partial(_curves, s.outage, _OUTAGE_PBS, protocol="inr")
    panels = [Panel(name, _OUTAGE, curves(fading=law)) for name, law in s.compared_laws.items()]
    parameters = f"INR, M = 1, R = {at.OUTAGE_RATE}, fixed lengths, long channel"
    return Plot("Outage of INR under several fading laws", parameters, _SNR, at.OUTAGE_SNRS, panels)


def beta_region(s: Sweeps) -> Plot:
    """The paper does not say which noise-free system optimal power is held to, so both are drawn."""
    largest = Quantity("largest_pb", r"Largest $p_\mathrm{b}$ in the region", logarithmic=True, floor=1e-10)
    readings = {
        "Uniform power, against noise-free uniform power": (True, True),
        "Optimal power, against noise-free optimal power": (False, False),
        "Optimal power, against noise-free uniform power": (False, True),
    }
    panels = [Panel(name, largest, _by_law(s, s.beta_region, *reading)) for name, reading in readings.items()]
    title = "The beta-region: outage within 5% of noise-free"
    parameters = f"INR, M = 1, R = {at.OUTAGE_RATE}, long channel, beta = {at.BETA:.0%}; the region is shaded"
    return Plot(title, parameters, _SNR, at.REGION_SNRS, panels, regions=True)


def relative_gain(s: Sweeps) -> Plot:
    zeta = Quantity("zeta_percent", r"Relative throughput $\zeta$ (%)")
    panels = [Panel(f"SNR {x} dB", zeta, _by_law(s, s.relative_gain, x, scale=100)) for x in at.OPEN_SNRS]
    parameters = (
        "RTD, M = 1, long channel, long-term throughput at optimal power beside noise-free uniform power"
    )
    return Plot("The relative gain of optimal power", parameters, _PB, PB, panels, one_scale=True)


def usefulness_region(s: Sweeps) -> Plot:
    largest = Quantity("largest_pb", r"Largest useful $p_\mathrm{b}$")
    panel = Panel("", largest, _curves(s.usefulness_region, _OBJECTIVES))
    title = "The usefulness region: where ARQ beats open loop"
    parameters = (
        f"INR beside one open-loop round, M = 1, R = {at.USEFULNESS_RATE:g}, long channel, "
        f"fading {law_name(s.usefulness_law)}, pb searched to {PB[-1]}; ARQ wins where shaded"
    )
    return Plot(title, parameters, _SNR, at.USEFULNESS_SNRS, [panel], regions=True)


PLOTS: dict[int, Callable[[Sweeps], Plot]] = {
    1: rtd_throughput,
    2: more_retransmissions,
    3: inr_throughput,
    4: inr_beside_rtd,
    5: variable_lengths,
    6: powers_by_budget,
    7: powers_by_feedback_errors,
    8: powers_of_three_rounds,
    9: rtd_outage,
    10: inr_outage,
    11: beta_region,
    12: relative_gain,
    13: usefulness_region,
}
