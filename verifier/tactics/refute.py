"""Finds a point where a statement is false or undefined, and has the kernel check it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from verifier.catalogue.quantifiers import openings
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.limits.budget import Budget
from verifier.numeric.draws import has_mean
from verifier.numeric.search import suspects
from verifier.tactics.certify import certify, certify_opened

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
    attempts = THOROUGH_ATTEMPTS if thorough else QUICK_ATTEMPTS
    for opened in openings(statement) if scenarios is None else ():
        points = suspects(opened.statement, seed, budget.share(SEARCH_SHARE / 2), None, (), thorough)
        for point in islice(_distinct(points), attempts):
            if certificate := certify_opened(statement, opened, point, budget.share(1 / 2)):
                return certificate
    points = suspects(statement, seed, budget.share(SEARCH_SHARE), scenarios, leads, thorough)
    share = 0.9 if has_mean(statement.show) else 1 / 2  # a mean takes as long at one point as at another
    for point in islice(_distinct(points), attempts):
        if certificate := certify(statement, point, budget.share(share)):
            return certificate
    return None


def _distinct(points: Iterable[Point]) -> Iterator[Point]:
    tried: list[Point] = []
    for point in points:
        if point not in tried:
            tried.append(point)
            yield point
