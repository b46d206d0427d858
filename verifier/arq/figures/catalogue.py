"""What each figure plots."""

from collections.abc import Callable
from itertools import product

from verifier.arq.figures import sweeps as at
from verifier.arq.figures.plot import Curve, Panel, Plot, Quantity
from verifier.arq.figures.sweeps import ALLOCATIONS, DL, LT, PB, THROUGHPUTS, Sweeps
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
# Optimal power is drawn solid, and uniform power dashed.
_DASHED = [(int(uniform), uniform, ALLOCATIONS[uniform]) for uniform in (False, True)]


def _parameters(s: Sweeps, text: str) -> str:
    return f"{text}, fading {law_name(s.law)}"


def _channel_curves(s: Sweeps, objective: str, protocol: str, snr_db: float) -> list[Curve]:
    return [
        Curve(
            f"{channel}, {name}",
            s.best(objective, protocol, snr_db, PB, channel=channel, uniform=uniform),
            i,
            dash,
        )
        for (i, channel), (dash, uniform, name) in product(enumerate(CHANNELS), _DASHED)
    ]


def _outage_curves(s: Sweeps, protocol: str, **options: object) -> list[Curve]:
    return [
        Curve(f"pb = {pb}, {name}", s.outage(protocol, pb, uniform=uniform, **options), i, dash)
        for (i, pb), (dash, uniform, name) in product(enumerate(at.OUTAGE_PBS), _DASHED)
    ]


def rtd_throughput(s: Sweeps) -> Plot:
    panels = [
        Panel(f"SNR {snr} dB", _THROUGHPUT[objective], _channel_curves(s, objective, "rtd", snr))
        for snr, objective in product(at.OPEN_SNRS, THROUGHPUTS)
    ]
    parameters = _parameters(s, "RTD, M = 1, long and short channels, optimal rate")
    return Plot("Throughput of RTD under feedback errors", parameters, _PB, PB, panels)


def more_retransmissions(s: Sweeps) -> Plot:
    curves = [
        Curve(
            f"M = {m}, pb = {pb}, {name.split()[0]}",
            s.best(DL, "rtd", at.THROUGHPUT_SNRS, pb, retransmissions=m, uniform=uniform),
            i,
            dash,
        )
        for (i, (m, pb)), (dash, uniform, name) in product(
            enumerate(product((1, 2), (0, at.FIGURE_2_PB))), _DASHED
        )
    ]
    reference = s.best(DL, "rtd", at.THROUGHPUT_SNRS, 0, uniform=True)
    changes = [Curve(c.label, 100 * (c.y / reference - 1), c.colour, c.dash) for c in curves]
    panels = [
        Panel("Throughput", _THROUGHPUT[DL], curves),
        Panel(
            "Change from M = 1, pb = 0, uniform power",
            Quantity("change_percent", "Change (%)"),
            changes,
        ),
    ]
    parameters = _parameters(s, "RTD, long channel, optimal or uniform power, optimal rate")
    return Plot("What a second retransmission gains", parameters, _SNR, at.THROUGHPUT_SNRS, panels)


def inr_throughput(s: Sweeps) -> Plot:
    panel = Panel("", _THROUGHPUT[DL], _channel_curves(s, DL, "inr", 0))
    parameters = _parameters(s, "INR, M = 1, SNR 0 dB, long and short channels, optimal rate")
    return Plot("Delay-limited throughput of INR under feedback errors", parameters, _PB, PB, [panel])


def inr_beside_rtd(s: Sweeps) -> Plot:
    def curves(snr: float) -> list[Curve]:
        return [
            Curve(
                f"{protocol.upper()}, {THROUGHPUTS[objective]}",
                s.best(objective, protocol, snr, PB, uniform=True),
                i,
                dash,
            )
            for (i, protocol), (dash, objective) in product(enumerate(("inr", "rtd")), enumerate(THROUGHPUTS))
        ]

    throughput = Quantity("throughput", "Throughput (npcu)")
    panels = [Panel(f"SNR {snr} dB", throughput, curves(snr)) for snr in at.OPEN_SNRS]
    parameters = _parameters(s, "M = 1, long channel, uniform power, fixed lengths, optimal rate")
    return Plot("INR beside RTD", parameters, _PB, PB, panels)


def variable_lengths(s: Sweeps) -> Plot:
    curves = [
        Curve(
            f"{'variable' if variable else 'fixed'}, {THROUGHPUTS[objective]}",
            s.best(objective, "inr", 3, PB, uniform=True, variable_length=variable),
            i,
            dash,
        )
        for (i, variable), (dash, objective) in product(enumerate((True, False)), enumerate(THROUGHPUTS))
    ]
    panel = Panel("", Quantity("throughput", "Throughput (npcu)"), curves)
    parameters = _parameters(
        s, "INR with variable or fixed lengths, M = 1, SNR 3 dB, long channel, uniform power, optimal rates"
    )
    return Plot("Variable beside fixed lengths", parameters, _PB, PB, [panel])


