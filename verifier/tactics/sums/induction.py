"""Induction on an integer, with the step reduced to a goal that has no sum in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from verifier.kernel.logical.deduction import assume, discharge, induction, induction_premise
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.rational import coefficients
from verifier.tactics.relations import ORDERS, gap_of
from verifier.tactics.steps import (
    Tactic,
    at,
    follows,
    formulas_in,
    identity,
    open_subterms,
    rewritten,
    specialised,
)
from verifier.tactics.sums.inferences import at_value, consequence, is_finite_range, limits, linear
from verifier.tactics.sums.plain import plausible
from verifier.tactics.sums.recurrences import MAX_SHIFT, difference, join, next_alignment, recurs, with_limits

# The step may hold only from some index on, as for 2**n > n**2. Earlier indices are base cases.
DELAYS = (0, 1, 2, 4, 8, 20, 60)
MAX_REWRITES = 6 * MAX_SHIFT


@dataclass
class Step:
    """The formula follows linearly from `links` and from `needs`, which are to be proved from `facts`."""

    facts: list[Theorem]
    links: list[Theorem] = field(default_factory=list)
    needs: list[Term] = field(default_factory=list)


def new_index(terms: Sequence[Term], facts: Sequence[Theorem]) -> Term:
    """An integer variable that nothing here mentions."""
    return fresh(var("j", INTEGER), [*terms, *formulas_in(facts)])


def induct(
    formula: Term,
    index: Term,
    start: Term,
    end: Term,
    facts: Sequence[Theorem],
    budget: Budget,
    solve: Tactic,
) -> Theorem | None:
    """`formula` with `end` for `index`, by induction from `start` up to `end`.

    The index is a new variable, so facts about `end` stay true throughout.
    """
    claim = make("implies", index <= end, formula)
    premise = induction_premise(index, start, claim)
    inside = [assume(index <= end), *_ceiling(index, end, facts)]

    @cache
    def step_after(delay: int) -> Step | None:
        later = assume(index >= normal(start + delay + 1))
        earlier = follows(substitute(formula, {index: index - 1}), assume(premise), later, inside[0])
        step = _step(formula, index, earlier, [*facts, *inside, later], budget, solve)
        return step if not budget.spent and all(plausible(need, step.facts) for need in step.needs) else None

    hopeful = step_after(0) or step_after(DELAYS[-1])
    delay = next(d for d in DELAYS if step_after(d)) if hopeful else 0
    if (step := step_after(delay)) is None:
        return None
    later = index >= normal(start + delay + 1)
    cases: list[Theorem] = []
    for offset in range(delay + 1):
        case = at_value(formula, index, normal(start + offset), [*facts, inside[0]], budget, solve)
        if case is None:
            return None
        cases += case
    for need in step.needs:
        if (proof := solve(need, step.facts, budget)) is None:
            return None
        step.links.append(proof)
    stepped = linear(formula, step.links)
    here = stepped and linear(formula, [*cases, discharge(later, stepped), assume(premise), inside[0]])
    if here is None:
        return None
    everywhere = induction(index, start, discharge(premise, discharge(index <= end, here)))
    reached = consequence(specialised(everywhere, end), facts)
    return reached and consequence(reached, [])


def _ceiling(index: Term, end: Term, facts: Sequence[Theorem]) -> list[Theorem]:
    """A numeric upper limit of the index, where the facts give one for `end`."""
    highs = limits(end, facts)[1] if end.op == "var" else []
    found = (
        linear(index <= highs[0], [*facts, assume(index <= end)]) if highs and highs[0].op == "num" else None
    )
    return [found] if found else []


def _step(
    formula: Term, index: Term, earlier: Theorem, facts: list[Theorem], budget: Budget, solve: Tactic
) -> Step:
    """Write both the formula and the hypothesis in the same sums and powers, then subtract."""
    step, known = Step(facts, [earlier]), earlier.conclusion
    for _ in range(MAX_REWRITES):
        both = [formula, known]
        equation = next_alignment(both, facts) or _first_term(both, index, facts, budget, solve)
        if equation is None:
            break
        first, second = rewritten(formula, equation), rewritten(known, equation)
        formula, known = first.conclusion.args[1], second.conclusion.args[1]
        step.links += [first, second]
    ratio = _ratio(formula, known)
    if ratio is None:
        step.facts = [*facts, follows(known, *step.links)]
        step.needs = [formula]
        return step
    rest = normal(gap_of(formula) - ratio * gap_of(known))
    relation = {"lt": "gt", "le": "ge"}.get(formula.op, formula.op)
    step.needs = [make("eq" if relation == "eq" else "ge", rest, 0)]
    if ratio.op != "num" or ratio.data <= 0:
        r, gap = var("r"), var("gap")
        signs = (
            [make(relation, gap, 0)] if relation == "eq" else [make(relation, gap, 0), make(relation, r, 0)]
        )
        scaled = identity(make("implies", signs[0] & signs[-1], make(relation, r * gap, 0)))
        step.links.append(at(scaled, r=ratio, gap=gap_of(known)))
        if relation != "eq":
            step.needs.insert(0, make(relation, ratio, 0))
    return step


def _ratio(formula: Term, known: Term) -> Term | None:
    """The multiple of the hypothesis that cancels a sum or power in the formula, if there is one."""
    if formula.op not in (*ORDERS, "eq"):
        return None
    before = polynomial(gap_of(known))
    atoms = [atom for monomial in before for atom, _ in monomial if any(map(recurs, open_subterms(atom)))]
    atoms.sort(key=lambda atom: (not any(map(is_finite_range, open_subterms(atom))), atom.op != "gamma"))
    if not atoms:
        return ONE
    parts = [coefficients(gap_of(relation), atoms[0]) for relation in (formula, known)]
    if any(power > 1 for part in parts for power in part):
        return None
    now, then = (part.get(1, ZERO) for part in parts)
    return ONE if now is then else normal(now / then) if then.op == "num" else None


def _first_term(
    formulas: list[Term], index: Term, facts: Sequence[Theorem], budget: Budget, solve: Tactic
) -> Theorem | None:
    """An equation that takes the first term out of a sum, where another such sum starts a little later."""
    totals = [
        term for term in open_subterms(*formulas) if is_finite_range(term) and index in term.args[2].free
    ]
    for total in totals:
        low, high = total.args[2:]
        twins = [t for t in totals if normal(with_limits(t, low, high)) is normal(total)]
        if any(0 < (difference(twin.args[2], low) or 0) <= MAX_SHIFT for twin in twins):
            j = new_index([total], facts)
            split = join(total, body_at(total, low), with_limits(total, normal(low + 1), j))
            return induct(make("eq", with_limits(total, low, j), split), j, low, high, facts, budget, solve)
    return None
