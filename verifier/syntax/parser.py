"""Text in. It is read by a grammar, and never run or evaluated."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from verifier.errors import InputError
from verifier.kernel.terms import FUNCTION, INTEGER, REAL, SEQUENCE, TRUE, Term, subterms, var
from verifier.syntax import (
    braces,
    brackets,
    chances,
    conditions,
    conventions,
    heads,
    latex_displays,
    layout,
    leibniz,
    lexer,
    notations,
    orders,
    randoms,
    spellings,
    unknowns,
)
from verifier.syntax.abbreviations import Abbreviation, Sizes, read_under
from verifier.syntax.cursor import Own, Reader
from verifier.syntax.declarations import Common
from verifier.syntax.decorations import MARKS
from verifier.syntax.grammar import Node, structure
from verifier.syntax.latex_commands import ACRONYMS, LETTERS, refuse_lost_backslash
from verifier.syntax.names import LAW_OF, Names, visible
from verifier.syntax.passage import Passage
from verifier.syntax.reader import RULES
from verifier.syntax.source import (
    MAX_DEPTH,
    MAX_LENGTH,
    MAX_SIZE,
    Source,
    Token,
    located,
    shorten,
    suggest,
)
from verifier.syntax.vocabulary import CONSTANTS, FUNCTIONS, LACKING, function_named, is_letter

_LATEX = re.compile(r"\A(?:`[^`]*`|[^`])*?(?:[\\$]|[_^]\s*\{)")  # outside backquotes
# P^* and [x]^+ are LaTeX too, where there is no word that it would take apart.
_SCRIPTED = re.compile(r"(?s)\A(?!.*(?:[A-Za-z]{2}|`)).*(?:\w\^\*(?!\*)|[])]\^\+(?![\w(.]))")
# A comma or a space parts two names, except inside one such as \hat x _{i, j}.
_DECLARED = re.compile(rf"(?:(?<![\s,]){layout.GROUP}|\\(?:{'|'.join(MARKS)})\s+|\s+(?=_\{{)|[^\s,])+")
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
        for word in _DECLARED.findall(_source(entry).text):
            tokens = _passage("", word, frozenset()).tokens
            if [token.kind for token in tokens] not in (["NAME"], ["QUOTED"]) or word in CONSTANTS:
                raise InputError(f"`{shorten(word)}` is not the name of a variable")
            found.append(tokens[0].value)
    return found


class Texts:
    """The texts of one claim, each with its place. They are read together, so that a name means one thing."""

    def __init__(
        self,
        texts: Sequence[tuple[str, str]],
        integers: Iterable[str],
        known: Known,
        dotted: bool,
        define: Sequence[str] = (),
        random: Sequence[str] = (),
    ) -> None:
        declared, terms = set(variable_names(integers)), () if isinstance(known, Mapping) else tuple(known)
        meanings = dict(known) if isinstance(known, Mapping) else Names(*terms).meanings()
        self._laws = {meanings[key[1:]]: meanings.pop(key) for key in list(meanings) if key[:1] == LAW_OF}
        self.scope, self.dotted = {name: var(name, INTEGER) for name in declared} | meanings, dotted
        of_terms = {*meanings, *(t.name for t in visible(*terms) if t.op == "var")}
        self.cautions: list[str] = []
        self._scan(texts, define, random, declared | of_terms)
        counters = (self._trailing.indices | self._trailing.limits) - self.defined - self.random.keys()
        self.scope = {name: var(name, INTEGER) for name in counters} | self.scope
        if isinstance(known, Mapping):  # the text is printed from a term, so its bound names are meant too
            of_terms |= self.names
        of_terms |= self.heads.keys() | self.random.keys()
        self.cautions += notations.refuse_foreign(self.everything, of_terms, declared)
        spellings.refuse_merged(self.everything)
        self.cautions += spellings.refuse_joined(self.everything, of_terms | declared)
        if not dotted:  # a model takes P1 and P_1 for one
            self.cautions += spellings.refuse_respelled(self.everything, of_terms | declared | self.defined)
        uses = Counter(name for passage in self.everything for name in passage.first)
        self.shared = {name for name, count in uses.items() if count > 1}
        self.own, self._settled = Own(), False
        self._draw()
        self._sort_names()

    def _scan(
        self, texts: Sequence[tuple[str, str]], define: Sequence[str], random: Sequence[str], names: Set[str]
    ) -> None:
        """Finds the passages, and the definitions that they need. The others play no part."""
        every = [*texts, *(("define", heads.with_plain_sign(text)) for text in define)]
        names = names | heads.words_defined(define)
        first = _words(heads.words_defined([*define, *random]))
        taken = {word[1] for text in define if (word := re.match(r"[\s$]*(\w+)\s*[(\[]", text))}
        operators = chances.OPERATORS.keys() - taken if random or self._laws else set()
        drawn = randoms.declared(random, partial(_excerpt, first, operators))
        operators |= {f"{name}_{x}" for name in ("E", "Var", "Pr") for x in drawn} - taken
        passages = [_passage(place, text, first, operators) for place, text in every]
        passages += [x.head.body for x in drawn.values()]
        if any(passage.source.latex for passage in passages):
            used = set(names).union(drawn, *(passage.first for passage in passages))
            words = _words(used) | (names & {"d"})
            passages = [_passage(place, text, words, operators, used) for place, text in every]
            drawn = randoms.declared(random, partial(_excerpt, words, operators))
        defined = heads.read_heads(passages[len(texts) : len(every)])
        self.defined = frozenset(defined)
        self.passages = [heads.marked(passage, defined) for passage in self._parted(passages[: len(texts)])]
        for passage in (*self.passages, *passages[len(texts) :]):
            with located(passage.place):
                conditions.refuse_leftovers(passage.source, passage.tokens)
        self.heads, self.random = randoms.needed(defined, drawn, self.passages)
        self.everything = [*self.passages, *(head.body for head in self._bodies)]
        heads.refuse_other_terms(defined, self.everything)
        heads.refuse_primes(defined, self.everything)
        randoms.refuse_joined(drawn, self.everything, {*names, *defined})
        self.cautions += randoms.lookalikes(drawn, self.everything, {*names, *defined})
        unused = (name for name, x in drawn.items() if name not in self.random and not x.common)
        self.cautions += [f"`{name}` is random, and not used." for name in unused]
        for text, (name, head) in zip(define, defined.items(), strict=True):
            if name not in self.heads:
                with _guarded("define", text):
                    structure(head.body.source, head.body.tokens)
                if not isinstance(text, Common) and name not in self.scope:
                    self.cautions.append(f"`{name}` is defined, and not used.")

    def _parted(self, passages: list[Passage]) -> list[Passage]:
        """The conditions that follow a conclusion in LaTeX become a last passage."""
        self._trailing = conditions.Conditions()
        if not passages or (show := passages[-1]).place != "show" or not show.source.latex:
            return passages
        with located("show"):
            settled = {name for passage in passages[:-1] for name in passage.first}
            formula, self._trailing = conditions.parted(show.source, show.tokens, settled, self.defined)
        parts = [formula, self._trailing.tokens] if self._trailing.tokens else [formula]
        return [*passages[:-1], *(Passage("show", show.source, tokens) for tokens in parts)]

    @property
    def _bodies(self) -> list[heads.Head]:
        return [*self.heads.values(), *(x.head for x in self.random.values())]

    def _draw(self) -> None:
        """Puts the random variables in scope, each with the way to its law."""
        self.own.fixed = self._laws.keys()
        self.own.random = {x: partial(lambda law, _: law, law) for x, law in self._laws.items()}
        for name, x in self.random.items():
            if self.scope.get(name, x.variable) is not x.variable:
                raise InputError(f"random: `{name}` is of another kind elsewhere: leave it out of `integers`")
            self.scope[name] = x.variable
            self.own.random[x.variable] = partial(x.law, self._body, self.random.keys())
            if x.head.parameters:
                self.own.unknown.add(x.variable)
                self.own.indices[x.variable] = 1

    def _sort_names(self) -> None:
        """Tells numbers from sequences and functions."""
        hidden = [(passage, set[str]()) for passage in self.passages]
        hidden += [(head.body, set(head.parameters)) for head in self._bodies]
        self.own.integers = {name for name in self.heads if name in self.scope and self.scope[name].integer}
        self.scope = {name: meaning for name, meaning in self.scope.items() if name not in self.heads}
        self.numbers = {name for name, meaning in self.scope.items() if meaning.sort == REAL}
        self.own.numbers = self.numbers
        self.numbers.update(name for name, head in self.heads.items() if not head.parameters)
        self._typed = set[str]().union(*(brackets.numbers_in(passage) - own for passage, own in hidden))
        self.numbers.update(self._typed)
        for passage, own in hidden:
            self._introduce(unknowns.sequences_in(passage, self.numbers | own), SEQUENCE)
        assumed = [passage for passage in self.passages if passage.place != "show"]
        assumed += [head.body for head in heads.needed(self.heads, assumed).values()]
        for passage, own in hidden:
            self._introduce(
                {*unknowns.functions_in(passage, passage in assumed)} - self.numbers - own, FUNCTION
            )

    def _introduce(self, names: Set[str], sort: str) -> None:
        for name in sorted(names - {*self.scope, *self.heads}):
            self.scope[name] = var(name, sort)
            self.own.unknown.add(self.scope[name])
            if len(name) > 3 and name.isalpha() and not is_letter(name):
                self.cautions.append(f"`{name}` is an arbitrary {sort}.{suggest(name, FUNCTIONS)}")

    def _settle(self) -> None:
        """Reads until no new sequence turns up: p_k in one text makes p_1 a term of it in another."""
        self._settled, cautions = True, list(self.cautions)
        subscripts = any("_" in token.value for passage in self.everything for token in passage.tokens)
        while True:
            sizes, before = Sizes(), set(self.own.subscripted)
            self.own.defined = {n: Abbreviation(head, self._body, sizes) for n, head in self.heads.items()}
            self.cautions = list(cautions)
            if not subscripts:
                return
            for passage in self.passages:
                with suppress(InputError), self._reading(passage) as (reader, root):
                    for item in root.parts[0::2]:
                        reader.read(item)
            subscripts = self.own.subscripted != before

    @property
    def names(self) -> set[str]:
        return {name for passage in self.everything for name in passage.first}

    def _body(self, head: heads.Head, bound: Sequence[Term]) -> Term:
        reader, root = self._reader(head.body, head.parameters.keys())
        if len(root.parts) > 1:
            reader.refuse_decimal_comma(root.parts)
            raise reader.source.error(
                "each definition is a text of its own, with no condition", root.parts[1]
            )
        term = _finished(reader, read_under(reader, bound, root.parts[0]), root)
        self.cautions += reader.cautions
        return term

    def term(self, position: int, formula: bool = False) -> Term:
        with self._reading(self.passages[position]) as (reader, root):
            if len(root.parts) > 1:
                reader.refuse_decimal_comma(root.parts)
                message = "one statement is needed here: join formulas with `and`, and give hypotheses apart"
                raise reader.source.error(message, root.parts[1])
            return _finished(reader, (reader.formula if formula else reader.read)(root.parts[0]), root)

    def hypotheses(self, position: int) -> list[Term]:
        if not self.passages[position].source.text.strip():
            return []
        with self._reading(self.passages[position]) as (reader, root):
            reader.refuse_decimal_comma(root.parts)
            return [formula for _, formula in _listed(reader, root)]

    def conditions(self, show: Term, given: Sequence[Term]) -> list[Term]:
        """The further hypotheses that follow the conclusion."""
        if not self._trailing.tokens:
            return []
        with self._reading(self.passages[-1]) as (reader, root):
            found = _listed(reader, root)
            for item, formula in found:
                self._trailing.check(reader.source, show, given, item, formula)
            return [formula for _, formula in found if formula not in given]

    @contextmanager
    def _reading(self, passage: Passage) -> Iterator[tuple[Reader, Node]]:
        if not self._settled:
            self._settle()
        with _guarded(passage.place, passage.source.text):
            reader, root = self._reader(passage)
            yield reader, root
        self.cautions += reader.cautions

    def _reader(self, passage: Passage, parameters: Set[str] = frozenset()) -> tuple[Reader, Node]:
        source, numbers = passage.source, self.numbers | parameters
        callables = {name for name, meaning in self.scope.items() if meaning.sort in (SEQUENCE, FUNCTION)}
        callables |= {name for name, head in self.heads.items() if head.parameters}
        reader = Reader(RULES, source, self.scope, self.dotted, self.shared, self.own)
        reader.defined = {name: meaning for name, meaning in reader.defined.items() if name not in parameters}
        passage, reader.cautions = orders.as_calls(passage, callables | numbers, numbers)
        tokens = brackets.mark_calls(passage, callables - parameters, numbers, self._typed | parameters)
        reader.cautions += brackets.surprises(passage, tokens, numbers)
        if source.latex:
            reader.cautions += braces.unprinted(Passage(passage.place, source, tokens))
        return reader, structure(source, _separate_lines(source, tokens))


@contextmanager
def _guarded(place: str, text: str) -> Iterator[None]:
    with located(place):
        try:
            yield
        except RecursionError:
            raise InputError(f"`{shorten(text)}` is nested too deeply") from None


def _passage(
    place: str, text: str, words: Set[str], operators: Set[str] = frozenset(), used: Set[str] = frozenset()
) -> Passage:
    with _guarded(place, text):
        source = _source(text)
        return Passage(place, source, chances.marked(source, _tokens(source, words, used), operators))


def _excerpt(
    words: Set[str], operators: Set[str], text: str, start: int, end: int, before: Sequence[Token]
) -> Passage:
    """A part of a random variable's declaration, whose errors show the whole of it."""
    with _guarded("random", text):
        source = _source(text)
        keywords = conventions.WORDS & {*re.findall(r"(\w+)\s*=", text)}
        tokens = _tokens(replace(source, text=source.text[start:end].rjust(end)), words | _words(keywords))
        return Passage("random", source, chances.marked(source, [*before, *tokens], operators))


def _tokens(source: Source, words: Set[str], used: Set[str] = frozenset()) -> list[Token]:
    if source.latex:
        return latex_displays.scan(source, words | ACRONYMS, used)
    return leibniz.marked(lexer.scan(source), words)


def _source(text: str) -> Source:
    if not isinstance(text, str):
        raise InputError(f"text is needed, not {type(text).__name__}")
    if (length := len(text)) > MAX_LENGTH:
        raise InputError(f"the text is too long, at {length:,} characters: the limit is {MAX_LENGTH:,}")
    refuse_lost_backslash(Source(text))
    latex = _LATEX.match(text) or _SCRIPTED.match(text)
    return Source(layout.as_printed(text), True, text) if latex else Source(text)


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


def _listed(reader: Reader, root: Node) -> list[tuple[Node, Term]]:
    _refuse_shared_range(reader, root)
    found = [(item, _finished(reader, reader.formula(item), item)) for item in _distributed(root.parts[0::2])]
    return [(item, formula) for item, formula in found if formula is not TRUE]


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
