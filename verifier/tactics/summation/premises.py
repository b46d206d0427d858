"""Proves the premises of a law. Its equations are identities between neighbouring terms."""

from contextlib import suppress

from verifier.kernel.logical.arithmetic import compute, field
from verifier.kernel.logical.deduction import conjoin, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import TRUE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import A, B, law, right
from verifier.tactics.integration import equality
from verifier.tactics.rational import cancels, factorise
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    eq,
    for_any,
    implies,
    rewritten,
    supposing,
    transitive,
)
from verifier.tactics.summation.hypergeometric import neat
from verifier.tactics.summation.neighbours import next_steps
from verifier.tactics.symbolic.proof_state import Scope

MAX_STEPS = 60


class Unproved(Exception):
    """A step that the way in hand needs was not found."""


def needed(theorem: Theorem | None) -> Theorem:
    if theorem is None:
        raise Unproved
    return theorem


def granted(rule: Theorem, scope: Scope, *known: Theorem) -> Theorem:
    """The conclusion of an implication."""
    return modus_ponens(rule, shown(rule.conclusion.args[0], scope, *known))


def shown(goal: Term, scope: Scope, *known: Theorem) -> Theorem:
    if at_hand := next((theorem for theorem in known if normal(theorem.conclusion) is normal(goal)), None):
        return as_stated(at_hand, goal)
    if normal(goal) is TRUE:
        return compute(goal)
    if goal.op == "and":
        return as_stated(conjoin(tuple(shown(part, scope, *known) for part in goal.args)), goal)
    if goal.op == "forall":
        return needed(for_any(goal, scope.formulas, lambda body: shown(body, scope)))
    if goal.op == "implies":
        return supposing(goal.args[0], shown(goal.args[1], scope.given(goal.args[0])))
    return (
        equal(goal.args[0], goal.args[1], scope)
        if goal.op == "eq"
        else needed(scope.see(goal) or scope.prove(goal))
    )


def simplified(term: Term, scope: Scope) -> Theorem:
    """That a term equals one in which neighbours are written as multiples of each other."""
    chain = compute(eq(term, normal(term)))
    for _ in range(MAX_STEPS):
        if (
            cancels(right(chain))
            or scope.search.budget.spent
            or not (steps := next_steps(right(chain), scope))
        ):
            break
        for step in steps:
            link = rewritten(right(chain), step)
            chain = transitive(chain, as_stated(link, eq(right(chain), normal(right(link)))))
    return chain


def tidied(equation: Theorem, scope: Scope) -> Theorem:
    """With its right side simplified, and in factors."""
    equation = transitive(equation, simplified(right(equation), scope))
    with suppress(Unproved):
        return transitive(equation, equated(right(equation), neat(right(equation)), scope))
    return equation


def equal(left: Term, other: Term, scope: Scope) -> Theorem:
    chain = simplified(left - other, scope)
    gap = right(chain)
    zero = equated(gap, ZERO, scope) if cancels(gap) else needed(equality.equal(gap, ZERO, scope))
    return as_stated(transitive(chain, zero), eq(left, other))


def equated(left: Term, other: Term, scope: Scope) -> Theorem:
    """Two spellings of one rational function."""
    if normal(left) is normal(other):
        return compute(eq(left, other))
    rule = field(left, other)
    divisors = [_nonzero(need.args[0], scope) for need in conjuncts(rule.conclusion.args[0])]
    return granted(rule, scope, *divisors)


def _nonzero(term: Term, scope: Scope) -> Theorem:
    goal, form = make("ne", term, 0), factorise(term)
    if (plain := scope.see(goal)) or form is None or any(power < 0 for _, power in form.powers):
        return plain or shown(goal, scope)
    product = shown(make("ne", form.constant, 0), scope)
    for base in (base for base, power in form.powers for _ in range(power)):
        both = implies(make("ne", A, 0) & make("ne", B, 0), make("ne", A * B, 0))
        product = law(both, product, shown(make("ne", base, 0), scope), a=product.conclusion.args[0], b=base)
    return as_stated(product, goal) if normal(product.conclusion) is normal(goal) else shown(goal, scope)
