"""That an expectation exists, from those that are known to."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from verifier.catalogue.chances import mean_of
from verifier.kernel.expectation import Draws, expectation, parts, posed
from verifier.kernel.logical.deduction import assume, generalise, modus_ponens
from verifier.kernel.logical.expectations import (
    dominated_expectation,
    expectation_of_total,
)
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import ONE, ZERO, Term, conjunction, measurable, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.concentration.averages import (
    applied,
    body_of,
    certainties,
    combined,
    draws_of,
    ends,
    monomials,
    outcomes,
    variables_in,
)
from verifier.tactics.concentration.independence import of_product
from verifier.tactics.concentration.plain import first, need, plausible, remembered
from verifier.tactics.concentration.totals import at_member, index_for, inductively, opened, over
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.steps import conjuncts, eq, follows, parts_of, replace, rewritten
from verifier.tactics.summation.members import up_to
from verifier.tactics.symbolic.proof_state import Scope

_MAX_CORNERS = 3  # variables


def existence(goal: Term, scope: Scope) -> Theorem:
    return follows(goal, first(_reasons(goal.args[0], scope)))


def _reasons(mean: Term, scope: Scope) -> Iterator[Callable[[], Theorem]]:
    body, draws = parts(mean)
    assumed = (f.args[0] for f in scope.formulas if f.op == "wellposed" and f.args[0].op == "expect")
    known = [other for other in assumed if draws_of(other).items() & draws.items()]
    terms = monomials(body, draws)
    if list(terms.values()) != [ONE] or ONE in terms:
        yield partial(by_monomials, mean, scope)
    elif is_finite_sum(body):
        yield partial(of_sum, mean, scope)
    elif is_square_of_sum(body):
        yield partial(of_square, mean, scope)
    else:
        yield from (partial(_as_the_leading_term, mean, other, scope) for other in known)
        yield partial(of_product, mean, scope)
    if measurable(mean):
        yield partial(_bounded, mean, scope)
        yield partial(_dominated, mean, [(ONE, other) for other in known], ONE, scope)


def by_monomials(mean: Term, scope: Scope) -> Theorem:
    body, draws = parts(mean)
    terms = monomials(body, draws)
    constant = terms.pop(ONE, ZERO)
    return combined(mean, constant, [(weight, mean_of(term, draws)) for term, weight in terms.items()], scope)


def _degree(monomial: Term) -> tuple[int, int]:
    """Of two products with one degree, the one with more variables is the easier."""
    powers = [power for factors in polynomial(monomial) for _, power in factors]
    return sum(powers), max(powers, default=0)


def _as_the_leading_term(mean: Term, other: Term, scope: Scope) -> Theorem:
    """As the mean of X**2 follows from the variance and the mean."""
    body, draws = normal(body_of(mean)), draws_of(other)
    terms = monomials(body_of(other), draws)
    weight = terms.pop(need(next((term for term in terms if normal(term) is body), None)))
    constant = terms.pop(ONE, ZERO)
    need(all(_degree(term) <= _degree(body) for term in terms) or None)
    lower = [(-each / weight, mean_of(term, draws)) for term, each in terms.items()]
    return combined(mean, -constant / weight, [(1 / weight, other), *lower], scope)


def _bounded(mean: Term, scope: Scope) -> Theorem:
    """A convex or monotone body is largest at a corner, and many others stay below 1."""
    body, draws = parts(mean)
    variables = variables_in(body, draws)[:_MAX_CORNERS]
    ranges = [[end for end in ends(x, draws, scope) if end is not None] for x in variables]
    corners = [replace(body, dict(zip(variables, corner, strict=True))) for corner in product(*ranges)]
    bound = sum((abs(corner) for corner in corners if corner.free.isdisjoint(draws)), ONE)
    return _dominated(mean, [], bound, scope)


def _dominated(mean: Term, others: list[tuple[Term, Term]], constant: Term, scope: Scope) -> Theorem:
    draws = draws_of(*(other for _, other in others), mean)
    sizes = [(weight, expectation(abs(body_of(other)), draws_of(other))) for weight, other in others]
    bound = sum((weight * body_of(size) for weight, size in sizes), constant)
    need(plausible(abs(body_of(mean)) <= bound, outcomes(body_of(mean) + bound, draws, scope)) or None)
    facts = [_size(other, scope) for _, other in others]
    finite = combined(above := expectation(bound, draws), constant, sizes, scope, facts)
    return applied(dominated_expectation(mean, above, certainties(draws, scope)), scope, [finite])


def _size(mean: Term, scope: Scope) -> Theorem:
    """The mean of the absolute value exists too."""
    size = expectation(abs(body_of(mean)), draws_of(mean))
    need(measurable(size) or None)
    return applied(dominated_expectation(size, mean), scope)


def of_sum(mean: Term, scope: Scope) -> Theorem:
    """The mean of a finite sum exists, and is the sum of the means."""
    rule = expectation_of_total(mean)
    if rule.conclusion.op != "implies":
        return rule
    (index, each), total = rule.conclusion.args[0].args, conjuncts(rule.conclusion.args[1])[-1].args[1]
    need(all(index not in formula.free for formula in scope.formulas) or None)
    members = at_member(total, index, scope, lambda inner: need(inner.prove(each.args[1])))
    return modus_ponens(rule, generalise(index, members))


def is_square_of_sum(body: Term) -> bool:
    return body.op == "pow" and is_finite_sum(body.args[0]) and body.args[1] is num(2)


def of_square(mean: Term, scope: Scope) -> Theorem:
    """The mean square of a sum is the sum of the variances, and the square of the sum of the means."""
    return remembered(("square", mean), scope, partial(_of_square, mean, scope))


def _of_square(mean: Term, scope: Scope) -> Theorem:
    draws, total = draws_of(mean), parts(mean)[0].args[0]
    j, k = index_for(total, scope, mean), total.args[0]
    need(len(variables_in(total.args[1], draws)) == 1 or None)
    each, square = (mean_of(term, draws) for term in (total.args[1], total.args[1] ** 2))
    means, spreads = (up_to(over(total, k, term), j) for term in (each, square - each**2))
    so_far = up_to(total, j)
    one, two = expectation(so_far, draws), expectation(so_far**2, draws)
    claim = conjunction(posed(one), eq(one, means), posed(two), eq(two, spreads + means**2))

    def base(goal: Term, inner: Scope) -> Theorem:
        none, nothing, no_spread = (opened(t, True, inner) for t in (so_far, means, spreads))
        zeros = [combined(m, ZERO, (), inner, [none]) for m in (one, two)]
        return follows(goal, *zeros, nothing, no_spread, rewritten(means**2, nothing))

    def step(goal: Term, inner: Scope) -> Theorem:
        last, more, spread = (opened(t, False, inner) for t in (so_far, means, spreads))
        before, new = last.conclusion.args[1].args
        a, b, aa, bb = (mean_of(t, draws) for t in (before, new, before**2, new**2))
        weight, pure = _weighted(new, draws)
        cross = mean_of(before * pure, draws)
        facts = [
            combined(one, ZERO, [(ONE, a), (ONE, b)], inner, [last]),
            combined(two, ZERO, [(ONE, aa), (2 * weight, cross), (ONE, bb)], inner, [last]),
            rewritten(2 * weight * cross, parts_of(of_product(cross, inner))[-1]),
            rewritten(a * b, parts_of(by_monomials(b, inner))[-1]),
            rewritten(a * b, assume(eq(a, up_to(means, j - 1)))),
            rewritten(means**2, more),
        ]
        return follows(goal, *facts, more, spread, *map(assume, inner.formulas))

    theorem = inductively(claim, j, total, scope, base, step)
    return follows(posed(mean) & theorem.conclusion.args[-1], theorem)


def _weighted(term: Term, draws: Draws) -> tuple[Term, Term]:
    """A term as a constant times a random product."""
    terms = monomials(term, draws)
    pure = need(next(iter(terms)) if len(terms) == 1 else None)
    return terms[pure], pure
