"""What the table of methods asks about a goal. Each answer is worked out when a row first needs it."""

from dataclasses import dataclass
from functools import cached_property

from verifier.kernel.enclosures.enclose import assuming, precision
from verifier.kernel.terms import RELATIONS, Term, conjunction
from verifier.tactics.inspection import SPECIAL, functions_in, is_explicit, is_whole_power
from verifier.tactics.relations import ORDERS, PIECEWISE, as_sign, gap_of
from verifier.tactics.steps import open_subterms, variables_of
from verifier.tactics.symbolic.expansion import expansions
from verifier.tactics.symbolic.factoring import is_irreducible
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.symbolic.quadratics import squared_atoms

_CLEAR_MARGIN = 1e-2
_BY_THEIR_FACTS = SPECIAL - {"erf", "erfc", "Q"}  # far out, boxes know little of these


@dataclass
class Task:
    goal: Term
    scope: Scope

    @property
    def level(self) -> int:
        return self.scope.search.effort.level

    @cached_property
    def formulas(self) -> list[Term]:
        return self.scope.bearing_on(self.goal)

    @cached_property
    def explicit(self) -> bool:
        return all(map(is_explicit, [self.goal, *self.formulas]))

    @cached_property
    def functions(self) -> list[Term]:
        return functions_in(self.goal)

    @property
    def has_equation(self) -> bool:
        return any(formula.op == "eq" for formula in self.formulas)

    @property
    def has_roots(self) -> bool:
        return any(t.op in ("sqrt", "pow") and not is_whole_power(t) for t in open_subterms(self.goal))

    @property
    def one_variable(self) -> bool:
        return len(variables_of(self.goal, *self.formulas)) == 1

    @property
    def new(self) -> bool:
        """Not just another form of an enclosing goal."""
        enclosing = (g for g in self.scope.search.goals if g.op in RELATIONS and g is not self.goal)
        return all(outer.free != self.goal.free for outer in enclosing)

    @property
    def original(self) -> bool:
        """New, and no derivative of another goal."""
        return self.new and not self.scope.derivatives

    @cached_property
    def bounded(self) -> bool:
        with precision(64):
            ranges = assuming(conjunction(*self.formulas), 0)
            variables = self.goal.free or variables_of(*self.formulas)
            return ranges is not None and all(ranges(x).bounded for x in variables)

    @cached_property
    def smooth(self) -> bool:
        """A relation with no branches."""
        return self.goal.op in RELATIONS and all(t.op not in PIECEWISE for t in open_subterms(self.goal))

    @cached_property
    def rewriting(self) -> str:
        """The next step of a smooth goal towards an irreducible polynomial in a few basic functions."""
        if not self.smooth:
            return ""
        if expansions(self.goal, self.scope):
            return "expand"
        if squared_atoms(gap_of(self.goal)):
            return "reduce"
        return "" if is_irreducible(gap_of(self.goal)) else "factor"

    @property
    def irreducible(self) -> bool:
        """An inequality that is such a polynomial."""
        return self.smooth and not self.rewriting and self.goal.op in ORDERS

    @cached_property
    def suits_boxes(self) -> bool:
        """One variable, or a bounded region on which the two sides seem to stay apart."""
        goal, scope = self.goal, self.scope
        if goal.op not in ORDERS or scope.vanishes(as_sign(goal).gap):
            return False
        if not self.level and any(f.op in _BY_THEIR_FACTS for f in self.functions) and not self.bounded:
            return False
        if len(goal.free) <= 1:
            return self.one_variable or self.new
        if not (self.bounded and self.new):
            return False
        roomy = scope.samples(goal).margin(as_sign(goal).gap) > _CLEAR_MARGIN
        scope.search.roomy |= roomy and not scope.derivatives
        return roomy or self.level == 2
