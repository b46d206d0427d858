"""Inequalities with a sum that has no closed form."""

from collections.abc import Iterator
from contextlib import suppress

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.inspection import is_explicit, is_finite_total
from verifier.tactics.integration.closed_forms import evaluate_plainly
from verifier.tactics.rational import coefficients
from verifier.tactics.relations import gap_of
from verifier.tactics.steps import (
    cut,
    deduced,
    eq,
    follows,
    open_subterms,
    replace,
    rewritten,
)
from verifier.tactics.summation.cells import against, below_its_series
from verifier.tactics.summation.finding import sums_in
from verifier.tactics.summation.finite import closed_form
from verifier.tactics.summation.hypergeometric import shifted
from verifier.tactics.summation.laws import between, sequence
from verifier.tactics.summation.premises import Unproved, needed, shown
from verifier.tactics.summation.ranges import moved, opened, termwise
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.generalisation import by_hiding_implicit_terms
from verifier.tactics.symbolic.proof_state import Scope

_COUNTING = ("gamma", "binomial")


def _from_bounds(goal: Term, lemmas: list[Theorem], scope: Scope) -> Theorem:
    return cut(needed(by_hiding_implicit_terms(goal, scope.given(*(t.conclusion for t in lemmas)))), lemmas)


def _signed_sums(goal: Term, scope: Scope) -> Iterator[tuple[Term, str]]:
    """Each sum of an inequality, and whether it is to be shown at most (le) or at least (ge) something."""
    for total in sums_in(goal):
        plain = total.op == "sum" and is_explicit(total.args[1])
        if plain and (sign := scope.sign(coefficients(gap_of(goal), normal(total)).get(1, ZERO))):
            yield total, "ge" if sign > 0 else "le"


def by_cells(goal: Term, scope: Scope) -> Theorem:
    for integral in (part for part in open_subterms(goal) if part.op == "integral"):
        for total, relation in _signed_sums(goal, scope):
            return noted(_from_bounds(goal, against(total, integral, relation, scope), scope), "cells")
    raise Unproved


def by_own_integral(goal: Term, scope: Scope) -> Theorem:
    """For a term with parameters, whose integral has a closed form that seems good enough."""
    for total, relation in _signed_sums(goal, scope):
        (k, term, low, high), t = total.args, fresh(var("t"), [goal, *scope.formulas])
        if (
            not is_finite_total(total)
            or term.free <= {k}
            or any(p.op in _COUNTING for p in open_subterms(term))
        ):
            continue
        for start, end in ((low, high + 1), (low - 1, high), (low, high)):
            integral = make("integral", t, replace(term, {k: t}), normal(start), normal(end))
            area = evaluate_plainly(integral, scope)
            if area and (
                end is high and start is low or not scope.refutes(replace(goal, {total: area.term}))
            ):
                with suppress(Unproved):
                    lemmas = [*against(total, integral, relation, scope), area.equation]
                    return noted(_from_bounds(goal, lemmas, scope), "cells")
    raise Unproved


def by_whole_series(goal: Term, scope: Scope) -> Theorem:
    for total, relation in _signed_sums(goal, scope):
        if (
            is_finite_total(total)
            and relation == "le"
            and any(p.op in _COUNTING for p in open_subterms(total.args[1]))
        ):
            bound = below_its_series(total, goal.op in ("lt", "gt"), scope)
            if (closed := next(filter(is_finite_total, sums_in(eq(right(bound), 0))), None)) is not None:
                step = rewritten(bound.conclusion, needed(closed_form(closed, scope)))
                bound = follows(right(step), step, bound)
            return noted(_from_bounds(goal, [bound], scope), "partial")
    raise Unproved


def by_steps(goal: Term, scope: Scope) -> Theorem:
    """For a term with parameters, which the steps of the other side bound from the first or second on."""
    for total, relation in _signed_sums(goal, scope):
        if not is_finite_total(total):
            continue
        (k, term, _), (low, n) = opened(total, scope, goal), total.args[2:]
        parts = coefficients(gap_of(goal), normal(total))
        if n.op != "var" or n in term.free | low.free or term.free <= {k} or max(parts) != 1:
            continue
        bound = substitute(-parts.get(0, ZERO) / parts[1], {n: k - 1})
        gain = make(relation, term, shifted(bound, k, 1) - bound)
        for core in (total, between(total, normal(low + 1), n)) if is_explicit(bound) else ():
            if not opened(core, scope, goal)[2].refutes(gain):
                added = termwise([(ONE, core)], sequence(k, bound), scope, relation)
                edges = moved(total, core.args[2], core.args[3], scope)
                rest = shown(normal(replace(goal, {total: right(edges) - core + right(added)})), scope)
                theorem = deduced(goal, [added, edges, rest], "linear", 1)
                return noted(theorem or _from_bounds(goal, [added, edges], scope), "induction", n=n)
    raise Unproved
