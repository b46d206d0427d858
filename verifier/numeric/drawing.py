"""Draws points from a Hypothesis strategy: seeded, with no files and no output."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from verifier.kernel.certificate import Point

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["Completed", "Scenarios", "draw"]


class Completed(NamedTuple):
    """A strategy whose points get further values, computed for all of them at once."""

    strategy: SearchStrategy[Point]
    complete: Callable[[list[Point]], list[Point]]


Source: TypeAlias = "SearchStrategy[Point] | Completed"
Scenarios: TypeAlias = "Source | Callable[[], Source]"


def draw(scenarios: Scenarios, seed: int, count: int) -> list[Point]:
    """Up to `count` different points."""
    source = scenarios() if callable(scenarios) else scenarios
    if isinstance(source, Completed):
        return source.complete(draw(source.strategy, seed, count))
    return list(_drawn(source, seed, count))


@contextmanager
def _without_source_constants() -> Iterator[None]:
    """Hypothesis mixes in constants from whatever source files are loaded, and caches them in the current
    folder. That would tie the points to what ran earlier, and it has no setting to turn it off."""
    from hypothesis.internal.conjecture import providers

    harvest: Any = getattr(providers, "_get_local_constants", None)
    providers._get_local_constants = lambda: providers.Constants()  # an older Hypothesis has neither name
    try:
        yield
    finally:
        providers._get_local_constants = harvest


@lru_cache(maxsize=32)  # claims share strategies, and drawing costs as much as evaluating
def _drawn(strategy: SearchStrategy[Point], seed: int, count: int) -> tuple[Point, ...]:
    import hypothesis
    from hypothesis import HealthCheck, Phase, Verbosity

    settings = hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    points: dict[frozenset[object], Point] = {}

    @hypothesis.seed(seed)
    @settings
    @hypothesis.given(strategy)
    def collect(point: Point) -> None:
        points[frozenset(point.items())] = point

    with _without_source_constants(), suppress(hypothesis.errors.Unsatisfiable):
        collect()
    return tuple(points.values())
