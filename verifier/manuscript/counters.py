"""LaTeX's counters. One that cannot be followed holds the reason in place of its value."""

import re

from verifier.errors import InputError
from verifier.manuscript.expansion import Expander
from verifier.manuscript.macros import Macro
from verifier.manuscript.tokens import Token, text_of

SECTIONS = ("chapter", "section", "subsection")
_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_STYLED = re.compile(r"\\(arabic|[aA]lph|[rR]oman|value)\{(\w+)\}")
_FONTS = re.compile(r"\\(text(rm|up|normal|bf|it)?|mathrm|mbox|rm|normalfont)\b|[{}$ ]")


class Counters:
    def __init__(self, expander: Expander) -> None:
        self.expander = expander
        self.values: dict[str, int | str] = dict.fromkeys(("equation", *SECTIONS), 0)
        self.resets = {("chapter", "section"), ("section", "subsection")}
        self.lost = ""  # why no equation's number is known, whatever the counters hold
        self.stars_reset = False  # an unnumbered heading may restart the count, as in KOMA-Script

    def forget(self, reason: str, *names: str) -> None:
        """With no names, every counter."""
        for name in names or self.values:
            if not isinstance(self.values.get(name), str):
                self.values[name] = reason

    def add(self, name: str, amount: int | str) -> None:
        value = self.values.get(name, f"the counter `{name}` is not known")
        sure = isinstance(value, int) and isinstance(amount, int)
        self.set(name, int(value) + int(amount) if sure else value if isinstance(value, str) else amount)

    def set(self, name: str, value: int | str) -> None:
        self.values[name] = self.expander.doubt or value

    def step(self, name: str) -> None:
        self.add(name, 1)
        value, reset = self.values[name], [name]
        for parent in reset:
            reset += [child for above, child in self.resets if above == parent and child not in reset]
        self.values |= dict.fromkeys(reset[1:], value if isinstance(value, str) else 0)

    def printed(self, tokens: list[Token]) -> str:
        """What `tokens`, such as \\theequation, print. It raises the reason if that is not known."""
        text = _FONTS.sub("", _STYLED.sub(self._styled, text_of(self.expander.expanded(tokens))))
        if re.search(r"\\(eq)?ref", text):
            raise InputError("it cites another number")
        return re.sub(r"^\((.*)\)$", r"\1", text)

    def number(self, at: Token) -> str:
        if "\\" in (number := self.printed(at.saying(r"\theequation"))):
            raise InputError(r"the definition of `\theequation` cannot be followed")
        return number

    def _styled(self, found: re.Match[str]) -> str:
        style, name = found.groups()
        value = (name == "equation" and self.lost) or self.values.get(name, f"`{name}` is no known counter")
        if isinstance(value, str):
            raise InputError(value)
        if style in ("arabic", "value") and (value or name not in SECTIONS):
            return str(value)
        if not 0 < value <= 26:
            raise InputError(f"it is not known how {name} {value} is printed")
        text = (
            chr(ord("a") + value - 1) if style.lower() == "alph" else "x" * (value // 10) + _ROMAN[value % 10]
        )
        return text.upper() if style[0].isupper() else text

    def obey(self, command: Token) -> bool:
        """Carries out `command`, if it is one that changes a counter."""
        stream, word = self.expander.stream, command.text[1:]
        if word in SECTIONS:
            if stream.peek().text in ("{", "["):
                self.step(word)
            elif self.stars_reset and stream.peek().text == "*" and any("equation" in r for r in self.resets):
                self.forget(str(command.error("may restart the count")), "equation")
        elif word in ("stepcounter", "refstepcounter"):
            self.step(self._name())
        elif word in ("setcounter", "addtocounter"):
            name, amount = self._name(), self._amount(command)
            (self.set if word == "setcounter" else self.add)(name, amount)
            if name == "secnumdepth":
                unnumbered = SECTIONS[max(amount + 1, 0) :] if isinstance(amount, int) else SECTIONS
                self.forget(str(command.error("leaves headings without numbers")), "", *unnumbered)
        elif word == "newcounter":
            self.values[name := self._name()] = 0
            self.resets.add((text_of(stream.optional() or ()), name))
            self.expander.define(
                rf"\the{name}", Macro(tuple(command.saying(r"\arabic", "{", *name, "}"))), True
            )
        elif word in ("numberwithin", "counterwithin", "counterwithout", "@addtoreset", "@removefromreset"):
            self._nest(command, joins=word not in ("counterwithout", "@removefromreset"))
        elif re.fullmatch(r"(sp)?newtheorem|declaretheorem|newaliascnt", word):
            parts = stream.optional(), stream.argument(), stream.optional()
            if word == "newaliascnt":
                parts = None, parts[1], stream.argument()
            if any(re.search(r"(^|=) ?equation\b|^(sub)?section$", text_of(part or ())) for part in parts):
                self.lost = str(command.error("shares a counter on which equations may depend"))
        elif word == "c@equation":
            self.forget(str(command.error("may change the count")), "equation")
        else:
            return False
        return True

    def _name(self) -> str:
        return text_of(self.expander.expanded(self.expander.stream.argument()))

    def _amount(self, command: Token) -> int | str:
        try:
            text = self.printed(self.expander.stream.argument())
        except InputError as error:
            return str(error)
        return (
            int(text) if re.fullmatch(r"[-+]?[0-9]{1,9}", text) else str(command.error("cannot be followed"))
        )

    def _nest(self, command: Token, joins: bool) -> None:
        stream = self.expander.stream
        silent, style = stream.accept("*") or "@" in command.text, stream.optional() or [Token(r"\arabic")]
        name, parent = self._name(), self._name()
        (self.resets.add if joins else self.resets.discard)((parent, name))
        if name == "equation" and joins and parent not in self.values:
            self.lost = str(command.error(f"restarts the count at each `{parent}`, which is not followed"))
        if self.expander.doubt:
            self.forget(self.expander.doubt, name, parent)
        if not silent:
            body = (*command.saying(rf"\the{parent}", ".") * joins, *style, *command.saying("{", *name, "}"))
            self.expander.define(rf"\the{name}", Macro(body), everywhere=True)
