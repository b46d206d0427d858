"""Enclosures hold mpmath's values, on points and on wide, open and infinite intervals."""

import operator
import random
from contextlib import suppress
from fractions import Fraction
from functools import partial

import mpmath
import pytest
from flint import fmpq

from verifier.catalogue.functions import ENTRIES
from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import OPERATIONS
from verifier.kernel.interval import INF, NINF, WHOLE, Interval, compare
from verifier.kernel.terms import BINARY, RELATIONS, UNARY, var
from verifier.syntax import parse


def power(x, y):
    return x**y if x > 0 or (x == 0 and y >= 0) or (x < 0 and y == int(y)) else 0


def catalogued(op, *arguments):
    with suppress(ValueError, ZeroDivisionError):  # at a pole
        value = ENTRIES[op].of("mpmath", mpmath.mp, *arguments)
        if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
            return value
    return 0


def incomplete(lower):
    def value(s, x):
        inside = (s > 0 and x >= 0) or (x > 0 and not lower)
        return mpmath.gammainc(s, *((0, x) if lower else (x,))) if inside else 0

    return value


# The kernel's total semantics: 0 outside the domain.
REFERENCE = {
    **{op: partial(catalogued, op) for op in ENTRIES},
    **{op: getattr(operator, op) for op in ["add", "sub", "mul", "neg", "abs"]},
    "div": lambda x, y: x / y if y else 0, "pow": power, "min": min, "max": max,
    "lowergamma": incomplete(True), "uppergamma": incomplete(False),
}  # fmt: skip


def to_mpmath(end):
    if end is INF or end is NINF:
        return mpmath.inf if end is INF else -mpmath.inf
    if type(end) is fmpq:
        return mpmath.mpf(int(end.p)) / int(end.q)
    return mpmath.ldexp(*map(int, end.man_exp()))


def holds(interval, value):
    lo, hi, noise = to_mpmath(interval.lo), to_mpmath(interval.hi), abs(value) * mpmath.mpf(10) ** -150
    above = lo < value if interval.lo_open else lo <= value + noise
    return above and (value < hi if interval.hi_open else value - noise <= hi)


def sample(rng):
    """An interval and a dyadic point in it, which is often an end."""
    point = (
        Fraction(rng.randint(-40, 40), rng.choice([4, 4, 16, 1024]))
        if rng.random() < 0.8
        else Fraction(rng.randint(-2, 3))
    )
    gaps = [rng.choice([0, 0, 0, Fraction(1, 3), Fraction(1, 1000), 1, 7, abs(point), None]) for _ in "ab"]
    x = Interval.of(NINF if gaps[0] is None else point - gaps[0], INF if gaps[1] is None else point + gaps[1])
    if rng.random() < 0.3:
        x = Interval.of(x.ball) if x.bounded else x
    opened = [bool(gap) and rng.random() < 0.5 for gap in gaps]
    return Interval(x.lo, x.hi, *opened), mpmath.mpf(point.numerator) / point.denominator


@pytest.mark.parametrize("op", [*UNARY, *BINARY, "neg"])
def test_each_function_encloses_its_values(op):
    rng = random.Random(op)
    with mpmath.workdps(160):
        for _ in range(600 if op in ("mul", "div", "pow") else 25 if op in ("besselk", "zeta") else 150):
            with precision(rng.choice([8, 30, 64, 200])):
                intervals, points = zip(*(sample(rng) for _ in range(1 + (op in BINARY))), strict=True)
                image = OPERATIONS[op](*intervals)
            assert holds(image, mpmath.mpf(REFERENCE[op](*points))), (intervals, points, image)


@pytest.mark.parametrize("op", RELATIONS)
def test_a_decided_relation_is_right(op):
    rng, decided = random.Random(op), 0
    for _ in range(600):
        (a, x), (b, y) = sample(rng), sample(rng)
        if (known := compare(op, a, b)) is not None:
            decided += 1
            assert known == getattr(operator, op)(x, y), (a, b)
    assert decided > 50


def test_halves_and_hulls_lose_no_point():
    rng = random.Random(0)
    with mpmath.workdps(160):
        for _ in range(500):
            (a, x), (b, y) = sample(rng), sample(rng)
            assert any(holds(half, x) for half in a.halves())
            assert holds(a.hull(b), x) and holds(a.hull(b), y)
            assert holds(a.meet(b), x) or not holds(b, x)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("x**2", Interval.of(-2, 3), "[0, 9]"),
        ("3*x - 1", Interval.of(Fraction(1, 3), 1), "[0, 2]"),
        ("1/(1 + x**2)", WHOLE, "(0, 1]"),
        ("0*x", WHOLE, "[0, 0]"),
        ("exp(-abs(x))", WHOLE, "(0, 1]"),
        ("x**(2/3)", Interval.of(0, Fraction(8, 27)), "[0, 4/9]"),
        ("sin(x)", Interval.of(0, 10), "[-1, 1]"),
        ("floor(x)", Interval(fmpq(0), fmpq(3), False, True), "[0, 2]"),
    ],
)
def test_wide_inputs_give_tight_results(text, x, expected):
    assert repr(enclosure(parse(text), {var("x"): x})) == expected


@pytest.mark.parametrize("text", ["log(x)", "sqrt(x)", "1/x", "x**(1/3)", "x**x", "gamma(x)", "tan(2*x)"])
def test_leaving_the_domain_gives_no_information(text):
    value = enclosure(parse(text), {var("x"): Interval.of(-1, 1)})
    assert value.lo is NINF and value.hi is INF


@pytest.mark.parametrize("op", UNARY)
@pytest.mark.parametrize("huge", ["9**9**9**9", "exp(10**30)", "-exp(10**9)", "exp(-10**30)"])
def test_huge_arguments_end(op, huge):
    assert not enclosure(parse(f"{op}({huge})"), bits=256).empty
