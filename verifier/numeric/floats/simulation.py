"""Quasi-Monte Carlo, for an expectation of more draws than quadrature can take. It is only an estimate."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from verifier.kernel.terms import Term
from verifier.numeric.floats.doubles import Array, Values, settled
from verifier.numeric.floats.row_laws import RowLaw
from verifier.numeric.floats.row_walk import Scope

REPLICATES, POINTS = 8, 512  # independent scramblings of Sobol's sequence, and the points in each
DEVIATIONS = 4  # the stated error, in standard errors of the mean of the replicates
MAX_ROWS = 16  # of one batch
_DOMINANT = 1 / 25  # an outcome with this share of the total shows a tail too heavy for the error to be known


@lru_cache(maxsize=16)
def _points(dimension: int) -> Array:
    from scipy.stats import qmc  # slow to load

    sets = [qmc.Sobol(dimension, seed=seed).random(POINTS) for seed in range(REPLICATES)]
    return np.concatenate(sets) + 2.0**-31  # clear of 0


def estimate(scope: Scope, laws: Mapping[Term, RowLaw], given: Callable[[Scope, Array], Values]) -> Values:
    """The mean over these draws of what is `given` them, in a scope with the rows that it is told."""
    count = REPLICATES * POINTS
    rows, shares = scope.repeated(count), np.tile(_points(len(laws)), (scope.size, 1)).T
    drawn = {x: law.take(rows).place(u, 1 - u) for (x, law), u in zip(laws.items(), shares, strict=True)}
    value, noise = (part.reshape(-1, count) for part in given(type(scope)(drawn, rows, scope), rows))
    means, size = value.reshape(-1, REPLICATES, POINTS).mean(axis=2), np.abs(value)
    unseen = size.max(axis=1) / count  # what an outcome that none of the points met may add
    error = DEVIATIONS * (means.std(axis=1, ddof=1) / np.sqrt(REPLICATES) + unseen) + noise.mean(axis=1)
    error = np.where(unseen < _DOMINANT * size.mean(axis=1), error, np.inf)
    scope.note_simulation(np.where(np.isfinite(error), error, 0))
    return settled(means.mean(axis=1), error, np.isnan(means.sum(axis=1)))
