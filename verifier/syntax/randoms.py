"""A claim's random variables: splits `X[i] ~ Law(...)` into its parts, and reads the law where X is used."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import permutations

from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import INTEGER, REAL, SEQUENCE, Term, var
from verifier.language import AnyLaw, Family
from verifier.syntax import chances, conventions, heads
from verifier.syntax.declarations import Common
from verifier.syntax.decorations import stem_and_subscript
from verifier.syntax.heads import Head
from verifier.syntax.passage import Passage
from verifier.syntax.source import Token, shorten
from verifier.syntax.vocabulary import CONSTANTS, is_letter

_SIGN = re.compile(r"\\sim(?![a-zA-Z])|∼")
_LAW = re.compile(
    r"(?:[\s~]|\\[,;: ])*"
    r"(?P<law>\\(?:math[a-z]+|text[a-z]*|operatorname)\s*(?:\{\s*([\w -]+)\}|(\w))|\\?(\w+))"
)
_DOTS = re.compile(r"\.\.\.|…|\\[lc]?dots")
_FORM = "a random variable is written `X ~ Law(...)`, and a family `X[i] ~ Law(...)`"
_INDICES = frozenset("ijkln")
# Scans the text between two positions, after some tokens that are given.
Scan = Callable[[str, int, int, Sequence[Token]], Passage]


@dataclass
class Random:
    """One declaration. The body of its head is the law, as a call; that of `Any` is empty."""

    head: Head
    variable: Term
    common: bool  # it is declared for a whole file
    _laws: dict[frozenset[Term], Term | None] = field(default_factory=dict)

    def law(
        self, read: Callable[[Head, Sequence[Term]], Term], others: Set[str], bound: Sequence[Term]
    ) -> Term:
        """Its law under these binders, which capture the names in it, as they do a definition's."""
        head, index = self.head, [var(name, INTEGER) for name in self.head.parameters]
        if not head.body.tokens:
            return AnyLaw(self.variable)
        outer = list({x.name: x for x in bound if x.name not in {*head.parameters, *others}}.values())
        key = frozenset(outer)
        if key not in self._laws:
            self._laws[key] = None
            try:
                law = read(head, [*outer, *index])
            finally:
                del self._laws[key]
            if random := sorted(x.name for x in law.free if x.name in others and x not in index):
                raise head.body.error(f"a law cannot depend on `{random[0]}`, which is random", 0)
            self._laws[key] = Family(index[0], law) if index else law
        if (found := self._laws[key]) is None:
            raise head.body.error(f"the law of `{head.name}` is given in terms of itself", 0)
        return found


def declared(texts: Sequence[str], scan: Scan) -> dict[str, Random]:
    found = [(*entry, isinstance(text, Common)) for text in texts for entry in _entries(text, scan)]
    stems = [stem_and_subscript(token.value)[0] for token, *_ in found]
    randoms: dict[str, Random] = {}
    for token, index, law, body, common in found:
        name, (stem, subscript) = token.value, stem_and_subscript(token.value)
        if not index and subscript in _INDICES and stems.count(stem) == 1:  # X_i
            name, index = stem, subscript
        if name in randoms or name in CONSTANTS or name in ("E", "Var", "Pr"):
            cause = "is declared twice" if name in randoms else "is built in: choose another name"
            raise body.source.error(f"random: `{name}` {cause}", token)
        kind = SEQUENCE if index else INTEGER if conventions.is_discrete(law) else REAL
        head = Head(
            Token("NAME", name, token.start, token.end), {index: INTEGER} if index else {}, body, True
        )
        randoms[name] = Random(head, var(name, kind), common)
    return randoms


