"""`verifier arq`: evaluate a design, find the best one, and redraw the paper's figures."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verifier.cli.arq_optimize import optimize_design
from verifier.cli.arq_options import (
    FLOAT_DIGITS,
    PAPER_LAW,
    Channel,
    Fading,
    PAck,
    Pb,
    PNack,
    Protocol,
    Timeout,
    floats,
    in_words,
    limited,
    listed,
    model_of,
    number,
    show,
)
from verifier.cli.options import Jobs, Json, Seed, emit, emit_json
from verifier.limits.settings import Settings
from verifier.report.text import tell

if TYPE_CHECKING:
    from verifier.arq.study import Study

app = typer.Typer(
    help="The noisy ARQ model: metrics, optima and figures.", no_args_is_help=True, rich_markup_mode=None
)


@app.command("eval")
def evaluate_design(
    protocol: Protocol,
    powers: Annotated[str, typer.Option(metavar="P1,P2,..", help="Each round's power, not in dB.")],
    channel: Channel = "long",
    fading: Fading = PAPER_LAW,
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

    power_list, rate_list = listed(powers), None if rates is None else listed(rates)

    def in_floats() -> dict[str, float]:
        from verifier.arq import fast, model

        numbers = floats(rate=rate, pb=pb, p_ack=p_ack, p_nack=p_nack)
        if rate_list:
            numbers["rates"] = [number("rates", text) for text in rate_list]
        found = fast.evaluate(protocol, channel, fading, [number("powers", p) for p in power_list], **numbers)
        return {name: float(found[name]) for name in model.METRICS}

    def work() -> tuple[dict[str, Any], str]:
        wanted = FLOAT_DIGITS if digits is None else digits
        try:
            found = evaluate.metrics(
                protocol, channel, fading, pb, power_list, rate, rate_list, wanted, p_ack=p_ack, p_nack=p_nack
            )
        except evaluate.OutOfReach:
            if digits is not None:
                raise
            return in_floats(), "note: high precision is out of reach here, so trust about 8 digits\n"
        return {name: evaluate.decimal(v, digits) if digits else float(v) for name, v in found.items()}, ""

    metrics, note = limited(work, timeout)
    sys.stderr.write(note)
    used = model_of(protocol, channel, fading, len(power_list) - 1, pb, p_ack, p_nack)
    if as_json:  # scripts take every key of this JSON for a metric
        tell(f"model: {in_words(used)}")
    show(metrics if as_json else {**metrics, "model": used}, as_json)


app.command("optimize")(optimize_design)


@app.command("figures")
def draw_figures(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Save the figures here.")] = Path("figures"),
    fading: Fading = PAPER_LAW,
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
    with progress("optimising") as advance:
        found = study(law, seed=seed, jobs=jobs, timeout=timeout, progress=advance)
    folder.save(found, out)
    if as_json:
        emit_json(found.summary())
    else:
        emit("\n".join(_account(found, out)))


def _account(found: Study, out: Path) -> Iterator[str]:
    from verifier.arq.remarks.findings import READING

    def indented(text: str, first: str) -> str:
        rest = " " * len(first)
        return textwrap.fill(text, 110, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)

    yield f"Figures, each as PNG, PDF and CSV in {out}"
    for figure in found.figures:
        yield indented(f"{figure.title}. {figure.caption}", f"  {figure.name}  ")
    remarks = [(r, f"{r.extent} (Fig. {', '.join(map(str, r.figures))})") for r in found.remarks]
    witnesses = [(w, "holds" if w.holds else "fails") for w in found.witnesses]
    for heading, entries in (("Remarks of Section VII", remarks), ("Theorems at the optima", witnesses)):
        yield f"\n{heading}. These rest on numerical optima, and prove nothing."
        for entry, outcome in entries:
            yield f"\n  {entry.id}: {outcome}\n{indented(entry.statement, '    ')}"
            for each in entry.findings:
                yield indented(f"{each.statement} {each.evidence}", "    + " if each.holds else "    - ")
    yield f"\n{indented(READING, '')}"
