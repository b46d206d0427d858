"""`verifier check`."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from verifier.claim import AnyClaim
from verifier.cli import BAD_INPUT
from verifier.cli.appendices import paper_appendices
from verifier.cli.options import Jobs, Json, Out, Seed, Timeout, emit, emit_json
from verifier.cli.sources import PAPER_TITLE, Paths, chosen, paper_notation, tell_of
from verifier.deciding.rerun import Rerunner
from verifier.errors import InputError
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.report import folder, terminal, wording
from verifier.report.commands import check_command, is_part_of_a_package, path_from, shown_path
from verifier.report.data import Checked, Unreadable
from verifier.report.document import FORMAT, Report, errors_json
from verifier.report.notation import Notation
from verifier.report.summary import Summary
from verifier.report.text import account, cautions, tell
from verifier.result import Result

_EXPLAINED = 10  # how many surprises are shown in full


def check(
    paths: Paths = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Only the ids that match; may be repeated.")
    ] = None,
    out: Out = None,
    figures: Annotated[
        bool, typer.Option("--figures", help="Add the paper's figures and numerical checks to the report.")
    ] = False,
    as_json: Json = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Timeout = CHECK_TIMEOUT,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Search again, and replay no proof that is saved in --out DIR.")
    ] = False,
) -> None:
    """Check claim files, or the paper.

    The exit code is 0 if every verdict is the expected one, 1 if not, and 2 if a claim cannot be read.
    """
    settings = Settings(seed, timeout, jobs, keep_proofs=out is not None)
    if figures and (out is None or paths):
        raise InputError("--figures adds to the paper's report: give --out DIR, and no claim file")
    homes: dict[str, Path] = {}
    claims, errors = chosen(paths, only or (), homes)
    out = out if claims else None  # a run that checks nothing leaves the earlier report
    whole = not (only or errors or any(map(is_part_of_a_package, paths or ())))
    show = partial(_show, errors=errors, whole=whole, settings=settings, as_json=as_json)
    with folder.locked(out):
        results = _run(claims, settings, out, fresh, partial(show, finished=False))
        try:
            show(results, finished=True)
        finally:  # a closed pipe must not cost the report
            if out is not None:
                command = partial(_command, homes, settings)
                appendices = paper_appendices(settings) if figures else ()
                title, notation = _title(paths or ()), Notation() if paths else paper_notation()
                report = Report(results, settings, command, title, appendices, errors, whole, notation)
                folder.save(report, out, partial=bool(only))
                tell(f"Saved {out / 'report.html'}")
    if count := sum(result.replayed for result in results):
        tell(f"Replayed the saved proofs of {wording.counted(count, 'claim')}; --fresh searches again.")
    raise typer.Exit(BAD_INPUT if errors else 0 if all(result.as_expected for result in results) else 1)


def _run(
    claims: Sequence[AnyClaim], settings: Settings, out: Path | None, fresh: bool, stopped: Callable
) -> list[Result]:
    """After Ctrl-C, `stopped` gets the results so far."""
    done: dict[int, Result] = {}
    try:
        runner = Rerunner(claims, settings, [] if fresh or out is None else [out])
        with runner, terminal.progress("checking", len(claims)) as show:
            for index, result in runner.results(range(len(claims))):
                done[index] = result
                if out is not None:
                    folder.record(result, out)
                show(len(done), len(claims))
    except KeyboardInterrupt:
        if done:
            stopped([done[index] for index in sorted(done)])
        kept = f"; their results are in {out / folder.JOURNAL}" if out and done else ""
        tell(f"Stopped after {len(done)} of {len(claims)} claims{kept}.")
        raise
    return [done[index] for index in range(len(claims))]


def _show(
    results: Sequence[Result],
    errors: Sequence[Unreadable],
    whole: bool,
    settings: Settings,
    as_json: bool,
    finished: bool,
) -> None:
    tell_of(errors)
    summary = Summary.of(results, whole and finished)
    if as_json:
        data = {"format": FORMAT, "seed": settings.seed, "results": [r.to_json() for r in results]}
        data |= {"summary": summary.to_json(), **errors_json(errors)}
        emit_json(data | ({} if finished else {"unfinished": True}))
        return
    if not results:
        return
    surprises = {r.id: r for r in islice((r for r in results if not r.as_expected), _EXPLAINED)}
    notes = "\n".join(cautions([result for result in results if result.id not in surprises]))
    accounts = map(account, surprises.values())
    blocks = [terminal.table(results), *accounts, notes, terminal.statements(summary)]
    blocks.append(terminal.totals(summary, results, errors))
    emit("\n\n".join(filter(None, blocks)))


def _title(paths: Sequence[Path]) -> str:
    names = ", ".join(map(shown_path, paths))
    return f"Claims in {names}" if 0 < len(paths) <= 2 else "Claims" if paths else PAPER_TITLE


def _command(homes: dict[str, Path], settings: Settings, result: Checked) -> str:
    return check_command([path_from(Path.cwd(), homes[result.id])] if homes else [], result.id, settings)
