"""Which rows of a display make one formula, and which label or number it belongs to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from verifier.manuscript.macros import Macros
from verifier.manuscript.outlines import kind_of, outline, shape
from verifier.manuscript.tokens import Token, text_of
from verifier.syntax.layout import REMARK

_ALIGNED = re.compile("[^&]+&=|[^&]+=&")  # the shapes of `a &= b` and `a =& b`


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
    def place(self) -> str:
        return next((token for token in self.tokens if kind_of(token.text) not in " &"), self.opening).place


@dataclass(frozen=True)
class Equation:
    """A formula of the manuscript, with the author's macros expanded."""

    tokens: list[Token]
    row: Row  # the one that has its number
    labels: list[str]
    faults: list[str]
    cautions: list[str]

    @property
    def place(self) -> str:
        seen = [token for token in self.tokens if kind_of(token.text) not in " &"] or [self.row.opening]
        last = max(token.line for token in seen if token.file == seen[0].file)
        return seen[0].place + f"-{last}" * (last > seen[0].line)

    @property
    def name(self) -> str:
        return " ".join([*self.labels, *[f"({self.row.number})"] * bool(self.row.number)])

    def link_places(self, count: int) -> tuple[str, ...]:
        """The line of each link's relation. If the relations do not tally, the lines of the whole."""
        kinds = shape(self.tokens)
        places = [t.place for t, kind in zip(outline(self.tokens), kinds, strict=True) if kind == "="]
        in_chain = re.split("[,A]", kinds)[0].count("=")
        return tuple(places[:count] if count in (in_chain, len(places)) else [self.place] * count)


def equations(rows: list[Row], kind: str) -> Iterator[Equation]:
    """A chain belongs to the label or number on its last line. One on the way has the chain up to there."""
    chains: list[list[Row]] = []
    for row in rows:
        row.tokens = _in_one_column(row.tokens, kind)
        joins = _continues(chains[-1], row) if chains else False
        if joins is None:
            row.faults.append(
                f"{row.place} may go on with the line above, or start another formula:"
                " end the line above with its operator, or align each formula at its relation"
            )
        if joins is False:
            chains.append([])
        chains[-1].append(row)
    for at, chain in enumerate(chains):
        if not _counted(chain) and any(row.labels for row in chain) and any(map(_counted, chains[at:])):
            chain[0].faults.append("its label is on a line with no number, so it names the next number")
        beside = [other[0] for other in chains[max(at - 1, 0) : at + 2] if not _counted(other)]
        cautions = [
            f"The unnumbered line {row.place} is another formula, and no part of this one."
            for row in beside
            if _counted(chain) and outline(row.tokens)
        ]
        if _conditioned(chains[-1]) and not _conditioned(chain):
            cautions.append(f"The condition at {chains[-1][-1].place} is not read as one on this formula.")
        yield from _named(chain, cautions)


def _conditioned(rows: Sequence[Row]) -> bool:
    return bool(re.search("=.*(A|,.*=)", shape(_joined(rows))))


def _counted(rows: Sequence[Row]) -> bool:
    return any(row.number or row.doubt for row in rows)


def _in_one_column(tokens: list[Token], kind: str) -> list[Token]:
    """A tab between two columns parts them as wide space does. A column that gives a reason is left out."""
    if any(token.text.startswith(r"\begin") and kind_of(token.text) == " " for token in tokens):
        return tokens
    tabs = [id(token) for token in outline(tokens) if token.text == "&"]
    parting = set(tabs[1::2] if "align" in kind else tabs[2:])
    cuts = (at for at, token in enumerate(tokens) if id(token) in parting)
    end = next((at for at in cuts if re.fullmatch(REMARK, text_of(tokens[at:]))), len(tokens))
    return [token._replace(text=r"\qquad") if id(token) in parting else token for token in tokens[:end]]


def _continues(chain: list[Row], row: Row) -> bool | None:
    """Whether a row goes on with the formula above it. None if it may be read either way."""
    upper, lower = shape(_joined(chain)), shape(row.tokens)
    above, below = upper.replace("&", ""), lower.replace("&", "")
    one_number = _counted(chain) != _counted([row])
    if not above or not below:
        return bool(above) and not (_counted(chain) and _counted([row]))
    if above[-1] in "=*+-(A" or below[0] in "=*A":
        return True
    if "=" not in below or "=" not in above:
        return above[-1] != "."
    if above[-1] == "." or _ALIGNED.match(lower):
        return False
    if above[-1] == ",":
        return one_number  # it may be a condition, which the formula's reader tells
    if _ALIGNED.match(upper) and lower[0] == "&":
        return below[0] in "+-" or None
    return below[0] == "+" or (None if below[0] == "-" or (below[0] == "(" and one_number) else False)


def _joined(rows: Sequence[Row]) -> list[Token]:
    tokens: list[Token] = []
    for row in rows:
        tokens += (tokens[-1].saying("\\\\", " ") if tokens else []) + row.tokens
    return tokens


def _named(chain: list[Row], cautions: list[str]) -> Iterator[Equation]:
    ends = [at + 1 for at, row in enumerate(chain) if _counted([row])] or [len(chain)]
    for start, end in zip([0, *ends], ends, strict=False):
        rows, rest = (chain, []) if end == ends[-1] else (chain[:end], chain[end:])
        tokens, faults, notes = _joined(rows), [fault for row in rows for fault in row.faults], [*cautions]
        if after := shape(_joined(rest)).replace("&", ""):
            notes.append(f"The chain goes on at {rest[0].place}, and is read up to there.")
            if shape(tokens).endswith("(") or not re.fullmatch("=[^,A]*,?", after):
                faults.append(f"the formula goes on at {rest[0].place}: name its last line")
        labels = [label for row in rows[start:] for label in row.labels]
        if labels or faults or _counted(rows) or outline(tokens):
            faults += ["its line is empty, as after a last `\\\\`"] * (not outline(tokens))
            yield Equation(tokens, chain[end - 1], labels, faults, notes)
