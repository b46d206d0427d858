"""The words that every form of report uses for a result."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from verifier.limits.settings import Settings
from verifier.report.data import Checked, Evidence, Lemma, Link, Reading, Side, Step, Verdict

MEANINGS = {
    Verdict.PROVED: "defined and true wherever the hypotheses hold",
    Verdict.REFUTED: "false at a point that meets the hypotheses",
    Verdict.UNDEFINED: "the conclusion has no real value at a point that meets the hypotheses",
    Verdict.VACUOUS: "the hypotheses never hold",
    Verdict.SUPPORTED: "no proof was found, and every witness passed",
    Verdict.UNKNOWN: "not decided",
}
GUIDE = (
    "The first four verdicts are theorems of a small kernel. Each covers the scope given with it, and rests"
    " on what it trusts. The kernel checks the formulas. Whether they say what the source says is for a"
    " reader to judge: titles, places, kinds of finding and repairs come from the claims' own files.",
    "A witness is a sampled point that meets the hypotheses. It passes if the conclusion holds there. Its"
    " margin is the gap between the sides, relative to the size of their terms, and is 0 at equality. Proved"
    " claims get witnesses too, as a check on the kernel.",
)
LEMMAS = "Each is proved in the kernel, and none is assumed."
REPLAYED = (
    "The kernel replayed a proof that an earlier run saved, with the names that its steps had then. "
    "Any witnesses are from a brief look in this run."
)
UNREADABLE = "These could not be read, so they have no verdict, and no count in this report includes them."
UNSAVED = "The kernel checked the links that are proved, but their proofs are not saved for recheck."
_STATUS = {"refuted": "fails", "undefined": "has no truth value", "proved": "is proved", "open": "stays open"}
_PLURAL = {"proved": "are proved", "open": "stay open"}
_TRUSTED = {"z3": "Z3 on polynomial arithmetic", "arb": "Arb's interval arithmetic"}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else noun + 's'}"


def scope(covered: Mapping[str, Any]) -> str:
    def value(part: Any) -> str:
        return ", ".join(map(str, part)) if isinstance(part, list | tuple) else str(part)

    return "; ".join(f"{name}: {value(part)}" for name, part in covered.items())


def covered(result: Checked) -> str:
    """Its scope. Beside a counterexample, that would read as false throughout."""
    return "" if result.against else scope(result.scope)


def trusts(result: Checked) -> str:
    if not result.evidence:
        return ""
    axioms = [name.removeprefix("axiom:") for name in result.trusts if name.startswith("axiom:")]
    parts = [_TRUSTED.get(name, name) for name in result.trusts if not name.startswith("axiom:")]
    if axioms:
        parts.append(f"the axiom{'s' * (len(axioms) > 1)} {', '.join(axioms)}")
    return "; ".join(["the kernel", *parts]) if parts else "the kernel alone"


def witnesses(result: Checked) -> str:
    skipped = f"; {counted(result.unevaluated, 'point')} could not be evaluated" * bool(result.unevaluated)
    if result.against and (tried := result.failed + result.witnesses):
        other = ", so sampling alone would have missed it" * (not result.failed)
        return f"{result.failed:,} of {tried:,} failed at seed {result.seed}{other}{skipped}"
    if not result.witnesses:
        return f"none{skipped}"
    margin = "" if result.smallest_margin is None else f"; smallest margin {result.smallest_margin:.3g}"
    return f"{result.witnesses:,} passed at seed {result.seed}{margin}{skipped}"


def values(point: Mapping[str, str] | None) -> str:
    return ", ".join(f"{name} = {value}" for name, value in (point or {}).items())


def point(result: Checked) -> str:
    """The counterexample on one line."""
    if result.counterexample is None:
        return ""
    return values(result.counterexample) or "none is needed: no value has to be chosen"


def status(link: Link) -> str:
    return f"link {link.number} {_STATUS[link.status]}" + f" at {link.place}" * bool(link.place)


def link_numbers(result: Checked) -> str:
    """What became of the links, without their formulas."""
    groups: dict[str, list[Link]] = {}
    for link in result.links:
        groups.setdefault(link.status, []).append(link)
    return "; ".join(
        f"links {', '.join(str(link.number) for link in links)} {_PLURAL[name]}"
        if links[1:]
        else status(links[0])
        for name, links in groups.items()
    )


def weak_links(result: Checked) -> str:
    """The links that are not proved, on one line."""
    return "; ".join(
        f"{status(link)}: {link.formula.text}" for link in result.links if link.status != "proved"
    )


def unsaved(result: Checked) -> str:
    return UNSAVED if any(link.status == "proved" for link in result.links) else ""


def lemmas(results: Sequence[Checked], brief: bool = True) -> dict[tuple[str, Reading], Lemma]:
    """Each lemma once, by its title and statement. `brief` leaves out the definitions that claims give."""
    known = {line.text for result in results if brief and result.statement for line in result.statement.where}
    found = {}
    for lemma in (lemma for result in results for part in result.evidence for lemma in part.lemmas):
        new = tuple(formula for formula in lemma.statement.where if formula.text not in known)
        found[lemma.title, lemma.statement] = replace(lemma, statement=replace(lemma.statement, where=new))
    return found


def numbered(steps: Sequence[Step]) -> list[tuple[str, Step]]:
    """Each step with its number, such as 2.1. for the first that serves step 2. Plain signs are left out."""
    counts: list[int] = []
    found = []
    for step in (step for step in steps if step.shown or not step.formula):
        *counts, last = [*counts, *[0] * (step.depth + 1)][: step.depth + 1]
        counts.append(last + 1)
        found.append(("".join(f"{count}." for count in counts), step))
    return found


def telling_sides(evidence: Evidence) -> list[Side]:
    """Its sides, without those that are plain numbers already."""
    return [side for side in evidence.sides if side.formula.text != side.value]


def plain_side(evidence: Evidence) -> str:
    """Where the statement is not in sight, a side that is a plain number must be named too."""
    plain = [side.value for side in evidence.sides if side.formula.text == side.value]
    return f"The other side is {plain[0]}" if len(plain) == 1 and len(evidence.sides) == 2 else ""


def valued(side: Side) -> str:
    """What follows a side's term: its value, its enclosure or its bound."""
    value = re.sub(r"(\.\d*[1-9]|(?=\.))\.?0+\b", r"\1", side.value)
    if ball := re.fullmatch(r"\[(\S*) ?\+/- (\S+)\]", value):
        return f"= {ball[1] or 0} ± {ball[2]}"
    sign = "" if value[0] in "<>" else "in " if value[0] == "[" else "≈ " if "." in side.value else "= "
    return sign + value


def provenance(settings: Settings, versions: Mapping[str, str]) -> str:
    libraries = ", ".join(f"{name} {number}" for name, number in versions.items())
    return f"Seed {settings.seed}; time limit {settings.timeout:g} s for each claim. Made with {libraries}."
