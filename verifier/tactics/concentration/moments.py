"""Writes a mean in the moments of single variables, by linearity and independence."""

from functools import partial

from verifier.kernel.expectation import event_of, parts
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import DISTRIBUTION, FAMILY, ONE, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics import probability
from verifier.tactics.concentration.averages import (
    means_in,
    monomials,
)
from verifier.tactics.concentration.existence import by_monomials, is_square_of_sum, of_square, of_sum
from verifier.tactics.concentration.independence import of_product
from verifier.tactics.concentration.plain import collated, need, remembered, successes, sums_in
from verifier.tactics.concentration.totals import gathered
from verifier.tactics.concentration.wordings import Step
from verifier.tactics.inspection import is_explicit, is_finite_sum
from verifier.tactics.steps import as_stated, eq, open_subterms, parts_of, rewritten_by, transitive
from verifier.tactics.symbolic.proof_state import Scope


def is_arbitrary(mean: Term) -> bool:
    return any(x.sort in (DISTRIBUTION, FAMILY) for x in mean.free)


def in_moments(term: Term, scope: Scope) -> Theorem:
    """That a term equals itself with each mean as simple as it can be made."""
    means = [part for part in open_subterms(term) if part.op == "expect"]
    return rewritten_by(term, successes(partial(value_of, mean, scope) for mean in means))


def value_of(mean: Term, scope: Scope) -> Theorem:
    need(not scope.search.budget.spent or None)
    for formula in (f for f in scope.formulas if f.op == "eq" and not means_in(f.args[1])):
        if normal(formula.args[0]) is normal(mean):
            return as_stated(assume(formula), eq(mean, formula.args[1]))
    return expanded(mean, scope)


def expanded(mean: Term, scope: Scope) -> Theorem:
    """The same for one mean, whatever the hypotheses say of its own value."""
    return remembered(("moments", mean), scope, lambda: collated(_expanded(mean, scope)))


def _expanded(mean: Term, scope: Scope) -> Theorem:
    body, draws = parts(mean)
    terms = monomials(body, draws)
    need(event_of(mean) is None or None)
    if not is_arbitrary(mean) and not sums_in(body):
        value = need(probability.mean_of(mean, scope))
        return need(value.equation if is_explicit(value.term) else None)
    if list(terms.values()) != [ONE] or ONE in terms:
        equation = by_monomials(mean, scope)
    elif is_finite_sum(body):
        equation = of_sum(mean, scope)
    elif is_square_of_sum(body):
        equation = Step.VARIANCES.of(parts_of(of_square(mean, scope))[-1], scope)
    else:
        equation = of_product(mean, scope)
    equation = parts_of(equation)[-1]
    equation = transitive(equation, in_moments(equation.conclusion.args[1], scope))
    sums = [t for t in sums_in(equation.conclusion.args[1]) if is_finite_sum(body) or is_square_of_sum(body)]
    simpler = successes(partial(gathered, total, scope, in_moments) for total in sums)
    return transitive(equation, rewritten_by(equation.conclusion.args[1], simpler))
