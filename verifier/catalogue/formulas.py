"""The parts of a formula."""

from verifier.kernel.terms import TRUE, Term, make


def conjuncts(formula: Term) -> tuple[Term, ...]:
    if formula.op != "and":
        return () if formula is TRUE else (formula,)
    return tuple(inner for part in formula.args for inner in conjuncts(part))  # unrolling can nest them


def limit_of(tends: Term) -> Term:
    """The `Limit` that a formula "tends to" is about."""
    return make("limit", *tends.args[:3], data=tends.data)
