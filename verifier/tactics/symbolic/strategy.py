"""The order in which the methods are tried on one goal."""

from collections.abc import Iterator

from verifier.kernel.enclosure import assuming, precision
from verifier.kernel.errors import VerifierError
from verifier.kernel.terms import FALSE, RELATIONS, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import ORDERS, as_sign, gap_of
from verifier.tactics.steps import open_subterms, variables_of
from verifier.tactics.symbolic.abstraction import (
    by_abstraction,
    by_intervals,
    by_linear_arithmetic,
    by_normal_form,
    by_small_abstraction,
)
from verifier.tactics.symbolic.concavity import by_concavity
from verifier.tactics.symbolic.connectives import (
    by_contradiction,
    by_introduction,
    by_logic,
    by_splitting_hypothesis,
)
from verifier.tactics.symbolic.delegation import by_enclosure, by_integration, by_subdivision, by_unrolling
from verifier.tactics.symbolic.differentiation import by_differentiation, has_easier_derivative
from verifier.tactics.symbolic.elimination import by_equation, by_plain_bounds, by_projection
from verifier.tactics.symbolic.expansion import by_expansion, can_expand
from verifier.tactics.symbolic.factoring import by_factoring, is_irreducible
from verifier.tactics.symbolic.generalisation import (
    by_hiding_implicit_terms,
    by_hiding_powers,
    by_relaxing_integers,
    high_powers,
)
from verifier.tactics.symbolic.logarithms import by_merging_logs, by_taking_logs
from verifier.tactics.symbolic.piecewise import PIECEWISE, by_branches, by_opening_bounds, by_zero_base
from verifier.tactics.symbolic.positivity import by_coefficients
from verifier.tactics.symbolic.quadratics import by_discriminant, by_reduction, by_squaring, can_reduce
from verifier.tactics.symbolic.roots import by_roots
from verifier.tactics.symbolic.scope import Method, Scope
from verifier.tactics.symbolic.terms import functions_in, is_explicit, is_whole_power
from verifier.tactics.symbolic.variables import by_homogeneity, by_naming_a_subterm, by_plain_argument

BREAKDOWNS = (VerifierError, ArithmeticError, RecursionError, ValueError)
_CLEAR_MARGIN, _FEW_FUNCTIONS = 1e-2, 4

_NAMES: dict[Method, str] = {
    **dict.fromkeys([by_linear_arithmetic, by_small_abstraction, by_abstraction], "polynomial arithmetic"),
    **dict.fromkeys([by_expansion, by_factoring, by_reduction, by_branches], "rewriting"),
    **dict.fromkeys([by_differentiation, by_concavity], "differentiation"),
    by_intervals: "interval arithmetic",
    by_subdivision: "branch and bound",
}


def name_of(method: Method) -> str | None:
    """What users are told of a method, unless it is a small step."""
    return _NAMES.get(method)


def glance(goal: Term, scope: Scope) -> Theorem | None:
    return by_intervals(goal, scope) or by_normal_form(goal, scope) or by_linear_arithmetic(goal, scope)


def arithmetic_alone(goal: Term, scope: Scope) -> Theorem | None:
    return scope.see(goal) or by_small_abstraction(goal, scope)


def strategy(goal: Term, scope: Scope) -> Theorem | None:
    search = scope.search
    for method in _methods(goal, scope):
        if search.budget.spent or scope.is_false(goal):
            return None
        search.tried[method] = None
        try:
            theorem = method(goal, scope)
        except BREAKDOWNS as error:
            # A method that breaks down should cost its own proof and no other. `Open` tells of it.
            search.faults.append((method, error))
            continue
        if theorem is not None:
            return theorem
    return None


