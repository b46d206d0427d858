"""Recognises a goal that compares values of one term at two or three points."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import BINDERS, INTEGER, ONE, REAL, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.curves import Curve, Law, convex, rising
from verifier.tactics.analysis.derivatives import is_arbitrary
from verifier.tactics.analysis.instances import by_instances
from verifier.tactics.analysis.quantifiers import seems_false
from verifier.tactics.outlines import carried
from verifier.tactics.rational import collected
from verifier.tactics.relations import ORDERS, as_sign, low_and_high
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import (
    at,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    replace,
    supposing,
    variables_of,
)
from verifier.tactics.symbolic.proof_state import Scope


def by_trend(goal: Term, scope: Scope) -> Theorem | None:
    plain = unrolled(goal)
    if plain.op not in ORDERS:
        return None
    theorem = _two_points(plain, scope) or _three_points(plain, scope) or _weighted_mean(plain, scope)
    return theorem and (theorem if plain is goal else carried(goal, theorem, unroll(goal)))


def _difference(first: Term, second: Term) -> tuple[Term, Term] | None:
    """The first place at which two terms differ."""
    if first is second:
        return None
    if first.op != second.op or first.op in ("var", "num") or len(first.args) != len(second.args):
        return first, second
    if first.op in BINDERS and first.args[0] is not second.args[0]:
        return first, second
    return next(filter(None, map(_difference, first.args, second.args)), None)


def _common(first: Term, second: Term, scope: Scope) -> tuple[Term, Term, Term, Term] | None:
    """A term f, its variable and two points, at which f is the first and the second term."""
    a, b = _difference(first, second) or (first, first)
    if first.op == second.op == "call" and first.args[0] is second.args[0]:
        a, b = first.args[1], second.args[1]
    if a is first or a.sort != REAL or b.sort != REAL:
        return None
    name = a.name if a.op == "var" else "t"  # for a reader, it is the variable that takes both values
    x = fresh(var(name, INTEGER if a.integer and b.integer else REAL), [first, second, *scope.formulas])
    if a.op == b.op == "var" and a in first.free and a.kind == b.kind:
        f = substitute(first, {a: x})
    elif not is_arbitrary(f := replace(first, {a: x}), x):
        return None
    return (f, x, a, b) if normal(substitute(f, {x: b})) is normal(second) else None


def _curve(f: Term, x: Term, points: Sequence[Term], strict: bool, scope: Scope) -> Curve:
    """The term, within those bounds on any of the points that all of them meet."""
    if any(point.op != "var" or point in f.free for point in points):
        return Curve(f, x, (points[0] <= x) & (x <= points[-1]), scope, strict)
    bounds = []
    for formula in scope.formulas:
        if len(own := formula.free.intersection(points)) == 1:
            bound = substitute(formula, dict.fromkeys(own, x))
            linear = (limit := limit_on(x, bound)) and limit.slope.op == "num"
            if linear and all(scope.see(substitute(bound, {x: point})) for point in points):
                bounds.append(bound)
    others = scope.only(formula for formula in scope.formulas if formula.free.isdisjoint(points))
    return Curve(f, x, conjunction(*bounds), others, strict)


def _two_points(goal: Term, scope: Scope) -> Theorem | None:
    low, high = low_and_high(goal)
    if (shape := _common(low, high, scope)) is None or seems_false(goal, scope):
        return None
    (f, x, first, second), strict = shape, as_sign(goal).strict
    for sign, (a, b) in enumerate([(first, second), (second, first)]):
        order = a < b if strict else a <= b
        if seems_false(order, scope) or (ordered := scope.deduce(order)) is None:
            continue
        curve = _curve(-f if sign else f, x, (a, b), strict, scope)
        if (law := rising(curve)) and (inside := scope.prove(curve.has(a) & curve.has(b))):
            return scope.noted(
                carried(goal, law.at(a, b), curve.alike(a, b), ordered, inside), sign, f=f, x=x
            )
    return None


def _three_points(goal: Term, scope: Scope) -> Theorem | None:
    """(c - a)*f(b) against (c - b)*f(a) + (b - a)*f(c)."""
    low, high = low_and_high(goal)
    for sign, (middle, ends) in enumerate([(low, high), (high, low)]):
        if middle.op != "mul" or ends.op != "add" or any(part.op != "mul" for part in ends.args):
            continue
        weight = ends.args[0].args[0]
        if weight.op != "sub" or not (shape := _common(ends.args[0].args[1], ends.args[1].args[1], scope)):
            continue
        (f, x, a, c), b = shape, weight.args[1]
        if b.kind != x.kind or seems_false(goal, scope):
            continue
        curve = _curve(-f if sign else f, x, (a, b, c), as_sign(goal).strict, scope)
        if normal(curve.chord(a, b, c, *map(curve.at, (a, b, c)))) is normal(goal) and (law := convex(curve)):
            theorem = scope.use(law.at(a, b, c))
            return theorem and scope.noted(follows(goal, theorem), 2 + sign, f=f, x=x)
    return None


def _mentions(variables: Sequence[Term], term: Term) -> bool:
    return not term.free.isdisjoint(variables)


def _means(side: Term) -> Iterator[tuple[Term, Term, Term, Term]]:
    """Each part that is w*a + (1 - w)*b for variables a and b, with those and w."""
    for part in open_subterms(side)[:-1]:
        for a, b in combinations(variables_of(part), 2) if part.op in ("add", "div", "mul") else ():
            weights = collected(part, partial(_mentions, (a, b)))
            if weights.keys() == {((a, 1),), ((b, 1),)} and normal(sum(weights.values(), ZERO)) is ONE:
                yield part, a, b, weights[(a, 1),]


def _weighted_mean(goal: Term, scope: Scope) -> Theorem | None:
    """Jensen's inequality for two points."""
    low, high = low_and_high(goal)
    for sign, (side, other) in enumerate([(low, high), (high, low)]):
        for mean, a, b, w in _means(side):
            x = fresh(var("t"), [goal, *scope.formulas])
            f = replace(side, {mean: x})
            values = w * substitute(f, {x: a}) + (1 - w) * substitute(f, {x: b})
            if a in f.free or b in f.free or normal(values) is not normal(other) or seems_false(goal, scope):
                continue
            curve = _curve(-f if sign else f, x, (a, b), as_sign(goal).strict, scope)
            if law := assumed_convex(curve) or convex(curve):
                theorem = _jensen(curve, law, (a, mean, b), w, scope)
                return theorem and scope.noted(follows(goal, theorem), 2 + sign, f=f, x=x)
    return None


