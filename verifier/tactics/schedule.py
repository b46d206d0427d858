"""The schedule for a whole claim: passes of growing effort, with induction and the refuter between them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, NamedTuple

from verifier.kernel.certificate import NO_POINT, Certificate, Point, Statement
from verifier.kernel.definedness import Events, fails, holds
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.definitions import expand, expanded
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FALSE, ONE, REAL, Term, conjunction, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.limits.watchdog import watched
from verifier.tactics.certify import certify, has_gaps
from verifier.tactics.inspection import has_factorial, has_limit
from verifier.tactics.links import Links
from verifier.tactics.passes import QUICK, STEADY, UTMOST, Prover
from verifier.tactics.pinholes import leniently
from verifier.tactics.prover import prove
from verifier.tactics.refute import refute
from verifier.tactics.sequences import is_about_sequences
from verifier.tactics.steps import conjuncts, follows, implies, supposing
from verifier.tactics.summation import has_sums
from verifier.tactics.sums import by_sums
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Effort

__all__ = ["Open", "prove", "settle"]

_BOXES = QUICK._replace(boxes_seconds=600)
_LONGEST_SHOWN, _MAX_LEADS = 200, 24


@dataclass(frozen=True)
class Open:
    """Neither proved nor refuted: the methods that were tried, and what stayed open."""

    tried: tuple[str, ...]
    goal: Term
    reason: str
    links: tuple[Certificate, ...] = ()  # for each link of the conclusion that is proved


def settle(
    statement: Statement,
    seed: int,
    budget: Budget,
    scenarios: Any = None,
    pause: Callable[[], Certificate | None] = lambda: None,
    inhabited: bool = False,
) -> Certificate | Open:
    """A certificate for the statement, whichever its verdict; or what stayed open.

    `pause` is the caller's turn, once the first pass has failed. If a point is known to meet the hypotheses,
    they are `inhabited`, and no time goes to showing that they contradict each other.
    """
    claim = _Settlement(statement, seed, budget, scenarios)
    claim.may_be_vacuous &= not inhabited
    for turn, stage in enumerate(stage for stage in SCHEDULE if stage.applies(claim)):
        if found := stage.run(claim, budget.share(stage.share).at_most(stage.seconds)):
            return claim.undisputed(found)
        if turn == 0 and (found := pause()):
            return found
    return claim.left_open()


class _Settlement:
    def __init__(self, statement: Statement, seed: int, budget: Budget, scenarios: Any) -> None:
        self.statement, self.seed, self.budget, self.scenarios = statement, seed, budget, scenarios
        enclosed = not statement.show.free and has_gaps(statement, NO_POINT)  # only enclosures weigh a gap
        events, show = Events.ALMOST_SURELY if enclosed else Events.EVERYWHERE, statement.show
        # The methods see no definition, so a claim is decided as its expansion is.
        self.events, self.goal, self.context = (
            events,
            expanded(holds(show, events)),
            expanded(statement.context),
        )
        self.links = Links(show, events)
        self.prover = Prover(conjuncts(self.context), seed, budget, by_sums)
        self.search = self.prover.search
        self.has_sequences = is_about_sequences(self.goal, self.prover.scope.formulas)
        self.may_be_vacuous = bool(statement.given) and not self.prover.scope.samples(self.goal).size
        self.worth_more = True  # a harder pass might get further than the last one did

    def by_methods(self, budget: Budget, effort: Effort) -> Certificate | None:
        if not self.worth_more:
            return None
        if certificate := self._vacuous(effort, budget.share(0.5)):
            return certificate
        for link, time in self.links.turns(budget):
            self.links.keep(link, self.prover.attempt(self.links.goals[link], effort, time))
        self.worth_more = self.search.limited or self.may_be_vacuous
        return self._proved(self.links.joined(self.goal))

    def by_induction(self, budget: Budget) -> Certificate | None:
        """Links may need each other's induction hypotheses, so they are also tried together."""
        links = self.links
        for link, time in links.turns(budget.share(1 if len(links.open) == 1 else 0.6)):
            links.keep(link, self.prover.induct(links.goals[link], time))
        rest = [links.goals[link] for link in links.open]
        if len(rest) > 1 and (together := self.prover.induct(conjunction(*rest), budget)):
            links.keep_all(together)
        return self._proved(links.joined(self.goal))

    def _proved(self, theorem: Theorem | None) -> Certificate | None:
        """Anything follows from hypotheses that never hold, so that is looked into once more."""
        if theorem is None:
            return None
        proved = self._certificate(self.statement.show, theorem)
        return self._vacuous(STEADY, self.budget.share(0.25)) or proved

    def _certificate(self, show: Term, theorem: Theorem) -> Certificate:
        stated = implies(self.statement.context, holds(show, self.events))
        theorem = _by_name(stated, supposing(self.context, theorem))
        return Certificate(Statement(self.statement.given, show), "proved", theorem, NO_POINT)

    def _vacuous(self, effort: Effort, budget: Budget) -> Certificate | None:
        if not self.may_be_vacuous:
            return None
        absurd = self.prover.attempt(FALSE, effort, budget)
        if absurd is None and not self.search.inhabited:
            absurd = self.prover.induct(FALSE, budget.share(0.5))
        self.may_be_vacuous = absurd is None and self.search.limited and not self.search.inhabited
        if absurd is None:
            return None
        denial = follows(~self.context, supposing(self.context, absurd))
        return Certificate(self.statement, "vacuous", _by_name(~self.statement.context, denial), NO_POINT)

    def undisputed(self, found: Certificate) -> Certificate | Open:
        """Hypotheses are not called contradictory because an integrand lacks a value at one point."""
        if found.verdict != "vacuous":
            return found
        lenient = leniently(self.context, *self.statement.given)
        if lenient is self.context or prove(~lenient, (), self.budget.share(0.25)):
            return found
        reason = "An integrand in a hypothesis may lack a value inside its range. Split the integral there."
        return Open(self.prover.tried, self.statement.show, reason)

    def by_counterexample(self, budget: Budget, thorough: bool) -> Certificate | None:
        self.search.tried["search for a counterexample"] = None
        for link, time in self.links.turns(budget):
            found = self._against(link, time, thorough)
            if found and (
                certificate := found if link is self.statement.show else self._lifted(found, budget)
            ):
                return certificate
        return None

    def _against(self, link: Term, budget: Budget, thorough: bool) -> Certificate | None:
        statement = Statement(self.statement.given, link)
        if not statement.variables and (certificate := certify(statement, NO_POINT, budget)):
            return certificate
        search = partial(refute, statement, self.seed, scenarios=self.scenarios, leads=self._leads(link))
        return watched(partial(search, thorough=thorough), budget)

    def _lifted(self, against: Certificate, budget: Budget) -> Certificate | None:
        """Where one link is false the whole is, whatever the others are. Not so where one has no value."""
        unused = {x: ONE for x in self.statement.variables if x.sort == REAL and x not in against.point}
        point = {**against.point, **unused}
        for almost_surely in (False, True) if against.verdict == "refuted" else ():
            with suppress(RuleError):
                goal = self.statement.obligation("refuted", point, almost_surely)
                events = Events.ALMOST_SURELY if almost_surely else Events.EVERYWHERE
                fault = follows(substitute(fails(against.statement.show, events), point), against.theorem)
                return Certificate(self.statement, "refuted", follows(goal, fault, against.theorem), point)
        return certify(self.statement, point, budget)

    def _leads(self, link: Term) -> list[Point]:
        """Samples that fail, then the solver's models and the boxes left open."""
        goal, variables = self.links.goals[link], set(self.statement.variables)
        samples = self.prover.scope.samples(goal)
        failing = [samples.point(i) for i, truth in enumerate(samples.truths(goal)) if truth is False]
        found = [lead for lead in self.search.leads if lead and lead.keys() <= variables]
        return [*failing[:2], *found[:_MAX_LEADS]]

    def left_open(self) -> Open:
        goal = next(self.links.open_parts(self.prover.scope), self.statement.show)
        why = "Time ran out" if self.worth_more and self.budget.left < 0.1 else "No method is left to try"
        reason = f"{why}. Still open: {_shortened(text(goal))}."
        if (point := self.search.stuck.get(goal)) is not None:
            place = ", ".join(f"{x.name} = {_shortened(text(value))}" for x, value in point.items())
            reason += f" Subdivision stopped near {place}."
        proved = [self._certificate(link, theorem) for link, theorem in self.links.shown.items()]
        return Open(self.prover.tried, goal, reason, tuple(proved))


