"""Bounds the probability of a tail: by Markov, Chebyshev, Cantelli and Chernoff."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from verifier.catalogue.chances import mean_of
from verifier.kernel.expectation import Draws, event_of
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import instantiate, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.concentration.averages import (
    Summands,
    averaged,
    body_of,
    draws_of,
    exists,
    is_random,
    means_in,
    monomials,
    split,
    unknown,
    variables_in,
)
from verifier.tactics.concentration.generating import Bound, bounds
from verifier.tactics.concentration.moments import in_moments
from verifier.tactics.concentration.plain import (
    collated,
    first,
    need,
    plainly,
    plausible,
    remembered,
    spelt,
    successes,
    sums_in,
)
from verifier.tactics.concentration.totals import gathered
from verifier.tactics.concentration.wordings import Step
from verifier.tactics.probability.outcomes import total_of
from verifier.tactics.rational import factorise, root_in, tidy
from verifier.tactics.relations import ORDERS, gap_of, low_and_high, negated, plain_bounds
from verifier.tactics.steps import (
    at,
    fact,
    follows,
    identity,
    implies,
    open_subterms,
    replace,
    rewritten,
    rewritten_by,
    supposing,
    transitive,
)
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope

Attempts = Iterator[Callable[[], Theorem]]


class Tail(NamedTuple):
    """The event of a probability, or its complement, with the bound that a goal asks of it."""

    chance: Term
    complement: bool
    bound: Term

    @staticmethod
    def of(goal: Term, chance: Term, scope: Scope) -> "Tail | None":
        line = split(gap_of(goal), [chance])
        if line is None or not line[1] or not (sign := scope.sign(slope := line[1][0][0])):
            return None
        level = spelt(normal(-line[0] / slope), goal)
        return Tail(chance, sign > 0, spelt(normal(1 - level), goal) if sign > 0 else level)

    @property
    def event(self) -> Term:
        event = body_of(self.chance).args[0]
        return negated(event) if self.complement else event

    @property
    def draws(self) -> Draws:
        return draws_of(self.chance)

    @property
    def mass(self) -> Term:
        return 1 - self.chance if self.complement else self.chance

    def below(
        self, height: Term, constant: Term, summands: Summands, scope: Scope, *facts: Theorem
    ) -> Theorem:
        """Markov: a quantity that is never negative, and has this height on the event, bounds its mass."""
        rest, own = (constant - height, height) if self.complement else (constant, -height)
        theorem = averaged("ge", rest, [(own, self.chance), *summands], scope, facts)
        total = total_of([constant, *(mean if weight is ONE else weight * mean for weight, mean in summands)])
        return follows((self.mass if height is ONE else height * self.mass) <= total, theorem)


def sides(event: Term) -> list[Term]:
    """Inequalities, one of which holds if the event does."""
    if event.op == "not" and negated(event.args[0]) is not event:
        return sides(negated(event.args[0]))
    if event.op == "or":
        return [side for part in event.args for side in sides(part)]
    if event.op not in ORDERS:
        return []
    return [negated(bound) for bound in plain_bounds(negated(event))] or [event]


def by_markov(tail: Tail, means: Sequence[Term], scope: Scope) -> Attempts:
    """For each quantity whose mean is at hand, with its value at an edge of the event."""
    for mean in (m for m in means if event_of(m) is None and draws_of(m).keys() == tail.draws.keys()):
        for height in dict.fromkeys(_at_edge(body_of(mean), side, tail.draws) for side in sides(tail.event)):
            if height is not None and height is not ZERO:
                yield partial(_markov, tail, height, mean, scope)


def _at_edge(quantity: Term, side: Term, draws: Draws) -> Term | None:
    terms = monomials(gap_of(side), draws)
    moving = next((term for term in terms if term is not ONE), None)
    if moving is None:
        return None
    value = replace(quantity, {moving: moving - gap_of(side) / terms[moving]})
    if is_random(normal(value), draws) and (x := next(iter(variables_in(side, draws)), ONE)).op == "var":
        value = substitute(quantity, {x: root_in(gap_of(side), x) or x})
    return None if is_random(normal(value), draws) else spelt(normal(value), quantity, side)


def _markov(tail: Tail, height: Term, mean: Term, scope: Scope) -> Theorem:
    theorem, quantity = tail.below(height, ZERO, [(ONE, mean)], scope), body_of(mean)
    if _centre(mean) is not None:
        return Step.CHEBYSHEV.of(theorem, scope)
    return Step.MARKOV.of(theorem, scope, quantity=quantity)


def _centre(mean: Term) -> Term | None:
    """The mean of the quantity, if this is a variance."""
    body = body_of(mean)
    inner = (
        body.args[0].args
        if body.op == "pow" and body.args[0].op == "sub" and normal(body.args[1] - 2) is ZERO
        else ()
    )
    return inner[1] if inner and inner[1].op == "expect" and body_of(inner[1]) is inner[0] else None


def by_cantelli(tail: Tail, means: Sequence[Term], scope: Scope) -> Attempts:
    for variance in (mean for mean in means if _centre(mean) is not None):
        deviation = body_of(variance).args[0]
        if len(edges := sides(tail.event)) == 1 and (edge := _at_edge(deviation, edges[0], tail.draws)):
            yield partial(_cantelli, tail, edge, variance, scope)


def _cantelli(tail: Tail, edge: Term, variance: Term, scope: Scope) -> Theorem:
    """Markov's inequality for the square of the deviation, shifted by the best amount."""
    centre, shift = need(_centre(variance)), variance / edge
    summands = [(ONE, variance), (2 * shift, centre)]
    theorem = tail.below((edge + shift) ** 2, shift**2 - 2 * shift * centre, summands, scope)
    return Step.CANTELLI.of(plainly(tail.mass <= variance / (variance + edge**2), scope, [theorem]), scope)


