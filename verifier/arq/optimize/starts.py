"""Where local searches begin: the best of many random designs, one for each way of using the rounds."""

from functools import lru_cache

import numpy as np
from scipy import special

from verifier.arq.fast import Fading, Floats
from verifier.arq.fast.fading import Indices
from verifier.arq.optimize.space import Designs, Space

SCREENING_TOLERANCE = 1e-3
_LEVELS = 256


@lru_cache(maxsize=64)
def _typical_gains(fading: Fading) -> Floats:
    """Quantiles that reach well into both tails, in rising order."""
    gains = fading.quantile(special.expit(2.5 * special.ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS)))
    return np.maximum(gains, gains[gains > 1e-80].min(initial=1.0))


def random_points(space: Space, count: int, generator: np.random.Generator) -> tuple[Floats, Indices]:
    """`count` points for each problem, and their problems. Each problem gets the same draws."""
    shape = (count, space.rounds)
    ratios = np.ones(shape)
    if space.variable_length:
        ratios[:, 1:] = np.exp(generator.normal(-0.7, 1.8, (count, space.rounds - 1)))
    shares = _shares(space, ratios, generator) if space.adaptive else np.ones(shape)
    # The rate is what the first few rounds can just carry at a typical gain, so every maximum in R is met.
    levels = generator.integers(_LEVELS, size=(count, 1))
    if space.problem.channel == "short":
        levels = np.where(generator.random((count, 1)) < 0.5, levels, generator.integers(_LEVELS, size=shape))
    counted = np.arange(space.rounds) <= generator.integers(space.rounds, size=(count, 1))
    snr = space.budgets[:, None, None] * (_typical_gains(space.fading)[levels] * shares * counted)
    if space.problem.protocol == "inr":
        rate = (ratios * np.log1p(snr)).sum(axis=2)
    else:
        rate = np.log1p(snr.sum(axis=2) if space.problem.protocol == "rtd" else snr.max(axis=2))
    problems = len(space.budgets)
    shares, ratios = np.tile(shares, (problems, 1)), np.tile(ratios, (problems, 1))
    return space.point(rate.ravel() * (1 - 1e-9), shares, ratios), np.repeat(np.arange(problems), count)


def _shares(space: Space, ratios: Floats, generator: np.random.Generator) -> Floats:
    """Powers over the budget: level or uneven, rising or falling, with some rounds all but silent."""
    count, rounds = shape = ratios.shape
    slope = generator.normal(-0.7 if space.by_energy else -0.2, 0.7, (count, 1)) * min(1, 5 / rounds)
    spread = generator.choice([0.1, 0.5, 1.2], (count, 1))
    weights = np.exp(slope * np.arange(rounds) + spread * generator.normal(size=shape))
    silent = generator.random(shape) < generator.choice([0, 0, 0.3, 0.7], (count, 1))
    weights = np.where(silent, 1e-4 * weights, weights)
    # Later rounds are sent less often than the first, by a factor that is not known yet.
    reach = ratios * generator.random((count, 1)) ** (np.arange(rounds) * min(1, 3 / rounds))
    spent = weights if space.by_energy else weights * reach
    return weights * (reach.sum(axis=1) / spent.sum(axis=1) * generator.uniform(0.7, 1.05, count))[:, None]


def penalised(designs: Designs) -> Floats:
    """The cost, with every design over the budget ranked behind those within it."""
    return np.nan_to_num(np.where(designs.excess > 1e-13, 1e4 + designs.excess, designs.cost), nan=1e9)


def niches(designs: Designs) -> Indices:
    """A label for which rounds do the decoding, and which does the most."""
    undecoded = designs.metrics.undecoded
    before = np.hstack([np.ones((len(undecoded), 1)), undecoded[:, :-1]])
    newly = before - undecoded
    useful = newly > 0.05 * before * (1 - undecoded[:, -1:])
    return useful @ (1 << np.arange(useful.shape[1])) * 32 + newly.argmax(axis=1)


def leaders(scores: Floats, labels: Indices, which: Indices, most: int) -> Indices:
    """For each problem, the lowest score under each label: at most `most` of them, the best first."""
    order = np.lexsort((scores, labels, which))
    heads = order[(np.diff(which[order], prepend=-1) != 0) | (np.diff(labels[order], prepend=-1) != 0)]
    heads = heads[np.lexsort((scores[heads], which[heads]))]
    rank = np.arange(heads.size) - np.searchsorted(which[heads], which[heads])
    return heads[rank < most]


def neighbours(space: Space, points: Floats, which: Indices) -> tuple[Floats, Indices]:
    """Each point with one round silenced, woken or made louder, or with two adjacent rounds exchanged."""
    first, stop = space.power_axes.start, space.power_axes.stop
    size = np.abs(points[:, first:stop])
    moved = []
    for axis in range(first, stop):
        toggled = points.copy()
        loud = size[:, axis - first] > 0.05
        toggled[:, axis] = np.where(loud, 0.01, size.max(axis=1) - 0.2)
        # Basic ARQ gains nothing from a round until it is louder than all before it.
        louder = points.copy()
        louder[:, axis] = size[:, : axis - first + 1].max(axis=1) + 0.3
        moved += [toggled, louder]
        if axis + 1 < stop:
            exchanged = points.copy()
            exchanged[:, [axis, axis + 1]] = points[:, [axis + 1, axis]]
            moved.append(exchanged)
    return np.concatenate(moved), np.tile(which, len(moved))
