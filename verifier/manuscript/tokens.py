"""LaTeX source as a stream of tokens, each with its file and line.

pylatexenc finds the tokens. Its tree is not used, as a macro such as `\\be` may open what another one closes.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream
from pylatexenc.macrospec import LatexContextDb

from verifier.errors import InputError
from verifier.syntax.source import shorten

_WORD = re.compile(r"\\[A-Za-z@]+")
_INTERNAL = re.compile(r"(\\[A-Za-z]*@[A-Za-z@]*)\s*")  # pylatexenc knows no \makeatletter
_VERBATIM = re.compile(
    r"\\(?:url|href|path|lstinline)\{[^{}\n]*\}|\\(?:verb\*?|lstinline)([^\w\s*\[{\\]).*?\1"
)
_PROSE = re.compile(r"[^\\%${}]*")


class Token(NamedTuple):
    text: str  # a command, a character, or nothing at the end
    file: str = ""
    line: int = 0
    depth: int = 0  # how many macros it came through
    builtin: bool = False  # it keeps LaTeX's meaning, as after \let

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    def saying(self, *texts: str) -> list["Token"]:
        return [self._replace(text=text) for text in texts]

    def error(self, predicate: str) -> InputError:
        return InputError(f"`{shorten(self.text)}` at {self.place} {predicate}")


END = Token("")


def spelt(tokens: Iterable[Token]) -> list[str]:
    """The text of each token, with a space where a command would run into a letter, or `!` into `=`."""
    texts = [token.text for token in tokens]
    return [
        text + " " * bool((following[:1].isalpha() and _WORD.fullmatch(text)) or text + following == "!=")
        for text, following in zip(texts, [*texts[1:], ""], strict=False)
    ]


def text_of(tokens: Iterable[Token]) -> str:
    return "".join(spelt(tokens)).strip()


class Stream:
    """The tokens of one file. `folder` is where it looks first for other files."""

    def __init__(self, text: str, name: str, path: Path = Path(), folder: Path = Path()) -> None:
        self.text, self.name, self.path, self.folder = text, name, path, folder
        self.position, self.stop = 0, len(text)
        self.pending: list[Token] = []  # the next is last
        self._starts = [0, *(found.end() for found in re.finditer("\n", text))]
        self._walker = LatexWalker(text, LatexContextDb())
        # With this state `$$` is two tokens, as it is in `$a$$b$`.
        self._state = self._walker.make_parsing_state(in_math_mode=True, math_mode_delimiter="$")

    def next(self) -> Token:
        while not self.pending:
            start = self.position
            if start >= self.stop or not (text := self._scan()):
                return END
            if text != "%":
                return Token(text, self.name, bisect_right(self._starts, start))
        return self.pending.pop()

    def _scan(self) -> str:
        if found := _VERBATIM.match(self.text, self.position) or _INTERNAL.match(self.text, self.position):
            self.position = found.end()
            return found[1] if found.re is _INTERNAL else r"\verb"
        try:
            token = self._walker.get_token(self.position, environments=False, parsing_state=self._state)
        except LatexWalkerEndOfStream:
            return ""
        self.position = token.pos + (0 if token.pre_space else token.len)
        if token.pre_space or (token.tok == "char" and token.arg.isspace()):
            return " "
        return {"comment": "%", "macro": f"\\{token.arg}".replace("\n", " ")}.get(token.tok, token.arg)

    def push(self, tokens: Sequence[Token]) -> None:
        self.pending += reversed(tokens)

    def skip_prose(self) -> None:
        if not self.pending and (found := _PROSE.match(self.text, self.position)):
            self.position = found.end()

    def skip_verbatim(self, opening: Token) -> None:
        closing = opening.text.replace("begin", "end", 1)
        if self.pending or (at := self.text.find(closing, self.position)) < 0:
            raise opening.error("is never closed")
        self.position = at + len(closing)

    def peek(self) -> Token:
        """The next token that is no space."""
        while (token := self.next()).text == " ":
            pass
        self.push([token] if token.text else [])
        return token

    def accept(self, text: str) -> bool:
        return self.peek().text == text and bool(self.next())

    def until(self, closing: Sequence[str], opening: Token) -> list[Token]:
        """The tokens before `closing` next stands outside braces."""
        found: list[Token] = []
        depth, size = 0, len(closing)
        while (token := self.next()).text:
            found.append(token)
            if depth == 0 and token.text == closing[-1] and [t.text for t in found[-size:]] == [*closing]:
                return found[:-size]
            depth += (token.text == "{") - (token.text == "}")
        raise opening.error(f"lacks its `{shorten(''.join(closing))}`")

    def argument(self) -> list[Token]:
        if self.peek().text in ("}", ""):
            return []
        first = self.next()
        return self.until("}", first) if first.text == "{" else [first]

    def optional(self) -> list[Token] | None:
        return self.until("]", self.next()) if self.peek().text == "[" else None

    def groups(self) -> list[Token]:
        """What the next groups hold, when it is not known how many a command takes."""
        found: list[Token] = []
        while self.optional() is not None or self.peek().text == "{":
            found += self.argument() if self.peek().text == "{" else []
        return found
