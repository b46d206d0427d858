"""Rules for integrals and series with parameters.

An integral is Henstock and Kurzweil's. It is Lebesgue's where that exists, it integrates every derivative,
and by Hake's theorem it exists exactly when the integrals over inner compact intervals have a limit.
"""

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import regular
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, OO, TRUE, Term, conjunction, in_range, make, measurable
from verifier.kernel.theorem import Inference, rule


def body_variable(op: str, term: Term, *others: Term) -> Term:
    """A variable for the body of an integral or a series, that is free in none of the terms."""
    if term.op != op or op not in ("integral", "sum") or (op == "sum" and term.args[3] is not OO):
        raise RuleError(f"{term!r} is not the integral or series that this rule needs")
    return fresh(term.args[0], [term, *others])


def everywhere(t: Term, where: Term, formula: Term) -> Term:
    return make("forall", t, make("implies", where, formula))


def ordered(relation: str, low: Term, high: Term) -> Term:
    return TRUE if LIMIT in (low.sort, high.sort) else make(relation, low, high)


def between(t: Term, integral: Term) -> Term:
    low, high = integral.args[2:]
    return (make("min", low, high) <= t) & (t <= make("max", low, high))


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


def _pair(first: Term, second: Term) -> Term:
    t = body_variable(first.op, first, second)
    if second.op != first.op or second.args[2:] != first.args[2:]:
        raise RuleError(f"{first!r} and {second!r} must have the same limits")
    return t


@rule
def compare_totals(smaller: Term, larger: Term, strict: bool) -> Inference:
    """Of two convergent integrals or series over one upward range, the smaller body gives the smaller."""
    t, less = _pair(smaller, larger), "lt" if strict else "le"
    pointwise = everywhere(t, in_range(smaller, t), make(less, body_at(smaller, t), body_at(larger, t)))
    posed = make("wellposed", smaller) & make("wellposed", larger)
    needs = conjunction(posed, ordered(less, *smaller.args[2:]), pointwise)
    return Inference(make("implies", needs, make(less, smaller, larger)))


@rule
def add_totals(whole: Term, first: Term, second: Term) -> Inference:
    """Convergent integrals or series over one range add, body by body."""
    t = fresh(_pair(whole, first), [whole, first, second])
    _pair(whole, second)
    adds = make("eq", body_at(whole, t), body_at(first, t) + body_at(second, t))
    needs = make("wellposed", first) & make("wellposed", second) & everywhere(t, in_range(whole, t), adds)
    return Inference(make("implies", needs, converges_to(whole, first + second)))


@rule
def dominated(total: Term, bound: Term) -> Inference:
    """A measurable body that is no larger in size than a convergent one converges too."""
    t = _pair(total, bound)
    if not measurable(total.args[1]):
        raise RuleError(f"dominated: {total.args[1]!r} is not known to be measurable")
    pointwise = everywhere(t, in_range(total, t), abs(body_at(total, t)) <= body_at(bound, t))
    return Inference(make("implies", make("wellposed", bound) & pointwise, make("wellposed", total)))
