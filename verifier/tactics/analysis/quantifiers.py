"""Derived rules for "there is" and "eventually", and what the methods of this package share."""

from collections.abc import Callable, Sequence

from verifier.kernel.logical.deduction import assume, discharge, generalise
from verifier.kernel.logical.definitions import unfold, unrolled
from verifier.kernel.logical.limits import approaching, eventual
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import FALSE, ONE, ZERO, Term, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.outlines import carried
from verifier.tactics.rational import collected, product_of, tidy
from verifier.tactics.relations import gap_of
from verifier.tactics.steps import (
    at,
    conjuncts,
    cut,
    eq,
    follows,
    identity,
    if_witness,
    implies,
    none_of,
    open_subterms,
    parts_of,
    rewritten,
    specialised,
    supposing,
)
from verifier.tactics.symbolic.factoring import equate
from verifier.tactics.symbolic.proof_state import Scope

Use = Callable[[Term, Theorem], Theorem | None]  # of a new variable, and what is assumed of it


def sampled(scope: Scope, *more: Term) -> Scope:
    """The formulas that samples can meet. It serves for guesses, and never for proofs."""
    parts = (part for formula in (*scope.formulas, *more) for part in conjuncts(unrolled(formula)))
    return scope.only(filter(is_explicit, parts))


def seems_false(formula: Term, scope: Scope) -> bool:
    """It fails at a sample, whose points include the variables of "for all"."""
    if formula.op == "and":
        return any(seems_false(part, scope) for part in formula.args)
    if formula.op == "forall":
        return seems_false(body_at(formula, fresh(formula.args[0], [formula, *scope.formulas])), scope)
    if formula.op == "implies" and is_explicit(guard := unrolled(formula.args[0])):
        return seems_false(formula.args[1], scope.given(guard))
    return sampled(scope).refutes(unrolled(formula))


def shown(goal: Term, scope: Scope) -> Theorem | None:
    """The goal by the methods, or by induction and closed forms if it has sums of unknown length."""
    if seems_false(goal, scope):
        return None
    search, summed = scope.search, any(part.op in ("sum", "product") for part in subterms(unrolled(goal)))
    if (theorem := scope.prove(goal)) is not None or not summed:
        return theorem
    search.limited |= search.effort.level < 2  # a later pass has more time for it
    facts = list(map(assume, scope.formulas))
    factor, gap = _factor_of_sums(goal) or (ONE, ZERO)
    if factor is ONE:
        return search.afresh(goal, facts, search.budget.share(0.9))
    same = equate(gap_of(goal), factor * gap, scope)
    theorem = same and search.afresh(eq(gap, 0), facts, search.budget.share(0.9))
    product = at(identity(implies(eq(var("a"), 0), eq(var("b") * var("a"), 0))), a=gap, b=factor)
    return same and theorem and follows(goal, same, theorem, product)


def _factor_of_sums(goal: Term) -> tuple[Term, Term] | None:
    """An equation's gap, as a factor of its sums times the rest. Induction fails if that factor grows too."""
    parts = collected(gap_of(goal), lambda atom: atom.op == "sum") if goal.op == "eq" else {}
    factor = next((tidy(part) for monomial, part in parts.items() if monomial), ONE)
    if all(not x.integer for x in factor.free):
        return None
    return factor, sum((tidy(part / factor) * product_of(monomial) for monomial, part in parts.items()), ZERO)


def witnessed(existence: Term, value: Term, *premises: Theorem) -> Theorem:
    return follows(existence, if_witness(existence, value), *premises)


def obtaining(existence: Theorem, avoid: Sequence[Term], use: Use) -> Theorem | None:
    """What `use` infers from a point that exists. That is named by a variable that `avoid` lacks."""
    some = existence.conclusion
    z = fresh(some.args[0], [some, *existence.hypotheses, *avoid])
    found = body_at(some, z)
    if (theorem := use(z, assume(found))) is None:
        return None
    goal = theorem.conclusion
    nowhere = generalise(z, follows(~found, supposing(found, theorem), assume(~goal)))
    return follows(goal, existence, discharge(~goal, nowhere))


def from_some_place(eventually: Theorem, avoid: Sequence[Term], use: Use) -> Theorem | None:
    """`use` gets the positive bound b of an "eventually", and the "for all" that holds within or past it."""
    meaning = unfold(eventually.conclusion)

    def with_bound(b: Term, found: Theorem) -> Theorem | None:
        return use(b, follows(found.conclusion.args[-1], found))

    return obtaining(follows(meaning.conclusion.args[1], meaning, eventually), avoid, with_bound)


def somewhere(goal: Term, *nearby: Theorem) -> Theorem:
    """A "there is", from formulas that imply its body, and hold eventually on one way in one variable."""
    way, nowhere = nearby[0].conclusion, none_of(goal)
    absurd = follows(
        FALSE, specialised(assume(nowhere), way.args[0]), *(assume(t.conclusion.args[1]) for t in nearby)
    )
    return follows(goal, discharge(nowhere, eventual(way, absurd, nearby)), approaching(way))


def with_value(goal: Term, scope: Scope, equation: Theorem) -> Theorem | None:
    """The goal, with the right side of the equation for its left, there and in the hypotheses."""
    term = equation.conclusion.args[0]
    changed = [formula for formula in scope.formulas if term in open_subterms(formula)]
    links = [rewritten(formula, equation) for formula in changed]
    lemmas = [follows(link.conclusion.args[1], link, assume(link.conclusion.args[0])) for link in links]
    link = rewritten(goal, equation)
    lemmas = [part for lemma in lemmas for part in parts_of(lemma)]
    theorem = shown(link.conclusion.args[1], scope.without(*changed).given(*(t.conclusion for t in lemmas)))
    return theorem and carried(goal, link, cut(theorem, lemmas))
