"""What checking a claim gives. It is plain data, so every table, page and test reads the same thing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDEFINED = "undefined"
    VACUOUS = "vacuous"
    SUPPORTED = "supported"
    UNKNOWN = "unknown"

    @property
    def certified(self) -> bool:
        """Only a kernel theorem earns it."""
        return self not in (Verdict.SUPPORTED, Verdict.UNKNOWN)


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    latex: str


@dataclass(frozen=True, slots=True)
class Reading:
    """A statement as it was read."""

    show: Formula
    given: tuple[Formula, ...] = ()
    integers: tuple[str, ...] = ()
    where: tuple[Formula, ...] = ()  # the definitions behind its named terms
    parts: tuple[Formula, ...] = ()  # if `show` is a conjunction, its parts, to set on a line each

    def to_json(self) -> dict[str, Any]:
        return {
            "show": self.show.text,
            "given": [formula.text for formula in self.given],
            "integers": list(self.integers),
            "where": [formula.text for formula in self.where],
        }


@dataclass(frozen=True, slots=True)
class Step:
    """A line of a readable proof. `kind` is "step", "lemma", "claim", "axiom", or "rules" for a summary."""

    kind: str
    text: str
    formula: Formula | None = None
    lemma: Reading | None = None  # what a cited lemma says, since two may share a title
    given: Formula | None = None  # what the formula assumes, beyond the claim and the steps that it is under
    where: tuple[Formula, ...] = ()  # the definitions of the names that it is the first to use
    depth: int = 0  # a step serves the last one before it that is less deep
    parts: tuple[Formula, ...] | None = field(default=None, compare=False)  # those worth a reader's time

    @property
    def shown(self) -> tuple[Formula, ...]:
        return self.parts if self.parts is not None else (self.formula,) if self.formula else ()

    def to_json(self) -> dict[str, Any]:
        optional = {
            "given": self.given and self.given.text,
            "where": [formula.text for formula in self.where],
            "depth": self.depth,
        }
        return {
            "kind": self.kind,
            "text": self.text,
            "formula": self.formula and self.formula.text,
            **{key: value for key, value in optional.items() if value},
        }


@dataclass(frozen=True, slots=True)
class Lemma:
    """A lemma that a proof cites, with its own steps."""

    title: str
    statement: Reading
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class Side:
    """The value of one side of a relation at a counterexample, as a decimal."""

    formula: Formula
    value: str


@dataclass(frozen=True, slots=True)
class Link:
    """A relation of a chain, or a part of a conjunction. `status` is refuted, undefined, proved or open."""

    number: int  # from 1
    formula: Formula
    status: str
    place: str = ""  # its line in a manuscript

    def to_json(self) -> dict[str, Any]:
        unsaved = {"proof_saved": False} if self.status == "proved" else {}
        placed = {"place": self.place} if self.place else {}
        return {"number": self.number, "formula": self.formula.text, "status": self.status} | placed | unsaved


@dataclass(frozen=True, slots=True)
class Evidence:
    """A kernel certificate, described. `verifier.evidence.describe` makes one."""

    verdict: Verdict
    statement: Reading
    scope: Mapping[str, Any]  # the part of the result's scope that it covers
    trusts: tuple[str, ...]
    counterexample: Mapping[str, str] | None
    sides: tuple[Side, ...]
    undefined_term: Formula | None
    steps: tuple[Step, ...]
    lemmas: tuple[Lemma, ...]  # those that it cites, then those that they cite
    uses: tuple[str, ...]  # the ids of the claims that it or its lemmas cite
    size: int  # kernel steps
    saved: bytes = field(default=b"", repr=False)  # the proof file, if the settings ask to keep it
    link: Link | None = None  # the one that the counterexample breaks
    replayed: bool = False  # its steps come from a proof that an earlier run saved


@dataclass(frozen=True, slots=True)
class Checked:
    """The fields of a `Result`."""

    id: str
    verdict: Verdict
    statement: Reading | None  # None only if the check died before it could print the statement
    expected: str = "proved"
    seed: int = 0
    seconds: float = field(default=0.0, compare=False)
    evidence: tuple[Evidence, ...] = ()  # one certificate, or one for each case of the scope
    scope: Mapping[str, Any] = field(default_factory=dict)
    witnesses: int = 0
    smallest_margin: float | None = None
    margins: tuple[float, ...] = field(default=(), repr=False)  # in order, thinned to plot
    remarks: tuple[str, ...] = ()  # what was tried, why it stopped, and any caveat
    crashed: bool = False  # a crash is never the expected outcome
    title: str = ""
    place: str = ""
    finding: str = ""
    repair: str = ""
    notes: Mapping[str, str] = field(default_factory=dict)
    model: Mapping[str, Any] = field(default_factory=dict)  # JSON from which a model restates its cases
    unevaluated: int = 0  # sampled points that met the hypotheses, and could not be evaluated
    cautions: tuple[str, ...] = ()  # on readings that may surprise
    progress: tuple[Link, ...] = ()  # the links, as the search left them
    part_of: tuple[str, ...] = ()  # this and the next three are the claim's own marks
    variant: bool = False
    objection: bool = False
    proviso: str = ""
    link_places: tuple[str, ...] = ()  # a manuscript's line for each link
    failed: int = 0  # sampled points that met the hypotheses, and did not pass

    def __post_init__(self) -> None:
        if self.verdict.certified and all(part.verdict is not self.verdict for part in self.evidence):
            raise ValueError(f"{self.id}: the verdict {self.verdict} needs a certificate")

    def __bool__(self) -> bool:
        """True only if it is proved, so that `assert prove(...)` means what it says."""
        return self.verdict is Verdict.PROVED

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected and not self.crashed

    @property
    def trusts(self) -> list[str]:
        return sorted({name for part in self.evidence for name in part.trusts})

    @property
    def replayed(self) -> bool:
        return any(part.replayed for part in self.evidence)

    @property
    def uses(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.evidence for name in part.uses))

    @property
    def against(self) -> Evidence | None:
        """The certificate that holds the counterexample."""
        return next((part for part in self.evidence if part.counterexample is not None), None)

    @property
    def counterexample(self) -> Mapping[str, str] | None:
        return self.against.counterexample if self.against else None

    @property
    def links(self) -> tuple[Link, ...]:
        """The link that the counterexample breaks; or every link, if the claim is not decided."""
        links = () if self.verdict.certified else self.progress
        if self.against and self.against.link:
            links = (self.against.link,)
        places = dict(enumerate(self.link_places, 1))
        return tuple(replace(link, place=places.get(link.number, "")) for link in links)

    def to_json(self) -> dict[str, Any]:
        against = self.against
        optional = {
            "counterexample": None if self.counterexample is None else dict(self.counterexample),
            "sides": [{"term": s.formula.text, "value": s.value} for s in against.sides] if against else None,
            "undefined_term": against.undefined_term.text if against and against.undefined_term else None,
            "links": [link.to_json() for link in self.links] or None,
            "failed": self.failed if against else None,
            "unevaluated": self.unevaluated or None,
            "cautions": list(self.cautions) or None,
            "crashed": self.crashed or None,
            "replayed": self.replayed or None,
            "uses": self.uses or None,
            "title": self.title or None,
            "place": self.place or None,
            "part_of": list(self.part_of) or None,
            "variant": self.variant or None,
            "objection": self.objection or None,
            "proviso": self.proviso or None,
            "finding": self.finding or None,
            "repair": self.repair or None,
            "notes": dict(self.notes) or None,
            "model": dict(self.model) or None,
        }
        return {
            "id": self.id,
            "verdict": str(self.verdict),
            "expected": self.expected,
            "seconds": round(self.seconds, 3),
            "witnesses": self.witnesses,
            "smallest_margin": self.smallest_margin,
            "seed": self.seed,
            "scope": dict(self.scope),
            "trusts": self.trusts,
            "statement": self.statement and self.statement.to_json(),
            "remarks": list(self.remarks),
            **{key: value for key, value in optional.items() if value is not None},
        }


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A claim, or a whole file, that could not be read. It has no verdict, and is reported apart."""

    file: str
    message: str  # names the place and the cause
    id: str | None = None  # None unless it is one claim, whose id could be read
