"""The two rows of the table of methods for goals about sequences."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.definitions import integer_range
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import APPROACHES, RELATIONS, TRUE, Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.quantifiers import obtaining, witnessed
from verifier.tactics.concentration.plain import knowing
from verifier.tactics.inspection import is_finite_sum, is_finite_total
from verifier.tactics.relations import ORDERS, low_and_high, with_gap
from verifier.tactics.sequences.algebra import add_algebra
from verifier.tactics.sequences.arithmetic import within
from verifier.tactics.sequences.facts import Facts, directly
from verifier.tactics.sequences.indices import is_finite_extremum, is_member, recursions, unknowns_in
from verifier.tactics.sequences.induction import induct
from verifier.tactics.sequences.invariants import Guesses, Plan
from verifier.tactics.sequences.wording import Wording
from verifier.tactics.steps import conjuncts, follows, parts_of, replace, supposing
from verifier.tactics.summation.finding import FEW
from verifier.tactics.summation.members import index_for, ordered, reached
from verifier.tactics.symbolic.proof_state import Scope

_FOREIGN = APPROACHES | {"expect", "pr", "integral", "root", "derivative", "rec", "named", "oo"}
_A_TRY = 0.7  # seconds


def is_about_sequences(goal: Term, formulas: Sequence[Term]) -> bool:
    """An unknown sequence, or function of an integer, and nothing that other methods must open first."""
    parts = subterms(goal, *formulas)
    if not any(is_member(t) and t.args[1].integer and t.args[1].free for t in parts):
        return False
    return not any(part.op in _FOREIGN for part in subterms(goal)) and not any(map(_is_short, parts))


def _is_short(binder: Term) -> bool:
    """It runs over a few numerals, and is better written out."""
    if binder.op != "forall" and not is_finite_total(binder):
        return False
    ends = integer_range(binder) if binder.op == "forall" else binder.args[2:]
    if not ends or any(end.op != "num" for end in ends):
        return False
    return 0 <= ends[1].data - ends[0].data < FEW


def has_recursion(formulas: Sequence[Term]) -> bool:
    """A hypothesis relates each term to its neighbours, or to a total."""
    universals = (formula for formula in formulas if formula.op == "forall")
    return any(recursions(f) or any(map(is_finite_total, subterms(f))) for f in universals)


def by_members(goal: Term, scope: Scope) -> Theorem | None:
    if goal.op == "wellposed":
        attained = reached(goal.args[0], scope) if is_finite_extremum(goal.args[0]) else None
        return attained and follows(goal, attained)
    if goal.op == "exists":
        return _at_the_best(goal, scope)
    return directly(goal, scope) or _where_reached(goal, scope)


def _at_the_best(goal: Term, scope: Scope) -> Theorem | None:
    """Some index meets an inequality, as the one with the widest gap does."""
    (k, body), ends = goal.args, integer_range(goal)
    if not ends or (wanted := conjuncts(body)[-1]).op not in ORDERS:
        return None
    low, high = low_and_high(wanted)
    kind, moving = ("inf", low) if k not in high.free else ("sup", high if k not in low.free else high - low)
    best = make(kind, k, moving, *ends)
    enough = replace(wanted, {moving: best}) if moving in wanted.args else with_gap(wanted, best)
    if not (attained := reached(best, scope)) or not (bound := scope.prove(enough)):
        return None
    theorem = obtaining(
        parts_of(attained)[-1], [goal, *scope.formulas], lambda z, at: witnessed(goal, z, at, bound)
    )
    return theorem and Wording.BEST.on(theorem, scope, k=k, extremum=best)


def _where_reached(goal: Term, scope: Scope) -> Theorem | None:
    """An extremum is one of the terms."""

    def there(_: Term, found: Theorem) -> Theorem | None:
        return knowing([found], scope, partial(directly, goal))

    for extremum in filter(is_finite_extremum, unknowns_in(goal)):
        attained = reached(extremum, scope)
        if attained and (theorem := obtaining(parts_of(attained)[-1], [goal, *scope.formulas], there)):
            return theorem
    return None


def by_induction(goal: Term, scope: Scope) -> Theorem | None:
    guesses = Guesses(goal, index_for(goal, *scope.formulas), scope)
    recursive = has_recursion(guesses.formulas)
    if not recursive and all(term.op == "call" for term in unknowns_in(goal, *guesses.formulas)):
        return None
    algebra, likely = partial(_by_algebra, goal, scope), partial(_by_plans, guesses.likely(), guesses)
    inductive = recursive and not any(map(is_finite_extremum, unknowns_in(goal)))
    if theorem := (likely() or algebra()) if inductive else (algebra() or likely()):
        return theorem
    if lemmas := list(_lasting(guesses)):
        return knowing(lemmas, scope, lambda inner: directly(goal, inner) or by_induction(goal, inner))
    return _by_plans(guesses.others(), guesses)


def by_plain_induction(goal: Term, scope: Scope) -> Theorem | None:
    """The likeliest ways alone. A hypothesis on a whole sum says nothing of a part of it."""
    if any(is_finite_total(t) for f in scope.formulas if f.op in RELATIONS for t in unknowns_in(f)):
        return None
    guesses = Guesses(goal, index_for(goal, *scope.formulas), scope)
    with within(scope, _A_TRY):
        return _by_algebra(goal, scope) or _by_plans(islice(guesses.plain(), 1), guesses)


def _by_algebra(goal: Term, scope: Scope) -> Theorem | None:
    if (key := ("algebra", goal, scope.formulas)) in scope.search.failed:
        return None
    facts = Facts(goal, scope)
    count = len(facts.sure)
    add_algebra(facts)
    theorem = facts.prove() if len(facts.sure) > count else None
    if not scope.search.budget.spent:
        scope.search.failed.add(key)
    return theorem


def _by_plans(plans: Iterable[Plan], guesses: Guesses) -> Theorem | None:
    goal, j, scope = guesses.goal, guesses.j, guesses.scope
    for plan in plans:
        result = substitute(plan.invariant, {j: plan.end})
        forwards = plan.direction * plan.start <= plan.direction * plan.end
        if (inside := ordered(forwards, scope)) is None:
            outside = directly(goal, scope.given(plan.direction * plan.start > plan.direction * plan.end))
            inside = outside and supposing(plan.direction * plan.start > plan.direction * plan.end, outside)
        enough = inside and directly(goal, scope.given(result))
        if inside and not enough and _brings_sums(result, goal):
            enough = _by_algebra(goal, scope.given(result))
        if inside and enough and (theorem := induct(plan, j, scope)):
            restated = normal(result) is normal(goal)
            enough = enough if restated else Wording.RESULT.on(enough, scope, end=plan.end)
            return follows(goal, theorem, inside, supposing(result, enough))
    return None


def _brings_sums(lemma: Term, goal: Term) -> bool:
    new, old = ({normal(t) for t in unknowns_in(f) if is_finite_sum(t)} for f in (lemma, goal))
    return bool(old and new - old)


def _lasting(guesses: Guesses) -> Iterator[Theorem]:
    """Bounds on all the terms of each recursion, for which the hypotheses have none."""
    j, scope = guesses.j, guesses.scope
    m = index_for(j, guesses.goal, *scope.formulas)
    for invariants, start, end in guesses.lasting():
        inside = (start <= m) & (m <= end if end else TRUE)
        for invariant in invariants:
            if theorem := induct(Plan(invariant, start, m), j, scope.given(inside)):
                result = follows(substitute(invariant, {j: m}), theorem, assume(start <= m))
                yield generalise(m, supposing(inside, result))
                break
