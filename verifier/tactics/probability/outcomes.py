"""The rules of expectation, with their premises about the outcomes proved on the laws' supports."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from verifier.catalogue.chances import is_sure
from verifier.kernel.distributions import possible, resolved, valid
from verifier.kernel.expectation import Draws, expectation, parts, posed
from verifier.kernel.formulas import when
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import conjoin, generalise, modus_ponens
from verifier.kernel.logical.expectations import dominated_expectation, linear_expectation, member
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import (
    EXTREMA,
    INTEGER,
    ONE,
    REAL,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    in_range,
    make,
    subterms,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import Inside, shown
from verifier.tactics.integration.shapes import times
from verifier.tactics.probability.ranges import positive
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    cut,
    deduced,
    each,
    eq,
    follows,
    parts_of,
    supposing,
)
from verifier.tactics.symbolic.proof_state import Scope

Evaluator = Callable[[Term, Scope], Value | None]
Summands = Sequence[tuple[Term, Value]]  # each mean with its weight


class Outcomes(NamedTuple):
    """An expectation whose draws are free in no formula of `outer`. In `scope` they lie in their supports."""

    term: Term
    body: Term
    draws: Draws
    outer: Scope
    scope: Scope
    sure: tuple[Term, ...]  # probabilities that are known to be 1
    signs: tuple[Theorem, ...]  # of the sums and extrema in the body, which `scope` assumes

    @staticmethod
    def of(term: Term, outer: Scope) -> Outcomes:
        body, draws = parts(term)
        facts = [f for f in outer.formulas if is_sure(f) and parts(f.args[0])[1].items() <= draws.items()]
        supports = [possible(resolved(law), x) for x, law in draws.items() if x.sort == REAL]
        sure = tuple(fact.args[0] for fact in facts)
        events = [parts(chance)[0].args[0] for chance in sure]
        plain = [
            f for f in outer.formulas if all(part.op != "expect" for part in subterms(f))
        ]  # to have samples
        members = outer.given(*(_members(x, law) for x, law in draws.items() if x.sort == SEQUENCE))
        totals = [t for t in subterms(body) if t.op in ("sum", *EXTREMA) and t.free <= body.free]
        signs = tuple(filter(None, (positive(total, members) for total in totals)))
        scope = outer.only([*plain, *supports, *events, *(sign.conclusion for sign in signs)])
        return Outcomes(term, body, draws, outer, scope, sure, signs)

    def given(self, *formulas: Term) -> Outcomes:
        """In one case of what is not random."""
        return self._replace(outer=self.outer.given(*formulas), scope=self.scope.given(*formulas))

    def about(self, body: Term) -> Outcomes:
        """Another body over the same draws."""
        return self._replace(term=expectation(body, self.draws), body=body)

    def is_random(self, term: Term) -> bool:
        return not term.free.isdisjoint(self.draws)

    def mean(self, body: Term) -> Term:
        """Another expectation, over those of the draws that it reads."""
        return expectation(body, {x: law for x, law in self.draws.items() if x in body.free})

    def applied(
        self, rule: Theorem, known: Sequence[Theorem], pointwise: Sequence[Theorem]
    ) -> Theorem | None:
        """The rule's conclusion. Its premise about the outcomes follows from `pointwise`, if any."""

        def premise(goal: Term) -> Theorem | None:
            if goal.op == "forall" and goal.args[0] in self.draws:
                return self._everywhere(goal, pointwise)
            return needed(goal, self.outer, known)

        premises = each(conjuncts(rule.conclusion.args[0]), premise)
        return modus_ponens(rule, conjoin(premises)) if premises else None

    def _everywhere(self, goal: Term, pointwise: Sequence[Theorem]) -> Theorem | None:
        if goal.op == "forall":
            inner = self._everywhere(goal.args[1], pointwise)
            return inner and generalise(goal.args[0], inner)
        if goal.op == "implies":
            inner = self._everywhere(goal.args[1], pointwise)
            return inner and supposing(goal.args[0], inner)
        if normal(goal) is TRUE:
            return compute(goal)
        seconds = self.outer.search.budget.left
        theorem = deduced(goal, pointwise, "linear", seconds) if pointwise else shown(goal, self.scope)
        return theorem and cut(theorem, self.signs)

    def linear(
        self, constant: Term, summands: Summands, *pointwise: Theorem, sure: Sequence[Theorem] = ()
    ) -> Value | None:
        """The mean of a body that almost surely is the constant plus the weighted bodies of the summands."""
        pairs = tuple((weight, value.total) for weight, value in summands)
        chances = (*self.sure, *(theorem.conclusion.args[0] for theorem in sure))
        rule = linear_expectation(self.term, constant, pairs, chances)
        theorem = self.applied(rule, [*sure, *(value.posed for _, value in summands)], pointwise)
        if theorem is None:
            return None
        value = stated(theorem).using(*(value.equation for _, value in summands))
        plain = total_of([constant, *(times(weight, value.term) for weight, value in summands)])
        if normal(plain) is not normal(value.term):
            return value
        return value._replace(equation=as_stated(value.equation, eq(self.term, plain)))

    def alike(self, other: Value | None, *pointwise: Theorem) -> Value | None:
        """The mean of a body that almost surely is that of another mean."""
        return other and self.linear(ZERO, [(ONE, other)], *pointwise)

    def dominated(self, bound: Theorem, *pointwise: Theorem) -> Theorem | None:
        """That it converges, given that a mean with a larger body does."""
        rule = dominated_expectation(self.term, bound.conclusion.args[0], self.sure)
        return self.applied(rule, [bound], pointwise)


