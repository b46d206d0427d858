"""Jensen's inequality, wherever the terms of three sums are w*f(y), w*y and w.

Cauchy-Schwarz, Hoelder, the log-sum inequality and the power means all have that shape.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FUNCTION, ONE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import size
from verifier.tactics.rational import root_in, tidy
from verifier.tactics.relations import gap_of
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import (
    as_stated,
    at,
    conjuncts,
    detach,
    each,
    eq,
    identity,
    implies,
    open_subterms,
    replace,
)
from verifier.tactics.symbolic.labels import readable
from verifier.tactics.termwise.columns import Column, Fact, Table, combination
from verifier.tactics.termwise.fitting import expanded
from verifier.tactics.termwise.support import Line, supported
from verifier.tactics.termwise.unknowns import Unknowns
from verifier.tactics.termwise.wording import Step

_a, _b, _w, _y, _t, _s, _f, _F, _W = map(var, "abwytsfFW")
_TILTED = _a - _s * _b + (_s * _t - _F) * _w >= 0
_WEIGHTED = conjunction(_f >= _F + _s * (_y - _t), _w >= 0, eq(_a, _w * _f), eq(_b, _w * _y))
_CENTRED = conjunction(_TILTED, eq(_b, _t * _w), eq(_w, _W))


class Shape(NamedTuple):
    """The terms of `values` are w*function(y), those of `points` w*y, and those of `weights` w."""

    table: Table
    values: Column
    points: Column
    weights: Column
    y: Term
    t: Term  # the variable of the function
    function: Term  # not hidden, since it may call an arbitrary one

    def at(self, point: Term) -> Term:
        names = self.table.names
        return names.hidden(substitute(self.function, {self.t: names.real(point)}))

    @property
    def mass(self) -> Term:
        return substitute(self.weights.total, self.table.known.values)

    @property
    def mean(self) -> Term:
        return readable(tidy(substitute(self.points.total, self.table.known.values) / self.mass))


def jensen(target: Column, table: Table) -> Iterator[Fact]:
    others, t = table.others(target), table.names.spare(var("t"))
    weights = [w for w in (table.count, *table.signs) if table.known.plausible(w.total > 0)]
    for pair in combinations(others, 2):
        orders = [(b, w) for w, b in (pair, pair[::-1]) if w in weights]
        shapes = [shape for b, w in orders if (shape := _shape(target, b, w, t, table))]
        for shape in sorted(shapes, key=lambda s: size(s.function) + size(s.y) + size(s.mass)):
            if facts := list(_facts(shape)):
                yield from facts
                break


def _shape(values: Column, points: Column, weights: Column, t: Term, table: Table) -> Shape | None:
    y, ratio = readable(tidy(points.term / weights.term)), tidy(values.term / weights.term)
    real, point = table.names.real(ratio), normal(table.names.real(y))
    function = replace(real, {part: t for part in open_subterms(real) if normal(part) is point})
    if table.k in function.free:
        function = _through(ratio, y, points.term - t * weights.term, t, table) or ZERO
    return Shape(table, values, points, weights, y, t, readable(function)) if t in function.free else None


def _through(ratio: Term, y: Term, equation: Term, t: Term, table: Table) -> Term | None:
    """The ratio as a function of y, if it is one: solve y = t for one entry, and set the others to 1."""
    scope, (ratio, y, equation) = table.member.solved(ratio, y, equation, only=table.moves)
    signless = replace(equation, {part: part.args[0] for part in open_subterms(equation) if part.op == "abs"})
    for x in table.entries(y):
        if root := root_in(signless, x):
            function = substitute(substitute(ratio, {x: root}), dict.fromkeys(table.entries(ratio, y), ONE))
            if table.moves(function) or not table.member.vanishes(ratio - substitute(function, {t: y})):
                return None
            positive = scope.given(t > 0) if scope.sign(y) > 0 else scope
            return table.names.real(tidy(expanded(function, positive)))
    return None


def _domains(shape: Shape) -> Iterator[Term]:
    """Conditions on t that y meets, the weakest first: none, a sign, the bounds in the hypotheses."""
    table, y, t = shape.table, shape.y, shape.t
    yield conjunction()
    yield from islice((make(op, t, 0) for op in ("gt", "ge") if table.member.plausible(make(op, y, 0))), 1)
    stated = (replace(formula, {y: t}) for formula in table.member.scope.formulas)
    if bounds := [
        f for f in stated if (limit := limit_on(t, f)) and limit.slope.op == "num" and not table.moves(f)
    ]:
        yield conjunction(*bounds)


def _facts(shape: Shape) -> Iterator[Fact]:
    table, t = shape.table, shape.t
    bound = shape.mass * shape.at(shape.mean)
    arbitrary = any(x.sort == FUNCTION for x in shape.function.free)
    domains = list(_domains(shape))
    u, v = (table.names.spare(var(name)) for name in "yz")
    bend = shape.at(u) + shape.at(v) - 2 * shape.at((u + v) / 2)
    if not arbitrary and table.known.vanishes(bend):
        return
    for sign in (ONE, -ONE):
        inside = {domain: [substitute(domain, {t: x}) for x in (u, v)] for domain in domains}
        convex = [d for d in domains if arbitrary or table.known.plausible(sign * bend >= 0, *inside[d])]
        if convex:
            formula = make("ge" if sign is ONE else "le", shape.values.total, bound)
            proofs = map(partial(_prove, shape, sign, formula), convex if arbitrary else convex[:1])
            yield Fact(formula, partial(next, filter(None, proofs), None))
            yield from () if arbitrary else _superadditive(shape, sign)


def _superadditive(shape: Shape, sign: Term) -> Iterator[Fact]:
    """The other side, for equal weights: no point is past their sum, so the chord from 0 to there serves."""
    table, whole = shape.table, substitute(shape.points.total, shape.table.known.values)
    if shape.weights is table.count and shape.points in table.signs:
        tilt = tidy(expanded(shape.at(whole), table.known.scope) / whole)
        gap = combination((sign * tilt, shape.points), (-sign, shape.values))
        contact = eq(shape.y, 0) | eq(shape.y, whole)
        yield from table.facts(gap, "ge", Step.CONTACT, bounded=True, contact=contact)


def _mean_within(shape: Shape, bound: Term) -> Theorem | None:
    """The mean keeps to a bound of the points: strictly, if that can be seen."""
    table, limit = shape.table, limit_on(shape.t, bound)
    if limit is None:
        return None
    gap = substitute(gap_of(bound), {shape.t: shape.mean})
    if theorem := table.known.deduce(gap > 0):
        return theorem
    slack = combination((limit.slope, shape.points), (limit.rest, shape.weights))
    termwise = table.member.deduce(slack.term >= 0)
    theorem = termwise and (table.positive(slack) or table.summed(slack, termwise))
    known = table.known.given(*filter(None, [theorem]))
    return known.deduce(gap > 0) or known.deduce(gap >= 0)


def _prove(shape: Shape, sign: Term, formula: Term, domain: Term) -> Theorem | None:
    table, t, bounds = shape.table, shape.t, conjuncts(domain)
    if (within := each(bounds, partial(_mean_within, shape))) is None:
        return None
    pairs = zip(within, bounds, strict=True)
    inner = conjunction(*(make(theorem.conclusion.op, gap_of(bound), 0) for theorem, bound in pairs))
    if (line := supported(sign * shape.function, t, domain, inner, table)) is None:
        table.at_an_end |= any(bound.op == "ge" for bound in conjuncts(inner))
        return None
    if (theorem := _summed(shape, sign, line, table.member.given(*within))) is None:
        return None
    blanks = {
        "f": shape.function,
        "mean": eq(t, shape.mean),
        "point": eq(t, shape.y),
        "w": shape.weights.term,
    }
    stated = as_stated(theorem, table.names.real(formula))
    return table.noted(stated, Step.JENSEN, bend="convex" if sign is ONE else "concave", **blanks)


def _summed(shape: Shape, sign: Term, line: Line, member: Unknowns) -> Theorem | None:
    """The line at the mean, times the weight, and summed. Its slope then drops out."""
    (table, a, b, w, y, *_), mean, real = shape, shape.mean, shape.table.names.real
    tilt, support = line.at(real(y), real(mean))
    height, tilt = sign * shape.at(mean), table.names.hidden(tilt)
    needs = [w.term >= 0, eq(a.term, w.term * shape.at(y)), eq(b.term, w.term * y)]
    totals = each([eq(b.total, mean * w.total), eq(w.total, shape.mass)], table.known.prove)
    inside = member.prove(table.names.hidden(support.conclusion.args[0]))
    if not (totals and inside and (terms := each(needs, member.prove))):
        return None

    def law(premises: Term, conclusion: Term, **values: Term) -> Theorem:
        values |= {"t": mean, "s": tilt, "F": height}
        return at(identity(implies(premises, conclusion)), **{name: real(v) for name, v in values.items()})

    weighted = law(_WEIGHTED, _TILTED, a=sign * a.term, b=b.term, w=w.term, y=y, f=sign * shape.at(y))
    gap = combination((sign, a), (-tilt, b), (tilt * mean - height, w))
    summed = table.summed(gap, detach(weighted, detach(support, inside), *terms))
    centred = law(_CENTRED, _a >= _W * _F, a=sign * a.total, b=b.total, w=w.total, W=shape.mass)
    return detach(centred, summed, *totals)
