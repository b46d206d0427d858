"""That a term rises, or is convex, over an interval of reals or integers.

Each result is a law about two or three arbitrary points. A term falls, or is concave, if its negative does
that. A term with kinks is cut into pieces there, or is taken as the envelope of its branches.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative, differentiable, mean_value, monotone, regular
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    discharge,
    generalise,
    induction,
    induction_premise,
    instantiate,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import REAL, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.derivatives import choices, kinks, on_one_branch, worked_out
from verifier.tactics.analysis.quantifiers import obtaining, sampled, seems_false, shown
from verifier.tactics.analysis.solving import zeros
from verifier.tactics.inspection import is_explicit
from verifier.tactics.outlines import carried
from verifier.tactics.relations import branches
from verifier.tactics.steps import (
    at,
    detach,
    eq,
    follows,
    formulas_in,
    identity,
    implies,
    open_subterms,
    replace,
    rewritten,
    specialised,
    supposing,
)
from verifier.tactics.symbolic.proof_state import Scope, routinely
from verifier.tactics.symbolic.slopes import with_slope_of

MAX_CUTS = 4  # one inside another
_a, _b, _c, _A, _B, _C, _k, _s = map(var, "abcABCks")


class Law(NamedTuple):
    theorem: Theorem
    points: tuple[Term, ...]

    def at(self, *values: Term) -> Theorem:
        return instantiate(self.theorem, tuple(zip(self.points, values, strict=True)))


class Curve(NamedTuple):
    """A term in x, where x meets linear bounds. No formula of the scope mentions x."""

    f: Term
    x: Term
    bounds: Term
    scope: Scope
    strict: bool = False
    cuts: int = 0
    slope_of: Term | None = None  # the function whose derivative it is, if a reader knows it so

    def at(self, point: Term) -> Term:
        return substitute(self.f, {self.x: point})

    def has(self, point: Term) -> Term:
        return substitute(self.bounds, {self.x: point})

    def less(self, low: Term, high: Term) -> Term:
        return low < high if self.strict else low <= high

    @property
    def interior(self) -> Term:
        parts = self.bounds.args if self.bounds.op in ("and", "true") else (self.bounds,)
        return conjunction(*(make({"le": "lt", "ge": "gt"}.get(p.op, p.op), *p.args) for p in parts))

    def points(self, count: int) -> tuple[tuple[Term, ...], Term]:
        """New variables, and that they are in order within the bounds."""
        names: list[Term] = []
        for _ in range(count):
            names.append(fresh(self.x, [self.x, self.f, self.bounds, *self.scope.formulas, *names]))
        return tuple(names), conjunction(*map(self.has, names), *(a < b for a, b in pairwise(names)))

    def wherever(self, place: Term, formula: Term) -> Law | None:
        theorem = shown(formula, self.scope.given(place))
        return None if theorem is None else Law(supposing(place, theorem), (self.x,))

    def alike(self, first: Term, second: Term) -> Theorem:
        return congruence(self.f, self.x, first, second)

    def rises(self, *premises: Theorem) -> Law:
        (a, b), ordered = self.points(2)
        return Law(carried(implies(ordered, self.less(self.at(a), self.at(b))), *premises), (a, b))

    def bends(self, *premises: Theorem) -> Law:
        points, ordered = self.points(3)
        return Law(follows(implies(ordered, self.chord(*points, *map(self.at, points))), *premises), points)

    def chord(self, a: Term, b: Term, c: Term, A: Term, B: Term, C: Term) -> Term:
        """The point (b, B) is under the chord from (a, A) to (c, C)."""
        return self.less((c - a) * B, (c - b) * A + (b - a) * C)


Finder = Callable[[Curve], Law | None]


def rising(curve: Curve) -> Law | None:
    """a < b implies f(a) <= f(b)."""
    if curve.x.integer:
        return _for_reals(curve, rising) or _rising_by_differences(curve)
    if (cut := _cut(curve)) is not None:
        left, right = _pieces(curve, cut, rising)
        if left is None or right is None:
            return None
        (a, b), _ = curve.points(2)
        return curve.rises(left.at(a, b), right.at(a, b), left.at(a, cut), right.at(cut, b))
    return _on_one_branch(curve, 2, rising) or _envelope(curve, 2, rising) or _rising_by_slope(curve)


def convex(curve: Curve) -> Law | None:
    """a < b < c implies that f(b) is under the chord."""
    if curve.x.integer:
        return _for_reals(curve, convex) or _convex_by_slope(curve)
    if (cut := _cut(curve._replace(strict=False))) is not None:
        return _convex_in_pieces(curve, cut)
    return _on_one_branch(curve, 3, convex) or _envelope(curve, 3, convex) or _convex_by_slope(curve)


def _for_reals(curve: Curve, find: Finder) -> Law | None:
    if not is_explicit(curve.f) or any(part.op == "gamma" for part in open_subterms(curve.f)):
        return None
    t = fresh(var("t"), [curve.f, curve.x, curve.bounds, *curve.scope.formulas])
    names = {curve.x: t}
    return find(curve._replace(f=replace(curve.f, names), x=t, bounds=replace(curve.bounds, names)))


def _slope(curve: Curve) -> Term | None:
    """The derivative as a formula, or the forward difference."""
    if curve.x.integer:
        return curve.at(curve.x + 1) - curve.f
    try:
        regular(curve.f, curve.x, True)
        return derivative(curve.f, curve.x)
    except RuleError:
        return None


def _smoothness(curve: Curve) -> list[Theorem] | None:
    """That f is continuous within the bounds, and smooth inside them."""
    if curve.x.integer:
        return []
    with routinely(curve.scope):
        laws = [
            curve.wherever(place, regular(curve.f, curve.x, smooth))
            for place, smooth in ((curve.interior, True), (curve.bounds, False))
        ]
    return None if None in laws else [law.theorem for law in laws if law]


def _climb(f: Term, x: Term, low: Term, high: Term, strict: bool, facts: Sequence[Theorem]) -> Theorem:
    """That low < high implies f(low) <= f(high), where the facts give the sign of the slope at x between."""
    less, start = "lt" if strict else "le", substitute(f, {x: low})
    if not x.integer:
        law = monotone(f, x, low, high, strict)
        order, *needed = law.conclusion.args[0].args
        parts = (generalise(x, carried(part.args[1], *facts)) for part in needed)
        return discharge(order, detach(law, assume(order), *parts))
    claim = implies(low < high, make(less, start, substitute(f, {x: high})))
    so_far = implies(x <= high, make(less, start, f))
    before = [instantiate(fact, ((x, x - 1),)) for fact in facts]
    step = follows(
        implies(induction_premise(x, low + 1, so_far), so_far), congruence(f, x, x - 1, low), *before
    )
    return follows(claim, specialised(induction(x, low + 1, step), high))


def _rising_by_differences(curve: Curve) -> Law | None:
    x, ((a, b), ordered) = curve.x, curve.points(2)
    place = curve.bounds & curve.has(x + 1)
    if (step := _peeled(curve.less(curve.f, curve.at(x + 1)), curve.scope.given(place))) is None:
        return None
    climb = _climb(curve.f, x, a, b, curve.strict, [supposing(place, step), assume(ordered)])
    return curve.rises(supposing(ordered, climb))


def _peeled(goal: Term, scope: Scope) -> Theorem | None:
    """The goal, with the last term taken off each sum or product that also occurs with fewer."""
    totals = [
        part for part in open_subterms(goal) if part.op in ("sum", "product") and part.args[3].sort == REAL
    ]
    for total, other in permutations(totals, 2):
        extra = normal(total.args[3] - other.args[3])
        if total.args[:3] == other.args[:3] and extra.op == "num" and extra.data > 0:
            meaning = unfold(total)
            if filled := scope.prove(total.args[2] <= total.args[3]):
                link = rewritten(
                    goal, follows(eq(total, meaning.conclusion.args[1].args[2]), meaning, filled)
                )
                theorem = _peeled(link.conclusion.args[1], scope)
                return theorem and follows(goal, link, theorem)
    return shown(goal, scope)


def _rising_by_slope(curve: Curve) -> Law | None:
    if (slope := _slope(curve)) is None:
        return _rising_by_mean_value(curve)
    inside = curve.scope.given(curve.interior)
    if (sign := shown(slope > 0 if curve.strict else slope >= 0, inside)) is None:
        return None
    f, which = (curve.f, "derivative") if curve.slope_of is None else (curve.slope_of, "second derivative")
    return rising_with(curve, supposing(curve.interior, with_slope_of(f, curve.x, sign, inside, which)))


def rising_with(curve: Curve, *sign: Theorem) -> Law | None:
    """From facts that give the sign of the derivative at x, inside the bounds."""
    (a, b), ordered = curve.points(2)
    if (facts := _smoothness(curve)) is None:
        return None
    climb = _climb(curve.f, curve.x, a, b, curve.strict, [*sign, *facts, assume(ordered)])
    return curve.rises(supposing(ordered, climb))


def _chord_slope(
    curve: Curve,
    low: Term,
    high: Term,
    known: Sequence[Theorem],
    use: Callable[[Term, Theorem], Theorem | None],
) -> Theorem | None:
    """`use` gets a point between the ends at which the derivative is the slope of their chord."""
    law = mean_value(curve.f, curve.x, low, high)
    smooth = generalise(curve.x, follows(law.conclusion.args[0].args[1].args[1], *known))
    return obtaining(follows(law.conclusion.args[1], law, smooth, *known), formulas_in(known), use)


def _rising_by_mean_value(curve: Curve) -> Law | None:
    """For a term with no formula for its derivative, such as an integral or an arbitrary function."""
    slope, ((a, b), ordered) = make("derivative", curve.x, curve.f, curve.x), curve.points(2)
    sign = curve.wherever(curve.bounds, differentiable(slope) & curve.less(0 * slope, slope))
    if sign is None:
        return None
    product = identity(implies((_a < _b) & curve.less(0 * _s, _s), curve.less(0 * _s, _s * (_b - _a))))

    def at_the_point(z: Term, found: Theorem) -> Theorem:
        change = at(product, a=a, b=b, s=substitute(slope, {curve.x: z}))
        return follows(curve.less(curve.at(a), curve.at(b)), found, sign.at(z), change, assume(ordered))

    theorem = _chord_slope(curve, a, b, [sign.theorem, assume(ordered)], at_the_point)
    return None if theorem is None else curve.rises(supposing(ordered, theorem))


def _between_slopes(curve: Curve, points: Sequence[Term], slope: Term) -> Theorem:
    """The chord's inequality, if f is less steep than the slope before the middle, and steeper after."""
    before, after = curve.less(_B - _A, _s * (_b - _a)), _C - _B >= _s * (_c - _b)
    law = identity(implies(conjunction(_a < _b, _b < _c, before, after), curve.chord(_a, _b, _c, _A, _B, _C)))
    return at(law, **dict(zip("abcABC", [*points, *map(curve.at, points)], strict=True)), s=slope)


