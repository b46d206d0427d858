"""Relations between sums over arbitrary sequences, from relations between their terms."""

from verifier.tactics.termwise.method import by_terms, sums_sequences
from verifier.tactics.termwise.wording import Step

__all__ = ["Step", "by_terms", "sums_sequences"]
