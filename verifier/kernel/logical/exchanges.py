"""Rules that exchange an integral or a series with a limit, or with another of its kind."""

from verifier.kernel.approach import eventually, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.integrals import (
    at_end,
    body_variable,
    bounded_by,
    converges_to,
    ordered,
    shared_variable,
)
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import Term, conjunction, in_range, make
from verifier.kernel.theorem import Inference, rule


@rule
def limit_of_parts(total: Term, upper: bool, value: Term) -> Inference:
    """An integral or a series is the limit of its parts, as their upper or lower end moves out."""
    s, (t, f, low, high) = body_variable(total.op, total), total.args
    part = make(total.op, t, f, *((low, s) if upper else (s, high)))
    approached = at_end(total, upper, s, part, value)
    if total.op == "integral":
        approached &= everywhere(s, in_range(total, s), make("wellposed", part))
    same = make("iff", converges_to(total, value), approached)
    return Inference(make("implies", ordered("lt", low, high), same))


@rule
def exchange_totals(outer: Term, bound: Term) -> Inference:
    """Fubini and Tonelli: a total of totals may be taken in either order, if a bound on its size converges.

    The new inner integral may diverge on a null set, which the integral over it does not feel.
    """
    x = shared_variable(outer, bound)
    inner, larger = body_at(outer, x), body_at(bound, x)
    y = shared_variable(inner, larger, outer, bound, x)
    if any(x in end.free for end in inner.args[2:]):
        raise RuleError(f"exchange_totals: the limits of {inner!r} move with {x!r}")
    f = body_at(inner, y)
    each = everywhere(x, in_range(outer, x), make("wellposed", larger) & bounded_by(f, larger, y))
    swapped = make(inner.op, y, make(outer.op, x, f, *outer.args[2:]), *inner.args[2:])
    same = make("wellposed", outer) & converges_to(swapped, outer)
    return Inference(make("implies", make("wellposed", bound) & each, same))


@rule
def dominated_limit(claim: Term, bound: Term) -> Inference:
    """Lebesgue: under one convergent bound, totals tend to the total of their bodies' limit."""
    if claim.op != "tends":
        raise RuleError(f"{claim!r} is not a limit of an integral or a series")
    total = body_at(claim, p := fresh(claim.args[0], [claim, bound]))
    t = shared_variable(total, bound, claim, p)
    limit, f = claim.args[3], body_at(total, t)
    shared_variable(total, limit)
    approach = make("tends", p, total, *claim.args[2:], data=claim.data)
    pointwise = everywhere(t, in_range(bound, t), tends(approach, f, body_at(limit, t)))
    needs = conjunction(make("wellposed", bound), eventually(approach, bounded_by(f, bound, t)), pointwise)
    return Inference(make("implies", needs, make("wellposed", limit) & claim))
