"""`verifier explore`."""

from __future__ import annotations

import runpy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verifier.arq.explore import Conjecture
from verifier.arq.explore.saving import UNNAMED, place_in, save, write_whole
from verifier.arq.explore.sweeper import FORMAT, Sweeper, decided
from verifier.claim import Claim
from verifier.cli.options import Given, Jobs, Json, Out, Seed, Timeout, emit, emit_json, exit_code
from verifier.deciding.runner import select
from verifier.errors import InputError
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.report import folder, wording
from verifier.report.commands import command, path_from, statement_word
from verifier.report.document import Report
from verifier.report.terminal import progress
from verifier.report.text import account, printable, tell
from verifier.result import Result, Verdict
from verifier.syntax import suggest

if TYPE_CHECKING:
    from verifier.arq.explore.maps import Axis
    from verifier.arq.explore.origins import Origin
    from verifier.arq.simulator import Rule


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def explore(
    show: Annotated[
        str | None, typer.Argument(metavar="SHOW", help='The conjecture, such as "inr.outage <= rtd.outage".')
    ] = None,
    given: Given = None,
    channel: Annotated[
        str | None, _option("long|short", "One gain a packet, or one a round. [default: long]")
    ] = None,
    fading: Annotated[str | None, _option("any|LAW", "The law of the gain. [default: any]")] = None,
    retransmissions: Annotated[str | None, _option("M|A..B|all", "The values of M. [default: 1..3]")] = None,
    feedback: Annotated[
        str | None, _option("symmetric|asymmetric", "With pb, or with p_ack and p_nack. [default: symmetric]")
    ] = None,
    powers: Annotated[
        str | None, _option("adaptive|uniform", "Free, or all equal. [default: adaptive]")
    ] = None,
    correlation: Annotated[
        str | None, _option("any|RHO|gauss-markov:RHO", "Between the gains of the short channel's rounds.")
    ] = None,
    rule: Annotated[
        list[str] | None, _option("FILE.py:NAME", "Run this file, and simulate its function as a protocol.")
    ] = None,
    origin: Annotated[str | None, _option("ID", "Start from this claim of the paper.", "--from")] = None,
    drop: Annotated[
        list[str] | None, _option("HYPOTHESIS", "With --from: leave it out; or its number.")
    ] = None,
    axes: Annotated[str | None, _option("X,Y", "Draw where it holds over two parameters.", "--map")] = None,
    sweep: Annotated[
        list[str] | None, _option("NAME=V1,V2,..", "Decide it at each value of an option or a parameter.")
    ] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Do the work on this Dask cluster.")] = None,
    file: Annotated[Path | None, _option("FILE", "Add it to this TOML claim file.", "--save")] = None,
    name: Annotated[str, _option("ID", "Its id in the claim file.", "--id")] = UNNAMED,
    as_json: Json = False,
    out: Out = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Timeout = CHECK_TIMEOUT,
) -> None:
    """Prove or refute a conjecture about the ARQ model.

    It may use R, M, P1, P2, .., pb (or p_ack and p_nack), and PROTOCOL.METRIC or CHANNEL.PROTOCOL.METRIC.
    The protocols are basic, rtd and inr. The metrics are outage, long_term_throughput,
    delay_limited_throughput, average_power, feedback_load and expected_rounds.

    The exit code is 0 for proved; 1 for refuted, undefined or vacuous; 3 for supported or unknown.
    """
    sweeper = Sweeper(Settings(seed, timeout, jobs, keep_proofs=out is not None), scheduler, out or Path())
    options: dict[str, Any] = {
        "channel": channel,
        "fading": fading,
        "retransmissions": retransmissions,
        "feedback": feedback,
        "powers": powers,
        "correlation": correlation,
    }
    if (show is None) == (origin is None) or (drop and origin is None) or (rule and origin is not None):
        raise InputError(
            "give either a conjecture, or --from ID; --drop goes with --from, and --rule does not"
        )
    start = None if origin is None else _from_paper(origin, options, given or ()).without(drop or ())
    text = str(show).strip(" ")
    claim = start.claim if start else Conjecture(name, text, given or (), rules=_rules(rule), **options)
    if isinstance(claim, Claim) and (sweep or axes or file):
        raise InputError(
            f"`{claim.id}` does not compare metrics at one design: it cannot be mapped, swept or saved"
        )
    claim = claim if name == UNNAMED else replace(claim, id=name)
    plane = None
    if isinstance(claim, Conjecture):
        if sweep and (axes or file or out):
            raise InputError("a sweep gives many verdicts: run --map, --save or --out on one of them")
        if sweep:
            raise typer.Exit(_sweep(claim, sweep, sweeper, as_json))
        if file is not None:
            place_in(file, claim)
        if axes is not None:
            from verifier.arq.explore.maps import read_axes

            plane = read_axes(axes, claim)
    typed = {"from": origin, "drop": drop, "given": given, **options, "id": None if name == UNNAMED else name}
    typed["rule"] = [path_from(Path.cwd(), Path(text)) for text in rule or ()]
    again = command(["explore", *([] if start else [statement_word(text)])], typed, sweeper.settings)
    keep = partial(_report, again, sweeper.settings, out)
    with folder.locked(out):
        result = _decided(claim, sweeper, stopped=partial(_stopped, keep=keep, as_json=as_json))
        try:
            _answer(result, start, sweeper, as_json)
        finally:  # dropping its hypotheses takes long, and may be interrupted
            keep(result)
        if isinstance(claim, Conjecture) and file is not None:
            _save(file, claim, result)
        if isinstance(claim, Conjecture) and plane is not None:
            _map(claim, plane, sweeper)
    raise typer.Exit(exit_code(result))


