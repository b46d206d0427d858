"""Chooses the instances of general facts that bear on a goal, so that arithmetic can finish it."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache

from verifier.kernel.logical.deduction import instance
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import BINDERS, BOOL, REAL, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.proof import builtin
from verifier.proof.derived import hardest_case
from verifier.tactics.steps import congruent, formulas_in, variables_of

Head = tuple[str, tuple[Term, ...]]  # an operation with all its arguments but the last
ROUNDS = 2  # facts such as a(m) <= a(m - 1) would otherwise trigger themselves for ever


@lru_cache(maxsize=1 << 14)
def atoms(term: Term, sign: int = 1) -> tuple[tuple[Term, int], ...]:
    """The atoms of a normal form, outside binders. A formula's sign says if it is asserted or denied."""
    found: list[tuple[Term, int]] = []
    if term.sort == BOOL:
        if term.op in ("forall", "named", "wellposed"):
            return ((term, sign),)
        signs = {"not": [-sign], "iff": [1, -1]}.get(term.op, [sign])
        found += [pair for a in term.args for s in signs for pair in atoms(a, s if a.sort == BOOL else 1)]
    elif term.sort == REAL:
        for atom in dict.fromkeys(atom for monomial in polynomial(term) for atom, _ in monomial):
            found.append((atom, 1))
            for a in atom.args[2:] if atom.op in BINDERS else () if atom.op == "named" else atom.args:
                found += [*atoms(a, 1), *(atoms(a, -1) if a.sort == BOOL else ())]
    return tuple(dict.fromkeys(found))


def _head(atom: Term) -> Head | None:
    indexed = atom.op in ("call", "pow", "sum", "product", "log", "exp", "div") and atom.args[-1].sort == REAL
    return (atom.op, atom.args[:-1]) if indexed else None


@lru_cache(maxsize=1 << 12)
def _triggers(universal: Term) -> tuple[tuple[Head, Term], ...]:
    """The subterms head(x + offset) in the body of "for all x"."""
    bound, body = universal.args
    found = []
    for atom, _ in atoms(body):
        head = _head(atom)
        if head and bound in atom.free and all(bound not in a.free for a in head[1]):
            offset = normal(atom.args[-1] - bound)
            if bound not in offset.free:
                found.append((head, offset))
    return tuple(found)


