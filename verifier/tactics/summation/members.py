"""What the provers share for the terms of a finite total: their indices, their hypotheses, and induction."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import ceil, floor

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, generalise, instance
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.extrema import extreme_value
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import FALSE, INTEGER, TRUE, Term, in_range, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.steps import (
    at,
    deduced,
    detach,
    eq,
    follows,
    implies,
    parts_of,
    specialised,
    supposing,
)
from verifier.tactics.summation.laws import between, inductively, inherited, sequence
from verifier.tactics.symbolic.proof_state import Attempt, Scope


def up_to(total: Term, last: Term) -> Term:
    return between(total, total.args[2], last)


def terms_of(total: Term) -> Term:
    return sequence(*total.args[:2])


def index_for(*terms: Term) -> Term:
    return fresh(var("j", INTEGER), terms)


def ordered(goal: Term, scope: Scope) -> Theorem | None:
    """A relation between indices, from those that are assumed."""
    if normal(goal) in (TRUE, FALSE):
        return compute(goal) if normal(goal) is TRUE else None
    return _ordered(
        goal, tuple(f for f in scope.formulas if is_explicit(f) and all(x.integer for x in f.free))
    )


@lru_cache(maxsize=1 << 12)
def _ordered(goal: Term, formulas: tuple[Term, ...]) -> Theorem | None:
    return deduced(goal, list(map(assume, formulas)), "linear", 1)


def throughout(formula: Term, k: Term, low: Term, high: Term, scope: Scope, prove: Attempt) -> Theorem | None:
    """That a formula holds for each k in a range. The scope must not mention k."""
    inside = (low <= k) & (k <= high)
    theorem = prove(formula, scope.given(inside))
    return theorem and generalise(k, supposing(inside, theorem))


def reached(extremum: Term, scope: Scope) -> Theorem | None:
    """Over finitely many integers, an extremum exists and is one of the terms."""
    k, _, low, high = extremum.args
    if not k.integer or "oo" in low.op + high.op or (inhabited := scope.deduce(low <= high)) is None:
        return None
    k, rule = index_for(extremum), extreme_value(extremum)
    return follows(
        rule.conclusion.args[1], rule, inhabited, instance(make("forall", k, ~in_range(extremum, k)), low)
    )


def limits(variable: Term, facts: Sequence[Theorem]) -> tuple[list[Term], list[Term]]:
    """Lower and upper limits that the facts state for an integer variable, the tightest numeral first."""
    lows: list[Term] = []
    highs: list[Term] = []
    for fact in facts:
        relation = normal(fact.conclusion)
        if relation.op == "not" and relation.args[0].op in ("lt", "le"):
            relation = normal(make("ge" if relation.args[0].op == "lt" else "gt", *relation.args[0].args))
        if relation.op not in ("lt", "le", "eq"):
            continue
        slope = polynomial(relation.args[0]).get(((variable, 1),))
        if slope is None:
            continue
        limit = normal(variable - relation.args[0] * int(slope.q) / int(slope.p))
        if variable in limit.free or not (limit.integer or limit.op == "num"):
            continue
        strict = relation.op == "lt"
        if slope < 0 or relation.op == "eq":
            lows.append(_rounded(limit, floor, 1) if strict else _rounded(limit, ceil, 0))
        if slope > 0 or relation.op == "eq":
            highs.append(_rounded(limit, ceil, -1) if strict else _rounded(limit, floor, 0))
    lows.sort(key=lambda low: (0, -low.data) if low.op == "num" else (1, 0))
    highs.sort(key=lambda high: (0, high.data) if high.op == "num" else (1, 0))
    return lows, highs


def _rounded(limit: Term, rounding: Callable[..., int], shift: int) -> Term:
    return num(rounding(limit.data) + shift) if limit.op == "num" else normal(limit + shift)


def instances(index: Term, scope: Scope) -> list[Theorem]:
    """What the hypotheses about every member say of this one."""
    guards = [assume(formula) for formula in scope.formulas if is_explicit(formula)]
    general = (f for f in scope.formulas if f.op == "forall" and f.args[0].integer)
    found = (specialised(assume(formula), index) for formula in general)
    met = (
        deduced(each.conclusion.args[1], [each, *guards], "linear", 1)
        if each.conclusion.op == "implies"
        else each
        for each in found
    )
    return [part for theorem in met if theorem for part in parts_of(theorem)]


def member_scope(total: Term, k: Term, scope: Scope) -> tuple[Scope, list[Theorem]]:
    """For one term of a total: its index is in the range, and what holds of every member holds of it."""
    inside = scope.given(total.args[2] <= k, k <= total.args[3])
    facts = instances(k, inside)
    return inside.given(*(theorem.conclusion for theorem in facts)), facts


def last_term(total: Term, scope: Scope) -> Theorem | None:
    """A total with its last term apart, if it plainly has one."""
    low, high = total.args[2:]
    rest, last = up_to(total, normal(high - 1)), body_at(total, high)
    value = rest + last if total.op == "sum" else rest * last
    some = ordered(low <= high, scope) or scope.see(low <= high)
    return some and follows(eq(total, value), unfold(total), some)


def over_terms(claim: Term, j: Term, total: Term, *facts: Theorem) -> Theorem:
    """That a claim about j holds at the upper limit, unless the range runs backwards.

    The facts give it before the first term, and carry it on from j - 1.
    """
    start, high = total.args[2] - 1, total.args[3]
    always = specialised(inductively(implies(j <= high, claim), j, start, *facts), high)
    return follows(implies(high >= start, substitute(claim, {j: high})), always)


def passed_on(total: Term, kind: str, every: Theorem) -> Theorem:
    """That a total has one of the `PROPERTIES`, from the theorem that all its terms have."""
    return detach(at(inherited(total.op, kind), u=terms_of(total), a=total.args[2], b=total.args[3]), every)
