"""Where a step of `subdivide` does not apply, it is refused or leaves the case open."""

from fractions import Fraction
from itertools import product
from math import exp as float_exp
from math import log as float_log

import pytest
from flint import arb, fmpq

from verifier.intervals import enclosure
from verifier.kernel.enclosures.coefficients import Coefficients, NoExpansion
from verifier.kernel.enclosures.enclose import MAX_BITS
from verifier.kernel.enclosures.expansion import UNIT, Expansions
from verifier.kernel.enclosures.subdivision import DEPTH, MAX_ORDER, Case, first_case, subdivide, take
from verifier.kernel.enclosures.taylor import taylor_bound
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import WHOLE, Interval
from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import TRUE, num
from verifier.language import Integral, Sum, integers, log, oo, pi, reals, sin, sqrt

from ..fuzz.total import contradicts

x, y, t = reals("x y t")
k, n = integers("k n")
NARROW, HALF = ("narrow", ()), Fraction(1, 2)
BOX = {x: Interval.of(1, 2), y: Interval.of(1, 2)}


@pytest.mark.parametrize(
    "step",
    [
        *((method, (order,)) for method in ("taylor", "clear") for order in (0, MAX_ORDER + 1)),
        *(("downhill", numbers) for numbers in [(DEPTH + 1, 1), (1, 0), (1, MAX_ORDER + 1)]),
        *(("expand", numbers) for numbers in [(1, 0, 1), (0, 0, 0), (0, 0, MAX_ORDER + 1)]),
        *(("period", numbers) for numbers in [(1, 0), (0, 1)]),
    ],
    ids=str,
)
def test_a_step_with_numbers_out_of_range_is_refused(step):
    with pytest.raises(RuleError, match="does not apply"):
        take(step, first_case(sin(x) < 2, ()), (2 * pi,))


@pytest.mark.parametrize(
    ("term", "period"),
    [(sin(x), oo), (sin(x), 2 * pi + y - y), (sin(n), 2 * pi), (Integral(sin(x), (t, 0, 1)), 2 * pi)],
    ids=repr,
)
def test_a_period_is_a_constant_and_moves_a_real_variable_outside_every_binder(term, period):
    with pytest.raises(RuleError, match="does not apply"):
        take(("period", (0, 0)), first_case(term < 2, ()), (period,))


@pytest.mark.parametrize(("terms", "bits"), [((), 1), ((), MAX_BITS + 1), ((TRUE,), 64)])
def test_absurd_arguments_are_refused(terms, bits):
    with pytest.raises(RuleError, match="bits"):
        subdivide(TRUE, (), (NARROW,), terms, bits)


def expand(length):
    return "expand", (0, 0, length)


# A goal, what is given, a step with its centre, and a point at which the goal is false.
FALSE_GOALS = {
    "a dividend over 0": (x <= 0, [y >= 0, y <= 1, x / y <= 0], NARROW, 0, {x: 1, y: 0}),
    "a divisor as a dividend": (x >= 4, [4 / x >= 1, 4 / x <= 2], NARROW, 0, {x: 2}),
    "any power as a square": (x <= 2, [x >= 0, x**HALF <= 4], NARROW, 0, {x: 9}),
    "an exponent as a base": (x >= -2, [2**x <= 4], NARROW, 0, {x: -3}),
    "a case on a bound variable": (
        Sum(abs(k), (k, -1, 1)) * x < 1,
        [x >= 0, x <= 1],
        ("taylor", (2,)),
        0,
        {x: 1},
    ),
    "a divisor of either sign": (1 / x < HALF, [x >= -1, x <= 1], ("clear", (2,)), 0, {x: 1}),
    "a divisor with a root": (x / x**HALF > 3 * HALF, [x >= 2, x <= 4], ("clear", (2,)), 0, {x: 2}),
    "a series past its pole": (1 / (1 - x) > -HALF, [x >= 0, x <= 3], expand(1), 0, {x: 2}),
    "a root of a negative": (sqrt(-x) * sqrt(-x) < 0, [x > 0, x <= 1], expand(2), 0, {x: 1}),
    "a log before it has a sign": (log(x) < 0, [x > 0, x <= 2], expand(2), 0, {x: 2}),
    "a wave at infinity": (sin(x) < HALF, [x >= 1], expand(2), oo, {x: 1}),
    "a tail from a negative start": (x * x * x > 0, [x >= -1], expand(2), oo, {x: -1}),
    "a centre that moves": (x - 1 > 0, [x >= 0, x <= 1], expand(2), x - 2, {x: 0}),
}


@pytest.mark.parametrize("name", FALSE_GOALS)
def test_a_false_goal_is_not_shown(name):
    goal, given, step, centre, point = FALSE_GOALS[name]
    assert contradicts(given, goal, {v.data: Fraction(value) for v, value in point.items()})
    (case,) = take(NARROW, first_case(goal, tuple(map(assume, given))), ())
    assert take(step, case, (num(centre),))


@pytest.mark.parametrize("zero", [1 / (0 * x), log(0 * x), sqrt(0 * x), (0 * x) ** -1], ids=repr)
def test_a_taylor_form_takes_an_argument_that_is_exactly_zero(zero):
    assert taylor_bound(x + zero, BOX, 3).lo <= 1


def test_a_taylor_form_holds_fixed_what_has_no_series():
    assert taylor_bound(abs(x), {x: Interval.of(Fraction(1, 2), Fraction(3, 5))}, 3).lo <= fmpq(1, 2)


@pytest.mark.parametrize("order", [0, 33])
def test_a_taylor_form_of_no_or_too_many_terms_says_nothing(order):
    assert taylor_bound(x * y, BOX, order) is WHOLE


def test_a_ball_is_no_exponent():
    with pytest.raises(NoExpansion):
        Coefficients(None).rate(arb(1, 1))


def test_a_falling_scale_stays_within_its_ratio():
    expansions, found = Expansions(x, oo, 1, arb(2), 2, Coefficients(None)), 0
    for p, q, a, b in product([-1, 0], [-1, 0, 12], [-17, -1, 0, 30], [0, 9]):
        try:
            ratio = expansions._ratio((p, q, a, b))
        except NoExpansion:
            continue
        found += 1
        largest = max(float_exp(p * s * s + q * s) * s**a * float_log(s) ** b for s in range(2, 40))
        assert largest <= float(ratio.upper()) * (1 + 1e-9), (p, q, a, b)
    assert found > 10


def test_an_arctangent_is_a_multiple_of_pi_only_at_0_and_at_1():
    numbers = Coefficients(lambda term: enclosure(term).ball)
    assert numbers.ball(numbers.atan(fmpq(2))).overlaps(arb(2).atan())


def test_the_log_of_a_log_has_no_expansion_where_it_may_be_negative():
    numbers = Coefficients(lambda term: enclosure(term).ball)
    assert Expansions(x, oo, 1, arb(2), 2, numbers).of(log(log(x))) == {UNIT: numbers.atom(log(log(x)))}


def test_a_term_is_not_expanded_about_a_centre_that_moves_with_it():
    case = Case({x: Interval.of(1, 2)}, x + 1 < x)
    assert take(("expand", (0, 0, 3)), case, (x / 2,)) == [case]
    assert take(("expand", (0, 0, 3)), case, (num(1),)) == []


def test_an_expansion_that_may_be_zero_has_no_sign():
    expansions = Expansions(x, oo, 1, arb(10), 3, Coefficients(lambda term: enclosure(term).ball))
    with pytest.raises(NoExpansion):
        expansions._sign({UNIT: arb(0, 1)})
