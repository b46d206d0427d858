"""Gathers facts about the means in a goal, until the goal follows with the means as plain unknowns."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from verifier.catalogue.chances import mean_of
from verifier.kernel.expectation import event_of, parts
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, RELATIONS, SEQUENCE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.numeric.small_laws import is_sure_event
from verifier.tactics.concentration import convexity, tails
from verifier.tactics.concentration.averages import (
    averaged,
    body_of,
    draws_of,
    ends,
    if_least,
    means_in,
    split,
    variables_in,
)
from verifier.tactics.concentration.existence import existence
from verifier.tactics.concentration.generating import bounds
from verifier.tactics.concentration.moments import expanded, in_moments, is_arbitrary
from verifier.tactics.concentration.plain import (
    Unproved,
    first,
    knowing,
    need,
    plainly,
    remembered,
    successes,
    sums_in,
)
from verifier.tactics.concentration.totals import compared, sign_of
from verifier.tactics.concentration.wordings import Step
from verifier.tactics.relations import ORDERS, as_sign, gap_of
from verifier.tactics.steps import eq, follows, open_subterms, replace, supposing
from verifier.tactics.summation.members import instances
from verifier.tactics.symbolic.proof_state import Scope

Attempts = Iterator[Callable[[], Theorem]]
_MAX_MEANS = 6


def has_arbitrary_law(goal: Term, formulas: Sequence[Term]) -> bool:
    """It is about means under an arbitrary law, or about the sums that bound them."""
    if goal.op == "wellposed":
        return goal.args[0].op == "expect" and is_arbitrary(goal.args[0])
    about = (goal, *(formulas if sums_in(goal) else ())) if goal.op in RELATIONS else ()
    return any(map(is_arbitrary, about))


def compares_named_means(goal: Term) -> bool:
    return goal.op in ORDERS and bool(means_in(goal)) and not is_arbitrary(goal)


def has_awkward_tail(goal: Term) -> bool:
    """The exact probability would be a sum, or an incomplete gamma function."""
    laws = draws_of(*means_in(goal)).items() if goal.free and compares_named_means(goal) else ()
    return any(x.integer or x.sort == SEQUENCE or law.data == "Gamma" for x, law in laws)


def by_exponential_bound(goal: Term, scope: Scope) -> Theorem | None:
    """Under a named law Chernoff's bound is soon tried, and the exact probability may be no help."""
    chance, *others = (term for term in open_subterms(goal) if term.op == "expect")
    with suppress(Unproved):
        tail = need(
            tails.Tail.of(goal, chance, scope) if event_of(chance) is not None and not others else None
        )
        return plainly(goal, scope, [tails.by_chernoff(tail, scope)])
    return None


def by_concentration(goal: Term, scope: Scope) -> Theorem | None:
    means = goal.args if goal.op == "wellposed" else means_in(goal)
    indices = {x.args[1]: None for m in means for x in variables_in(*parts(m)) if x.op == "call"}
    members = [fact for index in indices for fact in instances(index, scope)]
    with suppress(Unproved):
        return knowing(members, scope, partial(existence if goal.op == "wellposed" else _relation, goal))
    return None


def _relation(goal: Term, scope: Scope) -> Theorem:
    own = means_in(goal)
    with suppress(Unproved):
        return plainly(goal, scope)
    if goal.op == "eq" and any(event_of(side) is not None for side in goal.args):
        return _on_average(goal, scope)
    means = _related(own, scope)
    ranges = [fact for mean in means for fact in _range(mean, scope)]
    fixed = (total for total in sums_in(goal) if not is_arbitrary(total))
    ranges += successes(partial(_sign, total, scope) for total in fixed)
    return knowing(ranges, scope, lambda inner: first(_routes(goal, own, means, inner)))


def _related(own: Sequence[Term], scope: Scope) -> list[Term]:
    """These means, those of the hypotheses that share a variable with them, and those of their variables."""
    draws, sources = draws_of(*own), {source for mean in own for source in _sources(mean)}
    stated = means_in(*(f for f in scope.formulas if f.op in RELATIONS and not is_sure_event(f)))
    found = [*own, *(mean for mean in stated if _sources(mean) & sources)]
    variables = [x for mean in own if event_of(mean) is None for x in variables_in(*parts(mean))]
    found += [mean_of(x, draws) for x in variables if not is_arbitrary(mean_of(x, draws))]
    return list({normal(mean): mean for mean in reversed(found)}.values())[::-1][:_MAX_MEANS]


def _sources(mean: Term) -> set[Term]:
    body, draws = parts(mean)
    return {*variables_in(body, draws), *map(normal, sums_in(body))}


def _sign(total: Term, scope: Scope) -> Theorem:
    signs = (partial(sign_of, total, op, scope) for op in ("gt", "ge"))
    return remembered(("sign", total), scope, partial(first, signs))


