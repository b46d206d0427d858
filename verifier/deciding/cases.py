"""Decides a question that a model expands to several claims. They take turns, cheap work first."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from typing import Protocol

from verifier.claim import Claim
from verifier.deciding.decide import Decision, allowance, with_witnesses
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.terms import conjunction
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.numeric import precise
from verifier.numeric.witnesses import Witnesses
from verifier.result import Result, Verdict
from verifier.tactics.refute import QUICK_ATTEMPTS

_SHARES = (1, 0.5, 0.6, 0.5, 1)  # of the time that is left: for the hint, and then for each search
_CHECK_WORK = 20_000


class Screen(Protocol):
    """Scenarios that a model evaluates in floats of its own, faster than its statement can be."""

    @property
    def failed(self) -> int:
        """How many of the scenarios that `margins` drew seem to fail."""

    def margins(self, budget: Budget) -> tuple[float, ...]:
        """Draws scenarios, and gives the margins of those that pass."""

    def tightest(self) -> Point | None: ...

    def suspects(self, budget: Budget, thorough: bool) -> Iterator[Iterator[Point]]:
        """Groups of points that seem to fail, with the best of each group first."""


class Prover(Protocol):
    """Certifies one statement, from what its model knows."""

    def proved(self, budget: Budget, thorough: bool) -> Certificate | None: ...

    def vacuous(self, budget: Budget, thorough: bool) -> Certificate | None: ...

    def refuted(self, point: Point, budget: Budget) -> Certificate | None: ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModelClaim(Claim):
    """A claim in a model's own terms, which brings scenarios and lemmas along."""

    screen: Screen
    prover: Callable[[Statement], Prover]
    evaluable: bool = True  # if not, only its screen can judge a point, and its points are slow to certify

    def __post_init__(self) -> None:
        object.__setattr__(self, "statement", Statement(self.given, self.show))


def decide_cases(blank: Result, name: str, claims: Mapping[int, ModelClaim], settings: Settings) -> Result:
    """`blank`, decided. There is a claim for each value of `name`, and one counterexample is enough."""
    budget, turns = allowance(settings), Turns(blank, name, claims, settings)
    for share in _SHARES:
        if (against := turns.take(budget.share(share))) is not None:
            return against
    return turns.result


class Turns:
    """Each claim has five turns: its hint; a quick search and a quick proof; then thorough ones."""

    def __init__(
        self, blank: Result, name: str, claims: Mapping[int, ModelClaim], settings: Settings
    ) -> None:
        self.blank, self.name = blank, name
        self.cases = {value: _Case(claim, settings, blank) for value, claim in claims.items()}
        self._stages = {case: case.stages() for case in self.cases.values()}

    def take(self, budget: Budget) -> Result | None:
        """Each open claim takes its next turn. Gives the result, if one goes against the question."""
        waiting = [case for case in self._stages if not case.result.evidence]
        for place, case in enumerate(waiting):
            case.budget = budget.share(min(1, 2 / (len(waiting) - place)))
            next(self._stages[case], None)
            if case.result.against:
                said = [c.result.remarks for c in waiting if c.result.verdict is not Verdict.PROVED]
                return replace(self.counted(case.result), remarks=tuple(dict.fromkeys(chain(*said))))
            self.post()
        return None

    def post(self) -> None:
        post(self.result)

    @property
    def margins(self) -> tuple[float, ...]:
        return tuple(margin for case in self.cases.values() for margin in case.found.margins)

    def counted(self, result: Result) -> Result:
        failed = sum(case.found.failed for case in self.cases.values())
        return with_witnesses(result, Witnesses(self.margins, failed))

    @property
    def result(self) -> Result:
        """What the claims show together, so far."""
        name, results = self.name, {value: case.result for value, case in self.cases.items()}

        def where(*verdicts: Verdict) -> str:
            values = ", ".join(str(value) for value, result in results.items() if result.verdict in verdicts)
            return values and f"{name} = {values}"

        proved, remarks = where(Verdict.PROVED), []
        if waiting := where(Verdict.UNKNOWN, Verdict.SUPPORTED):
            remarks.append(f"Proved for {proved}; open for {waiting}." if proved else f"Open for {waiting}.")
        elif proved and (empty := where(Verdict.VACUOUS)):
            remarks.append(f"The hypotheses never hold when {empty}.")
        for remark in dict.fromkeys(remark for result in results.values() for remark in result.remarks):
            some = [str(value) for value, result in results.items() if remark in result.remarks]
            everywhere = len(some) == len(results)
            remarks.append(remark if everywhere else f"For {name} = {', '.join(some)}: {remark}")
        weakest_first = (Verdict.UNKNOWN, Verdict.SUPPORTED, Verdict.PROVED, Verdict.VACUOUS)
        verdict = min((result.verdict for result in results.values()), key=weakest_first.index)
        evidence = tuple(part for result in results.values() for part in result.evidence)
        return replace(self.counted(self.blank), verdict=verdict, evidence=evidence, remarks=tuple(remarks))


