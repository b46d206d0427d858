"""Rules for integrals and series with parameters.

An integral is Henstock and Kurzweil's. It is Lebesgue's where that exists, it integrates every derivative,
and by Hake's theorem it exists exactly when the integrals over inner compact intervals have a limit.
"""

from verifier.kernel.calculus import derivative, regular
from verifier.kernel.definedness import in_range
from verifier.kernel.enclosure import assuming, precision
from verifier.kernel.errors import RuleError
from verifier.kernel.growth import Tail, approach
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, OO, TRUE, Term, conjunction, make, measurable, var
from verifier.kernel.theorem import Inference, rule


def _variable(op: str, term: Term, *others: Term) -> Term:
    """A variable for the body of an integral or a series, that is free in none of the terms."""
    if term.op != op or op not in ("integral", "sum") or (op == "sum" and term.args[3] is not OO):
        raise RuleError(f"{term!r} is not the integral or series that this rule needs")
    return fresh(term.args[0], [term, *others])


def _everywhere(t: Term, where: Term, formula: Term) -> Term:
    return make("forall", t, make("implies", where, formula))


def _ordered(relation: str, low: Term, high: Term) -> Term:
    return TRUE if LIMIT in (low.sort, high.sort) else make(relation, low, high)


def _between(t: Term, integral: Term) -> Term:
    low, high = integral.args[2:]
    return (make("min", low, high) <= t) & (t <= make("max", low, high))


def _at(function: Term, point: Term) -> Term:
    if function.op != "lambda":
        raise RuleError(f"{function!r} is not a function given by a formula")
    return body_at(function, point)


def _is(term: Term, value: Term) -> Term:
    return make("wellposed", term) & make("eq", term, value)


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
    t, (low, high) = _variable("integral", integral, primitive, given), integral.args[2:]
    f = _at(primitive, t)
    slope = regular(f, t, True) & make("eq", derivative(f, t), body_at(integral, t))
    if improper:
        ends, change = _ordered("lt", low, high), limit(f, t, high, -1, given) - limit(f, t, low, 1, given)
    else:
        ends, change = (
            _everywhere(t, _between(t, integral), regular(f, t, False)),
            _at(primitive, high) - _at(primitive, low),
        )
    needs = conjunction(given, ends, _everywhere(t, in_range(integral, t), slope))
    return Inference(make("implies", needs, _is(integral, change)), trusts=("arb",) if improper else ())


@rule
def telescoping_series(series: Term, primitive: Term, given: Term = TRUE) -> Inference:
    """The partial sums of F(k + 1) - F(k) tend to the limit of the sequence F, less its first value."""
    k = _variable("sum", series, primitive, given)
    step = make("eq", body_at(series, k), _at(primitive, k + 1) - _at(primitive, k))
    change = limit(_at(primitive, k), k, OO, -1, given) - _at(primitive, series.args[2])
    needs = given & _everywhere(k, in_range(series, k), step)
    return Inference(make("implies", needs, _is(series, change)), trusts=("arb",))


@rule
def continuous_integrand(integral: Term) -> Inference:
    """A function that is continuous on a compact interval has an integral over it."""
    t = _variable("integral", integral)
    continuous = _everywhere(t, _between(t, integral), regular(body_at(integral, t), t, False))
    return Inference(make("implies", continuous, make("wellposed", integral)))


@rule
def split_integral(integral: Term, point: Term) -> Inference:
    """An integral exists exactly when those on both sides of an inner point do, and is their sum."""
    _variable("integral", integral)
    t, f, low, high = integral.args
    left, right = make("integral", t, f, low, point), make("integral", t, f, point, high)
    both, posed = make("wellposed", left) & make("wellposed", right), make("wellposed", integral)
    additive = make("iff", posed, both) & make("implies", posed, make("eq", integral, left + right))
    inside = _ordered("lt", low, point) & _ordered("lt", point, high)
    return Inference(make("implies", inside, additive))


def _pair(first: Term, second: Term) -> Term:
    t = _variable(first.op, first, second)
    if second.op != first.op or second.args[2:] != first.args[2:]:
        raise RuleError(f"{first!r} and {second!r} must have the same limits")
    return t


@rule
def compare_totals(smaller: Term, larger: Term, strict: bool) -> Inference:
    """Of two convergent integrals or series over one upward range, the smaller body gives the smaller."""
    t, less = _pair(smaller, larger), "lt" if strict else "le"
    pointwise = _everywhere(t, in_range(smaller, t), make(less, body_at(smaller, t), body_at(larger, t)))
    posed = make("wellposed", smaller) & make("wellposed", larger)
    needs = conjunction(posed, _ordered(less, *smaller.args[2:]), pointwise)
    return Inference(make("implies", needs, make(less, smaller, larger)))


@rule
def add_totals(whole: Term, first: Term, second: Term) -> Inference:
    """Convergent integrals or series over one range add, body by body."""
    t = fresh(_pair(whole, first), [whole, first, second])
    _pair(whole, second)
    adds = make("eq", body_at(whole, t), body_at(first, t) + body_at(second, t))
    needs = make("wellposed", first) & make("wellposed", second) & _everywhere(t, in_range(whole, t), adds)
    return Inference(make("implies", needs, _is(whole, first + second)))


@rule
def dominated(total: Term, bound: Term) -> Inference:
    """A measurable body that is no larger in size than a convergent one converges too."""
    t = _pair(total, bound)
    if not measurable(total.args[1]):
        raise RuleError(f"dominated: {total.args[1]!r} is not known to be measurable")
    pointwise = _everywhere(t, in_range(total, t), abs(body_at(total, t)) <= body_at(bound, t))
    return Inference(make("implies", make("wellposed", bound) & pointwise, make("wellposed", total)))
