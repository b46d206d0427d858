"""Lower bounds on a box that keep track of cancellation: Taylor forms, and moving downhill to a face."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import product
from operator import add, mul, sub

from flint import arb, arb_series, ctx

from verifier.kernel.calculus import derivative, regular
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import INF, NINF, WHOLE, Interval, down
from verifier.kernel.scope import Scope
from verifier.kernel.terms import REAL, Term

Box = dict[Term, Interval]
EFFORT, MAX_LENGTH = 16, 4096

_ENTIRE: dict[str, Callable[..., arb_series]] = {
    "add": add, "sub": sub, "mul": mul, "neg": lambda u: -u, "named": lambda u: u,
    "exp": arb_series.exp, "sin": arb_series.sin, "cos": arb_series.cos, "atan": arb_series.atan,
    "erf": arb_series.erf, "erfc": arb_series.erfc, "Q": lambda u: (u * arb(2).rsqrt()).erfc() * 0.5,
    "sinh": lambda u: (u.exp() - (-u).exp()) * 0.5, "cosh": lambda u: (u.exp() + (-u).exp()) * 0.5,
    "tanh": lambda u: 1 - 2 * ((2 * u).exp() + 1).inv(),
}  # fmt: skip
_OPERATIONS = {*_ENTIRE, "div", "pow", "tan", "log", "sqrt", "gamma"}


def taylor_bound(term: Term, box: Box, order: int) -> Interval:
    """A lower bound from Taylor's theorem about the middle, with the remainder in Lagrange's form.

    The polynomial in several variables comes from one series in t, with a power of t for each variable such
    that no two monomials meet. A subterm that may not be smooth is held fixed, at any value that it takes.
    """
    scope, fixed = Scope(box, EFFORT), dict[Term, arb_series]()
    balls = {x: span.ball for x, span in box.items() if x in term.free and span.exact is None}
    if not balls or not 0 < order ** len(balls) <= MAX_LENGTH:
        return WHOLE
    direction = arb(0, 1) if len(balls) > 1 else 1
    with _length(order ** len(balls) + 1):
        along = {x: arb_series([ball, ball.rad() * direction], order + 1) for x, ball in balls.items()}
        remainder = _series(term, along, fixed, scope)[order]
        if not remainder.is_finite():
            return WHOLE
        steps, monomials = _monomials(order, len(balls))
        about = {
            x: arb_series([b.mid(), *[0] * (k - 1), b.rad()])
            for k, (x, b) in zip(steps, balls.items(), strict=True)
        }
        series = _series(term, about | fixed, {}, scope)
    lowest = series[0] - remainder.abs_upper()
    for place, even in monomials:  # each scaled variable lies in [-1, 1]
        if not (even and series[place] >= 0):
            lowest -= series[place].abs_upper()
    return Interval(down(lowest), INF)


@contextmanager
def _length(length: int) -> Iterator[None]:
    """python-flint cuts every series at one global length, and reads 0 beyond it."""
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


@cache
def _monomials(order: int, count: int) -> tuple[list[int], list[tuple[int, bool]]]:
    """The power of t for each variable; and for each monomial below `order`, its power and if it is a square."""
    steps = [order ** (count - 1) + (order ** (i - 1) if i else 0) for i in range(count)]
    powers = [p for p in product(range(order), repeat=count) if 0 < sum(p) < order]
    return steps, [(sum(map(mul, p, steps)), not any(k % 2 for k in p)) for p in powers]


def _series(
    term: Term, known: dict[Term, arb_series], fixed: dict[Term, arb_series], scope: Scope
) -> arb_series:
    if term not in known:
        result = None
        if term.free and term.op in _OPERATIONS:
            result = _applied(term, *(_series(a, known, fixed, scope) for a in term.args))
        if result is None or not result[0].is_finite():
            result = fixed[term] = arb_series([scope(term).ball])
        known[term] = result
    return known[term]


def _applied(term: Term, u: arb_series, *others: arb_series) -> arb_series | None:
    """None unless the operation is analytic at every value of its arguments."""
    op, last = term.op, term.args[-1]
    if op in _ENTIRE:
        return _ENTIRE[op](u, *others)
    if op == "div":  # not `/`, which cancels a common zero
        return u * others[0].inv() if others[0][0] != 0 else None
    if op == "tan":
        return u.tan() if u[0].cos() != 0 else None
    if op == "pow" and last.op == "num" and last.integer and (last.data > 0 or u[0] != 0):
        return u ** others[0]
    if not u[0] > 0:
        return None
    return u ** others[0] if op == "pow" else getattr(u, op)()


def downhill_bound(term: Term, box: Box, depth: int, order: int) -> Interval:
    """A lower bound from the face where the term is least, in each variable in which it is monotone.

    By the mean value theorem. The signs of the slopes are found in the same way, `depth` times over.
    """
    strict = False
    for x in [x for x in box if depth > 0 and x in term.free and x.kind == REAL and box[x].exact is None]:
        try:
            slope, smooth, continuous = derivative(term, x), regular(term, x, True), regular(term, x, False)
        except RuleError:
            continue
        span = box[x]
        for end, is_open, rise in ((span.lo, span.lo_open, slope), (span.hi, span.hi_open, -slope)):
            if end is INF or end is NINF or not (least := downhill_bound(rise, box, depth - 1, 0)).lo >= 0:
                continue
            inside, face = Interval(span.lo, span.hi, True, True), box | {x: Interval(end, end)}
            if all(
                Scope(b, EFFORT)(f)
                for b, f in ((box | {x: inside}, smooth), (box, continuous), (face, continuous))
            ):
                box, strict = face, strict or (is_open and least.sign > 0)
                break
    bound = Scope(box, EFFORT)(term)
    if bound.sign == 0:
        bound = bound.meet(taylor_bound(term, box, order))
    return Interval(bound.lo, INF, bound.lo_open or strict)
