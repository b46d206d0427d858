"""Means inside an integral, a sum, a limit or a derivative, whose variable they read."""

from verifier.kernel.distributions import resolved, valid
from verifier.kernel.expectation import parts
from verifier.kernel.logical.calculus import differentiable
from verifier.kernel.logical.deduction import congruence, generalise, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import (
    APPROACHES,
    FUNCTION,
    LIMIT,
    OO,
    REAL,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    conjunction,
    make,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics import integration
from verifier.tactics.analysis.derivatives import slope_in
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration import Value
from verifier.tactics.integration.inferences import Inside, scaled, totals_in
from verifier.tactics.probability.exchange import exchanged
from verifier.tactics.probability.means import mean_of, means_in, roughly
from verifier.tactics.probability.outcomes import Evaluator, itself
from verifier.tactics.probability.ranges import termwise
from verifier.tactics.steps import (
    as_stated,
    eq,
    follows,
    open_subterms,
    replace,
    rewritten_by,
    supposing,
    transitive,
    walk,
)
from verifier.tactics.symbolic.proof_state import Scope

_MOVING = (*APPROACHES, "derivative")
_TOTALS = ("integral", "sum", "product")


def binders_in(goal: Term) -> list[Term]:
    """Those whose body has a mean that is yet to be evaluated."""
    candidates = goal.args if goal.op == "wellposed" else open_subterms(goal)
    return [
        b
        for b in candidates
        if b.op in (*_MOVING, *_TOTALS) and b.args[1].sort == REAL and _has_mean(*b.args[:2])
    ]


def _has_mean(x: Term, body: Term) -> bool:
    """What `on_the_way` leaves in a last branch does not count."""
    parts = walk([body], lambda t: t.args[:2] if t.op == "ite" else t.args)
    return any(t.op == "expect" or (_unfolds(t) and x in t.free) for t in parts)


def _unfolds(term: Term) -> bool:
    """It is a probability under a given fading law, and so a mean."""
    return term.op == "pr" and term.args[2].op in ("law", "discrete", "iid")


def evaluated(term: Term, scope: Scope, evaluate: Evaluator = mean_of) -> Theorem | None:
    """That the term equals itself with values for the means in it."""
    equations = [value.equation for mean in means_in(term) if (value := evaluate(mean, scope))]
    for opened in map(unfold, filter(_unfolds, open_subterms(term))):
        if value := evaluate(opened.conclusion.args[1], scope):
            equations.append(transitive(opened, value.equation))
    equations += [
        e
        for total in binders_in(term)
        if is_finite_total(total)
        and (e := termwise(total, scope, lambda each, k, inside: evaluated(each, inside)))
    ]
    return rewritten_by(term, equations) if equations else None


def of_total(total: Term, scope: Scope) -> Value | None:
    """An integral or a series of means: as that of their plain values, as a mean, or from any values."""
    return (
        _by_values(total, scope, plain=True)
        or exchanged(total, scope)
        or _by_values(total, scope, plain=False)
    )


def _by_values(total: Term, scope: Scope, plain: bool) -> Value | None:
    inside = Inside.of(total, scope)
    equation = evaluated(inside.body, inside.scope, roughly if plain else mean_of)
    if equation is None or (plain and totals_in(equation.conclusion.args[1])):
        return None
    clear = inside.over(equation.conclusion.args[1])
    same = as_stated(equation, eq(inside.body, 1 * clear.args[1]))
    scope.search.proved.setdefault(same.conclusion, []).append(same)
    converges = integration.converges(clear, scope)
    return scaled(total, 1, itself(converges, clear), scope) if converges else None


def on_the_way(goal: Term, binder: Term, scope: Scope, evaluate: Evaluator) -> Theorem | None:
    """The goal is equivalent to one with values for the means, where these are sure to have any."""
    slope = slope_in(binder)
    moving = slope or binder
    x = fresh(moving.args[0], [goal, *scope.formulas])
    body = body_at(moving, x)
    where = _region(moving, x, body, scope)
    if (equation := evaluated(body, scope.given(where), evaluate)) is None:
        return None
    if where is not TRUE:
        equation = follows(
            eq(body, make("ite", where, equation.conclusion.args[1], body)), supposing(where, equation)
        )
    f = fresh(var("f", SEQUENCE if x.integer else FUNCTION), [goal])
    holed = make(moving.op, x, f(x), *moving.args[2:], data=moving.data)
    template = replace(goal, {binder: differentiable(holed) if slope else holed})
    sides = (make("lambda", x, side, data="") for side in equation.conclusion.args)
    return modus_ponens(congruence(template, f, *sides), generalise(x, equation))


def _region(moving: Term, x: Term, body: Term, scope: Scope) -> Term:
    """Near the point: the variable has its sign, and the laws are valid."""
    point, side = moving.args[2], moving.data
    if point.sort == LIMIT or (point is ZERO and side):
        sign = 1 if point is OO or side == "+" else -1
    else:
        sign = 1 if scope.see(point > 0) else -1 if scope.see(point < 0) else 0
    laws = [law for mean in means_in(body) for law in parts(mean)[1].values() if x in law.free]
    return conjunction({1: x > 0, -1: x < 0, 0: TRUE}[sign], *(valid(resolved(law)) for law in laws))
