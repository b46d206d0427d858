"""Where a command's claims come from: the files that it names, or else the paper."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from verifier.claim import AnyClaim
from verifier.loading import load_claims, paper_claims

Paths = Annotated[
    list[Path] | None, typer.Argument(metavar="FILE or DIR", help="Claim files. [default: the paper]")
]
PAPER_TITLE = "On Noisy ARQ in Block-Fading Channels"


def claims_in(paths: Sequence[Path] | None) -> list[AnyClaim]:
    return load_claims(paths) if paths else paper_claims()