class Instances:
    """Grows `facts` from a goal and its sources. `cited` marks those that come from the goal or its
    citations."""

    def __init__(
        self, goal: Term, cited: list[Theorem], ambient: list[Theorem], opened: Collection[Term]
    ) -> None:
        self.facts: dict[Term, Theorem] = {}
        self.cited: set[Term] = set()
        self.cases: list[tuple[Theorem, Term]] = []
        self.seen: dict[tuple[Term, int], None] = {}
        self._goal, self._opened = normal(goal), opened
        self._mentioned = [goal, *formulas_in(cited + ambient)]
        self._family: dict[Head, list[Term]] = defaultdict(list)
        self._universals: dict[Term, bool] = {}
        self._pairs: list[tuple[Term, Term, bool]] = []  # values of one function, which may be equal
        self._named = variables_of(goal)  # worth a try in any "for all"
        self._visit(~goal, True)
        for term in opened:
            if term.sort == REAL:
                self._visit(make("eq", term, 0), True)
        for fact in [*cited, *builtin.signs_of_products(normal(goal))]:
            self.add(fact, True)
        for fact in ambient:
            self._remember(fact, False)
            for atom, sign in atoms(normal(fact.conclusion)):
                if atom.op == "forall" and sign > 0:
                    self._universals.setdefault(atom, False)
        self._meet_ambient(ambient)
        for _ in range(ROUNDS):
            for fact, is_cited in list(self._instances()):
                self.add(fact, is_cited)

    def add(self, fact: Theorem, cited: bool) -> None:
        self._remember(fact, cited)
        self._visit(fact.conclusion, cited)

    def add_congruences(self) -> bool:
        """Whether there are any. They wait for this call, being many and seldom needed."""
        known = len(self.facts)
        for first, second, cited in self._pairs:
            for fact in _congruence(first, second):
                self._remember(fact, cited)
        for fact in builtin.equal_products([self._goal, *self.facts]):
            self._remember(fact, False)
        return len(self.facts) > known

    def relevant(self) -> dict[Term, Theorem]:
        """The facts that are linked to the goal or a citation by some chain of shared atoms."""
        reached = {atom for atom, _ in self.seen}
        pending = {formula: {a for a, _ in atoms(formula) if a.op != "var"} for formula in self.facts}
        while linked := [
            formula for formula, own in pending.items() if not own or not reached.isdisjoint(own)
        ]:
            reached.update(*map(pending.pop, linked))
        return {formula: fact for formula, fact in self.facts.items() if formula not in pending}

    def _remember(self, fact: Theorem, cited: bool) -> None:
        formula = normal(fact.conclusion)
        self.facts.setdefault(formula, fact)
        if cited:
            self.cited.add(formula)

    def _meet_ambient(self, ambient: list[Theorem]) -> None:
        """An ambient fact such as a(0) == 1 is of use only if it is related to a(m - 1)."""
        for fact in ambient:
            for atom, _ in atoms(normal(fact.conclusion)):
                if atom.op == "call" and _head(atom) in self._family and (atom, 1) not in self.seen:
                    self._pairs += [(atom, other, False) for other in self._family[atom.op, atom.args[:-1]]]

    def _visit(self, formula: Term, cited: bool) -> None:
        for atom, sign in atoms(normal(formula)):
            if (atom, sign) in self.seen:
                continue
            self.seen[atom, sign] = None
            if atom.op == "forall":
                self._quantifier(atom, sign, cited)
            elif atom in self._opened or (
                atom.op == "call" and (atom.args[0] in self._opened or atom.args[0].op == "table")
            ):
                self.add(unfold(atom), True)
            if atom.sort == REAL:
                self._relate(atom, cited)

    def _quantifier(self, universal: Term, sign: int, cited: bool) -> None:
        if sign > 0:
            self._universals[universal] = cited or self._universals.get(universal, False)
        elif cited:
            name = fresh(var("case", universal.args[0].kind), self._mentioned)
            self._mentioned.append(name)
            self._named.append(name)
            self.cases.append((hardest_case(universal, name), name))
            self.add(self.cases[-1][0], True)

    def _relate(self, atom: Term, cited: bool) -> None:
        for fact in builtin.about(atom):
            self._remember(fact, True)
        if (head := _head(atom)) is None:
            return
        others = list(self._family[head])
        self._family[head].append(atom)
        for other in others:
            self._pairs.append((atom, other, cited))
            for fact in builtin.about_pair(atom, other):
                self.add(fact, cited) if atom.op in ("sum", "product") else self._remember(fact, cited)
        for other in self._family.get(({"log": "exp", "exp": "log"}.get(atom.op, ""), ()), []):
            for fact in builtin.about_inverses(*sorted([atom, other], key=lambda a: a.op)):
                self._remember(fact, True)

    def _instances(self) -> Iterator[tuple[Theorem, bool]]:
        for universal, cited in list(self._universals.items()):
            bound, triggers = universal.args[0], _triggers(universal)
            values = [
                normal(a.args[-1] - offset) for head, offset in triggers for a in self._family.get(head, [])
            ]
            if bound.integer:
                values = [v for v in values if v.integer]
            if not triggers or (cited and bound.integer):
                values += [v for v in self._named if v.kind == bound.kind]
            for value in dict.fromkeys(values):
                yield _instance(universal, value), cited


_instance = lru_cache(maxsize=1 << 12)(instance)
_congruence = lru_cache(maxsize=1 << 12)(congruent)
