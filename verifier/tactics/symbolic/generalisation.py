"""Proves a more general goal, with fresh variables in the place of some terms."""

from collections.abc import Callable, Sequence
from itertools import combinations

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, instantiate, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import BINDERS, INTEGER, REAL, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, is_whole_power
from verifier.tactics.relations import tightened
from verifier.tactics.steps import as_stated, at, eq, follows, open_subterms, replace, supposing, variables_of
from verifier.tactics.symbolic.function_facts import MAX_PAIRED, about_power, comparing_powers
from verifier.tactics.symbolic.proof_state import Scope

HIGH_POWER, HIGH_POWER_OF_SUM = 16, 5


def generalising(
    goal: Term,
    scope: Scope,
    known: Sequence[Theorem],
    groups: Sequence[Sequence[Term]],
    kind: str = "",
    method: Callable[[Scope, Term], Theorem | None] = Scope.prove,
) -> Theorem | None:
    """The goal from `known`, with one variable for each group of terms that share a normal form."""
    avoid = [goal, *(theorem.conclusion for theorem in known), *scope.formulas]
    images, values = {}, []
    for group in groups:
        name = fresh(var("u", kind or (INTEGER if all(t.integer for t in group) else REAL)), avoid)
        avoid.append(name)
        images.update(dict.fromkeys(group, name))
        values.append((name, group[0]))
    general = {replace(theorem.conclusion, images): theorem for theorem in known}
    theorem = method(scope.only(general), replace(goal, images))
    if theorem is None:
        return None
    used = [f for f in general if f in theorem.hypotheses or not theorem.hypotheses.isdisjoint(f.args)]
    for formula in used:
        theorem = supposing(formula, theorem)
    theorem = instantiate(theorem, tuple(values))
    for formula in reversed(used):
        theorem = modus_ponens(theorem, general[formula])
    return as_stated(theorem, goal)


def by_hiding_implicit_terms(goal: Term, scope: Scope) -> Theorem | None:
    """Sums, probabilities, terms of sequences and the like become plain variables."""
    formulas = scope.bearing_on(goal)
    groups: dict[Term, list[Term]] = {}
    for term in open_subterms(goal, *formulas):
        if term.sort == REAL and (term.op in BINDERS or term.op in ("call", "named")):
            groups.setdefault(normal(term), []).append(term)
    hidden = {term: var("u") for group in groups.values() for term in group}
    if not is_explicit(replace(goal, hidden)):
        return None
    known = [assume(formula) for formula in formulas if is_explicit(replace(formula, hidden))]
    return generalising(goal, scope, known, list(groups.values()))


def by_relaxing_integers(goal: Term, scope: Scope) -> Theorem | None:
    """Integer variables become real, with their strict bounds tightened first."""
    formulas = scope.bearing_on(goal)
    whole = [x for x in variables_of(goal) if x.integer]
    known = [assume(f) if tightened(f) is f else follows(tightened(f), assume(f)) for f in formulas]
    return generalising(goal, scope, known, [[x] for x in whole], REAL) if whole else None


def _high_powers(*terms: Term) -> list[Term]:
    return [
        t
        for t in open_subterms(*terms)
        if is_whole_power(t)
        and t.free
        and abs(t.args[1].data) >= (HIGH_POWER_OF_SUM if t.args[0].op in ("add", "sub") else HIGH_POWER)
    ]


def by_hiding_powers(goal: Term, scope: Scope) -> Theorem | None:
    """High powers become variables that keep their signs and order, and are never multiplied out."""
    formulas = scope.bearing_on(goal)
    high = _high_powers(goal, *formulas)
    if not high or scope.refutes(goal):
        return None
    powers = [t for t in open_subterms(goal, *formulas) if is_whole_power(t) and t.args[1].data > 2]
    powers = list(dict.fromkeys(high + powers))[:MAX_PAIRED]
    facts = [_reflection(power) for power in powers if scope.sign(power.args[0]) <= 0]
    powers += [theorem.conclusion.args[0] for theorem in facts]
    facts += [theorem for power in powers for theorem in about_power(power)]
    facts += [theorem for a, b in combinations(powers[:MAX_PAIRED], 2) for theorem in comparing_powers(a, b)]
    exponents = {power.args[1] for power in powers}
    hidden = [
        t for t in open_subterms(*(f.conclusion for f in facts)) if t.op == "pow" and t.args[1] in exponents
    ]
    groups = [[term] for term in hidden if term.free]
    return generalising(goal, scope, [*map(assume, formulas), *facts], groups, method=Scope.deduce)


def _reflection(power: Term) -> Theorem:
    """A power of the opposite base, in terms of this one. The facts on powers want a positive base."""
    base, exponent = power.args
    a = var("a")
    return at(compute(eq((-a) ** exponent, -(a**exponent) if exponent.data % 2 else a**exponent)), a=base)
