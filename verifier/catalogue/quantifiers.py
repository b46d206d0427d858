"""A conclusion "for all", as one about new free variables, whose values a counterexample can name."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from verifier.kernel.certificate import Statement
from verifier.kernel.logical.definitions import integer_range
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import BOOL, REAL, Term, conjunction, make

QUANTIFIERS = ("forall", "exists")


class Opened(NamedTuple):
    """`statement` has one `link` of a conclusion, with a variable for each quantified formula in `names`."""

    link: Term
    statement: Statement
    names: tuple[tuple[Term, Term], ...]


def openings(statement: Statement) -> Iterator[Opened]:
    """For each link of the conclusion that fails as soon as it fails at some point."""
    for link in statement.show.args if statement.show.op == "and" else [statement.show]:
        names: list[tuple[Term, Term]] = []
        show = _opened(link, [*statement.given, link], names, False)
        if names:
            yield Opened(link, Statement(statement.given, show), tuple(names))


def _opened(formula: Term, avoid: list[Term], names: list[tuple[Term, Term]], inner: bool) -> Term:
    if formula.op == "and":
        return conjunction(*(_opened(part, avoid, names, inner) for part in formula.args))
    if formula.op == "implies":
        return make("implies", formula.args[0], _opened(formula.args[1], avoid, names, inner))
    denied = formula.op == "not"
    quantifier = formula.args[0] if denied else formula
    if quantifier.op != QUANTIFIERS[denied] or quantifier.args[0].sort != REAL:
        return formula
    if integer_range(quantifier) and not inner:  # it is written out at a counterexample
        return formula
    names.append((formula, x := fresh(quantifier.args[0], avoid)))
    body = body_at(quantifier, x)
    return _opened(~body if denied else body, [*avoid, x], names, True)


@lru_cache(maxsize=1 << 12)
def is_nested(formula: Term) -> bool:
    """One quantifier leads straight to another, which enclosures would try for long and not decide."""
    if formula.op in QUANTIFIERS and not integer_range(formula):
        inner = formula.args[1].args[0] if formula.args[1].op == "not" else formula.args[1]
        parts = inner.args if inner.op in ("and", "implies") and formula.op == "exists" else (inner,)
        last = inner.args[-1] if inner.op == "implies" else inner
        leads = [part for part in parts if part.op in QUANTIFIERS] + [last] * (last.op == "exists")
        if not all(_is_a_list(part, formula.args[0]) for part in leads):
            return True
    return formula.sort == BOOL and any(map(is_nested, formula.args))


def _is_a_list(quantifier: Term, outer: Term) -> bool:
    """It runs through the same few integers at every value of the outer variable, as a sum's guards do."""
    ends = integer_range(quantifier) if quantifier.op == "forall" else None
    return ends is not None and not any(outer in end.free for end in ends[:2])
