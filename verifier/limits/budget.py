"""A time allowance that searches check between steps. The runner's hard limit stands behind it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from verifier.kernel.logical.arithmetic import ALLOWANCE


@dataclass(frozen=True)
class Budget:
    deadline: float

    @staticmethod
    def of(seconds: float) -> Budget:
        return Budget(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.left == 0

    def at_most(self, seconds: float) -> Budget:
        return Budget(min(self.deadline, time.monotonic() + seconds))

    def share(self, fraction: float) -> Budget:
        """That fraction of the time that is left."""
        return self.at_most(self.left * fraction)


@contextmanager
def patience(seconds: float, work: int = 0) -> Iterator[None]:
    """How long Z3 may work on one step. Z3 can overrun it.

    `work` is in Z3's own count of steps, which is the same on any machine. 0 is no limit.
    """
    token = ALLOWANCE.set((seconds, work))
    try:
        yield
    finally:
        ALLOWANCE.reset(token)
