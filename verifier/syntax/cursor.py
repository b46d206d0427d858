"""The state of reading one text: the names in scope, and the checks that every kind of node needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Protocol

from verifier.kernel.errors import TermError
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import BOOL, LIMIT, REAL, Term, make
from verifier.syntax.grammar import Node
from verifier.syntax.source import Source, TextError

_CLOSERS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}", "|": "|", "⌊": "⌋", "⌈": "⌉"}
_SORT_NAMES = {REAL: "a number", BOOL: "a formula", LIMIT: "infinite", "joint": "a joint law"}
Rules = Mapping[str, Callable[["Reader", Node], Term]]  # for each kind of node


class NotWhole(TextError):
    """An integer is needed, and these real variables stand in the way."""

    def __init__(self, error: TextError, reals: Sequence[Term] = ()) -> None:
        super().__init__(str(error), error.text, error.start)
        self.reals = reals


class Defined(Protocol):
    arity: int
    indexed: bool  # it is written a[k]
    hides: bool  # a built-in of its name

    def at(self, reader: Reader, node: Node, items: Sequence[Node] = ()) -> Term: ...


@dataclass
class Own:
    """The names that a claim's texts introduce themselves. All their readers share it."""

    defined: dict[str, Defined] = field(default_factory=dict)
    integers: set[str] = field(default_factory=set)  # the defined names that are declared integer
    unknown: set[Term] = field(
        default_factory=set
    )  # arbitrary functions, and sequences that are written p[k]
    subscripted: set[str] = field(default_factory=set)  # those that are written p_k
    indices: dict[Term, int] = field(default_factory=dict)  # how many each sequence takes
    numbers: Set[str] = frozenset()
    # Each random variable, with its law under some binders. Those that terms supply are `fixed`.
    random: dict[Term, Callable[[Sequence[Term]], Term]] = field(default_factory=dict)
    fixed: Set[Term] = frozenset()
    averaged: set[Term] = field(default_factory=set)  # what has stood in an E, Var or Pr with no subscript


class Reader:
    """Reads the nodes of one text. `scope` maps a name to what it stands for; other names are reals.

    `shared` are the names that more than one of the claim's texts has.
    """

    def __init__(
        self,
        rules: Rules,
        source: Source,
        scope: Mapping[str, Term],
        dotted: bool,
        shared: Set[str],
        own: Own,
    ) -> None:
        self.own, self.defined = own, dict(own.defined)
        self.source, self.scope, self.dotted, self.shared = source, dict(scope), dotted, shared
        self.rules, self.known = rules, frozenset(scope.values())
        self.cautions: list[str] = []
        self.spelling = {meaning: name for name, meaning in scope.items()}
        self.bound: list[Term] = []
        self.means: list[Node] = []  # the whole body of each E
        self.unbracketed_sums: list[tuple[str, Node]] = []  # each \sum, with the name of its index

    def read(self, node: Node) -> Term:
        try:
            return self.rules[node.kind](self, node)
        except TermError as error:
            raise self.source.error(str(error), node) from None

    def number(self, node: Node) -> Term:
        return self.expect(REAL, self.read(node), node)

    def formula(self, node: Node) -> Term:
        return self.expect(BOOL, self.read(node), node)

    def whole(self, node: Node, role: str, term: Term | None = None) -> Term:
        """The integer at `node`, which is `term` if that has been read. `role` names it in an error."""
        term = self.number(node) if term is None else term
        if term.integer or (term := _called(term)).integer:
            return term
        reals = sorted((x for x in term.free if x.kind == REAL), key=lambda x: x.name)
        if bound := [x.name for x in reals if x in self.bound]:
            advice = f"write `{bound[0]}: integer` where it is bound"
        elif reals:
            names = ", ".join(f'"{x.name}"' for x in reals)
            options = " ".join(f"--integer {x.name}" for x in reals)
            listed = " and ".join(x.name for x in reals)
            advice = f"declare {listed} integer, with `integers = [{names}]` or `{options}`"
        else:
            advice = "start from a finite one" if term.op == "-oo" else "put it in floor(...)"
        if role.startswith("the index") and not bound and [x.name for x in reals] in (["i"], ["j"], ["k"]):
            advice = (
                f"for every term, write ForAll(({reals[0].name}: integer, low, high), ...); for one, {advice}"
            )
        raise NotWhole(self.source.error(f"{role} must be an integer: {advice}", node), reals)

    def expect(self, sort: str, term: Term, node: Node) -> Term:
        if term.sort == sort:
            return term
        found = _SORT_NAMES.get(term.sort, f"a {term.sort}")
        needed = f"{_SORT_NAMES[sort]} is needed" + ", with a relation such as <= or ==" * (sort == BOOL)
        raise self.source.error(f"`{self.source.between(node)}` is {found}, but {needed}", node)

    @contextmanager
    def binding(self, variable: Term) -> Iterator[None]:
        """Inside, the name of `variable` hides any outer meaning."""
        outer = self.scope
        self.scope = {**outer, self.spelling.get(variable, variable.name): variable}
        self.bound.append(variable)
        yield
        self.bound.pop()
        self.scope = outer

    def only_item(self, group: Node) -> Node:
        self.check_brackets(group)
        if len(group.items) > 1:
            self.refuse_decimal_comma(group.parts)
            raise self.source.error("a comma is not expected here", group.parts[2])
        return group.items[0]

    def check_brackets(self, group: Node) -> None:
        opening, closing = group.parts[0], group.parts[-1]
        if _CLOSERS[opening.value] != closing.value:
            message = f"`{self.source.between(opening)}` is closed by `{self.source.between(closing)}`"
            raise self.source.error(message, closing)

    def refuse_decimal_comma(self, parts: Sequence[Node]) -> None:
        """Refuses a comma of this list that stands between two digits."""
        for before, comma, after in zip(parts, parts[1:], parts[2:], strict=False):
            if comma.kind != "COMMA" or comma.value != ",":
                continue
            left, right = leaf(before, -1), leaf(after, 0)
            if left.kind == right.kind == "NUMBER" and (left.end, comma.end) == (comma.start, right.start):
                thousands = [left.value + right.value] if len(right.value) == 3 else []
                choices = [f"{left.value}.{right.value}", *thousands, f"{left.value}, {right.value}"]
                raise self.source.ambiguous(left, right, *choices)


def _called(term: Term) -> Term:
    """With defined functions written out, which shows whether their values are integers."""
    if term.op == "call" and term.args[0].op == "lambda":
        return _called(body_at(term.args[0], _called(term.args[1])))
    return term if term.integer or not term.args else make(term.op, *map(_called, term.args), data=term.data)


def leaf(node: Node, side: int) -> Node:
    while node.parts:
        node = node.parts[side]
    return node
