"""A claim: a statement, with what is known about it. It is inert until it is checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from verifier.kernel.certificate import Statement

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from verifier.kernel.certificate import Point
    from verifier.proof import Proof

FINDINGS = ("misprint", "gap in a proof", "limit of an informal statement", "hypothesis needed", "false")


@dataclass(frozen=True, eq=False)
class Claim:
    """`show` holds wherever everything `given` does. Each is text, a term or a SymPy expression."""

    id: str
    show: Any
    given: Sequence[Any] = ()
    _: KW_ONLY
    integers: Sequence[str] = ()  # the integer variables of the parts given as text
    expect: str = "proved"  # sets the exit code, never the verdict
    proof: Callable[[Proof], None] | None = None
    hint: Point | None = None  # a counterexample, for the kernel to check
    disproof: Callable[[Proof], None] | None = None  # proves that the claim fails at `hint`
    scenarios: Callable[[], SearchStrategy[Point]] | None = None  # points that meet the hypotheses
    title: str = ""  # the claim in plain words
    place: str = ""  # where its source states it
    finding: str = ""  # if it is refuted, which of FINDINGS that is
    repair: str = ""  # what to say instead
    scope: Mapping[str, Any] = field(default_factory=dict)  # what the statement ranges over, in a model
    notes: Mapping[str, Any] = field(default_factory=dict)
    statement: Statement = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "statement", Statement(tuple(self.given), self.show))
