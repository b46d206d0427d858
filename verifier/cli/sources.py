"""Where a command's claims come from: the files that it names, or else the paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from verifier.claim import AnyClaim
from verifier.deciding.runner import matching
from verifier.errors import InputError
from verifier.loading import load_claims, paper_claims
from verifier.report.data import Unreadable
from verifier.report.notation import Notation
from verifier.report.text import tell

Paths = Annotated[
    list[Path] | None, typer.Argument(metavar="FILE or DIR", help="Claim files. [default: the paper]")
]
PAPER_TITLE = "On Noisy ARQ in Block-Fading Channels"


def paper_notation() -> Notation:
    from verifier.arq.notation import NOTATION  # slow to load

    return NOTATION


def chosen(
    paths: Sequence[Path] | None, patterns: Sequence[str], homes: dict[str, Path] | None = None
) -> tuple[list[AnyClaim], list[Unreadable]]:
    """The claims that the patterns ask for, and what may be among them but cannot be read."""
    errors: list[Unreadable] = []
    claims = load_claims(paths, errors=errors, homes=homes) if paths else paper_claims()
    try:
        ids = matching([*(c.id for c in claims), *(e.id for e in errors if e.id)], patterns)
    except InputError:
        tell_of([error for error in errors if error.id is None])  # the id may be in one of these
        raise
    return [c for c in claims if c.id in ids], [e for e in errors if e.id is None or e.id in ids]


def tell_of(errors: Sequence[Unreadable]) -> None:
    for error in errors:
        tell(f"error: {error.message}", keep="\n")
