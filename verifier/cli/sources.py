"""Where a command's claims come from: the files that it names, or else the paper."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import verifier
from verifier.loading import load_claims
from verifier.runner import AnyClaim

PAPER_TITLE = "On Noisy ARQ in Block-Fading Channels"


def claims_in(paths: Sequence[Path] | None) -> list[AnyClaim]:
    # The paper is found beside the package, so that a user's own `claims` cannot stand in for it.
    return load_claims(paths or [Path(verifier.__file__).parent.parent / "claims" / "noisy_arq"])
