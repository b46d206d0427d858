"""Runs the stages of the search, and keeps the points that survive a closer look."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import Term
from verifier.limits.budget import Budget
from verifier.numeric.drawing import draw
from verifier.numeric.numerals import point_length
from verifier.numeric.sampling import Sampler
from verifier.numeric.search.evolution import generations
from verifier.numeric.search.sequences import counterexamples, has_plain_sequences
from verifier.numeric.search.shortening import shortened
from verifier.numeric.search.space import Space, bracketed
from verifier.numeric.search.stages import Numbers, Stage
from verifier.numeric.search.standing import FEW, PRECISIONS, Standing, in_floats, standing

COMFORTABLE = 1e-3  # a margin that coarse enclosures of integrals and roots can certify
MAX_BRANCHES, MAX_TIES, MAX_LEADS = 4, 4, 64
DRAWS = ((40, 2), (200, 12))  # how many scenarios to draw, and how many generations to breed from them


def suspects(
    statement: Statement,
    seed: int,
    budget: Budget,
    scenarios: Any = None,
    leads: Sequence[Point] = (),
    thorough: bool = False,
) -> Iterator[Point]:
    """Short exact points where the statement seems false or undefined. False ones tend to come first."""
    if scenarios is None and has_plain_sequences(statement):
        yield from counterexamples(statement, seed, budget, thorough)
    undefined: list[tuple[Space, Point, Standing]] = []
    for space, stage in _stages(statement, seed, budget, scenarios, leads, thorough):
        for point, how in _screened(space, stage, budget, thorough):
            if how < Standing.UNDEFINED:
                yield from _simplest(space, point, how, budget)
            elif len(undefined) < MAX_TIES:
                undefined.append((space, point, how))
        if undefined and budget.left < 1:
            break
    for space, point, how in sorted(undefined, key=lambda entry: entry[2]):
        yield from _simplest(space, point, how, budget)
    # Quadrature can miss a peak or a pole altogether, so here the kernel looks for itself.
    if thorough and (space := Space(statement)).slow and space.numeric and not budget.spent:
        yield from map(space.complete, Numbers(space, seed, budget).plain() if space.free else [{}])


def looks_false(statement: Statement) -> bool:
    """The quick search finds a point where the statement is false or undefined, beyond rounding."""
    budget = Budget.of(2)
    stages = _stages(statement, 0, budget, None, (), False)
    found = (how for space, stage in stages for _, how in _screened(space, stage, budget, False))
    return any(how in (Standing.FALSE, Standing.UNDEFINED) for how in found)


def _stages(
    statement: Statement, seed: int, budget: Budget, scenarios: Any, leads: Sequence[Point], thorough: bool
) -> Iterator[tuple[Space, Stage]]:
    space = Space(statement)
    whole = [lead for lead in leads if all(x in lead for x in statement.variables)][:MAX_LEADS]
    yield space, whole
    if scenarios is not None or not space.numeric:
        for count, rounds in DRAWS[: 2 if thorough else 1]:
            count = FEW if scenarios is None and not thorough and has_plain_sequences(statement) else count
            drawn = [] if budget.spent else _drawn(statement, seed, scenarios, count)
            for points in generations(statement, [*whole, *drawn], rounds * thorough, seed, budget):
                yield space, points
    for branch in range(min(space.branches, MAX_BRANCHES) if space.numeric else 0):
        space = Space(statement, branch) if branch else space
        if not space.free:
            yield space, [{}]
            continue
        search = Numbers(space, seed, budget)
        for stages in [search.quick(), *([search.thorough(leads)] if thorough else [])]:
            for stage in stages:
                if budget.spent:
                    return
                yield space, stage


def _drawn(statement: Statement, seed: int, scenarios: Any, count: int) -> list[Point]:
    if scenarios is None:
        sample = Sampler(statement, seed).draw(count)
        return [sample.point(row) for row in range(count)]
    return draw(scenarios, seed, count)


def _by_floats(space: Space) -> bool:
    return not space.numeric or (space.slow and bool(space.free))


def _screened(space: Space, stage: Stage, budget: Budget, thorough: bool) -> Iterator[tuple[Point, Standing]]:
    """The points of a stage that are not fine, with a limit on those that rest on a tie."""
    points: Iterable[Point] = (p if p.keys() >= space.solved.keys() else space.complete(p) for p in stage)
    if _by_floats(space):
        points = list(points)
        rows = zip(points, *in_floats(space.statement, points), strict=True)
        ranked = sorted(rows, key=lambda row: (row[1], row[2] > -COMFORTABLE, point_length(row[0])))
        yield from [(point, how) for point, how, _ in ranked if how is not Standing.FINE][:MAX_TIES]
        return
    ties, seen = 0, set[tuple[Term, ...]]()
    for point in points:
        if budget.spent or ties == MAX_TIES:
            return
        if (key := tuple(point.values())) not in seen:
            seen.add(key)
            how = standing(space, point, _precisions(space, thorough))
            ties += how in (Standing.FALSE_BY_TIE, Standing.UNDEFINED_BY_TIE)
            if how is not Standing.FINE:
                yield point, how


def _precisions(space: Space, thorough: bool) -> tuple[int, ...]:
    return PRECISIONS[: 1 if space.slow else 3 if thorough and not space.loops else 2]


def _simplest(space: Space, point: Point, how: Standing, budget: Budget) -> Iterator[Point]:
    """The point with the shortest numbers that fare as badly, then the point itself."""
    least = min(COMFORTABLE, -in_floats(space.statement, [point])[1][0]) if _by_floats(space) else 0

    def first(options: Sequence[Point]) -> Point | None:
        if not _by_floats(space):
            whole = (space.complete(option) for option in options if not budget.spent)
            return next((p for p in whole if standing(space, p, precisions) in as_bad), None)
        if space.has_mean and len(options) > FEW:  # each is costly, and an early one is likely to do
            batches = (options[start : start + FEW] for start in range(0, len(options), FEW))
            return next(filter(None, (first(batch) for batch in batches if not budget.spent)), None)
        points = [space.complete(option) if space.numeric else option for option in options]
        rows = zip(points, *in_floats(space.statement, points), strict=True)
        return next((p for p, now, margin in rows if now is how and not 0 < -margin < least), None)

    precisions, as_bad = _precisions(space, True), (how, how - how % 2)  # the same, or so without a tie
    variables = space.free if space.numeric else space.statement.variables
    if space.has_mean:  # fewer draws make the rest cheaper, and the point must still be certified
        variables, budget = sorted(variables, key=lambda x: not x.integer), budget.share(1 / 2)
    short = shortened(point, variables, first, budget)
    yield {x: bracketed(value) for x, value in short.items()}
    if short != point:
        yield point
