"""Gives a definition its meaning. Its body is read where it is used, so binders there capture its names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from verifier.catalogue.arguments import applied, function_of
from verifier.errors import InputError
from verifier.kernel.definedness import defined
from verifier.kernel.expectation import parts
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import BINDERS, BOOL, INTEGER, REAL, TRUE, Term, make, subterms, var
from verifier.syntax.cursor import NotWhole, Reader
from verifier.syntax.grammar import Node
from verifier.syntax.heads import Head
from verifier.syntax.source import MAX_DEPTH, MAX_SIZE

MAX_READINGS = 500  # of one definition, under different binders
_INSIDE = "in the definition of "


class Abbreviation:
    """`read` gives the body's term, where these variables are bound. The last of them are the parameters."""

    def __init__(self, head: Head, read: Callable[[Head, Sequence[Term]], Term], sizes: Sizes) -> None:
        self.head, self._read, self._sizes = head, read, sizes
        self.arity, self.indexed = len(head.parameters), head.indexed
        self.hides = head.token.kind != "QUOTED"
        self._bodies: dict[frozenset[Term], tuple[list[Term], Term]] = {}
        self._averaged: set[Term] = set()

    def at(self, reader: Reader, node: Node, items: Sequence[Node] = ()) -> Term:
        """Its value at `node`, whose arguments are `items`."""
        name, error = self.head.name, reader.source.error
        if len(items) != self.arity:
            raise error(self._misuse(len(items)), node)
        parameters, body = self._body(reader, node)
        arguments = [
            reader.whole(item, f"the parameter {x.name} of `{name}`") if x.integer else reader.number(item)
            for x, item in zip(parameters, items, strict=True)
        ]
        values = dict(zip(parameters, arguments, strict=True))
        for x, argument in values.items():
            _refuse_operator(reader, node, x, argument, body, parameters)
            if x in self._averaged:
                _refuse_random_argument(reader, node, x, argument, body)
                reader.own.averaged |= argument.free
        reader.own.averaged |= self._averaged.difference(parameters)
        if name in reader.own.integers and not body.integer:
            message = f"`{name}` is defined, so it cannot be declared integer: assume `{name} in Integers`"
            raise error(message, node)
        if not parameters:
            term = make("named", body, data=name) if body.sort in (REAL, BOOL) else body
        elif body.sort == REAL and not any(_is_spared(x, a, body) for x, a in values.items()):
            own = {x: var(f"{x.name}'", x.kind) for x in parameters if x.name in reader.own.defined}
            own = {
                x: fresh(primed, [body, *parameters]) for x, primed in own.items()
            }  # so both can be printed
            function = function_of(name, [own.get(x, x) for x in parameters], substitute(body, own))
            term = applied(function, arguments)
        else:  # the kernel's functions give numbers, and need a value for each argument
            term = substitute(body, values)
        size, depth = self._sizes.of(term)
        if size > MAX_SIZE or depth > MAX_DEPTH:
            limit = f"{MAX_SIZE:,} operations, {MAX_DEPTH} deep"
            raise error(f"written out, `{name}` is too large: the limit is {limit}", node)
        return term

    def _misuse(self, count: int) -> str:
        name, parameters = self.head.name, ", ".join(self.head.parameters)
        if not self.arity:
            return f"`{name}` is defined with no parameter. For a product, write `{name}*(...)`"
        wanted = f"{self.arity} argument{'s' * (self.arity > 1)}"
        return f"`{name}` is defined as {name}({parameters}), and takes {wanted}, not {count}"

    def _body(self, reader: Reader, node: Node) -> tuple[list[Term], Term]:
        outer = {x.name: x for x in reader.bound if x.name not in reader.own.defined}
        outer = {name: x for name, x in outer.items() if name not in self.head.parameters}
        key = frozenset(outer.values())
        if key not in self._bodies:
            if len(self._bodies) == MAX_READINGS:
                raise reader.source.error(f"`{self.head.name}` is used under too many binders", node)
            around, reader.own.averaged = reader.own.averaged, self._averaged
            try:
                self._bodies[key] = self._with_kinds(list(outer.values()))
            except InputError as error:
                if not str(error).startswith(_INSIDE):
                    error.args = (f"{_INSIDE}`{self.head.name}`: {error}",)
                raise
            finally:
                reader.own.averaged = around
        return self._bodies[key]

    def _with_kinds(self, outer: list[Term]) -> tuple[list[Term], Term]:
        """A parameter is real, until it is met where an integer is needed."""
        kinds = dict(self.head.parameters)
        while True:
            parameters = [var(name, kind or REAL) for name, kind in kinds.items()]
            try:
                return parameters, self._read(self.head, [*outer, *parameters])
            except NotWhole as error:
                whole = [x.name for x in parameters if x in error.reals and kinds[x.name] is None]
                if not whole:
                    raise
                kinds |= dict.fromkeys(whole, INTEGER)


