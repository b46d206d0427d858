"""Where a command's claims come from: the files that it names, or else the paper."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from verifier.loading import load_claims, paper_claims
from verifier.runner import AnyClaim

PAPER_TITLE = "On Noisy ARQ in Block-Fading Channels"


def claims_in(paths: Sequence[Path] | None) -> list[AnyClaim]:
    return load_claims(paths) if paths else paper_claims()
