"""Shows formulas in the symbols of their source, and states shared definitions once.

Only the page and the Markdown change. The statements in report.json, which `recheck` reads, keep their names.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from verifier.report.data import Formula, Reading

_SHARED_BY = 3  # claims; with fewer, a definition is easier to read where it is used
_HEAD = re.compile(r"([A-Za-z]\w*'*)(?:\([\w, :']*\))? (?:=|means) ")
# A name, with its label or index and its primes, as the two printers write it.
_IN_TEXT = re.compile(r"(?<![\w`.])([A-Za-z]+)(?:_(\w+))?('*)(?![\w`])")
_IN_LATEX = re.compile(
    r"(?:\\(?:text|mathsf|operatorname|begin|end)\{[^{}]*\}|\\(?!mathrm)[A-Za-z]+(?:_\{\\mathrm\{\w+)?)"
    r"|(\\mathrm\{[A-Za-z]+\}|[A-Za-z])(?:_\{((?:[^{}]|\{[^{}]*\})*)\})?('*)"
)
_OPENING = re.compile(r"(\\left)?\(|\[")


@dataclass(frozen=True)
class Symbol:
    """In `shown`, # is the argument, and @ is where a label goes: that of `a_inr` is inr."""

    name: str
    shown: Formula
    meaning: str = ""  # none, for a second name of a symbol
    argument: str = "m"  # as `meaning` calls it

    @property
    def sample(self) -> Formula:
        return Formula(
            *(
                form.replace("@", "").replace("#", self.argument)
                for form in (self.shown.text, self.shown.latex)
            )
        )


@dataclass(frozen=True)
class Notation:
    introduction: str = ""
    symbols: Sequence[Symbol] = ()
    definitions: Sequence[Formula] = ()  # each also stands for its copies under any label
    labels: Mapping[str, str] = field(default_factory=dict)  # those that are shown otherwise

    @cached_property
    def _by_name(self) -> dict[str, Symbol]:
        return {symbol.name: symbol for symbol in self.symbols}

    def shown(self, formula: Formula) -> Formula:
        if not self.symbols:
            return formula
        return Formula(self._renamed(formula.text, latex=False), self._renamed(formula.latex, latex=True))

    def _renamed(self, source: str, latex: bool) -> str:
        pieces, at = [], 0
        while found := (_IN_LATEX if latex else _IN_TEXT).search(source, at):
            name, label, primes = map(_bare, found.groups())
            if f"{name}_{label}" in self._by_name:  # a name of its own, and no copy under a label
                name, label = f"{name}_{label}", ""
            symbol, start, end, argument = self._by_name.get(name), found.start(), found.end(), ""
            form = (symbol.shown.latex if latex else symbol.shown.text) if symbol else ""
            if "#" in form and _OPENING.match(source, end):
                form = form.replace("(#)", r"\left(#\right)") if source.startswith("\\", end) else form
                argument, end = _bracketed(source, end)
            elif "#" in form and latex:  # a sequence has its index below
                argument, label = found[2] or "", ""
            if not form or ("#" in form and not argument) or (label and "@" not in form):
                pieces.append(source[at : found.end()])
                at = found.end()
                continue
            tag = ",".join(self.labels.get(word, word) for word in re.split("[_,]", label))
            argument = self._renamed(argument, latex)
            if latex:
                tag = rf"^{{\mathrm{{{tag}}}{primes}}}" if tag else primes
            else:
                tag, brief = f"^{tag}" * bool(tag) + primes, argument.isalnum() or "(#)" in form
                argument = argument if brief else f"({argument})"
            written = (form.replace("@", tag) if "@" in form else form + primes).replace("#", argument)
            raised = "^" in written and source.startswith(("^", "**"), end)
            pieces += [source[at:start], f"({written})" if raised else written]
            at = end
        return "".join(pieces) + source[at:]

    def defines(self, line: Formula) -> bool:
        """Whether it is one of `definitions`, with one label on every name that takes one."""
        head = _IN_TEXT.match(line.text)
        label = head[0].removeprefix(head[1]) if head else ""

        def labelled(found: re.Match[str]) -> str:
            symbol = self._by_name.get(found[0])
            return found[0] + (label if symbol and "@" in symbol.shown.text else "")

        copies = (
            _IN_TEXT.sub(labelled, own.text)
            for own in self.definitions
            if head and own.text.startswith(head[1])
        )
        return _round(line.text) in map(_round, copies)


def _round(text: str) -> str:
    """A sequence and a function of the round are the same to a reader."""
    return text.replace("[", "(").replace("]", ")")


@lru_cache(maxsize=1 << 10)  # a report has few names, and many uses of each
def _bare(part: str | None) -> str:
    return re.sub(r"\\mathrm\{(\w+)\}", r"\1", part or "")


def _bracketed(source: str, start: int) -> tuple[str, int]:
    """What the brackets that open at `start` hold, and where they end."""
    depth = 0
    for bracket in re.compile(r"[()\[\]]").finditer(source, start):
        depth += 1 if bracket[0] in "([" else -1
        if not depth:
            inside = source[start : bracket.start()].removeprefix(r"\left").removesuffix(r"\right")
            return inside[1:], bracket.end()
    return "", start


def shared_definitions(statements: Iterable[Reading]) -> list[Formula]:
    """Those that several claims have, where no claim gives the name another meaning, or none."""
    readings = [(r.where, " ".join(f.text for f in (r.show, *r.given, *r.where))) for r in statements]
    shared = []
    for line in dict.fromkeys(line for where, _ in readings for line in where):
        if head := _HEAD.match(line.text):
            name = re.compile(rf"(?<!\w){head[1]}(?![\w'])")
            users = [where for where, text in readings if name.search(text)]
            shared += [line] if len(users) >= _SHARED_BY and all(line in where for where in users) else []
    return shared