def _refuse_random_argument(reader: Reader, node: Node, x: Term, argument: Term, body: Term) -> None:
    """After g(y) = Pr(X > y), the value g(Y) is random, while Pr(X > Y) is one number."""
    random = argument.free & reader.own.random.keys()
    if not random:
        return
    means = [part for part in subterms(expanded(body)) if part.op == "expect" and x in part.free]
    drawn = {v for mean in means for v in parts(mean)[1]}
    if node in reader.means and means == [expanded(body)] and drawn.isdisjoint(random):
        return  # the two have the same mean
    y, over = min(v.name for v in random), min((v.name for v in drawn), default="X")
    message = (
        f"`{reader.source.between(node)}` is ambiguous: its definition may average over {y} too, or not."
        f" To do so, write it out. To hold {y} fixed, define it with E_{over}[...] or Pr_{over}(...)"
    )
    raise reader.source.error(message, node)


def _refuse_operator(
    reader: Reader, node: Node, x: Term, argument: Term, body: Term, parameters: Sequence[Term]
) -> None:
    """After D(u) = Derivative(u, t), the value D(t**2) is 0, while its expansion is 2*t."""
    names = {v.name for v in argument.free} - {v.name for v in parameters}
    for part in subterms(expanded(body)) if names else ():
        if part.op not in BINDERS or part.op in ("lambda", "draw") or x not in part.args[1].free:
            continue
        t, inside = part.args[:2]
        # A dummy that the body uses on its own is plainly not the argument's variable.
        if t.name in names and (t not in inside.free or t in part.free):
            message = (
                f"`{reader.source.between(node)}` is ambiguous: its {t.name} may vary inside the definition,"
                f" or stay fixed. To let it vary, write it out. To fix it, rename the definition's {t.name}"
            )
            raise reader.source.error(message, node)


def _is_spared(parameter: Term, argument: Term, body: Term) -> bool:
    """Whether the body may have a value although this argument has none, as an If passes it by."""
    needing = {parameter}
    for part in subterms(expanded(body)):
        needed = [a in needing for a in part.args]
        if part.op == "ite":
            needed = [needed[0], all(needed[1:])]
        if all(needed) if part.op in ("and", "or", "implies") else any(needed):
            needing.add(part)
    return expanded(body) not in needing and defined(argument) is not TRUE


def read_under(reader: Reader, bound: Sequence[Term], root: Node) -> Term:
    with ExitStack() as stack:
        for x in bound:
            stack.enter_context(reader.binding(x))
        return reader.read(root)


class Sizes:
    """Measures terms as they would be with every definition written out, without writing them out."""

    def __init__(self) -> None:
        self._counts: dict[Term, Counter[Term | None]] = {}  # of each free variable, and under None of all
        self._depths: dict[Term, int] = {}

    def of(self, term: Term) -> tuple[int, int]:
        for part in () if term in self._counts else subterms(term):
            if part not in self._counts:
                self._counts[part], self._depths[part] = self._measure(part)
        return self._counts[term][None], self._depths[term]

    def _measure(self, term: Term) -> tuple[Counter[Term | None], int]:
        counts: Counter[Term | None] = Counter([None, term] if term.op == "var" else [None])
        if term.op == "call" and term.args[0].op == "lambda":
            (x, body), argument = term.args[0].args, term.args[1]
            copies = max(1, self._counts[body][x])
            counts.update({key: count for key, count in self._counts[body].items() if key is not x})
            counts.update({key: count * copies for key, count in self._counts[argument].items()})
            return counts, 1 + self._depths[body] + self._depths[argument]
        for argument in term.args:
            counts.update({k: n for k, n in self._counts[argument].items() if k is None or k in term.free})
        return counts, 1 + max((self._depths[a] for a in term.args), default=-1)
