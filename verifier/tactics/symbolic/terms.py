"""Questions about the shape of a term or a goal."""

from functools import lru_cache
from typing import NamedTuple

from verifier.kernel.terms import BINDERS, ZERO, Term, make
from verifier.tactics.steps import open_subterms

ORDERS = ("lt", "le", "gt", "ge")
TRANSCENDENTAL = frozenset(
    [
        "exp",
        "log",
        "sin",
        "cos",
        "tan",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "erf",
        "erfc",
        "Q",
        "gamma",
        "lowergamma",
        "uppergamma",
        "besseli0",
    ]
)
NOT_DIFFERENTIABLE = ("gamma", "besseli0", "floor")  # within the language
_IMPLICIT = BINDERS | {"call", "named", "wellposed"}


class Sign(NamedTuple):
    """An inequality, read as `gap > 0` or `gap >= 0`."""

    gap: Term
    strict: bool

    def of(self, term: Term) -> Term:
        """The same demand on another term."""
        return term > 0 if self.strict else term >= 0


def as_sign(inequality: Term) -> Sign:
    high, low = inequality.args if inequality.op in ("gt", "ge") else inequality.args[::-1]
    return Sign(high if low is ZERO else high - low, inequality.op in ("lt", "gt"))


def gap_of(relation: Term) -> Term:
    """The difference of the two sides, the larger first."""
    return as_sign(relation).gap if relation.op in ORDERS else relation.args[0] - relation.args[1]


def with_gap(relation: Term, gap: Term) -> Term:
    """The same demand on another gap."""
    return as_sign(relation).of(gap) if relation.op in ORDERS else make(relation.op, gap, 0)


@lru_cache(maxsize=1 << 14)
def is_explicit(term: Term) -> bool:
    """Built from numbers, variables and the standard functions alone."""
    return term.op not in _IMPLICIT and all(map(is_explicit, term.args))


def is_whole_power(term: Term) -> bool:
    return term.op == "pow" and term.args[1].op == "num" and term.args[1].integer


def is_transcendental(term: Term) -> bool:
    """The outer operation is not algebraic."""
    return term.op in TRANSCENDENTAL or (term.op == "pow" and term.args[1].op != "num")


def functions_in(term: Term) -> list[Term]:
    """The transcendental subterms that are not constant."""
    return [part for part in open_subterms(term) if part.free and is_transcendental(part)]


def size(term: Term) -> int:
    return len(open_subterms(term))
