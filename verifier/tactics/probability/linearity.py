"""Takes a mean apart into those of its summands, and of its independent factors."""

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, ZERO, Term
from verifier.tactics.integration import Value
from verifier.tactics.probability.outcomes import Evaluator, Outcomes
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import collected, product_of
from verifier.tactics.steps import open_subterms

MAX_SUMMANDS = 120


def summands_of(term: Term, outcomes: Outcomes) -> dict[Term, Term]:
    """The weight of each product of random factors. They are spelt as in the term, where they occur in it."""
    spelling = {normal(part): part for part in reversed(open_subterms(term)) if outcomes.is_random(part)}
    if not spelling:
        return {ONE: term}
    monomials = collected(term, outcomes.is_random)
    return {
        product_of((spelling.get(atom, atom), power) for atom, power in monomial): weight
        for monomial, weight in monomials.items()
    }


def by_summands(outcomes: Outcomes, again: Evaluator) -> Value | None:
    terms = summands_of(outcomes.body, outcomes)
    constant = terms.pop(ONE, ZERO)
    if (constant is ZERO and list(terms.values()) == [ONE]) or len(terms) > MAX_SUMMANDS:
        return None
    summands = []
    for body, weight in terms.items():
        if (value := again(outcomes.mean(body), outcomes.outer)) is None:
            return None
        summands.append((weight, value))
    value = outcomes.linear(constant, summands)
    return value and (Step.LINEAR.of(value, outcomes.outer) if summands[1:] else value)
