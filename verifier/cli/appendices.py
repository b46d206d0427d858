"""The paper's numerical study, as appendices to its report."""

from __future__ import annotations

from collections.abc import Sequence

from verifier.arq.remarks.findings import Finding
from verifier.arq.study import Study, study
from verifier.limits.settings import Settings
from verifier.report.appendix import Appendix, Figure, Observation, Part
from verifier.report.terminal import progress


def paper_appendices(settings: Settings) -> list[Appendix]:
    with progress("optimising") as show:
        found = study(seed=settings.seed, jobs=settings.workers, progress=show)
    return appendices_of(found)


def appendices_of(found: Study) -> list[Appendix]:
    remarks = tuple(
        Observation(
            ", ".join(f"Fig. {number}" for number in remark.figures),
            remark.statement,
            remark.outcome,
            _parts(remark.findings),
        )
        for remark in found.remarks
    )
    witnesses = tuple(
        Observation(
            witness.id,
            witness.statement,
            "reproduced" if witness.holds else "not reproduced",
            _parts(witness.findings),
        )
        for witness in found.witnesses
    )
    figures = tuple(
        Figure(f.name, f"Fig. {f.number}. {f.title}", f.caption, f.png, csv=f.csv) for f in found.figures
    )
    numerical = "These rest on numerical optima, and no theorem stands behind them."
    return [
        Appendix("Section VII", f"Each remark, checked over its figure's range. {numerical}", remarks),
        Appendix("At the optima", f"The theorems, tried at the best designs found. {numerical}", witnesses),
        Appendix("Figures", f"Redrawn from the model, for the law {found.fading}.", figures=figures),
    ]


def _parts(findings: Sequence[Finding]) -> tuple[Part, ...]:
    return tuple(Part(finding.statement, finding.holds, finding.numbers) for finding in findings)
