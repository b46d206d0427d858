"""Proves a formula without variables, with the whole prover to fall back on."""

from collections.abc import Sequence

from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.constants import Constants
from verifier.tactics.inspection import has_limit
from verifier.tactics.prover import prove

__all__ = ["prove_closed"]


def prove_closed(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """The goal, from no hypothesis: `facts` are ignored, and a variable in it is arbitrary."""
    if has_limit(goal):  # enclosures know nothing of one
        return prove(goal, (), budget)
    return Constants(budget, prove).prove(goal)