def powers_by_budget(s: Sweeps) -> Plot:
    def curves(channel: str) -> list[Curve]:
        return [
            Curve(f"P{m + 1}, pb = {pb}", s.rtd_powers(pb, channel=channel)[:, m], i, m)
            for (i, pb), m in product(enumerate(at.POWER_PBS), range(2))
        ]

    panels = [Panel(f"{channel.capitalize()} channel", _POWER, curves(channel)) for channel in CHANNELS]
    parameters = _parameters(s, "RTD, M = 1, highest delay-limited throughput, optimal rate")
    return Plot("Optimal powers of RTD", parameters, _BUDGET, at.BUDGETS, panels, one_scale=True)


def powers_by_feedback_errors(s: Sweeps) -> Plot:
    curves = [
        Curve(f"P{m + 1}, {channel} channel", s.optima(LT, "inr", 0, PB, channel=channel).powers[:, m], i, m)
        for (i, channel), m in product(enumerate(CHANNELS), range(2))
    ]
    parameters = _parameters(s, "INR, M = 1, SNR 0 dB, highest long-term throughput, optimal rate")
    return Plot(
        "Optimal powers of INR under feedback errors", parameters, _PB, PB, [Panel("", _POWER, curves)]
    )


def powers_of_three_rounds(s: Sweeps) -> Plot:
    def curves(m: int) -> list[Curve]:
        return [
            Curve(f"pb = {pb}", s.rtd_powers(pb, retransmissions=2)[:, m], i)
            for i, pb in enumerate(at.POWER_PBS)
        ]

    panels = [Panel(f"Round {m + 1}", _POWER, curves(m)) for m in range(3)]
    parameters = _parameters(s, "RTD, M = 2, long channel, highest delay-limited throughput, optimal rate")
    return Plot(
        "Optimal powers of RTD with two retransmissions",
        parameters,
        _BUDGET,
        at.BUDGETS,
        panels,
        one_scale=True,
    )


def rtd_outage(s: Sweeps) -> Plot:
    titles = {1: "One retransmission", 2: "Two retransmissions"}
    panels = [
        Panel(title, _OUTAGE, _outage_curves(s, "rtd", retransmissions=m)) for m, title in titles.items()
    ]
    parameters = _parameters(s, f"RTD, R = {at.OUTAGE_RATE}, long channel")
    return Plot("Outage of RTD", parameters, _SNR, at.OUTAGE_SNRS, panels, one_scale=True)


def inr_outage(s: Sweeps) -> Plot:
    panels = [
        Panel(name, _OUTAGE, _outage_curves(s, "inr", fading=law)) for name, law in s.compared_laws.items()
    ]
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
    laws = list(enumerate(s.compared_laws.items()))
    panels = [
        Panel(title, largest, [Curve(name, s.beta_region(law, *reading), i) for i, (name, law) in laws])
        for title, reading in readings.items()
    ]
    parameters = f"INR, M = 1, R = {at.OUTAGE_RATE}, long channel, beta = {at.BETA:.0%}; the region is shaded"
    return Plot(
        "The beta-region: outage within 5% of noise-free",
        parameters,
        _SNR,
        at.REGION_SNRS,
        panels,
        regions=True,
    )


def relative_gain(s: Sweeps) -> Plot:
    zeta, laws = (
        Quantity("zeta_percent", r"Relative throughput $\zeta$ (%)"),
        list(enumerate(s.compared_laws.items())),
    )
    panels = [
        Panel(
            f"SNR {snr} dB",
            zeta,
            [Curve(name, 100 * s.relative_gain(law, snr), i) for i, (name, law) in laws],
        )
        for snr in at.OPEN_SNRS
    ]
    parameters = (
        "RTD, M = 1, long channel, long-term throughput at optimal power beside noise-free uniform power"
    )
    return Plot("The relative gain of optimal power", parameters, _PB, PB, panels, one_scale=True)


def usefulness_region(s: Sweeps) -> Plot:
    curves = [
        Curve(f"{THROUGHPUTS[objective]}, {name}", s.usefulness_region(objective, uniform), i, dash)
        for (i, objective), (dash, uniform, name) in product(enumerate(THROUGHPUTS), _DASHED)
    ]
    panel = Panel("", Quantity("largest_pb", r"Largest useful $p_\mathrm{b}$"), curves)
    parameters = (
        f"INR beside one open-loop round, M = 1, R = {at.USEFULNESS_RATE:g}, long channel, "
        f"fading {law_name(s.usefulness_law)}, pb searched to {PB[-1]}; ARQ wins where shaded"
    )
    return Plot(
        "The usefulness region: where ARQ beats open loop",
        parameters,
        _SNR,
        at.USEFULNESS_SNRS,
        [panel],
        regions=True,
    )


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
