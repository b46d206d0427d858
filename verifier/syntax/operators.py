r"""Reads \lim, \sup and \frac{d}{dx}, which no bracket ends. A doubtful reach is refused."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from verifier import language
from verifier.catalogue.trends import Trend
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import EXTREMA, INTEGER, LIMIT, OO, REAL, Term, make
from verifier.syntax import analysis, calls
from verifier.syntax.cautions import NAMED_LIKE_AN_INTEGER
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.vocabulary import OPERATORS

_NUMBER_SETS = {"Reals": REAL, "R": REAL, "Integers": INTEGER, "Z": INTEGER}


class Factor(Protocol):
    @property
    def joint(self) -> str: ...
    @property
    def node(self) -> Node: ...
    @property
    def base(self) -> Node: ...


class _End(NamedTuple):
    value: Term
    closed: bool = False


def is_operator(node: Node) -> bool:
    return node.kind == "series" and node.parts[0].kind == "OPERATOR"


def applied(reader: Reader, sign: Node, factors: Sequence[Factor], body: Callable[[], Term]) -> Term:
    """The operator `sign`, on the rest of its product. `body` reads those factors."""
    if not factors or factors[0].joint:
        raise reader.source.error(f"what `{reader.source.between(sign)}` acts on is missing", sign)
    op = _kind(sign)
    if op == "at":
        return _evaluated(reader, sign, body)
    if op == "derivative":
        return _derivative(reader, sign, factors, body)
    term = _limit(reader, sign, body) if op == "limit" else _extremum(reader, sign, body)
    _refuse_stray_factor(reader, sign, factors)
    return term


def _kind(sign: Node) -> str:
    return sign.parts[0].value.partition(" ")[0]


def _two_readings(reader: Reader, sign: Node, first: Node, last: Node, end: Node) -> Exception:
    """The operator may act on the text from `first` to `last`, or on to `end`."""
    source = reader.source
    name, inside = source.between(sign), source.between(first, last)
    more = source.between(Node("", "", last.end, end.end))
    return source.ambiguous(sign, end, f"({name} {inside}){more}", f"{name} ({inside}{more})")


def _names(node: Node) -> Iterator[str]:
    if node.kind in ("NAME", "QUOTED", "CALL"):
        yield from (node.value, *node.value.split("_")[1:])
    for part in node.parts:
        yield from _names(part)


def _refuse_stray_factor(reader: Reader, sign: Node, factors: Sequence[Factor]) -> None:
    r"""In \lim_x f \cdot \lim_x g, and in \sup_x f \cdot c, the last part may stand outside."""
    x = _variable_of(sign).value
    for place, factor in enumerate(factors[1:], 1):
        if is_operator(factor.node) and _kind(factor.node) != "derivative":
            tail = {name for later in factors[place:] for name in _names(later.node)}
            outside = x == _variable_of(factor.node).value or x not in tail
        else:
            last = place == len(factors) - 1 and factor.node.kind != "NUMBER" and _kind(sign) != "limit"
            outside = last and bool(factor.joint) and x not in _names(factor.node)
        if outside and not is_operator(factors[place - 1].node):
            raise _two_readings(reader, sign, factors[0].node, factors[place - 1].node, factors[-1].node)


def refuse_open_sum(reader: Reader, summands: Sequence[Node], values: Sequence[Term]) -> None:
    r"""Refuses \lim a + b, unless a is in brackets or b has an operator too, and b is not in the variable."""
    last_use = {x.name: place for place, value in enumerate(values) for x in value.free}
    for place, summand in enumerate(summands[:-1]):
        parts = _unsigned(summand)
        for at, sign in enumerate(parts):
            if not is_operator(sign):
                continue
            body, slope = [part for part in parts[at + 1 :] if not is_operator(part)], _is_slope(sign)
            bracketed = (
                len(body) == 1 and body[0].kind == "group" and body[0].parts[0].value in ("(", "[", "\\{")
            )
            alike = any(is_operator(p) and _is_slope(p) == slope for p in _unsigned(summands[place + 1]))
            later = last_use.get(_variable_of(sign).value, place) > place
            if not (bracketed or alike) or (later and not slope):
                raise _two_readings(reader, sign, parts[at + 1], summand, summands[-1])


def _is_slope(sign: Node) -> bool:
    return _kind(sign) == "derivative"


def _unsigned(product: Node) -> list[Node]:
    parts = []
    for part in product.parts if product.kind == "product" else (product,):
        while part.kind == "signed":
            part = part.parts[1]
        parts.append(part)
    return parts


def _variable_of(sign: Node) -> Node:
    """It is in the middle of 0 < x < 1, and else the first name, as in x > a and 0 < x."""
    first = sign.parts[1].items[0]
    if first.kind not in ("chain", "member"):
        return first
    middle = len(first.parts) == 5 or first.parts[0].kind not in ("NAME", "QUOTED")
    return first.parts[2 if middle else 0]


def _derivative(reader: Reader, sign: Node, factors: Sequence[Factor], body: Callable[[], Term]) -> Term:
    if (count := _first_operand(factors)) < len(factors):
        raise _two_readings(reader, sign, factors[0].node, factors[count - 1].node, factors[-1].node)
    variables = [analysis.differentiated_in(reader, item) for item in sign.parts[1].items]
    derivative = inner = analysis.differentiate(reader, variables, body)
    for _ in variables:
        inner = inner.args[1]
    called = inner.op == "call"  # df(0)/dx stands for f'(0)
    if (inner.free or called) and inner.free.isdisjoint(variables) and factors[0].node.kind != "group":
        name, x = reader.source.between(factors[0].node, factors[-1].node), variables[0].name
        message = f"`{name}` does not depend on {x}, so this would be 0: write it out, or `define` it"
        message += ". For a derivative at a point, write f'(a)" * called
        raise reader.source.error(message, sign, factors[-1].node)
    return derivative


def refuse_point_after(reader: Reader, left: Node, right: Node) -> None:
    r"""\frac{dy}{dx}(a + b) and Derivative(y, x)(a) may be the derivative at a point."""
    if right.kind != "group" or right.parts[0].value != "(" or len(right.items) > 1:
        return
    sign = _unsigned(left.items[0])[0] if left.kind == "group" else left
    called = sign.kind == "call" and OPERATORS.get(sign.parts[0].value) == "derivative"
    if not called and not (is_operator(sign) and _is_slope(sign)):
        return
    if left.parts[0].value == "{" or right.items[0].kind in ("NAME", "NUMBER"):
        slope, point = map(reader.source.between, (left, right.items[0]))
        if called or not reader.source.latex:
            at = f"Derivative(..., at={point})"
        else:
            at = rf"{slope} \Big|_{{{reader.source.between(_variable_of(sign))} = {point}}}"
        raise reader.source.ambiguous(left, right, at, f"{slope}*({point})")


def _first_operand(factors: Sequence[Factor]) -> int:
    r"""How many factors make one operand, as 3x^2 and \sin 2x do."""
    count = 1 if factors[0].node.kind == "NUMBER" and len(factors) > 1 and not factors[1].joint else 0
    function = factors[count].base.kind == "FUNCTION"
    while count < len(factors) - 1 and factors[count].base.kind == "FUNCTION":
        count += 1
    letters = all(factor.base.kind in ("NAME", "NUMBER") and not factor.joint for factor in factors[count:])
    return len(factors) if factors[count].node.kind == "series" or (function and letters) else count + 1


def _evaluated(reader: Reader, sign: Node, body: Callable[[], Term]) -> Term:
    place, derivative = reader.only_item(sign.parts[1]), body()
    if place.kind == "chain" and len(place.parts) == 3 and place.parts[1].value == "eq":
        x = reader.read(place.parts[0])
        if derivative.op == "derivative" and derivative.args[0] is x is derivative.args[2]:
            return make("derivative", x, derivative.args[1], reader.number(place.parts[2]))
    raise reader.source.error("a bar gives the point of one derivative, as in |_{x = a} after d/dx", sign)


def _limit(reader: Reader, sign: Node, body: Callable[[], Term]) -> Term:
    name, target, *rest = sign.parts[1].items
    side = rest.pop().value if rest and rest[-1].kind == "SIDE" else ""
    numbers = rest[0].parts[2].value if rest and rest[0].kind == "member" else ""
    whole = numbers in ("Integers", "Naturals") and rest[0].parts[0].value == name.value
    x = calls.bound_variable(reader, name, INTEGER if whole else None)
    point, side = analysis.approach(reader, x, target, side)
    if len(rest) > whole or (numbers == "Naturals" and point is not OO):
        raise reader.source.error("a limit has one variable, and one point that it approaches", sign)
    with reader.binding(x):
        return make("limit", x, body(), point, data=side)


def _extremum(reader: Reader, sign: Node, body: Callable[[], Term]) -> Term:
    op, _, bounded = sign.parts[0].value.partition(" ")
    name, items = _variable_of(sign), sign.parts[1].items
    if bounded:  # by a list with dots
        ends = [_End(reader.number(item), closed=True) for item in items[1:]]
        kind: str | None = INTEGER
        low, high = _End(-OO) if bounded == "above" else ends[0], _End(OO) if bounded == "below" else ends[-1]
        if not all(end.value.integer for end in ends[: bounded != "above"]):
            raise reader.source.error("a list with dots must start at an integer: declare it one", sign)
    elif len(items) == 1 and items[0].kind == "member" and items[0].parts[1].value == "in":
        kind, low, high = _interval(reader, items[0].parts[2])
    else:
        low, high = _inequalities(reader, sign, name)
        kind = _kind_between(reader, sign, name, low, high)
    x = calls.bound_variable(reader, name, kind)
    if x.sort != REAL or low.value is OO or high.value is -OO:
        raise reader.source.error("this is no range of numbers", sign)
    with reader.binding(x):
        term = body()
    two_names = items[0].kind == "chain" and [part.kind for part in items[0].parts[::2]] == ["NAME", "NAME"]
    if two_names and x not in term.free and not term.free.isdisjoint(low.value.free | high.value.free):
        raise reader.source.error(f"nothing here depends on {x.name}: name the variable first", sign)
    if x.integer:
        return _over_range(op, x, term, _inward(low, 1), _inward(high, -1))
    if op in EXTREMA:
        return _over_reals(op, x, term, low, high)
    if low.closed or high.closed:
        raise reader.source.error("a trend is over an open interval, such as (0, 1)", sign)
    return _over_range(op, x, term, low.value, high.value)


def _interval(reader: Reader, node: Node) -> tuple[str | None, _End, _End]:
    if node.kind == "NAME" and node.value in _NUMBER_SETS:
        return _NUMBER_SETS[node.value], _End(-OO), _End(OO)
    opening, closing = (node.parts[0].value, node.parts[-1].value) if node.kind == "group" else ("", "")
    if opening not in ("(", "[") or closing not in (")", "]") or len(node.items) != 2:
        raise reader.source.error(r"a range is an interval, such as (0, 1], or \{1, \dots, n\}", node)
    low, high = analysis.ends(reader, *node.items)
    return None, _End(low, opening == "["), _End(high, closing == "]")


def _inequalities(reader: Reader, sign: Node, name: Node) -> tuple[_End, _End]:
    chain, *more = sign.parts[1].items
    ends = {}
    for left, relation, right in zip(chain.parts[::2], chain.parts[1::2], chain.parts[2::2], strict=False):
        if chain.kind == "chain" and relation.value in ("lt", "le", "gt", "ge"):
            above = relation.value.startswith("l") == (left is name)
            value = analysis.extended(reader, right if left is name else left)
            ends[above] = _End(value, relation.value.endswith("e"))
    if more or not ends or len(chain.parts) != 2 * len(ends) + 1:
        raise reader.source.error(r"the range of one variable is needed, as in 0 < x \le 1", sign)
    return ends.get(False, _End(-OO)), ends.get(True, _End(OO))


def _kind_between(reader: Reader, sign: Node, name: Node, low: _End, high: _End) -> str | None:
    r"""In 1 \le k \le n, k is an integer if n is declared one."""
    counted = any(end.value.free and end.value.integer for end in (low, high))
    counter = NAMED_LIKE_AN_INTEGER.fullmatch(name.value)
    if calls.bound_variable(reader, name, None).integer or (counter and counted):
        return INTEGER
    if counter or (counted and low.closed and high.closed and name.value not in ("x", "y", "z")):
        x = reader.source.between(name)
        message = (
            rf"`{x}` may run over integers or reals: declare it an integer,"
            rf" or write {x} \in \{{a, \dots, b\}}, or else {x} \in [a, b]"
        )
        raise reader.source.error(message, sign)
    return None


def _over_range(op: str, x: Term, body: Term, low: Term, high: Term) -> Term:
    """An extremum, or a trend, whose name ends in `!` if it is strict."""
    if op in EXTREMA:
        return make(op, x, body, low, high)
    return Trend(op.rstrip("!"), x, body, low, high, op.endswith("!")).formula


def _inward(end: _End, step: int) -> Term:
    """The end of a range of integers, which counts."""
    if end.closed or end.value.sort == LIMIT:
        return end.value
    value = end.value if end.value.integer else _rounded(end.value, down=step > 0)
    return language.num(value.data + step) if value.op == "num" else value + 1 if step > 0 else value - 1


def _rounded(term: Term, down: bool) -> Term:
    return language.floor(term) if down else -language.floor(-term)


def _over_reals(op: str, x: Term, body: Term, low: _End, high: _End) -> Term:
    """The tree has open intervals alone, so the value at an end that counts stands beside the extremum."""
    inside = make(op, x, body, low.value, high.value)
    at_ends = [body_at(inside, end.value) for end in (low, high) if end.closed and end.value.sort == REAL]
    best = (language.Max if op == "sup" else language.Min)(inside, *at_ends)
    apart = low.value.op == high.value.op == "num" and low.value is not high.value
    if len(at_ends) < 2 or apart:
        return best
    return language.If(language.Eq(low.value, high.value), at_ends[0], best)
