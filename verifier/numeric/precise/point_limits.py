"""Limits and derivatives. A limit is an estimate, from places ever nearer to its point."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from verifier.catalogue.formulas import limit_of
from verifier.kernel.approach import difference_quotient
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.terms import LIMIT, Term, subterms
from verifier.numeric.precise.numbers import (
    NATIVE,
    Imprecise,
    Number,
    Real,
    Undefined,
    Unevaluated,
    around,
    bounds,
    centre,
    context,
    sign,
)
from verifier.numeric.precise.point_walk import ROUGH_BITS, Scope, Truth
from verifier.numeric.structure import constants, directions, slope

_RUNGS = (48, 96, 192, 384, 768, 1536)  # powers of 2
_ASKEW = Fraction(739085133, 1000000007)  # so that no rung is a whole number, or in step with a period
_ELEMENTARY = NATIVE - {"gamma"} | {"sinh", "cosh", "tanh"}
_SPECIAL_BITS = 400  # with more, mpmath may take seconds over any other function
_WIDEST = 2**40  # with a constant beyond this or its reciprocal, the ladder may end before the trend begins


class Extended(NamedTuple):
    """A number, or the sign of an infinity. With neither, there is no limit."""

    number: Number | None = None
    infinity: int = 0


def limit(scope: Scope, term: Term) -> Number:
    number = _extended(scope, term).number
    if number is None:
        raise Undefined("there is no finite limit")
    return number


def tends(scope: Scope, formula: Term) -> Truth:
    found, target = _extended(scope, limit_of(formula)), formula.args[3]
    if target.sort == LIMIT:
        holds = found.infinity == (1 if target.op == "oo" else -1)
    else:
        holds = found.number is not None and scope.order(found.number, scope.number(target)) == 0
    return Truth(1) if holds else Truth(-1, -1.0)


def eventually(scope: Scope, formula: Term) -> Truth:
    """As at a few far rungs, if those agree."""
    x, body, point = formula.args[:3]
    scope.run.estimated, signs = True, list[int]()
    for direction in directions(formula):
        seen = set()
        for position, rung in enumerate(_RUNGS[:3]):
            with scope.sharper(2 * rung) as sharp:
                seen.add(sharp.within(x, _place(sharp, x, point, direction, position)).truth(body).sign)
        if len(seen) > 1:
            raise Unevaluated("a formula does not settle")
        signs += seen
    return Truth(min(signs), min(signs))


def derivative(scope: Scope, term: Term) -> Number:
    """By the kernel's formula where that is valid, and elsewhere as the limit that it is."""
    x, body, point = term.args
    there = scope.within(x, scope.number(point))
    there.number(body)  # it must have a value
    if (known := slope(term)) and there.truth(known.condition).sign > 0:
        return there.number(known.value)
    return scope.number(difference_quotient(term))


def _extended(scope: Scope, term: Term) -> Extended:
    def compute() -> Extended:
        x, body, point = term.args
        sides = [one_sided(scope, x, body, point, direction) for direction in directions(term)]
        left, right = sides[0], sides[-1]
        if left.number is None or right.number is None:
            return left if left == right else Extended()
        return left if sign(scope.operate("sub", left.number, right.number)) in (0, None) else Extended()

    return scope.once(term, compute)


def _place(scope: Scope, x: Term, point: Term, direction: int, position: int) -> Number:
    size = 2 ** _RUNGS[position]
    if point.sort == LIMIT:
        return direction * (Fraction(size + position) if x.integer else size * _ASKEW)
    return scope.operate("add", scope.number(point), direction * _ASKEW / size)


def one_sided(scope: Scope, x: Term, body: Term, point: Term, direction: int) -> Extended:
    """The limit from one side. The values must close in like a power, or grow like a logarithm or faster."""
    scope.run.estimated = scope.run.rough = True
    heights: list[tuple[Real, Real]] = []
    try:
        sizes = [abs(centre(scope.number(constant), 64)) for constant in constants(body, x)]
    except Undefined:  # perhaps in a branch that is not taken
        sizes = []
    if any(size and not 1 / _WIDEST < size < _WIDEST for size in sizes):
        raise Unevaluated("a limit has a constant that is too large or too small")
    for position in range(len(_RUNGS)):
        try:
            heights.append(_height(scope, x, body, point, direction, position))
        except Undefined:
            if position >= 2:
                return Extended()
            continue
        if len(heights) >= 3 and (found := _read(heights[-3:], scope.bits)):
            return found
        if len(heights) >= 4 and (found := _hyperbolic([value for value, _ in heights[-4:]], scope.bits)):
            return found
    raise Unevaluated("a limit does not settle")


def _height(
    scope: Scope, x: Term, body: Term, point: Term, direction: int, position: int
) -> tuple[Real, Real]:
    """The value at a rung, and its error."""
    special = any(part.op in FUNCTIONS and part.op not in _ELEMENTARY for part in subterms(body))
    for more in (2 * _RUNGS[position], 8 * _RUNGS[position]):
        if special and more > _SPECIAL_BITS:
            break
        with scope.sharper(more) as sharp:
            try:
                value = sharp.within(x, _place(sharp, x, point, direction, position)).number(body)
            except Imprecise:
                continue
            low, high = bounds(value, sharp.bits)
            if low.context.isfinite(high - low) and (high - low) * 2**100 <= max(abs(low), 1):
                return (low + high) / 2, high - low
    raise Unevaluated("cancellation or overflow hides a limit")


def _read(heights: list[tuple[Real, Real]], bits: int) -> Extended | None:
    (a, b, c), noise = (value for value, _ in heights), sum(error for _, error in heights)
    early, late, mp = b - a, c - b, context(bits)
    if abs(late) <= max(noise, abs(early) / 16) and abs(late) * 2 ** (ROUGH_BITS + 8) <= max(
        abs(c), abs(early)
    ):
        return Extended(around(mp.mpf(c), mp.mpf(2 * abs(late) + noise + mp.ldexp(abs(c), 4 - bits))))
    if early * c > 0 and late / early > 2 - 2**-40 and 20 * abs(late) > abs(c) > 4 * noise:
        return Extended(infinity=1 if c > 0 else -1)
    return None


def _hyperbolic(values: list[Real], bits: int) -> Extended | None:
    """The limit of values that go as a + b/(rung + c), as a ratio of logarithms does: Wynn's rho."""
    steps = [b - a for a, b in pairwise(values)]
    if not all(early and 0 < late / early < 0.9 for early, late in pairwise(steps)):
        return None
    first, second = (values[k + 1] + 3 / (2 / steps[k + 1] - 1 / steps[k]) for k in (0, 1))
    error, mp = abs(first - second) + abs(steps[-1]) / 2**60, context(bits)
    sure = error * 2 ** (ROUGH_BITS + 8) < abs(steps[-1])
    return (
        Extended(around(mp.mpf(second), mp.mpf(2 * error + mp.ldexp(abs(second), 4 - bits))))
        if sure
        else None
    )
