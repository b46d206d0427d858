"""Inferences that take a few kernel rules each."""

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjunct,
    discharge,
    generalise,
    modus_ponens,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import ZERO, Operand, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.rational import coefficients
from verifier.tactics.steps import as_stated, specialised


def at(fact: Theorem, *values: Operand) -> Theorem:
    """A "for all" fact at particular values. Conditions between its quantifiers are kept."""
    if not values:
        return fact
    if fact.conclusion.op == "implies":
        condition = fact.conclusion.args[0]
        return discharge(condition, at(modus_ponens(fact, assume(condition)), *values))
    if fact.conclusion.op == "not":  # "there is no" is a "for all" in normal form
        fact = as_stated(fact, normal(fact.conclusion))
    return at(specialised(fact, num(values[0])), *values[1:])


def parts(fact: Theorem) -> list[Theorem]:
    """The conjuncts of a fact."""
    formula = fact.conclusion
    return [conjunct(fact, part) for part in formula.args] if formula.op == "and" else [fact]


def hardest_case(universal: Term, name: Term) -> Theorem:
    """Assumes that `name` is a counterexample to a "for all", if it has one. `forget` lifts the
    assumption."""
    return assume(make("implies", body_at(universal, name), universal))


def forget(case: Theorem, name: Term, theorem: Theorem) -> Theorem:
    """Drop the assumption `case` from a theorem that otherwise says nothing of `name`."""
    if case.conclusion not in theorem.hypotheses:
        return theorem
    goal, contrary = theorem.conclusion, assume(~theorem.conclusion)
    conditional = discharge(case.conclusion, theorem)
    always = generalise(name, arithmetic(case.conclusion.args[0], (conditional, contrary)))
    absurd = arithmetic(goal, (conditional, always))
    # The conditional mentions `name`, but only in its conclusion, so the contrary can be lifted.
    return arithmetic(goal, (discharge(~goal, absurd),))


def replace_atom(term: Term, equation: Theorem) -> Theorem:
    """From `atom == value`, that `term` equals itself with the value for that atom of its polynomial."""
    atom, value = equation.conclusion.args
    hole = fresh(var("hole"), [term, value])
    template = sum((part * hole**power for power, part in coefficients(term, atom).items()), ZERO)
    return modus_ponens(congruence(template, hole, atom, value), equation)
