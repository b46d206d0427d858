"""The state of scanning LaTeX: the place in the text, and the tokens so far."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from verifier.syntax import lexer
from verifier.syntax.layout import closing_braces
from verifier.syntax.source import MAX_NESTING, Source, Token

_IGNORED = re.compile(
    r"""(?: [\s~$&\u200b-\u200f\u2060\ufeff] | \\[,;:!\s()\[\]] | \\\\(?=\s*(?:&|$))
          | [.,](?=\s*(?:\$|\\[)\]]|$)) | \.(?=\s*\\\\)
          | \\(?:left(?!\s*\.\s*[^\s$])|right)(?![a-zA-Z]|\s*\|) | \\[bB]igg?[mlr]?(?![a-zA-Z])
          | \\(?:displaystyle|textstyle|limits|nolimits|middle)(?![a-zA-Z]) )*""",
    re.VERBOSE,
)


class Cursor:
    def __init__(self, source: Source) -> None:
        self.source, self.text, self.position, self.depth = source, lexer.plain_characters(source.text), 0, 0
        self.tokens: list[Token] = []
        self.closing = closing_braces(self.text)
        self.integrals: list[Token] = []  # those still waiting for their differential

    def peek(self) -> str:
        """The next character that matters, or nothing at the end."""
        self.take(_IGNORED)
        return self.text[self.position : self.position + 1]

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        match = (re.compile(pattern) if isinstance(pattern, str) else pattern).match(self.text, self.position)
        self.position = match.end() if match else self.position
        return match

    def emit(self, kind: str, value: str, start: int | None = None) -> None:
        self.tokens.append(Token(kind, value, self.position if start is None else start, self.position))

    def refuse(self, message: str, start: int) -> Exception:
        return self.source.error(message, Token("", "", start, self.position))

    @contextmanager
    def bracket(self, start: int) -> Iterator[None]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.refuse(f"brackets are nested too deeply: the limit is {MAX_NESTING}", start)
        self.emit("OPEN", "{", start)
        yield
        self.emit("CLOSE", "}")
        self.depth -= 1

    def aside(self, read: Callable[[], object]) -> list[Token]:
        """The tokens that `read` finds, for the caller to place."""
        count = len(self.tokens)
        read()
        found, self.tokens[count:] = self.tokens[count:], []
        return found

    def argument(self) -> None:
        raise NotImplementedError
