"""Bounds on the generating function: from a hypothesis, a named law, Hoeffding's lemma, or independence."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from verifier.catalogue.chances import mean_of
from verifier.kernel.distributions import DISTRIBUTIONS, valid
from verifier.kernel.expectation import Draws, expectation, posed
from verifier.kernel.logical.deduction import assume, conjoin, generalise, instantiate, label, modus_ponens
from verifier.kernel.logical.expectations import dominated_expectation, independent_product
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import INTEGER, ONE, REAL, TRUE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.concentration import lemmas
from verifier.tactics.concentration.averages import (
    applied,
    averaged,
    body_of,
    certainties,
    combined,
    draws_of,
    ends,
    law_of,
    means_in,
    monomials,
    unknown,
    variables_in,
)
from verifier.tactics.concentration.independence import of_product, with_member
from verifier.tactics.concentration.plain import knowing, need, plainly, remembered, spelt
from verifier.tactics.concentration.totals import at_member, by_terms, index_for, over, termwise
from verifier.tactics.concentration.wordings import Step
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.rational import root_in
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.steps import at, conjuncts, eq, fact, follows, rewritten, specialised, supposing
from verifier.tactics.summation.members import member_scope, up_to
from verifier.tactics.symbolic.proof_state import Scope


class Bound(NamedTuple):
    """Under the condition, the mean of exp(exponent) exists and is at most exp(cumulant)."""

    exponent: Term
    draws: Draws
    cumulant: Term
    condition: Term
    prove: Callable[["Bound", Scope], Theorem]

    @property
    def mean(self) -> Term:
        return mean_of(exp(self.exponent), self.draws)

    def shown(self, scope: Scope) -> Theorem:
        return remembered((self.mean, self.cumulant), scope, lambda: self.concluded(self.prove(self, scope)))

    def concluded(self, *premises: Theorem) -> Theorem:
        return follows(posed(self.mean) & (self.mean <= exp(self.cumulant)), *premises)


def bounds(exponent: Term, draws: Draws, scope: Scope) -> Iterator[Bound]:
    """For an exponent that is a sum of independent terms."""
    terms = monomials(exponent, draws)
    if ONE in terms:
        constant = terms.pop(ONE)
        for rest in bounds(sum((w * t for t, w in terms.items()), ZERO), draws, scope) if terms else ():
            yield Bound(exponent, draws, constant + rest.cumulant, rest.condition, partial(_shifted, rest))
        return
    (quantity, weight), *others = terms.items()
    own = list(_of_one(weight, quantity, draws, scope))
    if not others:
        yield from own
        return
    for one, rest in zip(own, bounds(sum((w * t for t, w in others), ZERO), draws, scope), strict=False):
        both = one.cumulant + rest.cumulant, one.condition & rest.condition
        yield Bound(exponent, draws, *both, partial(_joined, one, rest))


def _not_negative(bound: Bound, known: Theorem, scope: Scope) -> Theorem:
    return averaged("ge", ZERO, [(ONE, bound.mean)], scope, [known, fact("exp-positive", x=bound.exponent)])


def _shifted(rest: Bound, whole: Bound, scope: Scope) -> Theorem:
    shift = spelt(normal(whole.exponent - rest.exponent), whole.exponent, rest.exponent)
    known, splits = rest.shown(scope), fact("exp-sum", x=shift, y=rest.exponent)
    scaled = combined(whole.mean, ZERO, [(exp(shift), rest.mean)], scope, [known, splits])
    product = at(lemmas.product_bound(), u=rest.mean, x=rest.cumulant, v=exp(shift), y=shift)
    return whole.concluded(known, scaled, product, fact("exp-positive", x=shift))


def _joined(one: Bound, rest: Bound, whole: Bound, scope: Scope) -> Theorem:
    known = [one.shown(scope), rest.shown(scope)]
    both = mean_of(exp(one.exponent) * exp(rest.exponent), whole.draws)
    factors = knowing(known, scope, partial(of_product, both))
    splits = fact("exp-sum", x=one.exponent, y=rest.exponent)
    same = combined(whole.mean, ZERO, [(ONE, both)], scope, [factors, splits])
    product = at(lemmas.product_bound(), u=one.mean, x=one.cumulant, v=rest.mean, y=rest.cumulant)
    return whole.concluded(*known, factors, same, product, _not_negative(rest, known[1], scope))


def _of_one(w: Term, quantity: Term, draws: Draws, scope: Scope) -> Iterator[Bound]:
    bound = partial(Bound, w * quantity, draws)
    if is_finite_sum(quantity):
        j = index_for(quantity, scope, w)
        for each in bounds(w * body_at(quantity, j), draws, member_scope(quantity, j, scope)[0]):
            if j not in each.condition.free:
                yield bound(
                    over(quantity, j, each.cumulant), each.condition, partial(_of_sum, w, quantity, each)
                )
        return
    for source in _assumed(w, quantity, draws, scope):
        shift = spelt(normal(w * quantity - source.exponent), w, source.exponent)
        yield bound(shift + source.cumulant, source.condition, partial(_shifted, source))
    law = law_of(quantity, draws) if variables_in(quantity, draws) == [quantity] else ZERO
    if law.op == "distribution" and law.data in _COINS:
        count, p = law.args if law.data == "Binomial" else (ONE, *law.args)
        for toss in (p * w + w**2 / 8, p * (exp(w) - 1), log(1 - p + p * exp(w))):
            yield bound(count * toss, TRUE, partial(_of_coins, count, p, w, quantity, toss))
        return
    if law.op == "distribution" and law.data in _CUMULANTS:
        yield bound(*_CUMULANTS[law.data](w, *law.args), partial(_of_named, w, quantity))
    low, high = ends(quantity, draws, scope)
    if low is not None and high is not None:
        mean = mean_of(quantity, draws)
        yield bound(w * mean + w**2 * (high - low) ** 2 / 8, TRUE, partial(_hoeffding, w, low, high, mean))
        if low is ZERO and high is ONE:
            yield bound(mean * (exp(w) - 1), TRUE, partial(_of_a_share, w, mean))


# Guesses, which `_closed_form` holds against the law: the log of the mean of exp(w*X), and where it has one.
_COINS = ("Bernoulli", "Binomial")
_CUMULANTS: dict[str, Callable[..., tuple[Term, Term]]] = {
    "Normal": lambda w, mean, sd: (w * mean + w**2 * sd**2 / 2, TRUE),
    "Poisson": lambda w, mean: (mean * (exp(w) - 1), TRUE),
    "Exponential": lambda w, rate: (-log(1 - w / rate), w < rate),
    "Gamma": lambda w, shape, scale: (-shape * log(1 - w * scale), w * scale < 1),
}


def _closed_form(w: Term, x: Term, draws: Draws, scope: Scope) -> Theorem:
    """The generating function of a named law. It is proved for any parameters, so once in a search."""
    law, mean = law_of(x, draws), mean_of(exp(w * x), draws)
    s = var("s")
    names = [var(name, INTEGER if name == "n" else REAL) for name in DISTRIBUTIONS[law.data].parameters]
    need(all(value.integer for name, value in zip(names, law.args, strict=True) if name.integer) or None)
    general, drawn = make("distribution", *names, data=law.data), var("X", x.kind if x.op == "var" else REAL)
    if law.data in _COINS:
        coin = 1 - names[-1] + names[-1] * exp(s)
        closed, condition = coin ** names[0] if names[1:] else coin, TRUE
    else:
        cumulant, condition = _CUMULANTS[law.data](s, *names)
        closed = exp(cumulant)
    model, premise = expectation(exp(s * drawn), {drawn: general}), valid(general) & condition

    def derive() -> Theorem:
        proof = supposing(premise, need(scope.only([premise]).prove(posed(model) & eq(model, closed))))
        return label(proof, "lemma", f"The generating function of the law {law.data}")

    theorem = remembered(("closed form", model), scope, derive)
    theorem = instantiate(theorem, ((s, w), *zip(names, law.args, strict=True)))
    known = modus_ponens(theorem, plainly(theorem.conclusion.args[0], scope))
    closed = known.conclusion.args[1].args[1]
    links = [] if x.op == "var" else [with_member(mean, x, scope)[1]]
    return follows(posed(mean) & eq(mean, closed), known, *links)


def _of_named(w: Term, x: Term, bound: Bound, scope: Scope) -> Theorem:
    return bound.concluded(_closed_form(w, x, bound.draws, scope))


def _of_coins(count: Term, p: Term, w: Term, x: Term, each: Term, bound: Bound, scope: Scope) -> Theorem:
    coin = 1 - p + p * exp(w)
    if each.op == "add":
        one = Step.HOEFFDING.of(at(lemmas.coin_bound(), p=p, h=w), scope)
    else:
        one = fact("exp-log", x=coin) if each.op == "log" else at(lemmas.above_tangent(), x=each)
    lawful = plainly(conjunction(0 <= p, p <= 1, count >= 0), scope)
    facts = one, at(lemmas.coin_positive(), p=p, h=w), at(lemmas.power_bound(), u=coin, x=each, n=count)
    return bound.concluded(_closed_form(w, x, bound.draws, scope), lawful, *facts)


def _assumed(w: Term, quantity: Term, draws: Draws, scope: Scope) -> Iterator[Bound]:
    """From a hypothesis on the generating function, or on its log, at every exponent in some range."""
    for formula in (f for f in scope.formulas if f.op == "forall" and f.args[0].kind == REAL):
        v = unknown("s", scope, w)
        for mean in (m for m in means_in(body_at(formula, v)) if body_of(m).op == "exp"):
            terms = {normal(t): c for t, c in monomials(body_of(mean).args[0], draws_of(mean)).items()}
            if terms.keys() - {ONE} != {normal(quantity)} or not draws_of(mean).items() <= draws.items():
                continue
            if (place := root_in(terms[normal(quantity)] - w, v)) is None:
                continue
            known = specialised(assume(formula), spelt(place, w))
            guard, said = (
                known.conclusion.args if known.conclusion.op == "implies" else (TRUE, known.conclusion)
            )
            here = substitute(mean, {v: spelt(place, w)})
            for low, high in (low_and_high(part) for part in conjuncts(said) if part.op in ORDERS):
                if low is here or low is log(here):
                    cumulant = high if low is not here else high.args[0] if high.op == "exp" else log(high)
                    yield Bound(body_of(here).args[0], draws, cumulant, guard, partial(_by_hypothesis, known))


def _by_hypothesis(known: Theorem, bound: Bound, scope: Scope) -> Theorem:
    if known.conclusion.op == "implies":
        known = modus_ponens(known, plainly(known.conclusion.args[0], scope))
    return bound.concluded(known, plainly(bound.mean <= exp(bound.cumulant), scope, [known]))


def _by_chord(w: Term, low: Term, high: Term, mean: Term, bound: Bound, scope: Scope) -> list[Theorem]:
    """The generating function exists and is below the chord at the mean, which is between the ends."""
    below = at(lemmas.below_chord(), a=low, b=high, w=w, x=body_of(mean))
    place = unknown("x", scope, bound.exponent, low, high)
    chord = substitute(lemmas.CHORD, {lemmas.a: low, lemmas.b: high, lemmas.w: w, lemmas.x: place})
    line = monomials(chord, {place: place})
    summands = [(line.get(place, ZERO), mean), (-ONE, bound.mean)]
    above = expectation(substitute(chord, {place: body_of(mean)}), draws_of(mean))
    linear = combined(above, line.get(ONE, ZERO), summands[:1], scope)
    dominated = dominated_expectation(bound.mean, above, certainties(bound.draws, scope))
    finite = applied(dominated, scope, [linear, below, fact("exp-positive", x=bound.exponent)])
    inside = averaged("ge", -low, [(ONE, mean)], scope), averaged("ge", high, [(-ONE, mean)], scope)
    return [finite, averaged("ge", line.get(ONE, ZERO), summands, scope, [finite, below]), *inside]


def _hoeffding(w: Term, low: Term, high: Term, mean: Term, bound: Bound, scope: Scope) -> Theorem:
    rest = at(lemmas.chord_bound(), a=low, b=high, w=w, x=mean)
    return Step.HOEFFDING.of(bound.concluded(*_by_chord(w, low, high, mean, bound, scope), rest), scope)


def _of_a_share(w: Term, mean: Term, bound: Bound, scope: Scope) -> Theorem:
    one = rewritten(exp(0) * (1 - mean + mean * exp(w)), fact("exp-zero"))
    tangent = at(lemmas.above_tangent(), x=bound.cumulant)
    return bound.concluded(*_by_chord(w, ZERO, ONE, mean, bound, scope), one, tangent)


def _of_sum(w: Term, total: Term, each: Bound, whole: Bound, scope: Scope) -> Theorem:
    j, draws = whole.cumulant.args[0], draws_of(whole.mean)
    k = index_for(total, scope, whole.cumulant, j)
    variables = variables_in(each.exponent, draws)
    member = need(variables[0] if len(variables) == 1 and variables[0].args[1:] == (j,) else None)
    alone = with_member(each.mean, member, scope)[0]

    def of_member(inner: Scope) -> Theorem:
        known = each.shown(inner)
        goal = conjunction(posed(alone), 0 <= alone, alone <= exp(each.cumulant))
        return follows(
            goal, known, _not_negative(each, known, inner), with_member(each.mean, member, inner)[1]
        )

    members = at_member(total, j, scope, of_member)
    factors, means = (over(total, j, term, "product") for term in (exp(each.exponent), alone))
    rule = independent_product(expectation(factors, draws))
    finite = generalise(j, follows(body_at(rule.conclusion.args[0], j), members))
    product = modus_ponens(rule, finite)

    def splits(goal: Term, inner: Scope) -> Theorem:
        before, last = w * up_to(total, k - 1), w * body_at(total, k)
        earlier = assume(eq(exp(before), up_to(factors, k - 1)))
        return follows(goal, fact("exp-sum", x=before, y=last), rewritten(exp(before) * exp(last), earlier))

    def grows(inner: Scope) -> Theorem:
        values = {"u": up_to(means, k - 1), "x": up_to(whole.cumulant, k - 1)}
        step = at(lemmas.product_bound(), **values, v=body_at(means, k), y=body_at(whole.cumulant, k))
        return conjoin((step, specialised(generalise(j, members), k)))

    pointwise = termwise(eq(exp(w * up_to(total, k)), up_to(factors, k)), k, total, scope, splits)
    same = combined(whole.mean, ZERO, [(ONE, expectation(factors, draws))], scope, [product, pointwise])
    below = termwise(
        up_to(means, k) <= exp(up_to(whole.cumulant, k)), k, total, scope, partial(by_terms, grows)
    )
    return Step.FACTORS.of(whole.concluded(product, same, below), scope)
