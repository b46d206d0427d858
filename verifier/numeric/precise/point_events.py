"""Probabilities of events: exact under a discrete law, and from the event's breaks under a continuous one."""

from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from verifier.catalogue.laws import record_of
from verifier.kernel import laws
from verifier.kernel.terms import SEQUENCE, Term, conjunction
from verifier.numeric.precise import additive
from verifier.numeric.precise.numbers import (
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
    padded,
)
from verifier.numeric.precise.point_calculus import piecewise
from verifier.numeric.precise.point_walk import Scope
from verifier.numeric.precise.sign_changes import breaks, middle
from verifier.numeric.structure import by_integrals, conjuncts, counters, is_jumpy, written_out

_GUARD = 64  # extra bits, as a far tail magnifies the rounding of its argument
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
        for value, weight in laws.atoms(law):
            part = scope.operate("mul", weight.data, _joint(scope.within(x, value.data), event, others, law))
            result = scope.operate("add", result, part)
        return result
    if law.op != "law" or len(draws) > 2 or scope.run.work < _NESTED_WORK:
        raise Unevaluated(f"an event of {len(draws)} continuous draws is out of reach")

    # The integrand has a kink where the event's boundary meets an end of the other draw's range.
    mp, record = context(scope.bits), record_of(law)
    corners = [scope.within(others[0], end) for end in ([ZERO, record.high] if record.bounded else [ZERO])]
    top, density = _top(law, scope.bits), laws.density(law, x)
    kinks = sorted(kink for corner in corners for kink in breaks(corner, event, x, mp.zero, top).brackets)

    def weighted(value: Number) -> Number:
        inner = scope.within(x, value)
        return scope.operate("mul", inner.number(density), _joint(inner, event, others, law))

    return piecewise(scope, weighted, mp.zero, top, kinks)


def _top(law: Term, bits: int) -> Real:
    high = record_of(law).high
    return centre(high, bits) if isinstance(high, Fraction) else context(bits).inf


@lru_cache(maxsize=1 << 10)
def tails(law: Term, x: Real, bits: int) -> tuple[Number, Number]:
    """The probabilities below and above x. Only a large one is found by subtracting the other from 1."""
    mp, record = context(bits + _GUARD), record_of(law)
    if not 0 < x < _top(law, bits):
        return (ONE, ZERO) if x > 0 else (ZERO, ONE)
    x, lower = mp.mpf(x), x < 1
    if x > record.far:
        small = between(mp.zero, mp.exp(-centre(min([ONE, *record.parameters]), bits) * 2**19))
    else:
        if (size := record.tail(mp, x, lower)) > 0.9:
            size = record.tail(mp, x, lower := not lower)
        small = between(size, size) if record.exact else padded([size], bits)
    return (small, complement(small, bits)) if lower else (complement(small, bits), small)


def _single(scope: Scope, event: Term, x: Term, law: Term) -> Number:
    if law.op == "discrete":
        return sum((w.data for v, w in laws.atoms(law) if scope.within(x, v.data).happens(event)), ZERO)
    if law.op == "density":
        return scope.number(by_integrals(event, x, law))
    if is_jumpy(event, x):
        raise Unevaluated("an event may change in countless places")
    mp, top = context(scope.bits), _top(law, scope.bits)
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
