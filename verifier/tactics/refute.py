"""Finds a point where a statement is false or undefined, and has the kernel check it."""

from collections.abc import Sequence
from typing import Any

from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.limits.budget import Budget
from verifier.numeric.search import suspects
from verifier.tactics.certify import certify

__all__ = ["refute"]

QUICK_ATTEMPTS, THOROUGH_ATTEMPTS = 4, 24
SEARCH_SHARE = 0.8  # of the budget: a point found at the last moment still has to be certified


def refute(
    statement: Statement,
    seed: int,
    budget: Budget,
    scenarios: Any = None,
    leads: Sequence[Point] = (),
    thorough: bool = False,
) -> Certificate | None:
    """A certificate that the statement is refuted or undefined, at the simplest point found.

    `scenarios` is a Hypothesis strategy of points, and `leads` are points worth a closer look.
    """
    tried: list[Point] = []
    for point in suspects(statement, seed, budget.share(SEARCH_SHARE), scenarios, leads, thorough):
        if point in tried:
            continue
        tried.append(point)
        if certificate := certify(statement, point, budget.share(1 / 2)):
            return certificate
        if len(tried) == (THOROUGH_ATTEMPTS if thorough else QUICK_ATTEMPTS):
            break
    return None
