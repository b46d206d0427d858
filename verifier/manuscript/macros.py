"""The author's macros: how each way to define one is read, and how one is called."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from verifier.manuscript.tokens import Stream, Token, text_of
from verifier.syntax.latex_commands import LETTERS, SYMBOLS

_OPERATORS = (
    "log ln lg exp sin cos tan cot sec csc sinh cosh tanh arcsin arccos arctan min max sup inf lim Pr Re Im"
)
_STANDARD = {f"\\{name}" for name in (*LETTERS, *SYMBOLS, *_OPERATORS.split(), "frac", "sqrt", "sum", "int")}


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    ends: tuple[tuple[str, ...], ...] = ()  # for each parameter, the tokens that end it, if any do
    default: tuple[Token, ...] | None = None  # makes the first parameter optional
    prefix: tuple[str, ...] = ()  # what must follow its name
    starred: bool = False  # a star may follow its name
    doubt: str = ""  # why its meaning is not known; `body` then holds all that it may mean
    stale: str = ""  # why it may have been defined anew: it serves in prose, and in no formula

    @property
    def meaning(self) -> object:
        return text_of(self.body), self.ends, self.default and text_of(self.default), self.prefix, self.doubt

    def called(self, call: Token, stream: Stream) -> list[Token]:
        """Its body with the arguments that follow in `stream`, which keep their own lines."""
        if self.starred:
            stream.accept("*")
        if not all(stream.next().text == text for text in self.prefix):
            raise call.error("does not match its definition")
        arguments = []
        if self.default is not None:
            given = stream.optional()
            arguments.append(moved(self.default, call) if given is None else given)
        for end in self.ends[len(arguments) :]:
            arguments.append(stream.until(end, call) if end else stream.argument())
        numbered = {str(number): argument for number, argument in enumerate(arguments, 1)}
        found: list[Token] = []
        body = iter(moved(self.body, call))
        for token in body:
            following = next(body, token) if token.text == "#" else None
            found += numbered.get(following.text, [following]) if following else [token]
        return found


Macros = Mapping[str, Macro]
Defined = dict[str, Macro]


def moved(tokens: tuple[Token, ...], call: Token) -> list[Token]:
    return [Token(token.text, call.file, call.line, 0, token.builtin) for token in tokens]


def is_defined(name: str, macros: Macros) -> bool:
    return name in macros or name in _STANDARD


def _name(stream: Stream) -> str:
    stream.accept("*")
    return text_of(stream.argument())


def _with_parameters(stream: Stream) -> Macro:
    count, default = text_of(stream.optional() or ()), stream.optional()
    ends = ((),) * (int(count) if re.fullmatch("[0-9]", count) else 0)
    return Macro(tuple(stream.argument()), ends, None if default is None else tuple(default))


def _command(command: Token, stream: Stream, macros: Macros) -> Defined:
    name, macro = _name(stream), _with_parameters(stream)
    old = macros.get(name, macro)
    freed = re.fullmatch(r"(\\@?undefined)?", text_of(old.body))  # by \let
    if command.text == r"\newcommand" and old.meaning != macro.meaning and not freed:  # LaTeX keeps the first
        return {name: Macro(old.body, doubt=f"`{name}` is defined a second time at {command.place}")}
    return {} if command.text == r"\providecommand" and is_defined(name, macros) else {name: macro}


def _environment(command: Token, stream: Stream, macros: Macros) -> Defined:
    name = _name(stream)
    return {f"\\{name}": _with_parameters(stream), rf"\end{name}": Macro(tuple(stream.argument()))}


def _def(command: Token, stream: Stream, macros: Macros) -> Defined:
    name = text_of(stream.argument())
    parts: list[list[str]] = [[]]
    pattern = iter(stream.until("{", command))
    for token in pattern:
        if token.text == "#" and next(pattern, None):
            parts.append([])
        else:
            parts[-1].append(token.text)
    prefix, *ends = map(tuple, parts)
    return {name: Macro(tuple(stream.until("}", command)), tuple(ends), prefix=prefix)}


def _let(command: Token, stream: Stream, macros: Macros) -> Defined:
    name = text_of(stream.argument())
    if stream.accept("="):
        stream.peek()
    other = stream.next()
    known = None if other.builtin else macros.get(other.text)
    return {name: known or Macro((other._replace(builtin=True),))}


def _flag(command: Token, stream: Stream, macros: Macros) -> Defined:
    name = _name(stream)
    setters = {
        f"\\{name[3:]}{value}": Macro(tuple(command.saying(r"\let", name, rf"\if{value}")))
        for value in ("true", "false")
    }
    return {name: Macro((Token(r"\iffalse", builtin=True),)), **setters}


def _operator(command: Token, stream: Stream, macros: Macros) -> Defined:
    return {_name(stream): Macro((Token(r"\operatorname"), Token("{"), *stream.argument(), Token("}")))}


def _delimiters(command: Token, stream: Stream, macros: Macros) -> Defined:
    name, left, right = _name(stream), stream.argument(), stream.argument()
    body = (Token(r"\left"), *left, *command.saying("#", "2", r"\right"), *right)
    return {name: Macro(body, ((), ()), default=(), starred=True)}


def _document_command(command: Token, stream: Stream, macros: Macros) -> Defined:
    name, signature, body = _name(stream), stream.argument(), tuple(stream.argument())
    if "Provide" in command.text and is_defined(name, macros):
        return {}
    if re.fullmatch("[m ]*", text_of(signature)):
        return {name: Macro(body, ((),) * text_of(signature).count("m"))}
    return {name: Macro(body, doubt=f"`{name}`, defined at {command.place}, takes arguments other than `m`")}


def _unread(command: Token, stream: Stream, macros: Macros) -> Defined:
    name = _name(stream)
    doubt = f"`{name}` is defined at {command.place} by `{command.text}`, which is not read"
    return {"\\" + name.removeprefix("\\"): Macro(tuple(stream.groups()), doubt=doubt)}


_READERS = {
    r"(re)?new(command|robustcmd)|providecommand|DeclareRobustCommand": _command,
    r"(re)?newenvironment": _environment,
    r"[gex]?def": _def,
    r"let|LetLtxMacro|(New|Renew|Declare)CommandCopy": _let,
    r"newif": _flag,
    r"DeclareMathOperator": _operator,
    r"DeclarePairedDelimiter": _delimiters,
    r"(New|Renew|Declare|Provide)DocumentCommand": _document_command,
    r"(New|Renew|Declare|Provide)\w*(Document\w+|Environ|DelimiterX\w*)"
    r"|(re)?newcommand\w+|x?(patch|appto|preto)cmd|(cs)?[gex]?(app|pre)to|g@addto@macro"
    r"|cs[gex]?def|cslet(cs)?|letcs|@namedef|pgfmath(set|truncate)macro|foreach@variable": _unread,
}
_DEFINING = re.compile("|".join(rf"\\(?P<{read.__name__}>{names})" for names, read in _READERS.items()))
_BY_NAME = {read.__name__: read for read in _READERS.values()}


def definer(command: str) -> Callable[[Token, Stream, Macros], Defined] | None:
    """What reads the rest of a definition that starts with `command`, if one does."""
    found = _DEFINING.fullmatch(command)
    return found and _BY_NAME[str(found.lastgroup)]
