"""Lower bounds on a box that keep track of cancellation: Taylor forms, and moving downhill to a face."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, reduce
from itertools import pairwise, product
from math import comb, prod
from operator import add, getitem, mul, neg, pos, sub

from flint import arb, arb_mat, arb_poly, arb_series, ctx

from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.functions.record import composed
from verifier.kernel.interval import INF, NINF, WHOLE, Interval, down
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.terms import ONE, REAL, Term, make

Box = dict[Term, Interval]
Series = dict[Term, arb_series]
EFFORT, MAX_LENGTH = 16, 1024

_RING: dict[str, Callable[..., arb_series]] = {"add": add, "sub": sub, "mul": mul, "neg": neg, "named": pos}
_ANALYTIC = {name: function for name, function in FUNCTIONS.items() if function.series}
_PARTIAL = ("div", "pow", *(name for name, function in _ANALYTIC.items() if function.domain))


def taylor_bound(term: Term, box: Box, order: int) -> Interval:
    """A lower bound from Taylor's theorem about the middle, with the remainder in Lagrange's form.

    The polynomial in several variables comes from one series in t, with a power of t for each variable such
    that no two monomials meet. A subterm that may not be smooth is held fixed, at any value that it takes.
    """
    balls = {
        x: span.ball for x, span in box.items() if x in term.free and span.lo < span.ball.mid() < span.hi
    }
    if not (balls and 0 < order ** len(balls) <= MAX_LENGTH):
        return WHOLE
    scope, fixed, direction = Scope(box, EFFORT), Series(), arb(0, 1) if len(balls) > 1 else 1
    with series_length(order ** len(balls) + 1):
        along = {x: arb_series([ball, ball.rad() * direction], order + 1) for x, ball in balls.items()}
        remainder = _coefficients(_series(term, along, fixed, scope), [order])[0]
        if not remainder.is_finite():
            return WHOLE
        steps, places, bernstein = _layout(order, len(balls), ctx.prec)
        about = {
            x: arb_series([ball.mid(), *[0] * (step - 1), ball.rad()])
            for step, (x, ball) in zip(steps, balls.items(), strict=True)
        }
        series = _series(term, about | fixed, again := dict(fixed), scope)
    if len(again) != len(fixed):  # the polynomial and the remainder must be those of one function
        return WHOLE
    values = bernstein * arb_mat([[c] for c in _coefficients(series, places)])
    return Interval(down(reduce(arb.min, values.entries()) - remainder.abs_upper()), INF)


def cleared_bound(term: Term, box: Box, order: int) -> Interval:
    """The same for a positive multiple of the term, without its divisors, whose poles spoil the remainder."""
    top, divisors = _fraction(term)
    scope = Scope(box, EFFORT)
    signs = [scope(divisor).sign ** power for divisor, power in divisors.items()]
    return taylor_bound(top if prod(signs) > 0 else -top, box, order) if all(signs) else WHOLE


@lru_cache(maxsize=1 << 12)
def _fraction(term: Term) -> tuple[Term, Counter[Term]]:
    """A term as a numerator over a product of powers, wherever no base of those is 0."""
    op, args = term.op, term.args
    if op == "div" and args[1].free:
        (top, divisors), whole = _fraction(args[0]), args[1].op == "pow" and args[1].args[1].op == "num"
        base, power = args[1].args if whole and args[1].args[1].data in range(1, 64) else (args[1], ONE)
        return top, divisors + Counter({base: int(power.data)})
    if op not in ("add", "sub", "neg", "mul", "div") or not term.free:
        return term, Counter()
    parts = [_fraction(a) for a in args]
    if op in ("neg", "mul", "div"):
        return make(op, *(top for top, _ in parts)), sum((divisors for _, divisors in parts), Counter())
    common = parts[0][1] | parts[1][1]
    return make(
        op, *(prod((d**n for d, n in (common - own).items()), start=top) for top, own in parts)
    ), common


@contextmanager
def series_length(length: int) -> Iterator[None]:
    """python-flint cuts every series at one length, which is global: any thread may change it meanwhile."""
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def _coefficients(series: arb_series, places: list[int]) -> list[arb]:
    """Past the length at which a series was cut, python-flint reads 0, where nothing is known."""
    return [series[place] if place < series.prec else arb.nan() for place in places]


@lru_cache(maxsize=64)
def _layout(order: int, count: int, bits: int) -> tuple[list[int], list[int], arb_mat]:
    """The power of t for each variable and for each monomial, and the map to Bernstein coefficients.

    On [-1, 1] in each variable, a polynomial is a weighted mean of those. One variable gets four pieces.
    """
    steps = [order ** (count - 1) + (order ** (i - 1) if i else 0) for i in range(count)]
    powers = [p for p in product(range(order), repeat=count) if sum(p) < order]
    knots, degree = [-1, -0.5, 0, 0.5, 1] if count == 1 else [-1, 1], order - 1
    blossoms = [
        arb_poly([1, a]) ** (degree - j) * arb_poly([1, b]) ** j
        for a, b in pairwise(knots)
        for j in range(order)
    ]
    rows = [[blossom[k] / comb(degree, k) for k in range(order)] for blossom in blossoms]
    matrix = [[reduce(mul, map(getitem, row, p)) for p in powers] for row in product(rows, repeat=count)]
    return steps, [sum(map(mul, p, steps)) for p in powers], arb_mat(matrix)


@lru_cache(maxsize=1 << 12)
def _constant(term: Term, bits: int) -> arb:
    return Scope({}, EFFORT)(term).ball


def _series(term: Term, known: Series, fixed: Series, scope: Scope) -> arb_series:
    """The series of a term from those of its variables. Subterms that are held fixed are added to `fixed`."""
    if term not in known:
        result = None
        if term.free and (term.op in _RING or term.op in _ANALYTIC or term.op in _PARTIAL):
            args = [_series(a, known, fixed, scope) for a in term.args]
            if (
                term.op in _PARTIAL
                and not any(t.free for t in fixed)
                and not any(v.integer for v in term.free)
            ):
                for a, series in zip(term.args, args, strict=True):  # balls overstate a wide range
                    if series[0].rel_accuracy_bits() < 4 and scope(a).bounded:
                        series[0] = min(series[0], scope(a).ball, key=arb.rad)
            result = _applied(term, args)
        if result is None or not result[0].is_finite():
            result = fixed[term] = arb_series([scope(term).ball if term.free else _constant(term, ctx.prec)])
        known[term] = result
    return known[term]


def _applied(term: Term, args: list[arb_series]) -> arb_series | None:
    """None unless the operation is analytic at every value of its arguments."""
    op, last, u, v = term.op, term.args[-1], args[0], args[-1]
    if op in _RING:
        return _RING[op](*args)
    if op in _ANALYTIC and (series := _ANALYTIC[op].series):
        return composed(series, u) if _ANALYTIC[op].analytic(u[0]) else None
    if op == "div":  # not `/`, which cancels a common zero
        return u * composed(arb_series.inv, v) if v[0] != 0 else None
    whole = last.op == "num" and last.integer
    if whole and last.data > 0:
        return u**v
    if not (u[0] > 0 or (u[0] < 0 and whole)):
        return None
    return (v * composed(arb_series.log, u)).exp() if last.free else composed(lambda s: s**v, u)


def downhill_bound(term: Term, box: Box, depth: int, order: int) -> Interval:
    """A lower bound from the face where the term is least, in each variable in which it is monotone.

    By the mean value theorem. The signs of the slopes are found in the same way, `depth` times over.
    """
    strict, whole = False, box
    for x in [x for x in box if depth > 0 and x in term.free and x.kind == REAL and box[x].lo < box[x].hi]:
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
    if bound.sign == 0 and box is not whole:
        bound = bound.meet(taylor_bound(term, box, order))
    return Interval(bound.lo, INF, bound.lo_open or strict)
