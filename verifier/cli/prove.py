"""`verifier prove`."""

from typing import Annotated

import typer

from verifier.claim import Claim
from verifier.cli.options import Given, Jobs, Json, Out, Seed, Timeout, emit, emit_json, exit_code
from verifier.deciding.runner import run
from verifier.limits.settings import PROVE_TIMEOUT, Settings
from verifier.report import folder
from verifier.report.commands import command, statement_word
from verifier.report.document import Report
from verifier.report.text import account


def prove(
    show: Annotated[str, typer.Argument(metavar="SHOW", help='The conclusion, such as "log(1+x) <= x".')],
    given: Given = None,
    integer: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An integer variable; may be repeated.")
    ] = None,
    define: Annotated[
        list[str] | None,
        typer.Option(metavar="DEFINITION", help='Such as "C(x) = log(1 + x)"; may be repeated.'),
    ] = None,
    random: Annotated[
        list[str] | None,
        typer.Option(metavar="LAW", help='Such as "X ~ Exponential(1)"; may be repeated.'),
    ] = None,
    as_json: Json = False,
    out: Out = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    timeout: Timeout = PROVE_TIMEOUT,
) -> None:
    """Prove or refute one statement.

    The exit code is 0 for proved; 1 for refuted, undefined or vacuous; 3 for supported or unknown.
    """
    settings = Settings(seed, timeout, jobs, keep_proofs=out is not None)
    claim = Claim(
        "statement", show, given or (), integers=integer or (), define=define or (), random=random or ()
    )
    with folder.locked(out):
        (result,) = run([claim], settings)
        if as_json:
            emit_json(result.to_json())
        else:
            emit(account(result))
        if out is not None:
            typed = {"given": given, "integer": integer, "define": define, "random": random}
            again = command(["prove", statement_word(show)], typed, settings, PROVE_TIMEOUT)
            folder.save(Report([result], settings, lambda _: again, "One statement"), out)
    raise typer.Exit(exit_code(result))
