"""The schedule for a whole claim: passes of growing effort, with induction and the refuter between them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, NamedTuple

from verifier.kernel.certificate import NO_POINT, Certificate, Point, Statement
from verifier.kernel.definedness import Events, holds
from verifier.kernel.terms import FALSE, Term, make
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.limits.watchdog import watched
from verifier.tactics.certify import certify, has_gaps
from verifier.tactics.inspection import has_factorial
from verifier.tactics.methods import BREAKDOWNS
from verifier.tactics.passes import QUICK, STEADY, UTMOST, Prover
from verifier.tactics.prover import prove
from verifier.tactics.refute import refute
from verifier.tactics.steps import conjuncts, follows, implies, supposing, variables_of
from verifier.tactics.sums import by_sums
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Effort, Scope

__all__ = ["Open", "prove", "settle"]

_BOXES = QUICK._replace(boxes_seconds=600)
_A_LAST_GLANCE = 0.2  # seconds
_LONGEST_SHOWN, _MAX_LEADS = 200, 24


@dataclass(frozen=True)
class Open:
    """Neither proved nor refuted: the methods that were tried, and what stayed open."""

    tried: tuple[str, ...]
    goal: Term
    reason: str


def settle(statement: Statement, seed: int, budget: Budget, scenarios: Any = None) -> Certificate | Open:
    """A certificate for the statement, whichever its verdict; or what stayed open."""
    claim = _Settlement(statement, seed, budget, scenarios)
    for stage in SCHEDULE:
        time = budget.share(stage.share).at_most(stage.seconds)
        if stage.applies(claim) and (found := stage.run(claim, time)):
            return found
    return claim.left_open()


class _Settlement:
    def __init__(self, statement: Statement, seed: int, budget: Budget, scenarios: Any) -> None:
        self.statement, self.seed, self.budget, self.scenarios = statement, seed, budget, scenarios
        enclosed = not statement.show.free and has_gaps(statement, NO_POINT)  # only enclosures weigh a gap
        self.goal = holds(statement.show, Events.ALMOST_SURELY if enclosed else Events.EVERYWHERE)
        self.prover = Prover(conjuncts(statement.context), seed, budget, by_sums)
        self.search = self.prover.search
        self.may_be_vacuous = bool(statement.given) and not self.prover.scope.samples(self.goal).size
        self.worth_more = True  # a harder pass might get further than the last one did

    def by_methods(self, budget: Budget, effort: Effort) -> Certificate | None:
        if not self.worth_more:
            return None
        if certificate := self._vacuous(effort, budget.share(0.5)):
            return certificate
        theorem = self.prover.attempt(self.goal, effort, budget)
        self.worth_more = self.search.limited or self.may_be_vacuous
        return self._proved(theorem)

    def by_induction(self, budget: Budget) -> Certificate | None:
        return self._proved(self.prover.induct(self.goal, budget))

    def _proved(self, theorem: Theorem | None) -> Certificate | None:
        """Anything follows from hypotheses that never hold, so that is looked into once more."""
        if theorem is None:
            return None
        proved = Certificate(self.statement, "proved", supposing(self.statement.context, theorem), NO_POINT)
        return self._vacuous(STEADY, self.budget.share(0.25)) or proved

    def _vacuous(self, effort: Effort, budget: Budget) -> Certificate | None:
        if not self.may_be_vacuous:
            return None
        absurd = self.prover.attempt(FALSE, effort, budget)
        if absurd is None and not self.search.inhabited:
            absurd = self.prover.induct(FALSE, budget.share(0.5))
        self.may_be_vacuous = absurd is None and self.search.limited and not self.search.inhabited
        if absurd is None:
            return None
        context = self.statement.context
        return Certificate(self.statement, "vacuous", follows(~context, supposing(context, absurd)), NO_POINT)

    def by_counterexample(self, budget: Budget, thorough: bool) -> Certificate | None:
        self.search.tried["search for a counterexample"] = None
        if not self.statement.variables and (certificate := certify(self.statement, NO_POINT, budget)):
            return certificate
        search = partial(refute, self.statement, self.seed, scenarios=self.scenarios, leads=self._leads())
        return watched(partial(search, thorough=thorough), budget)

    def _leads(self) -> list[Point]:
        """Samples that fail, then the solver's models and the boxes left open."""
        samples, variables = self.prover.scope.samples(self.goal), set(self.statement.variables)
        failing = [samples.point(i) for i, truth in enumerate(samples.truths(self.goal)) if truth is False]
        found = [lead for lead in self.search.leads if lead and lead.keys() <= variables]
        return [*failing[:2], *found[:_MAX_LEADS]]

    def left_open(self) -> Open:
        goal = next(_remaining(self.goal, self.prover.scope), self.statement.show)
        why = "Time ran out" if self.worth_more and self.budget.left < 0.1 else "No method is left to try"
        reason = f"{why}. Still open: {_shortened(text(goal))}."
        if (point := self.search.stuck.get(goal)) is not None:
            place = ", ".join(f"{x.name} = {_shortened(text(value))}" for x, value in point.items())
            reason += f" Subdivision stopped near {place}."
        return Open(self.prover.tried, goal, reason)


class Stage(NamedTuple):
    name: str
    run: Callable[[_Settlement, Budget], Certificate | None]
    share: float  # of the time that is left
    seconds: float = inf  # at most
    applies: Callable[[_Settlement], bool] = lambda claim: True


_quick_pass = partial(Stage, "Quick pass", lambda c, time: c.by_methods(time, QUICK))
_long_boxes = partial(Stage, "Long branch and bound", lambda c, time: c.by_methods(time, _BOXES))
_induction = partial(Stage, "Induction", _Settlement.by_induction)
_thorough_search = partial(Stage, "Thorough search", lambda c, time: c.by_counterexample(time, True))

SCHEDULE = (
    _quick_pass(0.4, seconds=0.7),
    Stage("Quick search", lambda c, time: c.by_counterexample(time, False), 0.3, seconds=8),
    _induction(0.8, applies=lambda c: has_factorial(c.goal)),  # the other methods know little of one
    _quick_pass(0.15, applies=lambda c: c.search.roomy),  # it goes on from where it was stopped
    _quick_pass(0.4, applies=lambda c: not c.search.roomy),
    _long_boxes(0.6, applies=lambda c: c.search.roomy),
    _induction(0.6),
    Stage("Second pass", lambda c, time: c.by_methods(time, STEADY), 0.4),
    _thorough_search(0.25, seconds=8, applies=lambda c: c.worth_more),
    _thorough_search(1, seconds=8, applies=lambda c: not c.worth_more),
    Stage("Last pass", lambda c, time: c.by_methods(time, UTMOST), 1),
)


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
