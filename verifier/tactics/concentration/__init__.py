"""Inequalities and identities between expectations that need have no closed form."""

from verifier.tactics.concentration.method import (
    by_concentration,
    by_exponential_bound,
    compares_named_means,
    has_arbitrary_law,
    has_awkward_tail,
)
from verifier.tactics.concentration.wordings import Step

__all__ = [
    "Step",
    "by_concentration",
    "by_exponential_bound",
    "compares_named_means",
    "has_arbitrary_law",
    "has_awkward_tail",
]
