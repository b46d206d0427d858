"""A line that touches a convex function at a point, and stays below it."""

from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, discharge, generalise, instance, instantiate
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.curves import Curve, Law, convex
from verifier.tactics.analysis.trends import assumed_convex
from verifier.tactics.rational import tidy
from verifier.tactics.relations import as_sign
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import (
    at,
    conjuncts,
    deduced,
    each,
    eq,
    follows,
    identity,
    implies,
    supposing,
)
from verifier.tactics.suprema import Completeness
from verifier.tactics.symbolic.labels import readable
from verifier.tactics.termwise.columns import Table
from verifier.tactics.termwise.fitting import pieces, slope

_a, _b, _c, _A, _B, _C = map(var, "abcABC")


class Line(NamedTuple):
    """For y and t in their ranges, f(y) >= f(t) + slope*(y - t)."""

    theorem: Theorem
    slope: Term
    y: Term
    t: Term

    def at(self, y: Term, t: Term) -> tuple[Term, Theorem]:
        return substitute(self.slope, {self.t: t}), instantiate(self.theorem, ((self.y, y), (self.t, t)))


def supported(f: Term, t: Term, domain: Term, inner: Term, table: Table) -> Line | None:
    """The line at any t that meets `inner`. It is the tangent, if f has a derivative."""
    names, y = table.names, table.names.spare(var("y"))
    ranges = substitute(domain, {t: y}) & inner
    known = table.known.supposing(ranges)
    smooth = [piece for piece, _ in pieces(names.hidden(f), known.solved(inner, t)[0], bool)]
    if len(smooth) == 1 and t in smooth[0].free and (tilt := slope(smooth[0], t)):
        tilt = names.real(readable(tidy(tilt)))
        above = names.hidden(substitute(f, {t: y}) >= f + tilt * (y - t))
        if known.plausible(above) and (
            theorem := _inside_and_at_ends(above, substitute(domain, {t: y}), inner, table)
        ):
            return Line(theorem, tilt, y, t)
    curve = Curve(f, t, names.real(domain), table.scope)
    law = assumed_convex(curve) or convex(curve)
    return law and _by_chords(curve, law, y, names.spare(var("z")), names.real(ranges))


def _inside_and_at_ends(goal: Term, bounds: Term, others: Term, table: Table) -> Theorem | None:
    """Formulas such as y*log(y) are smooth inside the bounds only."""
    real, gaps = table.names.real, [as_sign(bound) for bound in conjuncts(bounds)]
    cases = [conjunction(*(g.gap > 0 for g in gaps)), *(eq(g.gap, 0) & bounds for g in gaps if not g.strict)]
    proofs = each(cases, lambda case: table.known.supposing(case, others).prove(goal))
    steps = [supposing(real(case & others), proof) for case, proof in zip(cases, proofs or (), strict=False)]
    return follows(implies(real(bounds & others), real(goal)), *steps) if steps else None


def _by_chords(curve: Curve, law: Law, y: Term, z: Term, ranges: Term) -> Line | None:
    """The slope is the least upper bound of those of the chords that end at t."""
    t, limits = curve.x, filter(None, (limit_on(curve.x, bound) for bound in conjuncts(curve.bounds)))
    ends = {limit.slope.data > 0: tidy(-limit.rest / limit.slope) for limit in limits}
    before, after = (
        (ends[side] + t) / 2 if side in ends else t + step for side, step in ((True, -1), (False, 1))
    )

    def chord(x: Term) -> Term:
        return _chord(x, curve.at(x), t, curve.f)

    def ordered(left: Term, right: Term) -> list[Theorem]:
        values = {"a": left, "b": t, "c": right, "A": curve.at(left), "B": curve.f, "C": curve.at(right)}
        return [law.at(left, t, right), at(_steeper(curve.chord(_a, _b, _c, _A, _B, _C)), **values)]

    tilt = make("sup", z, make("ite", curve.has(z), chord(z), chord(before)), -OO, t)
    rule, known = Completeness(tilt), assume(ranges)

    def bounds_all(x: Term) -> Theorem | None:
        beyond = (t < x) & curve.has(x)
        claim = implies(z < t, tilt.args[1] <= chord(x))
        met = deduced(claim, [known, assume(beyond), *ordered(z, x), *ordered(before, x)], "linear", 1)
        return met and discharge(beyond, generalise(z, met))

    if not (ceiling := bounds_all(after)) or not (later := bounds_all(y)):
        return None
    facts = [
        *(known, ceiling, later, *rule.exists_by(t - 1, chord(after))),
        *(instance(rule.least, tilt), instance(rule.below(tilt), y), instance(rule.least, chord(y))),
        *(curve.alike(y, t), at(_between_chords(), a=y, b=t, c=tilt, A=curve.at(y), B=curve.f)),
    ]
    theorem = deduced(curve.at(y) >= curve.f + tilt * (y - t), facts, "linear", 1)
    return Line(discharge(ranges, theorem), tilt, y, t) if theorem else None


def _chord(x: Term, value: Term, t: Term, height: Term) -> Term:
    return (height - value) / (t - x)


def _steeper(convexity: Term) -> Theorem:
    return identity(
        implies((_a < _b) & (_b < _c) & convexity, _chord(_a, _A, _b, _B) <= _chord(_c, _C, _b, _B))
    )


def _between_chords() -> Theorem:
    chord = _chord(_a, _A, _b, _B)
    cases = ((_a < _b) & (chord <= _c)) | ((_a > _b) & (chord >= _c)) | (eq(_a, _b) & eq(_A, _B))
    return identity(implies(cases, _A >= _B + _c * (_a - _b)))
