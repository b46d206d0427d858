"""What the verdicts say of the source: a row for each of its statements, its faults, and the counts.

It reads results in their JSON form, so that `recheck` derives the same from a saved report.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from verifier.report.data import Checked, Verdict
from verifier.report.wording import counted

Entry = Mapping[str, Any]

FAULTS = ("false", "misprint", "gap in a proof", "hypothesis needed", "refuted")
_UNSETTLED = {"undefined", "vacuous", "supported", "unknown", "crashed"}
_PHRASES = {  # where the verdict's own word will not do
    "undefined": "undefined somewhere",
    "supported": "supported by witnesses but not proved",
    "unknown": "not decided",
}
RULE = (
    "Each row follows from the verdicts and findings of its claims, and variants play no part. A statement is"
    " false if a claim of it is refuted, unless that is a misprint, a gap in a proof or a missing hypothesis"
    " and its other claims are proved. It holds only if every claim of it is settled."
)


def kind(entry: Entry) -> str:
    """What a result means for the source: one of FAULTS, or why it is none."""
    verdict, objection = str(entry["verdict"]), entry.get("objection")
    if entry.get("variant"):
        return "variant"
    if verdict == ("proved" if objection else "refuted"):
        return entry["finding"] if entry.get("finding") in FAULTS else "false" if objection else "refuted"
    return "crashed" if entry.get("crashed") else "failed objection" if verdict == "refuted" else verdict


@dataclass(frozen=True)
class Row:
    name: str
    outcome: str
    claims: dict[str, list[str]]  # their ids, by kind
    provisos: list[str]

    @classmethod
    def of(cls, name: str, entries: Sequence[Entry], whole: bool) -> Self:
        claims: dict[str, list[str]] = {}
        for entry in sorted(entries, key=lambda entry: (kind(entry) != "false", kind(entry) != "proved")):
            claims.setdefault(kind(entry), []).append(entry["id"])
        provisos = [e["proviso"] for e in entries if e.get("proviso") and kind(e) == "proved"]
        return cls(name, _outcome(set(claims), bool(provisos), whole), claims, list(dict.fromkeys(provisos)))

    @property
    def assumes(self) -> str:
        return f"Assumes {'; '.join(self.provisos)}." if self.provisos else ""

    @property
    def basis(self) -> str:
        listed = (f"{name.capitalize()}: {', '.join(ids)}." for name, ids in self.claims.items())
        return " ".join(filter(None, [self.assumes, *listed]))


def _outcome(kinds: set[str], assumes_more: bool, whole: bool) -> str:
    proved, needs_more = "proved" in kinds, "hypothesis needed" in kinds
    if kinds & {"false", "refuted"} or (needs_more and whole and not proved):
        return "false"
    if not whole:
        return "not fully checked"
    if not proved or kinds & _UNSETTLED:
        return "open in part" if proved else "open"
    if needs_more or assumes_more:
        return "holds under a further hypothesis"
    return "holds, with a repaired proof" if kinds & {"misprint", "gap in a proof"} else "holds"


@dataclass(frozen=True)
class Summary:
    whole: bool  # no claim of the source was left out, or could not be read
    statements: list[Row]
    faults: list[str]
    claims: dict[str, int]  # by verdict, without the variants
    variants: dict[str, int]

    @classmethod
    def of(cls, results: Iterable[Checked | Entry], whole: bool = True) -> Self:
        entries = [result.to_json() if isinstance(result, Checked) else result for result in results]
        asserted = [entry for entry in entries if not entry.get("variant")]
        named: dict[str, list[Entry]] = {}
        place: dict[str, int] = {}  # of its first claim, passing over those that it shares if it has others
        for number, entry in sorted(
            enumerate(asserted), key=lambda pair: len(pair[1].get("part_of", ())) > 1
        ):
            for name in entry.get("part_of", ()):
                named.setdefault(name, []).append(entry)
                place.setdefault(name, number)
        return cls(
            whole,
            [Row.of(name, named[name], whole) for name in sorted(named, key=place.__getitem__)],
            [entry["id"] for entry in entries if kind(entry) in FAULTS],
            _tally(asserted),
            _tally([entry for entry in entries if entry.get("variant")]),
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def is_marked(self) -> bool:
        """Whether some claim says how it bears on the source."""
        return bool(self.statements or self.variants)

    @property
    def _counts(self) -> list[tuple[str, dict[str, int]]]:
        groups = {"claim": self.claims, "variant": self.variants}
        return [(counted(sum(tally.values()), noun), tally) for noun, tally in groups.items() if tally]

    @property
    def totals(self) -> str:
        listed = (
            f"{size}: {', '.join(f'{n:,} {v}' for v, n in tally.items())}." for size, tally in self._counts
        )
        return " ".join(listed)

    @property
    def headline(self) -> str:
        sentences = []
        for size, tally in self._counts:
            parts = [f"{n:,} {'is' if n == 1 else 'are'} {_PHRASES.get(v, v)}" for v, n in tally.items()]
            listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
            sentences.append(
                f"Of {size}{' that the source does not assert' * (tally is self.variants)}, {listed}."
            )
        return " ".join(sentences) or "No claim was checked."


def _tally(entries: Sequence[Entry]) -> dict[str, int]:
    counts = Counter(entry["verdict"] for entry in entries)
    return {str(verdict): counts[verdict] for verdict in Verdict if counts[verdict]}
