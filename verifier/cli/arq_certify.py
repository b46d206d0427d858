"""`verifier arq optimize --certify`: the proved figures of an answer, and their report."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.limits.workers import post
from verifier.report import folder
from verifier.report.text import tell

if TYPE_CHECKING:
    from verifier.arq.certified import Bracket, Setting
    from verifier.arq.optimize import Problem
    from verifier.kernel.certificate import Certificate
    from verifier.result import Result

DEFAULT_GAP = 1e-3
_FOR_PROOFS = 0.85  # of the time limit, which kills the search

Answer = dict[str, Any]


class Certifier:
    """Made before any work, so that a problem that cannot be certified is refused at once."""

    def __init__(
        self, problem: Problem, typed: Mapping[str, str | None], gap: float | None, settings: Settings
    ) -> None:
        """`typed` has the rate and the feedback errors, which the theorems take exactly as given."""
        from verifier.arq.certified.optima import check_gap
        from verifier.arq.evaluate import number
        from verifier.kernel.logical.normal import normal

        self.problem, self.gap, self.settings = problem, DEFAULT_GAP if gap is None else gap, settings
        self.exact: dict[str, Any] = {k: normal(number(k, text)) for k, text in typed.items() if text}
        check_gap(self.gap)
        self._setting(problem.snr_db)

    def _setting(self, snr_db: float) -> Setting:
        from verifier.arq.certified import Setting

        return replace(Setting.of(replace(self.problem, snr_db=snr_db)), **self.exact)

    def certified(self, answer: Answer) -> Answer:
        """The answer with the design that is proved, and the closest bound. Each advance is posted."""
        from verifier.arq.certified import brackets

        setting, start = self._setting(answer["snr_db"]), time.monotonic()
        post(answer := answer | {"certified": False})
        for bracket in brackets(setting, self.gap, Budget.of(self.settings.timeout * _FOR_PROOFS)):
            kinds = {"reached": bracket.design.certificate, "unbeaten": bracket.certificate}
            proofs = [
                self._result(f"{kind}-at-{answer['snr_db']:g}-db", certificate, time.monotonic() - start)
                for kind, certificate in kinds.items()
                if certificate
            ]
            post(answer := answer | self._figures(setting, bracket) | {"proofs": proofs})
        return answer

    def _figures(self, setting: Setting, bracket: Bracket) -> Answer:
        from verifier.arq.certified.setting import approximately
        from verifier.arq.evaluate import metrics

        design = bracket.design
        link = setting.protocol, setting.channel, setting.law
        exact = metrics(*link, None, design.powers, design.rate, p_ack=setting.p_ack, p_nack=setting.p_nack)
        figures: Answer = {name: float(value) for name, value in exact.items()}
        figures |= {"value": figures[setting.objective], "rate": approximately(design.rate)}
        figures |= {"powers": [float(power.data) for power in design.powers], "reached": float(design.value)}
        reaches = f"this design is within the budget and reaches {float(design.value)}"
        if bracket.bound is None or bracket.gap is None:
            return figures | {"optimality": f"not proved: {reaches}, but no bound on the others was found"}
        certified, gap = bracket.is_within(self.gap), float(bracket.gap)
        verdict = (
            f"proved to a gap of {self.gap:g}"
            if certified
            else f"proved only to a gap of {gap:.2g}, not {self.gap:g}"
        )
        told = f"{verdict}: {reaches}, and none does better than {float(bracket.bound)}"
        return figures | {
            "certified": certified,
            "optimality": told,
            "bound": float(bracket.bound),
            "gap": gap,
        }

    def _result(self, name: str, certificate: Certificate, seconds: float) -> Result:
        from verifier.evidence import describe
        from verifier.evidence.coverage import scope_of
        from verifier.result import Result, Verdict

        scope = scope_of(certificate.statement, {})
        evidence = describe(certificate, name, scope, True)
        return Result(
            name, Verdict.PROVED, evidence.statement, seconds=seconds, evidence=(evidence,), scope=scope
        )

    def save(self, answers: Sequence[Answer], out: Path, command: str) -> None:
        from verifier.report.document import Report

        results = {result.id: result for answer in answers for result in answer.get("proofs", ())}
        if results:
            folder.save(
                Report([*results.values()], self.settings, lambda _: command, "Certified optima"), out
            )
            tell(f"Saved {out / 'report.html'}")
