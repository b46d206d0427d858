"""Hands the general prover goals in which expectations, sums and members are plain unknowns."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from verifier.kernel.definedness import holds
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import BINDERS, INTEGER, REAL, TRUE, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, is_finite_sum
from verifier.tactics.rational import collected, product_of
from verifier.tactics.steps import as_stated, cut, eq, open_subterms, parts_of, replace
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.proof_state import Scope

T = TypeVar("T")
Found = TypeVar("Found", Theorem, Theorem | None)


class Unproved(VerifierError):
    """A step of a derivation failed, so the next idea is tried."""


def need(found: T | None) -> T:
    if found is None:
        raise Unproved("a step is missing")
    return found


def successes(attempts: Iterable[Callable[[], T]]) -> Iterator[T]:
    for attempt in attempts:
        with suppress(Unproved):
            yield attempt()


def first(attempts: Iterable[Callable[[], T]]) -> T:
    return need(next(successes(attempts), None))


def remembered(key: Hashable, scope: Scope, derive: Callable[[], Theorem]) -> Theorem:
    """A derivation outlasts the pass that made it, since the next may need no more than the last step."""
    found = scope.search.derived.setdefault(key, [])
    if theorem := next((t for t in found if t.hypotheses.issubset(scope.formulas)), None):
        return theorem
    theorem = derive()
    need(not scope.search.budget.spent or None)  # or else some of it may have been left undone
    found.append(theorem)
    return theorem


def knowing(facts: Iterable[Theorem], scope: Scope, prove: Callable[[Scope], Found]) -> Found:
    """A theorem from a scope that also has the facts."""
    new = {p.conclusion: p for fact in facts for p in parts_of(fact) if p.conclusion not in scope.formulas}
    theorem = prove(scope.given(*new))
    return theorem and cut(theorem, new.values())


def sums_in(*terms: Term) -> list[Term]:
    return [term for term in open_subterms(*terms) if is_finite_sum(term)]


def _is_implicit(term: Term) -> bool:
    return term.sort == REAL and (term.op in BINDERS or term.op in ("call", "expect"))


def spelt(term: Term, *sources: Term) -> Term:
    """A normal form renames draws, which the rules match by name. This gives them their names back."""
    return replace(term, {normal(t): t for t in reversed(open_subterms(*sources)) if _is_implicit(t)})


def collated(equation: Theorem) -> Theorem:
    """The equation with its right side multiplied out."""
    left, right = equation.conclusion.args
    return as_stated(equation, eq(left, spelt(normal(right), right)))


def grouped(term: Term, moves: Callable[[Term], bool]) -> dict[Term, Term]:
    """The coefficient of each product of the atoms that move, and under 1 the constant."""
    return {spelt(product_of(m), term): spelt(weight, term) for m, weight in collected(term, moves).items()}


class _Hidden:
    """A goal and the hypotheses that bear on it, once each implicit term is an unknown."""

    def __init__(self, goal: Term, scope: Scope) -> None:
        self.groups: dict[Term, list[Term]] = {}
        names: dict[Term, Term] = {}
        for term in open_subterms(goal, *scope.formulas):
            if _is_implicit(term):
                self.groups.setdefault(normal(term), []).append(term)
        for group in self.groups.values():
            name = fresh(
                var("u", INTEGER if group[0].integer else REAL), [goal, *scope.formulas, *names.values()]
            )
            names |= dict.fromkeys(group, name)
        plain = {image: f for f in scope.formulas if is_explicit(image := replace(f, names))}
        self.goal = replace(goal, names)
        self.scope = scope.only(scope.only(plain).bearing_on(self.goal))
        self.sources = [f for image, f in plain.items() if image in self.scope.formulas]

    def truths(self, formula: Term) -> list[bool | None]:
        """At the samples, which can meet an equation only once it is solved."""
        formulas = list(self.scope.formulas)
        while solved := next(filter(None, map(_solved, formulas)), None):
            formula, *formulas = (substitute(f, solved) for f in (formula, *formulas))
            formulas = [f for f in formulas if normal(f) is not TRUE]
        return self.scope.only(formulas).samples(formula).truths(formula)


def _solved(formula: Term) -> dict[Term, Term]:
    sides = (formula.args, formula.args[::-1]) if formula.op == "eq" else ()
    return next(
        ({x: v} for x, v in sides if x.op == "var" and x not in v.free and x.integer <= v.integer), {}
    )


def plausible(goal: Term, scope: Scope) -> bool:
    """No sample makes the goal false, or leaves it without a value."""
    hidden = _Hidden(goal, scope)
    return False not in hidden.truths(holds(hidden.goal))


def plainly(goal: Term, scope: Scope, facts: Sequence[Theorem] = ()) -> Theorem:
    """The goal, whatever values the implicit terms have that the hypotheses and the facts allow."""
    if facts:
        return knowing(facts, scope, lambda inner: plainly(goal, inner))
    if theorem := scope.known(goal) or (normal(goal) is TRUE and compute(goal)):
        return theorem
    hidden = _Hidden(goal, scope)
    if scope.search.budget.spent or not is_explicit(hidden.goal):
        raise Unproved("out of reach")
    if False in (truths := hidden.truths(hidden.goal)):
        raise Unproved("it fails at a sample")
    hopeful = bool(truths) or scope.search.effort.level > 0  # with no samples, a false guess is costly
    scope.search.limited |= not hopeful

    def prove(inner: Scope, plain: Term) -> Theorem | None:
        return inner.see(plain) or (inner.prove if hopeful else inner.deduce)(plain)

    known = [assume(formula) for formula in hidden.sources]
    return need(generalising(goal, scope, known, list(hidden.groups.values()), method=prove))
