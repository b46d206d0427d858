"""Induction on an index, upwards or downwards, with one earlier case or two."""

from functools import partial

from verifier.kernel.logical.deduction import congruence
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_sum, is_finite_total
from verifier.tactics.sequences.algebra import add_linearity, stepped
from verifier.tactics.sequences.facts import Facts, directly
from verifier.tactics.sequences.indices import tidied_indices
from verifier.tactics.sequences.invariants import Plan
from verifier.tactics.sequences.wording import Wording
from verifier.tactics.steps import at, follows, implies, open_subterms, specialised, supposing
from verifier.tactics.summation.laws import inductively
from verifier.tactics.symbolic.connectives import introduced
from verifier.tactics.symbolic.proof_state import Scope


def induct(plan: Plan, j: Term, scope: Scope) -> Theorem | None:
    """That the invariant holds at the end, unless the end comes before the start."""
    formula, start, end, direction, order = plan
    key = ("induction", plan, scope.formulas)
    if key in scope.search.failed:
        return None

    def at_index(index: Term) -> Term:
        return tidied_indices(substitute(formula, {j: normal(index)}))

    def before(first: Term, second: Term) -> Term:
        return first <= second if direction > 0 else second <= first

    def case(index: Term, *premises: Term) -> Theorem | None:
        premise = conjunction(before(index, end), *premises)
        theorem = introduced(at_index(index), scope.given(premise), partial(_case, j))
        wording, shown = (Wording.STEP, normal(j - direction)) if premises else (Wording.BASE, index)
        return theorem and supposing(premise, wording.on(theorem, scope, j=j, index=shown))

    firsts = [normal(start + direction * i) for i in range(order)]
    earlier = [at_index(j - direction * (i + 1)) for i in range(order)]
    cases = []
    for arguments in (
        *([first] for first in firsts),
        [j, before(normal(firsts[-1] + direction), j), *earlier],
    ):
        if (theorem := case(*arguments)) is None:
            if not scope.search.budget.spent:
                scope.search.failed.add(key)
            return None
        cases.append(theorem)
    cases += [congruence(formula, j, j, first) for first in firsts]
    # The kernel counts upwards, and its hypothesis is about one index.
    recent = (j - direction * i for i in range(order))
    claim = conjunction(
        *(implies(before(start, i) & before(i, end), substitute(formula, {j: i})) for i in recent)
    )
    turned = [at(theorem, **{j.name: direction * j}) for theorem in cases]
    always = inductively(substitute(claim, {j: direction * j}), j, direction * start, *turned)
    reached = follows(implies(before(start, end), at_index(end)), specialised(always, direction * end))
    wording = Wording.UPWARDS if direction > 0 else Wording.DOWNWARDS
    return wording.on(reached, scope, j=j, start=start, end=end, invariant=at_index(j))


def _case(j: Term, goal: Term, scope: Scope) -> Theorem | None:
    moving = [t for t in open_subterms(goal) if is_finite_sum(t) and j in t.args[1].free]
    nested = [
        t
        for t in open_subterms(goal)
        if is_finite_sum(t) and any(map(is_finite_total, open_subterms(t.args[1])))
    ]
    lemmas = [fact for total in (moving if j in goal.free else nested) for fact in stepped(total, j, scope)]
    if not lemmas and not (nested and goal.op == "eq"):
        return directly(goal, scope)
    facts = Facts(goal, scope, lemmas)
    add_linearity(facts)
    return facts.prove()
