"""Goals with sums, products or series in them."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ONE, OO, ZERO, Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.inspection import is_explicit, is_finite_sum, is_finite_total
from verifier.tactics.integration.inferences import Inside, deduced_value
from verifier.tactics.rational import cancels, coefficients, collected
from verifier.tactics.relations import ORDERS, gap_of
from verifier.tactics.steps import (
    as_stated,
    at,
    eq,
    follows,
    open_subterms,
    rewritten,
)
from verifier.tactics.summation.bounds import by_cells, by_own_integral, by_steps, by_whole_series
from verifier.tactics.summation.convergence import by_alternation, by_power, by_ratio_test, diverges
from verifier.tactics.summation.finding import sums_in
from verifier.tactics.summation.finite import closed_form
from verifier.tactics.summation.hypergeometric import difference, neat
from verifier.tactics.summation.laws import between, combined, sequence, times
from verifier.tactics.summation.members import terms_of
from verifier.tactics.summation.premises import Unproved, granted, shown, simplified
from verifier.tactics.summation.ranges import moved, opened, reindexed, termwise
from verifier.tactics.summation.recurrences import by_recurrence
from verifier.tactics.summation.series import added, evaluate
from verifier.tactics.summation.series_laws import shifting_series
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.proof_state import Scope

Way = Callable[[Term, Scope], Theorem]
_SPECIAL = ("uppergamma", "lowergamma", "harmonic", "digamma", "polygamma")


def by_summation(goal: Term, scope: Scope) -> Theorem | None:
    ways: dict[str, list[Way]] = {
        "wellposed": [_converges],
        "not": [_diverges],
        "eq": [_term_by_term, _by_closed_forms, _as_one_sum, _by_induction, _series_by_terms],
        **dict.fromkeys(ORDERS, [_by_closed_forms, by_cells, by_whole_series, by_own_integral, by_steps]),
    }
    for way in ways.get(goal.op, [_by_closed_forms]):
        with suppress(Unproved):
            return None if scope.search.budget.spent else way(goal, scope)
    return None


def _converges(goal: Term, scope: Scope) -> Theorem:
    total = goal.args[0]
    if total.args[3] is not OO:
        raise Unproved
    if value := evaluate(total, scope):
        return value.posed
    with suppress(Unproved):
        return noted(by_ratio_test(total, scope), "ratio")
    with suppress(Unproved):
        theorem, power = by_power(total, scope)
        return noted(theorem, "power", power=power)
    return noted(by_alternation(total, scope), "alternating")


def _by_closed_forms(goal: Term, scope: Scope) -> Theorem:
    special = any(part.op in _SPECIAL for part in open_subterms(goal))
    steps, rest = [], goal
    for total in sums_in(goal):
        value = None if is_finite_total(total) else evaluate(total, scope)
        if (
            equation := closed_form(total, scope, special)
            if is_finite_total(total)
            else value and value.equation
        ):
            steps.append(rewritten(rest, equation))
            rest = right(steps[-1])
    if not steps:
        raise Unproved
    return follows(goal, noted(shown(rest, scope), "closed"), *steps)


def _multiples(gap: Term) -> tuple[list[tuple[Term, Term]], Term]:
    """A gap as multiples of two finite sums or more, and a rest."""
    parts = collected(gap, is_finite_sum)
    sums = [(c, monomial[0][0]) for monomial, c in parts.items() if [power for _, power in monomial] == [1]]
    if len(sums) < max(2, len(parts.keys() - {()})):
        raise Unproved
    return sums, parts.get((), ZERO)


def _alignments(sums: list[Term], scope: Scope) -> Iterator[list[tuple[Theorem, Term]]]:
    """Ways to bring sums to one range. For each sum: an equation, and the sum over that range in it."""
    low, high = sums[0].args[2:]
    with suppress(Unproved):
        first = max((total.args[2] for total in sums), key=lambda end: difference(end, low) or 0)
        last = min((total.args[3] for total in sums), key=lambda end: difference(end, high) or 0)
        yield [(moved(total, first, last, scope), between(total, first, last)) for total in sums]
    if len(sums) == 2 and difference(sums[1].args[3] - sums[1].args[2], high - low) == 0:
        for by, backwards in ((sums[1].args[2] - low, False), (sums[1].args[3] + low, True)):
            if backwards or polynomial(by):
                turned = reindexed(sums[1], by, scope, backwards)
                yield [(itself(sums[0]), sums[0]), (turned, right(turned))]


def _term_by_term(goal: Term, scope: Scope) -> Theorem:
    return _joined(goal, scope, cancelling=True)


def _as_one_sum(goal: Term, scope: Scope) -> Theorem:
    return _joined(goal, scope, cancelling=False)


def _joined(goal: Term, scope: Scope, cancelling: bool) -> Theorem:
    """The sums as one, whose terms are all 0, or else which has a closed form."""
    multiples, rest = _multiples(gap_of(goal))
    weights = [weight for weight, _ in multiples]
    for aligned in _alignments([total for _, total in multiples], scope):
        cores = [core for _, core in aligned]
        k, _, inside = opened(cores[0], scope, goal)
        term, parts = (
            combined(weights, [body_at(core, k) for core in cores]),
            list(zip(weights, cores, strict=True)),
        )
        facts = [times(weight, equation) for weight, (equation, _) in zip(weights, aligned, strict=True)]
        value = rest + combined(weights, [right(equation) - core for equation, core in aligned])
        if cancelling:
            nested = any(part.op in ("sum", "product", "integral", "expect") for part in subterms(term))
            if not (nested or (inside.vanishes(term) if is_explicit(term) else cancels(term))):
                continue
        else:
            parts.append((-ONE, one := make("sum", k, right(simplified(term, inside)), *cores[0].args[2:])))
            if (closed := closed_form(one, scope)) is None:
                continue
            facts, value = [*facts, closed], value + right(closed)
        with suppress(Unproved):
            facts.append(termwise(parts, sequence(k, ZERO), scope))
            return noted(follows(goal, shown(eq(value, 0), scope), *facts), "termwise")
    raise Unproved


def _by_induction(goal: Term, scope: Scope) -> Theorem:
    for total in filter(is_finite_total, sums_in(goal)):
        parts = coefficients(gap_of(goal), normal(total))
        if max(parts, default=0) != 1 or any(part.op == "call" for part in subterms(total)):
            continue
        plain = next((other for side, other in (goal.args, goal.args[::-1]) if side is total), None)
        with suppress(Unproved):
            step = rewritten(goal, by_recurrence(total, plain or neat(-parts.get(0, ZERO) / parts[1]), scope))
            return follows(goal, step, shown(right(step), scope))
    raise Unproved


def _series_by_terms(goal: Term, scope: Scope) -> Theorem:
    """One series is a multiple of another, once they start at the same index."""
    if len(both := sums_in(goal)) != 2 or any(map(is_finite_total, both)):
        raise Unproved
    inside, other = Inside.of(both[0], scope), both[1]
    by = normal(other.args[2] - both[0].args[2])
    term = body_at(other, normal(inside.x + by))
    if inside.x in (factor := neat(right(simplified(inside.body / term, inside.scope)))).free:
        raise Unproved
    same = granted(at(shifting_series(), u=terms_of(other), a=other.args[2], m=by), scope)
    value = added(both[0], [(factor, deduced_value(inside.over(term), other, same))], scope)
    step = rewritten(goal, value.equation)
    return noted(follows(goal, step, shown(right(step), scope)), "termwise")


def _diverges(goal: Term, scope: Scope) -> Theorem:
    return noted(as_stated(diverges(goal.args[0].args[0], scope), goal), "diverges")
