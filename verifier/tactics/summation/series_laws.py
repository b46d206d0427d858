"""The laws of series, proved from the rules of limits for any sequences."""

from collections.abc import Callable
from functools import cache, wraps

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, discharge, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.exchanges import limit_of_parts
from verifier.kernel.logical.integrals import add_totals, converges_to, dominated, scale_total
from verifier.kernel.logical.limits import approaching, change_of_variable, eventual, limit_laws
from verifier.kernel.terms import FALSE, ONE, OO, TRUE, ZERO, Operand, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.analysis.quantifiers import from_some_place
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.limit_lemmas import beyond, squeeze
from verifier.tactics.steps import (
    at,
    eq,
    fact,
    follows,
    for_any,
    identity,
    implies,
    parts_of,
    specialised,
    supposing,
)
from verifier.tactics.summation.laws import (
    G,
    a,
    inductively,
    k,
    law,
    m,
    n,
    sequence,
    shifting,
    splitting,
    telescoping,
    total,
    u,
    v,
    w,
)
from verifier.tactics.summation.premises import needed
from verifier.tactics.symbolic.proof_state import Scope

_TO_FINISH = 10  # seconds. A law takes a fraction of one, and would be started again if a pass cut it short
c, d, q, r, x, y, z, L = map(var, "cdqrxyzL")


def series(body: Term, low: Term = a) -> Term:
    return total(body, low, OO)


def posed(term: Term) -> Term:
    return make("wellposed", term)


def goes_to(body: Term, value: Operand, index: Term = k) -> Term:
    return make("tends", index, body, OO, value, data="")


def once(prove: Callable[[Scope], Theorem]) -> Callable[[Scope], Theorem]:
    """A law whose proof needs the prover. It assumes nothing, so it is kept for every later scope."""
    kept: list[Theorem] = []

    @wraps(prove)
    def remembered(scope: Scope) -> Theorem:
        if not kept:
            search, pass_budget = scope.search, scope.search.budget
            search.budget = Budget.of(_TO_FINISH)
            try:
                kept.append(prove(scope.only(())))
            finally:
                search.budget = pass_budget
        return kept[0]

    return remembered


def arrives(index: Term = k) -> Theorem:
    return parts_of(approaching(goes_to(index, OO, index)))[0]


def past(bound: Term, index: Term = k) -> Theorem:
    return modus_ponens(beyond(arrives(index), bound, True), compute(TRUE))


def in_the_end(formula: Term, late: list[Theorem], *facts: Theorem) -> Theorem:
    """A formula holds eventually, if it follows from the facts and from what does."""
    there = follows(formula, *(assume(right(theorem)) for theorem in late), *facts)
    return eventual(late[0].conclusion, there, tuple(late))


def squeezed(limit: Theorem, body: Term, late: list[Theorem], *facts: Theorem) -> Theorem:
    rule = squeeze(limit, body)
    return modus_ponens(rule, in_the_end(rule.conclusion.args[0].args[1], late, *facts))


def by_laws(body: Term, value: Operand, *limits: Theorem) -> Theorem:
    rule = limit_laws(goes_to(body, value, limits[0].conclusion.args[0]), limits)
    return modus_ponens(rule, compute(rule.conclusion.args[0]))


def _within(limit: Theorem, low: Term, high: Term, *facts: Theorem) -> list[Theorem]:
    rules = beyond(limit, low, True), beyond(limit, high, False)
    return [follows(right(rule), rule, *facts) for rule in rules]


def summed(term: Term, partial_sums: Theorem) -> Theorem:
    """A series converges to the limit of its partial sums."""
    value = partial_sums.conclusion.args[3]
    return follows(converges_to(term, value), limit_of_parts(term, True, value), partial_sums)


def partial_sums(term: Term) -> Theorem:
    """The partial sums of a series, which is assumed to converge, tend to it."""
    parts = goes_to(total(term.args[1], term.args[2], k), term)
    return follows(parts, limit_of_parts(term, True, term), assume(posed(term)))


def further(limit: Theorem, steps: Term) -> Theorem:
    """The same limit, with k + steps for k. The index may have been a real variable."""
    there = change_of_variable(limit, onward := _onward(steps))
    return modus_ponens(there, eventual(onward.conclusion, compute(TRUE), ()))


def _onward(steps: Term) -> Theorem:
    claim = goes_to(k + steps, OO)
    meaning = unfold(claim).conclusion.args[1]

    def beyond_any(body: Term) -> Theorem:
        late = body.args[1].args[1]
        return follows(body, in_the_end(late, [past(late.args[1] - steps)]))

    return follows(claim, unfold(claim), needed(for_any(meaning, [claim], beyond_any)))


