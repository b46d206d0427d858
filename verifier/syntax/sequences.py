"""Reads the terms of sequences, and the values of functions that are defined or arbitrary."""

from __future__ import annotations

import re
from collections.abc import Sequence

from verifier.catalogue.arguments import applied, arity, parameters_and_body
from verifier.kernel.terms import FUNCTION, REAL, SEQUENCE, Term, var
from verifier.syntax.cursor import Reader
from verifier.syntax.decorations import stem_and_subscript
from verifier.syntax.grammar import Node
from verifier.syntax.vocabulary import LABELS, function_named, is_letter


def own_call(reader: Reader, node: Node) -> Term | None:
    """The value of a call of one of the claim's own names, if it is one."""
    head, group = node.parts
    name, quoted = head.value, head.kind == "QUOTED_CALL"
    if name.endswith("_") and group.parts[0].value == "{":  # p_{k+1}
        return _subscripted(reader, name[:-1], node, group.items)
    if function_named(name) and not quoted:
        return None
    if name in reader.defined:
        return reader.defined[name].at(reader, node, group.items)
    function = reader.scope.get(name)
    if function is None or function.sort not in (SEQUENCE, FUNCTION):
        return None
    return _value(reader, function, node, group.items)


def is_own(reader: Reader, head: Node) -> bool:
    """Whether a function's name that has a power, as in f^2(x), is the claim's own."""
    if head.value in reader.defined:
        return reader.defined[head.value].hides or not function_named(head.value)
    known = reader.scope.get(head.value)
    return known is not None and known.sort in (SEQUENCE, FUNCTION) and not function_named(head.value)


def is_function(reader: Reader, name: str) -> bool:
    """Whether the claim's texts define a function of this name, or take it to be an arbitrary one."""
    defined = reader.defined.get(name)
    return bool(defined.arity) if defined else var(name, FUNCTION) in reader.own.unknown


def _value(reader: Reader, function: Term, node: Node, items: Sequence[Node]) -> Term:
    name, count = function.name, arity(function) or reader.own.indices.setdefault(function, len(items))
    if len(items) > 1 and count == 1 and node.parts:
        reader.refuse_decimal_comma(node.parts[1].parts)
    if arity(function) is None and len(items) > 2:
        raise reader.source.error("a sequence has one index or two", node)
    if len(items) != count:
        what = ("argument", "arguments") if arity(function) else ("index elsewhere", "indices elsewhere")
        raise reader.source.error(f"`{name}` takes {count} {what[count > 1]}, not {len(items)}", node)
    whole = [function.sort == SEQUENCE] * count
    if function.op == "lambda":
        whole = [x.integer for x in parameters_and_body(function)[0]]
    arguments = [
        reader.whole(item, f"the index of `{name}`") if integer else reader.number(item)
        for item, integer in zip(items, whole, strict=True)
    ]
    return applied(function, arguments)


def _subscripted(reader: Reader, stem: str, node: Node, items: Sequence[Node]) -> Term:
    if stem in reader.defined and reader.defined[stem].arity:
        reader.own.subscripted.add(stem)
        return reader.defined[stem].at(reader, node, items)
    known = reader.scope.get(stem)
    if known is not None and known.sort != REAL:
        return _value(reader, known, node, items)
    reader.own.subscripted.add(stem)
    return _value(reader, var(stem, SEQUENCE), node, items)


def by_subscript(reader: Reader, node: Node) -> Term | None:
    """The term that a name such as p_k or q_{i,j} is, if it is one.

    A bound integer in the subscript makes a sequence. Then p_1 and p_n are its terms too.
    """
    stem, subscript = stem_and_subscript(node.value)
    written = reader.source.between(node)
    nested = re.search(r"_\s*\{[^,]*_[^,]*$", written) and "\\_" not in written  # x_{k_1} has one index
    pieces = [subscript] if nested else subscript.split("_")
    upright = bool(re.search(r"_\W*\\(math|text|rm)", written))
    while len(pieces) > 1 and _is_label(reader, pieces[0]):  # P_out_k
        stem, upright = f"{stem}_{pieces.pop(0)}", False
    bound = {x.name for x in reader.bound if x.integer and reader.scope.get(x.name) is x}
    if len(pieces) == 1 and len(pieces[0]) == 2 and pieces[0] not in (*reader.scope, *LABELS):
        pieces = list(pieces[0]) if set(pieces[0]) <= bound else pieces  # q_{ij}
    if not pieces or not stem or not all(piece.isdigit() or _is_name(reader, piece) for piece in pieces):
        return None
    items = [Node("NUMBER" if p.isdigit() else "NAME", p, node.start, node.end) for p in pieces]
    known, numbers = reader.scope.get(stem), [reader.scope.get(p) for p in pieces if not p.isdigit()]
    in_scope = all(x is not None and x.sort == REAL for x in numbers)
    if stem in reader.defined and reader.defined[stem].arity:  # f_0 is often a constant beside f(x)
        indexed = reader.defined[stem].indexed or stem in reader.own.subscripted
        indexed = not upright and (indexed or any(x is not None and x.integer for x in numbers))
    elif known is not None and known.sort != REAL:
        written_so = known in reader.own.unknown and known.sort == SEQUENCE and not upright
        single = (node.value.count("_") == stem.count("_") + 1 or "_sup" in stem) and (
            known.sort == SEQUENCE or bool(numbers)
        )
        indexed = written_so or (in_scope and (single or not bound.isdisjoint(pieces)))
    else:
        indexed = not upright and (stem in reader.own.subscripted or (in_scope and bool(bound & {*pieces})))
    return _subscripted(reader, stem, node, items) if indexed else None


def _is_name(reader: Reader, piece: str) -> bool:
    return piece in reader.scope or piece in reader.defined or (is_letter(piece) and piece.isalpha())


def _is_label(reader: Reader, piece: str) -> bool:
    return len(piece) > 2 and piece.isalpha() and not _is_name(reader, piece)
