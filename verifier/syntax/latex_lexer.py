"""Turns LaTeX into the tokens of typed text, so that one grammar reads both.

As in print, each letter is a variable of its own: xy is x*y, and a longer name is written \\mathrm{snr}.
"""

import re
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate

from verifier.syntax import lexer
from verifier.syntax.latex_commands import (
    ACCENTS,
    ADVICE,
    CONDITIONS,
    FONTS,
    LETTERS,
    SYMBOLS,
)
from verifier.syntax.layout import closing_braces
from verifier.syntax.source import MAX_NESTING, Source, Token, shorten, suggest
from verifier.syntax.vocabulary import GREEK, KEYWORDS, LABELS, LACKING, PROSE, RESERVED, function_named

_IGNORED = re.compile(
    r"""(?: [\s~$&\u200b-\u200f\u2060\ufeff] | \\[,;:!\s()\[\]] | \\\\(?=\s*(?:&|$))
          | [.,](?=\s*(?:\$|\\[)\]]|$)) | \.(?=\s*\\\\)
          | \\(?:left(?!\s*\.\s*[^\s$])|right)(?![a-zA-Z]|\s*\|) | \\[bB]igg?[mlr]?(?![a-zA-Z])
          | \\(?:displaystyle|textstyle|limits|nolimits|middle)(?![a-zA-Z]) )*""",
    re.VERBOSE,
)
_COMMAND = re.compile(r"\\([a-zA-Z]+|.?)", re.DOTALL)
_DIFFERENTIAL = re.compile(r"(?:d|\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\})\s*(?=[A-Za-z]|\\(\w+))")
_NEED_BACKSLASH = {name for name in SYMBOLS if len(name) > 2} - {"forall"} | {"frac", "left", "right"}
_COMMON = [f"\\{name}" for name in (*SYMBOLS, *LETTERS, *sorted(RESERVED), "frac", "sum", "prod", "int")]
_GLUED = frozenset(["sin", "cos", "tan", "log", "sqrt", "exp"])  # sinx is no product of four letters
_JOINTS = [re.escape(name) for name, (kind, _) in SYMBOLS.items() if kind not in ("OPEN", "NAME", "NOT")]
_JOINER = re.compile(
    rf"[])}}<>=+*/,;≤≥]|\{{\s*[+=}}]|\\(\\|right|({'|'.join(_JOINTS)}|q?quad|text\{{\s*(and|or)\s*\}})(?![a-z]))"
)
_PIECE = re.compile(r"\\([a-zA-Z]+)|\\?(.)", re.DOTALL)


def _is_group(tokens: list[Token]) -> bool:
    depths = list(accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens))
    return len(depths) > 2 and depths[-1] == 0 and all(depths[:-1])


def _is_loose(tokens: list[Token]) -> bool:
    """Whether braces around these cannot be brackets, as in {}, {=} and {f(x})."""
    depths = [0, *accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens)]
    ends = ("RELATION", "SIGN", "TIMES", "COMMA", "CONDITION", "DOTS", "AND", "OR")
    return not tokens or bool(min(depths) or depths[-1]) or tokens[-1].kind in ends


