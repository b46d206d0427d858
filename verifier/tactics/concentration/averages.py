"""The core step: what holds almost surely holds on average."""

from collections.abc import Iterable, Sequence
from functools import partial

from verifier.kernel.distributions import possible, resolved
from verifier.kernel.expectation import Draws, event_of, expectation, parts, pooled, posed
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.expectations import compare_expectations, linear_expectation, member
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import ONE, REAL, SEQUENCE, TRUE, ZERO, Term, make, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.concentration.plain import grouped, need, plainly, plausible, spelt
from verifier.tactics.inspection import is_explicit
from verifier.tactics.rational import coefficients, collected
from verifier.tactics.relations import ORDERS, gap_of, plain_bounds
from verifier.tactics.steps import (
    conjuncts,
    deduced,
    each_part,
    eq,
    follows,
    for_any,
    implies,
    open_subterms,
    supposing,
)
from verifier.tactics.summation.members import instances
from verifier.tactics.symbolic.proof_state import Scope

Summands = Sequence[tuple[Term, Term]]  # weights with their expectations


def body_of(mean: Term) -> Term:
    return parts(mean)[0]


def draws_of(*means: Term) -> dict[Term, Term]:
    return {x: law for mean in means for x, law in parts(mean)[1].items()}


def is_random(term: Term, draws: Draws) -> bool:
    return not term.free.isdisjoint(draws)


def monomials(term: Term, draws: Draws) -> dict[Term, Term]:
    """The coefficient of each product of random atoms, and under 1 the constant."""
    return grouped(term, lambda atom: is_random(atom, draws))


def variables_in(body: Term, draws: Draws) -> list[Term]:
    """The random variables, and members of families, that a term reads outside its sums."""
    return [
        t for t in open_subterms(body) if t.sort == REAL and (t.args[0] if t.op == "call" else t) in draws
    ]


def means_in(*terms: Term) -> list[Term]:
    """The expectations that are numbers here, with those inside them."""
    found = [term for term in open_subterms(*terms) if term.op == "expect"]
    inner = [m for outer in found for m in means_in(body_of(outer)) if not is_random(m, draws_of(outer))]
    return list(dict.fromkeys(found + inner))


def certainties(draws: Draws, scope: Scope) -> tuple[Term, ...]:
    """The probabilities about these draws that are 1 by hypothesis."""
    equations = (f.args for f in scope.formulas if f.op == "eq" and ONE in f.args)
    chances = (side for sides in equations for side in sides if event_of(side) is not None)
    return tuple(chance for chance in chances if draws_of(chance).items() & draws.items())


def law_of(variable: Term, draws: Draws) -> Term:
    if variable.op == "call":
        return member(draws[variable.args[0]], variable.args[1])
    return resolved(draws[variable])


def outcomes(body: Term, draws: Draws, scope: Scope) -> Scope:
    """The scope, with what is almost surely true of the variables that the body reads."""
    supports = (possible(law_of(x, draws), x) for x in variables_in(body, draws))
    return scope.given(*(body_of(chance).args[0] for chance in certainties(draws, scope)), *supports)


def ends(quantity: Term, draws: Draws, scope: Scope) -> tuple[Term | None, Term | None]:
    """The limits below and above, where a hypothesis or its law gives a random quantity any."""
    if quantity.op == "ite" and quantity.args[1:] == (ONE, ZERO):
        return ZERO, ONE
    found: dict[bool, Term] = {}
    known = outcomes(quantity, draws, scope).formulas
    for formula in (part for f in known for part in plain_bounds(f) or [f] if part.op in ORDERS):
        line = coefficients(gap_of(formula), normal(quantity))
        slope, rest = line.get(1, ZERO), line.get(0, ZERO)
        if line.keys() - {0} == {1} and slope.op == "num" and not is_random(rest, draws):
            found.setdefault(slope.data > 0, spelt(normal(-rest / slope), formula))
    return found.get(True), found.get(False)


def applied(rule: Theorem, scope: Scope, facts: Sequence[Theorem] = ()) -> Theorem:
    """What a rule of expectation concludes. The facts may speak of the outcomes."""
    if rule.conclusion.op != "implies":
        return rule
    return modus_ponens(rule, _premise(rule.conclusion.args[0], scope, facts))


