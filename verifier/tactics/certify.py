"""Turns a suspected counterexample into a certificate."""

from verifier.budget import Budget
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.tactics.closed import prove_closed


def certify(statement: Statement, point: Point, budget: Budget) -> Certificate | None:
    for verdict in ("refuted", "undefined"):
        if (theorem := prove_closed(statement.obligation(verdict, point), (), budget)) is not None:
            return Certificate(statement, verdict, theorem, point)
    return None
