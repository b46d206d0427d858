"""Branch and bound for the reduced problem, whose variables are not negative and span many scales."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.subdivision import Case, Step, first_case, subdivide, take
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.boxes.geometry import FAR, ends, middle
from verifier.tactics.steps import conjuncts

Box = Mapping[Term, tuple[Fraction, Fraction]]
Widths = Callable[[Box], Mapping[Term, float]]  # each variable that may be cut, with its relative width
_NARROW: Step = ("narrow", ())
_ORDERS = {1: 8, 2: 6, 3: 5}  # of Taylor forms in so many variables
_WIDEST, _THINNEST, _FARTHEST = 0.7, 1e-7, 10**200


def excluded(
    ranges: Sequence[Term],
    smooth: Sequence[Term],
    tight: Sequence[Term],
    widths: Widths,
    bits: int,
    budget: Budget,
) -> Theorem | None:
    """That the formulas do not all hold. Taylor forms suit the `smooth` ones, and intervals the `tight`."""
    goal = ~conjunction(*dict.fromkeys([*ranges, *smooth, *tight]))
    for_intervals = [*ranges, *tight]
    reach = _WIDEST  # a Taylor form is tried on a box that is not much wider than those that it has closed
    with precision(bits):
        cases, plan = take(_NARROW, first_case(goal, ()), ()), [_NARROW]
        while cases:
            case = cases.pop()
            tried = _only(case, for_intervals)
            if not (left := take(_NARROW, tried, ())) or left[0].formula is not tried.formula:
                plan.append(_NARROW)
                cases += left and take(_NARROW, case, ())
                continue
            box = {x: ends(span) for x, span in case.box.items()}
            spread = widths(box)
            x = max(spread, key=lambda x: spread[x], default=None)
            if budget.spent or x is None or spread[x] < _THINNEST or box[x][0] > _FARTHEST:
                return None
            if spread[x] < reach:
                taylor = ("taylor", (_ORDERS.get(len(spread), 4),))
                if not take(taylor, _only(case, smooth), ()):
                    plan.append(taylor)
                    reach = min(_WIDEST, reach * 1.1)
                    continue
                reach *= 0.9
            else:
                reach = min(_WIDEST, reach * 1.02)
            at = middle(*box[x])
            plan.append(("cut", (list(box).index(x), at.numerator, at.denominator)))
            cases += reversed(take(plan[-1], case, ()))
    return subdivide(goal, (), tuple(plan), (), bits)


def _only(case: Case, parts: Sequence[Term]) -> Case:
    return Case(case.box, conjunction(*(part for part in conjuncts(case.formula) if part in parts)))


def relative(span: tuple[Fraction, Fraction], offset: Fraction) -> float:
    """The width of a span, as a share of the greatest value that it gives with the offset."""
    low, high = span
    return float(1 + 1 / (1 + low) if high == FAR else (high - low) / (high + offset))
