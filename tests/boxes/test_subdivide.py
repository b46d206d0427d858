"""The rule `subdivide` accepts a right plan, and refuses each kind of wrong one."""

from fractions import Fraction

import pytest

from verifier.kernel.enclosures.subdivision import subdivide
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import num
from verifier.language import Eq, Ne, Sum, cos, exp, floor, integers, log, oo, pi, reals, sin, sqrt, tan

x, y = reals("x y")
k, n = integers("k n")
NARROW, TINY = ("narrow", ()), Fraction(1, 10**60)
HALF = Fraction(1, 2)
BOUNDS = [("taylor", (9,)), ("clear", (9,)), ("downhill", (3, 9))]


def prove(goal, given, *plan, terms=()):
    return subdivide(goal, tuple(map(assume, given)), (NARROW, *plan), tuple(map(num, terms)), 128)


def refused(goal, given, *plan, terms=()):
    with pytest.raises(RuleError):
        prove(goal, given, *plan, terms=terms)


def expand(length):
    return "expand", (0, 0, length)


def test_the_theorem_rests_on_its_premises_and_on_arb():
    theorem = prove(x * (1 - x) < Fraction(26, 100), [x >= 0, x <= 1], ("taylor", (3,)))
    assert theorem.hypotheses == {x >= 0, x <= 1}
    assert theorem.trusts == {"arb"}


def test_both_sides_of_a_cut_must_be_closed():
    goal, given, cut = x * (1 - x) < Fraction(6, 10), [x >= 0, x <= 1], ("cut", (0, 1, 2))
    assert prove(goal, given, cut, NARROW, NARROW).conclusion is goal
    refused(goal, given, cut, NARROW)
    refused(goal, given, cut, NARROW, NARROW, NARROW)


def test_the_point_of_a_cut_is_not_lost():
    refused(Ne(x, 0), [], ("cut", (0, 0, 1)), NARROW, NARROW)
    refused(Ne(x, 0), [], ("cut", (0, 0, 1)), NARROW, NARROW, NARROW)


@pytest.mark.parametrize(
    "step",
    [("cut", (1, 0, 1)), ("cut", (-1, 0, 1)), ("cut", (0, 1, 0)), ("taylor", (0,)), ("taylor", (10**6,))]
    + [("expand", (0, 1, 3)), ("expand", (0, 0, 0)), ("narrow", (1,)), ("skip", ()), ("period", (0, 0))],
)
def test_a_malformed_step_is_refused(step):
    refused(x * (1 - x) < HALF, [x >= 0, x <= 1], step, terms=[0])


@pytest.mark.parametrize("step", BOUNDS)
@pytest.mark.parametrize(
    "goal",
    [
        x * (1 - x) < Fraction(1, 4),
        abs(x - Fraction(1, 3)) > 0,
        sqrt((x - Fraction(1, 3)) ** 2) > Fraction(1, 10),
        1 / (x - Fraction(1, 3)) < 100,
        (x - HALF) / (x - HALF) > HALF,
        tan(2 * x) > -100,
        x - floor(3 * x) > -1,
        1 - 2 * exp(-(10**12) * (x - Fraction(1, 3)) ** 2) > 0,
    ],
)
def test_a_bound_does_not_miss_a_touch_a_kink_a_pole_a_jump_or_a_spike(goal, step):
    refused(goal, [x >= 0, x <= 1], step)


def test_going_downhill_needs_continuity_at_the_face():
    assert prove(x - sin(x) > 0, [x > 0, x < 1], ("downhill", (2, 4)))
    refused(x - sin(x) > 0, [x >= 0, x < 1], ("downhill", (2, 4)))
    refused(log(x) >= 0, [x > 0, x < 1], ("downhill", (2, 4)))  # rising, and the kernel's log(0) is 0


def test_a_contact_must_be_exact():
    near = [x >= -HALF, x <= HALF]
    assert prove(exp(x) >= 1 + x, near, expand(4), terms=[0])
    refused(exp(x) > 1 + x, near, expand(4), terms=[0])
    refused(exp(x) >= 1 + x + TINY, near, expand(4), terms=[0])
    refused(exp(x) >= 1 + (1 + TINY) * x, near, expand(4), terms=[0])
    refused(exp(x) >= 1 + x, near, expand(4), terms=[TINY])


def test_a_contact_at_an_irrational_point_must_be_exact():
    near, almost = (
        [x >= 1, x <= 2],
        Fraction(3141592653589793238462643383279502884197169399375105820975, 10**57),
    )
    assert prove(sin(x) >= 1 - (x - pi / 2) ** 2 / 2, near, expand(6), terms=[pi / 2])
    refused(sin(x) >= 1 - (x - almost / 2) ** 2 / 2, near, expand(6), terms=[pi / 2])


def test_an_odd_contact_holds_on_one_side_only():
    assert prove(sin(x) < x, [x > 0, x <= 1], expand(4), terms=[0])
    refused(sin(x) <= x, [x >= -TINY, x <= 1], expand(4), terms=[0])


def test_an_expansion_does_not_reach_too_far():
    goal = exp(x) <= 1 + x + x**2
    assert prove(goal, [x >= 0, x <= 1], expand(5), terms=[0])
    refused(goal, [x >= 0, x <= 2], expand(5), terms=[0])


def test_a_tail_starts_where_the_largest_term_has_won():
    goal = exp(x / 10) > x**3
    assert prove(goal, [x >= 200], expand(3), terms=[oo])
    refused(goal, [x >= 1], expand(3), terms=[oo])
    refused(goal, [x >= Fraction(1, 10)], expand(3), terms=[oo])
    refused(x**3 > 0, [x <= -1], expand(3), terms=[oo])


def test_a_centre_must_not_move_with_its_variable():
    refused(Eq(x, 0), [x >= 0, x <= 1], expand(3), terms=[x])
    refused(x >= y, [x >= 0, x <= 1, y >= 0, y <= 1], expand(3), terms=[y])


def test_only_a_true_period_shrinks_the_box():
    period, halves = ("period", (0, 0)), [("cut", (0, 3, 1)), ("taylor", (20,)), ("taylor", (20,))]
    assert prove(sin(x) + cos(x) < Fraction(3, 2), [], period, *halves, terms=[2 * pi])
    refused(sin(x) > -HALF, [], period, NARROW, terms=[pi])
    refused(sin(x / 2) > -HALF, [], period, NARROW, terms=[2 * pi])
    refused(sin(x) + x > -2, [], period, NARROW, terms=[2 * pi])
    refused(sin(x) > -HALF, [], period, NARROW, terms=[0])
    refused(Sum(x, (k, 1, 2)) >= 0, [], period, NARROW, terms=[2 * pi])


def test_a_power_of_a_negative_base_is_not_smooth_in_an_integer():
    for step in [*BOUNDS, expand(3)]:
        refused((-1) ** n > 0, [n >= 0, n <= 2], step, terms=[0])
