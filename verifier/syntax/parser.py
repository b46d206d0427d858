"""Text in. It is read by a grammar, and never run or evaluated."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import replace

from verifier.errors import InputError
from verifier.kernel.terms import FUNCTION, INTEGER, REAL, SEQUENCE, TRUE, Term, subterms, var
from verifier.syntax import brackets, latex_lexer, lexer, notations, spellings
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node, structure
from verifier.syntax.latex_commands import ACRONYMS, LETTERS, refuse_lost_backslash
from verifier.syntax.names import Names, visible
from verifier.syntax.passage import Passage
from verifier.syntax.reader import RULES
from verifier.syntax.source import MAX_DEPTH, MAX_LENGTH, MAX_SIZE, Source, Token, located, shorten
from verifier.syntax.vocabulary import CONSTANTS, LACKING, function_named

_LATEX = re.compile(r"\A(?:`[^`]*`|[^`])*?(?:[\\$]|[_^]\s*\{)")  # outside backquotes
Known = Iterable[Term] | Mapping[str, Term]  # some terms, or what each name means


def parse(text: str, integers: Iterable[str] = (), *, known: Known = (), dotted: bool = False) -> Term:
    """The term or formula that `text` spells, typed or in LaTeX.

    A name is a real variable, unless it is in `integers`, or is a free variable or a definition in one of the
    terms `known`. With `dotted`, a name such as `rtd.outage` is a variable too.

    >>> parse("2x^2 ≥ 0")
    ge(mul(2, pow(x, 2)), 0)
    """
    return Texts([("", text)], integers, known, dotted).term(0)


def parse_formula(
    text: str, integers: Iterable[str] = (), *, known: Iterable[Term] = (), dotted: bool = False
) -> Term:
    """Like `parse`, but the text must be true or false, and not a number."""
    return Texts([("", text)], integers, known, dotted).term(0, formula=True)


def parse_hypotheses(
    text: str, integers: Iterable[str] = (), *, known: Iterable[Term] = (), dotted: bool = False
) -> list[Term]:
    """The formulas in `text`, which commas, semicolons or lines separate. `x, y > 0` says it of both."""
    return Texts([("", text)], integers, known, dotted).hypotheses(0)


def variable_names(names: Iterable[str]) -> list[str]:
    """Declared names in their standard spelling. One string may hold several."""
    found = []
    for entry in [names] if isinstance(names, str) else names:
        if not isinstance(entry, str):
            raise InputError(f"a variable is declared by its name, not by {entry!r}")
        for word in _source(entry).text.replace(",", " ").split():
            tokens = _passage("", word, frozenset()).tokens
            if [token.kind for token in tokens] not in (["NAME"], ["QUOTED"]) or word in CONSTANTS:
                raise InputError(f"`{shorten(word)}` is not the name of a variable")
            found.append(tokens[0].value)
    return found


class Texts:
    """The texts of one claim, each with its place. They are read together, so that a name means one thing."""

    def __init__(
        self, texts: Sequence[tuple[str, str]], integers: Iterable[str], known: Known, dotted: bool
    ) -> None:
        declared, terms = set(variable_names(integers)), () if isinstance(known, Mapping) else tuple(known)
        meanings = dict(known) if isinstance(known, Mapping) else Names(*terms).meanings()
        self.scope, self.dotted = {name: var(name, INTEGER) for name in declared} | meanings, dotted
        of_terms = {*meanings, *(t.name for t in visible(*terms) if t.op == "var")}
        self.passages = [_passage(place, text, frozenset()) for place, text in texts]
        if any(passage.source.latex for passage in self.passages):
            words = _words(self.names | declared | of_terms)
            self.passages = [_passage(place, text, words) for place, text in texts]
        if isinstance(known, Mapping):  # the text is printed from a term, so its bound names are meant too
            of_terms |= self.names
        self.cautions = list(notations.refuse_foreign(self.passages, of_terms, declared))
        spellings.refuse_merged(self.passages)
        self.cautions += spellings.refuse_joined(self.passages, of_terms | declared)
        if not dotted:  # a model takes P1 and P_1 for one
            self.cautions += spellings.refuse_respelled(self.passages, of_terms | declared)
        uses = Counter(name for passage in self.passages for name in passage.first)
        self.shared = {name for name, count in uses.items() if count > 1}
        self.numbers = {name for name, meaning in self.scope.items() if meaning.sort == REAL}
        self.numbers.update(*map(brackets.numbers_in, self.passages))

    @property
    def names(self) -> set[str]:
        return {name for passage in self.passages for name in passage.first}

    def term(self, position: int, formula: bool = False) -> Term:
        with self._reading(position) as (reader, root):
            if len(root.parts) > 1:
                reader.refuse_decimal_comma(root.parts)
                message = "one statement is needed here: join formulas with `and`, and give hypotheses apart"
                raise reader.source.error(message, root.parts[1])
            return _finished(reader, (reader.formula if formula else reader.read)(root.parts[0]), root)

    def hypotheses(self, position: int) -> list[Term]:
        if not self.passages[position].source.text.strip():
            return []
        with self._reading(position) as (reader, root):
            reader.refuse_decimal_comma(root.parts)
            _refuse_shared_range(reader, root)
            items = _distributed(root.parts[0::2])
            formulas = [_finished(reader, reader.formula(item), item) for item in items]
            return [formula for formula in formulas if formula is not TRUE]

    @contextmanager
    def _reading(self, position: int) -> Iterator[tuple[Reader, Node]]:
        passage = self.passages[position]
        source = passage.source
        callables = [name for name, meaning in self.scope.items() if meaning.sort in (SEQUENCE, FUNCTION)]
        reader = Reader(RULES, source, self.scope, self.dotted, self.shared)
        with _guarded(passage.place, source.text):
            tokens = brackets.mark_calls(passage, callables, self.numbers)
            yield reader, structure(source, _separate_lines(source, tokens))
        self.cautions += [*brackets.surprises(passage, tokens, self.numbers), *reader.cautions]


@contextmanager
def _guarded(place: str, text: str) -> Iterator[None]:
    with located(place):
        try:
            yield
        except RecursionError:
            raise InputError(f"`{shorten(text)}` is nested too deeply") from None


def _passage(place: str, text: str, words: Set[str]) -> Passage:
    with _guarded(place, text):
        source = _source(text)
        tokens = latex_lexer.scan(source, words | ACRONYMS) if source.latex else lexer.scan(source)
        return Passage(place, source, tokens)


def _source(text: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"text is needed, not {type(text).__name__}")
    if (length := len(text)) > MAX_LENGTH:
        raise InputError(f"the text is too long, at {length:,} characters: the limit is {MAX_LENGTH:,}")
    source = Source(text, _LATEX.search(text) is not None)
    refuse_lost_backslash(source)
    return source


def _words(names: Set[str]) -> set[str]:
    """The runs of letters that start these names, which LaTeX would take for products."""
    stems = {stem[0] for name in names if (stem := re.match("[A-Za-z]{2,}", name))} - {*LETTERS, *CONSTANTS}
    return {stem for stem in stems if stem in LACKING or not function_named(stem)}


def _separate_lines(source: Source, tokens: list[Token]) -> list[Token]:
    """Puts a comma between lines of typed text that each hold a relation, which would else run together."""
    if source.latex or "\n" not in source.text:
        return tokens
    lines: list[list[Token]] = []
    depth = end = 0
    for token in tokens:
        if not lines or (depth == 0 and "\n" in source.text[end : token.start]):
            lines.append([])
        lines[-1].append(token)
        depth, end = depth + (token.kind == "OPEN") - (token.kind == "CLOSE"), token.end
    joined: list[Token] = []
    related = False
    for line in lines:
        first, relates = line[0], any(token.kind in ("RELATION", "IN") for token in line)
        if related and relates and joined[-1].kind in lexer.OPERAND_ENDS:
            if first.kind == "SIGN":
                message = "this line is ambiguous: end the one before with a comma, or join the two"
                raise source.error(message, first)
            if first.kind in lexer.OPERAND_STARTS or first.kind == "NOT":
                joined.append(Token("COMMA", ";", first.start - 1, first.start))
        joined += line
        related = related or relates
    return joined


def _distributed(items: tuple[Node, ...]) -> list[Node]:
    """`x, y > 0` as `x > 0, y > 0`."""
    spread = list(items)
    for position in reversed(range(len(items) - 1)):
        item, following = spread[position : position + 2]
        variable = item.kind == "NAME" and item.value not in CONSTANTS
        if variable and following.kind in ("chain", "member") and following.parts[0].kind == "NAME":
            spread[position] = replace(following, parts=(item, *following.parts[1:]))
    return spread


def _refuse_shared_range(reader: Reader, root: Node) -> None:
    """Refuses `0 < x, y < 1`, which in print usually bounds both variables on both sides."""
    parts = root.parts
    for position in range(0, len(parts) - 2, 2):
        left, after = parts[position], position + 2
        if not _direction(left) or left.parts[2].kind != "NAME" or parts[position + 1].value != ",":
            continue
        while parts[after].kind == "NAME" and after + 2 < len(parts):
            after += 2
        if _direction(right := parts[after]) != _direction(left):
            continue
        (low, first, x), (y, second, high), typed = left.parts, right.parts, reader.source.between
        if (
            low.kind != "NAME" == y.kind
            and x.value not in (y.value, high.value)
            and typed(low) != typed(high)
        ):
            if high.kind != "NAME":
                both = f"{typed(left)} {typed(second, high)}, {typed(low, first)} {typed(right)}"
                raise reader.source.ambiguous(left, right, both, f"{typed(left)} and {typed(right)}")
            reader.cautions.append(f"`{typed(left)}` and `{typed(right)}` each bound one variable only.")


def _direction(node: Node) -> str:
    """`l` for a < b or a <= b, `g` for a > b or a >= b, and otherwise nothing."""
    return node.parts[1].value[0].strip("en") if node.kind == "chain" and len(node.parts) == 3 else ""


def _finished(reader: Reader, term: Term, node: Node) -> Term:
    """`term`, once it is seen to be within the limits, and to have no index outside its \\sum."""
    error = reader.source.error
    for name, sign in reader.unbracketed_sums:
        if node.start <= sign.start < node.end and any(v.name == name for v in term.free):
            message = f"where this ends is ambiguous, as {name} is also used outside it: bracket its terms"
            raise error(message, sign)
    depth: dict[Term, int] = {}
    size: dict[Term, int] = {}
    for part in subterms(term):
        inside = () if part.op in ("named", "lambda", "rec") and part.data else part.args
        depth[part] = 1 + max((depth[a] for a in inside), default=-1)
        size[part] = 1 + sum(size[a] for a in inside)
    if depth[term] > MAX_DEPTH:
        raise error(f"operations are nested too deeply: the limit is {MAX_DEPTH}", node)
    if size[term] > MAX_SIZE:
        raise error(f"written out, this is too large: the limit is {MAX_SIZE:,} operations", node)
    return term
