"""The shape of an expectation: `expect` of a chain of `draw`s, which are independent, around a body.

It is Lebesgue's integral over all the draws at once, and is well posed where that converges absolutely.
"""

from collections.abc import Iterable, Mapping

from verifier.kernel.errors import RuleError
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, OO, TRUE, ZERO, Operand, Term, make, measurable, num

Draws = Mapping[Term, Term]  # the law of each random variable, or the family of laws of a random sequence


def expectation(body: Operand, draws: Draws) -> Term:
    """With no draws, it is the body."""
    chain = num(body)
    for drawn, law in reversed(list(draws.items())):
        chain = make("draw", drawn, chain, law)
    return make("expect", chain) if draws else chain


def probability(event: Term, draws: Draws) -> Term:
    return expectation(make("ite", event, 1, 0), draws)


def surely(event: Term, draws: Draws) -> Term:
    """It holds almost surely. If it is not measurable then its probability is ill posed, and so is 0."""
    used = {drawn: law for drawn, law in draws.items() if drawn in event.free}
    return make("eq", probability(event, used), 1) if used else event


def parts(term: Term) -> tuple[Term, dict[Term, Term]]:
    """The body and the draws of an expectation, as they are named in it."""
    if term.op != "expect":
        raise RuleError(f"{term!r} is not an expectation")
    draws, body = {}, term.args[0]
    while body.op == "draw":
        draws[body.args[0]], body = body.args[2], body.args[1]
    return body, draws


def pooled(*terms: Term, avoid: Iterable[Term] = ()) -> tuple[list[Term], dict[Term, Term]]:
    """The bodies of expectations, over all their draws. Draws with one name and one law are taken as one.

    A draw is renamed if its name is taken, or is free in one of the terms or in `avoid`.
    """
    names: dict[tuple[Term, Term], Term] = {}
    bodies, taken = [], [*terms, *avoid]
    for body, draws in map(parts, terms):
        for draw in draws.items():
            names[draw] = names.get(draw) or fresh(draw[0], [*taken, *names.values()])
        bodies.append(substitute(body, {draw[0]: names[draw] for draw in draws.items()}))
    return bodies, {name: law for (_, law), name in names.items()}


def event_of(term: Term) -> Term | None:
    """The event, if the term is a probability."""
    body = parts(term)[0] if term.op == "expect" else term
    return body.args[0] if body is not term and body.op == "ite" and body.args[1:] == (ONE, ZERO) else None


def posed(term: Term) -> Term:
    """An expectation, integral or sum converges. A finite sum does, and a measurable event's probability."""
    finite = term.op == "sum" and term.args[3] is not OO
    return TRUE if finite or (event_of(term) is not None and measurable(term)) else make("wellposed", term)
