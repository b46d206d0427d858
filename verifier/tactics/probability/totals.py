"""A mean over one variable, as an integral against its density or a sum against its masses."""

from verifier.kernel.expectation import posed
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.expectations import expectation_by_law
from verifier.kernel.terms import ONE, TRUE, Term, make
from verifier.tactics import integration
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import scaled, split
from verifier.tactics.probability.bounds import by_bound, sign_of
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, inferred, itself, used
from verifier.tactics.probability.wording import Step
from verifier.tactics.steps import conjuncts, follows, parts_of
from verifier.tactics.symbolic.proof_state import Scope


def by_density(outcomes: Outcomes, evaluate: Evaluator) -> Value | None:
    """`evaluate` seeks the closed form of an integral or a series. One that has none is left in the value."""
    (x,), scope = outcomes.draws, outcomes.outer
    if (rule := used(expectation_by_law(outcomes.term), scope)) is None:
        return None
    criterion, equation = parts_of(rule)
    if criterion.conclusion.args[1] is TRUE:  # a finite sum
        total = conjuncts(equation.conclusion.args[-1])[-1]
        total = total.args[1] if total.op == "eq" else total
        return Step.AVERAGE.of(inferred(outcomes.term, total, rule), scope, x=x)
    total, size = (part.args[0] for part in criterion.conclusion.args[1].args)
    where, body = window_of(outcomes.body)
    inner = make(total.op, total.args[0], body * total.args[1].args[1], *limits_of(where, x, total))

    def on_window(found: Value | None) -> Value | None:
        return found if inner is total or found is None else windowed(total, found, scope)

    value = on_window(evaluate(inner, scope))
    converges = scope.known(posed(outcomes.term)) or (
        by_bound(outcomes) if posed(outcomes.term) is not TRUE else compute(TRUE)
    )
    if value is None:
        whole = converges and follows(posed(total), criterion, converges)
        if part := (whole if inner is total else None) or integration.converges(inner, scope):
            value = on_window(itself(part, inner))
            scope.search.proved.setdefault(part.conclusion, []).append(part)
    if value is None:
        return None
    if converges is None:
        sign = sign_of(body, outcomes.scope.given(where))
        if sign and (same := scaled(size, sign, value, scope)):
            converges = same.posed
        elif (converges := scope.prove(posed(size))) is None:
            return None
    return Step.AVERAGE.of(inferred(outcomes.term, value.term, rule, converges, *value), scope, x=x)


def window_of(body: Term) -> tuple[Term, Term]:
    """The range on which a body is not plainly 0, and what it is there."""
    return (body.args[0], body.args[1]) if body.op == "ite" else (TRUE, body)


def limits_of(where: Term, x: Term, total: Term) -> tuple[Term, Term]:
    bounds = [bound.args for bound in conjuncts(where)]
    low = next((a for a, b in bounds if b is x), total.args[2])
    return low, next((b for a, b in bounds if a is x), total.args[3])


def windowed(total: Term, inner: Value, scope: Scope) -> Value | None:
    """An integral whose body is 0 outside the range of another."""
    low, high = inner.total.args[2:]

    def piece(part: Term, scope: Scope) -> Value | None:
        t, _, start, end = part.args
        if (start, end) == (low, high):
            return scaled(part, ONE, inner, scope)
        if end is low or start is high:
            return scaled(part, ONE, integration.evaluate(make("integral", t, 0, start, end), scope), scope)
        return split(part, high if start is low else low, scope, piece)

    return piece(total, scope)