def _convex_by_slope(curve: Curve) -> Law | None:
    """If the slope rises, then f is above its tangent at the middle point."""
    if (slope := _slope(curve)) is None:
        return _convex_by_mean_value(curve)
    x, ((a, b, c), ordered) = curve.x, curve.points(3)
    inner = curve.bounds & curve.has(x + 1) if x.integer else curve.interior
    steeper = rising(curve._replace(f=slope, bounds=inner, slope_of=None if x.integer else curve.f))
    if steeper is None or (facts := _smoothness(curve)) is None:
        return None
    middle = substitute(slope, {x: b})
    facts += [steeper.at(x, b), steeper.at(b, x), congruence(slope, x, x, b), assume(ordered)]
    before = _climb(middle * x - curve.f, x, a, b, curve.strict, facts)
    after = _climb(curve.f - middle * x, x, b, c, False, facts)
    return curve.bends(
        *(supposing(ordered, t) for t in (before, after)), _between_slopes(curve, (a, b, c), middle)
    )


def _convex_by_mean_value(curve: Curve) -> Law | None:
    slope, ((a, b, c), ordered) = make("derivative", curve.x, curve.f, curve.x), curve.points(3)
    smooth = curve.wherever(curve.bounds, differentiable(slope))
    steeper = smooth and rising(curve._replace(f=slope))
    if smooth is None or steeper is None:
        return None
    known = [smooth.theorem, assume(ordered)]
    product = identity(implies((_a < _b) & curve.less(_s, _k), curve.less(_s * (_b - _a), _k * (_b - _a))))

    def with_both(y: Term, first: Theorem, z: Term, second: Theorem) -> Theorem:
        s, k = (substitute(slope, {curve.x: point}) for point in (y, z))
        steps = at(product, a=a, b=b, s=s, k=k), steeper.at(y, z), _between_slopes(curve, (a, b, c), k)
        return follows(curve.chord(a, b, c, *map(curve.at, (a, b, c))), first, second, *steps, known[1])

    def with_first(y: Term, first: Theorem) -> Theorem | None:
        return _chord_slope(curve, b, c, [*known, first], lambda z, second: with_both(y, first, z, second))

    theorem = _chord_slope(curve, a, b, known, with_first)
    return None if theorem is None else curve.bends(supposing(ordered, theorem))


