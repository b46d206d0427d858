"""The classical counterexample to each careless exchange of limits fails a premise, whatever the bound."""

import pytest

from verifier.intervals import truth
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logical.exchanges import dominated_limit, exchange_totals, limit_of_parts
from verifier.kernel.logical.integrals import change_variable, primitive_limits, reverse_integral, scale_total
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, OO, ZERO, make, num, var
from verifier.language import Eq, Iff, Implies, exp, sin
from verifier.tactics.integration.leibniz import differentiate_total

x, y, p, g = var("x"), var("y"), var("p"), var("g", "function")


def integral(body, t=x, low=0, high=1):
    return make("integral", t, body, low, high)


def premise(theorem, op):
    return [part for part in theorem.conclusion.args[0].args if part.op == op][-1]


def at(universal, value):
    """What "for all t in the range" asks at a point of the range."""
    inside, asked = body_at(universal, num(value)).args
    assert truth(inside)
    return asked


def fails_with(bound, asked):
    return truth(substitute(asked, {g: make("lambda", x, bound, data="")})) is False


def test_the_two_orders_of_cauchys_integral_have_no_convergent_bound():
    """They are pi/4 and -pi/4. A bound must be as large as 1/x**2 near the corner."""
    outer, bound = (integral(integral(body, y)) for body in ((x**2 - y**2) / (x**2 + y**2) ** 2, g(x)))
    rule = exchange_totals(outer, bound)
    assert premise(rule, "wellposed").args[0] is bound
    assert fails_with(1 / (2 * x**2), at(at(premise(rule, "forall"), ONE / 100).args[1], ONE / 1000))


def test_a_moving_bump_has_no_convergent_bound():
    """p*exp(-p*x) tends to 0 with area 1. A bound must be as large as 1/(e*x), and cannot move with p."""
    claim = make("tends", p, integral(p * exp(-p * x), high=OO), OO, integral(ZERO, high=OO), data="")
    for bound in (1 / (3 * x), p * exp(-p * x)):
        asked = body_at(premise(dominated_limit(claim, integral(bound, high=OO)), "eventually"), num(100))
        assert truth(substitute(at(asked, ONE / 100), {p: ONE})) is False


def test_a_limit_goes_inside_only_under_a_convergent_bound_and_where_the_bodies_tend_to_it():
    claim, bound = make("tends", p, integral(x / p), OO, integral(ONE), data=""), integral(1 / x)
    rule = dominated_limit(claim, bound)
    assert premise(rule, "wellposed").args[0] is bound
    assert at(premise(rule, "forall"), ONE / 2) is make("tends", p, ONE / 2 / p, OO, 1, data="")


def test_an_exchange_gives_that_both_orders_converge_to_one_value():
    outer, swapped = integral(integral(x * y, y)), integral(integral(x * y), y)
    posed = make("wellposed", outer) & make("wellposed", swapped)
    assert exchange_totals(outer, outer).conclusion.args[1] is posed & make("eq", swapped, outer)


def test_the_parts_of_an_integral_must_run_upwards_and_converge():
    """Those of 1/x from 0 diverge, and the one value that they are all given has a limit."""
    upwards, same = limit_of_parts(integral(1 / x, high=p), True, y).conclusion.args
    assert upwards is (ZERO < p)
    each = substitute(same.args[1].args[1], {p: ONE})
    assert at(each, ONE / 2) is make("wellposed", integral(1 / x, high=ONE / 2))


def test_dirichlets_integral_is_not_differentiated_inside():
    """It is constant, and the slope of its body is cos(p*x), which no decaying function bounds."""
    slope = make("derivative", p, integral(sin(p * x) / x, high=OO), 1)
    rule = differentiate_total(slope, ZERO, num(2), integral(g(x), high=OO))
    assert fails_with(1 / x, at(at(premise(rule, "forall"), 1).args[-1], 22))


