"""Which rows of a display make one formula, and which label or number it belongs to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from verifier.manuscript.macros import Macros
from verifier.manuscript.tokens import Token

_RELATION = re.compile(
    r"[=<>≤≥≠]|\\(n?[lg]eq?q?(slant)?|neq?|[lg]t|approx|sim(eq)?|equiv|triangleq|doteq|coloneqq|ll|gg|propto"
    r"|(less|gtr)sim|in|to)"
)
_JOINS = re.compile(r"[*/:]|\\(times|cdot|div|land|lor|iff|implies|(Long)?([rR]ight|[lL]eftright)arrow)")
_SIGNS = ("+", "-", r"\pm", r"\mp")
_CONDITION = re.compile(r"\\(forall|text\w*|mbox)")
_UNSEEN = re.compile(
    r"[ ~{}]|\\([ ,;:!>]|q?quad|left|right|[bB]igg?[lrm]?|\w+style|math(op|rel|bin)|(no)?limits|lefteqn|over"
    r"|(begin|end)\{(split|aligned|gathered|array|IEEEeqnarraybox)\}|\\)"
)
_HIDES_AN_ARGUMENT = re.compile(
    r"[_^]|\\(stackrel|(over|under)set|[hv]?phantom|hspace|color|IEEEeqnarraymulticol)"
)
_OPENS = re.compile(r"[(\[]|\\(\{|lbrace|begin\{\w*(cases|matrix)\})")
_CLOSES = re.compile(r"[)\]]|\\(\}|rbrace|end\{\w*(cases|matrix)\})")


@dataclass
class Row:
    """The part of a display that may have one number."""

    opening: Token
    numbered: bool
    tokens: list[Token] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    number: str = ""
    doubt: str = ""  # why its number is not known
    faults: list[str] = field(default_factory=list)  # why its text is not
    macros: Macros = field(default_factory=dict)

    @property
    def counted(self) -> bool:
        return bool(self.number or self.doubt)


@dataclass(frozen=True)
class Equation:
    """A formula of the manuscript, with the author's macros expanded."""

    tokens: tuple[Token, ...]
    row: Row  # the one that has its number
    labels: tuple[str, ...]
    refusal: str = ""
    cautions: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        seen = [token for token in self.tokens if not _UNSEEN.fullmatch(token.text)] or [self.row.opening]
        last = max(token.line for token in seen if token.file == seen[0].file)
        return seen[0].place + f"-{last}" * (last > seen[0].line)

    @property
    def name(self) -> str:
        return " ".join([*self.labels, *[f"({self.row.number})"] * bool(self.row.number)])

    @property
    def relations(self) -> list[Token]:
        """Those of its chain, before any condition."""
        return [token for token in _chain(outline(self.tokens)) if _RELATION.fullmatch(token.text)]


def outline(tokens: Sequence[Token]) -> list[Token]:
    """What is seen outside all brackets, less scripts and spacing. A bracket that stays open comes last."""
    seen: list[Token] = []
    depth, rest, before = 0, (token for token in tokens if token.text != " "), ["", ""]
    for token in rest:
        if _HIDES_AN_ARGUMENT.fullmatch(token.text):
            _skip_argument(rest)
        elif token.text == "." and before[1] in (r"\left", r"\right"):
            depth -= depth > 0 and before[0] == r"\end{array}"  # the end of a distinction of cases
        elif not _UNSEEN.fullmatch(token.text):
            seen += [token] * (depth == 0)
            depth = max(depth + bool(_OPENS.fullmatch(token.text)) - bool(_CLOSES.fullmatch(token.text)), 0)
            seen += [token] * bool(depth == 0 and seen[-1] is not token)
        before = [before[1], token.text]
    return seen


def _skip_argument(tokens: Iterator[Token]) -> None:
    depth = 0
    for token in tokens:
        if not (depth := depth + (token.text == "{") - (token.text == "}")):
            return


def _chain(seen: list[Token]) -> list[Token]:
    """Up to the comma or the quantifier that starts a condition."""
    return seen[: next((at for at, t in enumerate(seen[:-1]) if t.text in (",", ";", r"\forall")), len(seen))]


