"""The whole automatic prover: the passes over the methods, with induction between them."""

from collections.abc import Sequence

from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.passes import in_passes
from verifier.tactics.sums import by_sums


def prove(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """The goal, with its hypotheses among those of the facts; or None."""
    return in_passes(goal, facts, budget, by_sums)
