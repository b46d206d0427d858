"""Decides a conjecture, one M at a time: cheap methods on every M before costly ones on any."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from verifier.arq.explore.cases import Case, read_hint, written
from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.designs import Space
from verifier.arq.explore.prover import Prover
from verifier.arq.explore.search import Search
from verifier.budget import Budget
from verifier.decide import allowance, with_witnesses
from verifier.errors import SoundnessAlarm
from verifier.evidence import describe
from verifier.kernel.certificate import Certificate, Point
from verifier.numeric.witnesses import Witnesses
from verifier.reading import read
from verifier.result import Evidence, Result, Verdict
from verifier.settings import Settings
from verifier.tactics.certify import certify
from verifier.workers import post

_TRIED = (
    "Tried: Bernstein coefficients and the general prover, with the order of the a(m) and a named law's cdf;"
    " and a search over laws and designs."
)


def decide(conjecture: Conjecture, settings: Settings) -> Result:
    options = conjecture.options
    blank = Result(
        conjecture.id,
        Verdict.UNKNOWN,
        read(conjecture.typed),
        conjecture.expect,
        settings.seed,
        scope={"retransmissions": list(options.counts), "fading": options.fading},
        title=conjecture.title,
        place=conjecture.place,
        notes={
            "model": conjecture.setting,
            **{str(name): str(note) for name, note in conjecture.notes.items()},
        },
        model=conjecture.model,
    )
    post(blank)
    if conjecture.simulated:
        from verifier.arq.explore.simulation import simulated

        return simulated(conjecture, blank, allowance(settings))
    return _Decision(conjecture, settings, blank).reach()


class _Attempt:
    """The work on one M."""

    def __init__(self, case: Case, seed: int) -> None:
        self.case, space = case, Space(case, seed)
        self.prover = Prover(case, space)
        self.search = Search(space, self.certify)
        self.evidence: Evidence | None = None

    @property
    def leads(self) -> list[Point]:
        return self.search.witnesses.suspects + self.search.witnesses.doubtful

    def certify(self, point: Point, budget: Budget) -> Certificate | None:
        return certify(self.case.statement, point, budget.at_most(budget.left * 0.8)) or self.prover.refuted(
            point, budget
        )

    def prove(self, budget: Budget, thorough: bool) -> Certificate | None:
        witnesses = self.search.witnesses
        empty = not witnesses.count and not self.leads
        certificate = self.prover.vacuous(budget.at_most(budget.left / 3), thorough) if empty else None
        certificate = certificate or self.prover.proved(budget, thorough)
        if certificate is not None:
            self.search.check_tightest(budget)
            if witnesses.suspects:
                raise SoundnessAlarm(
                    f"{self.case.conjecture.id} has a proof, yet it fails at {written(witnesses.suspects[0])}"
                )
        return certificate


class _Decision:
    def __init__(self, conjecture: Conjecture, settings: Settings, blank: Result) -> None:
        self.conjecture, self.settings, self.blank, self.budget = (
            conjecture,
            settings,
            blank,
            allowance(settings),
        )
        self.attempts = [
            _Attempt(Case(conjecture, count), settings.seed) for count in conjecture.options.counts
        ]

    def reach(self) -> Result:
        # Each stage, and the share of the remaining time that it may take.
        stages: list[tuple[Callable[[_Attempt, Budget], Certificate | None], float]] = [
            (lambda attempt, budget: attempt.search.quickly(budget), 0.5),
            (lambda attempt, budget: attempt.prove(budget, thorough=False), 0.6),
            (lambda attempt, budget: attempt.search.thoroughly(budget), 0.5),
            (lambda attempt, budget: attempt.prove(budget, thorough=True), 1.0),
        ]
        if (refuted := self._from_hint()) is not None:
            return refuted
        for stage, share in stages:
            budget = self.budget.at_most(self.budget.left * share)
            waiting = [attempt for attempt in self.attempts if attempt.evidence is None]
            for place, attempt in enumerate(waiting):
                certificate = stage(attempt, budget.at_most(budget.left * min(1, 2 / (len(waiting) - place))))
                if certificate is not None:
                    attempt.evidence = self._described(attempt.case, certificate)
                    if attempt.evidence.counterexample is not None:
                        return self._against(attempt.evidence)
                post(self._so_far())
        result = self._so_far()
        return result if result.verdict.certified else replace(result, remarks=(*result.remarks, _TRIED))

    def _described(self, case: Case, certificate: Certificate) -> Evidence:
        if certificate.statement != case.statement:
            raise SoundnessAlarm(
                f"{self.conjecture.id}: a search returned something other than its certificate"
            )
        return describe(certificate, self.conjecture.id, case.scope, self.settings.keep_proofs)

    def _from_hint(self) -> Result | None:
        if self.conjecture.hint is None:
            return None
        case, point = read_hint(self.conjecture)
        attempt = next(attempt for attempt in self.attempts if attempt.case == case)
        if certificate := attempt.certify(point, self.budget.at_most(self.budget.left / 2)):
            return self._against(self._described(case, certificate))
        self.blank = replace(
            self.blank, remarks=("The kernel could not confirm the hint as a counterexample.",)
        )
        return None

    def _counted(self) -> Result:
        margins = tuple(margin for attempt in self.attempts for margin in attempt.search.witnesses.margins)
        return with_witnesses(self.blank, Witnesses(margins))

    def _against(self, evidence: Evidence) -> Result:
        return replace(
            self._counted(),
            verdict=evidence.verdict,
            evidence=(evidence,),
            scope=evidence.scope,
            finding=self.conjecture.finding,
            repair=self.conjecture.repair,
        )

    def _so_far(self) -> Result:
        result, remarks = self._counted(), list(self.blank.remarks)
        evidence = tuple(attempt.evidence for attempt in self.attempts if attempt.evidence)
        waiting = [attempt for attempt in self.attempts if attempt.evidence is None]
        proved = [a for a in self.attempts if a.evidence and a.evidence.verdict is Verdict.PROVED]
        if not waiting:
            verdict = Verdict.PROVED if proved else Verdict.VACUOUS
            if proved and (empty := [a for a in self.attempts if a not in proved]):
                remarks.append(f"The hypotheses never hold when M = {_counts(empty)}.")
            if proved and not result.witnesses:
                remarks.append("No point that meets the hypotheses was found, so the claim may be vacuous.")
            return replace(result, verdict=verdict, evidence=evidence, remarks=tuple(remarks))
        leads = [point for attempt in waiting for point in attempt.leads]
        unseen = [attempt for attempt in waiting if not attempt.search.witnesses.count]
        remarks.append(
            f"{f'Proved for M = {_counts(proved)}; o' if proved else 'O'}pen for M = {_counts(waiting)}."
        )
        if leads:
            remarks.append(f"It seems to fail at {written(leads[0])}, but the kernel could not confirm that.")
        elif unseen:
            remarks.append(
                f"No sampled design was seen to meet the hypotheses and pass when M = {_counts(unseen)}."
            )
        if self.conjecture.options.correlation == "any":
            remarks.append(
                "Only independent gains were sampled: search dependent ones with the correlation rho."
            )
        verdict = Verdict.UNKNOWN if leads or unseen else Verdict.SUPPORTED
        return replace(result, verdict=verdict, evidence=evidence, remarks=tuple(remarks))


def _counts(attempts: list[_Attempt]) -> str:
    return ", ".join(str(attempt.case.count) for attempt in attempts)
