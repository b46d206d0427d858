"""Carries a proof of format 1 over to what its statement means today. The kernel checks every step."""

from contextlib import suppress

from verifier.errors import VerifierError
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.logical.deduction import assume, discharge, modus_ponens
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.proof.routine import Context, routine
from verifier.tactics.certify import certify
from verifier.tactics.schedule import settle
from verifier.tactics.steps import follows

SECONDS = 20


def migrated(statement: Statement, verdict: str, theorem: Theorem, point: Point) -> Certificate:
    """The same verdict: from the saved theorem if that is enough, and otherwise afresh."""
    with suppress(VerifierError):
        return Certificate(statement, verdict, _bridged(statement, verdict, theorem, point), point)
    budget = Budget.of(SECONDS)
    against = verdict in ("refuted", "undefined")
    found = certify(statement, point, budget) if against else settle(statement, 0, budget)
    if isinstance(found, Certificate) and found.verdict == verdict:
        return found
    today = f"it is {found.verdict}" if isinstance(found, Certificate) else "check the claim again"
    raise VerifierError(f"it relies on a domain that format 1 had wrong; {today}")


def _bridged(statement: Statement, verdict: str, theorem: Theorem, point: Point) -> Theorem:
    goal, saved, given = statement.obligation(verdict, point), theorem.conclusion, statement.context
    if (verdict, saved.op) not in (("proved", "implies"), ("vacuous", "not")):
        return follows(goal, theorem)
    # The saved proof assumed that its hypotheses have values in more places, which the others often imply.
    context = Context(assumed=(given,)).knowing(assume(given))
    assumed = routine(saved.args[0], context)
    if verdict == "vacuous":
        return follows(goal, theorem, discharge(given, assumed))
    return discharge(given, routine(goal.args[1], context.citing(modus_ponens(theorem, assumed))))
