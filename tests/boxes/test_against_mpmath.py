"""Bounds, expansions and steps on random terms, held against an independent evaluation in mpmath.

For a longer run, raise VERIFIER_BOX_ROUNDS.
"""

import operator
import os
import random
from fractions import Fraction

import mpmath
import pytest
from flint import arb, fmpq

from verifier.kernel.enclosures.coefficients import Coefficients, NoExpansion, coefficient_of
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.expansion import Expansions
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.enclosures.subdivision import Case, take
from verifier.kernel.enclosures.taylor import cleared_bound, downhill_bound, taylor_bound
from verifier.kernel.interval import INF, NINF, Interval
from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import make, num
from verifier.language import e, log, oo, pi, reals, sqrt
from verifier.limits.budget import Budget
from verifier.tactics.boxes import by_boxes

ROUNDS = int(os.environ.get("VERIFIER_BOX_ROUNDS", "100"))
DIGITS = 150
x, y, z = reals("x y z")

ANYWHERE = ["exp", "sin", "cos", "atan", "sinh", "cosh", "tanh", "erf", "erfc", "Q", "neg", "abs"]
UNARY = [*ANYWHERE, "log", "log", "sqrt", "tan", "gamma"]
BINARY = ["add", "add", "sub", "sub", "mul", "mul", "div", "div", "min", "max"]
CONSTANTS = [num(1), num(1), num(2), num(-1), num(3), num(Fraction(1, 2)), pi, e, sqrt(2), log(2)]
EXPONENTS = [2, 2, 3, -1, -2, 0, Fraction(1, 2), Fraction(-1, 3), pi]
CENTRES = [num(0), num(0), num(1), num(-1), num(Fraction(1, 2)), pi / 2, pi / 3, -pi, e, sqrt(2), log(2)]
OPERATIONS = {
    "div": lambda a, b: a / b if b else 0,
    "log": lambda a: mpmath.log(a) if a > 0 else 0,
    "sqrt": lambda a: mpmath.sqrt(a) if a > 0 else 0,
    "pow": lambda a, b: a**b if a > 0 or (a < 0 and b == int(b)) else int(a == b == 0),
    "Q": lambda a: mpmath.erfc(a / mpmath.sqrt(2)) / 2,
    "pi": lambda: +mpmath.pi,
    "min": min,
    "max": max,
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "true": lambda: True,
}


class Delicate(Exception):
    """The value is too large, or too close to a tie or a pole, for floating point to be the judge."""


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(DIGITS), precision(128):
        yield


def real(number):
    return mpmath.mpf(int(number.p)) / int(number.q) if type(number) is fmpq else mpmath.mpf(number)


def value(term, point):
    if term.op in ("var", "num"):
        exact = point[term] if term.op == "var" else term.data
        return mpmath.mpf(exact.numerator) / exact.denominator
    args = [value(a, point) for a in term.args]
    numbers = [a for a in args if type(a) is not bool]
    gaps = [*numbers, numbers[0] - numbers[-1]] if numbers else []
    if any(gap and not 1e-60 < abs(float(gap)) < 1e60 for gap in gaps):
        raise Delicate
    if term.op in ("lt", "le", "gt", "ge", "eq", "ne") and args[0] == args[1]:
        raise Delicate
    if term.op in ("exp", "sinh", "cosh", "gamma", "erfc", "Q", "pow", "tanh") and abs(args[-1]) > 500:
        raise Delicate
    if term.op == "gamma" and args[0] < 0.01:
        raise Delicate
    result = (OPERATIONS.get(term.op) or getattr(operator, term.op, None) or getattr(mpmath, term.op))(*args)
    return result if type(result) is bool else mpmath.mpf(result)


def values(term, points):
    for point in points:
        try:
            yield point, value(term, point)
        except Delicate:
            continue


def random_term(rng, variables, depth):
    roll = rng.random()
    if depth == 0 or roll < 0.1:
        return rng.choice(variables if rng.random() < 0.7 else CONSTANTS)
    first = random_term(rng, variables, depth - 1)
    if roll < 0.45:
        return make(rng.choice(UNARY), first)
    if roll < 0.58:
        return first ** rng.choice([*EXPONENTS, *variables])
    return make(rng.choice(BINARY), first, random_term(rng, variables, depth - 1))


def random_box(rng, variables):
    """A box, and points of it, the first of them corners."""
    spans = {}
    for v in variables:
        low = Fraction(rng.randint(-8, 16), rng.choice([3, 4, 8]))
        spans[v] = low, low + Fraction(1, rng.choice([1, 2, 5, 16, 200]))
    shares = [0, 1, *(Fraction(k, 37) for k in range(37))]
    points = [
        {v: a + (b - a) * rng.choice(shares[: 2 if k < 4 else None]) for v, (a, b) in spans.items()}
        for k in range(10)
    ]
    return {v: Interval.of(*span) for v, span in spans.items()}, points


