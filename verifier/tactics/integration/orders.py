"""Takes totals in the other order where that gives no closed form, but may give the goal's other side."""

from contextlib import suppress
from itertools import permutations

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.exchanges import exchange_totals
from verifier.kernel.terms import LIMIT, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.tail import Stuck
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.integration.convergence import converges
from verifier.tactics.integration.domination import dominating, throughout
from verifier.tactics.integration.inferences import Inside, Value, deduced_value, shown, totals_in
from verifier.tactics.integration.linearity import by_terms
from verifier.tactics.integration.neighbourhoods import Neighbourhood, needed
from verifier.tactics.steps import eq, follows, open_subterms, rewritten
from verifier.tactics.symbolic.proof_state import Scope


def _has_a_sum(total: Term) -> bool:
    x, body = total.args[:2]
    return total.op == "integral" and any(is_finite_sum(p) and x in p.free for p in open_subterms(body))


def _is_double(total: Term) -> bool:
    """It is a total of a total, over a rectangle."""
    x, inner = total.args[:2]
    return inner in totals_in(inner) and not any(x in end.free for end in inner.args[2:])


def _totalled_in(term: Term) -> list[Term]:
    inside = open_subterms(term.args[1]) if term.op in ("integral", "sum") else []
    return [part for part in inside if part.op in ("integral", "sum")]


def mirrored_in(goal: Term) -> list[Term]:
    """The totals of totals that the goal also has in the other order."""
    nested = {
        part: {t.args[2:] for t in inner} for part in open_subterms(goal) if (inner := _totalled_in(part))
    }
    return [total for total, other in permutations(nested, 2) if other.args[2:] in nested[total]]


def by_reordering(goal: Term, scope: Scope) -> Theorem | None:
    for total in mirrored_in(goal):
        if value := reordered(total, scope):
            step = rewritten(goal, value.equation)
            theorem = shown(step.conclusion.args[1], scope)
            return theorem and scope.noted(follows(goal, theorem, step))
    return None


def reordered(total: Term, scope: Scope) -> Value | None:
    """With a finite sum outside its integral, or two totals exchanged."""
    if _has_a_sum(total):
        return by_terms(total, scope, _termwise)
    if not _is_double(total):
        return None
    first = Inside.of(total, scope)
    second = Inside.of(first.body, first.scope)
    swapped = second.over(first.over(second.body))
    same = _uniformly(total, scope) or _uniformly(swapped, scope)
    return None if same is None else deduced_value(total, swapped, same)


def _termwise(total: Term, scope: Scope) -> Value | None:
    if _has_a_sum(total):
        return by_terms(total, scope, _termwise)
    posed = converges(total, scope)
    return None if posed is None else Value(posed, compute(eq(total, total)))


def _uniformly(outer: Term, scope: Scope) -> Theorem | None:
    """Weierstrass's test: one convergent bound on the inner body serves all over a finite outer range."""
    low, high = outer.args[2:]
    if outer.op != "integral" or LIMIT in (low.sort, high.sort):
        return None
    first = Inside.of(outer, scope)
    second = Inside.of(first.body, first.scope)
    span = Neighbourhood(make("limit", first.x, first.x, low, data="+"), low, high, (), scope)
    with suppress(Stuck):
        larger, posed, held = dominating(second, second.body, span, first.scope)
        law = exchange_totals(outer, bound := first.over(larger))
        each = throughout(first, follows(posed.conclusion & held.conclusion, posed, held), scope)
        return follows(law.conclusion.args[1], law, each, needed(converges(bound, scope)))
    return None
