"""The points at which a conclusion "for all" is seen to fail."""

from verifier.catalogue.quantifiers import openings
from verifier.evidence.replay import steps_of
from verifier.kernel.certificate import Certificate, Statement


def exhibited(certificate: Certificate) -> Statement:
    """The statement with free variables for those points, if a step of the proof gives it the same verdict
    at the counterexample. Otherwise the statement itself."""
    point, verdict = certificate.point, certificate.verdict
    for _, statement, names in openings(certificate.statement) if point else ():
        if all(x in point for _, x in names):
            shown = statement.obligation(verdict, point)
            if any(
                step.conclusion is shown and not step.hypotheses for step in steps_of(certificate.theorem)
            ):
                return statement
    return certificate.statement
