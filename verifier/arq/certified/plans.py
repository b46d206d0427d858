"""Branch and bound for the reduced problem, whose variables are not negative and span many scales."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.subdivision import Case, Step, first_case, subdivide, take
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.boxes.geometry import FAR, ends, middle

Box = Mapping[Term, tuple[Fraction, Fraction]]
Widths = Callable[[Box], Mapping[Term, float]]  # each variable that may be cut, with its relative width
BITS = 128
_NARROW: Step = ("narrow", ())
_ORDERS = {1: 8, 2: 6, 3: 5}
_WIDEST, _THINNEST = 0.7, 1e-7


def excluded(
    ranges: Sequence[Term], smooth: Sequence[Term], tight: Sequence[Term], widths: Widths, budget: Budget
) -> Theorem | None:
    """That the formulas do not all hold. Taylor forms suit the `smooth` ones, and intervals the `tight`."""
    goal = ~conjunction(*dict.fromkeys([*ranges, *smooth, *tight]))
    with precision(BITS):
        cases, plan = take(_NARROW, first_case(goal, ()), ()), [_NARROW]
        while cases:
            case = cases.pop()
            if budget.spent:
                return None
            narrowed = take(_NARROW, case, ())
            if not narrowed or narrowed[0].formula is not case.formula:
                plan.append(_NARROW)
                cases += narrowed
                continue
            box = {x: ends(span) for x, span in case.box.items()}
            spread = widths(box)
            x = max(spread, key=lambda x: spread[x], default=None)
            if x is None or spread[x] < _THINNEST or box[x][0] > 1e200:
                return None
            taylor = ("taylor", (_ORDERS.get(len(spread), 4),))
            parts = conjunction(*(part for part in smooth if part in (case.formula, *case.formula.args)))
            if spread[x] < _WIDEST and not take(taylor, Case(case.box, parts), ()):
                plan.append(taylor)
                continue
            at = middle(*box[x])
            plan.append(("cut", (list(box).index(x), at.numerator, at.denominator)))
            cases += reversed(take(plan[-1], case, ()))
    return subdivide(goal, (), tuple(plan), (), BITS)


def relative(span: tuple[Fraction, Fraction], offset: Fraction) -> float:
    """The width of a span, as a share of the greatest value that it gives with the offset."""
    low, high = span
    return 1 + 1 / (1 + float(min(low, 10**100))) if high == FAR else float((high - low) / (high + offset))