def assumed_convex(curve: Curve) -> Law | None:
    points, ordered = curve.points(3)
    theorem = by_instances(curve.chord(*points, *map(curve.at, points)), curve.scope.given(ordered))
    return None if theorem is None else Law(supposing(ordered, theorem), points)


def _jensen(
    curve: Curve, law: Law, points: tuple[Term, Term, Term], weight: Term, scope: Scope
) -> Theorem | None:
    a, mean, b = points
    p, q, w, P, M, Q = map(var, "pqwPMQ")
    m, wanted = w * p + (1 - w) * q, curve.less(M, w * P + (1 - w) * Q)
    proper = (w > 0) & (w < 1) & make("ne", p, q) if curve.strict else (w >= 0) & (w <= 1)
    known = conjunction(
        implies((p < m) & (m < q), curve.chord(p, m, q, P, M, Q)),
        implies((q < m) & (m < p), curve.chord(q, m, p, Q, M, P)),
        implies(eq(m, p), eq(M, P)),
        implies(eq(m, q), eq(M, Q)),
    )
    names = {"p": a, "q": b, "w": weight, "P": curve.at(a), "M": curve.at(mean), "Q": curve.at(b)}
    rule = at(identity(implies(proper, implies(known, wanted))), **names)
    if (given := scope.use(rule)) is None or (inside := scope.prove(curve.has(a) & curve.has(b))) is None:
        return None
    laws = law.at(a, mean, b), law.at(b, mean, a), curve.alike(mean, a), curve.alike(mean, b)
    return follows(given.conclusion.args[1], given, inside, *laws)
