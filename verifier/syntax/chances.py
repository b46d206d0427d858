"""Reads E, Var and Pr, and laws on the real line. Those are operators only where something is random."""

import re
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace

from verifier import language
from verifier.catalogue.chances import Chance
from verifier.kernel.distributions import DISTRIBUTIONS, resolved
from verifier.kernel.expectation import Draws, expectation
from verifier.kernel.terms import BOOL, INTEGER, SEQUENCE, Term, conjunction, make
from verifier.syntax import calls, conventions, sequences
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.source import Source, Token
from verifier.syntax.vocabulary import EXPECTATION

OPERATORS = {"E": "E", "Var": "Var", "var": "Var", "Pr": "Pr", "P": "Pr", "Prob": "Pr"}
# These say which law each variable has, as the steps of a proof need.
_FORMS = {
    "Expectation": "Expectation(term, (variable, law), ...)",
    "Atoms": "Atoms((value, weight), ...)",
    "Family": "Family(index, law)",
    "Member": "Member(family, index)",
}
MARK = "~"  # starts the value of a token that is an operator, or the name of a law


def marked(source: Source, tokens: list[Token], operators: Collection[str]) -> list[Token]:
    """With these `operators` and the laws as calls, whose keywords are no names, and `|` as `given=`."""
    inside: dict[int, list[int]] = {}  # what stands directly in each bracket
    opened: list[int] = []
    for at, token in enumerate(tokens):
        if token.kind == "CLOSE":
            del opened[-1:]
        elif opened:
            inside[opened[-1]].append(at)
        if token.kind == "OPEN":
            inside[at] = []
            opened.append(at)
    changed: dict[int, list[Token]] = {}
    for opening, held in inside.items():
        head = tokens[opening - 1]
        if not opening or head.kind not in ("NAME", "FUNCTION", "CALL") or tokens[opening].value in "|⌊⌈":
            continue
        keys = [at for at in held[:-1] if _is_keyword(source, tokens, at, opening)]
        related = any(tokens[at].kind in ("RELATION", "IN") for at in held)
        name = head.value.removeprefix(MARK)
        stem, bar, over = name.partition("_")
        # P(1 + x) and E_h(1 + x) are products.
        plain = related or (name != "P" and not (over and tokens[opening].value == "("))
        chance = stem in OPERATORS and not name.endswith("_")
        if chance := chance and (head.kind == "CALL" or (name in operators and plain)):
            keys = [at for at in keys if tokens[at].value == "given"]
            changed |= _condition(source, tokens, held)
            name = OPERATORS[stem] + bar + over
        elif name == head.value and not (name in DISTRIBUTIONS and keys):
            continue
        changed[opening - 1] = [replace(head, kind="CALL", value=MARK + name)]
        changed |= {at: [replace(tokens[at], kind="SIDE")] for at in keys}
        if keys and chance:  # the condition may be a chain of its own
            changed[keys[0] + 1] = [replace(tokens[keys[0] + 1], kind="COMMA", value=";")]
    return [new for at, token in enumerate(tokens) for new in changed.get(at, [token])]


def _is_keyword(source: Source, tokens: list[Token], at: int, opening: int) -> bool:
    starts = at == opening + 1 or tokens[at - 1].kind == "COMMA"
    return starts and tokens[at].kind == "NAME" and source.between(tokens[at + 1]) == "="


def _condition(source: Source, tokens: list[Token], held: list[int]) -> dict[int, list[Token]]:
    bars = [at for at in held if tokens[at].kind == "BAR"]
    middle = [at for at in bars if source.between(tokens[at]) in ("\\mid", "∣")]
    if len(bars) % 2 == 0 and not middle:
        return {}
    bar = tokens[at := (middle if len(middle) == 1 else bars)[0]]
    if len(bars) > 1 and len(middle) != 1:
        raise source.error("it is not plain which bar starts the condition: write abs(...), or `given=`", bar)
    if [tokens[position].value for position in held] == ["(", "|", "("] and not source.latex:
        raise source.error("this bar may mean `or`, or a condition: write `or`, or `given=`", bar)
    comma = replace(bar, kind="COMMA", value=";")
    return {at: [comma, replace(bar, kind="SIDE", value="given"), comma]}


def call(reader: Reader, node: Node) -> Term | None:
    """The value of a call, if it is one of this module's."""
    head, group = node.parts
    name = head.value.removeprefix(MARK)
    form = name in _FORMS and not sequences.is_own(reader, head)
    if head.kind != "CALL" or (name == head.value and not form):
        return None
    reader.check_brackets(group)
    stem, _, over = name.partition("_")
    if stem in OPERATORS.values():
        return _chance(reader, stem, over, node)
    if name in ("Law", "Discrete", "Density"):  # a fading law
        return resolved(calls.call(reader, replace(node, parts=(replace(head, value=name), group))))
    return _form(reader, name, node) if form else conventions.named_law(reader, name, node)