def _premise(goal: Term, scope: Scope, facts: Sequence[Theorem]) -> Theorem:
    if goal.op == "and":
        return need(each_part(goal, partial(_premise, scope=scope, facts=facts)))
    if goal.op == "forall":
        return need(for_any(goal, scope.formulas, partial(_premise, scope=scope, facts=facts)))
    if goal.op == "implies":
        inner = scope.given(goal.args[0])
        supports = inner.only(f for f in inner.formulas if f.op != "forall" or f not in scope.formulas)
        calls = (t for t in open_subterms(goal.args[1]) if t.op == "call" and t.args[0].sort == SEQUENCE)
        members = [fact for index in {t.args[1]: None for t in calls} for fact in instances(index, supports)]
        return supposing(goal.args[0], _premise(goal.args[1], inner, [*facts, *members]))
    if normal(goal) is TRUE:
        return compute(goal)
    given = [fact for fact in facts if normal(goal) in map(normal, conjuncts(fact.conclusion))]
    if given:
        return follows(goal, given[0])
    if goal.op == "wellposed":
        return need(scope.prove(goal))
    if goal.op == "eq" and eq(*goal.args[::-1]) in scope.formulas:
        return need(scope.see(goal))
    at_once = facts and deduced(
        goal, [*facts, *map(assume, filter(is_explicit, scope.formulas))], "linear", 1
    )
    return at_once or plainly(goal, scope, facts)


def exists(mean: Term, scope: Scope) -> Theorem:
    return need(scope.prove(posed(mean)))


def combined(
    whole: Term, constant: Term, summands: Summands, scope: Scope, facts: Sequence[Theorem] = ()
) -> Theorem:
    """An expectation exists and is a combination of others, since its body is that of theirs."""
    return applied(linear_expectation(whole, constant, tuple(summands)), scope, facts)


def _total(constant: Term, summands: Iterable[tuple[Term, Term]]) -> Term:
    return sum((weight * term for weight, term in summands), constant)


def split(gap: Term, means: Sequence[Term]) -> tuple[Term, Summands] | None:
    """A term as a constant and multiples of these expectations."""
    names = {normal(mean): mean for mean in means}
    groups = collected(gap, names.__contains__)
    if any(sum(power for _, power in group) > 1 for group in groups):
        return None
    summands = [(spelt(weight, gap), names[group[0][0]]) for group, weight in groups.items() if group]
    return spelt(groups.get((), ZERO), gap), summands


def averaged(
    op: str, constant: Term, summands: Summands, scope: Scope, facts: Sequence[Theorem] = ()
) -> Theorem:
    """That c + a*E[u] + ... is "ge", "gt" or "eq" to 0, since c + a*u + ... almost surely is."""
    weights, means = [weight for weight, _ in summands], [mean for _, mean in summands]
    bodies, draws = pooled(*means, avoid=[constant, *weights])
    inside, goal = (
        _total(constant, zip(weights, bodies, strict=True)),
        make(op, _total(constant, summands), 0),
    )
    need(facts or plausible(make(op, inside, 0), outcomes(inside, draws, scope)) or None)
    whole, nothing, sure = expectation(inside, draws), expectation(ZERO, draws), certainties(draws, scope)
    adds = combined(whole, constant, summands, scope, facts)
    if op == "eq":
        return follows(goal, adds, applied(linear_expectation(whole, ZERO, (), sure), scope, facts))
    zero = combined(nothing, ZERO, (), scope)
    order = applied(compare_expectations(nothing, whole, sure), scope, [*facts, adds, zero])
    if op == "ge":
        return follows(goal, adds, zero, order)
    tie = need(next((t for t in open_subterms(order.conclusion) if event_of(t) is not None), None))
    return follows(goal, adds, zero, order, applied(linear_expectation(tie, ZERO, (), sure), scope, facts))


def if_least(mean: Term, bound: Term, scope: Scope) -> Theorem:
    """A quantity that is never below a bound, and has it for its mean, almost surely equals it."""
    draws = draws_of(mean)
    constant = combined(level := expectation(bound, draws), bound, (), scope)
    order = applied(compare_expectations(level, mean, certainties(draws, scope)), scope, [constant])
    return follows(implies(eq(mean, bound), order.conclusion.args[1].args[1]), order, constant)


def unknown(name: str, scope: Scope, *terms: Term, kind: str = REAL) -> Term:
    """A variable that is neither free nor bound in anything here."""
    return fresh(var(name, kind), [t for t in subterms(*scope.formulas, *terms) if t.op == "var"])
