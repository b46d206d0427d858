"""Decides a conjecture for every M. Its first cases, one proof for all, and a search far out take turns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from verifier.arq.explore.cases import Case, read_hint
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.every_m.proving import EveryProver
from verifier.arq.explore.names import power, round_of
from verifier.arq.explore.options import LARGEST
from verifier.arq.explore.question import Question
from verifier.deciding import saved
from verifier.deciding.cases import ModelClaim, Prover, Turns
from verifier.deciding.decide import allowance
from verifier.errors import InputError, SoundnessAlarm
from verifier.evidence import describe
from verifier.kernel.certificate import Certificate
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.result import Result, Verdict

_RUNGS = (4, 6, 8, 16, 32, 64, LARGEST)
_FREE_POWERS = 8  # beyond this M, floats try equal powers


def decide_every(
    conjecture: Question,
    blank: Result,
    claim_of: Callable[[Case], ModelClaim],
    settings: Settings,
    of_optima: Prover | None = None,
) -> Result:
    whole = _Every(conjecture, blank, claim_of, settings)
    whole.of_optima = of_optima
    turns: list[tuple[Callable[[Budget], Result | None], float]] = [
        (whole.recalled, 1),
        (whole.hinted, 1),
        (whole.take, 1),
        (whole.take, 1 / 4),
        (partial(whole.prove, thorough=False), 3 / 4),  # Z3's work is limited, so one that fails ends early
        (whole.far_out, 1 / 2),
        (whole.take, 1 / 4),
        (partial(whole.prove, thorough=True), 1 / 2),
        (whole.take, 1 / 2),
        (whole.take, 1),
    ]
    for turn, share in turns:
        if (settled := turn(whole.budget.share(share))) is not None:
            return settled
    return whole.result


class _Every(Turns):
    """The first cases, which settle nothing by being true."""

    of_optima: Prover | None  # takes the place of the prover for metrics

    def __init__(
        self, conjecture: Question, blank: Result, claim_of: Callable[[Case], ModelClaim], settings: Settings
    ) -> None:
        self.case, self.settings, self.budget = EveryCase(conjecture), settings, allowance(settings)
        self._claim = cache(lambda count: claim_of(Case(conjecture, count)))
        self._screen = cache(lambda count: claim_of(Case(_screened(conjecture, count), count)).screen)
        self._far: dict[int, tuple[float, ...]] = {}  # the margins at each larger M that has passed
        self._doubt: int | None = None  # an M that seems to fail
        claims = {count: self._claim(count) for count in conjecture.options.counts}
        self._rungs = [
            count for count in _RUNGS[: 1 if conjecture.optimised else None] if count > max(claims)
        ]
        super().__init__(replace(blank, scope=self.case.scope), "M", claims, settings)
        self.post()

    @property
    def margins(self) -> tuple[float, ...]:
        return (*super().margins, *(margin for margins in self._far.values() for margin in margins))

    @property
    def result(self) -> Result:
        result = super().result
        proved = [count for count, case in self.cases.items() if case.result.verdict is Verdict.PROVED]
        borne_out = result.verdict is not Verdict.UNKNOWN and (proved or result.witnesses) and not self._doubt
        largest = max(*self.cases, *self._far)
        remarks = [f"No proof for every M was found. Designs were tried up to M = {largest}."]
        if self._doubt:
            remarks.append(f"It seems to fail at M = {self._doubt}, but the kernel could not confirm that.")
        return replace(
            result,
            verdict=Verdict.SUPPORTED if borne_out else Verdict.UNKNOWN,
            scope={**result.scope, "retransmissions": proved} if proved else result.scope,
            remarks=(*remarks, *result.remarks),
        )

    def recalled(self, budget: Budget) -> Result | None:
        """From a saved proof for every M, or a saved counterexample beyond the first cases."""
        name, settings = self.blank.id, self.settings
        if proofs := saved.proofs_of(self.case.statement, name, settings):
            _, certificate = saved.replayed(proofs, self.case.statement, settings)
            post(saved.as_replayed(self._settled(certificate, Budget.of(0))))
            for count in self.cases:
                self._fails(count, budget)
            return saved.as_replayed(self._settled(certificate, budget))
        refuted = (p.scope for proofs in settings.saved.values() for p in proofs if p.verdict == "refuted")
        counts = [scope.get("retransmissions") for scope in refuted]
        for count in (count for count in range(max(self.cases) + 1, LARGEST + 1) if [count] in counts):
            with suppress(InputError):  # a changed M may be past its limit
                if saved.proofs_of(self._claim(count).statement, name, settings):
                    return self._refuted(count, budget)
        return None

    def hinted(self, budget: Budget) -> Result | None:
        conjecture = self.case.conjecture
        count = None if conjecture.hint is None else read_hint(conjecture)[0].count
        return None if count is None or count in self.cases else self._refuted(count, budget)

    def prove(self, budget: Budget, thorough: bool) -> Result | None:
        if self.of_optima:
            certificate = self.of_optima.proved(budget, thorough)
        else:
            prover = EveryProver(self.case, budget, thorough)
            certificate = (None if self.margins else prover.vacuous()) or prover.proved()
        return None if certificate is None else self._settled(certificate, budget)

    def _settled(self, certificate: Certificate, budget: Budget) -> Result:
        if any(case.found.suspects for case in self.cases.values()):
            raise SoundnessAlarm(f"{self.blank.id} has a proof for every M, yet it evaluates as false")
        evidence = describe(certificate, self.blank.id, self.case.scope, self.settings.keep_proofs)
        proved = evidence.verdict is Verdict.PROVED
        for count in self._rungs:  # the hypotheses may need a large M
            if proved and not self.margins and not budget.spent:
                self._fails(count, budget)
        empty = proved and not self.margins
        remarks = ("No point that meets the hypotheses was found, so the claim may be vacuous.",) * empty
        return replace(
            self.counted(self.blank), verdict=evidence.verdict, evidence=(evidence,), remarks=remarks
        )

    def far_out(self, budget: Budget) -> Result | None:
        """Climbs in floats to an M that fails, and then halves the gap to the last M that passed."""
        passed = max(self.cases)
        for count in self._rungs:
            if budget.spent:
                break
            if not self._fails(count, budget):
                passed = count
                continue
            least = count
            while least - passed > 1 and not budget.spent:
                middle = (passed + least) // 2
                passed, least = (passed, middle) if self._fails(middle, budget) else (middle, least)
            for failing in dict.fromkeys((least, count)):
                if (result := self._refuted(failing, self.budget.share(2 / 3))) is not None:
                    return result
            self._doubt = least
            break
        self.post()
        return None

    def _fails(self, count: int, budget: Budget) -> bool:
        with suppress(InputError):  # a changed M may be past its limit
            screen = self._screen(count)
            margins = screen.margins(budget)
            if any(next(group, None) for group in screen.suspects(budget, False)):
                return True
            self._far |= {count: margins} if margins else {}
        return False

    def _refuted(self, count: int, budget: Budget) -> Result | None:
        claim = replace(self._claim(count), screen=self._screen(count))
        alone = _Quiet(self.blank, "M", {count: claim}, self.settings)
        turns = (alone.take(budget) for _ in ("the hint", "the quick search"))
        return next((found for found in turns if found is not None), None)


def _screened(conjecture: Question, count: int) -> Question:
    """The conjecture whose designs are tried at this M. They are designs of the given one too."""
    changed = [x for metric in conjecture.metrics.values() for x, _ in metric.changes]
    named = [x for x in conjecture.explicit.variables if x is not power(1)]
    if count <= _FREE_POWERS or any(round_of(x.name) for x in (*changed, *named)):
        return conjecture
    options, short = conjecture.options, any(m.channel == "short" for m in conjecture.metrics.values())
    # The kernel cannot list the outcomes of so many independent gains, unless each has a single value.
    sure = short and options.fading == "any" and options.correlation != "any"
    return replace(conjecture, powers="uniform", fading="discrete:1" if sure else options.fading, hint=None)


class _Quiet(Turns):
    def post(self) -> None:
        """One case says nothing of the whole."""
