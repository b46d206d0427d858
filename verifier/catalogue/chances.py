"""Means, variances and probabilities, with their conditional forms, as definitions over the expectation."""

from typing import NamedTuple

from verifier.kernel.expectation import Draws, event_of, expectation, parts
from verifier.kernel.terms import ONE, ZERO, Term, make, subterms


class Chance(NamedTuple):
    """`E`, `Var` or `Pr` of a body, over those of the draws that it reads."""

    name: str
    body: Term
    draws: Draws
    given: Term | None = None

    @property
    def term(self) -> Term:
        name, body, draws, given = self
        if name == "Var":
            return self._replace(name="E", body=(body - self._replace(name="E").term) ** 2).term
        if given is not None:
            joint = given & body if name == "Pr" else make("ite", given, body, 0)
            return Chance(name, joint, draws).term / Chance("Pr", given, draws).term
        return mean_of(make("ite", body, 1, 0) if name == "Pr" else body, draws)


def chance_of(term: Term) -> Chance | None:
    """The plainest chance whose term this is."""
    return next((chance for chance in _candidates(term) if chance.term is term), None)


def _candidates(term: Term) -> list[Chance]:
    top, given = (term.args[0], event_of(term.args[1])) if term.op == "div" else (term, None)
    if top.op != "expect" or (top is not term and given is None):
        return []
    (body, draws), event = parts(top), event_of(top)
    if given is None:
        found = [Chance("E", body, draws) if event is None else Chance("Pr", event, draws)]
    elif event is not None and event.op == "and":
        rest = [part for part in event.args if part not in (given.args if given.op == "and" else (given,))]
        return [Chance("Pr", make("and", *rest) if rest[1:] else rest[0], draws, given)] if rest else []
    elif body.op == "ite" and body.args[2] is ZERO:
        found, body = [Chance("E", body.args[1], draws, given)], body.args[1]
    else:
        return []
    centred = body.op == "pow" and body.args[0].op == "sub"
    return [Chance("Var", body.args[0].args[0], draws, given), *found] if centred else found


def has_probability(formula: Term) -> bool:
    return any(term.op == "pr" for term in subterms(formula))


def is_sure(formula: Term) -> bool:
    """It says that an event has probability 1."""
    return formula.op == "eq" and formula.args[1] is ONE and event_of(formula.args[0]) is not None


def mean_of(body: Term, draws: Draws) -> Term:
    """Over the draws that the body reads."""
    return expectation(body, {x: draws[x] for x in sorted(body.free & draws.keys(), key=lambda x: x.data)})
