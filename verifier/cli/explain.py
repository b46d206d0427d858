"""`verifier explain`."""

from typing import Annotated

import typer

from verifier.cli import BAD_INPUT
from verifier.cli.options import Json, Seed, Timeout, emit, emit_json
from verifier.cli.sources import Paths, chosen, tell_of
from verifier.deciding.runner import run
from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.report import wording
from verifier.report.text import account, lemma_account


def explain(
    claim_id: Annotated[str, typer.Argument(metavar="ID", help="The claim's id, or a pattern.")],
    paths: Paths = None,
    lemmas: Annotated[bool, typer.Option("--lemmas", help="Show the lemmas that it cites too.")] = False,
    as_json: Json = False,
    seed: Seed = 0,
    timeout: Timeout = CHECK_TIMEOUT,
) -> None:
    """Show a claim, and its proof or counterexample in steps."""
    claims, errors = chosen(paths, [claim_id])
    for result in run(claims, Settings(seed, timeout)):
        if as_json:
            steps = [step.to_json() for part in result.evidence for step in part.steps]
            emit_json({**result.to_json(), "steps": steps})
        else:
            cited = wording.lemmas([result]).values()
            blocks = [account(result, steps=True), *map(lemma_account, cited if lemmas else ())]
            if cited and not lemmas:
                count = wording.counted(len(cited), "lemma")
                blocks.append(f"It rests on {count}: --lemmas shows their proofs.")
            emit("\n\n".join(blocks) + "\n")
    if errors:
        tell_of(errors)
        raise typer.Exit(BAD_INPUT)
