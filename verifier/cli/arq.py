"""`verifier arq`: evaluate a design, find the best one, and redraw the paper's figures."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from verifier.cli.options import Jobs, Json, Seed, emit, emit_json
from verifier.errors import InputError, VerifierError
from verifier.limits.settings import Settings

if TYPE_CHECKING:
    from verifier.arq.study import Study

app = typer.Typer(
    help="The noisy ARQ model: metrics, optima and figures.", no_args_is_help=True, rich_markup_mode=None
)

T = TypeVar("T")
_FLOAT_DIGITS = 17
_PAPER_LAW = "paper-nakagami:2"

Protocol = Annotated[str, typer.Option(metavar="basic|rtd|inr", help="The ARQ protocol.")]
Channel = Annotated[str, typer.Option(metavar="long|short", help="One gain a packet, or one a round.")]
Fading = Annotated[
    str, typer.Option(metavar="LAW", help="The law of the gain, such as rayleigh or rician:3.")
]
Pb = Annotated[str, typer.Option(metavar="P", help="The probability that a feedback bit is misread.")]
PAck = Annotated[str | None, typer.Option(metavar="P", help="Replaces --pb for an ACK read as a NACK.")]
PNack = Annotated[str | None, typer.Option(metavar="P", help="Replaces --pb for a NACK read as an ACK.")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The hard time limit.")]


@app.command("eval")
def evaluate_design(
    protocol: Protocol,
    powers: Annotated[str, typer.Option(metavar="P1,P2,..", help="Each round's power, not in dB.")],
    channel: Channel = "long",
    fading: Fading = _PAPER_LAW,
    pb: Pb = "0",
    rate: Annotated[str | None, typer.Option(metavar="R", help="The first round's rate, in nats.")] = None,
    rates: Annotated[
        str | None, typer.Option(metavar="R1,R2,..", help="INR's falling equivalent rates.")
    ] = None,
    p_ack: PAck = None,
    p_nack: PNack = None,
    digits: Annotated[int | None, typer.Option(metavar="N", help="Give this many correct digits.")] = None,
    timeout: Timeout = 300.0,
    as_json: Json = False,
) -> None:
    """The six metrics of one design. Numbers may be exact expressions, such as 1/4 or log(4)."""
    from verifier.arq import evaluate

    power_list, rate_list = _listed(powers), None if rates is None else _listed(rates)

    def in_floats() -> dict[str, float]:
        from verifier.arq import fast, model

        numbers = _floats(rate=rate, pb=pb, p_ack=p_ack, p_nack=p_nack)
        if rate_list:
            numbers["rates"] = [_float("rates", text) for text in rate_list]
        found = fast.evaluate(protocol, channel, fading, [_float("powers", p) for p in power_list], **numbers)
        return {name: float(found[name]) for name in model.METRICS}

    def work() -> tuple[dict[str, Any], str]:
        wanted = _FLOAT_DIGITS if digits is None else digits
        try:
            found = evaluate.metrics(
                protocol, channel, fading, pb, power_list, rate, rate_list, wanted, p_ack=p_ack, p_nack=p_nack
            )
        except evaluate.OutOfReach:
            if digits is not None:
                raise
            return in_floats(), "note: high precision is out of reach here, so trust about 8 digits\n"
        return {name: evaluate.decimal(v, digits) if digits else float(v) for name, v in found.items()}, ""

    metrics, note = _limited(work, timeout)
    sys.stderr.write(note)
    _show(metrics, as_json)


@app.command("optimize")
def optimize_design(
    objective: Annotated[
        str, typer.Option(metavar="METRIC", help="long_term_throughput, delay_limited_throughput or outage.")
    ],
    protocol: Protocol,
    snr_db: Annotated[str, typer.Option(metavar="X", help="The budget for the average power, in dB.")],
    retransmissions: Annotated[int, typer.Option(metavar="M", help="A packet has up to M + 1 rounds.")] = 1,
    channel: Channel = "long",
    fading: Fading = _PAPER_LAW,
    pb: Pb = "0",
    rate: Annotated[str | None, typer.Option(metavar="R", help="Fix the first round's rate.")] = None,
    uniform: Annotated[bool, typer.Option("--uniform", help="One power for all rounds.")] = False,
    variable_length: Annotated[bool, typer.Option("--variable-length", help="Free INR's lengths.")] = False,
    p_ack: PAck = None,
    p_nack: PNack = None,
    seed: Seed = 0,
    timeout: Timeout = 300.0,
    as_json: Json = False,
) -> None:
    """The best design within the power budget."""
    from verifier.arq.optimize import Problem, optimize
    from verifier.limits.workers import post

    Settings(seed=seed)

    def work() -> dict[str, Any]:
        numbers = _floats(snr_db=snr_db, pb=pb, rate=rate, p_ack=p_ack, p_nack=p_nack)
        model = objective.replace("-", "_"), protocol, channel, fading, retransmissions
        problem = Problem(*model, uniform=uniform, variable_length=variable_length, **numbers)
        return optimize(problem, seed, meanwhile=lambda found: post(found.to_json())).to_json()

    _show(_limited(work, timeout), as_json)


@app.command("figures")
def draw_figures(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Save the figures here.")] = Path("figures"),
    fading: Fading = _PAPER_LAW,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The limit for each figure or check.")
    ] = 600.0,
    as_json: Json = False,
) -> None:
    """The paper's 13 figures with their data, and checks of what it concludes from them."""
    from verifier.arq import study_folder as folder
    from verifier.arq.study import study
    from verifier.report.terminal import progress
    from verifier.syntax import parse_law

    law = parse_law(fading)
    Settings(seed=seed, jobs=jobs, timeout=timeout)
    folder.prepare(out)
    if law.op != "law":
        cause = "gives the search no slope to follow" if law.op == "discrete" else "is integrated numerically"
        sys.stderr.write(f"note: this law {cause}, so the figures take several times as long as usual\n")
    with progress("optimising") as show:
        found = study(law, seed=seed, jobs=jobs, timeout=timeout, progress=show)
    folder.save(found, out)
    if as_json:
        emit_json(found.summary())
    else:
        emit("\n".join(_account(found, out)))


