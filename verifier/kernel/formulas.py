"""The words in which rules and facts are written."""

from functools import partial

from verifier.kernel.terms import TRUE, Term, make

eq, ne, implies, iff = (partial(make, op) for op in ("eq", "ne", "implies", "iff"))


def when(condition: Term, needed: Term) -> Term:
    """An implication, unless a side is plainly true."""
    return needed if needed is TRUE or condition is TRUE else implies(condition, needed)


def everywhere(t: Term, where: Term, formula: Term) -> Term:
    return make("forall", t, implies(where, formula))