def _members(x: Term, family: Term) -> Term:
    """What the rules grant of every member of a random sequence."""
    law = member(family, i := fresh(var("i", INTEGER), [x, family]))
    return TRUE if possible(law, x(i)) is TRUE else make("forall", i, when(valid(law), possible(law, x(i))))


def needed(goal: Term, scope: Scope, known: Sequence[Theorem] = ()) -> Theorem | None:
    """A side condition. One that is at hand in other words is not searched for."""
    if at_hand := next((t for t in known if t.conclusion is goal), None) or scope.known(goal):
        return at_hand
    return shown(goal, scope, known)


def used(rule: Theorem, scope: Scope, *known: Theorem) -> Theorem | None:
    """What a rule concludes, which may be under no premise."""
    if rule.conclusion.op != "implies":
        return rule
    premises = each(conjuncts(rule.conclusion.args[0]), lambda goal: needed(goal, scope, known))
    return modus_ponens(rule, conjoin(premises)) if premises else None


def stated(theorem: Theorem) -> Value:
    """From a theorem that a mean converges and has a value. Of a probability it says only the second."""
    *converges, equation = parts_of(theorem)
    return Value(converges[0] if converges else compute(TRUE), equation)


def inferred(term: Term, value: Term, *premises: Theorem) -> Value:
    return stated(follows(posed(term) & eq(term, value), *premises))


def itself(converges: Theorem, term: Term) -> Value:
    return Value(converges, compute(eq(term, term)))


def total_of(terms: Iterable[Term]) -> Term:
    return reduce(Term.__add__, [term for term in terms if term is not ZERO] or [ZERO])


def everywhere(rule: Theorem, inside: Inside, *facts: Theorem) -> list[Theorem]:
    """A rule, with those of its premises that speak of the whole range, which follow from the facts."""
    premises = [part for part in conjuncts(rule.conclusion.args[0]) if part.op == "forall"]
    where = in_range(inside.total, inside.x)
    facts = tuple(supposing(where, fact) for fact in facts)
    return [rule, *(generalise(inside.x, follows(body_at(goal, inside.x), *facts)) for goal in premises)]
