"""Sums and products with any number of terms, by induction on the upper limit."""

from collections.abc import Callable

from verifier.kernel.functions.elementary import exp
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    generalise,
    induction,
    induction_premise,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import EXTREMA, ZERO, Term, in_range, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration.shapes import raised, times
from verifier.tactics.rational import coefficients
from verifier.tactics.steps import (
    cut,
    eq,
    fact,
    follows,
    implies,
    open_subterms,
    parts_of,
    rewritten,
    rewritten_by,
    specialised,
    supposing,
)
from verifier.tactics.summation.ranges import index_for, reached
from verifier.tactics.symbolic.proof_state import Scope


def up_to(total: Term, last: Term) -> Term:
    return make(total.op, *total.args[:3], last)


def inductively(claim: Term, n: Term, start: Term, end: Term, *facts: Theorem) -> Theorem:
    """That the claim holds at `end` if that is not before `start`. The facts may assume it at n - 1."""
    premise = induction_premise(n, start, claim)
    before = substitute(claim, {n: n - 1})
    steps = [supposing(before, fact) if before in fact.hypotheses else fact for fact in facts]
    return specialised(induction(n, start, follows(implies(premise, claim), *steps)), end)


def of_constant(total: Term, scope: Scope) -> Theorem | None:
    """A finite sum or product whose terms are all one."""
    _, c, low, high = total.args
    if (long_enough := scope.deduce(high >= low - 1)) is None:
        return None
    n = index_for(total)
    part, count = up_to(total, n), n - low + 1
    value = count * c if total.op == "sum" else c**count
    claim = eq(part, value)
    facts = [unfold(part), congruence(value, n, n, low - 1)]
    if total.op == "product":
        before = substitute(claim, {n: n - 1})
        facts += [fact("power-step", x=c, n=n - low), rewritten(before.args[0] * c, assume(before))]
    size = normal(high - low + 1)
    plain = times(size, c) if total.op == "sum" else raised(c, size)
    plain = plain if total.op == "sum" or normal(plain) is normal(c**size) else c**size
    return follows(eq(total, plain), inductively(claim, n, low - 1, high, *facts), long_enough)


def without_constant_totals(term: Term, scope: Scope) -> Theorem:
    totals = [t for t in open_subterms(term) if is_finite_total(t) and t.args[0] not in t.args[1].free]
    return rewritten_by(term, filter(None, (of_constant(total, scope) for total in totals)))


def member_scope(total: Term, k: Term, scope: Scope) -> tuple[Scope, list[Theorem]]:
    """For one term of a total: its index is in the range, and what holds of every member holds of it."""
    inside = scope.given(total.args[2] <= k, k <= total.args[3])
    universals = [f for f in scope.formulas if f.op == "forall" and f.args[0].integer]
    facts: list[Theorem] = []
    for theorem in (specialised(assume(formula), k) for formula in universals):
        if theorem.conclusion.op != "implies":
            facts += parts_of(theorem)
        elif within := inside.given(*(fact.conclusion for fact in facts)).see(theorem.conclusion.args[0]):
            facts += parts_of(follows(theorem.conclusion.args[1], theorem, cut(within, facts)))
    return inside.given(*(theorem.conclusion for theorem in facts)), facts


def positive(total: Term, scope: Scope) -> Theorem | None:
    """A finite sum or an extremum, of at least one term, is positive if each term is."""
    low, high = total.args[2:]
    if total.op not in ("sum", *EXTREMA) or not total.args[0].integer or "oo" in low.op + high.op:
        return None
    k = index_for(total, *scope.formulas)
    inside, facts = member_scope(total, k, scope)
    if (inhabited := scope.deduce(low <= high)) is None or (
        each := inside.deduce(body_at(total, k) > 0)
    ) is None:
        return None
    each = supposing(in_range(total, k), cut(each, facts))
    if total.op == "sum":
        part, claim = up_to(total, k), implies(k <= high, up_to(total, k) > 0)
        always = inductively(claim, k, low, high, each, unfold(part), unfold(up_to(total, k - 1)))
        return follows(total > 0, always, inhabited)
    if (attained := reached(total, scope)) is None:
        return None
    missed = follows(~body_at(attained.conclusion.args[-1], k), each, assume(total <= 0))
    return follows(total > 0, supposing(total <= 0, generalise(k, missed)), attained)


def exp_of_sum(term: Term, scope: Scope) -> Theorem | None:
    """The exponential of a multiple of a finite sum is a product."""
    total = next((part for part in open_subterms(term) if part.op == "sum" and is_finite_total(part)), None)
    if term.op != "exp" or total is None or coefficients(term.args[0], normal(total)).keys() != {1}:
        return None
    c, n, (low, high) = coefficients(term.args[0], normal(total))[1], index_for(term), total.args[2:]
    part, last = up_to(total, n), c * body_at(total, n)
    product = make("product", n, exp(last), low, n)
    claim, earlier = eq(exp(c * part), product), up_to(total, n - 1)
    hole = fresh(var("hole"), [term, n])
    facts = [congruence(exp(c * hole), hole, part, value) for value in (ZERO, earlier + body_at(total, n))]
    facts += [
        congruence(hole * exp(last), hole, *substitute(claim, {n: n - 1}).args),
        unfold(part),
        unfold(product),
    ]
    facts += [fact("exp-zero"), fact("exp-sum", x=c * earlier, y=last)]
    if (long_enough := scope.deduce(high >= low - 1)) is None:
        return None
    return follows(eq(term, up_to(product, high)), inductively(claim, n, low - 1, high, *facts), long_enough)


def termwise(
    total: Term, scope: Scope, rewrite: Callable[[Term, Term, Scope], Theorem | None]
) -> Theorem | None:
    """A finite sum or product, with each of its terms rewritten. `rewrite` is also given the index."""
    low, high = total.args[2:]
    n = fresh(total.args[0], [total, *scope.formulas])
    inside, facts = member_scope(total, n, scope)
    if (each := rewrite(body_at(total, n), n, inside)) is None:
        return None
    new = make(total.op, n, each.conclusion.args[1], low, high)
    same = eq(up_to(total, n), up_to(new, n))
    before = substitute(same, {n: n - 1})
    joined = make("add" if total.op == "sum" else "mul", before.args[0], body_at(total, n))
    hole = fresh(var("hole"), [total, new, n])
    step = [
        congruence(make(joined.op, hole, joined.args[1]), hole, *before.args),
        congruence(make(joined.op, before.args[1], hole), hole, *each.conclusion.args),
        supposing((low <= n) & (n <= high), cut(each, facts)),
    ]
    always = inductively(implies(n <= high, same), n, low - 1, high, *map(unfold, same.args), *step)
    return follows(eq(total, new), always, unfold(total), unfold(new))
