"""Questions about the functions in a term, and its size."""

from functools import lru_cache

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.terms import BINDERS, Term
from verifier.tactics.steps import open_subterms

TRANSCENDENTAL = frozenset(FUNCTIONS) - {"sqrt", "abs", "floor"}
NOT_DIFFERENTIABLE = [
    name for name, function in FUNCTIONS.items() if not function.slope
]  # within the language
_IMPLICIT = BINDERS | {"call", "named", "wellposed"}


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


def has_factorial(term: Term) -> bool:
    return any(part.op == "gamma" and part.free and part.args[0].integer for part in open_subterms(term))
