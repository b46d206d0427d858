"""Expectations, variances and probabilities under named laws.

`mean_of(expectation, scope)` gives a `Value`: theorems of `posed(expectation)`, and that it equals a closed
form or, failing that, integrals or series. `converges` gives `wellposed` alone, and `by_averaging` is the
method for any goal.
"""

from verifier.tactics.probability.goals import by_averaging, has_bound_mean, has_mean
from verifier.tactics.probability.means import converges, mean_of
from verifier.tactics.probability.wording import Step

__all__ = ["Step", "by_averaging", "converges", "has_bound_mean", "has_mean", "mean_of"]
