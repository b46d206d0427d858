"""Turns a suspected counterexample into a certificate."""

from itertools import islice

from verifier.budget import Budget
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.enclosure import precision
from verifier.kernel.errors import VerifierError
from verifier.kernel.interval import WHOLE
from verifier.kernel.scope import Scope
from verifier.kernel.terms import FALSE, REAL, TRUE, Term, subterms
from verifier.tactics.closed import prove_closed
from verifier.tactics.steps import open_subterms, replace

__all__ = ["certify"]

PIECES = 200


def certify(statement: Statement, point: Point, budget: Budget) -> Certificate | None:
    """A certificate that the statement is refuted or undefined at the point, if the kernel agrees."""
    for verdict in ("refuted", "undefined"):
        try:
            obligation = statement.obligation(verdict, point)
        except VerifierError:  # a value of the wrong kind, such as 1/2 for an integer
            return None
        if verdict == "undefined" and not _beyond_dispute(obligation, budget):
            return None
        if (theorem := prove_closed(obligation, (), budget)) is not None:
            return Certificate(statement, verdict, theorem, point)
    return None


def _beyond_dispute(obligation: Term, budget: Budget) -> bool:
    """The point is still undefined if an integrand may lack a value at isolated points, as sin(t)/t does."""
    if not any(part.op == "integral" for part in subterms(obligation)):
        return True
    everywhere = [part for part in open_subterms(obligation) if part.op == "forall"]
    lenient = {
        part: FALSE if _fails_on_an_interval(part) else TRUE
        for part in everywhere
        if any(inner.op == "forall" and inner.args[0].kind == REAL for inner in subterms(part))
    }
    return prove_closed(replace(obligation, lenient), (), budget) is not None


def _fails_on_an_interval(universal: Term) -> bool:
    x, body = universal.args
    if x.kind != REAL:
        return False
    with precision(64):
        scope = Scope({}, 16)
        pieces = [scope.allowed(x, body.args[0]) if body.op == "implies" else WHOLE]
        for piece in islice(pieces, PIECES):
            known = scope.bind(x, piece)(body) if piece.lo < piece.hi else True
            if known is False:
                return True
            if known is None:
                pieces += piece.halves()
    return False
