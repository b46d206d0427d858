"""Inferences whose large terms are only carried along, made once in outline and then instantiated."""

from contextlib import suppress
from functools import lru_cache

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import instantiate, modus_ponens
from verifier.kernel.terms import REAL, RELATIONS, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import as_stated, follows, implies

_OPEN = frozenset(
    ["true", "false", "and", "or", "not", "implies", "iff", "num", "add", "sub", "neg", "ite", *RELATIONS]
)


def carried(goal: Term, *premises: Theorem) -> Theorem:
    """As `follows`, but quicker where no product or function has to be multiplied out or understood."""
    names: dict[Term, Term] = {}
    outline = _outline(goal, names)
    for premise in reversed(premises):
        outline = implies(_outline(premise.conclusion, names), outline)
    if any(term.sort != REAL and term.op not in _OPEN for term in names) or (law := _law(outline)) is None:
        return follows(goal, *premises)
    values = tuple((name, term) for term, name in names.items() if name.op == "var")
    theorem = instantiate(law, values) if values else law
    for premise in premises:
        theorem = modus_ponens(theorem, premise)
    return as_stated(theorem, goal)


def _outline(term: Term, names: dict[Term, Term]) -> Term:
    """Its logic and its linear arithmetic, with a variable for each other part."""
    if term not in names:
        scaled = term.op == "mul" and any(part.op == "num" for part in term.args)
        if term.op in _OPEN or scaled:
            names[term] = make(term.op, *(_outline(part, names) for part in term.args), data=term.data)
        else:
            names[term] = var(f"#{len(names)}") if term.sort == REAL else term  # no variable is a formula
    return names[term]


@lru_cache(maxsize=1 << 10)
def _law(outline: Term) -> Theorem | None:
    with suppress(RuleError):
        return follows(outline)
    return None
