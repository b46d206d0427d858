"""Abstraction to polynomial arithmetic: functions become unknowns, with facts added on demand."""

from fractions import Fraction

from verifier.intervals import truth
from verifier.kernel.interval import WHOLE, Interval
from verifier.kernel.logical.arithmetic import compute, restate
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import REAL, RELATIONS, TRUE, Term, conjunction, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, is_whole_power
from verifier.tactics.steps import enclosed_under, implies, open_subterms, variables_of
from verifier.tactics.symbolic.function_facts import TIERS, atoms_of, facts_about
from verifier.tactics.symbolic.needed_facts import with_needed_facts
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.symbolic.solver import Values, ask, size_of, succeeds_apart

SMALL_ROUNDS, MAX_ROUNDS = 4, 10
LINEAR_WORK = 3_000_000
LARGEST_SHARE = 0.3  # of the time left, for one call: a proof that is found is then made a second time
_WITH_LINEAR_FACTS = frozenset(["var", "call", "div", "sqrt", "exp", "log", "sin", "cos", "atan", "erf", "Q"])


def by_intervals(goal: Term, scope: Scope) -> Theorem | None:
    """One evaluation on the ranges that the hypotheses give. It settles most side conditions."""
    if not is_explicit(goal):
        return None
    bearing = scope.bearing_on(goal) if goal.free or not goal.args else []
    return enclosed_under(goal, [assume(f) for f in bearing if f.op in RELATIONS and is_explicit(f)], (64, 0))


def by_normal_form(goal: Term, scope: Scope) -> Theorem | None:
    """The goal reduces to true, or is a hypothesis in other words."""
    reduced = normal(goal)
    if reduced is TRUE:
        return compute(goal)
    same = next((f for f in scope.formulas if goal.free <= f.free and normal(f) is reduced), None)
    return None if same is None else restate(assume(same), goal)


def by_linear_arithmetic(goal: Term, scope: Scope) -> Theorem | None:
    formulas = scope.bearing_on(goal)
    if _has_a_loose_summand(goal, formulas) and _is_inhabited(goal, scope):
        return None
    premises = [*map(assume, formulas), *facts_about(atoms_of(goal, *formulas), 0)]
    answer = ask(goal, premises, "linear", scope.search.budget.left, LINEAR_WORK)
    return with_needed_facts(answer, scope) if isinstance(answer, Theorem) else None


def _has_a_loose_summand(goal: Term, formulas: list[Term]) -> bool:
    """A product or a call that nothing else mentions. Linear arithmetic lets it take any value."""
    reduced = normal(goal).args[0] if normal(goal).op == "not" else normal(goal)
    if reduced.op not in RELATIONS:
        return False
    loose = {
        monomial
        for monomial in polynomial(reduced.args[0])
        if all(atom.op in _WITH_LINEAR_FACTS for atom, _ in monomial)
        and sum(power + (atom.op == "call") for atom, power in monomial) > 1
    }
    for part in open_subterms(reduced.args[0], *map(normal, formulas)) if loose else ():
        if part.op not in ("add", "mul") and not is_whole_power(part):
            mentioned = [argument for argument in part.args if argument.sort == REAL]
            mentioned += [part * part.args[1]] if part.op == "div" else [part**2] if part.op == "sqrt" else []
            loose.difference_update(*map(polynomial, mentioned))
    return bool(loose)


def _is_inhabited(goal: Term, scope: Scope) -> bool:
    return all(map(is_explicit, scope.formulas)) and scope.samples(goal).size > 0


def by_small_abstraction(goal: Term, scope: Scope) -> Theorem | None:
    """Asks Z3 in this process, for as long as the problem stays small."""
    search, refinement = scope.search, _Refinement(goal, scope)
    if refinement.key in search.hopeless or refinement.key in search.failed:
        return None
    search.failed.add(refinement.key)
    theorem = refinement.run(small=True)
    if refinement.exhausted:
        search.hopeless.add(refinement.key)
    return theorem and with_needed_facts(theorem, scope)


def by_abstraction(goal: Term, scope: Scope) -> Theorem | None:
    """Any size of problem, behind the guard of a child process."""
    search, refinement = scope.search, _Refinement(goal, scope)
    if refinement.key in search.hopeless or ("apart", refinement.key) in search.failed:
        return None
    search.failed.add(("apart", refinement.key))
    if size_of([goal, *refinement.formulas]).hopeless:
        return None
    seconds = min(search.effort.solver_seconds, search.budget.left * LARGEST_SHARE)
    outcome = succeeds_apart(refinement.run, seconds, search.budget.left / 2) if seconds else None
    search.limited |= outcome is None
    if outcome is False:
        search.hopeless.add(refinement.key)
    theorem = refinement.run() if outcome else None
    return theorem and with_needed_facts(theorem, scope)


class _Refinement:
    """Asks Z3 again and again, each time with the plainest facts that its last model broke."""

    def __init__(self, goal: Term, scope: Scope) -> None:
        self.goal, self.scope, self.formulas = goal, scope, scope.bearing_on(goal)
        self.key = ("abstraction", goal, frozenset(self.formulas))
        self.exhausted = False  # a model agrees with every fact
        self._tiers: dict[int, list[Theorem]] = {}

    def run(self, small: bool = False) -> Theorem | None:
        search, goal = self.scope.search, self.goal
        premises, method = list(map(assume, self.formulas)), "real"
        whole = any(t.integer and t.op != "num" for t in open_subterms(goal, *self.formulas))
        for _ in range(SMALL_ROUNDS + search.effort.level if small else MAX_ROUNDS):
            if search.budget.spent or (small and not size_of([goal, *(p.conclusion for p in premises)]).safe):
                return None
            work = search.effort.solver_work if small else 0
            answer = ask(goal, premises, method, search.budget.left, work)
            if not isinstance(answer, dict):
                return answer
            if self._is_counterexample(answer):
                self.scope.note_false(goal)
            elif broken := self._broken(answer, premises):
                premises += broken
                continue
            elif whole and method == "real":
                method = "mixed"
                continue
            self.exhausted = True
            break
        return None

    def _broken(self, values: Values, premises: list[Theorem]) -> list[Theorem]:
        """The plainest facts that the model does not bear out. An atom that it lacks may have any value."""
        used = {premise.conclusion for premise in premises}
        model = {atom: Interval.of(value) for atom, value in values.items()}
        for tier in range(TIERS):
            if tier not in self._tiers:
                self._tiers[tier] = facts_about(atoms_of(self.goal, *self.formulas), tier)
            fresh = {f.conclusion: f for f in self._tiers[tier] if f.conclusion not in used}
            there = dict.fromkeys(atoms_of(*fresh), WHOLE) | model
            if broken := [f for formula, f in fresh.items() if not truth(normal(formula), there, 4096, 0)]:
                return broken
        return []

    def _is_counterexample(self, values: Values) -> bool:
        """The model's point defeats the goal with the functions as they really are. The refuter is told."""
        variables = [x for x in variables_of(self.goal, *self.formulas) if x.sort == REAL]
        point = {x: values.get(x, Fraction(0)) for x in variables}
        if any(x.integer and value.denominator != 1 for x, value in point.items()):
            return False
        claim = implies(conjunction(*self.formulas), self.goal)
        if not is_explicit(claim):
            return False
        known = truth(claim, {x: Interval.of(value) for x, value in point.items()}, 128, 0)
        if known is not True:
            self.scope.search.leads.append({x: num(value) for x, value in point.items()})
        return known is False
