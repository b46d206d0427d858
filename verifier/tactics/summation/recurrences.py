"""Identities in a symbolic length, by induction. Zeilberger's algorithm finds the recurrence of a sum."""

from contextlib import suppress
from math import prod
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, congruence, discharge
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, SEQUENCE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import A, B, C, itself, right
from verifier.tactics.steps import (
    at,
    eq,
    follows,
    identity,
    implies,
    rewritten,
    specialised,
    supposing,
    transitive,
    variables_of,
)
from verifier.tactics.summation.certificates import certificate
from verifier.tactics.summation.hypergeometric import (
    clear_of_poles,
    difference,
    is_rational,
    neat,
    pieces,
    ratio,
    shifted,
)
from verifier.tactics.summation.laws import between, combined, inductively, sequence, times
from verifier.tactics.summation.members import last_term
from verifier.tactics.summation.premises import Unproved, equal, needed, shown
from verifier.tactics.summation.ranges import moved, opened, termwise
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.proof_state import Scope

MAX_ORDER = 3


class Recurrence(NamedTuple):
    """The sum of coefficient i times the total at j + i telescopes over the range that they share."""

    coefficients: list[Term]
    primitive: Term | None = None  # none, if the term does not depend on j
    low: Term = ZERO
    high: Term = ZERO


def by_recurrence(total: Term, value: Term, scope: Scope) -> Theorem:
    """That a finite sum or product has a value: both satisfy one recurrence, and they start alike."""
    n, first = _length(total, scope)
    j = fresh(var("j", INTEGER), [total, value, *scope.formulas])
    claim = substitute(eq(total, value), {n: j})
    recurrence = _recurrence(claim.args[0], j, scope)
    order = len(recurrence.coefficients) - 1
    earliest = clear_of_poles([1 / recurrence.coefficients[-1], recurrence.primitive or ONE], j, first)
    cases: dict[Term, Theorem] = {}
    for start in (earliest, normal(earliest + 1)):
        for i in range((difference(start, first) or 0) + order):
            if (place := normal(first + i)) not in cases:
                cases[place] = shown(substitute(claim, {j: place}), scope)
        with suppress(Unproved):
            within = (j >= start) & (j + order <= n)
            step = supposing(within, _step(claim, j, recurrence, scope.given(within)))
            recent = conjunction(*(implies(j + i <= n, shifted(claim, j, i)) for i in range(order)))
            always = inductively(recent, j, start, at(step, **{j.name: j - 1}), *cases.values())
            early = [congruence(eq(total, value), n, n, place) for place in cases]
            facts = specialised(always, n), shown(n >= first, scope), *cases.values(), *early
            steps = combined(
                recurrence.coefficients, [var("S", SEQUENCE)(normal(n + i)) for i in range(order + 1)]
            )
            wording = "induction" if recurrence.primitive is None else "recurrence"
            return noted(
                follows(eq(total, value), *facts), wording, n=n, steps=normal(substitute(steps, {j: n}))
            )
    raise Unproved


def _length(total: Term, scope: Scope) -> tuple[Term, Term]:
    """An integer variable with which the range grows, and a value from which it starts."""
    length = normal(total.args[3] - total.args[2])
    for n in variables_of(length):
        rest = normal(length - n * int(slope := polynomial(length).get(((n, 1),), 0)))
        if slope > 0 and n not in rest.free and (slope == 1 or not rest.free):
            single = normal(-rest) if slope == 1 else ZERO  # where there is one term
            for first in (normal(single + i) for i in (2, 1, 0, -1)):
                if scope.see(n >= first):
                    return n, first
    raise Unproved


def _recurrence(total: Term, j: Term, scope: Scope) -> Recurrence:
    (k, term, _), (low, high) = opened(total, scope, j), total.args[2:]
    if j not in term.free | low.free and (count := difference(shifted(high, j, 1), high)):
        added = [body_at(total, normal(high + i + 1)) for i in range(count)]
        return Recurrence([-ONE if total.op == "sum" else -prod(added[1:], start=added[0]), ONE])
    parts = pieces(term, k) if total.op == "sum" else None
    if not parts or parts[1:] or not is_rational(parts[0].weight, k):
        raise Unproved
    (constant, weight, kernel), along = parts[0], ratio(term, j)
    across, weights = ratio(kernel, k), [weight]
    for order in range(1, MAX_ORDER + 1) if along and across else ():
        weights.append(neat(weights[-1] * shifted(along or ONE, j, order - 1)))
        if found := certificate(across or ONE, weights, k):
            first, last = (
                _innermost([shifted(end, j, i) for i in (0, order)], side)
                for end, side in ((low, 1), (high, -1))
            )
            first, last = (
                clear_of_poles([found.multiplier], k, end, side) for end, side in ((first, 1), (last, -1))
            )
            return Recurrence(
                found.coefficients, sequence(k, constant * found.multiplier * kernel), first, normal(last - 1)
            )
    raise Unproved


def _innermost(ends: list[Term], inwards: int) -> Term:
    return normal(ends[(difference(ends[1], ends[0]) or 0) * inwards > 0])


def _step(claim: Term, j: Term, recurrence: Recurrence, scope: Scope) -> Theorem:
    """That the claim at j and the next few implies it at the one after."""
    weights = recurrence.coefficients
    claims = [shifted(claim, j, i) for i in range(len(weights))]
    totals, values = ([each.args[side] for each in claims] for side in (0, 1))
    if recurrence.primitive is None:
        facts = [_grown(totals[1], totals[0], scope)]
        change = right(facts[-1]) + weights[0] * totals[0]
    else:
        cores = [between(total, recurrence.low, recurrence.high) for total in totals]
        edges = [moved(total, recurrence.low, recurrence.high, scope) for total in totals]
        facts = [
            *map(times, weights, edges),
            termwise(list(zip(weights, cores, strict=True)), recurrence.primitive, scope),
        ]
        change = right(facts[-1]) + combined(
            weights, [right(e) - c for e, c in zip(edges, cores, strict=True)]
        )
    facts += [equal(combined(weights, values), change, scope), shown(make("ne", weights[-1], 0), scope)]
    facts += [
        discharge(each, times(weight, assume(each)))
        for weight, each in zip(weights[:-1], claims, strict=False)
    ]
    cancelling = identity(implies(eq(A * B, A * C), eq(A, 0) | eq(B, C)))
    goal = implies(conjunction(*claims[:-1]), claims[-1])
    return follows(goal, at(cancelling, a=weights[-1], b=totals[-1], c=values[-1]), *facts)


def _grown(longer: Term, shorter: Term, scope: Scope) -> Theorem:
    chain = itself(longer)
    for i in range(difference(longer.args[3], shorter.args[3]) or 0):
        part = between(longer, longer.args[2], normal(longer.args[3] - i)) if i else longer
        chain = transitive(chain, rewritten(right(chain), needed(last_term(part, scope))))
    return chain
