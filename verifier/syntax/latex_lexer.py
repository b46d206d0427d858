"""Turns LaTeX into the tokens of typed text, so that one grammar reads both."""

import re
from dataclasses import replace
from itertools import accumulate

from verifier.syntax import lexer
from verifier.syntax.decorations import MARKS
from verifier.syntax.latex_commands import (
    ADVICE,
    FONTS,
    LETTERS,
    SYMBOLS,
)
from verifier.syntax.latex_names import NameScanner
from verifier.syntax.source import Token, shorten, suggest
from verifier.syntax.vocabulary import (
    GREEK,
    RESERVED,
    function_named,
)

_COMMAND = re.compile(r"\\([a-zA-Z]+|.?)", re.DOTALL)
LETTER_D = r"d|\\(?:mathrm|text|textrm|operatorname)(?:\s*\{d\}|\s+d)|\{\\rm(?: d|\{d\})\}"
_DIFFERENTIAL = re.compile(rf"(?:{LETTER_D})(?:\s|(?<=\}})\\[,!])*(?=[A-Za-z]|\{{[^{{}}]*_|\\(\w+))")
_COMMON = [f"\\{name}" for name in (*SYMBOLS, *LETTERS, *sorted(RESERVED), "frac", "sum", "prod", "int")]
_JOINTS = [re.escape(name) for name, (kind, _) in SYMBOLS.items() if kind not in ("OPEN", "NAME", "NOT")]
_JOINER = re.compile(
    rf"[])}}<>=+*/,;≤≥]|\{{\s*[+=}}]|\\(\\|right|({'|'.join(_JOINTS)}|q?quad|text\{{\s*(and|or)\s*\}})(?![a-z]))"
)


def _is_group(tokens: list[Token]) -> bool:
    depths = list(accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens))
    return len(depths) > 2 and depths[-1] == 0 and all(depths[:-1])


def _is_loose(tokens: list[Token]) -> bool:
    """Whether braces around these cannot be brackets, as in {}, {=}, {f(x}) and {x dx}."""
    depths = [0, *accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens)]
    ends = ("RELATION", "SIGN", "TIMES", "COMMA", "CONDITION", "DOTS", "AND", "OR")
    kinds = [token.kind for token in tokens]
    closes = kinds.count("DIFFERENTIAL") > kinds.count("INTEGRAL")
    return not tokens or bool(min(depths) or depths[-1]) or closes or kinds[-1] in ends


def _infixed(tokens: list[Token]) -> list[Token]:
    r"""What braces hold, with n \choose k and a \over b in the order of typed text."""
    at = next((at for at, token in enumerate(tokens) if token.kind == "INFIX"), 0)
    if not 0 < at < len(tokens) - 1:
        return tokens
    top, sign, bottom = tokens[:at], tokens[at], tokens[at + 1 :]
    opening, closing = (
        Token("OPEN", "{", top[0].start, top[0].start),
        replace(bottom[-1], kind="CLOSE", value="}"),
    )
    if sign.value == "over":
        return [opening, *top, closing, replace(sign, kind="TIMES", value="/"), opening, *bottom, closing]
    name, comma = replace(top[0], kind="CALL", value="binomial"), replace(sign, kind="COMMA", value=";")
    return [name, opening, *top, comma, *bottom, closing]


class Scanner(NameScanner):
    def scan(self) -> list[Token]:
        while self.peek():
            self.step()
        if self.integrals:
            raise self.source.error("this integral needs its differential, such as dt", self.integrals[-1])
        return self.tokens

    def step(self) -> None:
        character, start = self.peek(), self.position
        if self.tokens and self.tokens[-1].kind == "CLOSE" and self.take(r"\^\s*(\+|\{\s*\+\s*\})"):
            self.emit("PLUS", "", start)
            return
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
                self.tokens += _infixed(inside[1:-1] if doubled else inside)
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
        # Equation editors fill each bracket with braces. They keep I_0({1 + x}) from being a product.
        before = [token.value for token in self.tokens[-2:]]
        opened = before[-1:] in (["("], ["["], ["\\{"]) and before[0] != "I_0"
        self.argument()
        opening, first, *rest = self.tokens[count:]
        self.tokens[count] = replace(opening, end=start + 1)  # those of an argument have no width
        if _is_loose([first, *rest][:-1]):
            self.tokens[count:] = [first, *rest][:-1]
            return
        end, rest, following = self.position, rest[:-1], self.peek()
        raised = _is_group(rest[1:]) and rest[0].kind == "RAISED"
        named = first.kind in ("NAME", "FUNCTION") and "'" not in first.value
        fills = opened and (following in ")]" or self.text.startswith(("\\}", "\\rbrace"), self.position))
        if fills and not (named and not rest):
            self.tokens[count:] = [first, *rest]
        elif named and not rest and (following == "_" or not is_argument):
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

    def differential(self) -> bool:
        start = self.position
        match = _DIFFERENTIAL.match(self.text, start)
        if match is None or (match[1] and match[1] not in (*LETTERS, *MARKS)):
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
        elif name in ("choose", "over") and self.depth:
            self.emit("INFIX", name, start)
        elif name == "sqrt":
            self.root(start)
        elif name in ("sum", "prod", "int"):
            self.large_operator(name, start)
        elif name == "rm" and (word := self.take(r"\s+([A-Za-z]+)")):
            self.word(word[1], start)
        elif name in FONTS:
            self.word(self.label(r"(_ +)?[A-Za-z][\w. ]*"), start)
        elif name in MARKS:
            self.decorated(MARKS[name], start)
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
