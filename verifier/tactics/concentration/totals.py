"""Finite sums and products with any number of terms, by induction on the upper limit."""

from collections.abc import Callable
from functools import partial

from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal, polynomial, rank
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import INTEGER, ONE, RELATIONS, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.rationals import as_fraction
from verifier.tactics.concentration.averages import unknown
from verifier.tactics.concentration.plain import grouped, knowing, need, plainly, spelt, sums_in
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.rational import factorise, tidy
from verifier.tactics.relations import gap_of
from verifier.tactics.steps import (
    deduced,
    detach,
    eq,
    follows,
    open_subterms,
    rewritten,
    supposing,
)
from verifier.tactics.summation.members import instances, member_scope, over_terms, passed_on, up_to
from verifier.tactics.symbolic.proof_state import Scope

Case = Callable[[Term, Scope], Theorem]  # proves a formula in a scope


def index_for(total: Term, scope: Scope, *terms: Term) -> Term:
    return unknown("i", scope, total, *terms, kind=INTEGER)


def over(total: Term, index: Term, body: Term, op: str = "sum") -> Term:
    """Another body over the same range."""
    return make(op, index, body, *total.args[2:])


def at_member(total: Term, index: Term, scope: Scope, prove: Callable[[Scope], Theorem]) -> Theorem:
    """That an index in the range implies what is proved, with the hypotheses about that member."""
    inside = (total.args[2] <= index) & (index <= total.args[3])
    inner = scope.given(inside)
    return supposing(inside, knowing(instances(index, inner), inner, prove))


def inductively(claim: Term, j: Term, total: Term, scope: Scope, base: Case, step: Case) -> Theorem:
    """The claim with the total's upper limit for j, from the case of no terms and the step from j - 1."""
    start, earlier = normal(total.args[2] - 1), substitute(claim, {j: j - 1})
    empty = supposing(eq(j, start), base(claim, scope.given(eq(j, start))))
    later = supposing(earlier, at_member(total, j, scope.given(earlier), partial(step, claim)))
    return detach(over_terms(claim, j, total, empty, later), plainly(total.args[3] >= start, scope))


def opened(total: Term, empty: bool, scope: Scope) -> Theorem:
    """A total has no terms, or has its last one apart."""
    high = total.args[3]
    rest = make("add" if total.op == "sum" else "mul", up_to(total, high - 1), body_at(total, high))
    value = (ONE if total.op == "product" else ZERO) if empty else rest
    return follows(eq(total, value), unfold(total), *(assume(f) for f in scope.formulas if high in f.args))


def _at_once(goal: Term, scope: Scope) -> Theorem:
    relations = [assume(formula) for formula in scope.formulas if formula.op in RELATIONS]
    return deduced(goal, relations, "linear", 1) or plainly(goal, scope)


def termwise(claim: Term, j: Term, total: Term, scope: Scope, step: Case = _at_once) -> Theorem:
    """The same, where `step` sees each total up to j with its last term apart."""

    def case(empty: bool, prove: Case, goal: Term, inner: Scope) -> Theorem:
        links, rest = [], goal
        for moving in (t for t in open_subterms(goal) if t.op in ("sum", "product") and t.args[3] is j):
            links.append(rewritten(rest, opened(moving, empty, inner)))
            rest = links[-1].conclusion.args[1]
        return follows(goal, prove(rest, inner), *links)

    return inductively(claim, j, total, scope, partial(case, True, _at_once), partial(case, False, step))


def by_terms(last: Callable[[Scope], Theorem], goal: Term, scope: Scope) -> Theorem:
    """A step that is linear in the hypotheses and a fact about the last term."""
    return follows(goal, last(scope), *map(assume, scope.formulas))


def sign_of(total: Term, op: str, scope: Scope) -> Theorem:
    """A sum of terms that are "ge" or "gt" 0 is so too."""
    j = index_for(total, scope)
    every = generalise(j, at_member(total, j, scope, partial(plainly, make(op, body_at(total, j), 0))))
    theorem = passed_on(total, "positive" if op == "gt" else "non-negative", every)
    return follows(make(op, total, 0), theorem, plainly(total.args[3] >= total.args[2], scope))


def gathered(total: Term, scope: Scope, simplify: Callable[[Term, Scope], Theorem]) -> Theorem:
    """A sum with its terms simplified and the constants taken out, spelt as in the goals where it can be."""
    j = index_for(total, scope, *scope.search.goals)
    known = [t for t in sums_in(*scope.search.goals, *scope.formulas) if t.args[2:] == total.args[2:]]
    simpler = simplify(body_at(total, j), member_scope(total, j, scope)[0])
    value, k = ZERO, index_for(total, scope, j, *known)
    for weight, varying in grouped(simpler.conclusion.args[1], lambda atom: j not in atom.free).items():
        if twin := next((t for t in known if _ratio(varying, body_at(t, j))), None):
            value += weight * need(_ratio(varying, body_at(twin, j))) * up_to(twin, j)
            continue
        fixed = grouped(varying, lambda atom: j in atom.free).get(ONE, ZERO)
        value += weight * fixed * (j - total.args[2] + 1)
        if terms := polynomial(varying - fixed):  # scaled, so that multiples of one sum are spelt alike
            scale = num(as_fraction(terms[max(terms, key=lambda m: [(-power, rank(a)) for a, power in m])]))
            rest = spelt(normal((varying - fixed) / scale), varying)
            value += weight * scale * up_to(over(total, k, substitute(rest, {j: k})), j)
    return termwise(eq(up_to(total, j), value), j, total, scope, partial(by_terms, lambda _: simpler))


def _ratio(term: Term, other: Term) -> Term | None:
    factored = factorise(term / other)
    return factored.term if factored and not factored.powers else None


def compared(goal: Term, scope: Scope) -> Theorem:
    """A relation that is linear in sums over one range, from that of their terms."""
    gap = gap_of(goal)
    groups = grouped(gap, lambda atom: atom.op == "sum")
    constant = groups.pop(ONE, ZERO)
    sums = [(weight, total) for total, weight in groups.items()]
    total = need(sums[0][1] if sums and all(map(is_finite_sum, groups)) else None)
    need(all(t.args[2:] == total.args[2:] for _, t in sums) or None)
    j, low, op = index_for(total, scope, gap), total.args[2], "eq" if goal.op == "eq" else "ge"
    share = spelt(tidy(constant / (total.args[3] - low + 1)), gap)
    each = make(op, sum((weight * body_at(t, j) for weight, t in sums), share), 0)
    claim = make(op, sum((weight * up_to(t, j) for weight, t in sums), share * (j - low + 1)), 0)
    theorem = termwise(claim, j, total, scope, partial(by_terms, lambda inner: need(inner.prove(each))))
    return plainly(goal, scope, [theorem])
