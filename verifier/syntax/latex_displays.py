"""Scans what displays have beyond terms: cases, conditions, sets, and the signs of probability."""

import re
from collections.abc import Set
from functools import partial

from verifier.syntax.conditions import case_in
from verifier.syntax.latex_commands import ACRONYMS, ADVICE, LINKING, NUMBER_SETS, PHRASES
from verifier.syntax.latex_operators import OperatorScanner
from verifier.syntax.layout import joined
from verifier.syntax.source import Source, Token
from verifier.syntax.vocabulary import KEYWORDS, PROSE, UNITS, function_named

_CELL = re.compile(r"\\.|[&{}]")
_BLACKBOARD = re.compile(
    r"\\(?:(?:mathbbm?|mathds|Bbb)|mathbf(?=\W*[EP1]))(?![a-zA-Z])\s*(\{\s*)?(\{)?(?P<letter>[EPRZN1])"
    r"(?(2)\})(?(1)\s*\})|\\Pr(?![a-zA-Z])"
)


def scan(source: Source, words: Set[str], used: Set[str]) -> list[Token]:
    """`used` are the claim's names, and `words` the runs of letters in them that are not taken apart."""
    return joined(source, _DisplayScanner(source, words, used).scan())


class _DisplayScanner(OperatorScanner):
    def step(self) -> None:
        character, start = self.peek(), self.position
        if character in ".…" and self.take(r"\.\.\.|…"):
            self.emit("DOTS", "...", start)
        elif character in ":=" and self.take(r":\s*=|=\s*:"):
            raise self.refuse(ADVICE["coloneqq"], start)
        else:
            super().step()

    def command(self) -> None:
        start = self.position
        if self.take(r"\\cases(?=\{)") and self.position in self.closing:
            self.cases(start, self.closing[self.position])
        elif not (sign := self.take(_BLACKBOARD)):
            super().command()
        elif sign["letter"] == "1":
            self.indicator(start)
        elif sign["letter"] in NUMBER_SETS:
            script = self.take(r"\s*[_^]\s*(\{[^{}]*\}|[-+*0])")
            spelling = sign["letter"] + re.sub(r"[\s{}]|(?<=ge)q(slant)?", "", script[1] if script else "")
            if spelling not in NUMBER_SETS:
                raise self.refuse("this set cannot be read: write an interval", start)
            self.emit("NAME", NUMBER_SETS[spelling], start)
        else:
            over = f"_{self.label()}" if self.take(r"\s*_\s*") else ""
            self.emit("CALL", (sign["letter"] or "Pr") + over, start)
            if self.peek() not in ("(", "[", "{", "\\"):
                raise self.refuse("this takes a bracket, and a power goes inside it or after it", start)

    def word(self, word: str, start: int) -> None:
        phrase = " ".join(re.findall(r"[^\W_]+", word))
        more = self.text[start] != "\\" and re.compile(r"(\\.|[\s~])*[a-z]{2}").match(
            self.text, self.position
        )
        if phrase in PHRASES and not more and word not in self.words:
            self.emit("CONDITION", PHRASES[phrase], start)
        elif word not in KEYWORDS and self.is_prose(word, start):
            raise self.refuse(PROSE, start)
        else:
            super().word(word, start)

    def is_prose(self, word: str, start: int) -> bool:
        r"""As in \text{since}, and in \text{ eventually }, whose spaces part it from the formula."""
        padded = re.fullmatch(r"\\(text\w*|mbox)\s*\{([ ~].*|.*[ ~])\}", self.text[start : self.position])
        plain = word[1:] and word not in (*UNITS, *ACRONYMS) and not function_named(word)
        return self.text[start] == "\\" and bool(word.lower() in LINKING or (padded and plain))

    def indicator(self, start: int) -> None:
        """Its event is the subscript, or else the bracket after it."""
        self.emit("INDICATOR", "", start)
        if self.take(r"\s*_"):
            self.argument()
            if self.take(r"\s*(\\left)?\(\s*\\?\w+\s*(\\right)?\)"):
                raise self.refuse("this bracket may be an argument or a factor: leave it out", start)

    def cases(self, start: int, end: int) -> None:
        rows: list[list[Token]] = [[]]
        low = at = self.position + 1
        self.emit("CASES", "", start)
        with self.bracket(start):
            while found := _CELL.search(self.text, at, end + 1):
                at = self.closing.get(found.start(), found.end() - 1) + 1
                if found[0] in ("&", "\\\\", "}"):
                    cell, low = self.aside(partial(self.part, low, found.start())), at
                    rows[-1] += [*cell, Token("COMMA", ";", *found.span())] if cell else []
                    rows += [[]] * (found[0] != "&")
            rows = [row for row in rows if row]
            listed = [
                token for row in rows for token in case_in(self.source, row, row is rows[-1] is not rows[0])
            ]
            self.tokens += listed[:-1]
            self.position = end + 1