class _Case(Decision):
    """The decision of one claim, with its own scenarios and lemmas for the searches."""

    claim: ModelClaim

    def __init__(self, claim: ModelClaim, settings: Settings, blank: Result) -> None:
        super().__init__(claim, settings, replace(blank, scope=claim.scope))
        self.found, self._tried = Witnesses(), list[Point]()
        self._prover = claim.prover(claim.statement)

    def _post(self) -> None:
        """Only the result of all the cases may stand."""

    def _gather(self, budget: Budget, glance: bool) -> Witnesses:
        self.found.margins, self.found.failed = self.claim.screen.margins(budget), self.claim.screen.failed
        return self.found

    def _certify(self, point: Point, budget: Budget) -> Certificate | None:
        return self._prover.refuted(point, budget)

    def _searches(self) -> Sequence[Callable[[], Certificate | None]]:
        searches = self._refute, self._prove
        return [partial(search, thorough) for thorough in (False, True) for search in searches]

    def _refute(self, thorough: bool) -> Certificate | None:
        for group in self.claim.screen.suspects(self.budget, thorough):
            for point in islice((point for point in group if point not in self._tried), QUICK_ATTEMPTS):
                self._tried.append(point)
                time = self.budget.share(1 / 2 if self.claim.evaluable else 1)
                if certificate := self._certify(point, time):
                    return certificate
                self._confirm(point)
                if time.spent and not self.claim.evaluable:
                    self._tried.remove(point)  # a second attempt goes on from the lemmas of the first
                    break
        return self._weigh(self.found)

    def _prove(self, thorough: bool) -> Certificate | None:
        empty = not (self.found.count or self.found.suspects or self.found.doubtful)
        certificate = self._prover.vacuous(self.budget.share(1 / 3), thorough) if empty else None
        certificate = certificate or self._prover.proved(self.budget, thorough)
        if certificate and (point := self.claim.screen.tightest()):
            self._confirm(point)
        return certificate

    def _confirm(self, point: Point) -> None:
        """Evaluates the statement itself at high precision, and records the point if it does not pass."""
        if not self.claim.evaluable:
            self.found.doubtful.append(point)
            self.result = replace(self.result, verdict=Verdict.UNKNOWN)
            return
        given, show = (
            precise.judge(formula, point, 30, accept_ties=True, work=_CHECK_WORK, budget=self.budget)
            for formula in (conjunction(*self.claim.given), self.claim.show)
        )
        wrong = given.truth == "true" and show.truth in ("false", "undefined")
        if wrong or (given.truth != "false" and show.truth == "unknown" and point in self._tried):
            certain = wrong and given.certain and show.certain
            (self.found.suspects if certain else self.found.doubtful).append(point)
            self.result = replace(self.result, verdict=Verdict.UNKNOWN)