def _entries(text: str, scan: Scan) -> Iterator[tuple[Token, str, str, Passage]]:
    """Each variable before the sign, with its index if it has one, and the law's name and passage."""
    sign = _SIGN.search(text) or re.search("~", text)
    if sign is None or (named := _LAW.match(text, sign.end())) is None:
        raise InputError(f"random: `{shorten(text)}`: {_FORM}")
    if _DOTS.search(text, 0, sign.start()):
        raise InputError(f"random: `{shorten(text)}`: {_FORM}")
    if sign[0] in text[sign.end() :] and (sign[0] != "~" or "\\" not in text):
        raise InputError(f"random: `{shorten(text)}`: each law is a text of its own: list the next one apart")
    law = re.sub("[ -]", "", named[2] or named[3] or named[4]).replace("Γ", "Gamma")
    call = Token("CALL", chances.MARK + law, *named.span("law"))
    body = scan(text, named.end(), len(text), [] if law.lower() == "any" else [call])
    if law.lower() == "any" and body.tokens:
        raise body.error("`Any` takes no parameters: state what is known of the law as a hypothesis", 0)
    if body.tokens and body.partner.get(1) != len(body.tokens) - 1:
        raise body.error("a law is a name with its parameters in brackets, and nothing after them", 0)
    names, at = scan(text, 0, sign.start(), []), 0
    while at <= len(names.tokens):
        indexed = [names[at + k].kind for k in (1, 2, 3)] == ["OPEN", "NAME", "CLOSE"]
        indexed &= names[at + 1].value == "["
        after = at + 1 + 3 * indexed
        if names[at].kind != "NAME" or names[after].kind not in ("COMMA", "END"):
            raise InputError(f"random: `{shorten(text)}`: {_FORM}")
        yield names[at], names[at + 2].value if indexed else "", law, body
        at = after + 1


def needed(
    defined: Mapping[str, Head], randoms: Mapping[str, Random], passages: Sequence[Passage]
) -> tuple[dict[str, Head], dict[str, Random]]:
    """The definitions and the random variables that the passages use, directly or through each other."""
    for name, x in randoms.items():
        if name in defined:
            raise x.head.body.source.error(f"`{name}` is both defined and random", x.head.token)
        x.head = replace(x.head, body=heads.marked(x.head.body, defined, x.head.parameters))
    drawn: dict[str, Random] = {}
    while True:
        reached = [*passages, *(x.head.body for x in drawn.values())]
        used = heads.needed(defined, reached)
        before, drawn = drawn, _mentioned(randoms, [*reached, *(head.body for head in used.values())])
        if drawn.keys() == before.keys():
            return used, drawn


def _mentioned(randoms: Mapping[str, Random], passages: Sequence[Passage]) -> dict[str, Random]:
    """Those that stand in the passages. `X_1` and `X_{k+1}` are members of a family X."""
    names = {token.value for passage in passages for token in passage.tokens}
    stems = {name[:at] for name in names for at, letter in enumerate(name) if letter == "_"}
    return {name: x for name, x in randoms.items() if name in names or (x.head.parameters and name in stems)}


def _strangers(passages: Sequence[Passage], settled: Set[str]) -> Iterator[tuple[Passage, str, int]]:
    """The names that nothing declares, and that no hypothesis or law has."""
    introduced = {name for p in passages if p.place in ("given", "random") for name in p.first}
    for passage in passages:
        yield from ((passage, x, at) for x, at in passage.first.items() if x not in introduced | settled)


def refuse_joined(randoms: Mapping[str, Random], passages: Sequence[Passage], settled: Set[str]) -> None:
    """In E[aX + Y], the one name aX would be a constant."""
    for passage, name, at in _strangers(passages, {*settled, *randoms}) if randoms else ():
        two = (
            len(name) == 2 and name.isalpha() and not is_letter(name) and not passage.opens_arguments(at + 1)
        )
        for x, other in permutations(name) if two and name not in CONSTANTS else ():
            if x in randoms and (x.isupper() or any(other in p.first for p in passages)):
                meant = f"E[{x}]" if name == f"E{x}" else "*".join(name)
                choices = f"write `{meant}`, or state the range of a constant `{name}`"
                raise passage.error(f"`{name}` is ambiguous, as {x} is random: {choices}", at)


def lookalikes(
    randoms: Mapping[str, Random], passages: Sequence[Passage], settled: Set[str]
) -> Iterator[str]:
    """A sentence for each constant that is named like a copy of a random variable, as X' and X_2 are."""
    single = {re.sub(r"_\w$", "", name): name for name, x in randoms.items() if not x.head.parameters}
    for _, name, _ in _strangers(passages, {*settled, *randoms}) if single else ():
        if (copy := re.fullmatch(r"(.+?)(?:'+|_?[1-9])", name)) and copy[1] in single:
            yield f"`{name}` is a constant, and not random like `{single[copy[1]]}`."


def refuse_outside(statement: Statement, random: Set[str]) -> None:
    for place, formula in [*(("given", given) for given in statement.given), ("show", statement.show)]:
        if outside := sorted(x.name for x in formula.free if x.name in random):
            advice = "; to state it almost surely, write Pr(...) == 1" * (place == "given")
            raise InputError(f"{place}: `{outside[0]}` is random, and stands outside E, Var and Pr{advice}")