def _cut(curve: Curve) -> Term | None:
    """A point inside the bounds at which f has a kink or is not smooth; or if strictly rising, is flat."""
    x, inside, slope = curve.x, sampled(curve.scope, curve.interior), _slope(curve)
    edges = kinks(curve.f, x) + ([slope] if curve.strict and slope is not None else [])
    edges += [part.args[0] for part in open_subterms(curve.f) if part.op == "sqrt" and x in part.free]
    for edge in edges if curve.cuts < MAX_CUTS else ():
        for point in zeros(edge, x, sampled(curve.scope)):
            if len(inside.samples(x - point).signs(x - point)) == 2:
                return point
    return None


def _pieces(curve: Curve, cut: Term, find: Finder) -> tuple[Law | None, Law | None]:
    left, right = (
        curve._replace(bounds=curve.bounds & side, cuts=curve.cuts + 1)
        for side in (curve.x <= cut, curve.x >= cut)
    )
    return (first := find(left)), first and find(right)


def _convex_in_pieces(curve: Curve, cut: Term) -> Law | None:
    """Convex pieces join if a line through their common point lies under both."""
    x, ((a, b, c), _) = curve.x, curve.points(3)
    slope = substitute(derivative(_branch(curve._replace(bounds=curve.bounds & (x >= cut))), x), {x: cut})
    least = not seems_false(curve.f >= curve.at(cut), curve.scope.given(curve.bounds))
    if least or not sampled(curve.scope).samples(slope).finite(slope):
        slope = 0 * cut
    above = curve._replace(f=curve.f - curve.at(cut) - slope * (x - cut))
    supported = curve.wherever(curve.bounds & make("ne", x, cut), curve.less(0 * x, above.f))
    left, right = _pieces(curve, cut, convex) if supported else (None, None)
    if supported is None or left is None or right is None:
        return None
    zero = 0 * _k
    cases = (
        (_b < _k) & curve.chord(_a, _b, _k, _A, _B, zero),
        (_k < _b) & curve.chord(_k, _b, _c, zero, _B, _C),
        eq(_B, 0),
    )
    signs = conjunction(_a < _b, _b < _c, _a < _k, _k < _c, curve.less(zero, _A), curve.less(zero, _C))
    values = dict(zip("abcABCk", [a, b, c, *map(above.at, (a, b, c)), cut], strict=True))
    joins = [
        at(identity(implies(signs & case, curve.chord(_a, _b, _c, _A, _B, _C))), **values) for case in cases
    ]
    laws = left.at(a, b, c), right.at(a, b, c), left.at(a, b, cut), right.at(cut, b, c)
    return curve.bends(*joins, *laws, supported.at(a), supported.at(c), above.alike(b, cut))


