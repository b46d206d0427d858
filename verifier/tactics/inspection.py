"""Questions about the functions in a term, and its size."""

from functools import lru_cache

from verifier.catalogue.quantifiers import is_nested
from verifier.kernel.functions import FUNCTIONS, elementary
from verifier.kernel.terms import APPROACHES, BINDERS, EXTREMA, Term, subterms
from verifier.tactics.steps import open_subterms

TRANSCENDENTAL = frozenset(FUNCTIONS) - {"sqrt", "abs", "floor"}
SPECIAL = TRANSCENDENTAL - vars(elementary).keys()
_IMPLICIT = BINDERS | {"call", "named", "wellposed"}
_LIMITING = APPROACHES | EXTREMA | {"derivative"}


@lru_cache(maxsize=1 << 14)
def is_explicit(term: Term) -> bool:
    """Built from numbers, variables and the standard functions alone."""
    return term.op not in _IMPLICIT and all(map(is_explicit, term.args))


@lru_cache(maxsize=1 << 14)
def is_beyond_enclosures(formula: Term) -> bool:
    """It has a limit, a derivative, an extremum or nested quantifiers, of which intervals say nothing."""
    return is_nested(formula) or any(part.op in _LIMITING for part in subterms(formula))


def is_whole_power(term: Term) -> bool:
    return term.op == "pow" and term.args[1].op == "num" and term.args[1].integer


def is_differentiable(term: Term) -> bool:
    """Each function in it has a derivative within the language."""
    return all(f.slope or f.definition for part in open_subterms(term) if (f := FUNCTIONS.get(part.op)))


def functions_in(term: Term) -> list[Term]:
    """The transcendental subterms that are not constant."""
    moving = (part for part in open_subterms(term) if part.free)
    return [t for t in moving if t.op in TRANSCENDENTAL or (t.op == "pow" and t.args[1].op != "num")]


def size(term: Term) -> int:
    return len(open_subterms(term))


def has_limit(term: Term) -> bool:
    return any(part.op == "limit" for part in open_subterms(term))


def has_factorial(term: Term) -> bool:
    return any(part.op == "gamma" and part.free and part.args[0].integer for part in open_subterms(term))


def is_finite_total(term: Term) -> bool:
    return term.op in ("sum", "product") and term.args[3].op != "oo"


def is_finite_sum(term: Term) -> bool:
    return term.op == "sum" and is_finite_total(term)
