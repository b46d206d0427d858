"""Least upper and greatest lower bounds."""

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import continuous_on
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import EXTREMA, LIMIT, Term, conjunction, in_range, make, var
from verifier.kernel.theorem import Inference, rule


def _point_of(extremum: Term) -> Term:
    if extremum.op not in EXTREMA:
        raise RuleError(f"{extremum!r} is not a Maximum or a Minimum")
    return fresh(extremum.args[0], [extremum])


@rule
def completeness(extremum: Term) -> Inference:
    """The values on a range that is not empty have a least upper bound exactly when they have a bound."""
    x, within = _point_of(extremum), "le" if extremum.op == "sup" else "ge"
    b, inside, posed = fresh(var("b"), [extremum, x]), in_range(extremum, x), make("wellposed", extremum)
    bounds = make("forall", x, make("implies", inside, make(within, body_at(extremum, x), b)))
    least = make("forall", b, make("iff", make(within, extremum, b), bounds))
    bounded = make("exists", x, inside) & make("exists", b, bounds)
    return Inference(make("iff", posed, bounded) & make("implies", posed, least))


@rule
def extreme_value(extremum: Term) -> Inference:
    """An extremum exists and is attained among finitely many integers, or on the closure of a bounded
    interval on which the body is continuous."""
    x, (low, high) = _point_of(extremum), extremum.args[2:]
    if LIMIT in (low.sort, high.sort):
        raise RuleError("extreme_value: the range must be bounded")
    body = body_at(extremum, x)
    if x.integer:
        needed = make("exists", x, in_range(extremum, x))
    else:
        needed = (low < high) & continuous_on(body, x, low, high)
    attained = make("exists", x, conjunction(low <= x, x <= high, make("eq", body, extremum)))
    return Inference(make("implies", needed, make("wellposed", extremum) & attained))
