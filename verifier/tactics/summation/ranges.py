"""Finite sums over one range: how to bring them there, and how to add them term by term."""

from collections.abc import Sequence

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.steps import at, eq, follows
from verifier.tactics.summation.hypergeometric import MAX_SHIFT, difference
from verifier.tactics.summation.laws import between, first_term, reversing, shifting, telescoping
from verifier.tactics.summation.members import last_term, terms_of
from verifier.tactics.summation.premises import Unproved, granted, needed
from verifier.tactics.symbolic.proof_state import Scope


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
