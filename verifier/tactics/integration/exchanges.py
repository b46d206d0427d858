"""Integrals of integrals and of sums: from the inside out, in the other order, or by Feynman's trick."""

from collections.abc import Iterator
from math import factorial

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.exchanges import exchange_totals
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, OO, ZERO, Term, make, var
from verifier.language import gamma
from verifier.tactics.integration.inferences import (
    Evaluator,
    Inside,
    Value,
    applied,
    deduced_value,
    scaled,
    summed,
    totals_in,
)
from verifier.tactics.integration.pieces import at_zeros
from verifier.tactics.integration.primitives import own_primitives
from verifier.tactics.integration.shapes import natural, raised
from verifier.tactics.rational import tidy
from verifier.tactics.steps import eq, open_subterms, replace, variables_of
from verifier.tactics.symbolic.proof_state import Scope


def from_inside(total: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """With the totals in its body put in closed form first."""
    inside, images = Inside.of(total, scope), {}
    for inner in totals_in(inside.body):
        if total.op == "integral" and (gaps := _exceptions(inner, inside, scope)):
            return at_zeros(inside, gaps, scope, evaluate)
        if (value := evaluate(inner, inside.scope)) is None:
            return None
        images[inner] = inside.tidied(value.term)
    return scaled(total, ONE, evaluate(inside.over(replace(inside.body, images)), scope), scope)


def _exceptions(inner: Term, outer: Inside, scope: Scope) -> list[Term]:
    """The constant divisors of an inner primitive that change sign over the outer range."""
    inside = Inside.of(inner, outer.scope)
    parts = open_subterms(*own_primitives(inside.body, inside.reader, scope.search.budget))
    bases = [p.args[1] if p.op == "div" else p.args[0] for p in parts if p.op in ("div", "pow")]
    moving = (base for base in bases if inside.x not in base.free and outer.x in base.free)
    return [b for b in moving if len(outer.scope.samples(b).signs(b)) == 2]


def exchanged(outer: Term, scope: Scope, evaluate: Evaluator, bound: Term | None = None) -> Value | None:
    """A total of a total, in the other order. `bound` is in the two variables, and bounds the body."""
    first = Inside.of(outer, scope)
    if totals_in(first.body) != [first.body] or any(first.x in end.free for end in first.body.args[2:]):
        return None
    second = Inside.of(first.body, first.scope)
    swapped = second.over(first.over(second.body))
    if (value := from_inside(swapped, scope, evaluate)) is None:
        return None

    def convergent(total: Term, scope: Scope) -> Value | None:
        """The outer integral of a bound needs no closed form."""
        if (found := evaluate(total, scope)) or total.args[2:] != swapped.args[2:]:
            return found
        posed = scope.prove(make("wellposed", total))
        return None if posed is None else Value(posed, compute(eq(total, total)))

    for size in [bound] if bound else _sizes(second):
        larger = second.over(first.over(size))
        known = value if larger is swapped else from_inside(larger, scope, convergent)
        posed = known.posed if known else scope.prove(make("wellposed", larger))
        if posed and (same := applied(exchange_totals(swapped, larger), scope, posed)):
            return deduced_value(outer, value.term, same, *value)
    return None


def _sizes(inside: Inside) -> Iterator[Term]:
    """Bodies that seem to be no smaller than this one in size."""
    f, waves = inside.body, [p for p in open_subterms(inside.body) if p.op in ("sin", "cos")]
    flat = replace(f, dict.fromkeys(waves, ONE))
    for size in dict.fromkeys([f, flat, replace(f, {w: w.args[0] if w.op == "sin" else ONE for w in waves})]):
        if sign := inside.scope.sign(size):
            size = size if sign > 0 else -size
            if not inside.scope.refutes(abs(f) <= size):
                yield size


def by_parameter(
    integral: Term, p: Term, start: Term, scope: Scope, evaluate: Evaluator, bound: Term | None = None
) -> Value | None:
    """Feynman's trick: the body is its value at p = start, plus the integral from there of its slope in p."""
    inside = Inside.of(integral, scope)
    q = fresh(var("q"), [integral, inside.x, *scope.formulas])
    slope = inside.reader.plain(substitute(derivative(inside.body, p), {p: q}))
    first = evaluate(inside.over(substitute(inside.body, {p: start})), scope)
    rest = first and exchanged(inside.over(make("integral", q, slope, start, p)), scope, evaluate, bound)
    return first and rest and summed(integral, [first, rest], scope)


def by_feynman(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """Where the slope in a parameter has lost a function or a divisor, and the body is 0 for some value."""
    inside = Inside.of(integral, scope)
    fixed = {v for end in integral.args[2:] for v in end.free}
    parameters = [v for v in variables_of(integral) if v.kind == "real" and v not in fixed]
    for p in parameters:
        for start in (ZERO, ONE, *(v for v in parameters if v is not p)):
            if inside.scope.vanishes(substitute(inside.body, {p: start})) and (
                value := by_parameter(integral, p, start, scope, evaluate)
            ):
                return value
    return None


def by_laplace(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """A divisor beside waves or exponentials, written as the integral of an exponential."""
    inside = Inside.of(integral, scope)
    shapes, y = inside.reader.shapes(inside.body), fresh(var("y"), [integral, inside.x, *scope.formulas])
    divisors = {(b, e) for shape in shapes for b, e in shape.powers.items() if not natural(e)}
    if integral.args[2:] != (ZERO, OO) or len(divisors) != 1:
        return None
    ((base, exponent),) = divisors
    if not natural(n := normal(-exponent - 1), 4) or not inside.reader.polynomial(base, 2):
        return None
    rest = tidy(inside.body * raised(base, -exponent))
    body = rest * raised(y, n) * make("exp", -base * y) / factorial(int(n.data))
    return scaled(
        integral, ONE, exchanged(inside.over(make("integral", y, body, 0, OO)), scope, evaluate), scope
    )


def by_moments(series: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """A divisor k + s or gamma(k + s) of a series' term, written as an integral of a k-th power."""
    inside = Inside.of(series, scope)
    t = fresh(var("t"), [series, inside.x, *scope.formulas])
    for divisor, base, weight in _moments(inside, t):
        rest = tidy(inside.body * divisor)
        turning = [p for p in open_subterms(rest) if p.op == "pow" and scope.sign(p.args[0]) < 0]
        size = replace(rest, {power: (-power.args[0]) ** power.args[1] for power in turning})
        double = inside.over(make("integral", t, rest * weight * base**inside.x, 0, 1))
        if value := exchanged(double, scope, evaluate, size * weight if turning else None):
            return scaled(series, ONE, value, scope)
    return None


def _moments(inside: Inside, t: Term) -> Iterator[tuple[Term, Term, Term]]:
    """Divisors of the term, each with b and w such that its reciprocal is the integral of w * b**k."""
    shapes = inside.reader.shapes(inside.body)
    for divisor, power in shapes[0].powers.items() if len(shapes) == 1 else ():
        line = inside.reader.polynomial(divisor.args[0] if divisor.op == "gamma" else divisor, 1)
        if power is -ONE and line and line[0].free and line[1] is ONE:
            s = normal(line[0] - 1)
            if divisor.op == "gamma":
                yield divisor, 1 - t, t ** (s - 1) / (gamma(inside.x + 1) * gamma(s))
            else:
                yield divisor, t, t**s
