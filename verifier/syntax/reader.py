"""Turns the structure of a text into a term: names, operators and relations."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from verifier import language
from verifier.errors import InputError
from verifier.kernel.terms import (
    LIMIT,
    OO,
    REAL,
    TRUE,
    Term,
    conjunction,
    disjunction,
    is_limit,
    make,
    num,
    var,
)
from verifier.syntax import analysis, calls, cases, chances, operators, products, sequences
from verifier.syntax.cursor import NotWhole, Reader
from verifier.syntax.decorations import stem_and_subscript
from verifier.syntax.grammar import Node
from verifier.syntax.numerals import read_decimal
from verifier.syntax.source import Guess
from verifier.syntax.vocabulary import CONSTANTS, LABELS, OTHER_CONSTANTS

_SHIFTED_LABEL = re.compile(
    r"\{ *(\\left)?[(\[][ {]*\\?[A-Za-z]+ *[-+] *[\di-n][ }]*(\\right)?[)\]] *\}"
)  # x^{(k+1)}
_FENCES: dict[str, Callable[[Term], Term]] = {
    "|": abs,
    "⌊": language.floor,
    "⌈": lambda x: -language.floor(-x),
}


def _numeral(reader: Reader, node: Node) -> Term:
    try:
        return num(Fraction(node.value) if "/" in node.value else read_decimal(node.value))
    except InputError as error:
        raise reader.source.error(str(error), node) from None


def _name(reader: Reader, node: Node) -> Term:
    name = node.value
    if name in CONSTANTS:
        return CONSTANTS[name]
    if name in reader.defined or name in reader.scope:
        return _own_name(reader, node)
    if name in OTHER_CONSTANTS and reader.source.between(node) == name:
        raise reader.source.ambiguous(node, node, OTHER_CONSTANTS[name], f"{name[0]}_{name[1:]}")
    if name in ("NaN", "nan", "GoldenRatio", "Catalan"):
        raise reader.source.error(f"there is no constant `{name}`: for a variable, use backquotes", node)
    if "." in name and not reader.dotted:
        raise reader.source.error(f"`{name}`: a name has a dot only in a conjecture about a model", node)
    if name.endswith("'") and sequences.is_function(reader, name.rstrip("'")):
        raise reader.source.error(f"a derivative needs its argument, as in {name}(x)", node)
    subscript = stem_and_subscript(name)[1]
    if subscript and (entry := sequences.by_subscript(reader, node)) is not None:
        return entry
    for index in reader.bound if subscript else ():
        if not _holds_index(reader, node, subscript, index):
            continue
        if index.integer or reader.source.latex or name not in reader.shared:
            advice = "so write it as p[k] or f(t), or rename it if it is a constant"
            error = reader.source.error(f"`{name}` varies with {index.name}, {advice}", node)
            raise NotWhole(error, [index] if index.name in set("ijklmn") else [])  # it may be a parameter
        reader.cautions.append(f"`{name}` is one variable, and does not depend on `{index.name}`.")
    return var(name)


def _own_name(reader: Reader, node: Node) -> Term:
    if node.value in reader.defined:
        return reader.defined[node.value].at(reader, node)
    meaning = reader.scope.get(node.value, var(node.value))
    stem, subscript = stem_and_subscript(node.value)
    declared = meaning in reader.own.random and meaning not in reader.own.fixed
    if declared and any(x.integer and x.name == subscript for x in reader.bound):
        advice = f"for independent ones, declare the family `{stem}[{subscript}] ~ ...`"
        raise reader.source.error(f"`{node.value}` is one variable, for every {subscript}: {advice}", node)
    return meaning


def _holds_index(reader: Reader, node: Node, subscript: str, index: Term) -> bool:
    """Whether a subscript has `index` in it, as k,1 and 2k and jk have k. A word, such as min, has none."""
    upright = re.search(r"_\W*\\(math|text|rm)", reader.source.between(node))
    for piece in subscript.rstrip("'").split("_"):
        letters = re.sub(r"[0-9]", "", piece)
        indices = len(letters) == len(index.name) + 1 or set(letters) <= set("ijklmn")
        among = index.integer and indices and letters not in LABELS and not upright
        if index.name == letters or (among and index.name in letters):
            return True
    return f"_{index.name}_" in f"_{subscript}_"


def _group(reader: Reader, node: Node) -> Term:
    opening, item = node.parts[0].value, reader.only_item(node)
    if opening in ("[", "\\{") and item.kind == "NAME":
        x = reader.source.between(item)
        raise reader.source.ambiguous(node, node, x, f"floor({x})" if opening == "[" else f"{x} - floor({x})")
    fence = _FENCES.get(opening)
    return fence(reader.number(item)) if fence else RULES[item.kind](reader, item)


def _sum(reader: Reader, node: Node) -> Term:
    for operand, following in zip(node.parts[0::2], node.parts[2::2], strict=False):
        products.refuse_open_argument(reader, operand, following)
    ops = ["add", *("add" if sign.value == "+" else "sub" for sign in node.parts[1::2])]
    values = list(map(reader.number, node.parts[0::2]))
    operators.refuse_open_sum(reader, node.parts[0::2], values)
    return products.fold(list(zip(ops, values, strict=True)))


def _power(reader: Reader, node: Node) -> Term:
    base, sign, exponent = node.parts
    if (base.kind, base.value) == ("NAME", "e"):
        return language.exp(reader.number(exponent))
    source, called = reader.source, base.parts[0].value if base.kind == "call" else ""
    if source.latex and called.startswith(("log", "ln", "sin", "cos", "tan")):
        name, argument, raised = map(source.between, (*base.parts, exponent))
        raise source.ambiguous(node, node, f"({name}{argument})^{raised}", f"{name}({argument}^{raised})")
    if base.kind == "NAME" and _SHIFTED_LABEL.fullmatch(source.between(exponent)):
        advice = "Without its bracket it is surely a power, and beside one such as x^{(k)} it is a term."
        reader.cautions.append(
            Guess(f"`{source.between(node)}` is a power, and not a term of a sequence.", advice)
        )
    x, power = reader.number(base), reader.number(exponent)
    if sign.value == "root" and power.op == "num" and power.data.denominator % 2:
        if x.op == "num" and x.data < 0:
            return -((-x) ** power)
        if x.op != "num":
            reader.cautions.append(f"The root of `{source.between(base)}` is a power, with no value below 0.")
    return x**power


def _positive_part(reader: Reader, node: Node) -> Term:
    base = node.parts[0]
    if base.kind != "group" or base.parts[0].value not in ("(", "[", "\\{"):
        raise reader.source.error("it is not plain what this + acts on: write max(..., 0)", node)
    return language.Max(reader.number(reader.only_item(base)), 0)


def _chain(reader: Reader, node: Node) -> Term:
    sides = node.parts[0::2]
    for middle in sides[1:-1]:
        products.refuse_missing_comma(reader, middle)
    values = [(reader.read(side), side) for side in sides]
    links = zip(node.parts[1::2], values, values[1:], strict=False)
    return conjunction(*(_compare(reader, relation.value, left, right) for relation, left, right in links))


def _compare(reader: Reader, op: str, left: tuple[Term, Node], right: tuple[Term, Node]) -> Term:
    low, high = (left[0], right[0]) if op in ("lt", "le") else (right[0], left[0])
    if op not in ("eq", "ne") and (low.op, high.op) in (("var", "oo"), ("-oo", "var")):
        return _has_value(low if low.op == "var" else high)
    return _relate(reader, op, left, right)


def _has_value(x: Term) -> Term:
    """A variable always has one. A dotted name stands for a model's term."""
    return TRUE if x.op == "var" and "." not in x.name else make("eq", x, x)