def _range(mean: Term, scope: Scope) -> Iterator[Theorem]:
    """A mean keeps to the limits of its quantity."""
    body, draws = parts(mean)
    low, high = ends(body, draws, scope)
    for sign, end in ((ONE, ZERO if low is None else low), (-ONE, high)):
        if end is not None:
            ops = ("gt", "ge") if event_of(mean) is None and body.op not in ("pow", "abs") else ("ge",)
            with suppress(Unproved):
                theorem = first(partial(averaged, op, -sign * end, [(sign, mean)], scope) for op in ops)
                yield follows(
                    make(theorem.conclusion.op, *((mean, end) if sign is ONE else (end, mean))), theorem
                )


def _routes(goal: Term, own: Sequence[Term], means: Sequence[Term], scope: Scope) -> Attempts:
    yield partial(plainly, goal, scope)
    if goal.op == "ne":
        return
    chances = [mean for mean in open_subterms(goal) if event_of(mean) is not None and goal.op in ORDERS]
    asked = [tail for chance in chances if (tail := tails.Tail.of(goal, chance, scope))]
    facts: list[Theorem] = []
    for fact in successes(_inequalities(asked, own, means, scope) if goal.op in ORDERS else ()):
        facts.append(fact)
        yield partial(plainly, goal, scope, [fact])
    yield partial(_on_average, goal, scope)
    if not chances:
        yield partial(_expanding, goal, scope)
    if sums_in(goal) and goal.op != "ne":
        yield partial(compared, goal, scope)
    for tail in asked if len(asked) == 1 else ():
        for bound in successes(partial(way, tail, scope) for way in (tails.by_chernoff, tails.by_chebyshev)):
            yield partial(plainly, goal, scope, [bound])
    values = list(successes(partial(expanded, mean, scope) for mean in means))
    if values or facts[1:]:
        yield partial(plainly, goal, scope, [*facts, *(Step.EXPAND.of(value, scope) for value in values)])
    for mean in means:
        if event_of(mean) is None and (mean >= 0) in scope.formulas and (mean > 0) not in scope.formulas:
            yield partial(_unless_zero, goal, mean, scope)


def _inequalities(
    asked: Sequence[tails.Tail], own: Sequence[Term], means: Sequence[Term], scope: Scope
) -> Attempts:
    for tail in asked:
        yield from tails.by_markov(tail, means, scope)
        yield from tails.by_cantelli(tail, means, scope)
    for mean in (mean for mean in means if event_of(mean) is None):
        yield from convexity.by_jensen(mean, means, scope)
        yield from convexity.by_chord(mean, means, scope)
    yield from convexity.by_schwarz(means, scope)
    for mean in (mean for mean in own if body_of(mean).op == "exp"):
        for bound in bounds(body_of(mean).args[0], draws_of(mean), scope):
            yield partial(tails.simply, bound, scope)


def _on_average(goal: Term, scope: Scope) -> Theorem:
    """A goal that is linear in its means holds if it does with their quantities in their place."""
    means = [term for term in open_subterms(goal) if term.op == "expect"]
    constant, summands = need(split(gap_of(goal), means))
    op = "eq" if goal.op == "eq" else "gt" if as_sign(goal).strict else "ge"
    theorem = follows(goal, averaged(op, constant, need(summands or None), scope))
    if is_sure_event(goal):
        return theorem
    return Step.AVERAGE.of(theorem, scope, pointwise=replace(goal, {mean: body_of(mean) for mean in means}))


def _expanding(goal: Term, scope: Scope) -> Theorem:
    links = [in_moments(side, scope) for side in goal.args]
    simpler = make(goal.op, *(link.conclusion.args[1] for link in links))
    need(normal(simpler) is not normal(goal) or None)
    noted = [Step.EXPAND.of(link, scope) for link in links if len(set(link.conclusion.args)) > 1]
    return follows(goal, need(scope.prove(simpler)), *noted)


def _unless_zero(goal: Term, mean: Term, scope: Scope) -> Theorem:
    """A tangent or a bound may fail where a mean is 0. There the quantity is almost surely 0."""
    degenerate = scope.given(eq(mean, 0))
    vanishes = modus_ponens(if_least(mean, ZERO, scope), assume(eq(mean, 0)))
    zero = knowing([vanishes], degenerate, partial(_when_degenerate, goal))
    positive = need(scope.given(mean > 0).prove(goal))
    return follows(goal, supposing(eq(mean, 0), zero), supposing(mean > 0, positive), assume(mean >= 0))


def _when_degenerate(goal: Term, scope: Scope) -> Theorem:
    """Each mean that the goal reads may then be 0, or 1."""
    means = [term for term in open_subterms(goal) if term.op == "expect"]
    values = successes(partial(averaged, "eq", -c, [(ONE, m)], scope) for m in means for c in (ZERO, ONE))
    return plainly(goal, scope, list(values))
