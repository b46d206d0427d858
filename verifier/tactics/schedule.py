"""Decides what to try next: passes of growing effort, with the refuter between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from verifier.budget import Budget
from verifier.kernel.certificate import NO_POINT, Certificate, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.logic import assume
from verifier.kernel.terms import FALSE, Term, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import conjuncts, cut, follows, parts_of, supposing
from verifier.tactics.symbolic.scope import Effort, Scope, Search
from verifier.tactics.symbolic.strategy import arithmetic_alone, glance, strategy
from verifier.tactics.symbolic.terms import text

__all__ = ["Open", "prove", "settle"]

# Each pass, and the share of the remaining time that it may take.
_PASSES = (
    (Effort(level=0, solver_work=60_000, solver_seconds=0, boxes_seconds=0.2, derivatives=3, choices=1), 0.4),
    (
        Effort(level=1, solver_work=300_000, solver_seconds=0.3, boxes_seconds=0.8, derivatives=5, choices=2),
        0.6,
    ),
    (
        Effort(
            level=2, solver_work=300_000, solver_seconds=60.0, boxes_seconds=60.0, derivatives=8, choices=4
        ),
        1.0,
    ),
)
_LONGEST_GOAL_SHOWN = 200


@dataclass(frozen=True)
class Open:
    """Neither proved nor refuted: the methods that were tried, and what stayed open."""

    tried: tuple[str, ...]
    goal: Term
    reason: str


class _Prover:
    """Proves goals from fixed formulas, and remembers from pass to pass what has been shown."""

    def __init__(self, formulas: Sequence[Term], seed: int, budget: Budget) -> None:
        self.search = Search(strategy, arithmetic_alone, glance, seed, budget, _PASSES[0][0])
        self.scope = Scope(self.search, formulas)

    def attempt(self, goal: Term, effort: Effort, budget: Budget) -> Theorem | None:
        search = self.search
        search.effort, search.budget, search.limited = effort, budget, False
        search.failed.clear()
        theorem = self.scope.prove(goal)
        search.limited |= budget.spent
        return theorem

    def by_sums(self, goal: Term, budget: Budget) -> Theorem | None:
        if not any(term.op == "var" and term.integer for term in subterms(goal, *self.scope.formulas)):
            return None
        from verifier.tactics.sums import by_sums

        self.search.tried["induction and closed forms"] = None
        return by_sums(goal, list(map(assume, self.scope.formulas)), budget)


def _share(budget: Budget, share: float) -> Budget:
    return budget.at_most(budget.left * share)


def prove(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """The goal, with its hypotheses among those of the facts; or None."""
    parts = [part for fact in facts for part in parts_of(fact)]
    prover = _Prover([part.conclusion for part in parts], 0, budget)
    for effort, share in _PASSES:
        theorem = prover.attempt(goal, effort, _share(budget, share))
        if theorem is None and effort.level == 0 and not prover.scope.refutes(goal):
            theorem = prover.by_sums(goal, _share(budget, 0.7))
        if theorem is not None:
            return cut(theorem, {part.conclusion: part for part in parts}.values())
        if not prover.search.limited:
            break
    return None


def settle(statement: Statement, seed: int, budget: Budget, scenarios: Any = None) -> Certificate | Open:
    """A certificate for the statement, whichever its verdict; or what stayed open."""
    return _Settlement(statement, seed, budget, scenarios).reach()


class _Settlement:
    def __init__(self, statement: Statement, seed: int, budget: Budget, scenarios: Any) -> None:
        self.statement, self.seed, self.budget, self.scenarios = statement, seed, budget, scenarios
        self.goal = holds(statement.show)
        self.prover = _Prover(conjuncts(statement.context), seed, budget)
        self.search = self.prover.search
        self.may_be_vacuous = not self.prover.scope.samples(self.goal).size

    def reach(self) -> Certificate | Open:
        first, second, last = _PASSES
        certificate = self._pass(*first) or self._refute(thorough=False) or self._by_sums()
        more = self.search.limited
        certificate = certificate or (self._pass(second[0], 0.3) if more else None)
        more = more and self.search.limited
        certificate = certificate or self._refute(thorough=True, share=0.3 if more else 1)
        return certificate or (self._pass(*last) if more else None) or self._open()

    def _pass(self, effort: Effort, share: float) -> Certificate | None:
        budget = _share(self.budget, share)
        if certificate := self._vacuous(effort, _share(budget, 0.5)):
            return certificate
        unsure = self.may_be_vacuous
        theorem = self.prover.attempt(self.goal, effort, budget)
        self.search.limited |= unsure
        return theorem and self._proved(theorem)

    def _by_sums(self) -> Certificate | None:
        if self.prover.scope.refutes(self.goal):
            return None
        theorem = self.prover.by_sums(self.goal, _share(self.budget, 0.6))
        return theorem and self._proved(theorem)

    def _proved(self, theorem: Theorem) -> Certificate:
        """Anything follows from hypotheses that never hold, so that is looked into once more."""
        proved = Certificate(self.statement, "proved", supposing(self.statement.context, theorem), NO_POINT)
        return self._vacuous(_PASSES[1][0], _share(self.budget, 0.25)) or proved

    def _vacuous(self, effort: Effort, budget: Budget) -> Certificate | None:
        if not self.may_be_vacuous:
            return None
        absurd = self.prover.attempt(FALSE, effort, budget)
        self.may_be_vacuous = absurd is None and self.search.limited and not self.search.inhabited
        if absurd is None:
            return None
        context = self.statement.context
        return Certificate(self.statement, "vacuous", follows(~context, supposing(context, absurd)), NO_POINT)

    def _refute(self, thorough: bool, share: float = 0.3) -> Certificate | None:
        from verifier.tactics.refute import refute

        self.search.tried["search for a counterexample"] = None
        samples = self.prover.scope.samples(self.goal)
        leads = [samples.point(i) for i, truth in enumerate(samples.truths(self.goal)) if truth is False][:2]
        variables = set(self.statement.variables)
        leads += [lead for lead in self.search.leads if lead and lead.keys() <= variables][:24]
        return refute(self.statement, self.seed, _share(self.budget, share), self.scenarios, leads, thorough)

    def _open(self) -> Open:
        goal = next((part for part in conjuncts(self.goal) if part not in self.search.proved), self.goal)
        shown = text(goal)
        shown = shown if len(shown) <= _LONGEST_GOAL_SHOWN else shown[:_LONGEST_GOAL_SHOWN] + " ..."
        why = "Time ran out" if self.budget.left < 0.05 else "No method was left to try"
        return Open(
            tuple(getattr(m, "__name__", m) for m in self.search.tried),
            goal,
            f"{why} with {shown} still open.",
        )
