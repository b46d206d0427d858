"""Means over a family of draws: of its members, of sums and products, and of what holds of all or of some."""

from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import event_of
from verifier.kernel.logical.deduction import assume, congruence, generalise, instance, instantiate
from verifier.kernel.logical.definitions import integer_range, unfold
from verifier.kernel.logical.expectations import draw_member, expectation_of_total, independent_product
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    EXTREMA,
    ONE,
    REAL,
    ZERO,
    Term,
    conjunction,
    in_range,
    make,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration import Value
from verifier.tactics.probability.events import Solver, Undecided, Unsolved
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, inferred
from verifier.tactics.probability.ranges import exp_of_sum, termwise, without_constant_totals
from verifier.tactics.probability.wording import Step
from verifier.tactics.relations import ORDERS, low_and_high, negated
from verifier.tactics.steps import (
    at,
    conjuncts,
    cut,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    provided,
    replace,
    rewritten_by,
    specialised,
    supposing,
    transitive,
)
from verifier.tactics.summation.members import index_for, member_scope, over_terms, reached
from verifier.tactics.suprema import Completeness
from verifier.tactics.symbolic.proof_state import Scope

_A, _B = var("a"), var("b")


def by_member(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """A member that the body names is a draw of its own."""
    members = [p for p in open_subterms(outcomes.body) if p.op == "call" and p.args[0] in outcomes.draws]
    if not members or outcomes.is_random(members[0].args[1]):
        return None
    sequence, index = members[0].args
    rule = draw_member(outcomes.term, sequence, index)
    apart = Outcomes.of(rule.conclusion.args[-1].args[1], outcomes.outer)
    x = next(iter(apart.draws))
    if any(x in formula.free for formula in outcomes.outer.formulas):
        return None
    branches = []
    for part in (
        p for p in open_subterms(apart.body) if p.op == "ite" and p.args[1] is x and p.args[0].op == "eq"
    ):
        condition = part.args[0]
        if (known := outcomes.outer.see(condition) or outcomes.outer.see(negated(condition))) is None:
            return None
        branches.append(follows(eq(part, part.args[1 if known.conclusion is condition else 2]), known))
    equation = rewritten_by(apart.body, branches)
    body = equation.conclusion.args[1]
    if any(
        p.op in ("sum", "product", "forall", "exists", *EXTREMA) and x in p.free for p in open_subterms(body)
    ):
        return None
    value = apart.alike(again(apart.mean(body), outcomes.outer), equation)
    return value and inferred(outcomes.term, value.term, rule, *value)


def by_terms(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """The mean of a finite sum, or of a product of independent factors, from those of its terms."""
    if product := exp_of_sum(outcomes.body, outcomes.outer):
        return outcomes.alike(again(outcomes.mean(product.conclusion.args[1]), outcomes.outer), product)
    if not is_finite_total(outcomes.body):
        return None
    scope, is_sum = outcomes.outer, outcomes.body.op == "sum"
    try:
        rule = (expectation_of_total if is_sum else independent_product)(outcomes.term)
    except RuleError:
        return None
    conclusion = rule.conclusion.args[1] if rule.conclusion.op == "implies" else rule.conclusion
    total, known = conjuncts(conclusion)[-1].args[1], []

    def of_term(mean: Term, k: Term, inside: Scope) -> Theorem | None:
        value = again(mean, inside)
        return value and value.equation

    if (each := termwise(total, scope, of_term)) is None:
        return None
    k = fresh(total.args[0], [total, *scope.formulas])
    inside, facts = member_scope(total, k, scope)
    if (term := again(body_at(total, k), inside)) is None:
        return None
    known.append(generalise(k, supposing(in_range(total, k), cut(term.posed, facts))))
    plain = transitive(each, without_constant_totals(each.conclusion.args[1], scope))
    value = inferred(outcomes.term, plain.conclusion.args[1], rule, plain, *known)
    return (Step.LINEAR if is_sum else Step.INDEPENDENT).of(value, scope)


def by_quantifier(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """The probability that something holds of all the members in a range, or of some."""
    if (event := event_of(outcomes.term)) is None or any(x.sort == REAL for x in outcomes.draws):
        return None
    truth = True
    while event.op == "not":
        event, truth = event.args[0], not truth
    if (found := _as_universal(event, outcomes.outer)) is None:
        return None
    k, condition, low, high, same, facts = found
    product = make("product", k, make("ite", condition, 1, 0), low, high)
    if (value := again(outcomes.mean(product), outcomes.outer)) is None:
        return None
    constant, weight = (ZERO, ONE) if truth is same else (ONE, -ONE)
    return outcomes.linear(constant, [(weight, value)], _counts(product), *facts)


def by_extremum(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """Solves an event for the largest or the least of the members."""
    event, scope = event_of(outcomes.term), outcomes.outer
    extremum = next(
        (p for p in open_subterms(outcomes.body) if p.op in EXTREMA and outcomes.is_random(p)), None
    )
    z = fresh(var("z"), [outcomes.body, *scope.formulas])
    if event is None or extremum is None or outcomes.is_random(general := replace(event, {extremum: z})):
        return None
    signs = [z > 0] if (extremum > 0) in outcomes.scope.formulas else []
    solver = Solver(z, scope, scope.given(*signs))
    try:
        solved = solver.solve(general)
    except (Undecided, Unsolved):
        return None
    same = follows(make("iff", general, solved), *solver.lemmas, *map(assume, signs))
    same = instantiate(same, ((z, extremum),))
    if (solved := same.conclusion.args[1]) is event:
        return None
    return outcomes.alike(again(outcomes.about(make("ite", solved, 1, 0)).term, scope), same)


def _for_all(product: Term, last: Term) -> Term:
    k, indicator, low, _ = product.args
    return make("forall", k, implies((low <= k) & (k <= last), indicator.args[0]))


def _same_universals(first: Term, second: Term, k: Term, *facts: Theorem) -> list[Theorem]:
    """Two "for all"s whose bodies are equivalent imply each other."""
    return [
        supposing(a, generalise(k, follows(body_at(b, k), instance(a, k), assume(a), *facts)))
        for a, b in ((first, second), (second, first))
    ]


def _as_universal(event: Term, scope: Scope) -> tuple[Term, Term, Term, Term, bool, list[Theorem]] | None:
    """An index, a condition and a range; whether the event says that it holds throughout; and why."""
    k = index_for(event, *scope.formulas)
    if event.op in ("forall", "exists") and (limits := integer_range(event)):
        low, high = limits
        body, bounds = body_at(event, k), (low <= k, k <= high)
        guard = [p for p in conjuncts(body.args[0] if event.op == "forall" else body) if p not in bounds]
        if event.op == "forall":
            condition = provided(guard, body.args[1])
            stated_as = event
        else:
            condition, stated_as = negated(conjunction(*guard)), make("forall", k, ~body)
        plain = make("forall", k, implies(conjunction(*bounds), condition))
        return k, condition, low, high, event.op == "forall", _same_universals(stated_as, plain, k)
    extremum = next((side for side in event.args if side.op in EXTREMA), None) if event.op in ORDERS else None
    if extremum is None or not extremum.args[0].integer or extremum.args[3].op == "oo":
        return None
    low, high = extremum.args[2:]
    same = (low_and_high(event)[0] is extremum) == (extremum.op == "sup")
    bound = event if same else negated(event)
    condition = replace(bound, {extremum: body_at(extremum, k)})
    facts = _attained(extremum, k, bound, make("forall", k, implies(in_range(extremum, k), condition)), scope)
    return (k, condition, low, high, same, facts) if facts else None


def _attained(extremum: Term, k: Term, bound: Term, universal: Term, scope: Scope) -> list[Theorem] | None:
    """A bound on the extremum of finitely many terms is one on each of them."""
    if (attained := reached(extremum, scope)) is None:
        return None
    facts = [attained, specialised(Completeness(extremum).is_a_bound(attained), k)]
    forwards = generalise(k, follows(body_at(universal, k), assume(bound), *facts))
    missed = make("forall", k, ~body_at(attained.conclusion.args[-1], k))
    never = generalise(k, follows(missed.args[1], assume(universal), instance(universal, k), assume(~bound)))
    backwards = follows(bound, supposing(~bound, never), attained)
    return [supposing(bound, forwards), supposing(universal, backwards)]


def _counts(product: Term) -> Theorem:
    """A product of indicators is the indicator that all their conditions hold."""
    k, indicator, low, high = product.args
    n = index_for(product, k)
    part, every, earlier = (
        make("product", k, indicator, low, n),
        _for_all(product, n),
        _for_all(product, n - 1),
    )
    last = body_at(product, n)
    at_k = [instance(every, k), instance(earlier, k), congruence(indicator.args[0], k, k, n)]
    cases = [
        supposing(condition, generalise(k, follows(goal.args[1], assume(condition), *at_k)))
        for condition, goal in [(every, earlier), (earlier & last.args[0], every), (n < low, every)]
    ]
    law = identity(implies(eq(_B, 0), eq(_A * _B, 0)) & implies(eq(_B, 1), eq(_A * _B, _A)))
    facts = [unfold(part), instance(every, n), at(law, a=substitute(part, {n: n - 1}), b=last), *cases]
    claim = eq(make("ite", every, 1, 0), part)
    always = over_terms(claim, n, product, *facts)
    return follows(substitute(claim, {n: high}), always, at(cases[-1], **{n.name: high}), unfold(product))