@pytest.mark.parametrize("variables", [[x], [x, y], [x, y, z]], ids=len)
def test_lower_bounds_are_below_every_value(variables):
    rng, compared = random.Random(len(variables)), 0
    for _ in range(ROUNDS):
        term, (box, points) = random_term(rng, variables, 4), random_box(rng, variables)
        order = rng.randint(1, 12 // len(variables))
        bounds = [taylor_bound(term, box, order), downhill_bound(term, box, 2, order)]
        signs = [cleared_bound(term, box, order).sign, cleared_bound(-term, box, order).sign]
        for point, exact in values(term, points):
            slack = mpmath.mpf(10) ** -80 * (1 + abs(exact))
            assert all(bound.lo is NINF or real(bound.lo) <= exact + slack for bound in bounds), (term, point)
            assert not (signs[0] > 0 and exact < 0) and not (signs[1] > 0 and exact > 0), (term, point)
            compared += bounds[0].lo is not NINF
    assert compared > 3 * ROUNDS


@pytest.mark.parametrize("towards_infinity", [False, True])
def test_an_expansion_contains_its_term(towards_infinity):
    rng, compared = random.Random(7), 0
    for _ in range(2 * ROUNDS):
        term, side = random_term(rng, [x, x, x, y], 4), rng.choice([-1, 1])
        centre = oo if towards_infinity else rng.choice([*CENTRES, y])
        start, other = rng.choice([1, 2, 4, 8, 32]), Fraction(rng.randint(1, 20), 8)
        span = Interval(fmpq(start), INF) if towards_infinity else Interval.of(0, Fraction(1, start))
        box = {y: Interval.of(other, other + Fraction(1, 64))}
        origin = Interval.of(0) if towards_infinity else Scope(box, 1)(centre)
        scope = Scope(box | {x: origin + (span if side > 0 else -span)}, 1)
        numbers = Coefficients(lambda atom, scope=scope: scope(atom).ball)
        try:
            expansion = Expansions(x, centre, side, arb(start), rng.randint(1, 6), numbers).of(term)
        except NoExpansion:
            continue
        for s in (start, Fraction(start * 11, 10), 3 * start, 100 * start):
            at = num(side * s) if towards_infinity else centre + Fraction(side) / s
            point = {y: other, x: Fraction(*mpmath.libmp.to_rational(value(at, {y: other})._mpf_))}
            ball, total = arb(fmpq(s.numerator, s.denominator)), arb(0)
            for scale, c in expansion.items():
                p, q, a, b = (numbers.ball(coefficient_of(rate)) for rate in scale)
                total += numbers.ball(c) * (p * ball**2 + q * ball).exp() * ball**a * ball.log() ** b
            for _, exact in values(term, [point] if total.is_finite() else []):
                slack = mpmath.mpf(10) ** -80 * (1 + abs(exact))
                assert real(total.lower()) - slack <= exact <= real(total.upper()) + slack, (term, centre, s)
                compared += 1
    assert compared > 3 * ROUNDS


def test_a_step_keeps_every_point_at_which_the_formula_is_true():
    rng, kept, closed = random.Random(3), 0, 0
    for _ in range(ROUNDS):
        variables = [x, y][: rng.randint(1, 2)]
        relations = [
            make(rng.choice(["lt", "le", "gt", "ge", "ne"]), *(random_term(rng, variables, 2) for _ in "ab"))
            for _ in range(3)
        ]
        formula, (box, points) = relations[0] & (relations[1] | relations[2]), random_box(rng, variables)
        true_at = [point for point, truth in values(formula, points) if truth]
        centre = rng.choice([num(points[0][x]), num(points[5][x]), oo, -oo, y, *CENTRES])
        steps = [
            ("narrow", ()),
            ("taylor", (4,)),
            ("clear", (5,)),
            ("downhill", (2, 3)),
            ("expand", (0, 0, 3)),
        ]
        for step in steps:
            left = take(step, Case(box, formula), (centre,))
            closed += not left
            for point in true_at:
                assert left, (formula, step, point)
                inside = (not left[0].box[v].meet(Interval.of(point[v])).empty for v in variables)
                changed = [] if left[0].formula is formula else [point]
                assert all(inside) and all(t for _, t in values(left[0].formula, changed)), (formula, step)
                kept += 1
    assert kept > ROUNDS and closed > ROUNDS / 2


def test_a_bound_just_past_a_value_is_never_proved_and_one_with_a_margin_often_is():
    rng, proved, tried = random.Random(11), 0, 0
    for _ in range(ROUNDS // 8):
        term, low = random_term(rng, [x], 3), Fraction(rng.randint(1, 12), 4)
        sample = [exact for _, exact in values(term, [{x: low + Fraction(k, 16)} for k in range(17)])]
        if len(sample) < 17:
            continue
        least = Fraction(*mpmath.libmp.to_rational(min(sample)._mpf_))
        facts, scale = [assume((low <= x) & (x <= low + 1))], abs(least) + 1
        wrong = (least + scale / 10**20).limit_denominator(10**30)
        assert by_boxes(term >= wrong, facts, Budget.of(0.5)) is None, term
        proved += (
            by_boxes(term >= (least - scale / 50).limit_denominator(1000), facts, Budget.of(5)) is not None
        )
        tried += 1
    assert proved > tried / 2 > 0
