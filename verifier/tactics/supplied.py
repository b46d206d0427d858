"""Proves a statement about probabilities from the lemmas that its model supplies.

The algebra sees each probability as a variable, of which only the lemmas are known.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

from verifier.kernel.certificate import NO_POINT, Certificate, Point, Statement
from verifier.kernel.definedness import defined, domain, holds
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, instantiate, label, modus_ponens
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.terms import APPROACHES, BINDERS, FALSE, REAL, TRUE, ZERO, Term, conjunction, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.bernstein import by_bernstein
from verifier.tactics.bound_chances import by_analysis, has_bound_chance, lightened
from verifier.tactics.certify import certify
from verifier.tactics.closed import prove_closed
from verifier.tactics.passes import QUICK, UTMOST, Prover
from verifier.tactics.prover import prove
from verifier.tactics.relations import ORDERS, negated
from verifier.tactics.steps import (
    conjuncts,
    each,
    eq,
    follows,
    formulas_in,
    open_subterms,
    replace,
    rewritten,
    supposing,
)
from verifier.tactics.symbolic.connectives import by_introduction, by_logic
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.proof_state import Scope

SECONDS_FOR_A_GUESS = 4.0
assumed = lru_cache(maxsize=1 << 12)(assume)  # tactics remember their work by the identity of its facts


class Lemmas(NamedTuple):
    """What may settle one comparison, beside the hypotheses."""

    facts: Sequence[Theorem] = ()
    hidden: Sequence[Term] | None = None  # the terms that become variables; by default, every probability
    equations: Sequence[Theorem] = ()  # each right side takes the place of its left, in this order
    share: float = 0  # of the time, for the general prover; with none, Bernstein coefficients decide
    plain: Sequence[Term] = ()  # guesses that the quick lemmas may settle
    likely: Mapping[Term, Lemmas] = {}  # guesses with their own lemmas, easiest first, proved only if needed


Source = Callable[[Term, Budget], Lemmas | None]


class Supply(Protocol):
    """What a model knows under some hypotheses. The sources are in the order to try them."""

    quick: Sequence[Source]
    thorough: Sequence[Source]

    def definedness(self, needed: Term, budget: Budget) -> Iterator[Theorem]:
        """Those parts of `needed` that say that the probabilities have values."""

    def sufficient(self, needed: Term, moving: frozenset[Term]) -> Theorem | None:
        """That a plain condition, which is strict in the variables that are `moving`, implies one of them."""


def probabilities(*terms: Term) -> list[Term]:
    return [term for term in open_subterms(*terms) if term.op == "pr"]


def routinely(goal: Term, given: Sequence[Theorem]) -> Theorem | None:
    """A side condition, if it is true and plain."""
    with suppress(RuleError):
        return follows(goal, *given)
    prover = Prover(formulas_in(given), 0, Budget.of(SECONDS_FOR_A_GUESS), None)
    return prover.attempt(goal, QUICK, prover.search.budget)


def _stay_fixed(goal: Term) -> bool:
    chances = {part: ZERO for part in subterms(goal) if part.op == "pr"}
    return not has_bound_chance(replace(goal, chances, within=True))


class SuppliedProver:
    """`thorough` adds the lemmas that need the general prover, which may use all the time that it has."""

    def __init__(self, statement: Statement, supply: Callable[[tuple[Term, ...]], Supply]) -> None:
        self.statement, self._supply = statement, cache(supply)
        prover = Prover([*map(unrolled, statement.given)], 0, Budget.of(0), None)
        self._scope, prover.search.strategy = prover.scope, self._strategy

    def proved(self, budget: Budget, thorough: bool) -> Certificate | None:
        show = unrolled(self.statement.show)
        if has_bound_chance(show):  # that it has a value is then no list of conditions
            links = (unrolled(holds(link)) for link in conjuncts(self.statement.show))
            shown = each(links, lambda link: self._prove(link, self._scope, budget, thorough))
            return self._certificate("proved", list(shown)) if shown else None
        if (theorem := self._prove(show, self._scope, budget, thorough)) is None:
            return None
        needed = unrolled(defined(self.statement.show))
        lemmas = [label(theorem, "step", "The conclusion follows from these facts")]
        lemmas += self._supply(self._scope.formulas).definedness(needed, budget)
        conditions = (c for c in dict.fromkeys(map(domain, open_subterms(show))) if c is not TRUE)
        lemmas += filter(None, (self._prove(c, self._scope, budget, True) for c in conditions))
        for part in open_subterms(self.statement.show):  # such as an integral that a metric is compared with
            if part.op in BINDERS and part.sort == REAL and all(t.op != "pr" for t in subterms(part)):
                given = [*map(assumed, self._scope.formulas)]
                lemmas += filter(None, [prove(unrolled(defined(part)), given, budget)])
        return self._certificate("proved", lemmas)

    def vacuous(self, budget: Budget, thorough: bool) -> Certificate | None:
        """Some hypothesis is denied by the others."""
        given = self._scope.formulas
        with suppress(RuleError):
            return self._certificate("vacuous", [follows(FALSE, *map(assume, given))])
        hard = [formula for formula in given if not _is_plain_bound(formula)]
        for left, formula in reversed(list(enumerate(hard, 1))):
            others = self._scope.without(formula)
            if theorem := self._prove(negated(formula), others, budget.share(1 / left), thorough):
                return self._certificate("vacuous", [theorem])
        return None

    def refuted(self, point: Point, budget: Budget) -> Certificate | None:
        statement, show = self.statement, unrolled(self.statement.show)
        if has_bound_chance(show) and show.op != "forall":  # `certify` opens a quantifier
            return self._under_binders_at(point, budget.share(0.8)) or certify(statement, point, budget)
        return certify(statement, point, budget.share(0.8)) or self._at_a_tie(point, budget)

    def _at_a_tie(self, point: Point, budget: Budget) -> Certificate | None:
        """No enclosure can tell the sides apart, so the failure at `point` is proved by algebra."""
        statement = self.statement
        there = self._scope.given(*(eq(x, point[x]) for x in statement.variables if x.sort == REAL))
        if (denial := self._prove(negated(unrolled(statement.show)), there, budget, False)) is None:
            return None
        denial = instantiate(supposing(conjunction(*there.formulas), denial), tuple(point.items()))
        obligation = statement.obligation("refuted", point)
        *settled, failure = conjuncts(obligation)
        if rest := prove_closed(conjunction(denial.conclusion.args[0], *settled), (), budget):
            with suppress(RuleError):
                theorem = follows(obligation, denial, rest, unroll(failure))
                return Certificate(statement, "refuted", theorem, point)
        return None

    def _under_binders_at(self, point: Point, budget: Budget) -> Certificate | None:
        obligation = self.statement.obligation("refuted", point)
        with suppress(RuleError):
            step = lightened(unrolled(obligation), self._supply(self._scope.formulas).sufficient)
            if theorem := by_analysis(step.conclusion.args[0], (), budget, True):
                theorem = follows(obligation, unroll(obligation), modus_ponens(step, theorem))
                return Certificate(self.statement, "refuted", theorem, point)
        return None

    def _certificate(self, verdict: str, lemmas: list[Theorem]) -> Certificate | None:
        obligation = self.statement.obligation(verdict)
        conditional = supposing(conjunction(*self._scope.formulas), conjoin(tuple(lemmas)))
        with suppress(RuleError):  # some term was not shown to have a value
            theorem = follows(obligation, unroll(obligation), conditional)
            return Certificate(self.statement, verdict, theorem, NO_POINT)
        return None

    def _prove(self, goal: Term, scope: Scope, budget: Budget, thorough: bool) -> Theorem | None:
        scope.search.effort, scope.search.budget = UTMOST if thorough else QUICK, budget
        scope.search.failed.clear()  # `hopeless` has what need not be tried again
        with suppress(RuleError):
            return scope.prove(goal)
        return None

    def _strategy(self, goal: Term, scope: Scope) -> Theorem | None:
        with suppress(RuleError):
            return follows(goal, *map(assume, scope.formulas))
        thorough = scope.search.effort is UTMOST
        if goal.op == "and" and not any(part.op in APPROACHES for part in open_subterms(goal)):
            return by_introduction(goal, scope)
        if has_bound_chance(goal) and goal.op not in ("implies", "forall"):
            return self._under_binders(goal, scope, thorough)
        if goal.op == "forall":
            lemma = self._supply(scope.formulas).sufficient(goal, frozenset())
            return scope.use(lemma) if lemma else by_introduction(goal, scope)
        by_connective = {"implies": by_introduction, "iff": by_logic, "or": by_logic, "not": by_logic}
        if goal.op in by_connective and (theorem := by_connective[goal.op](goal, scope)):
            return theorem
        alternative = any(outer.op == "or" for outer in scope.search.goals[:-1])
        budget = scope.search.budget.share(1 / 2 if alternative else 1)
        return self._by_sources(goal, scope, budget, thorough)

    def _under_binders(self, goal: Term, scope: Scope, thorough: bool) -> Theorem | None:
        """With the probabilities as unknowns, or else, as when they vary, from their law."""
        step, budget = lightened(goal, self._supply(scope.formulas).sufficient), scope.search.budget
        light = step.conclusion.args[0]
        theorem = self._by_sources(light, scope, budget, thorough) if _stay_fixed(light) else None
        if theorem is None and thorough:
            theorem = by_analysis(light, [*map(assumed, scope.formulas)], budget, True)
        return theorem and modus_ponens(step, theorem)

    def _by_sources(self, goal: Term, scope: Scope, budget: Budget, thorough: bool) -> Theorem | None:
        supply, hopeless = self._supply(scope.formulas), scope.search.hopeless
        for source in [*supply.quick, *(supply.thorough if thorough else ())]:
            if budget.spent or (source, goal) in hopeless:
                continue
            with suppress(RuleError):  # Z3 may give up on a step
                if lemmas := source(goal, budget):
                    plain = (self._by_sources(guess, scope, budget, False) for guess in lemmas.plain)
                    lemmas = lemmas._replace(facts=[*lemmas.facts, *filter(None, plain)])
                    if theorem := _by_guesses(goal, scope, lemmas, budget):
                        return theorem
            if not budget.spent:
                hopeless.add((source, goal))
        return None


def _is_plain_bound(formula: Term) -> bool:
    return formula.op in ORDERS and sorted(side.op for side in formula.args) == ["num", "var"]


def _by_guesses(goal: Term, scope: Scope, lemmas: Lemmas, budget: Budget) -> Theorem | None:
    """The goal from the lemmas, and from as few of the likely ones as will do."""

    def attempt(more: Sequence[Theorem]) -> Theorem | None:
        return _by_lemmas(goal, scope, lemmas._replace(facts=[*lemmas.facts, *more]), budget)

    guesses, proofs = list(lemmas.likely), dict[Term, Theorem]()
    while guesses and attempt([*map(assume, guesses)]):
        needed = list(guesses)
        for guess in reversed(guesses):
            if attempt([assume(other) for other in needed if other is not guess]):
                needed.remove(guess)
        for guess in (guess for guess in needed if guess not in proofs):
            share = budget.at_most(SECONDS_FOR_A_GUESS)
            if not (proof := _by_lemmas(guess, scope, lemmas.likely[guess], share)):
                guesses.remove(guess)
                break
            proofs[guess] = label(proof, "step", "A bound from the closed form")
        else:
            return attempt([proofs[guess] for guess in needed])
    return None if lemmas.likely else attempt([])


def _by_lemmas(goal: Term, scope: Scope, lemmas: Lemmas, budget: Budget) -> Theorem | None:
    target, steps = _rewritten(goal, lemmas.equations)
    known = [*map(assume, scope.formulas), *(lemmas.facts if probabilities(target) or not steps else ())]
    for fact in list(known) if lemmas.equations else ():
        formula, by = _rewritten(fact.conclusion, lemmas.equations)
        known += [follows(formula, fact, *by)] if by else []
    hidden = probabilities(target, *(f.conclusion for f in known)) if lemmas.hidden is None else lemmas.hidden
    plain = by_analysis if has_bound_chance(target) else by_bernstein
    tactic, budget = (prove, budget.share(lemmas.share)) if lemmas.share else (plain, budget)

    def method(inner: Scope, general: Term) -> Theorem | None:
        return tactic(general, [*map(assumed, inner.formulas)], budget)

    groups = [[term] for term in dict.fromkeys(hidden)]
    theorem = generalising(target, scope, known, groups, REAL, method, within=True)
    return follows(goal, theorem, *steps) if theorem and steps else theorem


def _rewritten(formula: Term, equations: Sequence[Theorem]) -> tuple[Term, list[Theorem]]:
    steps = []
    for equation in equations:
        if equation.conclusion.args[0] in probabilities(formula):
            steps.append(rewritten(formula, equation))
            formula = steps[-1].conclusion.args[1]
    return formula, steps
