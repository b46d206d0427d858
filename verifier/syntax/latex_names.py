r"""Scans the names of LaTeX, with their accents and scripts.

As in print, each letter is a variable of its own: xy is x*y, and a longer name is written \mathrm{snr}.
"""

import re
from collections.abc import Set
from dataclasses import replace

from verifier.syntax.decorations import MARKS, NO_LABELS, SUPERSCRIPT, marked, spelt, stem_and_subscript
from verifier.syntax.latex_commands import (
    CONDITIONS,
    FONTS,
    LETTERS,
    SYMBOLS,
)
from verifier.syntax.latex_cursor import Cursor
from verifier.syntax.source import Source, Token
from verifier.syntax.vocabulary import (
    DERIVATIVE,
    KEYWORDS,
    LABELS,
    LACKING,
    PROSE,
    RESERVED,
    function_named,
)

_STYLES = re.compile(rf"\s*(?:\\(?:{'|'.join([*FONTS, *MARKS])})(?![a-zA-Z])\s*)?")
_ABOVE = re.compile(
    r"\s*\^\s*(?P<brace>\{)\s*(?:\\left)?\((?:(?P<lone>\s*\\?\w+\s*)|[^()]*?)(?:\\right)?\)\s*\}"
)
_NEED_BACKSLASH = {name for name in SYMBOLS if len(name) > 2} - {"forall"} | {"frac", "left", "right"}
_GLUED = frozenset(["sin", "cos", "tan", "log", "sqrt", "exp"])  # sinx is no product of four letters


