"""Calls: of functions, of sequences, and of the forms that bind a variable or make a law."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from verifier import language
from verifier.catalogue.changes import Changed
from verifier.kernel.terms import FUNCTION, INTEGER, JOINT, LAW, REAL, SEQUENCE, Term, make, var
from verifier.syntax import sequences
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.vocabulary import (
    CONSTANTS,
    FORMS,
    FUNCTIONS,
    MANY,
    RANGED,
    function_named,
    is_letter,
    no_function,
)

_KINDS = (REAL, INTEGER, SEQUENCE, FUNCTION, LAW, JOINT)


def call(reader: Reader, node: Node) -> Term:
    head, group = node.parts
    name = function_named(head.value) if head.kind == "CALL" else None
    reader.check_brackets(group)
    if reader.dotted and "." in head.value and head.kind == "CALL" and not sequences.is_own(reader, head):
        return _changed(reader, node)
    if name in FORMS:
        return _form(reader, name, node)
    if (value := sequences.own_call(reader, node)) is not None:
        return value
    spaced = {reader.source.text[comma.end].isspace() for comma in group.parts[2:-1:2]}
    if name and (len(group.items) > FUNCTIONS[name][2] or len(spaced) > 1):  # sqrt(0,5) or max(x, 0,5)
        reader.refuse_decimal_comma(group.parts)
    arguments = list(map(reader.read, group.items))
    if name == "log" and len(arguments) == 2:
        arguments = _argument_and_base(reader, node, *arguments)
    return apply(reader, head, arguments, node)


def _changed(reader: Reader, node: Node) -> Term:
    """A model's quantity at other values of its parameters."""
    head, group = node.parts
    changes = []
    for item in group.items:
        parts = item.parts if item.kind == "chain" else ()
        if len(parts) != 3 or (parts[0].kind, parts[1].value) != ("NAME", "eq") or "'" in parts[0].value:
            reader.refuse_decimal_comma(group.parts)
            advice = f"write a change as in {head.value}(R=2*R), and a product with `*`"
            raise reader.source.error(f"this names no parameter: {advice}", item)
        changes.append((parts[0].value, reader.number(parts[2])))
    return Changed(head.value, tuple(changes)).term


def _argument_and_base(reader: Reader, node: Node, first: Term, second: Term) -> list[Term]:
    """Python has log(x, base), and Mathematica Log[base, x]."""
    head, group = node.parts
    capital, square = head.value == "Log", group.parts[0].value == "["
    base_first = not first.free and bool(second.free)
    if capital and square:
        return [second, first]
    if (square and second.free) or (capital and base_first):
        x, y = map(reader.source.between, group.items)
        raise reader.source.ambiguous(node, node, f"log({x})/log({y})", f"log({y})/log({x})")
    if base_first:
        reader.cautions.append(f"In `{reader.source.between(node)}` the second argument is the base.")
    return [first, second]


def apply(reader: Reader, head: Node, arguments: list[Term], node: Node) -> Term:
    """The function that `head` names, at `arguments`."""
    source, name = reader.source, function_named(head.value)
    if name is None and head.value.startswith("log_") and source.latex and len(arguments) == 1:
        base = head.value.removeprefix("log_")
        if not (base.isdigit() or is_letter(base)):
            raise source.error("this base is not a number or a letter: write log(x, base)", head)
        kind = "NUMBER" if base.isdigit() else "NAME"
        name, arguments = "log", [*arguments, reader.number(Node(kind, base, head.start, head.end))]
    if name not in FUNCTIONS or head.kind == "QUOTED_CALL":
        written, indexed = source.between(head), source.between(node).endswith("]")
        raise source.error(no_function(head.value, written, written, indexed), head)
    small_gamma = source.between(head) in ("γ", "\\gamma")
    if len(arguments) == 2 and (small_gamma or head.value == "Gamma"):
        name = "lowergamma" if small_gamma else "uppergamma"
    elif small_gamma:
        raise source.ambiguous(node, node, "gamma*(...)", "Gamma(...)", "lowergamma(s, x)")
    build, least, most = FUNCTIONS[name]
    if not least <= len(arguments) <= most:
        count = f"{least} to {most:,}" if most == MANY else " or ".join(map(str, range(least, most + 1)))
        advice = "; see lowergamma(s, x) and uppergamma(s, x)" if name == "gamma" else ""
        plural = "s" if most > 1 else ""
        raise source.error(f"`{name}` takes {count} argument{plural}, not {len(arguments)}{advice}", node)
    return build(*arguments)


