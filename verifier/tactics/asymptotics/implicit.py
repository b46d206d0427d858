"""Terms with no formula: those whose limit is a hypothesis, and sums and derivatives with a closed form."""

from collections.abc import Sequence
from contextlib import suppress

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.limits import change_of_variable
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, REAL, Term, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.antidifferences import elementary_closed_form
from verifier.tactics.asymptotics.algebra import Atom
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.asymptotics.leading import Leading
from verifier.tactics.asymptotics.tail import Stuck, revalued, value_of
from verifier.tactics.steps import eq


def of_implicit(germs: Leading, term: Term, given: Sequence[Theorem]) -> Theorem:
    for known in given:
        if value_of(known).sort != LIMIT and (limit := _instance(germs, term, known)):
            germs.algebra.add(Atom(right(limit), limit=revalued(limit, germs.reduced(value_of(limit)))))
            return itself(term)
    if (guess := _closed_form(term)) is None:
        raise Stuck
    search, large = germs.scope.search, germs.past(germs.variable_grows(), 2, True)
    facts = [*map(assume, germs.scope.formulas), large]
    if (equation := search.afresh(eq(term, guess), facts, search.budget.share(0.5))) is None:
        raise Stuck
    return equation


def _closed_form(term: Term) -> Term | None:
    """A guess at a finite sum or a derivative, for the prover to check."""
    if term.op == "sum" and term.args[3].sort != LIMIT:
        j = fresh(term.args[0], [term])
        closed = elementary_closed_form(term, j)
        return closed and substitute(closed, {j: term.args[3]})
    if term.op == "derivative":
        x, body, point = term.args
        with suppress(RuleError):
            return substitute(derivative(body, x), {x: point})
    return None


def _instance(germs: Leading, term: Term, known: Theorem) -> Theorem | None:
    """The term's limit, if it is the known body at something that goes to the known point."""
    y, _, point = known.conclusion.args[:3]
    for u in subterms(term)[:-1]:
        fits = u.sort == REAL and germs.t in u.free and u.free <= term.free and (u.integer or not y.integer)
        if fits and normal(body_at(known.conclusion, u)) is normal(term):
            way = germs.limit(u)
            if LIMIT not in (point.sort, value_of(way).sort):
                way = revalued(way, germs.establish(eq(value_of(way), point)))
            return germs.use(change_of_variable(known, way)) if value_of(way) is point else None
    return None
