"""A statement, written out as it was read."""

from __future__ import annotations

from verifier.kernel.certificate import Statement
from verifier.kernel.terms import Term
from verifier.result import Formula, Reading
from verifier.syntax import definitions, to_latex, to_text


def written(term: Term, statement: Statement) -> Formula:
    """`term`, with the names that its parts have in `statement`."""
    among = (*statement.given, statement.show)
    return Formula(to_text(term, among), to_latex(term, among))


def read(statement: Statement) -> Reading:
    show = written(statement.show, statement)
    long_conjunction = statement.show.op == "and" and " and " in show.text
    return Reading(
        show,
        tuple(written(hypothesis, statement) for hypothesis in statement.given),
        tuple(written(variable, statement).text for variable in statement.variables if variable.integer),
        tuple(Formula(d.text, d.latex) for d in definitions(*statement.given, statement.show)),
        tuple(written(part, statement) for part in statement.show.args) if long_conjunction else (),
    )
