"""Finishes a goal whose members and totals are plain unknowns: solves equations, and puts in bounds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from verifier.kernel.definedness import holds
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import RELATIONS, TRUE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, size
from verifier.tactics.rational import atoms_in, coefficients, tidy
from verifier.tactics.relations import ORDERS, as_sign, gap_of, plain_bounds, with_gap
from verifier.tactics.sequences.indices import unknowns_in
from verifier.tactics.sequences.wording import Wording, is_routine
from verifier.tactics.steps import (
    at,
    conjuncts,
    each,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    replace,
    rewritten,
    supposing,
    variables_of,
)
from verifier.tactics.symbolic.generalisation import generalising, stand_ins
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope, routinely

_SECONDS = (1.5, 3, 600)  # for one goal, which may be only a guess, in each pass
_G, _H, _C, _D = map(var, "ghcd")


@contextmanager
def within(scope: Scope, seconds: float) -> Iterator[None]:
    search, whole = scope.search, scope.search.budget
    search.budget = whole.at_most(seconds)
    try:
        yield
    finally:
        search.limited |= search.budget.spent
        search.budget = whole


def by_arithmetic(
    goal: Term, scope: Scope, facts: Sequence[Theorem], hard: bool = True, patience: int = 1
) -> Theorem | None:
    """The goal, whatever values the facts allow its unknowns. Only a `hard` one gets every method."""
    groups: dict[Term, list[Term]] = {}
    for term in unknowns_in(goal, *(fact.conclusion for fact in facts)):
        groups.setdefault(normal(term), []).append(term)
    hidden = {term: ZERO for group in groups.values() for term in group}
    facts = [fact for fact in facts if is_explicit(replace(fact.conclusion, hidden))]
    if not is_explicit(replace(goal, hidden)):
        return None
    elimination = _Elimination(stand_ins(goal, scope, facts, list(groups.values())), hard)
    # It is told afterwards, in the terms that the unknowns stand for.
    with within(scope, patience * _SECONDS[scope.search.effort.level]), routinely(scope):
        theorem = generalising(
            goal, scope, facts, list(groups.values()), method=lambda inner, g: elimination.prove(g, inner)
        )
    return theorem and elimination.told(theorem, scope)


class _Elimination:
    """Removes one unknown after another, for as long as the samples bear out what is left."""

    def __init__(self, meanings: dict[Term, Term], hard: bool) -> None:
        self.meanings, self.hard = meanings, hard
        self.used: list[Term] = []
        self.rest = TRUE

    def told(self, theorem: Theorem, scope: Scope) -> Theorem:
        """Names the facts that were put in, but for the opening of totals, and what was left."""
        used = [substitute(formula, self.meanings) for formula in dict.fromkeys(self.used)]
        facts = " and ".join(text(formula) for formula in used if not is_routine(formula))
        if not facts or scope.search.routine or [*map(normal, used)] == [normal(theorem.conclusion)]:
            return theorem
        if self.rest.op not in RELATIONS or (gap := tidy(gap_of(self.rest))).op == "num":
            return Wording.COMBINED.on(theorem, scope, facts=facts)
        rest = min(self.rest, with_gap(self.rest, gap), key=size) if self.rest.op in ORDERS else self.rest
        return Wording.REDUCED.on(theorem, scope, facts=facts, rest=substitute(rest, self.meanings))

    def prove(self, goal: Term, scope: Scope) -> Theorem | None:
        scope = scope.only(self._needed(goal, scope.bearing_on(goal)))
        if (slack := next(filter(_is_complementary, scope.formulas), None)) is not None:
            return self._by_factors(goal, scope, slack)
        solved = ((formula, *pair) for formula in scope.formulas for pair in self._solutions(formula))
        if found := next(solved, None):
            return self._substituted(goal, scope, *found)
        loose = self.meanings.keys() - variables_of(*scope.formulas)
        if any((c := slope_in(goal, x)) and c.op == "num" for x in loose):
            return None
        return None if scope.refutes(goal) else self._reduced(goal, scope)

    def _by_factors(self, goal: Term, scope: Scope, slack: Term) -> Theorem | None:
        """One of the two is 0. No sample would meet that by chance."""
        first, second = slack.args[0].args

        def case(zero: Term) -> Theorem | None:
            theorem = self.prove(goal, scope.without(slack).given(zero))
            return theorem and supposing(zero, theorem)

        cases = each([eq(first, 0), eq(second, 0)], case)
        self.used, self.rest = [slack], TRUE
        either = at(identity(implies(eq(_C * _D, 0), eq(_C, 0) | eq(_D, 0))), c=first, d=second)
        return follows(goal, either, assume(slack), *cases) if cases else None

    def _reduced(self, goal: Term, scope: Scope, spent: Sequence[Term] = ()) -> Theorem | None:
        if len(sides := plain_bounds(goal)) == 2 and self.meanings.keys() & goal.free:
            both = each(sides, partial(self._reduced, scope=scope, spent=spent))
            return follows(goal, *both) if both else None
        bound = self._bound(goal, scope, spent) if goal.op in ORDERS and scope.samples(goal).size else None
        if bound is None:
            self.rest = goal
            return self._plainly(goal, scope)
        formula, rest, links = bound
        self.used.append(formula)
        if theorem := self._reduced(rest, scope, [*spent, formula]):
            return follows(goal, theorem, assume(formula), *links)
        self.used, self.rest = self.used[: self.used.index(formula)], goal
        return self._plainly(goal, scope) if scope.search.effort.level else scope.deduce(goal)

    def _plainly(self, goal: Term, scope: Scope) -> Theorem | None:
        """With no samples, a false guess would take all the time of the other methods."""
        absent = self.meanings.keys() - goal.free
        narrow = scope.only(formula for formula in scope.formulas if absent.isdisjoint(formula.free))
        if narrow.refutes(holds(goal)):
            narrow = scope.only(self._needed(goal, list(scope.formulas)))
        hopeful = self.hard and (scope.search.effort.level or narrow.samples(goal).size)
        hopeful = hopeful and not narrow.refutes(holds(goal))
        scope.search.limited |= self.hard and not hopeful
        return narrow.see(goal) or (hopeful and narrow.prove(goal)) or scope.deduce(goal)

    def _needed(self, goal: Term, formulas: list[Term]) -> list[Term]:
        """Without the relations that only limit an unknown which nothing else mentions."""
        count = Counter(x for formula in (goal, *formulas) for x in formula.free)
        alone = [x for x in self.meanings if count[x] == 1]
        kept = [f for f in formulas if not any((c := slope_in(f, x)) and c.op == "num" for x in alone)]
        return formulas if len(kept) == len(formulas) else self._needed(goal, kept)

    def _solutions(self, formula: Term) -> Iterator[tuple[Term, Term]]:
        """An unknown or a power that an equation gives the value of, and that value."""
        if formula.op != "eq":
            return
        left, right = formula.args
        if left.op == "pow" and left.args[1].free and left not in open_subterms(right):
            yield left, right
        named = [left] if left.op == "var" and not left.integer else []
        for x in [*named, *(x for x in variables_of(formula) if x in self.meanings)]:
            if (slope := slope_in(formula, x)) and slope.op == "num":
                yield x, right if x is left and x not in right.free else normal(x - gap_of(formula) / slope)

    def _substituted(self, goal: Term, scope: Scope, formula: Term, x: Term, value: Term) -> Theorem | None:
        others = scope.without(formula).formulas
        alike = {t: x for t in open_subterms(goal, *others) if t.op == x.op and normal(t) is normal(x)}
        images = {f: replace(f, dict.fromkeys(alike, value)) for f in (goal, *others)}
        self.used += [formula] if images[goal] is not goal else []
        inner = scope.only(images[f] for f in others if normal(images[f]) is not TRUE)
        if (theorem := self.prove(images[goal], inner)) is None:
            return None
        needed = [f for f in others if not theorem.hypotheses.isdisjoint(conjuncts(images[f]))]
        whole, premise = implies(conjunction(*needed), goal), conjunction(*(images[f] for f in needed))
        link = rewritten(replace(whole, alike), follows(eq(x, value), assume(formula)))
        return follows(goal, supposing(premise, theorem), link, *map(assume, needed))

    def _bound(
        self, goal: Term, scope: Scope, spent: Sequence[Term]
    ) -> tuple[Term, Term, list[Theorem]] | None:
        """Where g has c*x and a hypothesis h >= 0 has d*x, it is enough that d*g - c*h >= 0, and why."""
        gap, op = gap_of(goal), as_sign(goal).of(_G).op
        for formula, c, d in self._bounds(goal, scope, spent):
            rest = normal(d * gap - c * gap_of(formula))
            strict = op == "gt" and as_sign(formula).strict and scope.vanishes(rest)
            weak, firm = ("gt", "ge") if strict else ("ge", op)
            needs = [d > 0, make(weak, c, 0), make(firm, rest, 0)]
            if any(map(scope.refutes, needs)) or not (
                signs := each(needs[:2], partial(self._plainly, scope=scope))
            ):
                continue
            premises = _D > 0, make(weak, _C, 0), make(weak, _H, 0), make(firm, _D * _G - _C * _H, 0)
            law = identity(implies(conjunction(*premises), make(op, _G, 0)))
            return formula, needs[2], [at(law, g=gap, h=gap_of(formula), c=c, d=d), *signs]
        return None

    def _bounds(self, goal: Term, scope: Scope, spent: Sequence[Term]) -> Iterator[tuple[Term, Term, Term]]:
        """Each hypothesis that bounds an unknown of the goal, with the slopes. Rare unknowns go first."""
        found = []
        usable = [formula for formula in scope.formulas if formula.op in ORDERS and formula not in spent]
        for x in (x for x in atoms_in(gap_of(goal)) if self.meanings.keys() & x.free):
            power = max(coefficients(gap_of(goal), x))
            bounds = {f: d for f in usable if (d := slope_in(f, x, power))}
            for formula, d in bounds.items() if (c := slope_in(goal, x, power)) else ():
                rank = len(formula.free) < 2, x.op != "var", size(d), len(bounds), -size(formula)
                found.append((rank, formula, c, d))
        for _, formula, c, d in sorted(found, key=lambda row: row[0]):
            if c and not scope.vanishes(c) and (sign := scope.sign(d)):
                yield formula, normal(sign * c), normal(sign * d)


def _is_complementary(formula: Term) -> bool:
    return formula.op == "eq" and formula.args[0].op == "mul" and formula.args[1] is ZERO


def slope_in(relation: Term, atom: Term, power: int = 1) -> Term | None:
    """The coefficient of a power of an atom in the gap, if that has the atom nowhere else."""
    if not atom.free <= relation.free or relation.op not in (*ORDERS, "eq"):
        return None
    parts = coefficients(gap_of(relation), atom)
    alone = parts.keys() - {0} == {power} and atom not in open_subterms(*parts.values())
    return parts[power] if alone else None
