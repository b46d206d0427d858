"""The paper's numerical study, as appendices to its report."""

import re
from typing import Any

from verifier.limits.settings import Settings
from verifier.report.appendix import Appendix, Figure, Observation, Part
from verifier.report.terminal import progress


def paper_appendices(settings: Settings) -> list[Appendix]:
    from verifier.arq.remarks.findings import READING  # slow to load
    from verifier.arq.study import study

    with progress("optimising") as show:
        found = study(seed=settings.seed, jobs=settings.workers, progress=show)

    def observed(place: str, entry: Any, outcome: str) -> Observation:
        parts = tuple(
            Part(_as_printed(each.statement), each.holds, _as_printed(each.evidence), each.extent)
            for each in entry.findings
        )
        return Observation(place, _as_printed(entry.statement), outcome, parts)

    remarks = tuple(observed(", ".join(f"Fig. {n}" for n in r.figures), r, r.extent) for r in found.remarks)
    optima = tuple(
        observed(w.id, w, "holds throughout" if w.holds else "fails somewhere") for w in found.witnesses
    )
    figures = tuple(
        Figure(f.name, f"Fig. {f.number}. {f.title}", f.caption, f.png, csv=f.csv) for f in found.figures
    )
    numerical = "These rest on numerical optima, and no theorem stands behind them."
    return [
        Appendix("Section VII", f"{READING} {numerical}", remarks),
        Appendix("At the optima", f"The theorems, tried at the best designs found. {numerical}", optima),
        Appendix("Figures", f"Redrawn from the model, for the law {found.fading}.", figures=figures),
    ]


def _as_printed(sentence: str) -> str:
    """In the paper's symbols, as the rest of its report is."""
    return re.sub(r"\bpb\b", "p_b", sentence).replace("a(m)", "alpha_m")
