"""`verifier arq optimize`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verifier.cli.arq_certify import Certifier
from verifier.cli.arq_options import (
    PAPER_LAW,
    Channel,
    Fading,
    PAck,
    Pb,
    PNack,
    Protocol,
    answer_of,
    floats,
    in_words,
    limited,
    listed,
    model_of,
    number,
    show,
)
from verifier.cli.options import Jobs, Json, Seed, emit, emit_json
from verifier.errors import InputError, VerifierError
from verifier.limits.settings import Settings
from verifier.limits.workers import Pool, post
from verifier.report import folder
from verifier.report.commands import command
from verifier.report.text import printable, tell

if TYPE_CHECKING:
    from verifier.arq.optimize import Optimum, Problem

FORMAT = 1
_MOST_SNRS, _GAP_NOT_REACHED = 1000, 3
_TIMEOUT = 300.0
_ASIDE = ("out", "jobs", "as_json", "seed", "timeout")  # options that are no part of the problem
_NOT_PROVED = "not proved: this is the best that a numerical search found"

Answer = dict[str, Any]


def optimize_design(
    protocol: Protocol,
    objective: Annotated[
        str | None,
        typer.Option(metavar="METRIC", help="long_term_throughput, delay_limited_throughput or outage."),
    ] = None,
    snr_db: Annotated[
        str | None,
        typer.Option(metavar="X|A..B[:STEP]", help="The budget for the average power, in dB; or a list."),
    ] = None,
    target_outage: Annotated[
        str | None, typer.Option(metavar="P", help="Find the least budget that gives this outage.")
    ] = None,
    retransmissions: Annotated[int, typer.Option(metavar="M", help="A packet has up to M + 1 rounds.")] = 1,
    channel: Channel = "long",
    fading: Fading = PAPER_LAW,
    pb: Pb = "0",
    rate: Annotated[str | None, typer.Option(metavar="R", help="Fix the first round's rate.")] = None,
    uniform: Annotated[bool, typer.Option("--uniform", help="One power for all rounds.")] = False,
    variable_length: Annotated[bool, typer.Option("--variable-length", help="Free INR's lengths.")] = False,
    p_ack: PAck = None,
    p_nack: PNack = None,
    certify: Annotated[bool, typer.Option("--certify", help="Prove that no design is much better.")] = False,
    gap: Annotated[
        float | None, typer.Option(metavar="SHARE", help="How much better, with --certify: 0.001 by default.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the proofs of --certify here.")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The hard time limit for each SNR.")
    ] = _TIMEOUT,
    as_json: Json = False,
) -> None:
    """The best design within a power budget, or the least budget for a target outage."""
    asked = dict(locals())
    from verifier.arq.optimize import Problem, optimize

    settings = Settings(seed, timeout, jobs)
    objective = _objective(objective, snr_db, target_outage)
    snrs = [0.0] if snr_db is None else _snrs(snr_db)
    chosen = objective, protocol, channel, fading, retransmissions
    numbers = floats(pb=pb, rate=rate, p_ack=p_ack, p_nack=p_nack)
    first = Problem(*chosen, snrs[0], uniform=uniform, variable_length=variable_length, **numbers)
    problems = [replace(first, snr_db=snr) for snr in snrs]
    model = model_of(protocol, channel, fading, retransmissions, pb, p_ack, p_nack)
    if not certify and (gap is not None or out is not None):
        raise InputError("--gap and --out go with --certify")
    if certify and target_outage is not None:
        raise InputError("--certify needs --snr-db: the least budget for a target outage is not certified")
    exact = {"rate": rate, "p_ack": p_ack or pb, "p_nack": p_nack or pb}
    certifier = Certifier(first, exact, gap, settings) if certify else None

    def solved(problem: Problem) -> Answer:
        if target_outage is not None:
            from verifier.arq.optimize.least_power import least_budget

            problem = least_budget(problem, number("target_outage", target_outage), seed)
        answer = told(optimize(problem, seed, meanwhile=lambda found: post(told(found))))
        return certifier.certified(answer) if certifier else answer

    def told(found: Optimum) -> Answer:
        return {"snr_db": found.problem.snr_db, **found.to_json(), "model": model, "optimality": _NOT_PROVED}

    done: dict[int, Answer] = {}
    with folder.locked(out):
        try:
            if snr_db is None or (".." not in snr_db and len(snrs) == 1):
                done[0] = limited(lambda: solved(first), timeout)
                show(_shown(done[0]), as_json)
            else:
                _each(solved, problems, settings, as_json, done)
        finally:  # what is proved is kept, whatever stops the run
            if certifier and out is not None:
                typed = {name.replace("_", "-"): value for name, value in asked.items() if name not in _ASIDE}
                again = command(["arq", "optimize"], typed, settings, _TIMEOUT)
                certifier.save([done[index] for index in sorted(done)], out, again)
    if certifier and not all(answer.get("certified") for answer in done.values()):
        raise typer.Exit(_GAP_NOT_REACHED)


def _shown(answer: Answer) -> Answer:
    return {name: value for name, value in answer.items() if name != "proofs"}


def _objective(objective: str | None, snr_db: str | None, target_outage: str | None) -> str:
    if (snr_db is None) == (target_outage is None):
        raise InputError("give either --snr-db, the power budget, or --target-outage, to find the least one")
    if target_outage is not None and objective not in (None, "outage"):
        raise InputError(f"--target-outage goes with the objective outage, not {objective}")
    if objective is None and target_outage is None:
        raise InputError("give the --objective: long_term_throughput, delay_limited_throughput or outage")
    return (objective or "outage").replace("-", "_")


def _snrs(text: str) -> list[float]:
    """X, A..B or A..B:STEP; or several of these, with commas."""
    snrs: list[float] = []
    for item in listed(text):
        ends, colon, stride = item.partition(":")
        low, dots, high = ends.partition("..")
        if (colon and not dots) or high.startswith("."):  # A:B:C has its step last in Python, not in MATLAB
            raise InputError(f"--snr-db: write a range as A..B or A..B:STEP, not {item}")
        start = number("snr_db", low)
        stop, step = number("snr_db", high) if dots else start, number("snr_db", stride) if colon else 1.0
        if not (start <= stop and step > 0):
            raise InputError(f"--snr-db: the range {item} must run upwards, in positive steps")
        steps = (stop - start) / step + 1e-9
        if not len(snrs) + steps < _MOST_SNRS:
            raise InputError(f"--snr-db: give at most {_MOST_SNRS:,} values")
        snrs += [start, *(round(start + k * step, 12) for k in range(1, int(steps) + 1))]
    return snrs


def _each(
    solved: Callable[[Problem], Answer],
    problems: Sequence[Problem],
    settings: Settings,
    as_json: bool,
    done: dict[int, Answer],
) -> None:
    """Prints the answers that there are, even if one fails or the run is interrupted. `done` gets them."""
    from verifier.report.terminal import progress

    failures = []
    try:
        pool = Pool(lambda index: solved(problems[index]), settings.workers, settings.timeout)
        with pool, progress("optimising", len(problems)) as advance:
            for count, outcome in enumerate(pool.run(range(len(problems))), 1):
                try:
                    done[outcome.index] = answer_of(outcome, settings.timeout)
                except VerifierError as error:
                    failures.append(f"at {problems[outcome.index].snr_db:g} dB: {error}")
                advance(count, len(problems))
    except KeyboardInterrupt:
        tell(f"Stopped after {len(done)} of {len(problems)} SNRs.")
        raise
    finally:
        answers = [_shown(done[index]) for index in sorted(done)]
        if answers and as_json:
            unfinished = {"unfinished": True} if len(done) < len(problems) else {}
            emit_json({"format": FORMAT, "results": answers, **unfinished})
        elif answers:
            emit(printable(_table(answers), keep="\n"))
    if failures:
        raise VerifierError("\n".join(failures))


def _table(answers: Sequence[Answer]) -> str:
    def cell(value: Any) -> str:
        return ",".join(map(cell, value)) if isinstance(value, list) else f"{value:.6g}"

    first = answers[0]
    names = ["snr_db", first["objective"], "rate" if "rate" in first else "rates", "powers"]
    rows = [names, *([cell(answer[name]) for name in names] for answer in answers)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += ["", f"model: {in_words(first['model'])}"]
    if all(answer["optimality"] == _NOT_PROVED for answer in answers):
        lines.append(f"optimality: {_NOT_PROVED}")
    else:
        lines += [f"optimality at {answer['snr_db']:g} dB: {answer['optimality']}" for answer in answers]
    lines += [f"note at {answer['snr_db']:g} dB: {note}" for answer in answers for note in answer["notes"]]
    return "\n".join(lines)