def _listed(text: str) -> list[str]:
    """Splits at the commas outside brackets, so that log(8, 2) stays one number."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            items.append("")
        else:
            items[-1] += character
    return items


def _float(name: str, text: str) -> float:
    from verifier.arq.evaluate import number
    from verifier.numeric import precise

    option = f"--{name.replace('_', '-')}"
    try:
        return float(precise.value(number(option, text), digits=_FLOAT_DIGITS + 3))
    except (precise.Undefined, precise.Unevaluated):
        raise InputError(f"{option}: {text} has no real value that can be computed") from None


def _floats(**given: str | None) -> dict[str, Any]:
    return {name: _float(name, text) for name, text in given.items() if text is not None}


def _limited(work: Callable[[], T], timeout: float) -> T:
    """The result of `work`, or what it had posted when its time ran out."""
    from verifier.limits.workers import Pool

    with Pool(lambda _: work(), 1, Settings(timeout=timeout).timeout) as pool:
        (outcome,) = pool.run([0])
    if outcome.crash or outcome.value is None:
        raise VerifierError(outcome.crash or f"no answer within {timeout:g} s; raise --timeout")
    return outcome.value


def _show(fields: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        emit_json(fields)
        return
    lines = []
    for name, value in fields.items():
        if name == "notes":
            lines += [f"note: {note}" for note in value]
        elif name == "confirmed":
            lines.append(f"{name:<26}{'at high precision, within the budget' if value else 'no'}")
        elif name != "format":
            lines.append(f"{name:<26}{','.join(map(str, value)) if isinstance(value, list) else value}")
    emit("\n".join(lines))


def _account(found: Study, out: Path) -> Iterator[str]:
    def indented(text: str, first: str) -> str:
        rest = " " * len(first)
        return textwrap.fill(text, 110, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)

    yield f"Figures, each as PNG, PDF and CSV in {out}"
    for figure in found.figures:
        yield indented(f"{figure.title}. {figure.caption}", f"  {figure.name}  ")
    remarks = [(r, f"{r.outcome} (Fig. {', '.join(map(str, r.figures))})") for r in found.remarks]
    witnesses = [(w, "holds" if w.holds else "fails") for w in found.witnesses]
    for heading, entries in (("Remarks of Section VII", remarks), ("Theorems at the optima", witnesses)):
        yield f"\n{heading}. These rest on numerical optima, and prove nothing."
        for entry, outcome in entries:
            yield f"\n  {entry.id}: {outcome}\n{indented(entry.statement, '    ')}"
            for each in entry.findings:
                yield indented(f"{each.statement} {each.numbers}", "    + " if each.holds else "    - ")