class Stage(NamedTuple):
    name: str
    run: Callable[[_Settlement, Budget], Certificate | None]
    share: float  # of the time that is left
    seconds: float = inf  # at most
    applies: Callable[[_Settlement], bool] = lambda claim: True


_quick_pass = partial(Stage, "Quick pass", lambda c, time: c.by_methods(time, QUICK))
_long_boxes = partial(Stage, "Long branch and bound", lambda c, time: c.by_methods(time, _BOXES))
_induction = partial(Stage, "Induction", _Settlement.by_induction)
_quick_search = partial(Stage, "Quick search", lambda c, time: c.by_counterexample(time, False))
_thorough_search = partial(Stage, "Thorough search", lambda c, time: c.by_counterexample(time, True))

SCHEDULE = (
    _quick_pass(0.4, seconds=0.7, applies=lambda c: not c.has_sequences and not _starts_afresh(c.goal)),
    _quick_pass(0.88, seconds=15, applies=lambda c: c.has_sequences),
    _quick_pass(0.6, seconds=8, applies=lambda c: not c.has_sequences and _starts_afresh(c.goal)),
    _quick_search(0.3, seconds=8, applies=lambda c: not c.has_sequences),
    _quick_search(0.7, seconds=3, applies=lambda c: c.has_sequences),
    _induction(0.8, applies=lambda c: has_factorial(c.goal)),  # the other methods know little of one
    _quick_pass(0.15, applies=lambda c: c.search.roomy),  # it goes on from where it was stopped
    _quick_pass(0.4, applies=lambda c: not c.search.roomy),
    _long_boxes(0.6, applies=lambda c: c.search.roomy),
    _induction(0.6, applies=lambda c: not c.has_sequences),  # those have theirs in each pass
    Stage("Second pass", lambda c, time: c.by_methods(time, STEADY), 0.4),
    _thorough_search(0.25, seconds=8, applies=lambda c: c.worth_more),
    _thorough_search(1, seconds=8, applies=lambda c: not c.worth_more),
    Stage("Last pass", lambda c, time: c.by_methods(time, UTMOST), 1),
)


def _starts_afresh(goal: Term) -> bool:
    """An expansion, a summation or an integration that is stopped loses its work."""
    parts = subterms(goal)
    exact = (part for part in parts if part.op in ("eq", "wellposed"))
    symbolic = any(part.op == "expect" or (part.op == "integral" and part.free) for part in parts)
    return symbolic or has_limit(goal) or any(map(has_sums, exact))


def _by_name(stated: Term, theorem: Theorem) -> Theorem:
    """A formula with definitions, from a theorem of its expansion."""
    return theorem if theorem.conclusion is stated else follows(stated, theorem, expand(stated))


def _shortened(words: str) -> str:
    return words if len(words) <= _LONGEST_SHOWN else words[:_LONGEST_SHOWN] + " ..."
