"""Finite sums over one range: how to bring them there, and how to add them term by term."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import ceil, floor

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, generalise, instance
from verifier.kernel.logical.extrema import extreme_value
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import FALSE, INTEGER, TRUE, Term, in_range, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.inspection import is_explicit
from verifier.tactics.steps import at, deduced, eq, follows, supposing
from verifier.tactics.summation.hypergeometric import MAX_SHIFT, difference
from verifier.tactics.summation.laws import between, first_term, reversing, sequence, shifting, telescoping
from verifier.tactics.summation.neighbours import last_term
from verifier.tactics.summation.premises import Unproved, granted, needed
from verifier.tactics.symbolic.proof_state import Attempt, Scope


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


def opened(total: Term, scope: Scope, *avoid: Term) -> tuple[Term, Term, Scope]:
    """A new index, the term there, and the scope in which the index is in the range."""
    k = fresh(total.args[0], [total, *scope.formulas, *avoid])
    return k, body_at(total, k), scope.given(total.args[2] <= k, k <= total.args[3])


def _count(high: Term, low: Term) -> int:
    if (count := difference(high, low)) is None or abs(count) > MAX_SHIFT:
        raise Unproved
    return count


def moved(total: Term, low: Term, high: Term, scope: Scope) -> Theorem:
    """A sum as the same sum between nearby limits, and the terms by which they differ."""
    first, last = total.args[2:]
    before, after = _count(low, first), _count(last, high)
    top = last if after > 0 else high
    steps, value = [itself(total)], between(total, low, high)
    for place in (normal(first + i) for i in range(min(before, 0), max(before, 0))):
        steps.append(granted(at(first_term(), u=terms_of(total), a=place, b=top), scope))
        value = value + body_at(total, place) if before > 0 else value - body_at(total, place)
    for place in (normal(high + i + 1) for i in range(min(after, 0), max(after, 0))):
        steps.append(needed(last_term(between(total, low if after > 0 else first, place), scope)))
        value = value + body_at(total, place) if after > 0 else value - body_at(total, place)
    return follows(eq(total, value), *steps)


def reindexed(total: Term, by: Term, scope: Scope, backwards: bool = False) -> Theorem:
    """With k + by for k, or by - k."""
    low, high = total.args[2:]
    rule = at(reversing() if backwards else shifting(), u=terms_of(total), a=low, b=high, m=normal(by))
    found = granted(rule, scope)
    return follows(eq(total, between(right(found), *map(normal, right(found).args[2:]))), found)


def termwise(
    parts: Sequence[tuple[Term, Term]], primitive: Term, scope: Scope, relation: str = "eq", *known: Theorem
) -> Theorem:
    """Multiples of sums over one range add up to the change of a sequence, if their terms do to its steps."""
    values = {f"c{i}": weight for i, (weight, _) in enumerate(parts)}
    values |= {f"u{i}": terms_of(total) for i, (_, total) in enumerate(parts)}
    low, high = parts[0][1].args[2:]
    return granted(at(telescoping(len(parts), relation), **values, G=primitive, a=low, b=high), scope, *known)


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
