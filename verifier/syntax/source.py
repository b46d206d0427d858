"""The text being read: its limits, and errors that point into it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from verifier.errors import InputError
from verifier.kernel.errors import TermError

MAX_LENGTH = 100_000  # characters in one text
MAX_NESTING = 100  # brackets open at once
MAX_DEPTH = 250  # operations inside one another
MAX_SIZE = 200_000  # operations, once chains and abbreviations are written out
MAX_DIGITS = 10_000  # of a number, and the size of its decimal exponent
MAX_ORDER = 20  # of a derivative

_WINDOW = 36  # characters shown on each side of an error
_KEPT = 30  # characters kept at each end of a text that is shortened


@dataclass(frozen=True, slots=True)
class Token:
    """`kind` is a terminal of the grammar, and `value` its standard spelling."""

    kind: str
    value: str
    start: int
    end: int


def outermost(tokens: Sequence[Token]) -> Iterator[int]:
    """The positions that no bracket holds. A bracket is given by its opening."""
    depth = 0
    for at, token in enumerate(tokens):
        if depth == 0:
            yield at
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")


class TextError(InputError):
    """Bad input that stands at `start` in `text`."""

    def __init__(self, message: str, text: str = "", start: int = 0) -> None:
        super().__init__(message)
        self.text, self.start = text, start


class Guess(str):
    """A caution on a reading that print leaves open. One who types may mean it; manuscripts refuse it."""

    advice: str

    def __new__(cls, caution: str, advice: str = "") -> "Guess":
        guess = super().__new__(cls, caution)
        guess.advice = advice
        return guess


@dataclass(frozen=True)
class Source:
    text: str
    latex: bool = False
    typed: str = ""  # if `text` is that with its layout blanked

    def breaks(self, before: Token, after: Token) -> bool:
        """Whether a line of a display ends between the two."""
        return "\\\\" in self.text[before.end : after.start]

    def between(self, first: Token, last: Token | None = None) -> str:
        """What was typed from `first` to `last`, on one line, and shortened if it is long."""
        return shorten(self.text[first.start : (last or first).end])

    def error(self, message: str, first: Token, last: Token | None = None) -> TextError:
        """An error that shows the text, with carets from `first` to `last`."""
        text, start = self.typed or self.text, first.start
        end = min((last or first).end, start + 2 * _WINDOW)
        before = ("..." if start > _WINDOW else "") + text[max(0, start - _WINDOW) : start]
        after = text[end : end + _WINDOW] + ("..." if end + _WINDOW < len(text) else "")
        line = _printable(before + text[start:end] + after)
        carets = " " * len(before) + "^" * max(1, end - start)
        return TextError(f"{message}\n    {line}\n    {carets}", text, start)

    def ambiguous(self, first: Token, last: Token, *choices: str) -> InputError:
        listed = " or ".join(f"`{choice}`" for choice in choices)
        return self.error(f"`{self.between(first, last)}` is ambiguous: write {listed}", first, last)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts `place` before the message of any bad input met inside."""
    try:
        yield
    except (InputError, TermError) as error:
        message = f"{place}: {error}" if place else str(error)
        if isinstance(error, TextError):
            raise TextError(message, error.text, error.start) from None
        raise InputError(message) from None


def shorten(text: str) -> str:
    text = text if len(text) <= 2 * _KEPT else f"{text[:_KEPT]} ... {text[-_KEPT:]}"
    return _printable(text)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or nothing if none is near."""
    spellings = {choice.lower().lstrip("\\"): choice for choice in choices}
    word = word.lower().lstrip("\\")[:100]
    swaps = (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1))
    nearest = get_close_matches(word, spellings, n=1, cutoff=0.8) or [s for s in swaps if s in spellings]
    return f" Did you mean `{spellings[nearest[0]]}`?" if nearest else ""


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