def by_chebyshev(tail: Tail, scope: Scope) -> Theorem:
    """Where the mean square is not at hand, but can be worked out or bounded."""
    low, high = low_and_high(tail.event) if tail.event.op in ORDERS else (ZERO, ZERO)
    need(high.op == "abs" and not is_random(low, tail.draws) or None)
    need(not any(part.op in ("exp", "log") for part in open_subterms(low, tail.bound)) or None)
    square = mean_of(high.args[0] ** 2, tail.draws)
    small = need(scope.prove(square <= spelt(tidy(low**2 * tail.bound), low, tail.bound)))
    markov = Step.CHEBYSHEV.of(tail.below(low**2, ZERO, [(ONE, square)], scope, exists(square, scope)), scope)
    return plainly(tail.mass <= tail.bound, scope, [markov, small])


def by_chernoff(tail: Tail, scope: Scope) -> Theorem:
    """Each side of the event gets an equal share of the bound."""
    edges = need(sides(tail.event) or None)
    share = spelt(normal(tail.bound / len(edges)), tail.bound)
    need(all(event_of(mean) is None for mean in means_in(share)) or None)
    if len(edges) == 1:
        return _one_side(tail, gap_of(edges[0]), share, scope)
    chances = [mean_of(make("ite", edge, 1, 0), tail.draws) for edge in edges]
    each = [
        _one_side(Tail(p, False, share), gap_of(edge), share, scope)
        for p, edge in zip(chances, edges, strict=True)
    ]
    union = Step.UNION.of(tail.below(ONE, ZERO, [(ONE, chance) for chance in chances], scope), scope)
    return follows(tail.mass <= tail.bound, union, *each)


def _one_side(tail: Tail, excess: Term, share: Term, scope: Scope) -> Theorem:
    s = unknown("s", scope, tail.chance, share, *scope.search.goals)
    inner = scope.given(s >= 0)
    found = bounds(s * excess, tail.draws, inner)
    return first(partial(_with_best_rate, tail, excess, share, s, bound, scope) for bound in found)


def _with_best_rate(tail: Tail, excess: Term, share: Term, s: Term, bound: Bound, scope: Scope) -> Theorem:
    simpler = remembered(("cumulant", bound.cumulant), scope, partial(_simplified, bound.cumulant, scope))
    cumulant, allowed = simpler.conclusion.args[1], (s >= 0) & bound.condition
    target = share.args[0] if share.op == "exp" else log(share)

    def at_rate(rate: Term) -> Theorem:
        value, valid = (substitute(term, {s: rate}) for term in (cumulant, allowed))
        need(plausible(valid & (value <= target), scope) or None)
        general = _chernoff(tail, excess, s, bound, scope.given(allowed))
        general = follows(tail.mass <= exp(cumulant), general, rewritten(exp(bound.cumulant), simpler))
        here = modus_ponens(instantiate(supposing(allowed, general), ((s, rate),)), plainly(valid, scope))
        if share.op == "exp":
            order = [fact("exp-increasing", x=target, y=value)]
        else:
            order = [at(lemma("log-against-exp"), x=share, y=value), plainly(share > 0, scope)]
        here = Step.CHERNOFF.of(here, scope, rate=rate)
        return follows(tail.mass <= share, here, plainly(value <= target, scope), *order)

    return first(partial(at_rate, spelt(rate, cumulant, target)) for rate in _rates(cumulant, s, target))


def simply(bound: Bound, scope: Scope) -> Theorem:
    """A bound on a generating function, with its cumulant worked out."""
    plain = rewritten(exp(bound.cumulant), _simplified(bound.cumulant, scope))
    return follows(bound.mean <= plain.conclusion.args[1], bound.shown(scope), plain)


def _simplified(cumulant: Term, scope: Scope) -> Theorem:
    sums = rewritten_by(
        cumulant, successes(partial(gathered, t, scope, in_moments) for t in sums_in(cumulant))
    )
    return collated(transitive(sums, in_moments(sums.conclusion.args[1], scope)))


def _rates(cumulant: Term, s: Term, target: Term) -> Iterator[Term]:
    """The stationary point; and the one that a parabola would have if it reached the target there."""
    names = {t: var(f"#{i}") for i, t in enumerate(open_subterms(cumulant)) if t.op in ("sum", "expect")}
    slope = replace(derivative(replace(cumulant, names), s), {name: t for t, name in names.items()})
    factored = factorise(slope)
    for base, power in factored.powers if factored else ():
        if power > 0 and s in base.free and (root := root_in(base, s)) is not None:
            yield root
    start = replace(normal(substitute(slope, {s: ZERO})), {exp(ZERO): ONE, log(ONE): ZERO})
    yield tidy(2 * target / start)


def _chernoff(tail: Tail, excess: Term, s: Term, bound: Bound, scope: Scope) -> Theorem:
    known, u = bound.shown(scope), var("u")
    signs = at(identity(implies((var("s") >= 0) & (u >= 0), var("s") * u >= 0)), s=s, u=excess)
    grows = at(lemma("exp-signs"), x=bound.exponent)
    markov = tail.below(ONE, ZERO, [(ONE, bound.mean)], scope, known, signs, grows)
    return follows(tail.mass <= exp(bound.cumulant), markov, known)
