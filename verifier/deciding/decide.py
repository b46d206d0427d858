"""Decides one claim. A certified verdict comes from a kernel certificate, and from nothing else."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from verifier.claim import AnyClaim, Claim, marks
from verifier.deciding import saved
from verifier.errors import ProofError, SoundnessAlarm
from verifier.evidence import describe
from verifier.evidence.coverage import scope_of
from verifier.evidence.links import progress
from verifier.evidence.reading import read
from verifier.evidence.sides import filled_with_zero
from verifier.kernel.certificate import Certificate, Point
from verifier.kernel.definedness import existence
from verifier.kernel.terms import REAL, TRUE, Term, subterms
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.result import Result, Verdict
from verifier.syntax import point_to_text
from verifier.syntax.cautions import NAMED_LIKE_AN_INTEGER, real_counters

if TYPE_CHECKING:
    from verifier.numeric.gaps import Gap
    from verifier.numeric.margins import Least
    from verifier.numeric.witnesses import Witnesses

_SEARCH_SHARE = 0.92  # of the time limit; the rest is for searches to wind up before they are killed
_WITNESS_SHARE, _GAP_SHARE = 0.3, 0.25
_LEAST_EVALUATED = 1 / 4  # of the points that meet the hypotheses: many are beyond the range of doubles
_AFTER_A_FAILED_PROOF = 3.0  # seconds
_AFTER_A_QUICK_PROOF = 0.1  # seconds for a first witness, if a glance found none
_FOR_A_DOUBT = 1.0  # seconds, before the prover has had its turn: an estimate may be off, far out in a tail
_NO_TIME = 0.1
_PLOTTED_MARGINS = 60
_OUTLIVED = "Its written proof fails as it stands, so the verdict rests on a saved one."
_SIMULATED = "rest on quasi-Monte Carlo, with an estimated error in an expectation"


def allowance(settings: Settings) -> Budget:
    """The time that searches may use, counted from now."""
    return Budget.of(settings.timeout * _SEARCH_SHARE)


def decide(claim: AnyClaim, settings: Settings) -> Result:
    """Decide a claim in this process. Only `runner` makes the time limit a hard one."""
    try:
        if not isinstance(claim, Claim):
            return claim.decide(settings)
        decision = Decision(claim, settings, _blank(claim, settings))
        for _ in decision.stages():
            pass
        return decision.result
    except saved.Unusable:
        return saved.UNSETTLED


def with_witnesses(result: Result, witnesses: Witnesses) -> Result:
    """`result`, with the number of witnesses and their margins."""
    margins = sorted(float(margin) for margin in witnesses.margins if math.isfinite(margin))
    if (count := len(margins)) > _PLOTTED_MARGINS:
        margins = [margins[i * (count - 1) // (_PLOTTED_MARGINS - 1)] for i in range(_PLOTTED_MARGINS)]
    remarks = [remark for remark in result.remarks if _SIMULATED not in remark]
    if witnesses.simulated:
        error = f"{witnesses.simulation_error:.2g} (four standard errors)"
        remarks.append(f"{witnesses.simulated} of the witnesses {_SIMULATED} of at most {error}.")
    return replace(
        result,
        remarks=tuple(remarks),
        witnesses=witnesses.count,
        failed=witnesses.failed,
        unevaluated=witnesses.unevaluated,
        smallest_margin=min(margins, default=None),
        margins=tuple(margins),
    )


def _mixes_laws(show: Term) -> bool:
    """An arbitrary law meets a named one, under which no choice of it need make an expectation converge."""
    named = any(part.op in ("distribution", "law", "density") for part in subterms(show))
    return named and existence(show) is not TRUE


def _leads(witnesses: Witnesses) -> list[Point]:
    """The points that look false, the surest first."""
    return [*witnesses.suspects, *witnesses.doubtful]


def _at(point: Point, claim: Claim) -> str:
    texts = point_to_text(point, (*claim.given, claim.show))
    values = ", ".join(f"{name} = {value}" for name, value in texts.items())
    return f" at {values}" if values else ""


def _fraction_cautions(point: Point) -> list[str]:
    return [
        f"`{x.name}` is read as a real number, and the counterexample is not at an integer."
        f' If it is one, declare it: `--integer {x.name}`, or `integers = ["{x.name}"]` in a claim.'
        for x, value in point.items()
        if x.kind == REAL and not value.integer and NAMED_LIKE_AN_INTEGER.fullmatch(x.name)
    ]


def _blank(claim: Claim, settings: Settings) -> Result:
    return Result(
        claim.id,
        Verdict.UNKNOWN,
        read(claim.statement),
        claim.expect,
        settings.seed,
        scope=scope_of(claim.statement, json.loads(json.dumps(dict(claim.scope), default=str))),
        title=claim.title,
        place=claim.place,
        link_places=claim.link_places,
        notes={str(name): str(note) for name, note in claim.notes.items()},
        cautions=claim.cautions,
        **marks(claim),
    )


class Decision:
    """Keeps `result` true at every stage, since the process may be killed at any moment."""

    def __init__(self, claim: Claim, settings: Settings, result: Result) -> None:
        self.claim, self.settings, self.budget = claim, settings, allowance(settings)
        self.result = result
        self.witnesses: Witnesses | None = None
        self.gap: Gap | None = None
        self._least: Least | None = None
        self._open: Term | None = None
        self._hurried = False  # the points that look false had less than their share of the time

    def stages(self) -> Iterator[None]:
        """The work, with a pause wherever other claims may take a turn."""
        self._post()
        if not self._recall():
            self._accept(self._from_author(), by_author=True)
        if not self.result.replayed:
            yield
        elif self.result.against:
            return
        hopeful = not self.result.evidence and self.claim.search_seconds == math.inf  # of a quick proof
        self._sample(glance=self.result.replayed or hopeful)
        for turn, search in enumerate(self._searches()):
            if turn and not self.result.evidence:
                yield
            if not self.result.evidence:
                self._accept(search())
        if (seen := self.witnesses) and seen.partial and self.result.verdict is Verdict.PROVED:
            if seen.unconfirmed:  # a point that looks false must be held against the proof
                self._sample()
            elif not seen.count:
                self._sample(seconds=math.inf if self.result.replayed else _AFTER_A_QUICK_PROOF)
        if self.witnesses is not None:
            self._compare(self.witnesses)
        self.result = self._advised(self.budget.left < _NO_TIME)

    def _searches(self) -> Sequence[Callable[[], Certificate | None]]:
        return [lambda: self._follow_up(hurry=True) or self._search() or self._at_gap()]

    def _gather(self, budget: Budget, glance: bool) -> Witnesses:
        from verifier.numeric.witnesses import gather

        claim, refuted = self.claim, self.result.verdict is Verdict.REFUTED
        brief = glance and self.result.replayed
        return gather(claim.statement, self.settings.seed, budget, claim.scenarios, glance, refuted, brief)

    def _certify(self, point: Point, budget: Budget) -> Certificate | None:
        from verifier.tactics.certify import certify

        return certify(self.claim.statement, point, budget)

    def _post(self) -> None:
        post(self._advised(out_of_time=True))  # it stands only if the process is stopped

    def _advised(self, out_of_time: bool) -> Result:
        """The result. If it is supported, it ends by saying where the margin is least and what to try."""
        if self.result.verdict is not Verdict.SUPPORTED or self._open is None:
            return self.result
        from verifier.deciding.advice import advice

        said = advice(self.claim.statement, self._open, self._least, out_of_time)
        return replace(self.result, remarks=(*self.result.remarks, said))

    def _remark(self, text: str) -> None:
        self.result = replace(self.result, remarks=(*self.result.remarks, text))
        self._post()

    @cached_property
    def _author(self) -> str:
        """The fingerprint of what the author gave towards a certificate; empty if that is nothing."""
        claim = self.claim
        if claim.hint is None and claim.proof is None and claim.disproof is None:
            return ""
        from verifier.proof.references import fingerprint

        return fingerprint(claim)

    def _recall(self) -> bool:
        """Replays a saved proof, if there is one. An edited hint or written proof is then tried too."""
        claim = self.claim
        if not (proofs := saved.proofs_of(claim.statement, claim.id, self.settings)):
            return False
        proof, certificate = saved.replayed(proofs, claim.statement, self.settings)
        current = not self._author or proof.author in (None, self._author)
        self._accept(certificate, by_author=current)
        self.result = saved.as_replayed(self.result)
        self._post()
        if not current and (own := self._from_author()):
            self.result = replace(self.result, remarks=self.result.remarks[1:])
            self._accept(own, by_author=True)
        elif not current and (claim.proof or claim.disproof):
            self.result = replace(self.result, cautions=(*self.result.cautions, _OUTLIVED))
        return True

    def _accept(self, certificate: Certificate | None, by_author: bool = False) -> None:
        if certificate is None:
            return
        claim = self.claim
        if type(certificate) is not Certificate or certificate.statement != claim.statement:
            raise SoundnessAlarm(f"{claim.id}: a search returned something other than its certificate")
        keep, only_own = self.settings.keep_proofs, not self.result.model
        author = self._author if keep and by_author else ""
        evidence = describe(certificate, claim.id, self.result.scope, keep, only_own, author)
        self.result = replace(self.result, verdict=evidence.verdict, evidence=(evidence,))
        if evidence.counterexample is not None:
            point = certificate.point
            cautions = (
                *claim.cautions,
                *_fraction_cautions(point),
                *real_counters(claim.statement),
                *filled_with_zero(claim.statement, point),
            )
            self.result = replace(self.result, finding=claim.finding, repair=claim.repair, cautions=cautions)

    def _from_author(self) -> Certificate | None:
        """A written disproof; or else the hint, and then a written proof."""
        claim = self.claim
        if claim.hint is not None and claim.disproof is None:
            if certificate := self._certify(claim.hint, self.budget.share(1 / 2)):
                return certificate
            self._remark("The kernel could not confirm the hint as a counterexample.")
        if claim.proof is None and claim.disproof is None:
            return None
        from verifier.proof import run_script

        try:
            return run_script(claim)
        except ProofError as error:
            self._remark(f"The written {'proof' if claim.disproof is None else 'disproof'} failed: {error}")
            return None

    def _sample(self, glance: bool = False, seconds: float = math.inf) -> None:
        self._post()
        from verifier.limits.watchdog import watched

        budget = self.budget.at_most(min(seconds, self.settings.timeout * _WITNESS_SHARE))
        try:
            witnesses, why = watched(partial(self._gather, glance=glance), budget), " in time"
        except (ArithmeticError, MemoryError, RecursionError) as error:  # a proof may still be within reach
            witnesses, why = None, f": {type(error).__name__}"
        earlier = self.witnesses
        if earlier is not None:
            earlier.partial = False
        if witnesses is None and earlier is None:
            self._remark(f"No witness could be evaluated{why}.")
        elif witnesses is not None and (
            earlier is None or _leads(witnesses) or not (budget.spent and _leads(earlier))
        ):
            self.witnesses, self.result = witnesses, with_witnesses(self.result, witnesses)
            self._post()

    def _follow_up(self, hurry: bool = False) -> Certificate | None:
        """A counterexample near the points that look false; or else the weight of the witnesses."""
        claim, witnesses = self.claim, self.witnesses
        if witnesses is not None and (leads := _leads(witnesses)):
            from verifier.numeric.draws import has_mean
            from verifier.tactics.refute import refute

            witnesses.partial &= not witnesses.rechecked  # or else more of them would not support it
            budget = self.budget.share(0.7 if has_mean(claim.statement.show) else 1 / 2)
            self._hurried = hurry and not witnesses.suspects and budget.left > _FOR_A_DOUBT
            budget = budget.at_most(_FOR_A_DOUBT) if self._hurried else budget
            return refute(claim.statement, self.settings.seed, budget, claim.scenarios, leads)
        return None if witnesses is None or witnesses.partial else self._weigh(witnesses)

    def _look_closer(self) -> Certificate | None:
        """The costly witnesses wait until a quick proof has failed."""
        if self.witnesses is None or not self.witnesses.partial:
            return self._follow_up() if self._hurried else None
        self._sample(seconds=self.budget.left / 2)
        return self._follow_up()

    def _weigh(self, witnesses: Witnesses) -> Certificate | None:
        """Call it supported if the witnesses bear that out. A point that they skipped may settle it."""
        if _leads(witnesses):
            return None
        from verifier.numeric.draws import has_mean
        from verifier.numeric.gaps import first_gap

        self.gap = first_gap(self.claim.statement, witnesses, self.budget.share(_GAP_SHARE))
        tried = witnesses.count + witnesses.unevaluated
        if self.gap is None and witnesses.count > _LEAST_EVALUATED * tried:
            self.result = replace(self.result, verdict=Verdict.SUPPORTED)
            self._post()
        if self.gap and not self.gap.diverges and has_mean(self.claim.statement.show):  # it may well diverge
            return self._certify(self.gap.point, self.budget.share(_GAP_SHARE))
        return self._at_gap() if self.gap and self.gap.diverges else None

    def _at_gap(self) -> Certificate | None:
        return self.gap and self._certify(self.gap.point, self.budget.share(1 / 2))

    def _search(self) -> Certificate | None:
        from verifier.tactics.schedule import Open, settle

        claim, seed, budget = self.claim, self.settings.seed, self.budget
        written = claim.proof is not None or claim.disproof is not None
        seconds = min(claim.search_seconds, _AFTER_A_FAILED_PROOF if written else math.inf)
        if seconds < math.inf:
            if certificate := self._look_closer():
                return certificate
            budget = budget.at_most(seconds)
        inhabited = self.witnesses is not None and self.witnesses.certain is not None
        outcome = settle(claim.statement, seed, budget, claim.scenarios, self._pause, inhabited)
        if not isinstance(outcome, Open):
            return outcome
        cautions = (*claim.cautions, *real_counters(claim.statement))
        self.result = replace(
            self.result, progress=progress(claim.statement, outcome.links), cautions=cautions
        )
        if claim.search_seconds < math.inf:  # its author knows that it is hard, and needs no advice
            self._remark(f"It is open. The automatic prover was given {claim.search_seconds:g} s.")
            self._open = None
            return None
        self._remark(f"Tried: {', '.join(outcome.tried) or 'nothing, for lack of time'}.")
        self._remark(outcome.reason)
        self._locate(outcome.goal, [link.statement.show for link in outcome.links])
        return None

    def _pause(self) -> Certificate | None:
        certificate = self._look_closer()
        self._locate(self.claim.statement.show)  # now, in case the search is stopped at the time limit
        return certificate

    def _locate(self, goal: Term, proved: Sequence[Term] = ()) -> None:
        """Notes what is open, and where its margin is least."""
        if self.result.verdict is Verdict.SUPPORTED and self.witnesses is not None:
            from verifier.numeric.margins import least_margin

            if self._open is None or proved:
                self._least = least_margin(self.claim.statement, proved, self.witnesses)
            self._open = goal
            self._post()

    def _compare(self, witnesses: Witnesses) -> None:
        """Hold the verdict against the witnesses."""
        claim, name, verdict, leads = self.claim, self.claim.id, self.result.verdict, _leads(witnesses)
        if verdict is Verdict.PROVED and witnesses.suspects:
            raise SoundnessAlarm(
                f"{name} has a proof, yet it evaluates as false or undefined{_at(leads[0], claim)}"
            )
        inside = next(iter(witnesses.suspects), witnesses.certain)
        if verdict is Verdict.VACUOUS and inside is not None:
            raise SoundnessAlarm(
                f"{name} is proved vacuous, yet its hypotheses evaluate as true{_at(inside, claim)}"
            )
        if verdict is Verdict.UNKNOWN and leads:
            self._remark(f"It seems to fail{_at(leads[0], claim)}, but the kernel could not confirm that.")
        elif verdict is Verdict.UNKNOWN and self.gap:
            self._remark(
                f"It could not be evaluated{_at(self.gap.point, claim)}, so the witnesses do not support it."
            )
        elif verdict is Verdict.UNKNOWN and witnesses.count:
            self._remark("Too few of the sampled points could be evaluated to support it.")
        elif verdict is Verdict.PROVED and witnesses.skipped and _mixes_laws(claim.statement.show):
            self._remark(
                f"It could not be evaluated{_at(witnesses.skipped[0], claim)}. `Any` assumes that the "
                "expectations exist, so the proof says nothing where one diverges, which may be everywhere."
            )
        elif not witnesses.count and not self.claim.given and verdict in (Verdict.PROVED, Verdict.UNKNOWN):
            self._remark("No witness could be evaluated.")
        elif verdict is Verdict.UNKNOWN:
            self._remark("No sampled point was seen to meet the hypotheses and pass.")
        elif verdict is Verdict.PROVED and not witnesses.count and witnesses.certain is None:
            self._remark("No point that meets the hypotheses was found, so the claim may be vacuous.")
