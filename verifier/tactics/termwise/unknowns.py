"""What is known, with a plain variable for each sum and for each term of a sequence.

The search works in these variables, where samples can guide it. Its theorems are about what they stand for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

from verifier.catalogue.arguments import indices_of
from verifier.kernel.definedness import holds
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import BINDERS, REAL, TRUE, Term, conjunction, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.rational import factorise, product_of, root_in
from verifier.tactics.relations import gap_of
from verifier.tactics.samples import draw
from verifier.tactics.sequences.arithmetic import by_arithmetic
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    eq,
    open_subterms,
    parts_of,
    replace,
    variables_of,
)
from verifier.tactics.symbolic.proof_state import Scope, routinely

PATIENCE = 4  # times what a guess gets, for a relation between terms that the samples bear out
Values = dict[Term, Term]
_draw = lru_cache(maxsize=256)(draw)


class Names:
    def __init__(self, avoid: Iterable[Term]) -> None:
        self.meanings: Values = {}
        self._by_normal_form: Values = {}
        self._spare: Values = {}
        self._taken = list(avoid)

    def spare(self, like: Term) -> Term:
        """A variable that stands for nothing: always the same one for a name."""
        if like not in self._spare:
            self._spare[like] = self._new(like)
        return self._spare[like]

    def _new(self, like: Term) -> Term:
        self._taken.append(fresh(like, self._taken))
        return self._taken[-1]

    def hidden(self, term: Term) -> Term:
        implicit = (t for t in open_subterms(term) if t.op in BINDERS or t.op in ("call", "expect"))
        return replace(term, {t: self._name(t) for t in implicit if t.sort == REAL})

    def real(self, term: Term) -> Term:
        return substitute(term, self.meanings)

    def _name(self, term: Term) -> Term:
        if normal(term) not in self._by_normal_form:
            called = term.op == "call" and term.args[0].op == "var"
            indices = "".join(i.name for i in indices_of(term) if i.op == "var") if called else ""
            name = self._new(var(f"{term.args[0].name}_{indices or 0}" if called else "S"))
            self._by_normal_form[normal(term)], self.meanings[name] = name, term
        return self._by_normal_form[normal(term)]


def _variable_first(theorem: Theorem) -> Theorem:
    """That is the way round in which an equation gets solved."""
    formula = theorem.conclusion
    if formula.op == "eq" and formula.args[1].op == "var" and formula.args[0].op not in ("var", *BINDERS):
        return as_stated(theorem, eq(*formula.args[::-1]))
    return theorem


class Unknowns:
    def __init__(self, names: Names, scope: Scope, theorems: Iterable[Theorem]) -> None:
        self.names = names
        self.theorems = [_variable_first(part) for theorem in theorems for part in parts_of(theorem)]
        hidden = {names.hidden(theorem.conclusion): theorem for theorem in self.theorems}
        self._sources = {formula: theorem for formula, theorem in hidden.items() if is_explicit(formula)}
        self.scope = scope.only(self._sources)

    def given(self, *theorems: Theorem) -> Unknowns:
        return Unknowns(self.names, self.scope, [*self.theorems, *theorems])

    def supposing(self, *formulas: Term) -> Unknowns:
        return self.given(*(assume(self.names.real(part)) for part in conjuncts(conjunction(*formulas))))

    @cached_property
    def values(self) -> Values:
        """What the hypotheses say outright, such as that a sum is 1."""
        sides = (pair for f in self.scope.formulas if f.op == "eq" for pair in (f.args, f.args[::-1]))
        return {x: v for x, v in sides if x in self.names.meanings and v.free.isdisjoint(self.names.meanings)}

    def solved(
        self, *terms: Term, more: Sequence[Term] = (), only: Callable[[Term], bool] = bool
    ) -> tuple[Scope, list[Term]]:
        """The terms, and a scope for their samples, which can meet an equation only once it is solved."""
        formulas, moved = self.scope.given(*more).bearing_on(*terms), list(terms)
        while found := next(((f, root) for f in formulas if (root := self._solution(f, only))), None):
            formulas = [substitute(f, found[1]) for f in formulas if f is not found[0]]
            moved = [substitute(term, found[1]) for term in moved]
        formulas = [f for f in formulas if f.op != "eq" or any(map(only, f.free)) or not f.free]
        return self.scope.only(f for f in formulas if normal(f) is not TRUE), moved

    def _solution(self, formula: Term, only: Callable[[Term], bool]) -> Values:
        if formula.op != "eq" or (form := factorise(gap_of(formula))) is None:
            return {}
        gap = product_of((base, 1) for base, power in form.powers if power > 0)
        latest = [x for x in reversed(self.names.meanings) if x in gap.free]
        alone = [side for side in formula.args if side in latest]
        unknowns = (x for x in (*alone, *latest, *variables_of(gap)) if not x.integer and only(x))
        return next(({x: root} for x in unknowns if (root := root_in(gap, x)) and x not in root.free), {})

    def truths(self, formula: Term, *more: Term) -> list[bool | None]:
        """At the samples. Where a term has no value, that counts against the formula."""
        scope, (moved,) = self.solved(holds(formula), more=more)
        truths = scope.samples(moved).truths(moved)
        if False in truths:
            return truths
        # Most guesses are false, and one that slips through is costly.
        variables = tuple(variables_of(moved, *scope.formulas))
        return truths + _draw(scope.formulas, variables, scope.search.seed + 1).truths(moved)

    def plausible(self, formula: Term, *more: Term) -> bool:
        return False not in self.truths(formula, *more)

    def vanishes(self, term: Term) -> bool:
        scope, (moved,) = self.solved(term)
        return scope.vanishes(moved)

    def explain(self, goal: Term, hard: bool = True, patience: int = PATIENCE) -> Theorem | None:
        """A theorem of what the goal stands for, with its steps labelled."""
        real = self.names.real(goal)
        if normal(goal) is TRUE:
            return compute(real)
        if goal in self._sources:
            return as_stated(self._sources[goal], real)
        return by_arithmetic(
            real, self.scope, [self._sources[f] for f in self.scope.bearing_on(goal)], hard, patience
        )

    def prove(self, goal: Term, hard: bool = True, patience: int = PATIENCE) -> Theorem | None:
        """The same for a routine step, which a reader is spared."""
        with routinely(self.scope):
            return self.explain(goal, hard, patience)

    def deduce(self, goal: Term) -> Theorem | None:
        """For a guess, which is not worth a long search."""
        return self.prove(goal, hard=False, patience=1) if self.plausible(goal) else None