def _relate(reader: Reader, op: str, left: tuple[Term, Node], right: tuple[Term, Node]) -> Term:
    for (one, _), (other, _) in [(left, right), (right, left)]:
        if one.sort == LIMIT and is_limit(other):
            return make(op, left[0], right[0])
        if one.sort == LIMIT and other.op in ("expect", "sum", "integral", "sup", "inf"):
            message = (
                "only a Limit can be infinite, and this is finite wherever it has a value:"
                " to say that it has one, write that it is `in Reals`"
            )
            raise reader.source.error(message, left[1], right[1])
    return make(op, reader.expect(REAL, *left), reader.expect(REAL, *right))


def _member(reader: Reader, node: Node) -> Term:
    element, word, collection = node.parts
    x = reader.number(element)
    name = collection.value if collection.kind == "NAME" else ""
    if name in ("N", "Naturals"):
        advice = "declare the variable integer, and give its least value"
        raise reader.source.error(f"the natural numbers may start at 0 or 1: {advice}", collection)
    if name in ("Reals_plus", "Integers_plus"):
        raise reader.source.error("this set may hold 0 or not: give the variable's least value", collection)
    if signed := re.fullmatch("(Reals|Integers)_(positive|nonnegative)", name):
        inside = x > 0 if signed[2] == "positive" else x >= 0
        inside = inside if x.integer or signed[1] == "Reals" else inside & make("eq", language.floor(x), x)
    elif name in ("Z", "Integers") and not x.integer:
        inside = make("eq", language.floor(x), x)
    elif name in ("R", "Reals") and is_limit(x):
        inside = (x > -OO) & (x < OO)
    elif name in ("R", "Reals", "Z", "Integers"):
        inside = _has_value(x)
    elif collection.kind == "group" and collection.parts[0].value in ("{", "\\{"):
        reader.check_brackets(collection)
        inside = disjunction(*(make("eq", x, reader.number(item)) for item in collection.items))
    else:
        inside = _in_interval(reader, x, collection)
    return inside if word.value == "in" else ~inside


