"""Gives the variables and definitions of some terms names that tell them apart."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import count
from typing import TypeVar

from verifier.catalogue.arguments import application, parameters_and_body
from verifier.catalogue.chances import Chance, chance_of
from verifier.catalogue.changes import changed_of
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import BINDERS, LAW, REAL, Term, var

T = TypeVar("T")
LAW_OF = "\0"  # before a name among meanings, it gives the law of that random variable


def is_definition(term: Term) -> bool:
    return term.op in ("named", "rec") or (term.op == "lambda" and bool(term.data))


@lru_cache(maxsize=1 << 10)
def opened(definition: Term) -> tuple[list[Term], Term]:
    """The parameters of a definition, and its body. A recursion's body calls the recursion."""
    if definition.op == "named":
        return [], definition.args[0]
    return parameters_and_body(body_at(definition, definition) if definition.op == "rec" else definition)


def shown_parts(term: Term) -> tuple[Term, ...]:
    """The arguments of a term as it is printed: a call has its function, then all that is given to that."""
    return _parts_of_call(term) if term.op == "call" else term.args


@lru_cache(maxsize=1 << 12)
def _parts_of_call(term: Term) -> tuple[Term, ...]:
    if changed := changed_of(term):
        return var(changed.name), *(value for _, value in changed.changes)
    function, arguments = application(term)
    return function, *arguments


@lru_cache(maxsize=1 << 10)
def visible(*roots: Term) -> tuple[Term, ...]:
    """The distinct subterms that are printed, children first. A definition shows its name alone."""
    done: dict[Term, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        term, expanded = stack.pop()
        if expanded or is_definition(term):
            done[term] = None
        elif term not in done:
            stack += [(term, True), *((a, False) for a in reversed(shown_parts(term)))]
    return tuple(done)


def bottom_up(root: Term, rule: Callable[[Term, dict[Term, T]], T]) -> T:
    """Applies `rule` to each visible subterm and the results so far. Trees may be too deep to recurse."""
    done: dict[Term, T] = {}
    for term in visible(root):
        done[term] = rule(term, done)
    return done[root]


class Names:
    """Where two things that could be confused share a name, the later one gains a prime."""

    def __init__(self, *roots: Term) -> None:
        seen = dict.fromkeys(visible(*roots))
        self.definitions = [term for term in seen if is_definition(term)]
        for definition in self.definitions:  # the list grows, as definitions use others
            parameters, body = opened(definition)
            new = [t for t in visible(*parameters, body) if t not in seen]
            seen.update(dict.fromkeys(new))
            self.definitions += filter(is_definition, new)
        self.parts = frozenset(seen)  # all that is printed, in the roots or in their definitions
        self.operations = {term.op for term in seen}
        self._free = frozenset().union(*(root.free for root in roots))
        self.random: dict[Term, Term] = {}  # the laws that E, Var and Pr leave unsaid
        if not any(
            t.sort != REAL and t.name in ("E", "Var") for t in seen if t.op == "var" or is_definition(t)
        ):
            for draw in (t for t in seen if t.op == "draw" and t.args[2].sort != LAW):
                if all(x.name != draw.args[0].name for x in self.random):
                    self.random[draw.args[0]] = draw.args[2]
        binders = [([t.args[0]], t.args[1]) for t in seen if t.op in BINDERS]
        binders += list(map(opened, self.definitions))
        self._scopes = [
            self._free.union(self.random),
            *(body.free.union(bound) for bound, body in binders if bound),
        ]
        variables = sorted((t for t in seen if t.op == "var"), key=lambda v: v not in self._free)
        self._names: dict[Term, str] = {}
        self._holders: dict[str, list[Term]] = {}
        for term in (*variables, *self.definitions, *(self._free - self.parts)):  # a change hides a function
            name = next(n for n in _primed(_own_name(term)) if self._available(n, term))
            self._names[term] = name
            self._holders.setdefault(name, []).append(term)

    def __getitem__(self, term: Term) -> str:
        return self._names[term]

    def shared(self, variable: Term) -> bool:
        """Whether a variable of another kind has the same name, in another scope."""
        return len(self._holders[self[variable]]) > 1

    def holders(self, name: str) -> list[Term]:
        return self._holders.get(name, [])

    def __iter__(self) -> Iterator[str]:
        return iter(self._holders)

    def meanings(self) -> dict[str, Term]:
        """What each name stands for: a definition, a free variable, or a bound one that gained a prime."""
        named = self._names.items()
        found = {name: t for t, name in named if t in self._free or t.op != "var" or name != t.name}
        for x, law in self.random.items():
            found |= {self[x]: x, LAW_OF + self[x]: law}
        return found

    def chance(self, term: Term) -> Chance | None:
        """How a term is written with E, Var or Pr, if its laws are those that are listed."""
        chance = chance_of(term)
        return chance if chance and chance._replace(draws=self.random).term is term else None

    def _available(self, name: str, term: Term) -> bool:
        """Variables that never meet may share their own name."""
        return all(
            term.op == "var" and term.name == other.name == name and not self._meet(term, other)
            for other in self.holders(name)
        )

    def _meet(self, a: Term, b: Term) -> bool:
        """Whether two variables are ever in use at the same place."""
        return any(a in scope and b in scope for scope in self._scopes)


_names_among = lru_cache(maxsize=8)(Names)


def names_for(term: Term, among: Iterable[Term]) -> Names:
    """Names for `term` that agree with those of the terms `among`."""
    roots = tuple(among)
    names = _names_among(*roots)
    if term in names.parts:
        return names
    wider = Names(*roots, term)
    wider.random = names.random if roots else wider.random
    return wider


def _own_name(term: Term) -> str:
    return term.args[0].name if term.op == "rec" and not term.name else term.name


def _primed(name: str) -> Iterable[str]:
    return (name + ("'" * n if n < 4 else f"'{n}") for n in count())
