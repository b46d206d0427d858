"""Decides what to try next: passes of growing effort, with the refuter between them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from verifier.budget import Budget
from verifier.kernel.certificate import NO_POINT, Certificate, Point, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.logic import assume
from verifier.kernel.terms import FALSE, Term, conjunction, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.certify import certify
from verifier.tactics.steps import conjuncts, cut, follows, implies, parts_of, supposing, variables_of
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.scope import Effort, Scope, Search
from verifier.tactics.symbolic.strategy import BREAKDOWNS, arithmetic_alone, glance, name_of, strategy
from verifier.tactics.symbolic.terms import has_factorial
from verifier.tactics.watchdog import watched

__all__ = ["Open", "prove", "settle"]

_QUICK = Effort(0, solver_work=60_000, solver_seconds=0, boxes_seconds=0.2, derivatives=3, choices=1)
_STEADY = Effort(1, solver_work=300_000, solver_seconds=0.3, boxes_seconds=0.8, derivatives=5, choices=2)
_UTMOST = Effort(2, solver_work=300_000, solver_seconds=600, boxes_seconds=600, derivatives=8, choices=4)
_BOXES = _QUICK._replace(boxes_seconds=600)
_BEFORE_REFUTING, _LONGEST_REFUTING, _A_LAST_GLANCE = 0.7, 8.0, 0.2  # seconds
_LONGEST_SHOWN, _MAX_LEADS = 200, 24


@dataclass(frozen=True)
class Open:
    """Neither proved nor refuted: the methods that were tried, and what stayed open."""

    tried: tuple[str, ...]
    goal: Term
    reason: str


def prove(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """The goal, with its hypotheses among those of the facts; or None."""
    parts = {part.conclusion: part for fact in facts for part in parts_of(fact)}
    prover = _Prover(list(parts), 0, budget)
    theorem = prover.attempt(goal, _QUICK, budget.share(0.6)) or prover.by_sums(goal, budget.share(0.7))
    for effort, share in ((_STEADY, 0.6), (_UTMOST, 1)):
        if theorem is None and prover.search.limited:
            theorem = prover.attempt(goal, effort, budget.share(share))
    return theorem and cut(theorem, parts.values())


def settle(statement: Statement, seed: int, budget: Budget, scenarios: Any = None) -> Certificate | Open:
    """A certificate for the statement, whichever its verdict; or what stayed open."""
    return _Settlement(statement, seed, budget, scenarios).reach()


class _Prover:
    """Proves goals from fixed formulas, and remembers from pass to pass what has been shown."""

    def __init__(self, formulas: Sequence[Term], seed: int, budget: Budget) -> None:
        self.search = Search(strategy, arithmetic_alone, glance, seed, budget, _QUICK)
        self.scope = Scope(self.search, formulas)
        self.others_tried: dict[str, None] = {}

    def attempt(self, goal: Term, effort: Effort, budget: Budget) -> Theorem | None:
        search = self.search
        if effort is not search.effort:
            search.limited = False
            search.failed.clear()
        search.effort, search.budget = effort, budget
        search.expansions.clear()
        theorem = self.scope.prove(goal)
        search.limited |= budget.spent
        return theorem

    def by_sums(self, goal: Term, budget: Budget) -> Theorem | None:
        parts = subterms(goal, *self.scope.formulas)
        whole = any(term.op == "var" and term.integer for term in parts)
        if (
            not whole
            or any(term.op in ("pr", "exists") for term in subterms(goal))
            or self.scope.refutes(goal)
        ):
            return None
        from verifier.tactics.sums import by_sums

        self.others_tried["induction and closed forms"] = None
        facts = list(map(assume, self.scope.formulas))
        shown = {part: theorem for part in conjuncts(goal) if (theorem := self.scope.known(part))}
        rest = conjunction(*(part for part in conjuncts(goal) if part not in shown))
        theorem = watched(partial(by_sums, rest, facts), budget)
        return theorem if theorem is None or rest is goal else follows(goal, theorem, *shown.values())

    @property
    def tried(self) -> tuple[str, ...]:
        names = [name for method in self.search.tried if (name := name_of(method))]
        faults = [f"{name_of(m) or 'a step'} (stopped by {type(e).__name__})" for m, e in self.search.faults]
        return tuple(dict.fromkeys([*names, *self.others_tried, *faults]))


class _Settlement:
    def __init__(self, statement: Statement, seed: int, budget: Budget, scenarios: Any) -> None:
        self.statement, self.seed, self.budget, self.scenarios = statement, seed, budget, scenarios
        self.goal = holds(statement.show)
        self.prover = _Prover(conjuncts(statement.context), seed, budget)
        self.search = self.prover.search
        self.may_be_vacuous = bool(statement.given) and not self.prover.scope.samples(self.goal).size
        self.worth_more = True  # a harder pass might get further than the last one did

    def reach(self) -> Certificate | Open:
        return (
            self._pass(_QUICK, min(0.4, _BEFORE_REFUTING / max(self.budget.left, _BEFORE_REFUTING)))
            or self._refute(thorough=False, share=0.3)
            or (self._by_sums(0.8) if has_factorial(self.goal) else None)  # the others know little of one
            or self._pass(_QUICK, 0.15 if self.search.roomy else 0.4)  # goes on from where it was stopped
            or (self._pass(_BOXES, 0.6) if self.search.roomy else None)
            or self._by_sums(0.6)
            or self._pass(_STEADY, 0.4)
            or self._refute(thorough=True, share=0.25 if self.worth_more else 1)
            or self._pass(_UTMOST, 1)
            or self._open()
        )

    def _pass(self, effort: Effort, share: float) -> Certificate | None:
        if not self.worth_more:
            return None
        budget = self.budget.share(share)
        if certificate := self._vacuous(effort, budget.share(0.5)):
            return certificate
        theorem = self.prover.attempt(self.goal, effort, budget)
        self.worth_more = self.search.limited or self.may_be_vacuous
        return self._proved(theorem)

    def _by_sums(self, share: float) -> Certificate | None:
        return self._proved(self.prover.by_sums(self.goal, self.budget.share(share)))

    def _proved(self, theorem: Theorem | None) -> Certificate | None:
        """Anything follows from hypotheses that never hold, so that is looked into once more."""
        if theorem is None:
            return None
        proved = Certificate(self.statement, "proved", supposing(self.statement.context, theorem), NO_POINT)
        return self._vacuous(_STEADY, self.budget.share(0.25)) or proved

    def _vacuous(self, effort: Effort, budget: Budget) -> Certificate | None:
        if not self.may_be_vacuous:
            return None
        absurd = self.prover.attempt(FALSE, effort, budget)
        if absurd is None and not self.search.inhabited:
            absurd = self.prover.by_sums(FALSE, budget.share(0.5))
        self.may_be_vacuous = absurd is None and self.search.limited and not self.search.inhabited
        if absurd is None:
            return None
        context = self.statement.context
        return Certificate(self.statement, "vacuous", follows(~context, supposing(context, absurd)), NO_POINT)

    def _refute(self, thorough: bool, share: float) -> Certificate | None:
        self.prover.others_tried["search for a counterexample"] = None
        budget = self.budget.share(share).at_most(_LONGEST_REFUTING)
        if not self.statement.variables and (certificate := certify(self.statement, NO_POINT, budget)):
            return certificate
        from verifier.tactics.refute import refute

        search = partial(refute, self.statement, self.seed, scenarios=self.scenarios, leads=self._leads())
        return watched(partial(search, thorough=thorough), budget)

    def _leads(self) -> list[Point]:
        """Samples that fail, then the solver's models and the boxes left open."""
        samples, variables = self.prover.scope.samples(self.goal), set(self.statement.variables)
        failing = [samples.point(i) for i, truth in enumerate(samples.truths(self.goal)) if truth is False]
        found = [lead for lead in self.search.leads if lead and lead.keys() <= variables]
        return [*failing[:2], *found[:_MAX_LEADS]]

    def _open(self) -> Open:
        goal = next(_remaining(self.goal, self.prover.scope), self.statement.show)
        why = "Time ran out" if self.worth_more and self.budget.left < 0.1 else "No method is left to try"
        reason = f"{why}. Still open: {_shortened(text(goal))}."
        if (point := self.search.stuck.get(goal)) is not None:
            place = ", ".join(f"{x.name} = {_shortened(text(value))}" for x, value in point.items())
            reason += f" Subdivision stopped near {place}."
        return Open(self.prover.tried, goal, reason)


def _remaining(goal: Term, scope: Scope) -> Iterator[Term]:
    """The parts of a goal that are not assumed, not proved, and not plain from the hypotheses."""
    for part in conjuncts(goal):
        scope.search.budget = Budget.of(_A_LAST_GLANCE)  # time may have run out before this part's turn
        with suppress(*BREAKDOWNS):
            if scope.see(part):
                continue
        if part.op == "implies":
            premise, conclusion = part.args
            yield from (implies(premise, rest) for rest in _remaining(conclusion, scope.given(premise)))
        elif part.op == "forall" and part.args[0] not in variables_of(*scope.formulas):
            yield from (make("forall", part.args[0], rest) for rest in _remaining(part.args[1], scope))
        else:
            yield part


def _shortened(words: str) -> str:
    return words if len(words) <= _LONGEST_SHOWN else words[:_LONGEST_SHOWN] + " ..."
