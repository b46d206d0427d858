"""Products of independent variables, and of members of a family."""

from verifier.catalogue.chances import mean_of
from verifier.kernel.expectation import Draws, parts, posed
from verifier.kernel.logical.expectations import draw_member
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.terms import ONE, ZERO, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.concentration.averages import body_of, combined, draws_of, exists, law_of, variables_in
from verifier.tactics.concentration.plain import knowing, need, spelt, sums_in
from verifier.tactics.concentration.totals import index_for, termwise
from verifier.tactics.probability.iteration import by_independence
from verifier.tactics.probability.outcomes import Outcomes, itself
from verifier.tactics.rational import product_of
from verifier.tactics.steps import conjuncts, eq, follows, implies, replace, rewritten, supposing
from verifier.tactics.summation.members import up_to
from verifier.tactics.symbolic.proof_state import Scope


def with_member(mean: Term, variable: Term, scope: Scope) -> tuple[Term, Theorem]:
    """The mean with one member of a family as a draw of its own. If either exists, both do and are equal."""
    body, draws = parts(mean)
    drawn = draw_member(mean, *variable.args)
    mixed = conjuncts(drawn.conclusion)[-1].args[1]
    x = next(iter(draws_of(mixed)))
    alone = mean_of(replace(body, {variable: x}), {x: law_of(variable, draws), **draws})
    unread = []  # the sums stop short of the member
    for changed, total in zip(sums_in(body_of(mixed)), sums_in(body), strict=True):
        j = index_for(total, scope, mixed)
        unread.append(termwise(eq(up_to(changed, j), up_to(total, j)), j, total, scope))
    links = [
        supposing(posed(b), combined(a, ZERO, [(ONE, b)], scope.given(posed(b)), unread))
        for a, b in ((mixed, alone), (alone, mixed))
    ]
    both = implies(posed(mean) | posed(alone), posed(mean) & posed(alone) & eq(mean, alone))
    return alone, follows(both, drawn, *links)


def of_product(mean: Term, scope: Scope) -> Theorem:
    """The mean of a product of independent factors exists, and is the product of their means."""
    body, draws = parts(mean)
    (factors,) = polynomial(body)
    x = need(next(iter(variables_in(body, draws)), None))
    own = spelt(product_of(f for f in factors if x in variables_in(f[0], draws)), body)
    rest = spelt(product_of(f for f in factors if x not in variables_in(f[0], draws)), body)
    need(rest is not ONE and variables_in(own, draws) == [x] or None)
    left, right = mean_of(own, draws), mean_of(rest, draws)
    value = (_member_apart if x.op == "call" else _apart)(own, rest, draws, scope)
    return follows(posed(mean) & eq(mean, left * right), value)


def _member_apart(own: Term, rest: Term, draws: Draws, scope: Scope) -> Theorem:
    (x,) = variables_in(own, draws)
    whole, part, other = (mean_of(term, draws) for term in (own * rest, own, rest))
    known = exists(part, scope)
    (apart, link), (alone, same) = with_member(whole, x, scope), with_member(part, x, scope)
    finite, equal = follows(posed(alone), same, known), follows(eq(alone, part), same, known)
    value = knowing([finite], scope, lambda inner: _apart(body_of(alone), rest, draws_of(apart), inner))
    return follows(posed(whole) & eq(whole, part * other), link, value, rewritten(alone * other, equal))


def _apart(own: Term, rest: Term, draws: Draws, scope: Scope) -> Theorem:
    whole, left, right = (mean_of(term, draws) for term in (own * rest, own, rest))
    value = need(by_independence(Outcomes.of(whole, scope), lambda m, inner: itself(exists(m, inner), m)))
    return follows(posed(whole) & eq(whole, left * right), *value)
