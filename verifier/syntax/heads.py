"""Splits a claim's definitions into heads and bodies, and finds which of them each text uses."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from verifier.kernel.terms import INTEGER, REAL
from verifier.syntax.decorations import stem_and_subscript
from verifier.syntax.passage import Passage
from verifier.syntax.source import Token
from verifier.syntax.vocabulary import CONSTANTS, OPERATORS, function_named

_SIGN = re.compile(
    r"(?:`[^`]*`|[^`=])*?(:\s*=|[≔≜≝≡]|\bmeans\b|\\(?:triangleq|coloneqq|equiv|doteq)(?![a-z])"
    r"|\\(?:stackrel|overset)\s*\{(?:[^{}]|\{[^{}]*\})*\}\s*(?:\{=\}|=)|\\buildrel[^=]*\\over\s*=)"
)
_WORD = re.compile(r"[\s$]*([A-Za-z]{2,})")
_NAMES = ("NAME", "FUNCTION", "QUOTED")
_FORM = "a definition is written `name = ...` or `f(x, y) = ...`"


@dataclass(frozen=True, eq=False)
class Head:
    """One definition. A parameter has the kind that is written, if any."""

    token: Token
    parameters: Mapping[str, str | None]
    body: Passage
    indexed: bool  # it is written a[k]

    @property
    def name(self) -> str:
        return self.token.value


def with_plain_sign(text: str) -> str:
    """`:=` and its like as `=`, padded so that positions do not move."""
    sign = _SIGN.match(text) if isinstance(text, str) else None
    return text[: sign.start(1)] + "=".ljust(len(sign[1])) + text[sign.end(1) :] if sign else text


def words_defined(texts: Iterable[str]) -> set[str]:
    """In LaTeX too, the letters that a definition starts with are one name."""
    return {word[1] for text in texts if (word := _WORD.match(text))}


def read_heads(passages: Sequence[Passage]) -> dict[str, Head]:
    heads: dict[str, Head] = {}
    for passage in passages:
        head = _head(passage)
        if head.name in heads:
            raise passage.error(f"`{head.name}` is defined twice", 0)
        heads[head.name] = head
    return {
        name: replace(head, body=marked(head.body, heads, head.parameters)) for name, head in heads.items()
    }


def _head(passage: Passage) -> Head:
    listed = passage.opens_arguments(1)
    sign = passage.partner[1] + 1 if listed else 1
    if passage[0].kind not in _NAMES or (passage[sign].kind, passage[sign].value) != ("RELATION", "eq"):
        raise passage.error(_FORM, sign if passage[0].kind in _NAMES and passage[sign].end else 0)
    if passage[sign + 1].kind == "END":
        raise passage.error(f"the meaning of `{passage[0].value}` is missing", sign)
    _refuse_more(passage, sign + 1)
    parameters: dict[str, str | None] = {}
    at = 2
    while listed and at < sign:
        name, typed = passage[at].value, passage[at + 1].kind == "COLON"
        kind, after = (passage[at + 2].value, at + 3) if typed else (None, at + 1)
        ends = after == sign - 1 or passage[after].kind == "COMMA"
        if passage[at].kind not in _NAMES or kind not in (None, REAL, INTEGER) or not ends:
            raise passage.error(f"a parameter is a name, such as x or `n: integer`: {_FORM}", at)
        if name in parameters or name == passage[0].value:
            raise passage.error(f"`{name}` is used twice in this head", at)
        parameters[name], at = kind or (INTEGER if passage[1].value == "[" else None), after + 1
    body = Passage(passage.place, passage.source, passage.tokens[sign + 1 :])
    return Head(passage[0], parameters, body, passage[1].value == "[")


def _refuse_more(passage: Passage, at: int) -> None:
    """A second definition in one text would go unseen, and leave its name a variable."""
    while passage[at].kind != "END":
        if passage[at].kind == "COMMA" or passage.typed(at) == "=":
            advice = "list the next one apart, and put a condition in `given`. An equation inside takes `==`"
            raise passage.error(f"each definition is a text of its own: {advice}", at)
        at = passage.partner.get(at, at) + 1


def _is_built_in(name: str) -> bool:
    return name in CONSTANTS or name in OPERATORS or function_named(name) is not None


def marked(passage: Passage, heads: Mapping[str, Head], parameters: Collection[str] = ()) -> Passage:
    """As if a built-in name that is hidden stood in backquotes. A head in backquotes hides nothing."""
    tokens = list(passage.tokens)
    for at, token in enumerate(tokens):
        name = token.value
        if token.kind in ("NAME", "FUNCTION") and (name in heads or name in parameters):
            called = passage.opens_arguments(passage.after_power(at))
            variable = token.kind == "NAME" and name not in CONSTANTS and not called
            hides = name in parameters or heads[name].token.kind != "QUOTED"
            if (hides or variable) and (token.kind == "FUNCTION" or _is_built_in(name)):
                tokens[at] = replace(token, kind="QUOTED")
    return Passage(passage.place, passage.source, tokens) if tokens != passage.tokens else passage


def uses(
    passage: Passage, heads: Mapping[str, Head], hidden: Collection[str] = ()
) -> Iterator[tuple[int, str]]:
    """Where defined names stand. `a_k` may be a term of a defined sequence, and `f'` a derivative."""
    for at, token in enumerate(passage.tokens):
        name, (stem, _) = token.value, stem_and_subscript(token.value)
        if token.kind not in ("NAME", "QUOTED", "CALL") or name in hidden:
            continue
        if name in heads and (token.kind == "QUOTED" or not _is_built_in(name)):
            yield at, name
        elif name != stem and stem in heads and heads[stem].parameters and heads[stem].body is not passage:
            yield at, stem
        elif name not in heads and name.rstrip("'") in heads and heads[name.rstrip("'")].parameters:
            yield at, name.rstrip("'")


def refuse_other_terms(heads: Mapping[str, Head], passages: Sequence[Passage]) -> None:
    """After `a_k = 1/k`, a reader takes a_1 and a_{k+1} for its terms. They would be unknowns."""
    for name, head in heads.items():
        stem, _, index = name.rpartition("_")
        in_body = {piece for token in head.body.tokens for piece in token.value.split("_")}
        if head.parameters or index not in in_body or index not in set("ijklmnt"):
            continue
        for passage in passages:
            for at, token in enumerate(passage.tokens):
                indexed = token.value == stem and passage[at + 1].value == "["
                sibling = (
                    re.fullmatch(rf"{re.escape(stem)}_(\d*|\w)", token.value) and token.value not in heads
                )
                if indexed or sibling:
                    typed = re.sub("_(.+)", r"_{\1}", stem) if head.body.source.latex else stem
                    message = f"`{name}` is one name: to have other terms, define `{typed}[{index}] = ...`"
                    raise passage.error(message, at)


def refuse_primes(heads: Mapping[str, Head], passages: Sequence[Passage]) -> None:
    """After `y = x**2`, a reader takes y' for its derivative, unless a hypothesis introduces it."""
    introduced = {name for passage in passages if passage.place == "given" for name in passage.first}
    for passage in passages:
        for name, at in passage.first.items():
            head = heads.get(name.rstrip("'"))
            if head and not head.parameters and name not in heads and name not in introduced:
                choices = f"write Derivative({head.name}, variable), or state the range of a new variable"
                raise passage.error(f"`{name}` is ambiguous: {choices}", at)


def needed(heads: Mapping[str, Head], passages: Iterable[Passage]) -> dict[str, Head]:
    """The definitions that the passages use, and those that these use. Each may use earlier ones only."""
    order = {name: position for position, name in enumerate(heads)}
    wanted = {name for passage in passages for _, name in uses(passage, heads)}
    for name, head in reversed(list(heads.items())):
        for at, other in uses(head.body, heads, head.parameters):
            if other == name:
                raise head.body.error(f"`{name}` is defined in terms of itself", at)
            if order[other] > order[name] and head.body[at].value == other:
                raise head.body.error(f"`{other}` is used before it is defined: definitions go in order", at)
            wanted |= {other} if name in wanted else set()
    return {name: head for name, head in heads.items() if name in wanted}
