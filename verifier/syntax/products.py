"""Products, with the notation that leaves signs and brackets out: 2x, log x, sin^2 x and \\sum.

Where that notation has two readings in common use, it is refused with both.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from verifier import language
from verifier.kernel.terms import BOOL, LIMIT, ONE, REAL, Term, make
from verifier.syntax import calls, operators, sequences
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.numerals import too_long
from verifier.syntax.source import MAX_DIGITS, MAX_NESTING
from verifier.syntax.vocabulary import INVERSES, is_letter

LONGEST_RUN = 64  # of operands that are joined from left to right
_BREAK = re.compile(r"[&$~]|\\[; )\]]")  # in LaTeX, what may stand between two formulas
_UNBRACKETED = re.compile(r"\\(.?frac|sqrt)")  # groups that show no brackets in print


@dataclass(frozen=True)
class Factor:
    joint: str  # what stands before it: "*", "/" or nothing
    negations: int
    node: Node

    @property
    def base(self) -> Node:
        return self.node.parts[0] if self.node.kind == "power" else self.node

    @property
    def is_function(self) -> bool:
        """Whether it is a function with no bracket of its own."""
        return self.base.kind == "FUNCTION"


def fold(operands: list[tuple[str, Term]]) -> Term:
    """Joins terms, each with the operation before it. Long runs are grouped, to keep the tree shallow."""
    if len(operands) > LONGEST_RUN:
        join = "add" if operands[0][0] in ("add", "sub") else "mul"
        starts = range(0, len(operands), LONGEST_RUN)
        return fold([(join, fold(operands[start : start + LONGEST_RUN])) for start in starts])
    (op, total), *rest = operands
    total = -total if op == "sub" else 1 / total if op == "div" else total
    for op, operand in rest:
        total = make(op, total, operand)
    return total


def product(reader: Reader, node: Node) -> Term:
    factors = _factors(node)
    if sum(f.is_function or f.node.kind == "series" for f in factors) > MAX_NESTING:
        raise reader.source.error(f"too many functions have no brackets: the limit is {MAX_NESTING}", node)
    return _multiply(reader, factors)


def _factors(node: Node) -> list[Factor]:
    factors, joint = [], ""
    for part in node.parts if node.kind == "product" else (node,):
        if part.kind == "TIMES":
            joint = part.value
            continue
        negations = 0
        while part.kind == "signed":
            negations, part = negations + (part.parts[0].value == "-"), part.parts[1]
        factors.append(Factor(joint, negations, part))
        joint = ""
    return factors


def _multiply(reader: Reader, factors: list[Factor]) -> Term:
    operands: list[tuple[str, Term]] = []
    integrated: set[Term] = set()
    position = 0
    while position < len(factors):
        factor = factors[position]
        if factor.node.kind == "series":
            value, after = _series(reader, factors[position:]), len(factors)
        elif factor.is_function:
            value, after = _apply(reader, factors, position)
        else:
            value, after = reader.read(factor.node), position + 1
        if value.sort == BOOL and position == 0 and operators.is_operator(factor.node):
            return value  # a trend
        if value.sort != LIMIT or len(factors) > 1:
            reader.expect(REAL, value, factor.node)
        if integrated & value.free - reader.known:
            message = "this may belong to the integral: put it before the differential, or the integral sign"
            raise reader.source.error(message, factor.node)
        if factor.node.kind == "integral" and after < len(factors):
            integrated |= _left_open(value, factors[after])
        if after < len(factors) and not factors[after].joint:
            _check_juxtaposition(reader, factors, position, after)
        for _ in range(factor.negations):
            value = -value
        if factor.joint == "/" and len(operands) == 1 and operands[0][1].op == value.op == "num":
            value = operands.pop()[1] / value
            if value.op == "num" and too_long(value.data):
                message = f"this quotient is too long: the limit is {2 * MAX_DIGITS:,} digits"
                raise reader.source.error(message, factors[0].node, factor.node)
        operands.append(("div" if factor.joint == "/" and operands else "mul", value))
        position = after
    return fold(operands)


def _left_open(integral: Term, following: Factor) -> set[Term]:
    """The variables of an integral that what follows may be integrated over, as physicists write it."""
    variables = set()
    while integral.op == "integral":
        variables.add(integral.args[0])
        integral = integral.args[1]
    return variables if integral is ONE or not following.joint else set()


def _check_juxtaposition(reader: Reader, factors: list[Factor], position: int, after: int) -> None:
    """Refuses unless the factors at `position` and `after`, with no sign between, are plainly a product."""
    source, left, right = reader.source, factors[after - 1], factors[after]
    operators.refuse_point_after(reader, left.node, right.node)
    gap = source.text[left.node.end : right.node.start]
    words = [f for f in (left, right) if f.base.kind == "NAME" and not is_letter(f.base.value)]
    prose = bool(words) and (gap != "" or "." in left.base.value) and not source.latex
    stray_number = right.node.kind == "NUMBER" and (left.node.kind == "NUMBER" or not source.latex)
    if prose or stray_number or (left.node.kind, left.node.value) == ("NUMBER", "0"):
        raise source.error(
            f"an operator or a comma is missing before `{source.between(right.node)}`", right.node
        )
    first, second = source.between(factors[position].node, left.node), source.between(right.node)
    if gap and re.fullmatch(r"\(\d+\)[\s$]*", source.text[right.node.start :]):
        raise source.error("this may be the number of an equation: leave it out, or write `*`", right.node)
    if factors[position].joint == "/" and position > 0:
        top = source.between(factors[0].node, factors[position - 1].node)
        choices = f"({top}/{first})*{second}", f"{top}/({first}*{second})"
        raise source.ambiguous(factors[0].node, right.node, *choices)
    if left.node.kind == "power" and left.node.parts[1].kind == "POWER" and not gap:
        base, _, exponent = left.node.parts
        polynomial = exponent.kind == "NUMBER" and base.kind != "NUMBER" and base.value != "e"
        if exponent.kind != "group" and not polynomial:
            wider = f"{source.between(base)}^({source.between(exponent)}*{second})"
            raise source.ambiguous(left.node, right.node, f"{source.between(left.node)}*{second}", wider)


def _apply(reader: Reader, factors: list[Factor], position: int) -> tuple[Term, int]:
    """The value of the bracketless function at `position`, and the position after its argument."""
    source, function = reader.source, factors[position]
    name = source.between(function.node)
    if position + 1 == len(factors) or factors[position + 1].joint:
        raise source.error(f"`{name}` is a function, and needs an argument: {name}(x)", function.node)
    first, after = factors[position + 1], position + 2
    value = None
    if first.node.kind == "group" and sequences.is_own(reader, function.base):  # f^2(x)
        call = replace(
            first.node,
            kind="call",
            start=function.node.start,
            parts=(replace(function.base, kind="QUOTED_CALL"), first.node),
        )
        value = sequences.own_call(reader, call)
    elif first.is_function:
        argument, after = _apply(reader, factors, position + 1)
    elif first.node.kind == "series":
        argument, after = _series(reader, factors[position + 1 :]), len(factors)
    else:
        while after < len(factors) and _continues(reader, function, *factors[after - 1 : after + 1]):
            after += 1
        _check_argument_ends(reader, function, factors[position + 1 : after], factors[after : after + 1])
        argument = _multiply(reader, factors[position + 1 : after])
    if value is None:
        value = calls.apply(reader, function.base, [reader.expect(REAL, argument, first.node)], function.node)
    if function.node.kind == "power":
        exponent = reader.number(function.node.parts[2])
        if exponent is -ONE and value.op in INVERSES:
            return INVERSES[value.op](argument), after
        if exponent.op != "num" or exponent.data < 0:
            power = f"({function.base.value}(x))**({source.between(function.node.parts[2]).strip('{}()')})"
            message = f"`{name}` is ambiguous: name the inverse function, or write `{power}`"
            raise source.error(message, function.node)
        value = value**exponent
    return value, after


def _continues(reader: Reader, function: Factor, previous: Factor, factor: Factor) -> bool:
    """In print, sin 2x is sin(2x). But ln 2\\,R may be R ln 2."""
    spaced = "\\" in reader.source.text[previous.node.end : factor.node.start]
    number = previous.base.kind == "NUMBER" and not (spaced and function.base.value.startswith("l"))
    glued = reader.source.latex and not factor.joint and factor.base.kind == "NAME"
    return glued and (number or previous.base.kind == "NAME")


def _check_argument_ends(reader: Reader, function: Factor, inside: list[Factor], rest: list[Factor]) -> None:
    source, last = reader.source, inside[-1]
    name, argument = _spelling(reader, function), source.between(inside[0].node, last.node)
    doubly_raised = function.node.kind == "power" and source.between(last.node).startswith(("(", "{("))
    if last.node.kind == "power" and (doubly_raised or not source.latex):
        base, power = source.between(last.base), source.between(*last.node.parts[1:])
        raise source.ambiguous(function.node, last.node, f"{name}({argument})", f"{name}({base}){power}")
    if not rest or (last.node.kind == "group" and not _UNBRACKETED.match(source.between(last.node))):
        return
    (following,) = rest
    another = following.base.kind in ("FUNCTION", "call") and following.joint != "/"
    radical = source.between(function.node) == "√"
    if another or (following.joint and radical) or (source.latex and following.joint == "*"):
        return
    more = (following.joint or "*") + "-" * following.negations + source.between(following.node)
    raise source.ambiguous(
        function.node, following.node, f"{name}({argument}){more}", f"{name}({argument}{more})"
    )


def _spelling(reader: Reader, function: Factor) -> str:
    return reader.source.between(function.node).replace("√", "sqrt")


def refuse_open_argument(reader: Reader, summand: Node, following: Node) -> None:
    """Refuses typed text such as log x + 1. In LaTeX the argument ends at the sign, as it does in print."""
    if reader.source.latex or summand.kind != "product":
        return
    function, argument = _factors(summand)[-2:]
    if function.is_function and argument.node.kind != "group" and reader.source.between(function.node) != "√":
        name, inside = _spelling(reader, function), reader.source.between(argument.node)
        more = reader.source.text[summand.end : following.start] + reader.source.between(following)
        choices = f"{name}({inside}){more}", f"{name}({inside}{more})"
        raise reader.source.ambiguous(function.node, following, *choices)


def refuse_missing_comma(reader: Reader, middle: Node) -> None:
    """Refuses x > 1 y > 2, which would be the chain x > 1*y > 2."""
    for summand in middle.parts[0::2] if middle.kind == "sum" else (middle,):
        factors = _factors(summand)
        for left, right in zip(factors, factors[1:], strict=False):
            gap = reader.source.text[left.node.end : right.node.start]
            spaced = "\\" in gap and left.node.kind == "NUMBER" if reader.source.latex else gap != ""
            spaced = (spaced and right.base.kind not in ("FUNCTION", "call")) or bool(_BREAK.search(gap))
            if spaced and not (right.joint or left.is_function):
                first, second = reader.source.between(left.node), reader.source.between(right.node)
                raise reader.source.ambiguous(
                    left.node, right.node, f"{first}*{second}", f"{first}, {second}"
                )


def _series(reader: Reader, factors: list[Factor]) -> Term:
    """A \\sum or \\prod, which takes in the rest of its product."""
    sign, body = factors[0].node, factors[1:]
    if operators.is_operator(sign):
        return operators.applied(reader, sign, body, lambda: _multiply(reader, body))
    if not body or body[0].joint:
        raise reader.source.error("the terms of this sum or product are missing", sign)
    if sign.parts[0].value == "product" and any(factor.node.kind == "series" for factor in body[1:]):
        raise reader.source.error(
            "where this product ends is ambiguous: put it, or its terms, in brackets", sign
        )
    index, low, high = calls.series_range(reader, sign)
    reader.unbracketed_sums.append((index.name, sign))
    with reader.binding(index):
        binder = language.Sum if sign.parts[0].value == "sum" else language.Product
        return binder(_multiply(reader, body), (index, low, high))
