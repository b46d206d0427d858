"""Differential evolution on islands, for laws whose jumps and corners defeat derivatives."""

import numpy as np

from verifier.arq.fast import Floats
from verifier.arq.fast.fading import Indices
from verifier.arq.optimize.space import Space
from verifier.arq.optimize.starts import penalised


def evolve(
    space: Space,
    islands: Floats,
    which: Indices,
    tolerance: float,
    generations: int,
    generator: np.random.Generator,
) -> tuple[Floats, Floats]:
    """The populations after evolving, and their scores. Axes: island, member, coordinate."""
    _, size, dimension = islands.shape

    def scored(points: Floats, problems: Indices) -> tuple[Floats, Floats]:
        designs = space.assess(points.reshape(-1, dimension), np.repeat(problems, size), tolerance, True)
        return designs.points.reshape(points.shape), penalised(designs).reshape(-1, size)

    islands, scores = scored(islands, which)
    # One stuck member keeps an island from agreeing, so it also stops when none has gained for long.
    patience, last_gain = 8 * dimension, np.zeros(len(islands), int)
    for generation in range(generations):
        # Every island uses the same draws, so a problem's result does not depend on what is solved with it.
        first, second = generator.permutation(size), generator.permutation(size)
        elite, scale = generator.integers(size // 4, size=size), generator.uniform(0.4, 1.0, (size, 1))
        crossed = generator.random((size, dimension)) < generator.choice([0.5, 1.0, 1.0], (size, 1))
        (active,) = np.nonzero((np.ptp(scores, axis=1) > 1e-10) & (generation - last_gain < patience))
        if not active.size:
            break
        members = islands[active]
        guides = np.take_along_axis(members, scores[active].argsort(axis=1)[:, elite, None], axis=1)
        moves = scale * (guides - members + members[:, first] - members[:, second])
        trials, found = scored(members + crossed * moves, which[active])
        better = found <= scores[active]
        last_gain[active[(found < scores[active] - 1e-11).any(axis=1)]] = generation
        islands[active] = np.where(better[..., None], trials, members)
        scores[active] = np.where(better, found, scores[active])
    return islands, scores
