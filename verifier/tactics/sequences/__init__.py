"""Claims about sequences, and about sums and products of their terms."""

from verifier.tactics.sequences.method import by_induction, by_members, has_recursion, is_about_sequences
from verifier.tactics.sequences.wording import Wording

__all__ = ["Wording", "by_induction", "by_members", "has_recursion", "is_about_sequences"]
