"""What Taylor forms and expansions assume of python-flint."""

import mpmath
import pytest
from flint import arb, arb_mat, arb_series, ctx, fmpq, fmpz

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.taylor import taylor_bound
from verifier.kernel.interval import Interval
from verifier.language import exp, reals

(x,) = reals("x")


@pytest.mark.parametrize("name", ["exp", "sin", "cos", "tan", "atan", "erf", "erfc", "log", "sqrt", "gamma"])
def test_a_series_about_a_ball_holds_the_coefficients_about_each_of_its_points(name):
    series = getattr(arb_series([arb(1, 0.125), 1], 6), name)()
    for point in (0.875, 1, 1.125):
        with mpmath.workdps(40):
            exact = mpmath.taylor(getattr(mpmath, name), point, 5)
        assert all(series[k].contains(arb(str(c))) and series[k].is_finite() for k, c in enumerate(exact))


def test_a_series_is_cut_at_the_global_length_and_reads_zero_beyond_it():
    assert arb_series([0, 1], ctx.cap + 5).exp()[ctx.cap].is_zero()


def test_a_taylor_form_sets_that_length_and_puts_it_back():
    before = ctx.cap
    with precision(128):
        bound = taylor_bound(exp(x) - x ** (before + 5), {x: Interval.of(-1, 1)}, before + 20)
    assert arb(1.3) < bound.lo + 1 < arb(2.3)
    assert ctx.cap == before


def test_operations_keep_the_shorter_length():
    short, long = arb_series([1, 1], 4), arb_series([2, 1], 7)
    results = [short * long, short + long, short.inv(), short**long, long(short - 1), 2 * short]
    assert [result.prec for result in results] == [4] * 6


def test_division_cancels_a_common_zero_but_inversion_does_not():
    t = arb_series([0, 1], 4)
    assert (t / t)[0] == 1
    assert not t.inv()[0].is_finite()


def test_a_whole_power_of_a_series_needs_no_sign():
    cube = arb_series([arb(0, 1), 1], 5) ** arb_series([3])
    assert cube[3] == 1 and cube[0].contains(-1) and cube[0].is_finite()
    assert (arb_series([-2, 1], 3) ** arb_series([-2]))[1] == 0.25


def test_an_unknown_value_spreads_and_decides_nothing():
    nan = arb.nan()
    results = [
        nan * 0,
        nan.union(0),
        nan.min(arb(1)),
        arb(1).min(nan),
        (arb_mat([[1, 1]]) * arb_mat([[nan], [1]]))[0, 0],
    ]
    assert not any(r.is_finite() or r > 0 or r <= 0 or r != 0 or r == 0 for r in results)
    assert not arb(0, 1) != 0 and not arb(0, 1) == 0  # noqa: SIM201, SIM202


def test_rationals_stay_exact_until_they_meet_a_ball():
    assert fmpq(1, 3) * 3 - 1 == 0 and type(fmpq(2, 3) ** -2) is fmpq
    assert type(fmpq(1, 3) * arb(3)) is arb and (fmpq(1, 3) * arb(3)).contains(1)


def test_a_partial_factorisation_multiplies_back():
    n = fmpz(360) * (2**61 - 1) * (2**89 - 1)
    product = fmpz(1)
    for factor, power in n.factor_smooth(10):
        product *= factor**power
    assert product == n
