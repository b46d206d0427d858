"""Says what a finished subdivision showed: the range, its pieces, and the expansion at each contact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

from flint import arb, fmpq

from verifier.kernel.enclosures.coefficients import Coefficients, NoExpansion, Rate, fraction
from verifier.kernel.enclosures.expansion import Expansions
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.enclosures.subdivision import Case, Step, first_case, take
from verifier.kernel.enclosures.taylor import EFFORT, Box
from verifier.kernel.interval import WHOLE, Interval
from verifier.kernel.terms import FALSE, LIMIT, OO, REAL, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.syntax.tidying import text
from verifier.tactics.boxes.centres import NARROW
from verifier.tactics.boxes.geometry import FAR, ends
from verifier.tactics.relations import ORDERS, as_sign

Piece = tuple[Case, Step]  # a box, and the step that closed it
_MOST_LISTED = 8
_MEANS = {
    "narrow": "interval bounds",
    "taylor": "Taylor forms",
    "clear": "Taylor forms",
    "downhill": "the signs of derivatives",
    "expand": "an expansion with a bounded remainder",
}


def account(proof: Theorem, pieces: Sequence[Piece]) -> list[str]:
    """A sentence on each expansion that gives the gap its sign, and then one on the whole."""
    goal, premises, plan, terms, _ = proof.args
    contacts = (line for case, step in pieces for line in _expansion(goal, case, step, terms))
    lines = list(dict.fromkeys(contacts))[:_MOST_LISTED]
    means = " or ".join(dict.fromkeys(_MEANS[method] for method, _ in plan if method in _MEANS))
    allowed = take(NARROW, first_case(FALSE, premises), ())
    whole = _place(dict.fromkeys(pieces[0][0].box, WHOLE) | (allowed[0].box if allowed else {}), goal)
    whole = f"one period of {whole}" if any(method == "period" for method, _ in plan) else whole
    if len(pieces) == 1 and not lines:
        return [f"By {means}, on {whole}"]
    if len(pieces) == 1:
        return lines + [f"On the rest of {whole}, by interval bounds"] * (
            _place(pieces[0][0].box, goal) != whole
        )
    cuts = sorted({Fraction(*numbers[1:]) for method, numbers in plan if method == "cut"})
    listed = (
        len(pieces[0][0].box) == 1
        and len(cuts) <= _MOST_LISTED
        and all(cut.denominator <= 128 for cut in cuts)
    )
    where = f", at {', '.join(text(num(cut)) for cut in cuts)}" if listed else ""
    return [*lines, f"Cut {whole} into {len(pieces):,} pieces{where}. On each it holds by {means}"]


def _expansion(goal: Term, case: Case, step: Step, terms: Sequence[Term]) -> Iterator[str]:
    """As the kernel expands it, to each side of the centre."""
    if step[0] != "expand" or goal.op not in ORDERS:
        return
    x, centre, length = list(case.box)[step[1][0]], terms[step[1][1]], step[1][2]
    scope = Scope(case.box, EFFORT)
    if centre.sort == LIMIT:
        starts = {1: arb(scope(x).lo)} if centre is OO else {-1: arb(-scope(x).hi)}
    else:
        offset = scope(x) - scope(centre)
        starts = {side: 1 / arb(far) for side, far in ((1, offset.hi), (-1, -offset.lo)) if far > 0}
    leads = {
        side: _lead(as_sign(goal).gap, x, centre, side, start, length, scope)
        for side, start in starts.items()
    }
    if leads and None not in leads.values():
        first, *other = dict.fromkeys(leads.values())
        near = (
            f"as {x.name} goes to {text(centre)}" if centre.sort == LIMIT else f"at {x.name} = {text(centre)}"
        )
        sides = f"{first} from above and {other[0]} from below" if other else first
        rest = f"On {_place(case.box, goal)} the rest is too small to change its sign"
        yield f"The leading term of the gap {near} is {sides}. {rest}"


def _lead(gap: Term, x: Term, centre: Term, side: int, start: arb, length: int, scope: Scope) -> str | None:
    """None, unless it makes the gap positive from `start` on."""
    if not (start.is_finite() and start > 0):
        return None
    numbers, finite = Coefficients(cache(lambda term: scope(term).ball)), centre.sort == REAL
    try:
        expansions = Expansions(x, centre if finite else OO, side, start.lower(), length, numbers)
        series = expansions.of(gap)
        if not expansions.leading(series) > 0 or any(isinstance(rate, Rate) for rate in max(series)):
            return None
    except NoExpansion:
        return None
    (p, q, a, b), first = map(num, max(series)), series[max(series)]
    distance = side * (x - centre) if finite else side * x
    s = 1 / distance if finite else distance
    power = ((distance if a.data % 2 else x - centre) ** num(-a.data)) if finite else s**a
    scale = make("exp", p * s**2 + q * s) * power * make("log", s) ** b
    if type(first) is fmpq:
        return text(num(fraction(first)) * scale)
    if (ball := numbers.ball(first)).rel_accuracy_bits() > 20:
        return f"about {float(ball):.4g} times {text(scale)}"
    return f"a positive multiple of {text(scale)}"


def _place(box: Box, goal: Term) -> str:
    return " and ".join(_range(x, span) for x, span in box.items() if x in goal.free) or "the range"


def _range(x: Term, span: Interval) -> str:
    low, high = ends(span)
    below = "-oo <" if low == -FAR else f"{_number(low)} {'<' if span.lo_open else '<='}"
    above = "< oo" if high == FAR else f"{'<' if span.hi_open else '<='} {_number(high)}"
    return f"{below} {x.name} {above}"


def _number(value: Fraction) -> str:
    """An end that is not short is marked as rounded."""
    short = max(abs(value.numerator), value.denominator) < 10**5
    return text(num(value)) if short else f"about {Decimal(value.numerator) / value.denominator:.4g}"
