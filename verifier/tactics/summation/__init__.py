"""Sums, products and series with parameters: closed forms, recurrences, convergence and comparison.

`evaluate(series, scope)` gives the `Value` of a series,
and `by_summation` is the method for any goal that has one of these in it.
"""

from verifier.tactics.summation.goals import by_summation, has_sums
from verifier.tactics.summation.series import evaluate
from verifier.tactics.summation.wording import WORDINGS

__all__ = ["WORDINGS", "by_summation", "evaluate", "has_sums"]
