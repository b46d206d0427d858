"""A claim: a statement, with what is known about it. It is inert until it is checked."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.result import Checkable, Verdict
from verifier.syntax import definitions, statement_to_latex, statement_to_text, suggest
from verifier.syntax.declarations import Declarations
from verifier.syntax.inputs import read_point, read_with_cautions
from verifier.syntax.source import located, shorten

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from verifier.kernel.certificate import Point

FINDINGS = ("misprint", "gap in a proof", "limit of an informal statement", "hypothesis needed", "false")
VERDICTS = tuple(map(str, Verdict))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Marked:
    """How a claim bears on its source. A report's rows follow from these and the verdicts."""

    part_of: Any = ()  # the source's own statements that it helps to settle, such as "Theorem 2"
    variant: bool = False  # the source does not assert it
    objection: bool = False  # it contradicts the source, so that its proof shows the `finding`
    proviso: str = ""  # a hypothesis that it adds to the source's, in words

    def _read_marks(self, finding: str) -> dict[str, Any]:
        names = self.part_of if isinstance(self.part_of, list | tuple) else [self.part_of]
        if not all(isinstance(name, str) and name.strip() for name in names):
            raise InputError('`part_of` must name statements, as in part_of = ["Theorem 2"]')
        for name, kind in {"variant": bool, "objection": bool, "proviso": str}.items():
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"`{name}` must be {'text' if kind is str else 'True or False'}")
        finding = finding and one_of("finding", finding, FINDINGS)
        return {
            "finding": finding,
            "part_of": tuple(dict.fromkeys(" ".join(name.split()) for name in names)),
            "variant": self.variant or finding == "limit of an informal statement",
        }


@dataclass(frozen=True, eq=False, repr=False)
class Claim(Marked):
    """`show` holds wherever everything `given` does. Each is text, a term or a SymPy expression.

    Once the claim is built, `show`, `given` and `hint` hold terms.

    >>> Claim("tangent", "ln(1 + x) ≤ x", given="x > -1")
    <Claim tangent: log(1 + x) <= x, given x > -1>
    """

    id: str
    show: Any = None
    given: Any = ()  # one hypothesis, or a list of them
    _: KW_ONLY
    tex: str | os.PathLike[str] = ""  # a manuscript, relative to `source`; its macros serve in every text
    equation: str | int = ""  # a label or a printed number there, in place of `show`; beside it, a note
    integers: Sequence[str] = ()  # the integer variables of the parts given as text
    define: Sequence[str] = ()  # abbreviations in order, such as "snr = P/N0" and "C(x) = log(1 + x)"
    random: Sequence[str] = ()  # independent variables and families, such as "X ~ Exponential(1)"
    expect: str = "proved"  # sets the exit code, never the verdict
    proof: Callable[[Any], object] | None = None  # takes a `Proof`
    hint: Mapping[Any, Any] | None = None  # a counterexample by variable or name, for the kernel to check
    disproof: Callable[[Any], object] | None = None  # proves that the claim fails at `hint`
    scenarios: Callable[[], SearchStrategy[Point]] | None = None  # points that meet the hypotheses
    search_seconds: float = math.inf  # for the automatic prover, on a problem that is known to be hard
    title: str = ""  # the claim in plain words
    place: str = ""  # where its source states it
    finding: str = ""  # if it is refuted, which of FINDINGS that is
    repair: str = ""  # what to say instead
    scope: Mapping[str, Any] = field(default_factory=dict)  # what the statement ranges over, in a model
    notes: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""  # the file that states it; by default the module that is being run
    statement: Statement = field(init=False)
    cautions: tuple[str, ...] = field(init=False, default=())  # sentences on readings that may surprise
    link_places: tuple[str, ...] = field(init=False, default=())  # the manuscript's line for each link

    def __post_init__(self) -> None:
        with located(f"claim `{shorten(checked_id(self.id))}`"):
            self._check_types()
            source = self.source or _running_module()
            read = self._read_texts(Path(source).parent)
            statement, hint = read["statement"], read.get("hint", self.hint)
            read |= {
                "show": statement.show,
                "given": statement.given,
                "integers": tuple(v.name for v in statement.variables if v.integer),
                "expect": one_of("expect", self.expect, VERDICTS),
                **self._read_marks(self.finding),
                "hint": None if hint is None else read_point(hint, statement),
                "source": source,
            }
        for name, value in read.items():
            object.__setattr__(self, name, value)

    def _read_texts(self, folder: Path) -> dict[str, Any]:
        if self.show is None and (self.equation == "" or not self.tex):
            raise InputError("it needs `show`, or else `equation` and the manuscript's path in `tex`")
        noted = {"equation": self.equation} if self.show is not None and self.equation != "" else {}
        read = {"notes": {**self.notes, **noted}} if noted else {}
        if self.tex:
            from verifier.manuscript import read_claim  # slow to load

            return read | read_claim(self, folder)
        statement, cautions = read_with_cautions(self.show, self.given, Declarations.of(self))
        return read | {"statement": statement, "cautions": cautions}

    def _check_types(self) -> None:
        if not isinstance(self.tex, str | os.PathLike) or type(self.equation) not in (str, int):
            raise InputError('`tex` must be a path, and `equation` a label or a number, such as "2.10"')
        for name in ("title", "place", "repair", "source"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"`{name}` must be text")
        for name in ("proof", "disproof", "scenarios"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise InputError(f"`{name}` must be a function")
        if not isinstance(self.search_seconds, int | float) or not self.search_seconds >= 0:
            raise InputError("`search_seconds` must be a number that is not negative")
        for name in ("scope", "notes"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"`{name}` must be a dict")

    def __repr__(self) -> str:
        return f"<Claim {self.id}: {statement_to_text(self.statement)}>"

    def _repr_latex_(self) -> str:
        where = [definition.latex for definition in definitions(*self.given, self.show)]
        lines = [statement_to_latex(self.statement), *([r"\text{where}", *where] if where else [])]
        return (
            r"$$\begin{array}{l}"
            + r" \\ ".join(rf"\displaystyle {line}" for line in lines)
            + r"\end{array}$$"
        )


AnyClaim: TypeAlias = Claim | Checkable


def marks(claim: AnyClaim | Marked) -> dict[str, Any]:
    """What a result keeps of them, whatever its verdict."""
    if not isinstance(claim, Marked):
        return {}
    names = [mark.name for mark in fields(Marked)] + ["finding", "repair"] * claim.objection
    return {name: getattr(claim, name) for name in names}


def checked_id(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError('a claim needs an id, which is text that names it, such as "am-gm"')
    return name


def one_of(key: str, word: object, choices: Sequence[str]) -> str:
    """`word` in its standard spelling, if it is one of the choices."""
    standard = str(word).strip().lower()
    if standard not in choices:
        listed = ", ".join(choices)
        raise InputError(
            f"`{key}` is `{shorten(str(word))}`, and must be one of: {listed}.{suggest(standard, choices)}"
        )
    return standard


def _running_module() -> str:
    """The file whose top level is being run: it states the claim, even through another file's function."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    return str(frame.f_globals.get("__file__", "")) if frame else ""