def _termwise(rule: Theorem, *facts: Theorem) -> Theorem:
    """The conclusion of a rule whose last premise is a "for all", which follows from the facts at k."""
    premise = rule.conclusion.args[0]
    each = for_any(premise.args[-1], [], lambda body: follows(body, *facts))
    return discharge(
        conjunction(*premise.args[:-1]),
        follows(right(rule), rule, needed(each), assume(conjunction(*premise.args[:-1]))),
    )


@cache
def linearity() -> Theorem:
    each = everywhere(k, a <= k, eq(u(k), c * v(k) + d * w(k)))
    first, second = series(c * v(k)), series(d * w(k))
    rules = (
        scale_total(first, c, series(v(k))),
        scale_total(second, d, series(w(k))),
        add_totals(series(u(k)), first, second),
    )
    value = converges_to(series(u(k)), c * series(v(k)) + d * series(w(k)))
    steps = [_termwise(rule, specialised(assume(each), k)) for rule in rules]
    return law(posed(series(v(k))) & posed(series(w(k))) & each, value, *steps)


@cache
def telescoping_series() -> Theorem:
    step, ends = G(k + 1) - G(k), goes_to(G(k), L)
    finite = at(telescoping(1, "eq"), c0=1, u0=sequence(k, step), b=k)
    change = by_laws(G(k + 1) - G(a), L - G(a), further(assume(ends), ONE))
    value = summed(series(step), squeezed(change, total(step, a, k), [past(a)], finite))
    return discharge(ends, value)


@cache
def tail() -> Theorem:
    """A series and its tail converge together."""
    whole, rest, head = series(u(k)), series(u(k), m), total(u(k), a, m - 1)
    facts = [at(splitting(), b=k), assume(a <= m)]
    steps = []
    for known, other, gain in ((whole, rest, -head), (rest, whole, head)):
        sums = partial_sums(known)
        moved = squeezed(
            by_laws(right(sums) + gain, known + gain, sums), total(u(k), other.args[2], k), [past(m)], *facts
        )
        steps.append(discharge(posed(known), summed(other, moved)))
    same = make("iff", posed(whole), posed(rest)) & implies(posed(rest), eq(whole, head + rest))
    return law(a <= m, same, *steps)


def _from_anywhere(body: Term, first: Term, second: Term) -> list[Theorem]:
    return [
        at(tail(), u=sequence(k, body), a=low, m=high) for low, high in ((first, second), (second, first))
    ]


@cache
def comparison() -> Theorem:
    """A series converges absolutely if its terms are eventually no larger than those of a convergent one."""
    smaller = make("eventually", k, abs(u(k)) <= v(k), OO, data="")
    premise, both = posed(series(v(k), m)) & smaller, posed(series(u(k))) & posed(series(abs(u(k))))

    def from_there(bound: Term, each: Theorem) -> Theorem:
        start, facts = make("floor", bound) + 1, [assume(premise)]
        for body in (u(k), abs(u(k))):
            rule = dominated(series(body, start), series(v(k), start))
            facts += [_termwise(rule, specialised(each, k)), *_from_anywhere(body, a, start)]
        return follows(both, *facts, *_from_anywhere(v(k), m, start))

    return law(premise, both, needed(from_some_place(assume(smaller), [premise, both], from_there)))


@cache
def limit_comparison() -> Theorem:
    """The same, if w*u has a limit, where w is about the reciprocal of the steps by which G falls to 0."""
    fall, scale = G(k) - G(k + 1), 2 * (abs(L) + 1) / c
    limits = goes_to(G(k), 0), goes_to(w(k) * u(k), L), goes_to(w(k) * fall, c), goes_to(w(k), OO)
    vanishes, weighted, steps, grows = map(assume, limits)
    bound = at(telescoping_series(), G=sequence(k, -scale * G(k)), L=0)
    late = [*_within(weighted, L - 1, L + 1), *_within(steps, c / 2, 2 * c, assume(c > 0))]
    late.append(modus_ponens(beyond(grows, ZERO, True), compute(TRUE)))
    sizes = conjunction(x > 0, c > 0, abs(x * y) <= d, x * z > c / 2)
    smaller = at(identity(implies(sizes, abs(y) <= 2 * d / c * z)), x=w(k), y=u(k), z=fall, d=abs(L) + 1)
    below = in_the_end(abs(u(k)) <= scale * fall, late, smaller, assume(c > 0))
    rule = at(comparison(), v=sequence(k, scale * fall), m=a)
    facts = rule, below, bound, by_laws(-scale * G(k), 0, vanishes)
    return law(conjunction(*limits, c > 0), right(rule), *facts)


