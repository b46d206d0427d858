"""The kernel asks an integrand for a value all through its range. A reader lets it lack one at isolated
points, as sin(t)/t does at 0, so no verdict may rest on such a point."""

from itertools import islice

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.interval import WHOLE
from verifier.kernel.terms import FALSE, REAL, TRUE, Term, make, subterms

_PIECES, _NESTED_PIECES = 200, 7


def leniently(formula: Term, *stated: Term) -> Term:
    """If it or what was `stated` has an integral, each "for all" over the reals is taken as true, however
    deep it lies, unless it fails on a whole interval."""
    if not any(part.op == "integral" for part in subterms(formula, *stated)):
        return formula
    lenient: dict[Term, Term] = {}
    with precision(64):
        for part in subterms(formula):
            if _over_reals(part):
                lenient[part] = FALSE if _fails_on_intervals(part, Scope({}, 16)) else TRUE
            else:
                lenient[part] = make(part.op, *(lenient[a] for a in part.args), data=part.data)
    return lenient[formula]


def _over_reals(term: Term) -> bool:
    return term.op == "forall" and term.args[0].kind == REAL


def _fails_on_intervals(formula: Term, scope: Scope) -> bool | None:
    """True if it is false, and each "for all" that makes it so fails on a whole interval. None if a
    narrower scope might show that."""
    op, args = formula.op, formula.args
    if not any(map(_over_reals, subterms(formula))):
        return None if (known := scope(formula)) is None else not known
    if op == "and":
        return any(_fails_on_intervals(part, scope) for part in args) or None
    if op == "implies":
        return (scope(args[0]) and _fails_on_intervals(args[1], scope)) or None
    if not _over_reals(formula):
        return False
    x, body = args
    pieces = [scope.allowed(x, body.args[0]) if body.op == "implies" else WHOLE]
    for piece in islice(pieces, _NESTED_PIECES if any(map(_over_reals, subterms(body))) else _PIECES):
        fails = _fails_on_intervals(body, scope.bind(x, piece)) if piece.lo < piece.hi else False
        if fails:
            return True
        if fails is None:
            pieces += piece.halves()
    return None
