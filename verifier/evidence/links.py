"""The links of a conclusion: the relations of a chain, or the parts that `and` joins."""

from collections.abc import Collection
from contextlib import suppress

from verifier.evidence.reading import written
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.definedness import Events, defined, fails
from verifier.kernel.enclosures.enclose import truth
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.replay import steps_of
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.result import Link


def broken_link(certificate: Certificate) -> Term | None:
    """A link that is false at a counterexample, or has no value there, by its proof or by enclosures."""
    show, refuted = certificate.statement.show, certificate.verdict == "refuted"
    if show.op != "and" or certificate.verdict not in ("refuted", "undefined"):
        return None
    faults = {
        link: substitute(fails(link) if refuted else ~defined(link, Events.NECESSARY), certificate.point)
        for link in show.args
    }
    shown = {step.conclusion for step in steps_of(certificate.theorem) if not step.hypotheses}
    for link, fault in faults.items():
        if fault in shown:
            return link
    possible = []
    for link, fault in faults.items():
        seen = None
        with suppress(VerifierError):
            seen = truth(unrolled(fault))
        if seen:
            return link
        if seen is None:
            possible.append(link)
    return possible[0] if len(possible) == 1 else None


def described(statement: Statement, link: Term, status: str) -> Link:
    return Link(statement.show.args.index(link) + 1, written(link, statement), status)


def progress(statement: Statement, proved: Collection[Certificate]) -> tuple[Link, ...]:
    """Every link of an undecided statement. One is proved only if it has a certificate of its own."""
    shown = {part.statement for part in proved if type(part) is Certificate and part.verdict == "proved"}
    return tuple(
        described(statement, link, "proved" if Statement(statement.given, link) in shown else "open")
        for link in (statement.show.args if statement.show.op == "and" else ())
    )
