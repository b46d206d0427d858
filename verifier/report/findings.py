"""Sorts results into the findings that a report lists: faults first, and variants last."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verifier.report.data import Checked
from verifier.report.summary import FAULTS, kind

_KINDS = {  # in the order shown
    "false": ("False as stated", "The statement itself has a counterexample."),
    "misprint": ("Misprint", "The printed formula is wrong, and a small correction makes it right."),
    "gap in a proof": ("Gap in a proof", "A step fails. That alone does not make the theorem false."),
    "hypothesis needed": ("Hypothesis needed", "The statement fails unless something more is assumed."),
    "refuted": ("Refuted", "The statement fails at a point that meets its hypotheses."),
    "undefined": ("Undefined", "The hypotheses allow a point where the conclusion has no real value."),
    "vacuous": ("Vacuous", "The hypotheses contradict each other, so the statement says nothing."),
    "supported": ("Supported, but not proved", "Every witness passed. That is evidence, and no proof."),
    "unknown": ("Not decided", "Neither a proof nor a counterexample was found."),
    "crashed": ("Crashed", "The check did not run to its end."),
    "failed objection": ("Objections that fail", "These contradict the source, and are themselves false."),
    "proved": ("Proved", "These hold, and the kernel has checked each proof."),
    "equation": ("Equations and other assertions", "These are proved too, and belong to no row."),
    "variant": ("Variants", "The source does not assert these, so one that fails is no error there."),
}


@dataclass(frozen=True)
class Finding:
    kind: str
    heading: str
    meaning: str
    results: list[Checked]

    @property
    def tone(self) -> str:
        return "refuted" if self.kind in FAULTS else "proved" if self.kind == "equation" else self.kind

    @cached_property
    def usual_scope(self) -> Mapping[str, Any]:
        """The commonest scope, to be stated once. Above a counterexample, it would mislead."""
        scopes = [result.scope for result in self.results if result.scope]
        counts = Counter(map(repr, scopes))
        usual = max(scopes, key=lambda scope: counts[repr(scope)], default={})
        return usual if counts[repr(usual)] > 1 and not any(result.against for result in self.results) else {}


def findings(results: Sequence[Checked]) -> list[Finding]:
    groups: dict[str, list[Checked]] = {name: [] for name in _KINDS}
    has_rows = any(result.part_of and not result.variant for result in results)
    for result in results:
        name = kind(result.to_json())
        groups["equation" if name == "proved" and has_rows and not result.part_of else name].append(result)
    return [Finding(name, *_KINDS[name], group) for name, group in groups.items() if group]
