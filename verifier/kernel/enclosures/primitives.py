"""An integral or a series from its primitive, whose limits at the ends are found by enclosures."""

from verifier.kernel.enclosures.enclose import assuming, precision
from verifier.kernel.enclosures.growth import Tail, approach
from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import eq, everywhere, implies
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.integrals import between, body_variable, converges_to, ordered, value_at
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import OO, TRUE, Term, conjunction, in_range, var
from verifier.kernel.theorem import Inference, rule


def limit(f: Term, t: Term, end: Term, side: int, given: Term) -> Term:
    """The limit of f as t tends to an end, wherever `given`, which does not mention t, is true."""
    s = t if t.integer else fresh(var("s"), [f, end, given])
    with precision(128):
        if (scope := assuming(given, 64)) is None:
            raise RuleError(f"{given!r} is never true")
        return Tail(scope, s, 2**64).limit(substitute(f, {t: approach(end, side, s)}))


@rule
def fundamental_theorem(integral: Term, primitive: Term, improper: bool, given: Term = TRUE) -> Inference:
    """The integral of F' is F's change: between its limits at the ends, or its values if it is continuous.

    F is the function `primitive`. `given` bounds the parameters, for finding the limits.
    """
    t, (low, high) = body_variable("integral", integral, primitive, given), integral.args[2:]
    f = value_at(primitive, t)
    slope = regular(f, t, True) & eq(derivative(f, t), body_at(integral, t))
    if improper:
        ends, change = ordered("lt", low, high), limit(f, t, high, -1, given) - limit(f, t, low, 1, given)
    else:
        ends, change = (
            everywhere(t, between(t, integral), regular(f, t, False)),
            value_at(primitive, high) - value_at(primitive, low),
        )
    needs = conjunction(given, ends, everywhere(t, in_range(integral, t), slope))
    return Inference(implies(needs, converges_to(integral, change)), trusts=("arb",) if improper else ())


@rule
def telescoping_series(series: Term, primitive: Term, given: Term = TRUE) -> Inference:
    """The partial sums of F(k + 1) - F(k) tend to the limit of the sequence F, less its first value."""
    k = body_variable("sum", series, primitive, given)
    step = eq(body_at(series, k), value_at(primitive, k + 1) - value_at(primitive, k))
    change = limit(value_at(primitive, k), k, OO, -1, given) - value_at(primitive, series.args[2])
    needs = given & everywhere(k, in_range(series, k), step)
    return Inference(implies(needs, converges_to(series, change)), trusts=("arb",))