class Scanner:
    def __init__(self, source: Source, words: Set[str]) -> None:
        self.words, self.stems = words, {*words, *_GLUED}
        self.source, self.text, self.position, self.depth = source, lexer.plain_characters(source.text), 0, 0
        self.tokens: list[Token] = []
        self.closing = closing_braces(self.text)
        self.integrals: list[Token] = []  # those still waiting for their differential

    def scan(self) -> list[Token]:
        while self.peek():
            self.step()
        if self.integrals:
            raise self.source.error("this integral needs its differential, such as dt", self.integrals[-1])
        return self.tokens

    def peek(self) -> str:
        """The next character that matters, or nothing at the end."""
        self.take(_IGNORED)
        return self.text[self.position : self.position + 1]

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        match = re.compile(pattern).match(self.text, self.position)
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

    def step(self) -> None:
        character, start = self.peek(), self.position
        lexer.check_token(self.source, self.text, start)
        if self.integrals and self.differential():
            return
        if character == "\\":
            self.command()
        elif character.isascii() and character.isalpha():
            self.letters()
        elif character in GREEK:
            self.position += 1
            self.name(GREEK[character], start)
        elif character == "{":
            self.braces()
        elif self.take(r"\^"):
            self.emit("RAISED", "", start)
            self.exponent()
        else:
            found, self.position = lexer.scan_one(self.source, self.text, start)
            self.tokens += found

    def argument(self) -> None:
        """A group in braces, or else one character or command, as a bracketed item."""
        character, start = self.peek(), self.position
        with self.bracket(start):
            if self.take(r"\{"):
                inside = self.aside(lambda: self.until("}", start))
                doubled = _is_group(inside) and inside[0].value == "{"  # as equation editors write them
                self.tokens += inside[1:-1] if doubled else inside
            elif simple := self.take(r"[0-9A-Za-z]"):
                self.emit("NUMBER" if character.isdigit() else "NAME", simple[0], start)
            elif (command := _COMMAND.match(self.text, start)) and command[1] in LETTERS:
                self.position = command.end()
                self.emit("NAME", LETTERS[command[1]], start)
            elif character == "\\" or character in GREEK or character == "∞":
                self.step()
            else:
                raise self.refuse("an argument in braces is needed here, as in x^{n+1}", start)

    def braces(self) -> None:
        """Braces do not show in print, so those in {h}_1, {Q^2}(x) and f{(x)} part nothing."""
        start, count = self.position, len(self.tokens)
        kinds = [token.kind for token in self.tokens[-5:]]
        is_argument = kinds[-1:] == ["FUNCTION"] or kinds[:2] == ["FUNCTION", "RAISED"]  # \sin{x}, \sin^2{x}
        self.argument()
        _, first, *rest = self.tokens[count:]
        if _is_loose([first, *rest][:-1]):
            self.tokens[count:] = [first, *rest][:-1]
            return
        end, rest, following = self.position, rest[:-1], self.peek()
        raised = _is_group(rest[1:]) and rest[0].kind == "RAISED"
        named = first.kind in ("NAME", "FUNCTION") and "'" not in first.value
        if named and not rest and (following == "_" or not is_argument):
            del self.tokens[count:]
            self.position = end
            self.name(first.value, start, first.kind)
        elif named and not is_argument and following not in ("^", "!") and raised:
            self.tokens[count:] = [replace(first, start=start), *rest]
        elif first.value in ("(", "[", "\\{") and _is_group([first, *rest]):
            self.tokens[count:] = [replace(first, start=start), *rest[:-1], replace(rest[-1], end=end)]

    def until(self, closing: str, start: int) -> None:
        while self.peek() != closing:
            if not self.peek():
                raise self.source.error(f"`{closing}` is missing after this", Token("", "", start, start + 1))
            self.step()
        self.position += 1

    def exponent(self) -> None:
        self.peek()
        start = self.position
        if digits := self.take(r"[0-9]\.?[0-9]+"):
            raise self.refuse(f"LaTeX raises one digit only: write `^{{{digits[0]}}}`", start)
        self.argument()
        if self.peek() == "^":
            raise self.refuse("a second exponent needs braces, as in x^{y^2}", self.position)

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
        """A name with its subscript and primes, which may stand on either side of an exponent."""
        raised = []
        if sign := self.take(r"\^(?=(?:\w|\{[^{}]*\})_)"):
            raised = [Token("RAISED", "", *sign.span()), *self.aside(self.argument)]
        primes = self.take("'+")
        if not primes and self.take(r"\s*_\s*(?=\{[^{}]*[-+][^{}]*\w[^{}]*\})"):  # p_{k+1} is a call
            self.emit("CALL", f"{stem}_", start)
            self.argument()
            self.tokens += raised
            return
        name = f"{stem}_{self.label()}" if self.take(r"\s*_\s*") else stem
        primes = primes or self.take("'+")
        self.emit(kind, name + (primes[0] if primes else ""), start)
        self.tokens += raised

    def label(self, allowed: str = r"\w+") -> str:
        """An argument that is part of a name."""
        start = self.position
        braced = r"\{(?:[^{}]|\{[^{}]*\})*\}"
        written = self.take(rf"\s*(?:{braced}|\\(?:{'|'.join(FONTS)})\s*{braced}|\\[a-zA-Z]+|\w)")
        label = ""
        for command, character in _PIECE.findall(written[0] if written else ""):
            if command in LETTERS or command in ("min", "max"):
                label += LETTERS.get(command, command)
            elif command not in (*FONTS, "rm") and character not in ("{", "}"):
                label += (
                    "\\" if command else GREEK.get(character, character.replace(",", "_").replace("~", " "))
                )
        label = label.strip() if " " in allowed else label.replace(" ", "")
        if not re.fullmatch(allowed, label, re.ASCII) or self.take(r"(?<=_[0-9])[0-9]+"):
            raise self.refuse("this part of a name must be letters or digits, in braces if several", start)
        return label

    def differential(self) -> bool:
        start = self.position
        match = _DIFFERENTIAL.match(self.text, start)
        if match is None or (match[1] and match[1] not in LETTERS):
            return False
        sign, waiting = self.integrals.pop(), self.integrals
        self.position, self.integrals = match.end(), []
        variable, *more = self.aside(self.step)
        self.integrals = waiting
        if more or variable.kind != "NAME" or self.take(r"\s*([\^²³]|!(?!=))|(\\left)?\("):
            raise self.refuse(
                "a differential is d and a variable: substitute, or bracket the integral", start
            )
        if self.tokens[-1].kind not in lexer.OPERAND_ENDS or self.tokens[-1].end == sign.end:
            self.tokens.append(Token("NUMBER", "1", start, start))
        self.emit("DIFFERENTIAL", variable.value, start)
        return True

    def command(self) -> None:
        start = self.position
        match = self.take(_COMMAND)
        name = match[1] if match else ""
        if name in SYMBOLS:
            self.emit(*SYMBOLS[name], start)
        elif name == "not" and self.take(r"\s*="):
            self.emit("RELATION", "ne", start)
        elif name in ("left", "right") and self.take(r"\s*\|"):
            self.emit("OPEN" if name == "left" else "CLOSE", "|", start)
        elif name in LETTERS:
            self.name(LETTERS[name], start)
        elif name in ("frac", "dfrac", "tfrac", "cfrac"):
            self.fraction(start)
        elif name in ("binom", "dbinom", "tbinom"):
            self.binomial(start)
        elif name == "sqrt":
            self.root(start)
        elif name in ("sum", "prod", "int"):
            self.large_operator(name, start)
        elif name in FONTS:
            self.word(self.label(r"(_ +)?[A-Za-z][\w. ]*"), start)
        elif name in ACCENTS and (letter := self.label()).isalpha() and (letter in LETTERS or not letter[1:]):
            self.name(f"{letter}_{name.removeprefix('wide').replace('overline', 'bar')}", start)
        elif name in ("quad", "qquad", "\\"):
            self.gap(start)
        elif name.islower() and function_named(name):
            self.name(name, start, "FUNCTION")
        else:
            command = shorten(self.text[start : self.position])
            advice = f": {ADVICE[name]}" if name in ADVICE else f".{suggest(command, _COMMON)}"
            raise self.refuse(f"the command `{command}` cannot be read{advice}", start)

    def gap(self, start: int) -> None:
        """Wide space, or a new line, parts two formulas, unless an operator joins them."""
        if not self.tokens or self.tokens[-1].kind not in lexer.OPERAND_ENDS | {"BAR"} or not self.peek():
            return
        if self.peek() == "-":
            self.emit("COMMA", "-", start)
        elif not _JOINER.match(self.text, self.position):
            self.emit("COMMA", ";", start)

    def fraction(self, start: int) -> None:
        whole = self.tokens[-1] if self.tokens else None
        mixed = re.compile(r"\{[0-9]+\}\{[0-9]+\}|[0-9]{2}").match(self.text, self.position)
        if mixed and whole and whole.kind == "NUMBER":
            raise self.refuse(
                r"a mixed number is ambiguous: write `+` or `\cdot` before the fraction", whole.start
            )
        waiting = len(self.integrals)
        with self.bracket(start):
            self.argument()
            in_numerator = len(self.integrals) < waiting and self.tokens[-2].kind == "DIFFERENTIAL"
            differential = self.tokens.pop(-2) if in_numerator else None
            self.emit("TIMES", "/")
            self.argument()
        if differential:  # \frac{dt}{t}
            self.emit("DIFFERENTIAL", differential.value)

    def binomial(self, start: int) -> None:
        with self.bracket(start):
            self.emit("FUNCTION", "binomial", start)
            self.emit("OPEN", "(")
            self.argument()
            self.emit("COMMA", ",")
            self.argument()
            self.emit("CLOSE", ")")

    def root(self, start: int) -> None:
        with self.bracket(start):
            if not self.take(r"\s*\["):
                self.emit("NAME", "sqrt", start)
                self.emit("OPEN", "(")
                self.argument()
                self.emit("CLOSE", ")")
                return
            degree = self.aside(lambda: self.until("]", start))
            self.argument()
            self.emit("RAISED", "root")
            with self.bracket(self.position):
                self.emit("NUMBER", "1")
                self.emit("TIMES", "/")
                with self.bracket(start):
                    self.tokens += degree

    def large_operator(self, name: str, start: int) -> None:
        self.emit("INTEGRAL" if name == "int" else "SERIES", {"prod": "product"}.get(name, name), start)
        limits = {}
        while (side := self.peek()) in ("_", "^") and side not in limits:
            self.position += 1
            limits[side] = self.aside(self.argument)
        if len(limits) < 2:
            example = r"\int_0^1" if name == "int" else rf"\{name}_{{k=1}}^{{n}}"
            raise self.refuse(f"both limits are needed, as in {example}", start)
        self.tokens += limits["_"] + limits["^"]
        if name == "int":
            self.integrals.append(Token("INTEGRAL", name, start, self.tokens[-1].end))
