"""Draws and shrinks points from a Hypothesis strategy: seeded, with no database and no output."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from verifier.budget import Budget
from verifier.kernel.certificate import Point

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["Scenarios", "draw", "shrink"]

Scenarios: TypeAlias = "SearchStrategy[Point] | Callable[[], SearchStrategy[Point]]"


class _Found(Exception):
    pass


def _run(strategy: SearchStrategy[Point], test: Callable[[Point], None], seed: int, count: int) -> None:
    import hypothesis
    from hypothesis import HealthCheck, Phase, Verbosity

    settings = hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
    )

    @hypothesis.seed(seed)
    @settings
    @hypothesis.given(strategy)
    def run(point: Point) -> None:
        test(point)

    with suppress(_Found, hypothesis.errors.Unsatisfiable):
        run()


def _strategy(scenarios: Scenarios) -> SearchStrategy[Point]:
    return scenarios() if callable(scenarios) else scenarios


def draw(scenarios: Scenarios, seed: int, count: int) -> list[Point]:
    """Up to `count` different points."""
    return list(_drawn(_strategy(scenarios), seed, count))


@lru_cache(maxsize=32)  # claims share strategies, and drawing costs more than evaluating
def _drawn(strategy: SearchStrategy[Point], seed: int, count: int) -> tuple[Point, ...]:
    points: list[Point] = []
    _run(strategy, points.append, seed, count)
    return tuple({frozenset(point.items()): point for point in points}.values())


def shrink(
    scenarios: Scenarios, is_bad: Callable[[Point], bool], seed: int, budget: Budget, count: int = 300
) -> Point | None:
    """The simplest bad point that Hypothesis reaches from the first it finds in `count` draws."""
    verdicts: dict[frozenset[object], bool] = {}
    found: list[Point] = []

    def test(point: Point) -> None:
        key = frozenset(point.items())
        if key not in verdicts:
            verdicts[key] = not budget.spent and is_bad(point)
        if verdicts[key]:
            found.append(point)
            raise _Found

    _run(_strategy(scenarios), test, seed, count)
    return found[-1] if found else None
