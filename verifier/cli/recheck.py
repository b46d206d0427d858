"""`verifier recheck`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from verifier import recheck as replaying
from verifier.cli.model_checks import check_model
from verifier.cli.options import Jobs, Json, Timeout, emit, emit_json
from verifier.errors import VerifierError
from verifier.kernel.certificate import Certificate
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.recheck import Rechecked, second_opinion
from verifier.recheck.overview import confirmed_summary
from verifier.report.document import FORMAT
from verifier.report.terminal import progress, statements
from verifier.report.text import account, printable
from verifier.report.wording import counted


def recheck(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out saved.")],
    cvc5: Annotated[bool, typer.Option("--cvc5", help="Put every arithmetic step to cvc5 as well.")] = False,
    as_json: Json = False,
    jobs: Jobs = None,
    timeout: Timeout = CHECK_TIMEOUT,
) -> None:
    """Replay saved proofs through the kernel alone, and print what they show.

    The exit code is 1 if a proof fails, or does not show what report.json says.
    """
    settings = Settings(timeout=timeout, jobs=jobs)
    if cvc5:
        second_opinion.require_cvc5()
    entries = replaying.entries_in(folder)
    done: dict[int, Rechecked] = {}
    with progress("replaying", len(entries)) as show:
        for index, outcome in replaying.recheck(folder, entries, settings, check_model, cvc5, _migrated):
            done[index] = outcome
            show(len(done), len(entries))
    outcomes = [done[index] for index in range(len(entries))]
    opinions = None
    if cvc5:
        outcomes, opinions = _ask_cvc5(outcomes, settings)
    summary, fault, rejected = None, None, any(outcome.fault for outcome in outcomes)
    try:
        summary = None if rejected else confirmed_summary(folder)  # it rests on every verdict
    except (VerifierError, OSError) as error:
        fault = str(error)
    if as_json:
        data = {"format": FORMAT, "results": list(map(_as_json, outcomes)), "cvc5": opinions}
        emit_json(data | {"summary": summary and summary.to_json(), "summary_fault": fault})
    else:
        rows = [statements(summary), summary.totals] if summary and summary.is_marked else []
        rows += [printable(f"REJECTED the summary: {fault}")] if fault else []
        emit(_summary(outcomes, list(filter(None, rows)), opinions))
    raise typer.Exit(1 if rejected or fault else 0)


def _migrated(*saved: Any) -> Certificate:
    from verifier.proof.migration import migrated  # few reports need the prover

    return migrated(*saved)


def _ask_cvc5(outcomes: list[Rechecked], settings: Settings) -> tuple[list[Rechecked], dict[str, int]]:
    scripts = list(dict.fromkeys(script for outcome in outcomes for script in outcome.scripts))
    opinions = {}
    with progress("asking cvc5", len(scripts)) as show:
        for script, opinion in second_opinion.opinions(scripts, settings.workers):
            opinions[script] = opinion
            show(len(opinions), len(scripts))
    judged = [
        replace(outcome, fault="cvc5 contradicts an arithmetic step that Z3 accepts", result=None)
        if any(opinions[script] == second_opinion.CONTRADICTED for script in outcome.scripts)
        else outcome
        for outcome in outcomes
    ]
    counts = Counter(opinions.values())
    return judged, {opinion: counts[opinion] for opinion in second_opinion.OPINIONS}


def _as_json(outcome: Rechecked) -> dict[str, Any]:
    shown = {} if outcome.result is None else outcome.result.to_json()
    return {
        "id": outcome.id,
        "verdict": outcome.verdict,
        "proofs": outcome.proofs,
        "fault": outcome.fault or None,
        **{key: shown[key] for key in ("statement", "scope", "counterexample", "notes") if key in shown},
    }


def _summary(outcomes: list[Rechecked], rows: list[str], opinions: dict[str, int] | None) -> str:
    faults = [printable(f"REJECTED {outcome.id}: {outcome.fault}") for outcome in outcomes if outcome.fault]
    confirmed = [account(outcome.result) + "\n" for outcome in outcomes if outcome.result is not None]
    totals = f"{counted(len(outcomes), 'claim')}: {len(confirmed):,} confirmed, {len(faults):,} rejected"
    still_open = len(outcomes) - len(confirmed) - len(faults)
    totals += f", {still_open:,} open with no verdict to confirm." if still_open else "."
    lines = [*confirmed, *faults, *rows, totals]
    if opinions is not None:
        answers = ", ".join(f"{number:,} {opinion}" for opinion, number in opinions.items())
        lines.append(f"cvc5 on {counted(sum(opinions.values()), 'arithmetic step')}: {answers}.")
    return "\n".join(lines)
