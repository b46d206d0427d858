"""Expands macros as TeX would, with their groups and conditionals. Nothing is run, and nothing is written."""

import re
from collections.abc import Sequence
from dataclasses import replace

from verifier.errors import InputError
from verifier.manuscript.macros import Macro, Macros, definer, is_defined, moved
from verifier.manuscript.tokens import END, Stream, Token, text_of

MAX_DEPTH = 200  # macros inside one another
MAX_EXPANSION = 50_000  # tokens from one use of a macro
MAX_TOTAL = 500_000  # tokens from all of them
MAX_MACROS = 10_000
MAX_GROUPS = 255  # open at once, as in TeX

_CONDITIONAL = re.compile(r"\\if(?!f$)[A-Za-z@]*")
_CHOOSES_A_GROUP = re.compile(
    r"\\(@?[iI]f(?!f$|true$|false$)\w+|At(Begin|End)\w+|AddToHook|DeclareOption|forloop)"
)
# These take a macro whole, where it stands for their argument: \frac\a\b.
_ARGUMENTS = {f"\\{kind}{name}": 2 for kind in ("", "d", "t", "c") for name in ("frac", "binom")} | {
    f"\\{name}": 1 for name in ("bar", "hat", "tilde", "text", "mathrm", "mathit", "mathsf", "operatorname")
}


class Unfollowable(InputError):
    """It ends the reading of the whole manuscript, as a file that reads itself does."""


