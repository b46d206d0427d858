"""Sorts results into the findings with which a report opens."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verifier.report.data import Checked, Verdict
from verifier.report.wording import counted, tally

# In the order shown. A refuted claim goes under its own `finding`; any other under its verdict.
_KINDS = {
    "false": ("False as stated", "The statement itself has a counterexample."),
    "misprint": ("Misprint", "The printed formula is wrong, and a small correction makes it right."),
    "gap in a proof": ("Gap in a proof", "A step fails. That alone does not make the theorem false."),
    "limit of an informal statement": (
        "Limit of an informal statement",
        "A wider or less likely reading fails. The source does not assert it, so this is no error there.",
    ),
    "hypothesis needed": ("Hypothesis needed", "The statement fails once a hypothesis is left out of it."),
    "refuted": ("Refuted", "The statement fails at a point that meets its hypotheses."),
    "undefined": ("Undefined", "The hypotheses allow a point where the conclusion has no real value."),
    "vacuous": ("Vacuous", "The hypotheses contradict each other, so the statement says nothing."),
    "supported": ("Supported, but not proved", "Every witness passed. That is evidence, and no proof."),
    "unknown": ("Not decided", "Neither a proof nor a counterexample was found."),
    "proved": ("Proved", "These hold, and the kernel has checked each proof."),
}
_PHRASES = {  # where the verdict's own word will not do
    Verdict.UNDEFINED: "undefined somewhere",
    Verdict.SUPPORTED: "supported by witnesses but not proved",
    Verdict.UNKNOWN: "not decided",
}


@dataclass(frozen=True)
class Finding:
    heading: str
    meaning: str
    verdict: Verdict
    results: list[Checked]

    @cached_property
    def usual_scope(self) -> Mapping[str, Any]:
        """The commonest scope, to be stated once. A counterexample speaks for itself."""
        scopes = [result.scope for result in self.results if result.scope and not result.against]
        counts = Counter(map(repr, scopes))
        usual = max(scopes, key=lambda scope: counts[repr(scope)], default={})
        return usual if counts[repr(usual)] > 1 else {}


def findings(results: Sequence[Checked]) -> list[Finding]:
    groups: dict[str, list[Checked]] = {kind: [] for kind in _KINDS}
    for result in results:
        named = result.verdict is Verdict.REFUTED and result.finding in _KINDS
        groups[result.finding if named else result.verdict].append(result)
    return [Finding(*_KINDS[kind], group[0].verdict, group) for kind, group in groups.items() if group]


def headline(results: Sequence[Checked]) -> str:
    parts = [f"{n:,} {'is' if n == 1 else 'are'} {_PHRASES.get(v, v)}" for v, n in tally(results).items()]
    if not parts:
        return "No claim was checked."
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"Of {counted(len(results), 'claim')}, {listed}."
