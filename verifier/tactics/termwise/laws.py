"""Laws of finite totals, proved by induction for any sequences."""

from functools import cache

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.steps import at, detach, eq, fact, follows, identity, implies, rewritten, specialised
from verifier.tactics.summation.laws import (
    a,
    b,
    between,
    inductively,
    k,
    law,
    m,
    n,
    sequence,
    telescoping,
    times,
    total,
    u,
    w,
)


def _from_each(each: Term, claim: Term, totals: list[Term], *steps: Theorem) -> Theorem:
    """A claim about totals up to n holds of those up to b, if every term meets a condition."""
    premise = everywhere(k, (a <= k) & (k <= b), each)
    opened = [unfold(make(t.op, *t.args[:3], end)) for t in totals for end in (a - 1, n)]
    always = inductively(implies(n <= b, claim), n, a - 1, specialised(assume(premise), n), *opened, *steps)
    at_end = specialised(always, b)
    return law(premise & (a <= b), at_end.conclusion.args[1].args[1], at_end)


@cache
def positive_with() -> Theorem:
    """For terms that are positive wherever those of a positive sum are."""
    own, other = total(u(k), a, n), total(w(k), a, n)
    each = (u(k) >= 0) & implies(w(k) > 0, u(k) > 0)
    return _from_each(each, (own >= 0) & implies(other > 0, own > 0), [own, other])


@cache
def positive_factors() -> Theorem:
    """Those of a positive product, if none is negative."""
    product, earlier = (make("product", k, u(k), a, end) for end in (n, n - 1))
    x, y = var("x"), var("y")
    signs = implies((x >= 0) & (y >= 0), (x * y >= 0) & implies(x * y > 0, (x > 0) & (y > 0)))
    claim = (product >= 0) & implies((product > 0) & (a <= m) & (m <= n), u(m) > 0)
    steps = at(identity(signs), x=earlier, y=u(n)), congruence(u(m), m, m, n)
    return _from_each(u(k) >= 0, claim, [product], *steps)


@cache
def product_by_logs() -> Theorem:
    product, earlier = (make("product", k, u(k), a, end) for end in (n, n - 1))
    logs, before, none = (total(log(u(k)), a, end) for end in (n, n - 1, a - 1))
    undone = follows(eq(exp(log(u(n))), u(n)), fact("exp-log", x=u(n)), assume(u(n) > 0))
    last = follows(eq(logs, before + log(u(n))), unfold(logs), assume(n >= a))
    steps = (
        discharge(eq(earlier, exp(before)), times(u(n), assume(eq(earlier, exp(before))))),
        discharge(u(n) > 0, times(exp(before), undone)),
        discharge(n >= a, rewritten(exp(logs), last)),
        fact("exp-sum", x=before, y=log(u(n))),
        rewritten(exp(none), follows(eq(none, 0), unfold(none))),
        fact("exp-zero"),
    )
    return _from_each(u(k) > 0, eq(product, exp(logs)), [product], *steps)


def exchanged(double: Term) -> Theorem:
    """A double sum over a rectangle equals that in the other order, unless a range runs backwards."""
    i, inner, low, high = double.args
    j, end = fresh(inner.args[0], [double, i]), fresh(var("n", INTEGER), [double, *inner.args[:2]])
    term, (first, last) = body_at(inner, j), inner.args[2:]

    def column(up_to: Term) -> Term:
        return make("sum", i, term, low, up_to)

    def added(case: Term, *terms: Term) -> Theorem:
        """In this case the first of the terms is the sum of the others, and so it is for their sums."""
        values = {f"u{place}": sequence(j, part) for place, part in enumerate(terms)}
        values |= {f"c{place}": -ONE if place else ONE for place in range(len(terms))}
        rule = at(telescoping(len(terms), "eq"), **values, G=sequence(j, ZERO), a=first, b=last)
        same = follows(eq(terms[0], sum(terms[1:], ZERO)), unfold(terms[0]), assume(case))
        every = generalise(j, discharge((first <= j) & (j <= last), same))
        return discharge(case, detach(rule, every, assume(last >= first - 1)))

    steps = (
        added(low - 1 < low, column(low - 1)),
        added(end >= low, column(end), column(end - 1), substitute(term, {i: end})),
        *(unfold(between(double, low, up_to)) for up_to in (low - 1, end)),
    )
    claim = eq(between(double, low, end), make("sum", j, column(end), first, last))
    at_end = specialised(inductively(claim, end, low - 1, *steps), high)
    return law((last >= first - 1) & (high >= low - 1), at_end.conclusion.args[1], at_end)
