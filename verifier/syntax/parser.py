"""Text in. It is read by a grammar, and never run or evaluated."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from verifier.errors import InputError
from verifier.kernel.terms import FUNCTION, INTEGER, SEQUENCE, TRUE, Term, subterms, var
from verifier.syntax import lexer
from verifier.syntax.grammar import Node, structure
from verifier.syntax.names import Names
from verifier.syntax.reader import Reader
from verifier.syntax.source import MAX_DEPTH, MAX_LENGTH, MAX_SIZE, Source, Token, shorten
from verifier.syntax.vocabulary import CONSTANTS

_LATEX = re.compile(r"\A(?:`[^`]*`|[^`])*?(?:[\\$]|[_^]\s*\{)")  # outside backquotes
Known = Iterable[Term] | Mapping[str, Term]  # some terms, or what each name means


def parse(text: str, integers: Iterable[str] = (), *, known: Known = (), dotted: bool = False) -> Term:
    """The term or formula that `text` spells, typed or in LaTeX.

    A name is a real variable, unless it is in `integers`, or is a free variable or a definition in one of the
    terms `known`. With `dotted`, a name such as `rtd.outage` is a variable too.

    >>> parse("2x^2 ≥ 0")
    ge(mul(2, pow(x, 2)), 0)
    """
    with _reading(text, integers, known, dotted) as (reader, root):
        return _finished(reader, reader.read(_single(reader, root)), root)


def parse_formula(
    text: str, integers: Iterable[str] = (), *, known: Iterable[Term] = (), dotted: bool = False
) -> Term:
    """Like `parse`, but the text must be true or false, and not a number."""
    with _reading(text, integers, known, dotted) as (reader, root):
        return _finished(reader, reader.formula(_single(reader, root)), root)


def parse_hypotheses(
    text: str, integers: Iterable[str] = (), *, known: Iterable[Term] = (), dotted: bool = False
) -> list[Term]:
    """The formulas in `text`, which commas, semicolons or lines separate. `x, y > 0` says it of both."""
    if isinstance(text, str) and not text.strip():
        return []
    with _reading(text, integers, known, dotted) as (reader, root):
        reader.refuse_decimal_comma(root.parts)
        _refuse_shared_range(reader, root)
        formulas = [_finished(reader, reader.formula(item), item) for item in _distributed(root.parts[0::2])]
        return [formula for formula in formulas if formula is not TRUE]


def variable_names(names: Iterable[str]) -> list[str]:
    """Declared names in their standard spelling. One string may hold several."""
    found = []
    for entry in [names] if isinstance(names, str) else names:
        if not isinstance(entry, str):
            raise InputError(f"a variable is declared by its name, not by {entry!r}")
        for word in entry.replace(",", " ").split():
            tokens = _tokens(Source(word, _LATEX.search(word) is not None))
            if [token.kind for token in tokens] not in (["NAME"], ["QUOTED"]) or word in CONSTANTS:
                raise InputError(f"`{shorten(word)}` is not the name of a variable")
            found.append(tokens[0].value)
    return found


@contextmanager
def _reading(text: str, integers: Iterable[str], known: Known, dotted: bool) -> Iterator[tuple[Reader, Node]]:
    if not isinstance(text, str):
        raise InputError(f"text is needed, not {type(text).__name__}")
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the text is too long: it has {len(text):,} characters, and the limit is {MAX_LENGTH:,}"
        )
    source = Source(text, _LATEX.search(text) is not None)
    meanings = dict(known) if isinstance(known, Mapping) else Names(*known).meanings()
    scope = {name: var(name, INTEGER) for name in variable_names(integers)} | meanings
    callables = [name for name, meaning in scope.items() if meaning.sort in (SEQUENCE, FUNCTION)]
    try:
        tokens = _separate_lines(source, lexer.settle(source, _tokens(source), callables))
        yield Reader(source, scope, dotted), structure(source, tokens)
    except RecursionError:
        raise InputError(f"`{shorten(text)}` is nested too deeply") from None


def _tokens(source: Source) -> list[Token]:
    if not source.latex:
        return lexer.scan(source)
    from verifier.syntax import latex_lexer

    return latex_lexer.scan(source)


def _separate_lines(source: Source, tokens: list[Token]) -> list[Token]:
    """Puts a comma between lines of typed text that each hold a relation, which would else run together."""
    if source.latex or "\n" not in source.text:
        return tokens
    lines: list[list[Token]] = []
    depth = 0
    for previous, token in zip([None, *tokens], tokens, strict=False):
        if previous is None or (depth == 0 and "\n" in source.text[previous.end : token.start]):
            lines.append([])
        lines[-1].append(token)
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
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


def _single(reader: Reader, root: Node) -> Node:
    if len(root.parts) > 1:
        reader.refuse_decimal_comma(root.parts)
        message = "one statement is needed here: join formulas with `and`, and give hypotheses apart"
        raise reader.source.error(message, root.parts[1])
    return root.parts[0]


def _distributed(items: tuple[Node, ...]) -> list[Node]:
    """`x, y > 0` as `x > 0, y > 0`."""
    spread = list(items)
    for position in reversed(range(len(items) - 1)):
        item, following = spread[position : position + 2]
        if (
            item.kind == "NAME"
            and following.kind in ("chain", "member")
            and following.parts[0].kind == "NAME"
        ):
            shares = item.value not in CONSTANTS
            spread[position] = replace(following, parts=(item, *following.parts[1:])) if shares else item
    return spread


def _refuse_shared_range(reader: Reader, root: Node) -> None:
    """Refuses `0 < x, y < 1`, which in print usually bounds both variables on both sides."""
    parts = root.parts
    for position in range(0, len(parts) - 2, 2):
        left, after = parts[position], position + 2
        if not _is_bound(left) or left.parts[0].kind == "NAME" or parts[position + 1].value != ",":
            continue
        while parts[after].kind == "NAME" and after + 2 < len(parts):
            after += 2
        right = parts[after]
        if _is_bound(right) and right.parts[2].kind != "NAME":
            (low, first, x), (y, second, high) = left.parts, right.parts
            if x.kind == y.kind == "NAME" and x.value != y.value:
                typed = reader.source.between
                both = f"{typed(left)} {typed(second, high)}, {typed(low, first)} {typed(right)}"
                raise reader.source.ambiguous(left, right, both, f"{typed(left)} and {typed(right)}")


def _is_bound(node: Node) -> bool:
    return node.kind == "chain" and len(node.parts) == 3 and node.parts[1].value in ("lt", "le")


def _finished(reader: Reader, term: Term, node: Node) -> Term:
    """`term`, once it is seen to be within the limits, and to have no index outside its \\sum."""
    for name, sign in reader.unbracketed_sums:
        if node.start <= sign.start < node.end and any(v.name == name for v in term.free):
            message = f"where this ends is ambiguous, as {name} is also used outside it: bracket its terms"
            raise reader.source.error(message, sign)
    depth: dict[Term, int] = {}
    size: dict[Term, int] = {}
    for part in subterms(term):
        inside = () if part.op in ("named", "lambda", "rec") and part.data else part.args
        depth[part] = 1 + max((depth[a] for a in inside), default=-1)
        size[part] = 1 + sum(size[a] for a in inside)
    if depth[term] > MAX_DEPTH:
        raise reader.source.error(f"operations are nested too deeply: the limit is {MAX_DEPTH}", node)
    if size[term] > MAX_SIZE:
        raise reader.source.error(
            f"written out, this is too large: the limit is {MAX_SIZE:,} operations", node
        )
    return term