def _decided(claim: Claim | Conjecture, sweeper: Sweeper, stopped: Callable[[Result], None]) -> Result:
    """After Ctrl-C, `stopped` gets the result so far."""
    if sweeper.scheduler:
        return sweeper.run("deciding", [partial(decided, claim, sweeper.settings)])[0]
    so_far = None
    total = len(claim.options.counts) if isinstance(claim, Conjecture) else 1

    def watch(result: Result) -> None:
        nonlocal so_far
        so_far = result
        show(len(result.evidence), total)

    try:
        with progress("cases proved", total) as show:
            return decided(claim, sweeper.settings, watch)
    except KeyboardInterrupt:
        if so_far is not None:
            stopped(replace(so_far, remarks=(*so_far.remarks, "It was interrupted.")))
        raise


def _stopped(result: Result, keep: Callable[[Result], None], as_json: bool) -> None:
    keep(result)
    if as_json:
        emit_json(result.to_json() | {"unfinished": True})
    else:
        emit(account(result))


def _report(again: str, settings: Settings, out: Path | None, result: Result) -> None:
    if out is not None:
        folder.save(Report([result], settings, lambda _: again, "One conjecture"), out)


def _rules(named: Sequence[str] | None) -> dict[str, Rule]:
    rules = {}
    for text in named or ():
        path, _, name = text.rpartition(":")
        if not path.endswith(".py"):
            raise InputError(f"`{text}` is not a rule: write FILE.py:NAME")
        try:
            defined = runpy.run_path(path)
        except (Exception, SystemExit) as error:
            raise InputError(f"{path}: {getattr(error, 'strerror', None) or repr(error)}") from None
        if name not in defined:
            raise InputError(f"{path} has no function `{name}`.{suggest(name, defined)}")
        rules[name] = defined[name]
    return rules


def _from_paper(name: str, options: Mapping[str, Any], given: Sequence[str]) -> Origin:
    from verifier.arq.explore.origins import origin_of
    from verifier.loading import paper_claims

    claim, *others = select(paper_claims(), [name])
    if others or not isinstance(claim, Claim):
        raise InputError(f"--from takes the id of one claim, such as {claim.id}")
    return origin_of(claim, options, given)


def _answer(result: Result, start: Origin | None, sweeper: Sweeper, as_json: bool) -> None:
    """The result; and for a claim of the paper that still stands, which of its hypotheses it needs."""
    result = replace(result, remarks=(*result.remarks, *(start.remarks if start else ())))
    if not as_json:
        emit(account(result))
    stands = result.verdict in (Verdict.PROVED, Verdict.SUPPORTED)
    needs = start.needs(sweeper) if start and stands else None
    if as_json:
        emit_json(result.to_json() | ({} if needs is None else {"hypotheses": needs}))
    elif needs == []:
        emit("\nIt has no hypothesis beyond the model's own.")
    elif needs:
        emit("\nIts hypotheses, dropped one at a time:")
        for number, need in enumerate(needs, 1):
            outcome = {True: "needed", False: "not needed", None: "not decided"}[need["needed"]]
            emit(printable(f"  {number}. {need['hypothesis']}: {outcome}; without it, {_outcome(need)}"))


def _outcome(row: Mapping[str, Any]) -> str:
    values = wording.values(row.get("counterexample"))
    return f"{row['verdict']} at {values}" if values else str(row["verdict"])


def _sweep(conjecture: Conjecture, sweeps: Sequence[str], sweeper: Sweeper, as_json: bool) -> int:
    """Prints every verdict. The exit code is 1 if any goes against the conjecture, else 3 if any is open."""
    from verifier.arq.explore.variants import decide_all, variants

    rows = decide_all(variants(conjecture, sweeps), sweeper)
    if as_json:
        emit_json({"format": FORMAT, "seed": sweeper.settings.seed, "results": rows})
    else:
        labels = ["  ".join(f"{name}={value}" for name, value in row["sweep"].items()) for row in rows]
        width = max(map(len, labels))
        for label, row in zip(labels, rows, strict=True):
            emit(printable(f"{label:<{width}}  {_outcome(row)}"))
    others = [Verdict(row["verdict"]) for row in rows if row["verdict"] != Verdict.PROVED]
    return 1 if any(verdict.certified for verdict in others) else 3 if others else 0


def _save(file: Path, conjecture: Conjecture, result: Result) -> None:
    name, present = save(file, conjecture, result)
    tell(f"{file} already holds it, as `{name}`." if present else f"Saved in {file} as `{name}`.")
    if not file.name.lower().endswith(".claims.toml"):
        tell("pytest finds *.claims.toml by itself; name this file on its command line.")


def _map(conjecture: Conjecture, plane: tuple[Axis, Axis], sweeper: Sweeper) -> None:
    from verifier.arq.explore.maps import mapped

    found = mapped(conjecture, plane, sweeper)
    from verifier.arq.explore.map_picture import drawn  # after the workers have forked

    stem = sweeper.folder / f"map-{found.x.name}-{found.y.name}"
    write_whole(stem.with_suffix(".png"), drawn(found))
    write_whole(stem.with_suffix(".csv"), found.csv().encode())
    tell(f"Saved {stem}.png, and its data in {stem}.csv")
