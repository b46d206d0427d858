"""Rules for integrals and series with parameters.

An integral is Henstock and Kurzweil's. It is Lebesgue's where that exists, it integrates every derivative,
and by Hake's theorem it exists exactly when the integrals over inner compact intervals have a limit.
"""

from verifier.kernel.errors import RuleError
from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, OO, TRUE, ZERO, Term, conjunction, in_range, make, measurable
from verifier.kernel.theorem import Inference, rule


def body_variable(op: str, term: Term, *others: Term) -> Term:
    """A variable for the body of an integral or a series, that is free in none of the terms."""
    if term.op != op or op not in ("integral", "sum") or (op == "sum" and term.args[3] is not OO):
        raise RuleError(f"{term!r} is not the integral or series that this rule needs")
    return fresh(term.args[0], [term, *others])


def ordered(relation: str, low: Term, high: Term) -> Term:
    return TRUE if LIMIT in (low.sort, high.sort) else make(relation, low, high)


def between(t: Term, integral: Term) -> Term:
    low, high = integral.args[2:]
    return (make("min", low, high) <= t) & (t <= make("max", low, high))


def value_at(function: Term, point: Term) -> Term:
    if function.op != "lambda":
        raise RuleError(f"{function!r} is not a function given by a formula")
    return body_at(function, point)


def at_end(total: Term, upper: bool, t: Term, f: Term, value: Term) -> Term:
    """f tends to the value as t goes to one end of the range, from inside."""
    end = total.args[3 if upper else 2]
    return make("tends", t, f, end, value, data="" if end.sort == LIMIT else "-" if upper else "+")


def converges_to(term: Term, value: Term) -> Term:
    return make("wellposed", term) & make("eq", term, value)


@rule
def continuous_integrand(integral: Term) -> Inference:
    """A function that is continuous on a compact interval has an integral over it."""
    t = body_variable("integral", integral)
    continuous = everywhere(t, between(t, integral), regular(body_at(integral, t), t, False))
    return Inference(make("implies", continuous, make("wellposed", integral)))


@rule
def split_integral(integral: Term, point: Term) -> Inference:
    """An integral exists exactly when those on both sides of an inner point do, and is their sum."""
    body_variable("integral", integral)
    t, f, low, high = integral.args
    left, right = make("integral", t, f, low, point), make("integral", t, f, point, high)
    both, posed = make("wellposed", left) & make("wellposed", right), make("wellposed", integral)
    additive = make("iff", posed, both) & make("implies", posed, make("eq", integral, left + right))
    inside = ordered("lt", low, point) & ordered("lt", point, high)
    return Inference(make("implies", inside, additive))


def shared_variable(first: Term, second: Term, *others: Term) -> Term:
    t = body_variable(first.op, first, second, *others)
    if second.op != first.op or second.args[2:] != first.args[2:]:
        raise RuleError(f"{first!r} and {second!r} must have the same limits")
    return t


@rule
def compare_totals(smaller: Term, larger: Term, strict: bool) -> Inference:
    """Of two convergent integrals or series over one upward range, the smaller body gives the smaller."""
    t, less = shared_variable(smaller, larger), "lt" if strict else "le"
    pointwise = everywhere(t, in_range(smaller, t), make(less, body_at(smaller, t), body_at(larger, t)))
    posed = make("wellposed", smaller) & make("wellposed", larger)
    needs = conjunction(posed, ordered(less, *smaller.args[2:]), pointwise)
    return Inference(make("implies", needs, make(less, smaller, larger)))


@rule
def add_totals(whole: Term, first: Term, second: Term) -> Inference:
    """Convergent integrals or series over one range add, body by body."""
    t = fresh(shared_variable(whole, first), [whole, first, second])
    shared_variable(whole, second)
    adds = make("eq", body_at(whole, t), body_at(first, t) + body_at(second, t))
    needs = make("wellposed", first) & make("wellposed", second) & everywhere(t, in_range(whole, t), adds)
    return Inference(make("implies", needs, converges_to(whole, first + second)))


def bounded_by(body: Term, bound: Term, t: Term) -> Term:
    """A body in t, which must be measurable, is no larger in size than that of an integral or a series."""
    if not measurable(body):
        raise RuleError(f"{body!r} is not known to be measurable")
    return everywhere(t, in_range(bound, t), abs(body) <= body_at(bound, t))


@rule
def dominated(total: Term, bound: Term) -> Inference:
    """A measurable body that is no larger in size than a convergent one converges too."""
    t = shared_variable(total, bound)
    pointwise = bounded_by(body_at(total, t), bound, t)
    return Inference(make("implies", make("wellposed", bound) & pointwise, make("wellposed", total)))


@rule
def scale_total(whole: Term, factor: Term, part: Term) -> Inference:
    """A constant factor comes out of a convergent integral or series."""
    t = shared_variable(whole, part, factor)
    scales = everywhere(t, in_range(whole, t), make("eq", body_at(whole, t), factor * body_at(part, t)))
    return Inference(make("implies", make("wellposed", part) & scales, converges_to(whole, factor * part)))


@rule
def reverse_integral(integral: Term) -> Inference:
    """Exchanging the limits changes the sign, and between equal limits an integral is 0."""
    body_variable("integral", integral)
    t, f, low, high = integral.args
    back = make("integral", t, f, high, low)
    empty = make("implies", make("eq", low, high), converges_to(integral, ZERO))
    return Inference(make("implies", make("wellposed", back), converges_to(integral, -back)) & empty)


@rule
def primitive_limits(integral: Term, primitive: Term, first: Term, last: Term) -> Inference:
    """The integral of F' is the difference of F's limits at the ends. If one is infinite, it diverges."""
    t = body_variable("integral", integral, primitive)
    f = value_at(primitive, t)
    slope = regular(f, t, True) & make("eq", derivative(f, t), body_at(integral, t))
    needs = ordered("lt", *integral.args[2:]) & everywhere(t, in_range(integral, t), slope)
    ends = at_end(integral, False, t, f, first), at_end(integral, True, t, f, last)
    if infinite := [end for end in ends if end.args[3].sort == LIMIT]:
        return Inference(make("implies", needs & infinite[0], ~make("wellposed", integral)))
    return Inference(make("implies", conjunction(needs, *ends), converges_to(integral, last - first)))


@rule
def change_variable(integral: Term, new: Term, change: Term, rising: bool) -> Inference:
    """Substitution: g is monotone from the range of `new` onto that of `integral`, and f(x) dx is
    f(g(u)) |g'(u)| du. If either integral converges then both do, and they are equal."""
    body_variable("integral", integral)
    u = body_variable("integral", new, integral, change)
    g = value_at(change, u)
    speed = derivative(g, u) if rising else -derivative(g, u)
    carried = make("eq", body_at(new, u), body_at(integral, g) * speed)
    first, last = integral.args[2:] if rising else integral.args[:1:-1]
    needs = conjunction(
        *(ordered("lt", *each.args[2:]) for each in (integral, new)),
        everywhere(u, in_range(new, u), conjunction(regular(g, u, True), speed > 0, carried)),
        at_end(new, False, u, g, first),
        at_end(new, True, u, g, last),
    )
    posed = make("wellposed", new)
    same = make("iff", make("wellposed", integral), posed) & make("implies", posed, make("eq", integral, new))
    return Inference(make("implies", needs, same))
