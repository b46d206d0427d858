"""A time allowance that searches check between steps. The runner's hard limit stands behind it."""

from __future__ import annotations

import time
from dataclasses import dataclass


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
