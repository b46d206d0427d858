"""The sums, products and series that summation takes on."""

from verifier.kernel.logical.definitions import MAX_UNROLLED
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import RELATIONS, Term
from verifier.tactics.steps import (
    open_subterms,
)

FEW = 64  # so many terms with parameters are written out instead


def sums_in(goal: Term) -> list[Term]:
    inside = goal.args if goal.op == "wellposed" else open_subterms(goal)
    return [part for part in inside if part.op in ("sum", "product") and not _is_short(part)]


def _is_short(total: Term) -> bool:
    ends = [normal(end) for end in total.args[2:]]
    return ends[0].op == ends[1].op == "num" and ends[1].data - ends[0].data < (
        FEW if total.free else MAX_UNROLLED
    )


def has_sums(goal: Term) -> bool:
    if goal.op == "not":
        return goal.args[0].op == "wellposed" and has_sums(goal.args[0])
    return goal.op in (*RELATIONS, "wellposed") and bool(sums_in(goal))