def _in_interval(reader: Reader, x: Term, node: Node) -> Term:
    if node.kind == "group" and len(node.items) > 2:
        reader.refuse_decimal_comma(node.parts)
    brackets = node.parts[0].value + node.parts[-1].value if node.kind == "group" else ""
    if brackets not in ("[]", "[)", "(]", "()") or len(node.items) != 2:
        raise reader.source.error("`in` takes an interval, such as [0, 1)", node)
    low, high = map(reader.read, node.items)
    bounds, inside = [], (x, node)
    if low.op != "-oo" or is_limit(x):  # which may be infinite
        bounds.append(_relate(reader, "le" if brackets[0] == "[" else "lt", (low, node.items[0]), inside))
    if high.op != "oo" or is_limit(x):
        bounds.append(_relate(reader, "le" if brackets[1] == "]" else "lt", inside, (high, node.items[1])))
    return conjunction(*bounds) if bounds else _has_value(x)


def _arrow(reader: Reader, node: Node) -> Term:
    if reader.source.latex and node.parts[2].kind == "arrow":
        message = "these arrows may be steps, or may nest: state each step as a claim, or write brackets"
        raise reader.source.error(message, node.parts[1], node.parts[2].parts[1])
    return make(node.parts[1].value, *map(reader.formula, node.parts[0::2]))


def _call(reader: Reader, node: Node) -> Term:
    return analysis.call(reader, node) if (chance := chances.call(reader, node)) is None else chance


def _misplaced_type(reader: Reader, node: Node) -> Term:
    raise reader.source.error("only a bound variable can be given a kind", node)


def _misplaced_side(reader: Reader, node: Node) -> Term:
    raise reader.source.error('a side is the last argument of a limit, as in Limit(f, x, 0, "+")', node)


RULES: dict[str, Callable[[Reader, Node], Term]] = {
    "NUMBER": _numeral,
    "NAME": _name,
    "QUOTED": _own_name,
    "FUNCTION": products.product,
    "series": products.product,
    "signed": products.product,
    "product": products.product,
    "call": _call,
    "integral": calls.integral,
    "cases": cases.cases,
    "indicator": lambda reader, node: language.If(reader.formula(reader.only_item(node.parts[1])), 1, 0),
    "positive_part": _positive_part,
    "group": _group,
    "sum": _sum,
    "power": _power,
    "factorial": lambda reader, node: language.gamma(reader.number(node.parts[0]) + 1),
    "chain": _chain,
    "member": _member,
    "negation": lambda reader, node: ~reader.formula(node.parts[1]),
    "conjunction": lambda reader, node: conjunction(*map(reader.formula, node.parts[0::2])),
    "disjunction": lambda reader, node: disjunction(*map(reader.formula, node.parts[0::2])),
    "arrow": _arrow,
    "typed": _misplaced_type,
    "SIDE": _misplaced_side,
}
