"""Proves a more general goal, with fresh variables in the place of some terms."""

from collections.abc import Callable, Sequence

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, instantiate, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import BINDERS, INTEGER, REAL, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, is_whole_power
from verifier.tactics.relations import tightened
from verifier.tactics.steps import as_stated, at, eq, follows, open_subterms, replace, supposing, variables_of
from verifier.tactics.symbolic.function_facts import MAX_PAIRED, comparing_powers
from verifier.tactics.symbolic.labels import has_steps, text
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope

HIGH_POWER, HIGH_POWER_OF_SUM = 16, 5


def stand_ins(
    goal: Term, scope: Scope, known: Sequence[Theorem], groups: Sequence[Sequence[Term]], kind: str = ""
) -> dict[Term, Term]:
    """The variables that `generalising` brings in, each with the term that it stands for."""
    avoid = [goal, *(theorem.conclusion for theorem in known), *scope.formulas]
    values: dict[Term, Term] = {}
    for group in groups:
        like = var("u", kind or (INTEGER if all(t.integer for t in group) else REAL))
        values[fresh(like, [*avoid, *values])] = group[0]
    return values


def generalising(
    goal: Term,
    scope: Scope,
    known: Sequence[Theorem],
    groups: Sequence[Sequence[Term]],
    kind: str = "",
    method: Callable[[Scope, Term], Theorem | None] = Scope.prove,
    within: bool = False,
) -> Theorem | None:
    """The goal from `known`, with one variable for each group of terms that share a normal form."""
    values = stand_ins(goal, scope, known, groups, kind)
    images = {term: name for name, group in zip(values, groups, strict=True) for term in group}
    general = {replace(theorem.conclusion, images, within): theorem for theorem in known}
    theorem = method(scope.only(general), replace(goal, images, within))
    if theorem is None:
        return None
    mentioned = variables_of(theorem.conclusion, *theorem.hypotheses)
    if (named := [name for name in values if name in mentioned]) and has_steps(theorem):
        meanings = " and ".join(f"{name.name} for {text(values[name])}" for name in named)
        theorem = scope.told(theorem, "Write {meanings}, which leaves:", meanings=meanings)
    used = [f for f in general if f in theorem.hypotheses or not theorem.hypotheses.isdisjoint(f.args)]
    for formula in used:
        theorem = supposing(formula, theorem)
    theorem = instantiate(theorem, tuple(values.items()))
    for formula in reversed(used):
        theorem = modus_ponens(theorem, general[formula])
    return as_stated(theorem, goal)


def by_hiding_implicit_terms(goal: Term, scope: Scope) -> Theorem | None:
    """Sums, probabilities, terms of sequences and the like become plain variables."""
    formulas = scope.bearing_on(goal)
    groups: dict[Term, list[Term]] = {}
    for term in open_subterms(goal, *formulas):
        if term.sort == REAL and (term.op in BINDERS or term.op in ("call", "named", "expect")):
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


def _is_high(power: Term) -> bool:
    base, exponent = power.args
    return abs(exponent.data) >= (HIGH_POWER_OF_SUM if base.op in ("add", "sub") else HIGH_POWER)


def by_hiding_powers(goal: Term, scope: Scope) -> Theorem | None:
    """High powers become variables that keep their signs and order, and are never multiplied out."""
    formulas = scope.bearing_on(goal)
    whole = [term for term in open_subterms(goal, *formulas) if is_whole_power(term)]
    high = [power for power in whole if power.free and _is_high(power)]
    if not high or scope.refutes(goal):
        return None
    powers = list(dict.fromkeys(high + [power for power in whole if power.args[1].data > 2]))[:MAX_PAIRED]
    facts = [_reflection(power) for power in powers if scope.sign(power.args[0]) <= 0]
    powers += [theorem.conclusion.args[0] for theorem in facts]
    facts += [at(lemma("power-basic"), x=power.args[0], y=power.args[1]) for power in powers]
    facts += comparing_powers(powers)
    exponents = {power.args[1] for power in powers}
    terms = open_subterms(*(theorem.conclusion for theorem in facts))
    groups = [[term] for term in terms if term.op == "pow" and term.args[1] in exponents and term.free]
    return generalising(goal, scope, [*map(assume, formulas), *facts], groups, method=Scope.deduce)


def _reflection(power: Term) -> Theorem:
    """A power of the opposite base, in terms of this one. The facts on powers want a positive base."""
    base, exponent = power.args
    a = var("a")
    return at(compute(eq((-a) ** exponent, -(a**exponent) if exponent.data % 2 else a**exponent)), a=base)
