"""Abstraction to polynomial arithmetic: functions become unknowns, and facts about them are added on demand."""

from collections.abc import Sequence
from fractions import Fraction

from verifier.kernel.arithmetic import compute, restate
from verifier.kernel.enclosure import assuming, enclose, precision
from verifier.kernel.logic import assume, conjoin, modus_ponens
from verifier.kernel.normal import normal, polynomial
from verifier.kernel.terms import REAL, RELATIONS, TRUE, Term, conjunction, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import implies, open_subterms, variables_of
from verifier.tactics.symbolic.facts import TIERS, atoms_of, facts_about
from verifier.tactics.symbolic.scope import Scope
from verifier.tactics.symbolic.solver import Values, ask, size_of, succeeds_apart
from verifier.tactics.symbolic.terms import is_explicit

MAX_ROUNDS, LINEAR_SECONDS = 8, 2.0


def by_intervals(goal: Term, scope: Scope) -> Theorem | None:
    """One evaluation on the ranges that the hypotheses give. It settles most side conditions."""
    if not is_explicit(goal):
        return None
    bearing = scope.bearing_on(goal) if goal.free or not goal.args else []
    formulas = [f for f in bearing if f.op in RELATIONS and is_explicit(f)]
    with precision(64):
        ranges = assuming(conjunction(*formulas), 0)
        if ranges is not None and ranges(goal) is not True:
            return None
    if not formulas:
        return enclose(goal, 64, 0)
    premise = conjoin(tuple(map(assume, formulas)))
    return modus_ponens(enclose(implies(premise.conclusion, goal), 64, 0), premise)


def by_normal_form(goal: Term, scope: Scope) -> Theorem | None:
    """The goal reduces to true, or is a hypothesis in other words."""
    reduced = normal(goal)
    if reduced is TRUE:
        return compute(goal)
    same = next((f for f in scope.formulas if goal.free <= f.free and normal(f) is reduced), None)
    return None if same is None else restate(assume(same), goal)


def by_linear_arithmetic(goal: Term, scope: Scope) -> Theorem | None:
    formulas = scope.bearing_on(goal)
    premises = [*map(assume, formulas), *facts_about(atoms_of(goal, *formulas), 0)]
    answer = ask(goal, premises, "linear", min(scope.search.budget.left, LINEAR_SECONDS))
    return answer if isinstance(answer, Theorem) else None


def by_small_abstraction(goal: Term, scope: Scope) -> Theorem | None:
    return _abstraction(goal, scope, small=True)


def by_abstraction(goal: Term, scope: Scope) -> Theorem | None:
    return _abstraction(goal, scope, small=False)


def _abstraction(goal: Term, scope: Scope, small: bool) -> Theorem | None:
    search, formulas = scope.search, scope.bearing_on(goal)
    key = ("abstraction", goal, frozenset(formulas))
    size = size_of([goal, *formulas])
    if key in search.hopeless or size.hopeless or (small and not size.safe):
        return None
    refinement = _Refinement(goal, formulas, scope)
    seconds = search.effort.solver_seconds
    if small:
        theorem = refinement.run(min(seconds, 0.15), only_safe=True)
    else:
        outcome = succeeds_apart(lambda: refinement.run(search.budget.left), seconds, search.budget.left)
        refinement.exhausted = outcome is False
        theorem = refinement.run(search.budget.left) if outcome else None
    if refinement.exhausted:
        search.hopeless.add(key)
    elif theorem is None:
        search.limited = True
    return theorem


class _Refinement:
    """Asks Z3 again and again, each time with the plainest facts that its last model broke."""

    def __init__(self, goal: Term, formulas: Sequence[Term], scope: Scope) -> None:
        self.goal, self.formulas, self.search = goal, formulas, scope.search
        self.atoms = atoms_of(goal, *formulas)
        self.exhausted = False  # a model agrees with every fact
        self._tiers: dict[int, list[Theorem]] = {}

    def run(self, seconds: float, only_safe: bool = False) -> Theorem | None:
        budget = self.search.budget.at_most(seconds)
        premises = list(map(assume, self.formulas))
        method = "real"
        whole = any(t.integer and t.op != "num" for t in open_subterms(self.goal, *self.formulas))
        for _ in range(MAX_ROUNDS):
            if budget.spent or (
                only_safe and not size_of([self.goal, *(p.conclusion for p in premises)]).safe
            ):
                return None
            answer = ask(self.goal, premises, method, budget.left)
            if not isinstance(answer, dict):
                return answer
            broken = self._broken(answer, premises)
            if not broken and whole and method == "real":
                method = "mixed"
            elif not broken:
                self._note(answer)
                break
            premises += broken
        self.exhausted = True
        return None

    def _broken(self, values: Values, premises: list[Theorem]) -> list[Theorem]:
        used = {premise.conclusion for premise in premises}
        for tier in range(TIERS):
            if tier not in self._tiers:
                self._tiers[tier] = facts_about(self.atoms, tier)
            fresh = {f.conclusion: f for f in self._tiers[tier] if f.conclusion not in used}
            if broken := [f for formula, f in fresh.items() if not _true_at(normal(formula), values)]:
                return broken
        return []

    def _note(self, values: Values) -> None:
        """The model may be a real counterexample, so the refuter should see it."""
        variables = [x for x in variables_of(self.goal, *self.formulas) if x.sort == REAL]
        if all(not x.integer or values.get(x, Fraction(0)).denominator == 1 for x in variables):
            self.search.leads.append({x: num(values.get(x, 0)) for x in variables})


def _true_at(formula: Term, values: Values) -> bool | None:
    """The truth of a normal form in a model; None if it turns on an unknown that the model lacks."""
    op, args = formula.op, formula.args
    if op in ("lt", "le", "eq"):
        gap = _value_at(args[0], values)
        return None if gap is None else gap < 0 if op == "lt" else gap <= 0 if op == "le" else gap == 0
    if op not in ("and", "or", "not", "iff"):
        return {"true": True, "false": False}.get(op)
    parts = [_true_at(a, values) for a in args]
    if op in ("and", "or") and (op == "or") in parts:
        return op == "or"
    if None in parts:
        return None
    return not parts[0] if op == "not" else parts[0] == parts[1] if op == "iff" else op == "and"


def _value_at(term: Term, values: Values) -> Fraction | None:
    total = Fraction(0)
    for monomial, coefficient in polynomial(term).items():
        product = Fraction(int(coefficient.p), int(coefficient.q))
        for atom, power in monomial:
            value = values.get(atom)
            if value is None and atom.op == "abs" and (inner := _value_at(atom.args[0], values)) is not None:
                value = abs(inner)
            if value is None:
                return None
            product *= value**power
        total += product
    return total
