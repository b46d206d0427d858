"""Takes a sum of independent variables for one variable, where its law has a name."""

from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import expectation
from verifier.kernel.logical.closure import additive, same_law
from verifier.kernel.logical.deduction import conjoin, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import INTEGER, ONE, REAL, RELATIONS, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import shown
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.integration.shapes import times
from verifier.tactics.probability.linearity import summands_of
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, inferred, total_of, used
from verifier.tactics.probability.ranges import without_constant_totals
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import coefficients, tidy
from verifier.tactics.steps import conjuncts, each, follows, open_subterms, replace
from verifier.tactics.symbolic.proof_state import Scope

_STANDARD = make("distribution", 0, 1, data="Normal")
Group = dict[Term, Term]  # the weight of each summand


def by_named_sum(outcomes: Outcomes, again: Evaluator) -> Value | None:
    for part in open_subterms(outcomes.body):
        if part.op not in ("add", "sub", "sum", *RELATIONS) or not outcomes.is_random(part):
            continue
        terms = summands_of(part.args[0] - part.args[1] if part.op in RELATIONS else part, outcomes)
        for group in _groups(terms, outcomes):
            if value := _named(part, terms, group, outcomes, again):
                return value
    return None


def by_standard_form(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """A moment of a normal variable, from those of a standard one."""
    ((x, law),), scope = outcomes.draws.items(), outcomes.outer
    if law.data != "Normal" or law is _STANDARD or len(parts := coefficients(outcomes.body, x)) > 1:
        return None
    if any(x in part.free for part in parts.values()):
        return None
    (mean, sd), z = law.args, fresh(var("Z"), [outcomes.body, law, *scope.formulas])
    rule = used(same_law(outcomes.term, expectation(sd * z + mean, {z: _STANDARD})), scope)
    value = again(rule.conclusion.args[-1].args[0], scope) if rule else None
    return inferred(outcomes.term, value.term, rule, *value) if rule and value else None


def _groups(terms: Group, outcomes: Outcomes) -> list[Group]:
    """Summands whose laws add."""
    groups: dict[object, Group] = {}
    for term, weight in terms.items():
        try:
            law = additive(term, outcomes.draws)
        except RuleError:
            continue
        shared = {"Normal": ONE, "Gamma": normal(tidy(weight * law.shared))}.get(
            law.name, (weight, law.shared)
        )
        if term is not ONE:
            groups.setdefault((law.name, shared), {})[term] = weight
    return [group for group in groups.values() if len(group) > 1 or next(iter(group)).op == "sum"]


def _named(part: Term, terms: Group, group: Group, outcomes: Outcomes, again: Evaluator) -> Value | None:
    scope, weights = outcomes.outer, set(group.values())
    factor = (
        next(iter(weights)) if len(weights) == 1 else -ONE if scope.sign(min(weights, key=repr)) < 0 else ONE
    )
    quantity = total_of(t if len(weights) == 1 else times(normal(factor * w), t) for t, w in group.items())
    try:
        law = _law_of(quantity, outcomes)
    except RuleError:  # the summands share a draw
        return None
    z = fresh(
        var("Z", INTEGER if quantity.integer else REAL), [outcomes.body, outcomes.term, *scope.formulas]
    )
    rest = total_of(times(weight, term) for term, weight in terms.items() if term not in group)
    if part.op in RELATIONS:
        image = make(part.op, times(factor, z), normal(-rest))
    else:
        image = total_of([times(factor, z), rest])
    body = replace(outcomes.body, {part: image})
    others = {x: law for x, law in outcomes.draws.items() if x not in quantity.free}
    if any(x in body.free for x in outcomes.draws.keys() - others.keys()):
        return None
    named = expectation(body, {z: law, **others})
    rule = same_law(named, outcomes.mean(quantity))
    if rule.conclusion.op == "implies":
        premises = each(conjuncts(rule.conclusion.args[0]), lambda goal: _parameter(goal, scope))
        if premises is None:
            return None
        rule = modus_ponens(rule, conjoin(premises))
    if (value := again(named, scope)) is None:
        return None
    replaced = rule.conclusion.args[-1].args[0]
    same = outcomes.alike(inferred(replaced, value.term, rule, *value))
    return same and Step.SUM.of(same, scope, quantity=quantity, law=law)


def _law_of(quantity: Term, outcomes: Outcomes) -> Term:
    law = additive(quantity, outcomes.draws)
    amount, *rest = (tidy(without_constant_totals(a, outcomes.outer).conclusion.args[1]) for a in law.amounts)
    if law.name == "Normal":
        return make("distribution", amount, make("sqrt", _unrooted(rest[0])), data="Normal")
    scale = tidy(_unrooted(law.shared))
    if law.name == "Gamma" and amount is ONE:
        return make("distribution", tidy(1 / scale), data="Exponential")
    return make("distribution", amount, *([] if law.name == "Poisson" else [scale]), data=law.name)


def _unrooted(term: Term) -> Term:
    return tidy(without_squares(term))


def _parameter(goal: Term, scope: Scope) -> Theorem | None:
    step = without_constant_totals(goal.args[1], scope) if goal.op == "eq" else None
    if step is None:
        return shown(goal, scope)
    same = shown(make("eq", goal.args[0], step.conclusion.args[1]), scope)
    return same and follows(goal, same, step)