class NameScanner(Cursor):
    def __init__(self, source: Source, words: Set[str], used: Set[str]) -> None:
        super().__init__(source)
        self.words, self.stems = words, {*words, *_GLUED}
        self.used, self.indexed = used, {stem_and_subscript(name)[0] for name in used if "_sup" in name}

    def letters(self) -> None:
        """A word that is known, or else the first letter."""
        start = self.position
        run = re.compile(r"([A-Za-z]{1,24})(?:2|10)?").match(self.text, start)
        whole, letters = run.group(0, 1) if run else ("", "")
        span = Token("NAME", letters, start, start + len(letters))
        first = not self.text[start - 1 : start].isalpha()
        if whole in LETTERS or (first and letters in _NEED_BACKSLASH):
            raise self.source.ambiguous(span, span, f"\\{letters}", " ".join(letters))
        called = re.compile(r"\s*(\^(\w|\{[^{}]*\}))?(\\left)?[(\[]").match(self.text, start + len(whole))
        function = function_named(whole) or whole in LACKING
        if whole in RESERVED or whole in KEYWORDS or (function and (called or (first and len(whole) > 2))):
            letters = whole
        elif not (letters in self.words or (first and self.is_word(letters))):
            if glued := next((letters[:n] for n in range(2, len(letters)) if letters[:n] in self.stems), ""):
                raise self.source.ambiguous(span, span, f"{glued} {letters[len(glued) :]}", " ".join(letters))
            letters = letters[0]
        self.position += len(letters)
        self.word(letters, start)
        bare = self.position == start + len(letters) and self.tokens[-1].kind == "NAME"
        if bare and self.take(r"[0-9]+(?![0-9^])"):
            raise self.refuse(r"a digit after a letter is ambiguous: write a subscript, or \cdot", start)

    def is_word(self, letters: str) -> bool:
        """Whether these letters are no product where they stand: prose, infinity, a unit or a label."""
        before = [token.kind for token in self.tokens[-2:]]
        unit = before[-1:] == ["NUMBER"] and re.fullmatch("dB[mWi]?|[kMG]?Hz|deg", letters)
        label = before == ["RAISED", "OPEN"] and len(letters) > 2 and letters in LABELS
        return bool(unit) or label or letters in (*CONDITIONS, "oo", "inf")

    def word(self, word: str, start: int) -> None:
        if word in KEYWORDS:
            self.emit(KEYWORDS[word], word.lower(), start)
        elif word in CONDITIONS or " " in word:
            raise self.refuse(PROSE, start)
        else:
            function = function_named(word) and word not in (*LACKING, "Q", "beta", "zeta", "Phi")
            self.name(word, start, "FUNCTION" if function else "NAME")

    def name(self, stem: str, start: int, kind: str = "NAME") -> None:
        """A name with its scripts and primes, which may stand on either side of an exponent."""
        stem, above = self.superscript(stem) if kind == "NAME" else (stem, [])
        raised = []
        if sign := self.take(r"\^(?=(?:\w|\{[^{}]*\})_)"):
            raised = [Token("RAISED", "", *sign.span()), *self.aside(self.argument)]
        name, primes = stem.rstrip("'"), "'" * stem.count("'") or self.primes()
        below = []
        if not primes and self.take(r"\s*_\s*(?=\{[^{}]*[-+][^{}]*\w[^{}]*\})"):  # p_{k+1} is a call
            below = self.aside(self.argument)
        elif self.take(r"\s*_\s*"):
            name += f"_{self.label()}"
        if kind == "NAME" and not above and not raised:
            name, above = self.superscript(name)
        if above and re.compile(r"\s*(\\left)?\((?![\s{]*1\s*[-+]|[\s{]*\\frac)").match(
            self.text, self.position
        ):
            raise self.refuse(f"this may be a factor, which needs \\cdot after it, but {DERIVATIVE}", start)
        if [token.kind for token in above[1:-1]] in (["NAME"], ["NUMBER"]) and not below:
            name, above = f"{name}_{above[1].value}", []
        if above and not below and (last := re.search(r"_([A-Za-z]|\d+)$", name)):  # x_i^{(k+1)}
            index = Token("NUMBER" if last[1].isdigit() else "NAME", last[1], start, above[0].start)
            name, below = name[: last.start()], [above[0], index, above[-1]]
        if above and below:
            below, above = [*below[:-1], replace(below[-1], kind="COMMA", value=";"), *above[1:]], []
        if indices := below or above:
            self.tokens += [Token("CALL", f"{name}_", start, indices[0].start), *indices, *raised]
        else:
            self.emit(kind, name + (primes or self.primes()), start)
            self.tokens += raised

    def primes(self) -> str:
        return found[0] if (found := self.take("'+")) else ""

    def superscript(self, name: str) -> tuple[str, list[Token]]:
        """The name with the mark that stands above it, and any index there, as in R^{(m)}."""
        if name == "e" or not re.compile(r"\s*\^").match(self.text, self.position):
            return name, []
        if found := SUPERSCRIPT.match(self.text, self.position):
            word = found["bound"] or found["upright"] or found["word"]
            if word in self.used or word in NO_LABELS:
                return name, []
            self.position = found.end()
            if found["primes"]:
                return name + "'" * found["primes"].count("\\"), []
            return marked(name, f"_{word}" if word else "star"), []
        found, indexed = _ABOVE.match(self.text, self.position), marked(name, "sup")
        # With no x^{(k)} beside it, x^{(k+1)} is a power.
        if not found or not (found["lone"] or stem_and_subscript(indexed)[0] in self.indexed):
            return name, []
        self.position = found.start("brace")
        opening, *inside, closing = self.aside(self.argument)
        return indexed, [opening, *inside[1:-1], closing]

    def decorated(self, mark: str, start: int) -> None:
        inside = self.aside(self.argument)[1:-1]
        if [token.kind for token in inside] != ["NAME"]:
            raise self.refuse("this mark cannot be read, except on a letter", start)
        self.name(marked(inside[0].value, mark), start)

    def label(self, allowed: str = r"\w+") -> str:
        """An argument that is part of a name."""
        start = self.position
        self.take(_STYLES)
        if self.position in self.closing and self.closing[self.position] < len(self.text):
            self.position = self.closing[self.position] + 1
        else:
            self.take(r"\\[a-zA-Z]+|\w")
        label = spelt(self.text[start : self.position])
        label = label.strip() if " " in allowed else label.replace(" ", "")
        if not re.fullmatch(allowed, label, re.ASCII) or self.take(r"(?<=_[0-9])[0-9]+"):
            if " " in allowed and re.search("[a-z]{2}", label, re.I):
                raise self.refuse(PROSE, start)
            raise self.refuse("this part of a name must be letters or digits, in braces if several", start)
        return label