@once
def ratio_test(scope: Scope) -> Theorem:
    """If u(k + 1)/u(k) tends to r, where |r| < 1, then u vanishes faster than any power w grows."""
    each = everywhere(k, a <= k, eq(u(k + 1), v(k) * u(k)))
    limits = goes_to(v(k), r), goes_to(w(k) / k**d, L)
    rate, inside = (1 + abs(r)) / 2, conjunction(-q < r, r < q, q < 1, d > 0)
    premise, goal = conjunction(each, *limits, inside), goes_to(w(k) * u(k), 0)
    fades = needed(find_limit(goes_to(k**d * q**k, 0), scope.given(q > 0, q < 1, d > 0)))
    fades = follows(fades.conclusion, supposing(conjunction(q > 0, q < 1, d > 0), fades), assume(inside))
    shrinks = identity(implies(eq(x, y * z) & (abs(y) <= q), abs(x) <= q * abs(z)))
    late = [past(abs(a)), *_within(assume(limits[0]), -q, q, assume(inside))]
    steps = at(shrinks, x=u(k + 1), y=v(k), z=u(k)), specialised(assume(each), k)

    def from_there(bound: Term, shrinking: Theorem) -> Theorem:
        start = make("floor", bound) + 1
        size, positive = abs(u(start)) / q**start, [fact("power-positive", x=q, y=start), assume(inside)]
        first = at(identity(implies(x > 0, y <= y / x * x)), x=q**start, y=abs(u(start)))
        onward = identity(implies(conjunction(q > 0, x <= q * y, y <= c * z, eq(d, q * z)), x <= c * d))
        step = at(onward, x=abs(u(n)), y=abs(u(n - 1)), c=size, z=q ** (n - 1), d=q**n)
        facts = first, step, fact("power-step", x=q, n=n - 1), specialised(shrinking, n - 1), *positive
        geometric = specialised(inductively(abs(u(n)) <= size * q**n, n, start, *facts), k)
        larger = by_laws(right(assume(limits[1])) * right(fades) * size, 0, assume(limits[1]), fades)
        scaled = identity(implies((z > 0) & (abs(y) <= c), abs(x * y) <= abs(x / z * z * c)))
        facts = geometric, at(scaled, x=w(k), y=u(k), z=k**d, c=size * q**k), fact("power-positive", x=k, y=d)
        return squeezed(larger, w(k) * u(k), [past(start), past(ZERO)], *facts)

    shrinking = in_the_end(abs(u(k + 1)) <= q * abs(u(k)), late, *steps)
    found = needed(from_some_place(shrinking, [premise], from_there))
    general = at(law(premise, goal, discharge(inside, found)), q=rate)
    return law(conjunction(each, *limits, abs(r) < 1, d > 0), goal, general)


@cache
def shifting_series() -> Theorem:
    sums, moved = partial_sums(series(u(k))), series(u(k + m), a - m)
    same = at(shifting(), b=k + m)
    value = summed(moved, squeezed(further(sums, m), total(u(k + m), a - m, k), [past(a - m)], same))
    return discharge(posed(series(u(k))), value)


@cache
def order_of_limits() -> Theorem:
    limits, middle = (goes_to(u(k), x), goes_to(v(k), y)), (x + y) / 2
    below = make("eventually", k, u(k) <= v(k), OO, data="")
    rules = beyond(assume(limits[0]), middle, True), beyond(assume(limits[1]), middle, False)
    absurd = in_the_end(
        FALSE, [assume(below), *(follows(right(rule), rule, assume(x > y)) for rule in rules)]
    )
    return law(conjunction(*limits, below), x <= y, discharge(x > y, absurd), approaching(below))


@cache
def divergence() -> Theorem:
    """A series diverges if its terms are eventually at least the steps by which G rises to infinity."""
    rise = G(k + 1) - G(k)
    larger, grows = make("eventually", k, abs(rise) <= c * u(k), OO, data=""), goes_to(G(k), OO)
    scaled = _termwise(scale_total(series(c * u(k)), c, series(u(k))))
    converges = at(comparison(), u=sequence(k, rise), v=sequence(k, c * u(k)), m=a)
    sums = partial_sums(series(rise))
    late = [
        past(a),
        modus_ponens(beyond(further(assume(grows), ONE), series(rise) + 1 + G(a), True), compute(TRUE)),
    ]
    late += _within(sums, series(rise) - 1, series(rise) + 1)
    absurd = in_the_end(FALSE, late, at(telescoping(1, "eq"), c0=1, u0=sequence(k, rise), b=k))
    facts = scaled, converges, discharge(posed(series(rise)), absurd), approaching(larger)
    return law(grows & larger, ~posed(series(u(k))), *facts)
