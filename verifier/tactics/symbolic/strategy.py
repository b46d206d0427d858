"""The order in which the methods are tried on one goal."""

from collections.abc import Iterator

from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logic import conjoin
from verifier.kernel.terms import FALSE, RELATIONS, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import open_subterms, variables_of
from verifier.tactics.symbolic import delegation
from verifier.tactics.symbolic.abstraction import *
from verifier.tactics.symbolic.connectives import *
from verifier.tactics.symbolic.differentiation import by_differentiation
from verifier.tactics.symbolic.elimination import by_equation, by_projection
from verifier.tactics.symbolic.expansion import by_expansion
from verifier.tactics.symbolic.factoring import by_factoring, is_irreducible
from verifier.tactics.symbolic.generalisation import *
from verifier.tactics.symbolic.logarithms import by_merging_logs, by_taking_logs
from verifier.tactics.symbolic.piecewise import PIECEWISE, by_branches, by_opening_bounds
from verifier.tactics.symbolic.scope import Method, Scope
from verifier.tactics.symbolic.terms import ORDERS, as_sign, functions_in, is_explicit
import os

TRACE = os.environ.get("TRACE")


def glance(goal: Term, scope: Scope) -> Theorem | None:
    return by_intervals(goal, scope) or by_normal_form(goal, scope) or by_linear_arithmetic(goal, scope)


def arithmetic_alone(goal: Term, scope: Scope) -> Theorem | None:
    return scope.see(goal) or by_small_abstraction(goal, scope)


def strategy(goal: Term, scope: Scope) -> Theorem | None:
    if TRACE:
        from verifier.syntax import to_text

        print(
            "  " * scope.search.nesting,
            f"{scope.search.budget.left:.3f}",
            "; ".join(map(to_text, scope.formulas))[:150],
            "|-",
            to_text(goal)[:200],
        )
    for method in _methods(goal, scope):
        if scope.search.budget.spent:
            return None
        if TRACE == "2":
            print("  " * scope.search.nesting, f"{scope.search.budget.left:.3f}", method.__name__)
        scope.search.tried[method.__name__] = None
        if theorem := method(goal, scope):
            if TRACE:
                print("  " * scope.search.nesting, "OK", method.__name__)
            return theorem
    return None


def _methods(goal: Term, scope: Scope) -> Iterator[Method]:
    yield by_intervals
    if goal.op in ("and", "implies", "forall"):
        yield by_introduction
        return
    formulas = scope.bearing_on(goal)
    if not all(map(is_explicit, [goal, *formulas])):
        yield by_normal_form
        if not goal.free:
            yield delegation.by_enclosure
        yield by_linear_arithmetic
        yield delegation.by_unrolling
        yield by_hiding_implicit_terms
        return
    if high_powers(goal, *formulas) and not scope.refutes(goal):
        yield by_hiding_powers
    yield by_normal_form
    if scope.refutes(goal):
        scope.search.inhabited |= goal is FALSE
        return
    if len(variables_of(goal, *formulas)) == 1 and functions_in(goal) and goal.op in ORDERS:
        yield delegation.by_subdivision
    if not goal.free and goal is not FALSE:
        yield delegation.by_enclosure
    yield by_linear_arithmetic
    yield by_small_abstraction
    yield by_equation
    yield by_splitting_hypothesis
    yield by_opening_bounds
    yield by_projection
    if _suits_boxes(goal, scope):
        yield delegation.by_subdivision
    if goal.op in ORDERS:
        yield from _inequality_methods(goal, scope)
    else:
        if goal.op in RELATIONS:
            yield by_branches
            yield by_expansion
            yield by_factoring
        yield by_logic
    yield by_contradiction
    if not scope.derivatives or len(goal.free) == 1:
        yield delegation.by_subdivision
    if scope.search.effort.level:
        yield by_abstraction
    else:
        scope.search.limited = True


def _inequality_methods(goal: Term, scope: Scope) -> Iterator[Method]:
    if any(part.op in PIECEWISE for part in open_subterms(goal)):
        yield by_branches
        return
    yield by_expansion
    yield by_factoring
    yield by_merging_logs
    yield by_taking_logs
    yield by_differentiation
    yield by_relaxing_integers


def _suits_boxes(goal: Term, scope: Scope) -> bool:
    """One variable; or a bounded region."""
    if len(goal.free) <= 1:
        return True
    with precision(64):
        ranges = assuming(conjunction(*scope.bearing_on(goal)), 0)
        return (
            ranges is not None
            and all(ranges(x).bounded for x in goal.free)
            and goal.op in ORDERS
            and _has_margin(goal, scope)
        )


def _has_margin(goal, scope):
    return True
