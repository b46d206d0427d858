"""Probabilities of events: exact under a discrete law, and from the event's breaks under a continuous one."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise, product
from typing import TYPE_CHECKING

from verifier.kernel import laws
from verifier.kernel.terms import SEQUENCE, Term, conjunction
from verifier.numeric.precise import additive
from verifier.numeric.precise.arithmetic import (
    ONE,
    ZERO,
    Number,
    Real,
    Unevaluated,
    between,
    bounds,
    centre,
    complement,
    context,
)
from verifier.numeric.precise.calculus import piecewise
from verifier.numeric.precise.tails import tails
from verifier.numeric.precise.zeros import breaks, middle
from verifier.numeric.structure import by_integrals, conjuncts, counters, is_jumpy, written_out

if TYPE_CHECKING:
    from verifier.numeric.precise.scope import Scope

_NESTED_WORK = 150_000  # about the least that one integrated draw costs


def probability(scope: Scope, term: Term) -> Number:
    drawn, event, law = term.args
    while law.op in ("var", "iid"):
        law = scope.lookup(law) if law.op == "var" else law.args[0]
    if drawn.sort != SEQUENCE:
        return _single(scope, event, drawn, law)
    flat = written_out(term, tuple(map(scope.integer, counters(term))))
    if flat is None:
        raise Unevaluated("an event reads too many draws")
    result: Number = ONE
    for part, used in _independent_parts(*flat):
        result = _times(scope, result, _joint(scope, part, used, law))
    return result


def _times(scope: Scope, a: Number, b: Number) -> Number:
    """A product of probabilities that keeps its distance from 1."""
    if isinstance(a, Fraction) or isinstance(b, Fraction) or a.deficit is None or b.deficit is None:
        return scope.operate("mul", a, b)
    return complement(scope.operate("add", a.deficit, scope.operate("mul", a, b.deficit)), scope.bits)


def _independent_parts(event: Term, draws: tuple[Term, ...]) -> list[tuple[Term, list[Term]]]:
    """The event as a conjunction of events that share no draw."""
    groups: list[Term] = []
    for part in conjuncts(event):
        linked = [group for group in groups if (group.free & part.free).intersection(draws)]
        groups = [group for group in groups if group not in linked] + [conjunction(*linked, part)]
    return [(group, [x for x in draws if x in group.free]) for group in groups]


def _joint(scope: Scope, event: Term, draws: list[Term], law: Term) -> Number:
    if not draws:
        return Fraction(scope.happens(event))
    if len(draws) == 1:
        return _single(scope, event, draws[0], law)
    if (known := additive.probability(scope, event, draws, law)) is not None:
        return known
    x, *others = draws
    if law.op == "discrete":
        result: Number = ZERO
        for value, weight in additive.atoms(law):
            part = scope.operate("mul", weight, _joint(scope.within(x, value), event, others, law))
            result = scope.operate("add", result, part)
        return result
    if law.op != "law" or len(draws) > 2 or scope.run.work < _NESTED_WORK:
        raise Unevaluated(f"an event of {len(draws)} continuous draws is out of reach")

    # The integrand has a kink where the event's boundary meets an end of the other draw's range.
    mp, uniform = context(scope.bits), law.data == "uniform"
    corners = [scope.within(y, end) for y, end in product(others, [ZERO, ONE] if uniform else [ZERO])]
    top, density = mp.one if uniform else mp.inf, laws.density(law, x)
    kinks = sorted(kink for corner in corners for kink in breaks(corner, event, x, mp.zero, top).brackets)

    def weighted(value: Number) -> Number:
        inner = scope.within(x, value)
        return scope.operate("mul", inner.number(density), _joint(inner, event, others, law))

    return piecewise(scope, weighted, mp.zero, top, kinks)


def _single(scope: Scope, event: Term, x: Term, law: Term) -> Number:
    if law.op == "discrete":
        return sum((w for value, w in additive.atoms(law) if scope.within(x, value).happens(event)), ZERO)
    if law.op == "density":
        return scope.number(by_integrals(event, x, law))
    if is_jumpy(event, x):
        raise Unevaluated("an event may change in countless places")
    mp = context(scope.bits)
    top = mp.one if law.data == "uniform" else mp.inf
    cuts, unsearched = breaks(scope, event, x, mp.zero, top)

    def mass(a: Real, b: Real) -> Number:
        (below, above), (up_to, beyond) = tails(law, a, scope.bits), tails(law, b, scope.bits)
        return scope.operate("sub", *((up_to, below) if b < 1 else (above, beyond)))

    def most(a: Real, b: Real) -> Real:
        return bounds(mass(a, b), scope.bits)[1]

    if sum(most(*span) for span in unsearched) > 1e-4:
        raise Unevaluated("the places where an event changes could not all be found")
    scope.run.estimated |= bool(unsearched)

    # Neighbouring pieces that agree are joined, and each border is then known to within its bracket.
    spans = [(a, b) for (_, a), (b, _) in pairwise([(mp.zero,) * 2, *cuts, (top, top)]) if a < b]
    runs: list[tuple[bool, Real, Real]] = []
    for a, b in spans:
        trial = middle(a, b)
        trial = (trial + middle(trial, b) * mp.pi) / (1 + mp.pi)  # clear of zeros that only touch
        happens = scope.within(x, between(trial, trial)).happens(event)
        runs.append((happens, runs.pop()[1] if runs and runs[-1][0] == happens else a, b))
    if len(runs) == 1:
        return Fraction(runs[0][0])
    doubt = between(mp.zero, mp.fsum(most(a, b) for (_, _, a), (_, b, _) in pairwise(runs)))
    sides: list[Number] = [doubt, doubt]
    for position, (happens, a, b) in enumerate(runs):
        whole = mass(a if position else mp.zero, b if position < len(runs) - 1 else top)
        sides[happens] = scope.operate("add", sides[happens], whole)
    return sides[True] if centre(sides[True], scope.bits) < 0.5 else complement(sides[False], scope.bits)