def _continues(above: list[Token], tokens: list[Token]) -> bool | None:
    """Whether a row goes on with the formula above it. None if it may be read either way."""
    before, row = [t.text for t in outline(above) if t.text != "&"], [t.text for t in outline(tokens)]
    seen = [text for text in row if text != "&"]
    if not before or not seen:
        return bool(before)
    last, first = before[-1], seen[0]
    if any(_RELATION.fullmatch(text) or _JOINS.fullmatch(text) for text in (last, first)):
        return True
    if last in _SIGNS or _OPENS.fullmatch(last) or _CONDITION.fullmatch(first):
        return True
    if not any(map(_RELATION.fullmatch, seen)):
        return last != "."
    if last in (",", ".", ";"):
        return False
    if not any(map(_RELATION.fullmatch, before)):
        return True
    if _aligned_at_relation(row):
        return False
    if _aligned_at_relation([token.text for token in outline(above)]) and row[0] == "&":
        return True if first in _SIGNS else None
    return first in _SIGNS and (first == "+" or None)


def _aligned_at_relation(row: list[str]) -> bool:
    """As `a &= b` and `a =& b` are."""
    return row[0] != "&" and any(
        "&" in pair and any(map(_RELATION.fullmatch, pair))
        for pair in pairwise(row[: [*row, "&"].index("&") + 2])
    )


def _in_one_column(row: Row, kind: str) -> list[Token]:
    """A tab that parts two columns parts their formulas, as wide space does."""
    tabs = [id(token) for token in outline(row.tokens) if token.text == "&"]
    inner = any(token.text.startswith(r"\begin") and _UNSEEN.fullmatch(token.text) for token in row.tokens)
    parting = set(() if inner else tabs[1::2] if "align" in kind else tabs[2:])
    return [token._replace(text=r"\qquad") if id(token) in parting else token for token in row.tokens]


def equations(rows: list[Row], kind: str) -> Iterator[Equation]:
    """A chain belongs to the label or number on its last line. One on the way has the chain up to there."""
    chains: list[list[Row]] = []
    for row in rows:
        row.tokens = _in_one_column(row, kind)
        joins = _continues(_joined(chains[-1]), row.tokens) if chains else False
        if row.counted and not outline(row.tokens) and (not chains or any(r.counted for r in chains[-1])):
            joins = False
            row.faults.append("its number stands on an empty line, after the last `\\\\` of a display")
        if joins is None:
            row.faults.append(
                f"{outline(row.tokens)[0].place} may go on with the line above, or start another formula:"
                " end the line above with a comma, or with its operator"
            )
        if joins is False:
            chains.append([])
        chains[-1].append(row)
    for at, chain in enumerate(chains):
        later = any(row.counted for other in chains[at + 1 :] for row in other)
        if later and any(row.labels for row in chain) and not any(row.counted for row in chain):
            chain[0].faults.append(
                "its label is on a line with no number, and LaTeX gives it to the next number"
            )
        # The author may take an unnumbered formula for a part of its numbered neighbour.
        beside = [c for c in chains[max(at - 1, 0) : at + 2] if not any(row.counted for row in c)]
        yield from _named(chain, [c for c in beside if c is not chain and outline(c[0].tokens)])


def _joined(rows: Sequence[Row]) -> list[Token]:
    tokens: list[Token] = []
    for row in rows:
        seen = [token for token in outline(row.tokens) if token.text != "&"]
        if tokens and seen:
            tokens += seen[0].saying(" " if seen[0].text in _SIGNS else "\\\\", " ")
        tokens += row.tokens
    return tokens


def _named(chain: list[Row], unnumbered: list[list[Row]]) -> Iterator[Equation]:
    numbered = [at for at, row in enumerate(chain) if row.counted]
    ends, start = numbered or [len(chain) - 1], 0
    for end in ends:
        last = end == ends[-1]
        rows, rest = (chain, []) if last else (chain[: end + 1], chain[end + 1 :])
        faults, cautions = [fault for row in rows for fault in row.faults], []
        if after := [token for token in outline(_joined(rest)) if token.text != "&"]:
            whole = _RELATION.fullmatch(after[0].text) and not _OPENS.fullmatch(
                outline(_joined(rows))[-1].text
            )
            if not whole or _chain(after) != after or any(_CONDITION.fullmatch(t.text) for t in after):
                faults.append(f"the formula goes on at {after[0].place}: name its last line")
            cautions.append(f"The chain goes on at {after[0].place}, and is read up to there.")
        for other in unnumbered if numbered else ():
            place = outline(other[0].tokens)[0].place
            cautions.append(f"The unnumbered line {place} is another formula, and no part of this one.")
        labels = tuple(label for row in rows[start:] for label in row.labels)
        if labels or numbered or faults or outline(chain[0].tokens):
            yield Equation(tuple(_joined(rows)), chain[end], labels, next(iter(faults), ""), tuple(cautions))
        start = end + 1
