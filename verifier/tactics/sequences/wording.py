"""How the steps about sequences read in a proof."""

from enum import StrEnum

from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.symbolic.proof_state import Scope


class Wording(StrEnum):
    COMBINED = "Use {facts}"
    REDUCED = "Use {facts}, which leaves {rest}"
    EACH = "Each term has {property}"
    NEIGHBOURS = "Chain {step} for {k} from {low} to {high}"
    BEST = "Take the {k} at which {extremum} is reached"
    SUMMED = "Sum {step} over {k} from {low} to {high}"
    LINEAR = "Sums are linear"
    UPWARDS = "By induction on {j} from {start} up to {end}, with the invariant {invariant}:"
    DOWNWARDS = "By induction on {j} from {start} down to {end}, with the invariant {invariant}:"
    BASE = "The base case, {j} = {index}:"
    STEP = "The step, from the invariant at {index}:"
    RESULT = "The invariant at {end} gives:"

    def on(self, theorem: Theorem, scope: Scope, **blanks: Term | str) -> Theorem:
        return scope.told(theorem, self.value, **blanks)


def is_routine(fact: Term) -> bool:
    """It only empties a total, or takes a last term out of one, or a factor out of a power."""
    if fact.op != "eq":
        return False
    left, right = fact.args
    if is_finite_total(left) and right.op == "num":
        return difference(left.args[3], left.args[2]) == -1
    shorter = (t for t in right.args if t.op == left.op and t.args[:-1] == left.args[:-1])
    return left.op in ("sum", "product", "pow") and any(
        difference(left.args[-1], t.args[-1]) == 1 for t in shorter
    )