class Expander:
    """`macros` is replaced and never changed, so whoever keeps it has those in force at that place."""

    def __init__(self, stream: Stream, macros: Macros, math: bool = False) -> None:
        self.streams, self.macros, self.math = [stream], macros, math
        self.doubts: list[str] = []  # one for each conditional met that could not be decided
        self._open: list[tuple[str, Stream]] = []  # conditionals, each with any doubt, and its file
        self._outer: list[Macros] = []
        self._use, self._size, self._total = END, 0, 0

    @property
    def stream(self) -> Stream:
        return self.streams[-1]

    @property
    def doubt(self) -> str:
        """Why the text at this place may not be printed."""
        return next((doubt for doubt, _ in self._open if doubt), "")

    def take(self) -> Token:
        """The next token that is neither a macro, a definition nor a conditional."""
        everywhere = False
        while True:
            token = self.stream.next()
            if not token.text and self.streams[1:]:
                ended = self.streams.pop()
                self._open = [(doubt, stream) for doubt, stream in self._open if stream is not ended]
            elif token.text == r"\global":
                everywhere = True
            elif token.text[:1] != "\\" or not (self._expand(token) or self._define(token, everywhere)):
                self.enter(token.text)
                return token
            elif token.text not in self.macros and token.text != r"\expandafter":
                everywhere = False

    def expanded(self, tokens: Sequence[Token], math: bool = False) -> list[Token]:
        """`tokens` in full, apart from the text around them."""
        stream = Stream("", "")
        stream.push(tokens)
        outer = self.streams, self.math, self._open, len(self.doubts)
        self.streams, self.math, self._open = [stream], math, []
        try:
            found = list(iter(self.take, END))
        finally:
            self.streams, self.math, self._open, known = outer
        if self.doubts[known:]:
            raise InputError(self.doubts[known])
        return found

    def define(self, name: str, macro: Macro, everywhere: bool = False) -> None:
        old = self.macros.get(name, Macro(()))
        if self.doubt and is_defined(name, self.macros) and old.meaning != macro.meaning:
            doubt = f"`{name}` has two meanings, since {self.doubt}"
            macro = Macro(macro.body if old.doubt else (*old.body, *macro.body), doubt=doubt)
        if len(self.macros) > MAX_MACROS:
            raise Unfollowable(f"there are too many macros: the limit is {MAX_MACROS:,}")
        self.macros = {**self.macros, name: macro}
        if everywhere:
            distinct = {id(macros): macros for macros in self._outer}  # most groups define nothing
            changed = {key: {**macros, name: macro} for key, macros in distinct.items()}
            self._outer = [changed[id(macros)] for macros in self._outer]

    def _define(self, command: Token, everywhere: bool) -> bool:
        read = definer(command.text)
        for name, macro in read(command, self.stream, self.macros).items() if read else ():
            if command.text in (r"\edef", r"\xdef"):
                macro = self._now(macro)
            self.define(name, macro, everywhere or command.text in (r"\gdef", r"\xdef"))
        return read is not None

    def _now(self, macro: Macro) -> Macro:
        try:
            body = self.expanded(macro.body)
        except InputError as error:
            return Macro((), doubt=str(error))
        if counter := next(
            (t for t in body if re.match(r"\\(the|arabic|alph|roman|value)$", t.text, re.I)), None
        ):
            return Macro((), doubt=str(counter.error("is read too early to be followed")))
        return replace(macro, body=tuple(token._replace(builtin=token.text[:1] == "\\") for token in body))

    def enter(self, text: str) -> None:
        """Opens or closes a group, if `text` does."""
        if text in ("{", r"\begingroup", r"\bgroup", r"\[", r"\(", r"\left") or text.startswith(r"\begin{"):
            self._outer.append(self.macros)
            if len(self._outer) > MAX_GROUPS:
                raise Unfollowable(f"groups are nested too deeply: the limit is {MAX_GROUPS}")
        elif self._outer and (
            text in ("}", r"\endgroup", r"\egroup", r"\]", r"\)", r"\right") or text.startswith(r"\end{")
        ):
            self.macros = self._outer.pop()

    def _expand(self, token: Token) -> bool:
        """Replaces `token` by what it stands for, if it stands for anything."""
        stream, text = self.stream, token.text
        macro = None if token.builtin else self.macros.get(text)
        if macro and macro.doubt:
            flag = _CONDITIONAL.fullmatch(text)
            self._undecided(
                token, macro.doubt, None if flag else [*moved(macro.body, token), *stream.groups()]
            )
        elif macro:
            self.doubts += [f"`{text}` may have changed, since {macro.stale}"] * bool(
                macro.stale and self.math
            )
            self._put(token, macro.called(token, stream))
        elif text in (r"\begin", r"\end"):
            self._environment(token, text_of(self.expanded(stream.argument())))
        elif text == r"\csname":
            self._put(
                token, token.saying("\\" + text_of(self.expanded(stream.until([r"\endcsname"], token))))
            )
        elif text == r"\expandafter":
            first, second = stream.next(), stream.next()
            if not self._expand(second):
                stream.push([second])
            stream.push([first])
        elif text in (r"\else", r"\fi"):
            if self._open and (text == r"\fi" or not self._open[-1][0]):
                self._open.pop()
                if text == r"\else":
                    self._skip(token, r"\fi")
        elif text == r"\foreach":
            self._loop(token)
        elif _CHOOSES_A_GROUP.fullmatch(text) and text != r"\AtBeginDocument" and stream.peek().text == "{":
            self._undecided(token, "", stream.groups())
        elif _CONDITIONAL.fullmatch(text):
            if (holds := self._test(text)) is None:
                self._undecided(token, "", None)
            elif holds or self._skip(token, r"\fi", r"\else") == r"\else":
                self._open.append(("", stream))
        else:
            self._brace(token, _ARGUMENTS.get(text, 0) if self.math else 0)
            return False
        return True

    def _environment(self, side: Token, name: str) -> None:
        """One of the author's is a pair of macros in a group. Any other is one token, name and all."""
        if f"\\{name}" not in self.macros or name == "document":
            self.stream.push(side.saying(f"{side.text}{{{name}}}"))
        elif side.text == r"\begin":
            self._put(side, side.saying(r"\begingroup", f"\\{name}"))
        else:
            self._put(side, side.saying(*{rf"\end{name}"} & self.macros.keys(), r"\endgroup"))

    def _loop(self, command: Token) -> None:
        """Its body is printed an unknown number of times, with other meanings for its variables."""
        head = text_of(self.stream.until("{", command))
        self.stream.push(command.saying("{"))
        names = re.findall(r"\\[A-Za-z@]+", head)
        hidden = [token for name in names for token in command.saying(r"\foreach@variable", name)]
        body = [*hidden, *command.saying(r"\relax"), *self.stream.groups()]
        self._undecided(command, "", [*command.saying("{"), *body, *command.saying("}")])

    def _brace(self, command: Token, count: int) -> None:
        arguments = [self.stream.argument() for _ in range(count)]
        for argument in reversed(arguments):
            opening, closing = command._replace(builtin=True).saying("{", "}")
            self.stream.push([opening, *argument, closing])

    def _put(self, call: Token, tokens: list[Token]) -> None:
        if call.depth == 0:
            self._use, self._size = call, 0
        self._size += len(tokens) + 1
        self._total += len(tokens) + 1
        if self._total > MAX_TOTAL:
            raise Unfollowable(
                str(self._use.error(f"takes the macros past their limit of {MAX_TOTAL:,} tokens in all"))
            )
        if call.depth >= MAX_DEPTH or self._size > MAX_EXPANSION:
            self.stream.pending = [token for token in self.stream.pending if not token.depth]
            deep = f"calls itself, or nests too deeply: the limit is {MAX_DEPTH} macros"
            large = f"expands too far: the limit is {MAX_EXPANSION:,} tokens"
            raise self._use.error(deep if call.depth >= MAX_DEPTH else large)
        self.stream.push([Token(t.text, t.file, t.line, call.depth + 1, t.builtin) for t in tokens])

    def _test(self, conditional: str) -> bool | None:
        if conditional == r"\ifdefined":
            return is_defined(text_of(self.stream.argument()), self.macros) or None
        if conditional not in (r"\if", r"\ifx"):
            return {r"\iftrue": True, r"\iffalse": False, r"\ifmmode": self.math}.get(conditional)
        texts = [(self.take() if conditional == r"\if" else self.stream.next()).text for _ in range(2)]
        if texts[0] == texts[1] or any(text[:1] != "\\" for text in texts):
            return texts[0] == texts[1]
        return None

    def _undecided(self, token: Token, doubt: str, branches: list[Token] | None) -> None:
        """Every branch is then read, and what it does is in doubt."""
        if branches is not None:
            self._put(token, [*branches, *token.saying(r"\fi")])
        self.doubts.append(doubt or str(token.error("cannot be decided without running LaTeX")))
        self._open.append((self.doubts[-1], self.stream))

    def _skip(self, start: Token, *ends: str) -> str:
        depth = 0
        while text := self.stream.next().text:
            if depth == 0 and text in ends:
                return text
            takes_groups = _CHOOSES_A_GROUP.fullmatch(text) and self.stream.peek().text == "{"
            depth += bool(_CONDITIONAL.fullmatch(text) and not takes_groups) - (text == r"\fi")
        raise start.error(r"lacks its `\fi`")
