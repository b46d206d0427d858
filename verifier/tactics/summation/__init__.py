"""Sums, products and series with parameters: closed forms, recurrences, convergence and comparison.

`closed_form(total, scope)` gives an equation for a finite sum or product, and `evaluate(series, scope)` a
`Value`. `by_summation` is the method for any goal that has one of these in it.
"""

from verifier.tactics.summation.approaches import by_closed_limits, has_growing_sums
from verifier.tactics.summation.finding import has_sums
from verifier.tactics.summation.finite import closed_form
from verifier.tactics.summation.goals import by_summation
from verifier.tactics.summation.series import evaluate
from verifier.tactics.summation.wording import WORDINGS

__all__ = [
    "by_closed_limits",
    "closed_form",
    "has_growing_sums",
    "WORDINGS",
    "by_summation",
    "evaluate",
    "has_sums",
]