def integral(reader: Reader, node: Node) -> Term:
    _, low, high, body, differential = node.parts
    variable = bound_variable(
        reader, Node("NAME", differential.value, differential.start, differential.end), REAL
    )
    return _over_range(reader, "integral", variable, body, low, high)


def series_range(reader: Reader, node: Node) -> tuple[Term, Term, Term]:
    """The index and limits of \\sum_{k=1}^{n}."""
    start = reader.only_item(node.parts[1])
    if start.kind != "chain" or len(start.parts) != 3 or start.parts[1].value != "eq":
        raise reader.source.error("the lower limit must name the index, as in k=1", node.parts[1])
    low, high = _whole_limit(reader, start.parts[2]), _whole_limit(reader, node.parts[2])
    return bound_variable(reader, start.parts[0], INTEGER), low, high


def _form(reader: Reader, name: str, node: Node) -> Term:
    items = node.parts[1].items
    if name in RANGED and len(items) == 2 and (over := listed(reader, items[1], 3)):
        variable = bound_variable(reader, over[0], INTEGER if name in ("Sum", "Product") else REAL)
        return _over_range(reader, RANGED[name], variable, items[0], *over[1:])
    if name in ("ForAll", "Exists", "Lambda") and len(items) == 2:
        over = listed(reader, items[0], 3) if name != "Lambda" else ()
        variable = bound_variable(reader, over[0] if over else items[0], None)
        scope: Any = (variable, *map(reader.read, over[1:])) if over else variable
        with reader.binding(variable):
            if name == "Lambda":
                return language.Lambda(variable, reader.number(items[1]))
            quantifier = language.ForAll if name == "ForAll" else language.Exists
            return quantifier(scope, reader.formula(items[1]))
    if name == "Pr" and len(items) == 3:
        law = reader.read(items[2])
        drawn = bound_variable(reader, items[1], SEQUENCE if law.sort == JOINT else REAL)
        with reader.binding(drawn):
            return language.Pr(reader.formula(items[0]), drawn, law)
    if name == "Law" and items[0].kind == "NAME":
        return language.Law(items[0].value, *map(reader.number, items[1:]))
    if name == "Discrete" and all(atoms := [listed(reader, item, 2) for item in items]):
        return language.Discrete(*((reader.number(value), reader.number(weight)) for value, weight in atoms))
    if name == "Table" and len(items) == 2 and items[0].kind == "group":
        start = reader.number(items[1])
        if start.op == "num" and start.integer:
            return language.Table(list(map(reader.number, items[0].items)), int(start.data))
    raise reader.source.error(f"`{name}` is written {FORMS[name]}", node)


def listed(reader: Reader, node: Node, length: int) -> Sequence[Node]:
    """The items of `node` if it is a list of that length, and otherwise none."""
    if node.kind != "group" or len(node.items) != length or node.parts[0].value not in ("(", "["):
        return ()
    reader.check_brackets(node)
    return node.items


def bound_variable(reader: Reader, node: Node, kind: str | None) -> Term:
    """A bound variable. Its kind is the one written, or else `kind`, or else the declared one."""
    if node.kind == "typed":
        node, _, written = node.parts
        if written.value not in _KINDS:
            raise reader.source.error(f"a variable is one of: {', '.join(_KINDS)}", written)
        kind = written.value
    if node.kind not in ("NAME", "QUOTED") or (node.kind == "NAME" and node.value in CONSTANTS):
        raise reader.source.error(
            f"a variable is needed here, and `{reader.source.between(node)}` is not one", node
        )
    if node.value in reader.defined:
        message = f"`{node.value}` is defined, so it cannot vary: bind one of its variables, or another name"
        raise reader.source.error(message, node)
    declared = reader.scope.get(node.value)
    if declared is not None and declared.op == "var" and kind in (None, declared.kind):
        return declared
    return var(node.value, kind or REAL)


def _over_range(reader: Reader, op: str, variable: Term, body: Node, low: Node, high: Node) -> Term:
    limits = [_whole_limit(reader, end) if variable.integer else reader.read(end) for end in (low, high)]
    if limits[0].op == "oo" or limits[1].op == "-oo":
        raise reader.source.error("-oo can only be a lower limit, and oo an upper one", low, high)
    with reader.binding(variable):
        if op == "product":
            return language.Product(reader.number(body), (variable, limits[0], limits[1]))
        return make(op, variable, reader.number(body), *limits)


def _whole_limit(reader: Reader, node: Node) -> Term:
    limit = reader.read(node)
    return limit if limit.op == "oo" else reader.whole(node, "the limit of a sum or product", limit)
