"""Options and output that the `verifier arq` commands share."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import typer

from verifier.cli.options import emit, emit_json
from verifier.errors import InputError, VerifierError
from verifier.limits.settings import Settings
from verifier.limits.workers import Outcome, Pool
from verifier.report.text import printable

T = TypeVar("T")
FLOAT_DIGITS = 17
PAPER_LAW = "paper-nakagami:2"

Protocol = Annotated[str, typer.Option(metavar="basic|rtd|inr", help="The ARQ protocol.")]
Channel = Annotated[str, typer.Option(metavar="long|short", help="One gain a packet, or one a round.")]
Fading = Annotated[
    str, typer.Option(metavar="LAW", help="The law of the gain, such as rayleigh or rician:3.")
]
Pb = Annotated[str, typer.Option(metavar="P", help="The probability that a feedback bit is misread.")]
PAck = Annotated[str | None, typer.Option(metavar="P", help="Replaces --pb for an ACK read as a NACK.")]
PNack = Annotated[str | None, typer.Option(metavar="P", help="Replaces --pb for a NACK read as an ACK.")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The hard time limit.")]


def listed(text: str) -> list[str]:
    """Splits at the commas outside brackets, so that log(8, 2) stays one number."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return items


def number(name: str, text: str) -> float:
    from verifier.arq import evaluate
    from verifier.numeric import precise

    option = f"--{name.replace('_', '-')}"
    try:
        return float(precise.value(evaluate.number(option, text), digits=FLOAT_DIGITS + 3))
    except (precise.Undefined, precise.Unevaluated):
        raise InputError(f"{option}: {text} has no real value that can be computed") from None


def floats(**given: str | None) -> dict[str, Any]:
    return {name: number(name, text) for name, text in given.items() if text is not None}


def limited(work: Callable[[], T], timeout: float) -> T:
    with Pool(lambda _: work(), 1, Settings(timeout=timeout).timeout) as pool:
        (outcome,) = pool.run([0])
    return answer_of(outcome, timeout)


def answer_of(outcome: Outcome, timeout: float) -> Any:
    """The result of a task, or what it had posted when its time ran out."""
    if outcome.crash or outcome.value is None:
        raise VerifierError(outcome.crash or f"no answer within {timeout:g} s; raise --timeout")
    return outcome.value


def show(fields: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        emit_json(fields)
        return
    lines = []
    for name, value in fields.items():
        if name == "notes":
            lines += [f"note: {note}" for note in value]
        elif name == "confirmed":
            lines.append(f"{name:<26}{'at high precision, within the budget' if value else 'no'}")
        elif name == "certified":
            lines.append(f"{name:<26}{'yes' if value else 'no'}")
        elif name == "model":
            lines.append(f"{name:<26}{in_words(value)}")
        elif name != "format":
            lines.append(f"{name:<26}{','.join(map(str, value)) if isinstance(value, list) else value}")
    emit(printable("\n".join(lines), keep="\n"))


def model_of(
    protocol: str,
    channel: str,
    fading: str,
    retransmissions: int,
    pb: str,
    p_ack: str | None,
    p_nack: str | None,
) -> dict[str, Any]:
    """What was used, defaults included, under the options' names."""
    errors = {"pb": pb} if p_ack is p_nack is None else {"p_ack": p_ack or pb, "p_nack": p_nack or pb}
    chosen = {"protocol": protocol, "channel": channel, "fading": fading.strip()}
    return {**chosen, "retransmissions": retransmissions, **floats(**errors)}


def in_words(model: Mapping[str, Any]) -> str:
    law = model["fading"]
    if law.startswith("paper-nakagami:"):
        law += f" (the paper's amplitude law for the gain, not {law.removeprefix('paper-')})"
    errors = (f"{name} = {model[name]:g}" for name in ("pb", "p_ack", "p_nack") if name in model)
    link = f"{model['protocol']}, {model['channel']} channel, M = {model['retransmissions']}"
    return ", ".join([link, *errors, f"fading {law}"])
