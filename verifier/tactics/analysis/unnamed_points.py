"""Points that exist although no formula gives them: a zero at a change of sign, and a threshold."""

from collections.abc import Sequence
from contextlib import suppress

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import intermediate_value, regular
from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, OO, TRUE, Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.quantifiers import from_some_place, obtaining, shown, witnessed
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.steps import conjuncts, each, eq, follows, implies, specialised, supposing
from verifier.tactics.symbolic.proof_state import Scope


def some_zero(f: Term, x: Term, bounds: Term, scope: Scope) -> Theorem | None:
    """There is an x within linear bounds at which f is 0, since f is continuous and takes both signs."""
    goal, avoid = make("exists", x, bounds & eq(f, 0)), [f, x, bounds, *scope.formulas]
    try:
        unbroken = shown(regular(f, x, False), scope.given(bounds))
    except RuleError:
        return None
    signs = [make("exists", x, bounds & sign) for sign in (f <= 0, f >= 0)]
    if unbroken is None or (taken := each(signs, scope.prove)) is None:
        return None

    def crossing(g: Term, low: Term, high: Term, *ends: Theorem) -> Theorem:
        law = intermediate_value(g, x, low, high)
        premise, zero = law.conclusion.args
        all_through = generalise(x, follows(premise.args[1].args[1], supposing(bounds, unbroken), *ends))
        some = follows(zero, law, all_through, assume(low <= high), *ends)
        theorem = obtaining(some, avoid, lambda z, found: witnessed(goal, z, found, *ends))
        assert theorem is not None
        return supposing(low <= high, theorem)

    def from_below(p: Term, below: Theorem) -> Theorem | None:
        def to_above(q: Term, above: Theorem) -> Theorem:
            return follows(goal, crossing(f, p, q, below, above), crossing(-f, q, p, below, above))

        return obtaining(taken[1], [*avoid, p], to_above)

    return obtaining(taken[0], avoid, from_below)


def by_threshold(goal: Term, x: Term, ends: Sequence[Term], scope: Scope) -> Theorem | None:
    """A "there is" whose variable x says how far out, or how near to a point, a "for all" starts to hold."""
    universal = next((part for part in conjuncts(body_at(goal, x)) if part.op == "forall"), None)
    if universal is None or universal.args[1].op != "implies" or x in universal.args[1].args[1].free:
        return None
    y = fresh(universal.args[0], [universal, x, *scope.formulas])
    guard, wanted = body_at(universal, y).args
    limits = [low_and_high(part) for part in conjuncts(guard) if part.op in ORDERS and x in part.args]
    if len(limits) != 1 or (approach := _approach(y, x, limits[0][0], limits[0][1])) is None:
        return None
    target, side = approach
    others = conjunction(*(part for part in conjuncts(guard) if x not in part.free))
    at_the_point = TRUE if target.sort == LIMIT else implies(others & eq(y, target), wanted)
    nearby = scope.prove(make("eventually", y, wanted, target, data=side))
    if nearby is None or (centre := scope.prove(at_the_point)) is None:
        return None

    def from_there(b: Term, everywhere: Theorem) -> Theorem | None:
        point = make("floor", sum(map(abs, ends), b)) + 1 if target.sort == LIMIT else b / 2
        facts = specialised(everywhere, y), assume(b > 0), centre
        with suppress(RuleError):  # the other bounds on x may rule this point out
            always = generalise(y, follows(substitute(implies(guard, wanted), {x: point}), *facts))
            return witnessed(goal, point, always, assume(b > 0))
        return None

    return from_some_place(nearby, [goal, y, *scope.formulas], from_there)


def _approach(y: Term, bound: Term, low: Term, high: Term) -> tuple[Term, str] | None:
    """The point and the side that y approaches, if low < high says that it is past, or within, the bound."""
    if low is bound:
        return (OO, "") if high is y else None
    centre = normal(y - (low.args[0] if low.op == "abs" else low))
    return (
        None if y.integer or bound.integer or y in centre.free else (centre, "" if low.op == "abs" else "+")
    )
