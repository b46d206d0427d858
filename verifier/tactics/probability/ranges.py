"""Sums and products with any number of terms, by induction on the upper limit."""

from collections.abc import Callable

from verifier.kernel.functions.elementary import exp
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    generalise,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import EXTREMA, ZERO, Term, in_range, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_sum, is_finite_total
from verifier.tactics.integration.shapes import raised, times
from verifier.tactics.rational import coefficients
from verifier.tactics.steps import (
    cut,
    eq,
    fact,
    follows,
    open_subterms,
    rewritten,
    rewritten_by,
    supposing,
)
from verifier.tactics.summation.members import index_for, member_scope, over_terms, passed_on, reached, up_to
from verifier.tactics.symbolic.proof_state import Scope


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
        facts += [
            fact("power-step", x=c, n=n - low),
            supposing(before, rewritten(before.args[0] * c, assume(before))),
        ]
    size = normal(high - low + 1)
    plain = times(size, c) if total.op == "sum" else raised(c, size)
    plain = plain if total.op == "sum" or normal(plain) is normal(c**size) else c**size
    return follows(eq(total, plain), over_terms(claim, n, total, *facts), long_enough)


def without_constant_totals(term: Term, scope: Scope) -> Theorem:
    totals = [t for t in open_subterms(term) if is_finite_total(t) and t.args[0] not in t.args[1].free]
    return rewritten_by(term, filter(None, (of_constant(total, scope) for total in totals)))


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
        return follows(total > 0, passed_on(total, "positive", generalise(k, each)), inhabited)
    if (attained := reached(total, scope)) is None:
        return None
    missed = follows(~body_at(attained.conclusion.args[-1], k), each, assume(total <= 0))
    return follows(total > 0, supposing(total <= 0, generalise(k, missed)), attained)


def exp_of_sum(term: Term, scope: Scope) -> Theorem | None:
    """The exponential of a multiple of a finite sum is a product."""
    total = next(filter(is_finite_sum, open_subterms(term)), None)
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
    return follows(eq(term, up_to(product, high)), over_terms(claim, n, total, *facts), long_enough)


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
    always = over_terms(same, n, total, *map(unfold, same.args), *step)
    return follows(eq(total, new), always, unfold(total), unfold(new))