def _methods(goal: Term, scope: Scope) -> Iterator[Method]:
    yield by_intervals
    if goal.op in ("and", "implies", "forall"):
        yield by_introduction
        return
    formulas = scope.bearing_on(goal)
    if not all(map(is_explicit, [goal, *formulas])):
        yield from (by_normal_form, by_enclosure, by_linear_arithmetic, by_integration)
        yield from (by_unrolling, by_roots, by_hiding_implicit_terms)
        return
    if high_powers(goal, *formulas) and not scope.refutes(goal):
        yield by_hiding_powers
    yield by_normal_form
    if scope.refutes(goal):
        scope.search.inhabited |= goal is FALSE
        return
    yield by_enclosure
    has_equation = any(formula.op == "eq" for formula in formulas)
    one_variable = len(variables_of(goal, *formulas)) == 1 and not has_equation
    if one_variable and functions_in(goal) and _suits_boxes(goal, scope):
        yield by_subdivision
    if len(functions_in(goal)) <= _FEW_FUNCTIONS or (_is_new(goal, scope) and not scope.derivatives):
        yield by_linear_arithmetic
    if not functions_in(goal) or (not has_equation and _is_new(goal, scope) and not scope.derivatives):
        yield by_small_abstraction
    yield from (by_equation, by_splitting_hypothesis, by_opening_bounds, by_plain_bounds, by_projection)
    if _suits_boxes(goal, scope) or (has_equation and _is_bounded(goal, scope)):
        yield by_subdivision
    if goal.op in RELATIONS:
        yield from _rewriting(goal, scope)
    yield from (by_logic, by_small_abstraction, by_contradiction)
    if goal.op != "eq" and _is_new(goal, scope):
        if scope.search.effort.level or (_is_bounded(goal, scope) and not scope.derivatives):
            yield by_subdivision
        else:
            scope.search.limited = True
    yield by_abstraction


def _rewriting(goal: Term, scope: Scope) -> Iterator[Method]:
    """Towards an irreducible polynomial in a few basic functions, and then the methods that work on one."""
    if any(part.op in PIECEWISE for part in open_subterms(goal)):
        yield by_branches
        return
    yield from (by_zero_base, by_naming_a_subterm)
    if can_expand(goal, scope):
        yield by_expansion
    elif can_reduce(goal):
        yield by_reduction
    elif not is_irreducible(gap_of(goal)):
        if goal.op in ORDERS and has_easier_derivative(goal):
            yield by_differentiation
        yield by_factoring
    elif goal.op in ORDERS:
        yield from (by_coefficients, by_merging_logs, by_small_abstraction, by_homogeneity, by_squaring)
        yield from (by_discriminant, by_taking_logs)
        if not functions_in(goal):
            yield by_abstraction
        if functions_in(goal) or scope.derivatives or scope.search.effort.level or _has_roots(goal):
            yield by_differentiation
        yield from (by_concavity, by_plain_argument, by_relaxing_integers)
        return
    if goal.op in ORDERS and (scope.search.effort.level or (_is_new(goal, scope) and functions_in(goal))):
        yield by_differentiation  # rewriting can hide a simple derivative, or lose an end of the range


def _has_roots(goal: Term) -> bool:
    return any(t.op in ("sqrt", "pow") and not is_whole_power(t) for t in open_subterms(goal))


def _is_new(goal: Term, scope: Scope) -> bool:
    """Not just another form of an enclosing goal."""
    enclosing = (outer for outer in scope.search.goals if outer.op in RELATIONS and outer is not goal)
    return all(outer.free != goal.free for outer in enclosing)


def _suits_boxes(goal: Term, scope: Scope) -> bool:
    """One variable, or a bounded region on which the two sides seem to stay apart."""
    if goal.op not in ORDERS or scope.vanishes(as_sign(goal).gap):
        return False
    if len(goal.free) <= 1:
        return len(variables_of(goal, *scope.bearing_on(goal))) == 1 or _is_new(goal, scope)
    if not (_is_bounded(goal, scope) and _is_new(goal, scope)):
        return False
    roomy = scope.samples(goal).margin(as_sign(goal).gap) > _CLEAR_MARGIN
    scope.search.roomy |= roomy and not scope.derivatives
    return roomy or scope.search.effort.level == 2


def _is_bounded(goal: Term, scope: Scope) -> bool:
    formulas = scope.bearing_on(goal)
    with precision(64):
        ranges = assuming(conjunction(*formulas), 0)
        return ranges is not None and all(ranges(x).bounded for x in goal.free or variables_of(*formulas))
