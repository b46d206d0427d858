"""Reads derivatives, limits, extrema and trends that are written as calls.

Their names are calls only before a list of several arguments, and so stay free for variables.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from verifier import language
from verifier.catalogue.trends import POINTS, Trend
from verifier.errors import InputError
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import FALSE, FUNCTION, LIMIT, REAL, TRUE, Term, make, var
from verifier.syntax import calls, sequences
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.source import MAX_ORDER
from verifier.syntax.vocabulary import OPERATORS

_USAGE = {
    "derivative": "(term, variable), then perhaps an order, or at=point",
    "limit": '(term, variable, point), then perhaps a side, "+" or "-"',
    "tends": '(term, variable, point, value), then perhaps a side, "+" or "-"',
    "eventually": '(formula, variable, point), then perhaps a side, "+" or "-"',
    **dict.fromkeys(["sup", "inf"], "(term, (variable, low, high))"),
    **dict.fromkeys(POINTS, "(term, (variable, low, high)), then perhaps strict=True"),
}
_KEYWORDS = {"derivative": "at", **dict.fromkeys(["limit", "tends", "eventually"], "dir")}
_KEYWORDS |= dict.fromkeys(POINTS, "strict")


@dataclass
class _Call:
    reader: Reader
    node: Node
    op: str
    items: list[Node] = field(init=False)
    option: Node | None = None  # the value of its one keyword

    def __post_init__(self) -> None:
        self.items = list(self.node.parts[1].items)
        last = self.items[-1]
        if last.kind == "chain" and len(last.parts) == 3 and last.parts[1].value == "eq":
            if (last.parts[0].kind, last.parts[0].value) != ("NAME", _KEYWORDS.get(self.op)):
                raise self.misuse()
            self.option = self.items.pop().parts[2]

    def misuse(self) -> InputError:
        name = self.reader.source.between(self.node.parts[0])
        return self.reader.source.error(f"`{name}` is written {name}{_USAGE[self.op]}", self.node)


def call(reader: Reader, node: Node) -> Term:
    """Any call. Those that are not of this module go on to `calls`."""
    head, group = node.parts
    if (slope := _primed(reader, node)) is not None:
        return slope
    op = OPERATORS.get(head.value) if head.kind == "CALL" else None
    if op is None or (len(group.items) == 1 and head.value in reader.scope):
        return calls.call(reader, node)
    reader.check_brackets(group)
    return _READERS[op](_Call(reader, node, op))


def _primed(reader: Reader, node: Node) -> Term | None:
    """f'(a) and f''(a), for one of the claim's own functions."""
    head, group = node.parts
    name = head.value.rstrip("'")
    if name == head.value or head.value in reader.scope or head.value in reader.defined:
        return None
    value = sequences.own_call(reader, replace(node, parts=(replace(head, value=name), group)))
    if value is None:
        return None
    order = len(head.value) - len(name)
    if value.op != "call" or value.args[0].sort != FUNCTION or len(group.items) > 1 or order > MAX_ORDER:
        message = (
            f"a prime, or up to {MAX_ORDER}, needs a function of one real variable: write Derivative(...)"
        )
        raise reader.source.error(message, node)
    function, point = value.args
    plain = point.op == "var" and point.kind == REAL and point not in function.free
    x = point if plain else fresh(function.args[0] if function.op == "lambda" else var("x"), [function])
    return make("derivative", *language.Derivative(function(x), x, order).args[:2], point)


def differentiated_in(reader: Reader, node: Node) -> Term:
    """The variable of a derivative, which unlike other bound variables keeps its meaning outside."""
    x = calls.bound_variable(reader, node, None)
    if node.kind != "typed" and reader.read(node) is not x:
        raise reader.source.error(f"`{x.name}` is defined, and a derivative is taken in a variable", node)
    if x.kind != REAL:
        message = f"a derivative is taken in a real variable, and `{x.name}` is declared {x.kind}"
        raise reader.source.error(message, node)
    return x


def order_of(reader: Reader, node: Node) -> int:
    order = reader.number(node)
    if order.op != "num" or not order.integer or not 1 <= order.data <= MAX_ORDER:
        advice = "; for a mixed one, write Derivative(Derivative(f, x), y)" * (order.op == "var")
        message = f"the order of a derivative is a numeral from 1 to {MAX_ORDER}{advice}"
        raise reader.source.error(message, node)
    return int(order.data)


def differentiate(reader: Reader, variables: Sequence[Term], body: Callable[[], Term]) -> Term:
    """The derivative in each of the variables, of which the last is taken first."""
    if not variables:
        return body()
    x, *inner = variables
    with reader.binding(x):
        return make("derivative", x, differentiate(reader, inner, body), x)


def _derivative(form: _Call) -> Term:
    reader, (body, *rest) = form.reader, form.items
    if len(rest) == 2 and not calls.listed(reader, rest[1], 2):
        repeated = rest[0].kind == rest[1].kind == "NAME" and rest[0].value == rest[1].value
        steps = [(rest[0], 2 if repeated else order_of(reader, rest[1]))]
    elif (pairs := [calls.listed(reader, item, 2) for item in rest]) and all(pairs):
        steps = [(name, order_of(reader, order)) for name, order in reversed(pairs)]
    elif len(rest) == 1:
        steps = [(rest[0], 1)]
    else:
        raise form.misuse()
    if len(steps) > (1 if form.option else MAX_ORDER):
        raise form.misuse()
    variables = [x for name, order in steps for x in [differentiated_in(reader, name)] * order]
    derivative = differentiate(reader, variables, lambda: reader.number(body))
    return make("derivative", *derivative.args[:2], reader.number(form.option)) if form.option else derivative


def approach(reader: Reader, x: Term, node: Node, side: str) -> tuple[Term, str]:
    """The point that x approaches, and the side as the tree has it."""
    point = extended(reader, node)
    if x.sort != REAL or (x.integer and point.sort != LIMIT):
        message = f"`{x.name}` is declared {x.kind}, and only a real variable can approach a number"
        raise reader.source.error(message, node)
    return point, "" if point.sort == LIMIT or side == "+-" else side


def extended(reader: Reader, node: Node) -> Term:
    """A number, or oo or -oo."""
    term = reader.read(node)
    return term if term.sort == LIMIT else reader.expect(REAL, term, node)


def _approach(form: _Call) -> Term:
    reader, items = form.reader, form.items
    side = form.option or (items.pop() if items[-1].kind == "SIDE" else None)
    if len(items) != 3 + (form.op == "tends") or (side and side.kind != "SIDE"):
        raise form.misuse()
    x = calls.bound_variable(reader, items[1], None)
    point, towards = approach(reader, x, items[2], side.value if side else "")
    with reader.binding(x):
        body = (reader.formula if form.op == "eventually" else reader.number)(items[0])
    return make(form.op, x, body, point, *(extended(reader, item) for item in items[3:]), data=towards)


def ends(reader: Reader, low: Node, high: Node) -> tuple[Term, Term]:
    start, end = extended(reader, low), extended(reader, high)
    if start.op == "oo" or end.op == "-oo":
        raise reader.source.error("-oo can only be a lower limit, and oo an upper one", low, high)
    return start, end


def _over_range(form: _Call) -> Term:
    reader, items = form.reader, form.items
    if len(items) != 2 or not (over := calls.listed(reader, items[1], 3)):
        raise form.misuse()
    x = calls.bound_variable(reader, over[0], None)
    if x.sort != REAL:
        raise reader.source.error(f"a number is needed here, and `{x.name}` is a {x.kind}", over[0])
    low, high = ends(reader, *over[1:])
    with reader.binding(x):
        body = reader.number(items[0])
    if form.op not in POINTS:
        return make(form.op, x, body, low, high)
    strict = reader.read(form.option) if form.option else FALSE
    if strict is not TRUE and strict is not FALSE:
        raise form.misuse()
    return Trend(form.op, x, body, low, high, strict is TRUE).formula


_READERS: dict[str, Callable[[_Call], Term]] = {
    "derivative": _derivative,
    **dict.fromkeys(["limit", "tends", "eventually"], _approach),
    **dict.fromkeys(["sup", "inf", *POINTS], _over_range),
}