def _chance(reader: Reader, name: str, over: str, node: Node) -> Term:
    """`over` is the subscript, which names the variables to average over. Without one, all are."""
    (head, group), source = node.parts, reader.source
    items = group.items
    if name == "Pr" and len(items) == 3 and items[1].kind in ("NAME", "QUOTED", "typed"):
        return calls.call(reader, replace(node, parts=(replace(head, value=name), group)))
    split = next((at for at, item in enumerate(items) if item.kind == "SIDE"), len(items))
    bodies, conditions = items[:split], items[split + 1 :]
    listed = len(bodies) > 1 or len(conditions) > 1
    if not bodies or (bodies[1:] and name != "Pr") or (items[split:] and items[split].value != "given"):
        raise source.error(f"`{name}` is written {name}(...), or {name}(..., given=event)", node)
    if listed and not source.latex:
        raise source.error("a comma here may mean `and`, or a condition: write `and`, or `given=`", node)
    also_number = source.between(head) in reader.own.numbers
    if also_number and name != "Pr" and group.parts[0].value != "[" and not conditions:
        raise source.ambiguous(node, node, f"{name}[...]", f"{source.between(head)}*(...)")
    _refuse_doubtful_power(reader, name, node)
    reader.means += bodies if name == "E" and not conditions and not over else []
    body = _all(reader, bodies) if name == "Pr" else reader.number(bodies[0])
    given = _all(reader, conditions) if conditions else None
    free = body.free | (given.free if given is not None else frozenset())
    random = {x.name for x in reader.own.random if x not in reader.own.fixed}
    if hidden := sorted(x.name for x in reader.bound if x in free and x.name in random):
        raise source.error(f"`{hidden[0]}` is random, and is bound here too: rename the bound one", node)
    draws = {x: law(reader.bound) for x, law in reader.own.random.items() if x in free}
    if not draws:
        cause = f"`{source.between(node)}` has no random variable in it"
        cause = cause if reader.own.random else f"nothing here is declared random: {EXPECTATION}"
        names = sorted(x.name + "[i]" * (x.sort == SEQUENCE) for x in free if x not in reader.bound)
        raise source.error(cause + f". `random` may declare {', '.join(names[:9])}" * bool(names), node)
    if not over:
        reader.own.averaged |= free
    return Chance(name, body, _named(reader, head, over, draws) if over else draws, given).term


def _named(reader: Reader, head: Node, over: str, draws: Draws) -> Draws:
    """The draws that a subscript lists. It has `_` for each comma."""
    named, rest = set(), f"_{over}_"
    for x in sorted(draws, key=lambda x: -len(x.name)):
        if f"_{x.name}_" in rest:
            named.add(x)
            rest = rest.replace(f"_{x.name}_", "_", 1)
    if rest != "_":
        raise reader.source.error("this subscript must list random variables that are in the bracket", head)
    return {x: draws[x] for x in named}


def _refuse_doubtful_power(reader: Reader, name: str, node: Node) -> None:
    """In print, E(X - m)^2 is most often the mean of the square."""
    (head, group), source = node.parts, reader.source
    power = re.compile(r"\s*(?:\^\s*(?:\w+|\{[^{}]*\})?|\*\*\s*\w*|[²³])").match(source.text, node.end)
    compound = len(group.items) == 1 and group.items[0].kind in ("sum", "product")
    if power and compound and name == "E" and group.parts[0].value == "(":
        sign, inside = source.between(head), source.between(group.items[0])
        choices = f"{sign}[({inside}){power[0]}]", f"{sign}[{inside}]{power[0]}"
        raise source.ambiguous(node, node, *choices)


def _all(reader: Reader, items: Sequence[Node]) -> Term:
    events = list(map(reader.read, items))
    for event, item in zip(events, items, strict=True):
        if event.sort != BOOL:
            named = ': define it, as in "Outage = X < t" or "A[m] = X < m"' * (
                item.kind in ("NAME", "call", "group")
            )
            raise reader.source.error(
                f"`{reader.source.between(item)}` is no event, such as X < t{named}", item
            )
    return conjunction(*events) if events[1:] else events[0]


def _form(reader: Reader, name: str, node: Node) -> Term:
    items = node.parts[1].items
    pairs = [calls.listed(reader, item, 2) for item in items]
    if name == "Atoms" and all(pairs):
        return language.Atoms(*((reader.number(value), reader.number(weight)) for value, weight in pairs))
    if name == "Member" and len(items) == 2:
        return make("member", *map(reader.read, items))
    if name == "Family" and len(items) == 2:
        with reader.binding(index := calls.bound_variable(reader, items[0], INTEGER)):
            return language.Family(index, reader.read(items[1]))
    if name == "Expectation" and pairs[1:] and all(pairs[1:]):
        draws = {calls.bound_variable(reader, x, None): reader.read(law) for x, law in pairs[1:]}
        if len(draws) == len(pairs) - 1:
            with ExitStack() as stack:
                for x in draws:
                    stack.enter_context(reader.binding(x))
                return expectation(reader.number(items[0]), draws)
    raise reader.source.error(f"`{name}` is written {_FORMS[name]}", node)
