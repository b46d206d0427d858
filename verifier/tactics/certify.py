"""Turns a suspected counterexample into a certificate."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from verifier.catalogue.quantifiers import QUANTIFIERS, Opened, openings
from verifier.intervals import truth
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.definedness import defined, fails
from verifier.kernel.errors import RuleError, VerifierError
from verifier.kernel.logical.deduction import instance, instantiate
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, REAL, Term, subterms
from verifier.limits.budget import Budget
from verifier.numeric.search import suspects
from verifier.tactics.averaged import Averaged
from verifier.tactics.closed import prove_closed
from verifier.tactics.listed import with_sequences
from verifier.tactics.pinholes import leniently
from verifier.tactics.steps import follows, if_witness, open_subterms

__all__ = ["certify"]

_PLACES = 3


def certify(statement: Statement, point: Point, budget: Budget) -> Certificate | None:
    """A certificate that the statement is refuted or undefined at the point, if the kernel agrees.

    Where a "for all" fails, the certificate's point also says at which values of its variables.
    """
    for opened in openings(statement):
        for place in _places(opened, point, budget.share(1 / 2)):
            if certificate := certify_opened(statement, opened, place, budget.share(1 / 2)):
                return certificate
    return _at(statement, point, budget)


def _places(opened: Opened, point: Point, budget: Budget) -> Iterator[Point]:
    if all(x in point for _, x in opened.names):
        yield point
        return
    with suppress(VerifierError):
        rest = Statement((), substitute(opened.statement.show, point))
        yield from ({**found, **point} for found in islice(suspects(rest, 0, budget), _PLACES))


def certify_opened(statement: Statement, opened: Opened, point: Point, budget: Budget) -> Certificate | None:
    """The same, from a point that also has values for the variables of the "for all"."""
    point = {x: ONE for x in (*statement.variables, *(x for _, x in opened.names)) if x.sort == REAL} | dict(
        point
    )
    there = _at(opened.statement, point, budget)
    if there is None or there.theorem.conclusion is not opened.statement.obligation(there.verdict, point):
        return None
    goal = statement.obligation(there.verdict, point)
    if there.verdict == "undefined":  # and it must fail nowhere else
        if (theorem := prove_closed(goal, (), budget)) is None:
            return None
        return Certificate(statement, "undefined", follows(goal, theorem, there.theorem), point)
    links = []
    for formula, x in opened.names:
        quantifier = next(part for part in open_subterms(fails(formula)) if part.op in QUANTIFIERS)
        law = if_witness(quantifier, x) if quantifier.op == "exists" else instance(quantifier, x)
        links.append(instantiate(law, tuple(point.items())))
    with suppress(RuleError):
        fault = follows(substitute(fails(opened.link), point), there.theorem, *links)
        return Certificate(statement, "refuted", follows(goal, there.theorem, fault), point)
    return None


def _at(statement: Statement, point: Point, budget: Budget) -> Certificate | None:
    try:
        readings = (False, True) if has_gaps(statement, point) else (False,)
        obligations = {
            statement.obligation(verdict, point, almost_surely): verdict
            for verdict in ("refuted", "undefined")
            for almost_surely in readings
        }
    except VerifierError:  # a value of the wrong kind, such as 1/2 for an integer
        return None
    prove = with_sequences(Averaged(budget).prove, statement, point, budget)
    for obligation, verdict in obligations.items():
        if verdict == "undefined" and not _beyond_dispute(statement, obligation, budget):
            continue
        if (theorem := prove(obligation)) is not None:
            return Certificate(statement, verdict, theorem, point)
    return None


def has_gaps(statement: Statement, point: Point) -> bool:
    """Whether an event may lack a value at some outcome. Its law need not have mass there."""
    events = [part for part in subterms(statement.show, *statement.given) if part.op == "pr"]
    return not all(truth(substitute(defined(event), point)) for event in events)


def _beyond_dispute(statement: Statement, obligation: Term, budget: Budget) -> bool:
    lenient = leniently(obligation, statement.show)
    return lenient is obligation or Averaged(budget).prove(lenient) is not None
