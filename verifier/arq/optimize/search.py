"""The global search, in floats: screen random designs, descend from the best of each kind, then hop."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verifier.arq.fast import Floats, Metrics
from verifier.arq.fast.fading import Indices
from verifier.arq.model import METRICS
from verifier.arq.optimize.evolution import evolve
from verifier.arq.optimize.newton import Descent, descend
from verifier.arq.optimize.problem import Problem
from verifier.arq.optimize.space import SMALLEST, Space
from verifier.arq.optimize.starts import (
    SCREENING_TOLERANCE,
    leaders,
    neighbours,
    niches,
    penalised,
    random_points,
)

_ROUGH, _FINE, FINAL_TOLERANCE = 1e-4, 1e-7, 1e-10
_POINTS_AT_ONCE = 40_000


@dataclass(frozen=True)
class Design:
    """The best design that the search found, with its metrics in floats."""

    value: float
    rates: tuple[float, ...]  # the equivalent rate after each round
    powers: tuple[float, ...]
    metrics: dict[str, float]

    @property
    def rate(self) -> float:
        return self.rates[0]


def search(problems: Sequence[Problem], seed: int = 0) -> list[Design]:
    """A design for each problem. Those that differ only in SNR, rate and feedback errors share batches."""
    families = defaultdict(list)
    for index, p in enumerate(problems):
        model = p.protocol, p.channel, p.fading, p.retransmissions
        families[p.objective, model, p.rate is None, p.uniform, p.variable_length].append(index)
    found: dict[int, Design] = {}
    for family in families.values():
        size = max(1, _POINTS_AT_ONCE // _sample_size(Space([problems[family[0]]])))
        for start in range(0, len(family), size):
            batch = family[start : start + size]
            space = Space([problems[index] for index in batch])
            found.update(zip(batch, _designs(space, _best_points(space, seed)), strict=True))
    return [found[index] for index in range(len(problems))]


def _sample_size(space: Space) -> int:
    if space.integrates:
        return 100 * max(space.dimension, 1)
    return min(60 * 2**space.dimension, 6000) * (1 if space.continuous else 5)


def _best_points(space: Space, seed: int) -> Floats:
    problems = len(space.budgets)
    if not space.dimension:
        return np.empty((problems, 0))
    generator = np.random.default_rng(seed)
    points, which = random_points(space, _sample_size(space), generator)
    screened = space.assess(points, which, SCREENING_TOLERANCE, spend_rest=True)
    points, scores, labels = screened.points, penalised(screened), niches(screened)
    if not space.continuous:
        return _evolved(space, points, scores, generator)
    starts = leaders(scores, labels, which, space.rounds + 2 if space.costly else min(4 * space.rounds, 24))
    best = _race(space, points[starts], which[starts])
    if space.adaptive and space.rounds > 2:
        best = _hopped(space, best)
    enough = 1e-9 if space.integrates else 1e-13
    best = descend(space, best.points, np.arange(problems), _FINE, 100, enough)
    # Where outage underflows there is no slope to follow, and a design from the sample is as good as any.
    sampled = leaders(scores, np.zeros_like(labels), which, 1)
    lost = (best.score > scores[sampled] + 0.1) | (scores[sampled] <= np.log(SMALLEST) + 1e-6)
    return np.where(lost[:, None], points[sampled], best.points)


def _race(space: Space, points: Floats, which: Indices) -> Descent:
    """Each problem's best point, after descents in which stragglers and duplicates drop out."""
    stages = [(5, 3), (20, 1)] if space.costly else [(8, 8), (50, 1)]
    for steps, survivors in stages:
        descent = descend(space, points, which, _ROUGH, steps, 1e-6 if space.integrates else 1e-8)
        labels = np.unique(np.round(descent.score, 7), return_inverse=True)[1]
        kept = leaders(descent.score, labels, which, survivors)
        points, which = descent.points[kept], which[kept]
    return Descent(points, descent.score[kept])