def test_leibnizs_rule_is_derived_with_the_slope_inside():
    slope = make("derivative", p, integral(exp(p * x)), y)
    rule = differentiate_total(slope, ZERO, ONE, integral(num(3)))
    posed, limit = rule.conclusion.args[1].args
    assert not rule.hypotheses
    assert posed.args[0] is limit.args[3] is integral(exp(y * x) * x)


def test_a_substitution_must_be_monotone():
    """With x = y**2 on (-1, 2), the range (1, 4) would be covered with some of (0, 1) twice."""
    rule = change_variable(
        integral(ONE, x, 1, 4), integral(2 * y, y, -1, 2), make("lambda", y, y**2, data=""), True
    )
    assert truth(at(premise(rule, "forall"), -ONE / 2)) is False


def test_a_primitive_may_not_cross_a_pole():
    rule = primitive_limits(integral(1 / x**2, x, -1, 1), make("lambda", x, -1 / x, data=""), ONE, -ONE)
    assert truth(at(premise(rule, "forall"), 0)) is False


def test_a_primitive_needs_its_slope_its_limits_and_a_range_that_runs_upwards():
    total, wrong = integral(ONE, x, 0, p), make("lambda", x, x**2, data="")
    for last in (y, OO):
        rule = primitive_limits(total, wrong, ZERO, last)
        assert premise(rule, "lt") is (ZERO < p)
        assert premise(rule, "tends") is make("tends", x, x**2, p, last, data="-")
        assert truth(at(substitute(premise(rule, "forall"), {p: ONE}), ONE / 4)) is False


def test_a_substitution_must_carry_one_range_onto_the_other():
    old, new = integral(x, x, 0, p), integral(y, y, 0, p + 1)
    needs, same = change_variable(old, new, make("lambda", y, y**3, data=""), True).conclusion.args
    ends = [make("tends", y, y**3, 0, 0, data="+"), make("tends", y, y**3, p + 1, p, data="-")]
    assert {ZERO < p, ZERO < p + 1, *ends} <= set(needs.args)
    posed = make("wellposed", new)
    assert same is Iff(make("wellposed", old), posed) & Implies(posed, Eq(old, new))


@pytest.mark.parametrize("change", [2 * y, abs(y - ONE / 2)])
def test_a_substitution_must_carry_the_body_and_be_smooth(change):
    rule = change_variable(integral(ONE), integral(ONE, y), make("lambda", y, change, data=""), True)
    assert truth(at(premise(rule, "forall"), ONE / 2)) is False


def test_an_integral_is_reversed_if_it_converges_and_is_zero_between_equal_limits():
    forth, back = integral(1 / x, x, y, p), integral(1 / x, x, p, y)
    posed, (turned, empty) = make("wellposed", forth), reverse_integral(forth).conclusion.args
    assert turned is Implies(make("wellposed", back), posed & Eq(forth, -back))
    assert empty is Implies(Eq(y, p), posed & Eq(forth, 0))


def test_a_factor_cannot_move_with_the_variable():
    asked = at(premise(scale_total(integral(x), x, integral(ONE)), "forall"), ONE / 2)
    assert truth(substitute(asked, {x: ONE})) is False


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: exchange_totals(*[integral(integral(ONE, y, 0, x))] * 2),
        lambda: exchange_totals(integral(integral(g(y), y)), integral(integral(ONE, y))),
        lambda: differentiate_total(
            make("derivative", p, integral(x, x, 0, p), 1), ZERO, ONE, integral(x, x, 0, p)
        ),
        lambda: limit_of_parts(make("sum", var("k", "integer"), ONE, 0, OO), False, ZERO),
        lambda: reverse_integral(integral(x, high=OO)),
    ],
)
def test_moving_limits_and_arbitrary_functions_are_refused(misuse):
    with pytest.raises((RuleError, TermError)):
        misuse()


def test_only_a_limit_is_taken_inside():
    with pytest.raises(RuleError, match="is not a limit"):
        dominated_limit(integral(integral(ONE), p), integral(ONE))
