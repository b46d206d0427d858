"""Induction on an integer, with the step reduced to a goal that has no sum in it."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, discharge, induction, induction_premise
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.rational import coefficients
from verifier.tactics.relations import ORDERS, gap_of, with_gap
from verifier.tactics.steps import (
    at,
    each,
    follows,
    formulas_in,
    identity,
    open_subterms,
    rewritten,
    specialised,
)
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between
from verifier.tactics.summation.members import limits
from verifier.tactics.sums.inferences import Setting, consequence, linear, totals
from verifier.tactics.sums.plain import plausible
from verifier.tactics.sums.recurrences import MAX_SHIFT, join, next_alignment, recurs

# The step may hold only from some index on, as for 2**n > n**2. Earlier indices are base cases.
DELAYS = (0, 1, 2, 4, 8, 20, 60)
MAX_REWRITES = 6 * MAX_SHIFT


class Step(NamedTuple):
    """The formula follows linearly from `links` and from `needs`, which are to be proved in `setting`."""

    setting: Setting
    links: list[Theorem]
    needs: list[Term]


def new_index(terms: Sequence[Term], facts: Sequence[Theorem]) -> Term:
    """An integer variable that nothing here mentions."""
    return fresh(var("j", INTEGER), [*terms, *formulas_in(facts)])


def induct(formula: Term, index: Term, start: Term, end: Term, setting: Setting) -> Theorem | None:
    """`formula` with `end` for `index`, by induction from `start` up to `end`.

    The index is a new variable, so facts about `end` stay true throughout.
    """
    claim = make("implies", index <= end, formula)
    premise = induction_premise(index, start, claim)
    inside = [assume(index <= end), *_ceiling(index, end, setting.facts)]

    @cache
    def step_after(delay: int) -> Step | None:
        later = assume(index >= normal(start + delay + 1))
        earlier = follows(substitute(formula, {index: index - 1}), assume(premise), later, inside[0])
        step = _step(formula, index, earlier, setting.given(*inside, later))
        likely = not setting.budget.spent and all(plausible(need, step.setting.facts) for need in step.needs)
        return step if likely else None

    hopeful = step_after(0) or step_after(DELAYS[-1])
    delay = next(d for d in DELAYS if step_after(d)) if hopeful else 0
    if (step := step_after(delay)) is None:
        return None
    cases = setting.given(inside[0]).at_values(formula, index, (normal(start + k) for k in range(delay + 1)))
    if cases is None or (proofs := each(step.needs, step.setting.solve)) is None:
        return None
    later, stepped = index >= normal(start + delay + 1), linear(formula, [*step.links, *proofs])
    here = stepped and linear(formula, [*cases, discharge(later, stepped), assume(premise), inside[0]])
    if here is None:
        return None
    everywhere = induction(index, start, discharge(premise, discharge(index <= end, here)))
    reached = consequence(specialised(everywhere, end), setting.facts)
    return reached and consequence(reached, [])


def _ceiling(index: Term, end: Term, facts: Sequence[Theorem]) -> list[Theorem]:
    """A numeric upper limit of the index, where the facts give one for `end`."""
    highs = limits(end, facts)[1] if end.op == "var" else []
    numerals = [high for high in highs[:1] if high.op == "num"]
    return [found for high in numerals if (found := linear(index <= high, [*facts, assume(index <= end)]))]


def _step(formula: Term, index: Term, earlier: Theorem, setting: Setting) -> Step:
    """Write both the formula and the hypothesis in the same sums and powers, then subtract."""
    links, known = [earlier], earlier.conclusion
    for _ in range(MAX_REWRITES):
        both = [formula, known]
        equation = next_alignment(both, setting.facts) or _first_term(both, index, setting)
        if equation is None:
            break
        first, second = rewritten(formula, equation), rewritten(known, equation)
        formula, known = first.conclusion.args[1], second.conclusion.args[1]
        links += [first, second]
    if (ratio := _ratio(formula, known)) is None:
        return Step(setting.given(follows(known, *links)), links, [formula])
    rest = normal(gap_of(formula) - ratio * gap_of(known))
    needs = [make("eq" if formula.op == "eq" else "ge", rest, 0)]
    if ratio.op != "num" or ratio.data <= 0:
        r, gap = var("r"), var("gap")
        signs = with_gap(formula, gap) & with_gap(formula, gap if formula.op == "eq" else r)
        scaled = identity(make("implies", signs, with_gap(formula, r * gap)))
        links.append(at(scaled, r=ratio, gap=gap_of(known)))
        if formula.op != "eq":
            needs.insert(0, with_gap(formula, ratio))
    return Step(setting, links, needs)


def _ratio(formula: Term, known: Term) -> Term | None:
    """The multiple of the hypothesis that cancels a sum or power in the formula, if there is one."""
    if formula.op not in (*ORDERS, "eq"):
        return None
    before = polynomial(gap_of(known))
    atoms = [atom for monomial in before for atom, _ in monomial if any(map(recurs, open_subterms(atom)))]
    atoms.sort(key=lambda atom: (not any(map(is_finite_total, open_subterms(atom))), atom.op != "gamma"))
    if not atoms:
        return ONE
    parts = [coefficients(gap_of(relation), atoms[0]) for relation in (formula, known)]
    if any(power > 1 for part in parts for power in part):
        return None
    now, then = (part.get(1, ZERO) for part in parts)
    return ONE if now is then else normal(now / then) if then.op == "num" else None


def _first_term(formulas: list[Term], index: Term, setting: Setting) -> Theorem | None:
    """An equation that takes the first term out of a sum, where another such sum starts a little later."""
    moving = [total for total in totals(*formulas) if index in total.args[2].free]
    for total in moving:
        low, high = total.args[2:]
        twins = [t for t in moving if normal(between(t, low, high)) is normal(total)]
        if any(0 < (difference(twin.args[2], low) or 0) <= MAX_SHIFT for twin in twins):
            j = new_index([total], setting.facts)
            split = join(total, body_at(total, low), between(total, normal(low + 1), j))
            return induct(make("eq", between(total, low, j), split), j, low, high, setting)
    return None
