"""Shows a reader the derivative whose sign a proof has found, in its factors."""

from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.outlines import carried
from verifier.tactics.rational import factorise
from verifier.tactics.relations import ORDERS, as_sign
from verifier.tactics.steps import enclosed_under
from verifier.tactics.symbolic.factoring import equate, oriented
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

_LONGER = 1.6  # than the derivative as it comes, past which its factors show no more


def with_slope(sign: Theorem, scope: Scope, falling: bool, words: str, **blanks: Term | str) -> Theorem:
    """The same theorem, that a slope is not negative. If `falling`, it is told of the opposite slope."""
    if scope.search.routine:
        return sign
    slope, strict = as_sign(sign.conclusion)
    own = -slope if falling else slope
    factored = factorise(slope) if is_explicit(slope) else None
    factors = (-1 if falling else 1) * oriented(factored, scope)[0].term if factored else own
    short = factors is not own and len(text(factors)) < _LONGER * len(text(own))
    equation = equate(own, factors, scope) if short else None
    relation = ("lt", "le") if falling else ("gt", "ge")
    shown, links = (
        make(relation[not strict], factors if equation else own, ZERO),
        [equation] if equation else [],
    )
    bounds = [assume(f) for f in scope.bearing_on(shown) if f.op in ORDERS and is_explicit(f)]
    plain = enclosed_under(shown, bounds, (64, 0)) if equation else None  # each factor has an evident sign
    told = scope.told(plain or carried(shown, sign, *links), words, **blanks)
    return carried(sign.conclusion, told, *links)


def with_slope_of(f: Term, x: Term, sign: Theorem, scope: Scope, which: str = "derivative") -> Theorem:
    """Where f is a negative, it tells of the function that the reader knows."""
    falling = False
    while f.op == "neg":
        f, falling = f.args[0], not falling
    return with_slope(sign, scope, falling, "The {which} of {f} in {x}:", which=which, f=f, x=x)