def _branch(curve: Curve) -> Term:
    """The formula that f seems to have all through the bounds."""
    inside = sampled(curve.scope, curve.interior)
    return on_one_branch(worked_out(curve.f), curve.x, lambda condition: not inside.refutes(condition))


def _on_one_branch(curve: Curve, count: int, find: Finder) -> Law | None:
    if (f := _branch(curve)) is curve.f or (same := curve.wherever(curve.bounds, eq(curve.f, f))) is None:
        return None
    if (law := find(curve._replace(f=f))) is None:
        return None
    return _within(curve, count, [(f, law)], [same])


def _within(curve: Curve, count: int, parts: Sequence[tuple[Term, Law]], facts: Sequence[Law]) -> Law:
    """The law for f, which is the greatest of some parts that each have it; or if it rises, the least."""
    points, _ = curve.points(count)
    premises = [*(law.at(*points) for _, law in parts), *(fact.at(p) for fact in facts for p in points)]
    if count == 2:
        return curve.rises(*premises)
    U, V, W = map(var, "UVW")
    under = conjunction(_a < _b, _b < _c, curve.chord(_a, _b, _c, U, V, W), U <= _A, eq(V, _B), W <= _C)
    law = identity(implies(under, curve.chord(_a, _b, _c, _A, _B, _C)))
    for f, _ in parts:
        values = [*points, *map(curve.at, points), *(substitute(f, {curve.x: p}) for p in points)]
        premises.append(at(law, **dict(zip("abcABCUVW", values, strict=True))))
    return curve.bends(*premises)


def _envelope(curve: Curve, count: int, find: Finder) -> Law | None:
    choice = next((part for part in choices(curve.f, curve.x) if part.op != "ite"), None)
    if choice is None:
        return None
    hole = fresh(var("hole"), [curve.f])
    template, values = replace(curve.f, {choice: hole}), [value for _, value in branches(choice)]
    forms = [substitute(template, {hole: value}) for value in values]
    options = [conjunction(*(make(op, curve.f, f) for f in forms)) for op in ("ge", "le")[: 4 - count]]
    if (outer := next(filter(None, (curve.wherever(curve.bounds, f) for f in options)), None)) is None:
        return None
    parts = [(f, law) for f in forms if (law := find(curve._replace(f=f)))]
    links = [Law(congruence(template, hole, choice, value), (curve.x,)) for value in values]
    return _within(curve, count, parts, [outer, *links]) if len(parts) == 2 else None
