"""Hands a goal to the methods for real inequalities, with sums as unknowns and integers as reals."""

from collections.abc import Sequence

from verifier.catalogue.arguments import indices_of
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.deduction import assume, instantiate
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric.search import looks_false
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.passes import in_passes
from verifier.tactics.relations import tightened
from verifier.tactics.steps import (
    conjuncts,
    open_subterms,
    parts_of,
    replace,
    specialised,
    supposing,
    variables_of,
)
from verifier.tactics.summation.members import limits
from verifier.tactics.sums.inferences import consequence

MAX_NESTED = 2  # quantifiers over indices, one inside the other


def plausible(goal: Term, facts: Sequence[Theorem]) -> bool:
    """A quick numeric search finds nothing against the goal. That spares the provers hopeless guesses."""
    return not looks_false(Statement(tuple(fact.conclusion for fact in _useful(goal, facts)), goal))


def plausible_for_reals(goal: Term, facts: Sequence[Theorem]) -> bool:
    """The same, of the goal that `prove_plain` would hand on."""
    premise, conclusion = _generalised(goal, _useful(goal, facts))[0].args
    return plausible(conclusion, [assume(part) for part in conjuncts(premise)])


def prove_plain(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    useful = _useful(goal, facts)
    general, meanings = _generalised(goal, useful)
    premise, conclusion = general.args
    proof = in_passes(conclusion, [assume(part) for part in conjuncts(premise)], budget)
    special = proof and consequence(instantiate(supposing(premise, proof), meanings), useful)
    return special and restate(special, goal)


def _useful(goal: Term, facts: Sequence[Theorem]) -> list[Theorem]:
    """The facts that bear on the goal, with "for all k" applied to its indices."""
    indices = [v for v in variables_of(goal) if v.integer]
    for term in open_subterms(goal):
        if term.op == "call":
            indices += [index for index in indices_of(term) if index.integer and index not in indices]
    plain = [fact for fact in facts if fact.conclusion.op != "forall"]
    for _ in range(MAX_NESTED):
        universal = [f for f in facts if f.conclusion.op == "forall" and f.conclusion.args[0].integer]
        facts = []
        for found in (specialised(fact, index) for fact in universal for index in indices):
            applied = consequence(found, plain) if found.conclusion.op == "implies" else found
            parts = parts_of(applied) if applied else []
            plain += [part for part in parts if part.conclusion.op != "forall"]
            facts += parts
    return [fact for fact in plain if not _idle(fact, goal, plain)]


def _idle(fact: Theorem, goal: Term, facts: list[Theorem]) -> bool:
    """The fact is about an integer, such as the end of an induction, that has no bearing on the goal."""
    for variable in variables_of(fact.conclusion):
        about = [f for f in facts if variable in f.conclusion.free]
        bounds_only = all(any(limits(variable, [f])) for f in about)
        if variable.integer and variable not in goal.free and bounds_only:
            return len(fact.conclusion.free) == 1 or not limits(variable, about)[1]
    return False


def _generalised(goal: Term, facts: Sequence[Theorem]) -> tuple[Term, tuple[tuple[Term, Term], ...]]:
    """That the facts imply the goal, in real variables alone, and what each new variable stands for."""
    formula = make("implies", conjunction(*(tightened(fact.conclusion) for fact in facts)), goal)
    terms = open_subterms(formula)
    whole = {v for term in terms if term.op == "floor" for v in term.free}
    standing: dict[Term, Term] = {}
    images: dict[Term, Term] = {}
    for term in terms:
        relaxed = term.op == "var" and term.integer and term not in whole
        if relaxed or is_finite_total(term) or term.op == "call" or _signed_power(term, facts):
            if normal(term) not in standing:
                name = term.name if relaxed else "S"
                standing[normal(term)] = fresh(var(name), [formula, *standing.values()])
            images[term] = standing[normal(term)]
    return replace(formula, images), tuple((new, old) for old, new in standing.items())


def _signed_power(term: Term, facts: Sequence[Theorem]) -> bool:
    """A power such as (-1)**n, which would have no value at a real n."""
    if term.op != "pow" or not term.args[1].integer or not term.args[1].free:
        return False
    base = term.args[0]
    return base.data <= 0 if base.op == "num" else not plausible(base > 0, facts)
