"""How claims are checked."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from verifier.errors import InputError

CHECK_TIMEOUT, PROVE_TIMEOUT = 60.0, 10.0
MAX_TIMEOUT = 1e7
MAX_SEED = 2**32 - 1


class SavedProof(NamedTuple):
    """What a proof file says of itself. None of it is checked."""

    path: Path
    written: float
    claim: str
    verdict: str
    scope: Mapping[str, Any]
    author: str | None  # the fingerprint of the hint and the written proof; None in older files


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    timeout: float = CHECK_TIMEOUT  # seconds for each claim
    jobs: int | None = None  # worker processes; one for each core unless given
    keep_proofs: bool = False  # whether results carry their proofs as data, to be saved
    saved: Mapping[str, Sequence[SavedProof]] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int) or not 0 <= self.seed <= MAX_SEED:
            raise InputError(f"the seed must be a whole number from 0 to {MAX_SEED}, not {self.seed!r}")
        if not isinstance(self.timeout, int | float) or not 0 < self.timeout <= MAX_TIMEOUT:
            raise InputError(
                f"the timeout must be above 0 and at most {MAX_TIMEOUT:,.0f} seconds, not {self.timeout!r}"
            )
        if self.jobs is not None and (not isinstance(self.jobs, int) or self.jobs < 1):
            raise InputError(f"the number of jobs must be 1 or more, not {self.jobs!r}")

    @property
    def workers(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.jobs or cores or 1
