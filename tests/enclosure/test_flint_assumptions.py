"""What the kernel takes for granted about python-flint. Soundness rests on each of these."""

import pytest
from flint import acb, arb, ctx, fmpq, fmpz

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.enclosures.quadrature import _proper
from verifier.kernel.interval import INF, NINF
from verifier.language import floor, reals, sequences

THIRD = fmpq(1, 3)


@pytest.fixture(autouse=True)
def known_precision():
    with precision(64):
        yield


def rational(x):
    mantissa, exponent = x.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def test_every_undecided_comparison_is_false():
    a, b = arb(0, 1), arb(0.5, 1)
    assert not any([a < b, a <= b, a > b, a >= b, a == b, a != b, a == a])
    nan = arb.nan()
    assert not any([nan < 1, nan <= 1, nan > 1, nan >= 1, nan == nan, nan != 1])


def test_a_rational_is_never_rounded_into_a_wrong_comparison():
    below, above = arb(THIRD).lower(), arb(THIRD).upper()
    assert rational(below) < THIRD < rational(above)
    assert not any([below >= THIRD, THIRD <= below, above <= THIRD, THIRD >= above, below == THIRD])
    middle = arb(THIRD).mid()
    assert not any([middle == THIRD, THIRD == middle, middle <= THIRD and middle >= THIRD])


def test_comparison_with_zero_and_with_long_integers_is_exact():
    tiny = arb(2) ** -(10**9)
    assert tiny > 0 and -tiny < 0 and tiny != 0 and arb(0) == 0 and arb(0) >= 0
    assert arb(2**200) < 2**200 + 1 and not arb(2**200) >= 2**200 + 1


def test_lower_and_upper_are_exact_and_round_outwards():
    with precision(300):
        fine = arb.pi()
    low, high = fine.lower(), fine.upper()
    assert low.is_exact() and high.is_exact() and low < fine < high


def test_negation_and_mixed_arithmetic_give_balls_that_hold_the_result():
    with precision(300):
        long = arb.pi().mid()
    exact = rational(long)
    for ball, value in [
        (-long, -exact),
        (long + THIRD, exact + THIRD),
        (THIRD * long, exact / 3),
        (1 / long, 1 / exact),
    ]:
        assert type(ball) is arb and rational(ball.lower()) <= value <= rational(ball.upper())


def test_rational_arithmetic_stays_rational():
    assert all(type(x) is fmpq for x in (1 / THIRD, THIRD / 2, THIRD**3, 256 * THIRD, abs(THIRD)))
    assert fmpq(-7, 2).floor() == -4 and fmpz(26).root(3) == 2 and fmpq(0) ** 3 == 0


def test_infinities_compare_and_spoil_arithmetic():
    assert NINF < THIRD < INF and NINF < arb(2) ** (10**9) < INF and INF >= INF and NINF <= NINF
    results = [INF + THIRD, NINF + INF, INF - INF, INF * THIRD, THIRD * NINF, -INF, INF * INF, INF * fmpq(0)]
    assert not any(result.is_finite() for result in results)


def test_no_finite_value_is_given_outside_a_domain():
    values = [arb(0).log(), arb(-1).log(), arb(-8).root(3), 1 / arb(0), 1 / arb(0, 1), arb(0).gamma()]
    values += [arb(-2.5, 1).gamma(), (arb.pi() / 2).tan(), acb(0) ** acb(-1), acb(arb(0, 1)) ** acb(-2)]
    assert not any(value.is_finite() for value in values)
    assert acb(0) ** acb(0) == 1 and arb(-2) ** 3 == -8


def test_integers_are_recognised_only_when_certain():
    assert arb(3).fmpz() == 3 and arb(3).is_integer() and not arb(3, 1e-30).is_integer()
    assert arb(2.5, 1).floor().unique_fmpz() is None and arb(-2.5).floor().unique_fmpz() == -3
    long = arb(2**100 + 1)
    assert long.floor().unique_fmpz() in (None, 2**100 + 1)


def test_union_holds_both_balls():
    both = arb(THIRD).union(arb(10**30))
    assert both.contains(arb(THIRD)) and both.contains(10**30)


def test_the_incomplete_gamma_functions_take_the_shape_second_and_are_not_regularised():
    for kind in (arb, acb):
        assert kind(2).gamma_upper(3).real.overlaps(10 * arb(-2).exp())
        assert kind(2).gamma_lower(3).real.overlaps(2 - 10 * arb(-2).exp())
    assert abs(arb(1).bessel_i(0) - arb("1.2660658777520083")) < 1e-15


def test_the_analytic_flag_refuses_cuts_and_kinks():
    across = acb(arb(0, 0.5), arb(0, 0.5))
    on_the_cut = [acb(-1), acb(0), across]
    values = [f(z, analytic=True) for f in (acb.log, acb.sqrt) for z in on_the_cut]
    values += [across.real_abs(analytic=True), across.real_floor(analytic=True)]
    values += [across.real_min(acb(0), analytic=True), across.real_max(acb(0), analytic=True)]
    assert not any(value.is_finite() for value in values)
    assert acb(-1, 2).real_abs(analytic=True) == acb(1, -2)


def test_poles_give_balls_that_are_not_finite():
    wide = arb(0, 0.25)
    poles = [acb(arb.pi() / 2 + wide).tan(), acb(0, arb.pi() / 2 + wide).tanh(), acb(wide - 1).gamma()]
    assert not any(value.is_finite() for value in [*poles, 1 / acb(wide, wide)])


def test_quadrature_that_runs_out_of_work_still_encloses():
    result = acb.integral(lambda z, _: (1000 * z).sin(), 0, 100, eval_limit=10, use_heap=True)
    assert result.real.rad() > 1 and result.real.contains((1 - arb(100_000).cos()) / 1000)


def test_quadrature_is_signed_allows_for_inexact_limits_and_fails_at_a_pole():
    assert acb.integral(lambda z, _: z, 1, 0).real.contains(-0.5)
    loose = acb.integral(lambda z, _: acb(1), 0, arb(1, 0.25)).real
    assert loose.contains(0.75) and loose.contains(1.25)
    assert not acb.integral(lambda z, _: 1 / z**2, -1, 2, eval_limit=200).real.is_finite()


def test_quadrature_asks_for_plain_values_on_the_real_line_only():
    points = []

    def integrand(z, analytic):
        points.extend([] if analytic else [z])
        return z.sqrt(analytic=analytic)

    acb.integral(integrand, 0, 1)
    assert points and all(z.imag == 0 for z in points)


@pytest.mark.parametrize("error", [RecursionError, KeyboardInterrupt])
def test_an_error_in_the_integrand_comes_out_as_itself(error):
    """acb.integral turns it into a SystemError, so the kernel carries it out by itself."""
    (f,), (t,) = sequences("f"), reals("t")

    def failing(index):
        raise error

    with pytest.raises(error):
        _proper(Scope({f: failing}, 8), t, f(floor(t)), fmpq(0), fmpq(1))


def test_precision_is_put_back_after_an_error():
    with pytest.raises(ZeroDivisionError), precision(999):
        fmpq(1, 0)
    assert ctx.prec == 64
