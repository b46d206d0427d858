"""Case distinctions. No case comes before another, so there is no value where two disagree, or none holds."""

import operator
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

from verifier.kernel.terms import RELATIONS, Term, disjunction
from verifier.language import If, Ne
from verifier.syntax.cursor import Reader
from verifier.syntax.grammar import Node
from verifier.syntax.vocabulary import NO_VALUE

_MOST = 20  # cases, each of which is compared with every other


def cases(reader: Reader, node: Node) -> Term:
    """Its group lists each value, then its condition. The last value has none if it holds otherwise."""
    items = node.parts[1].items
    if len(items) > 2 * _MOST:
        raise reader.source.error(f"there are too many cases: the limit is {_MOST}", node)
    values, tests = list(map(reader.number, items[0::2])), list(map(reader.formula, items[1::2]))
    complete = len(values) > len(tests) or all(map(any, _truth_table(tests) or [[]]))
    result = values[-1] if complete else NO_VALUE
    for at in reversed(range(len(values) - complete)):
        later = zip(tests[at + 1 :], values[at + 1 :], strict=False)
        clashes = [test & Ne(value, values[at]) for test, value in later if _may_meet(test, tests[at])]
        result = If(
            tests[at], If(disjunction(*clashes), NO_VALUE, values[at]) if clashes else values[at], result
        )
    if any(_may_meet(a, b) for at, a in enumerate(tests) for b in tests[:at]) or not complete:
        reader.cautions.append("The cases give no value where none of them holds, or where two disagree.")
    return result


def _links(test: Term) -> Sequence[Term]:
    return test.args if test.op == "and" else (test,)


def _may_meet(one: Term, other: Term) -> bool:
    tables = map(_truth_table, product(_links(one), _links(other)))
    return all(not table or any(map(all, table)) for table in tables)


def _truth_table(tests: Sequence[Term]) -> list[list[bool]]:
    """Which of them hold on each stretch, if all compare one term with numerals, or with one other term."""
    links = [link for test in tests for link in _links(test)]
    if any(link.op not in RELATIONS for link in links):
        return []
    sides = list(dict.fromkeys(side for link in links for side in link.args))
    marks = {side: side.data for side in sides if side.op == "num"}
    x, *others = [side for side in sides if side not in marks] or sides
    if len(others) > (not marks):
        return []
    marks |= dict.fromkeys(others, Fraction(0))
    ends = sorted(marks.values()) or [Fraction(0)]
    points = [ends[0] - 1, *ends, *((a + b) / 2 for a, b in pairwise(ends)), ends[-1] + 1]

    def holds(test: Term, values: dict[Term, Fraction]) -> bool:
        return all(getattr(operator, link.op)(*map(values.get, link.args)) for link in _links(test))

    return [[holds(test, {x: point} | marks) for test in tests] for point in points]
