"""Options and output that several commands share."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from verifier.result import Result, Verdict

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of every random choice.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes. [default: one a core]")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The hard time limit for each claim.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Save the report and the proofs here.")]
Given = Annotated[list[str] | None, typer.Option(metavar="HYPOTHESIS", help="A hypothesis; may be repeated.")]


def emit(text: str) -> None:
    """Print a result now, so that a full disk is reported as an error and not at exit."""
    try:
        print(text, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def emit_json(data: Any) -> None:
    emit(json.dumps(data, indent=2, allow_nan=False))


def exit_code(result: Result) -> int:
    """0 for proved, 1 for any other certified verdict, 3 for a statement that stays open."""
    return 0 if result.verdict is Verdict.PROVED else 1 if result.verdict.certified else 3
