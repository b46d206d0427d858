"""The tokens of one text, with its brackets paired, for the checks that look at a token's neighbours."""

import re
from collections.abc import Iterator
from dataclasses import replace

from verifier.errors import InputError
from verifier.syntax.lexer import OPERAND_ENDS, OPERAND_STARTS
from verifier.syntax.source import MAX_NESTING, Source, Token

_NOTHING = Token("END", "", 0, 0)
_SHAPES = {"NAME": "n", "QUOTED": "n", "SIGN": "+", "TIMES": "*"}
_LONGEST_INDEX = 9  # tokens


class Passage:
    """`place` says which part of a claim the text is. Tokens are addressed by their position."""

    def __init__(self, place: str, source: Source, tokens: list[Token]) -> None:
        self.place, self.source = place, source
        self.partner: dict[int, int] = {}  # of each bracket
        self.tokens = self._pair_brackets(tokens)
        self.first: dict[str, int] = {}  # where each name is first used
        for position, name in self.names():
            self.first.setdefault(name, position)

    def __getitem__(self, position: int) -> Token:
        return self.tokens[position] if 0 <= position < len(self.tokens) else _NOTHING

    def names(self) -> Iterator[tuple[int, str]]:
        return ((position, token.value) for position, token in enumerate(self.tokens) if token.kind == "NAME")

    def typed(self, first: int, last: int | None = None) -> str:
        return self.source.between(self[first], self[first if last is None else last])

    def error(self, message: str, position: int) -> InputError:
        return self.source.error(f"{self.place}: {message}" if self.place else message, self[position])

    def after_power(self, position: int) -> int:
        """The position after this token, and after its exponent if it has one."""
        if self[position + 1].kind not in ("POWER", "RAISED"):
            return position + 1
        exponent = position + 2 + (self[position + 2].kind == "SIGN")
        return self.partner.get(exponent, exponent) + 1

    def opens_arguments(self, position: int) -> bool:
        return self[position].kind == "OPEN" and self[position].value in ("(", "[", "\\{")

    def outermost(self, opening: int) -> Iterator[int]:
        """The positions directly inside a bracket. An inner bracket is given by its opening."""
        position = opening + 1
        while position < self.partner[opening]:
            yield position
            position = self.partner.get(position, position) + 1

    def holds(self, opening: int, *kinds: str) -> bool:
        return any(self[at].kind in kinds for at in self.outermost(opening))

    def holds_sum(self, opening: int) -> bool:
        return any(self[at].kind == "SIGN" and at > opening + 1 for at in self.outermost(opening))

    def shape(self, opening: int) -> str:
        """What a bracket holds, if it could be an index: `n+1` for (t - 3), `1n` for [2k]. Else nothing."""
        inside = self.tokens[opening + 1 : min(self.partner[opening], opening + _LONGEST_INDEX + 2)]
        shape = "".join("1" if token.value.isdigit() else _SHAPES.get(token.kind, "?") for token in inside)
        return shape if re.fullmatch(rf"[n1+*]{{,{_LONGEST_INDEX}}}", shape) else ""

    def _pair_brackets(self, tokens: list[Token]) -> list[Token]:
        """A bar closes if it follows an operand and one is open; otherwise it opens."""
        source = self.source
        paired: list[Token] = []
        opened: list[int] = []
        doubtful: dict[int, Token] = {}  # by depth, a closing bar that could as well have opened
        for token, following in zip(tokens, [*tokens[1:], _NOTHING], strict=False):
            after_operand = bool(paired) and paired[-1].kind in OPERAND_ENDS
            if token.kind == "BAR":
                closes = after_operand and bool(opened) and paired[opened[-1]].value == "|"
                token = replace(token, kind="CLOSE" if closes else "OPEN")
                if closes and following.kind in OPERAND_STARTS:
                    doubtful[len(opened) - 1] = token
                elif not closes and after_operand and len(opened) in doubtful:
                    message = (
                        "these bars are ambiguous, as they pair up in two ways: write abs(...), or a `*`"
                    )
                    raise source.error(message, doubtful[len(opened)], token)
            elif token.kind == "IN" and paired and paired[-1].kind == "NOT":
                token = Token("IN", "not in", paired.pop().start, token.end)
            if token.kind == "OPEN":
                opened.append(len(paired))
                if len(opened) > MAX_NESTING:
                    raise source.error(f"brackets are nested too deeply: the limit is {MAX_NESTING}", token)
            elif token.kind == "CLOSE":
                if not opened:
                    message = f"`{source.between(token)}` closes a bracket that was never opened"
                    raise source.error(message, token)
                doubtful.pop(len(opened), None)
                opening = opened.pop()
                self.partner |= {opening: len(paired), len(paired): opening}
            elif token.kind in ("RELATION", "COMMA"):
                doubtful.pop(len(opened), None)
            paired.append(token)
        if opened:
            last = paired[opened[-1]]
            advice = "; to join formulas, write `or`" if last.value == "|" else ""
            raise source.error(f"`{source.between(last)}` is never closed{advice}", last)
        return paired
