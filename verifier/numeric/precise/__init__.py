"""Terms and formulas at one exact point, in mpmath.

Precision rises until cancellation is overcome, and a root or an integral must come out the same at a second
precision. What cannot be computed within a limit on the work is reported as such.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import mpmath

from verifier.kernel.certificate import NO_POINT, Point
from verifier.kernel.terms import Term, num
from verifier.limits.budget import Budget
from verifier.numeric.precise.numbers import Imprecise, Number, Undefined, Unevaluated, bounds, centre
from verifier.numeric.precise.point_calculus import integral, root, series
from verifier.numeric.precise.point_limits import derivative, eventually, limit, tends
from verifier.numeric.precise.point_means import TooManyDraws, expectation
from verifier.numeric.precise.point_ranges import extremum, trend
from verifier.numeric.precise.point_walk import Run, Scope

__all__ = ["Judgement", "Undefined", "Unevaluated", "judge", "simplified", "value", "values"]

WORK = 400_000  # operations, at each precision
_METHODS: dict[str, Callable[[Scope, Any], Any]] = {
    **{"sum": series, "integral": integral, "root": root, "pr": expectation, "expect": expectation},
    **{"limit": limit, "derivative": derivative, "sup": extremum, "inf": extremum},
    **{"tends": tends, "eventually": eventually, "trend": trend},
}
_T = TypeVar("_T")


@dataclass(frozen=True)
class Judgement:
    """`truth` is "true", "false", "undefined" or "unknown".

    It is `certain` unless it rests on reading a tie as equality, on quadrature, or on trials of a quantifier.
    """

    truth: str
    certain: bool = False
    margin: float | None = None
    tied: bool = False
    too_many_draws: bool = False  # it is unknown for that reason alone


def _bits(digits: int) -> int:
    return digits * 10 // 3 + 1


def _runs(digits: int, work: float, budget: Budget | None) -> Iterator[Run]:
    bits = _bits(digits) + 40
    for more in (bits, bits + 32, 3 * bits, 3 * bits + 32, 12 * bits):
        yield Run(_METHODS, more, work, budget)


def _attempt(run: Run, point: Point, compute: Callable[[Scope], _T]) -> _T:
    try:
        return compute(Scope(run, dict(point)))
    except (RecursionError, OverflowError, mpmath.libmp.NoConvergence) as error:
        raise Unevaluated("the term is too deep, or a function's argument too large") from error


def judge(
    formula: Term,
    point: Point = NO_POINT,
    digits: int = 50,
    *,
    accept_ties: bool = False,
    work: float = WORK,
    budget: Budget | None = None,
) -> Judgement:
    """The three-valued truth of `formula`.

    A tie raises the precision, unless the formula is true with it and `accept_ties` is set.
    """
    previous = Judgement("unknown")
    for run in _runs(digits, work, budget):
        try:
            sign, margin = _attempt(run, point, lambda scope: scope.truth(formula, measured=True))
        except Imprecise:
            previous = Judgement("unknown")
            continue
        except Unevaluated as error:
            return (
                previous
                if previous.tied
                else Judgement("unknown", too_many_draws=type(error) is TooManyDraws)
            )
        truth = ("undefined", "true", "false")[sign]
        confirmed = not run.iterated or truth == previous.truth
        previous = Judgement(truth, not (run.tied or run.estimated), margin if sign else None, run.tied)
        if confirmed and (not run.tied or (accept_ties and sign > 0)):
            return previous
    return previous if previous.tied else Judgement("unknown")


def values(
    terms: Sequence[Term],
    point: Point = NO_POINT,
    digits: int = 50,
    *,
    work: float = WORK,
    budget: Budget | None = None,
) -> list[mpmath.mpf]:
    """The values of terms that may share parts, each to `digits` significant digits."""
    previous: list[Number] | None = None
    reason = "cancellation leaves too few digits"
    runs = list(_runs(digits, work, budget))
    for run in runs:
        try:
            numbers = _attempt(run, point, lambda scope: [scope.number(term) for term in terms])
        except (Imprecise, Undefined) as error:
            if isinstance(error, Undefined) and (not run.tied or run is runs[-1]):
                raise
            reason = str(error)
            continue
        compared = previous if run.iterated else numbers
        settled = not run.tied or run.bits >= runs[2].bits
        if compared and settled and all(_agree(a, b, digits) for a, b in zip(numbers, compared, strict=True)):
            return [mpmath.mp.make_mpf(centre(number, run.bits)._mpf_) for number in numbers]
        previous = numbers
    raise Unevaluated(reason)


def value(term: Term, point: Point = NO_POINT, digits: int = 50, *, work: float = WORK) -> mpmath.mpf:
    """The value to `digits` significant digits. Raises `Undefined` or `Unevaluated`."""
    return values([term], point, digits, work=work)[0]


def simplified(term: Term) -> Term:
    """A closed term as a numeral, if it plainly is rational."""
    run = Run(_METHODS, 64, 200)
    try:
        number = _attempt(run, NO_POINT, lambda scope: scope.number(term))
    except (Undefined, Unevaluated):
        return term
    return num(number) if isinstance(number, Fraction) and not (run.tied or run.estimated) else term


def _agree(number: Number, other: Number, digits: int) -> bool:
    bits = _bits(digits) + 40
    ends = [*bounds(number, bits), *bounds(other, bits)]
    return bool((max(ends) - min(ends)) * 10 ** (digits + 1) <= min(map(abs, ends)))