def _hopped(space: Space, best: Descent) -> Descent:
    """Restarts from the neighbours of each best point, for as long as that improves it."""
    points, score, improving = best.points.copy(), best.score.copy(), np.arange(len(best.score))
    for _ in range(space.rounds):
        moved, which = neighbours(space, points[improving], improving)
        if space.costly or space.rounds > 6:  # only the most promising
            screened = space.assess(moved, which, SCREENING_TOLERANCE, spend_rest=True)
            promise = screened.cost + screened.excess.clip(min=0)
            kept = leaders(promise, np.arange(which.size), which, 4 if space.costly else 16)
            moved, which = moved[kept], which[kept]
        found = _race(space, moved, which)
        better = found.score < score[improving] - 1e-6
        improving = improving[better]
        points[improving], score[improving] = found.points[better], found.score[better]
        if not improving.size:
            break
    return Descent(points, score)


def _evolved(space: Space, points: Floats, scores: Floats, generator: np.random.Generator) -> Floats:
    """Islands begin as random tenths of the sample, each cut to its best members. The best three go on."""
    problems, islands, size = len(space.budgets), 10, 8 * space.dimension + 8
    points = points.reshape(problems * islands, -1, space.dimension)
    scores = scores.reshape(problems * islands, -1)
    members = np.take_along_axis(points, scores.argsort(axis=1)[:, :size, None], axis=1)
    which = np.repeat(np.arange(problems), islands)
    members, scores = evolve(space, members, which, _ROUGH, 20 * space.dimension, generator)
    kept = leaders(scores.min(axis=1), np.arange(which.size), which, 3)
    members, scores = evolve(space, members[kept], which[kept], _ROUGH, 150 * space.dimension, generator)
    winners = scores.reshape(problems, -1).argmin(axis=1)
    return members.reshape(problems, -1, space.dimension)[np.arange(problems), winners]


def _designs(space: Space, points: Floats) -> list[Design]:
    """The designs at these points, within the budget, and with powers that are all but 0 made 0."""
    everyone = np.arange(len(points))
    found = space.assess(points, everyone, FINAL_TOLERANCE, spend_rest=not space.continuous)
    powers, metrics = _within_budget(space, found.powers, found.lengths)
    if space.adaptive:
        faint = np.abs(found.points[:, space.power_axes]) < 3e-4
        if faint.any():
            silenced, theirs = _within_budget(space, np.where(faint, 0.0, powers), found.lengths)
            harmless = space.cost(theirs) < space.cost(metrics) + 3e-9
            chosen = np.where(harmless[:, None], silenced, powers)
            powers, metrics = _within_budget(space, chosen, found.lengths)
    rates = 1 / np.cumsum(found.lengths, axis=1)
    if space.rates is not None:
        rates[:, 0] = space.rates
    return [
        Design(
            value=float(metrics[space.problem.objective][i]),
            rates=tuple(rates[i].tolist()),
            powers=tuple(powers[i].tolist()),
            metrics={name: float(metrics[name][i]) for name in METRICS},
        )
        for i in everyone
    ]


def _within_budget(space: Space, powers: Floats, lengths: Floats) -> tuple[Floats, Metrics]:
    """Scales down the designs that overspend, by ever more until they do not."""
    margin, vigour = FINAL_TOLERANCE if space.integrates else 1e-14, 1.5
    while True:
        link = space.link(np.arange(len(powers)), FINAL_TOLERANCE)
        for power, length in zip(powers.T, lengths.T, strict=True):
            link.send(power, length)
        excess = link.energy / link.uses / space.budgets - 1 + (margin if space.continuous else -margin)
        if not space.adaptive or not (excess > 0).any():
            return powers, link.metrics()
        powers = powers / np.where(excess > 0, 1 + vigour * (excess + margin), 1)[:, None]
        vigour *= 3
