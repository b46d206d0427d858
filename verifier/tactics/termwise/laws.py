"""Laws of finite totals, proved by induction for any sequences."""

from functools import cache

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.deduction import assume, congruence
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.terms import Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at, identity, implies, specialised
from verifier.tactics.summation.laws import (
    a,
    b,
    inductively,
    k,
    law,
    m,
    n,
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
