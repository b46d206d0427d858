"""Proves formulas without variables."""

from collections.abc import Sequence

from verifier.budget import Budget
from verifier.kernel.enclosure import enclose, truth
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem


def prove_closed(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    for bits, effort in ((64, 64), (256, 512), (2048, 4096)):
        known = None if budget.spent else truth(goal, bits=bits, effort=effort)
        if known is not None:
            return enclose(goal, bits, effort) if known else None
    return None
