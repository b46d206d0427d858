"""The search over statements with sequences or laws: draw scenarios, then vary the tightest."""

from collections.abc import Iterator, Sequence
from random import Random

from verifier.kernel.certificate import Point, Statement
from verifier.limits.budget import Budget
from verifier.numeric.search.standing import Standing, in_floats
from verifier.numeric.search.variation import perturbed

PARENTS, CHILDREN = 24, 120


def generations(
    statement: Statement, drawn: Sequence[Point], rounds: int, seed: int, budget: Budget
) -> Iterator[list[Point]]:
    """The points that look false or undefined, in the draw and in each generation bred from it."""
    random, variables = Random(seed), statement.variables
    tightest: list[tuple[float, Point]] = []
    points = list(drawn)
    for _ in range(rounds + 1):
        if budget.spent or not points:
            return
        standings, margins = in_floats(statement, points)
        yield [point for point, how in zip(points, standings, strict=True) if how is not Standing.FINE]
        # Where the sides are equal the margin has no slope to follow.
        tightest += [(m, point) for m, point in zip(margins, points, strict=True) if 1e-9 < m < 2]
        tightest = sorted(tightest, key=lambda entry: entry[0])[:PARENTS]
        parents = [point for _, point in tightest] + random.choices(drawn, k=PARENTS)
        points = []
        for point in random.choices(parents, k=CHILDREN):
            for _ in range(random.choice((1, 1, 2, 3))):
                point = perturbed(point, variables, random)
            points.append(point)
