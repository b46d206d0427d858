"""Draws points from a Hypothesis strategy: seeded, with no files and no output."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from verifier.kernel.certificate import Point

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from verifier.numeric.floats.row_walk import Supplied

__all__ = ["Completed", "Guided", "Scenarios", "draw"]

Pick = Callable[[Sequence[Any]], Any]  # draws one of the options
_T = TypeVar("_T")
_BLOCK, _AT_ONCE = 64, 20  # the choices for one point, and the points for which Hypothesis makes them at once
_builders: WeakKeyDictionary[SearchStrategy[Point], Callable[[bytes], Point]] = WeakKeyDictionary()


class Completed(NamedTuple):
    """A strategy whose points get further values, computed for all of them at once."""

    strategy: SearchStrategy[Point]
    complete: Callable[[list[Point]], list[Point]]


class Guided(NamedTuple):
    """A strategy at whose points a model evaluates some terms, in doubles only."""

    strategy: SearchStrategy[Point]
    supplied: Supplied


Source: TypeAlias = "SearchStrategy[Point] | Completed | Guided"
Scenarios: TypeAlias = "Source | Callable[[], Source]"


def by_choices(build: Callable[[Pick], Point]) -> SearchStrategy[Point]:
    """The strategy of the points that `build` makes from choices, which shrink towards the first option.

    A draw from Hypothesis costs more than a witness, so all such strategies share the choices of one seed.
    """
    builder = partial(_built, build)
    strategy = _blocks(1).map(builder)
    _builders[strategy] = builder
    return strategy


def _blocks(count: int) -> SearchStrategy[bytes]:
    from hypothesis import strategies

    return strategies.binary(min_size=count * _BLOCK, max_size=count * _BLOCK)


def _built(build: Callable[[Pick], Point], block: bytes) -> Point:
    def stream() -> Iterator[int]:
        yield from block
        yield from iter(partial(Random(block).randrange, 256), None)

    choices = stream()
    return build(lambda options: options[next(choices) % len(options)])


def draw(scenarios: Scenarios, seed: int, count: int, most_completed: int | None = None) -> list[Point]:
    """Up to `count` different points; and no more than `most_completed`, if they need completing."""
    source = scenarios() if callable(scenarios) else scenarios
    if isinstance(source, Completed):
        return source.complete(draw(source.strategy, seed, count)[:most_completed])
    return list(_points(source.strategy if isinstance(source, Guided) else source, seed, count))


@lru_cache(maxsize=32)  # claims share strategies
def _points(strategy: SearchStrategy[Point], seed: int, count: int) -> tuple[Point, ...]:
    builder = _builders.get(strategy)
    points = map(builder, _choices(seed, count)) if builder else _examples(strategy, seed, count)
    return tuple({frozenset(point.items()): point for point in points}.values())


@lru_cache(maxsize=16)
def _choices(seed: int, count: int) -> list[bytes]:
    examples = _examples(_blocks(_AT_ONCE), seed, count // _AT_ONCE + 2)  # the first is all zeros
    blocks = (example[k * _BLOCK : (k + 1) * _BLOCK] for example in examples for k in range(_AT_ONCE))
    return list(dict.fromkeys(blocks))[:count]


@contextmanager
def _without_source_constants() -> Iterator[None]:
    """Hypothesis mixes in constants from whatever source files are loaded, and caches them in the current
    folder. That would tie the points to what ran earlier, and it has no setting to turn it off."""
    from hypothesis.internal.conjecture import providers

    harvest: Any = getattr(providers, "_get_local_constants", None)
    providers._get_local_constants = lambda: providers.Constants()  # harmless if the names should go
    try:
        yield
    finally:
        providers._get_local_constants = harvest


def _examples(strategy: SearchStrategy[_T], seed: int, count: int) -> list[_T]:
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
    examples: list[_T] = []

    @hypothesis.seed(seed)
    @settings
    @hypothesis.given(strategy)
    def collect(example: _T) -> None:
        examples.append(example)

    with _without_source_constants(), suppress(hypothesis.errors.Unsatisfiable):
        collect()
    return examples
