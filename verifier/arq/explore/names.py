"""The names that a conjecture may use, and what to offer for one that it may not."""

import re
from collections.abc import Collection
from typing import NamedTuple

from verifier.arq.explore.options import Options
from verifier.arq.model import CHANNELS, METRICS, PROTOCOLS, M
from verifier.catalogue.changes import Changed, changed_of
from verifier.errors import InputError
from verifier.kernel.terms import TRUE, Term, var
from verifier.language import Between
from verifier.syntax import suggest
from verifier.syntax.source import shorten

CHANCES = ("pb", "p_ack", "p_nack", "rho")
BUDGET = var("P")  # of an optimum
_SHORT_FORMS = {
    "lt": "long_term_throughput",
    "dl": "delay_limited_throughput",
    "throughput": "long_term_throughput",
    "power": "average_power",
    "load": "feedback_load",
    "rounds": "expected_rounds",
    "outage_probability": "outage",
}


class Metric(NamedTuple):
    channel: str
    protocol: str
    name: str
    changes: tuple[tuple[Term, Term], ...] = ()  # parameters, each with the value that it takes instead
    best: bool = False  # its optimum over the designs


def power(round_: int) -> Term:
    return var(f"P{round_}")


def round_of(name: str) -> int | None:
    """The round whose power this is. LaTeX and Unicode subscripts give P_1 for P1."""
    match = re.fullmatch(r"P_?([0-9]{1,6})", name)
    return int(match[1]) if match else None


def metric_of(term: Term, options: Options, rules: Collection[str] = ()) -> Metric:
    """What PROTOCOL.METRIC or CHANNEL.PROTOCOL.METRIC means. `rules` are the user's own protocols."""
    name, changes = changed_of(term) or Changed(term.name)
    best, parts = name.startswith("best."), name.removeprefix("best.").split(".")
    if best and (len(parts) < 2 or parts[-2] in rules):
        raise InputError(f"`{shorten(name)}` is not of the form best.rtd.outage, with basic, rtd or inr")
    slots = [CHANNELS, (*PROTOCOLS, *rules), METRICS][-len(parts) :]
    if len(parts) > 3:
        raise InputError(f"`{shorten(name)}` is not of the form rtd.outage or long.rtd.outage")
    if len(parts) == 2 and parts[0] in CHANNELS:
        raise InputError(
            f"`{shorten(name)}` names no protocol. Did you mean `{parts[0]}.rtd.{shorten(parts[1])}`?"
        )
    for place, (part, choices) in enumerate(zip(parts, slots, strict=True)):
        if part not in choices:
            kind = ("channel", "protocol", "metric")[place - len(parts)]
            meant = _SHORT_FORMS.get(part.lower(), part.lower())
            offers = ["best." * best + ".".join([*parts[:place], c, *parts[place + 1 :]]) for c in choices]
            nearest = suggest(meant, choices) if meant not in choices else f"`{meant}`"
            offer = next((o for o, c in zip(offers, choices, strict=True) if f"`{c}`" in nearest), None)
            advice = f" Did you mean `{offer}`?" if offer else ""
            raise InputError(
                f"there is no {kind} `{shorten(part)}`.{advice} The {kind}s are {', '.join(choices)}"
            )
    channel, protocol, metric = [options.channel, *parts][-3:]
    changed = tuple((parameter(x, options), value) for x, value in changes)
    return Metric(channel, protocol, metric, changed, best)


def errors_of(options: Options) -> tuple[str, ...]:
    return ("pb",) if options.feedback == "symmetric" else ("p_ack", "p_nack")


def parameter(name: str, options: Options) -> Term:
    """The variable that a name stands for. Uniform powers are all P1."""
    if round_ := round_of(name):
        return power(1 if options.powers == "uniform" else round_)
    return M if name == "M" else var(name)


def range_of(variable: Term, value: Term | None = None) -> Term:
    """What the model asks of a parameter, or of a value for it. Of any other variable it asks nothing."""
    name, x = variable.name, value or variable
    if name in CHANCES:
        return Between(0, x, 1)
    return (
        x > 0 if name in ("R", "P", "P1") else x >= 0 if name == "M" or name == f"P{round_of(name)}" else TRUE
    )


def is_new(name: str, is_value: bool) -> bool:
    """Whether a name is free for a variable of the user's. In a changed value it may be like a parameter."""
    plain = name.lower().replace("_", "")
    taken = {other.lower().replace("_", "") for other in (*CHANCES, *METRICS, *_SHORT_FORMS)}
    if name in ("R", "M", "P", "g", "fading") or plain in taken or round_of(name.upper()) is not None:
        return False
    return is_value or not suggest(name, ["R", "M", "P", *CHANCES, *METRICS, *PROTOCOLS])


def check_parameter(name: str, options: Options, rounds: int = 0) -> None:
    """Refuses a plain name that the model does not have at its smallest M, nor in so many `rounds`."""
    first, last = options.counts[0], options.counts[-1]
    if (round_ := round_of(name)) is not None:
        if round_ == 0:
            raise InputError("there is no power `P0`: rounds count from 1. Did you mean `P1`?")
        if round_ > max(first + 1, rounds):
            counts = f"{round_ - 1}..{last}" if round_ - 1 < last else str(round_ - 1)
            raise InputError(
                f"there is no power `{name}` when M = {first}: a packet has M + 1 rounds."
                f" Did you mean `P{first + 1}`, or the retransmissions {counts}?"
            )
        return
    variable_rho = ["rho"] if options.correlation.endswith("rho") else []
    known = ["R", "M", *(f"P{i}" for i in range(1, first + 2)), *errors_of(options), *variable_rho]
    if name in known:
        return
    metric = _SHORT_FORMS.get(name.lower(), name.lower())
    advice = {
        "pb": " Asymmetric feedback has `p_ack` and `p_nack` in its place.",
        "p_ack": " It needs asymmetric feedback; symmetric feedback has `pb`.",
        "p_nack": " It needs asymmetric feedback; symmetric feedback has `pb`.",
        "rho": " It needs the correlation `rho`.",
        "g": " The gain is random, and no part of a design.",
        "P": " Did you mean `P1`? `P` is the budget of an optimum, such as best.rtd.outage.",
    }.get(name, f" Did you mean `rtd.{metric}`?" if metric in METRICS else "")
    dotted = [f"{protocol}.{metric}" for protocol in PROTOCOLS for metric in METRICS]
    raise InputError(
        f"the model has no `{shorten(name)}`.{advice or suggest(name, known + dotted)}"
        f" A conjecture may use {', '.join(known)}, PROTOCOL.METRIC,"
        " and a new name that a hypothesis or a change introduces"
    )
