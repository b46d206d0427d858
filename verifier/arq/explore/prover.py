"""Turns proofs of single comparisons into a certificate for one case."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from verifier.arq.explore import events
from verifier.arq.explore.cases import Case
from verifier.arq.explore.designs import Space
from verifier.arq.explore.goals import Goals
from verifier.budget import Budget
from verifier.kernel.certificate import NO_POINT, Certificate, Point
from verifier.kernel.definedness import defined, domain
from verifier.kernel.definitions import unroll, unrolled
from verifier.kernel.errors import RuleError
from verifier.kernel.logic import assume, conjoin, instantiate, label
from verifier.kernel.terms import FALSE, RELATIONS, TRUE, Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.closed import prove_closed
from verifier.tactics.steps import conjuncts, eq, follows, open_subterms, supposing

_OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}


def _negated(formula: Term) -> Term:
    if formula.op in ("and", "or"):
        return make("or" if formula.op == "and" else "and", *map(_negated, formula.args))
    if formula.op in RELATIONS:
        return make(_OPPOSITE[formula.op], *formula.args)
    return formula.args[0] if formula.op == "not" else ~formula


class Prover:
    """`thorough` adds the general prover, which may use all the time that it is given."""

    def __init__(self, case: Case, space: Space) -> None:
        self.case, self.space = case, space
        self.given = conjuncts(conjunction(*map(unrolled, case.statement.given)))
        self._goals: dict[tuple[Term, ...], Goals] = {}

    def proved(self, budget: Budget, thorough: bool) -> Certificate | None:
        show = unrolled(self.case.statement.show)
        theorem = self._prove(show, self.given, budget, thorough)
        if theorem is None:
            return None
        step = label(theorem, "step", f"With M = {self.case.count}, the conclusion follows from these facts")
        return self._certificate("proved", [step, *self._definedness(show, budget)])

    def vacuous(self, budget: Budget, thorough: bool) -> Certificate | None:
        """Some hypothesis is denied by those before it."""
        with suppress(RuleError):
            return self._certificate("vacuous", [follows(FALSE, *map(assume, self.given))])
        standing = len(conjuncts(conjunction(*self.case.standing)))
        for place in reversed(range(standing, len(self.given))):
            share = budget.at_most(budget.left / (1 + place - standing))
            if theorem := self._prove(_negated(self.given[place]), self.given[:place], share, thorough):
                return self._certificate("vacuous", [theorem])
        return None

    def refuted(self, point: Point, budget: Budget) -> Certificate | None:
        """At a tie no enclosure can tell the sides apart, so the failure at `point` is proved by algebra."""
        statement, pins = self.case.statement, [eq(x, point[x]) for x in self.case.parameters]
        denial = self._prove(_negated(unrolled(statement.show)), (*self.given, *pins), budget, False)
        if denial is None:
            return None
        denial = instantiate(supposing(conjunction(*self.given, *pins), denial), tuple(point.items()))
        obligation = statement.obligation("refuted", point)
        settled = [denial.conclusion.args[0], *conjuncts(obligation)[:-1]]
        if (rest := prove_closed(conjunction(*settled), (), budget)) is not None:
            with suppress(RuleError):
                theorem = follows(obligation, denial, rest, unroll(conjuncts(obligation)[-1]))
                return Certificate(statement, "refuted", theorem, point)
        return None

    def _certificate(self, verdict: str, lemmas: list[Theorem]) -> Certificate | None:
        statement = self.case.statement
        obligation = statement.obligation(verdict)
        conditional = supposing(conjunction(*self.given), conjoin(tuple(lemmas)))
        try:
            return Certificate(
                statement, verdict, follows(obligation, unroll(obligation), conditional), NO_POINT
            )
        except RuleError:  # some term was not shown to have a value
            return None

    def _definedness(self, show: Term, budget: Budget) -> Iterator[Theorem]:
        """Every event has a truth value, the law is a law, and no operation leaves its domain."""
        case, needed = self.case, unrolled(defined(self.case.statement.show))
        for part in open_subterms(needed):
            if part.op == "forall" and part.free:
                with suppress(RuleError):
                    yield events.has_a_truth_value(part, case.powers)
        if case.law.op == "density" and (lawful := prove_closed(defined(case.law), (), budget)):
            yield from (lawful, unroll(lawful.conclusion))
        for condition in dict.fromkeys(map(domain, open_subterms(show))):
            if condition is not TRUE and (theorem := self._prove(condition, self.given, budget, True)):
                yield theorem

    def _prove(self, goal: Term, given: tuple[Term, ...], budget: Budget, thorough: bool) -> Theorem | None:
        """Takes the goal apart by its connectives."""
        with suppress(RuleError):
            return follows(goal, *map(assume, given))
        if goal.op == "and":
            parts = []
            for part in goal.args:
                if (theorem := self._prove(part, given, budget, thorough)) is None:
                    return None
                parts.append(theorem)
            return follows(goal, *parts)
        if goal.op == "iff":
            both = make("implies", *goal.args) & make("implies", *goal.args[::-1])
            theorem = self._prove(both, given, budget, thorough)
            return theorem and follows(goal, theorem)
        for premise, rest in _conditionals(goal):
            if theorem := self._prove(
                rest, given + conjuncts(premise), budget.at_most(budget.left / 2), thorough
            ):
                return follows(goal, supposing(premise, theorem))
        if given not in self._goals:
            self._goals[given] = Goals(self.case, self.space, given)
        return self._goals[given].prove(goal, budget, thorough)


def _conditionals(goal: Term) -> Iterator[tuple[Term, Term]]:
    """Ways to read a goal as "if this, then that"."""
    if goal.op == "implies":
        yield goal.args[0], goal.args[1]
    elif goal.op == "not" and (plain := _negated(goal.args[0])) is not goal:
        yield TRUE, plain
    elif goal.op == "or":
        for part in reversed(goal.args):
            yield conjunction(*(_negated(other) for other in goal.args if other is not part)), part
