"""The links of a conclusion: the relations of a chain, or the parts that `and` joins."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from verifier.catalogue.quantifiers import is_nested
from verifier.evidence.reading import written
from verifier.evidence.replay import steps_of
from verifier.evidence.values import with_values
from verifier.intervals import truth
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.definedness import Events, defined, fails
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import RELATIONS, Term
from verifier.result import Link


def broken_links(certificate: Certificate) -> Iterator[Term]:
    """Links that are false at a counterexample, or have no value there, by its proof or by enclosures."""
    show, refuted = certificate.statement.show, certificate.verdict == "refuted"
    if show.op != "and" or certificate.verdict not in ("refuted", "undefined"):
        return
    faults = {
        link: substitute(fails(link) if refuted else ~defined(link, Events.NECESSARY), certificate.point)
        for link in show.args
    }
    shown = {step.conclusion for step in steps_of(certificate.theorem) if not step.hypotheses}
    yield from (link for link, fault in faults.items() if fault in shown)
    possible = []
    for link, fault in faults.items():
        seen = None
        with suppress(VerifierError):
            seen = None if is_nested(fault) else truth(unrolled(fault))
            if seen is None and refuted and _is_true(fault, certificate):
                seen = False
        if seen:
            yield link
        if seen is not False:
            possible.append(link)
    if len(possible) == 1:  # the theorem says that some link is broken
        yield possible[0]


def _is_true(fault: Term, certificate: Certificate) -> bool:
    """Whether the relation that `fault` denies holds, with the values that the proof finds."""
    denial = fault.args[-1] if fault.op == "and" else fault
    if denial.op != "not" or denial.args[0].op not in RELATIONS:
        return False
    return truth(unrolled(with_values(denial, certificate.theorem))) is False


def described(statement: Statement, link: Term, status: str) -> Link:
    return Link(statement.show.args.index(link) + 1, written(link, statement), status)


def progress(statement: Statement, proved: Collection[Certificate]) -> tuple[Link, ...]:
    """Every link of an undecided statement. One is proved only if it has a certificate of its own."""
    shown = {part.statement for part in proved if type(part) is Certificate and part.verdict == "proved"}
    return tuple(
        described(statement, link, "proved" if Statement(statement.given, link) in shown else "open")
        for link in (statement.show.args if statement.show.op == "and" else ())
    )
