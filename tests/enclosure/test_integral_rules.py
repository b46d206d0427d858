"""Each rule on integrals and series leaves a premise that is false when the rule is misused."""

import pytest

from verifier.intervals import truth
from verifier.kernel.enclosures.primitives import fundamental_theorem, limit, telescoping_series
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logical.integrals import (
    add_totals,
    compare_totals,
    continuous_integrand,
    dominated,
    split_integral,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import TRUE, num
from verifier.language import Integral, Lambda, Sum, exp, functions, integers, oo, reals, sin
from verifier.syntax import parse

t, a = reals("t a")
(k,) = integers("k")
DECAY = Integral(exp(-t), (t, 0, oo))


def applies(theorem):
    return truth(theorem.conclusion.args[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("t**5*exp(-t)", "0"),
        ("atan(a*t)", "pi/2"),
        ("erfc(-t)", "2"),
        ("cos(1/t) + exp(-a*t)", "cos(0)"),
        ("sin(t)/log(t)", "0"),
    ],
)
def test_limits(text, expected):
    assert normal(limit(parse(text), t, oo, -1, a > 0)) is normal(parse(expected))


@pytest.mark.parametrize(
    "text",
    [
        "sin(t)",
        "log(t)",
        "exp(-a*t)",
        "atan(a*t)",
        "floor(-1/t)",
        "(1/t)**(1/log(t))",
        "(1 + 1/t)**t",
        "exp(-t*(1 - tanh(t)))",
        "1/(t*exp(-t))",
        "t**(-1/t)*t",
    ],
)
def test_no_limit_is_given_where_it_would_be_wrong(text):
    with pytest.raises(RuleError):
        limit(parse(text), t, oo, -1, a >= 0)


def test_the_fundamental_theorem_needs_the_right_primitive_and_no_pole():
    square = Integral(2 * t, (t, 1, 2))
    assert applies(fundamental_theorem(square, Lambda(t, t**3), False)) is False
    for improper in (False, True):
        assert (
            applies(fundamental_theorem(Integral(-1 / t**2, (t, -1, 1)), Lambda(t, 1 / t), improper)) is False
        )
    assert applies(fundamental_theorem(Integral(1, (t, 1, 0)), Lambda(t, t), True)) is False
    assert applies(fundamental_theorem(Integral(1, (t, 1, 0)), Lambda(t, t), False))


def test_the_fundamental_theorem_needs_limits_at_improper_ends():
    with pytest.raises(RuleError):
        fundamental_theorem(Integral(exp(t), (t, 0, oo)), Lambda(t, exp(t)), True)
    with pytest.raises(TermError):
        fundamental_theorem(DECAY, Lambda(t, -exp(-t)), False)
    with pytest.raises(RuleError):
        fundamental_theorem(DECAY, functions("F")[0], True)


def test_a_hypothesis_on_the_same_name_does_not_reach_the_variable_of_integration():
    theorem = fundamental_theorem(Integral(1, (t, 0, 1)), Lambda(a, t * a), True, (t >= 1) & (t <= 1))
    assert t in theorem.conclusion.args[1].free


def test_a_series_telescopes_only_to_a_limit():
    with pytest.raises(RuleError):
        telescoping_series(Sum(2**k, (k, 0, oo)), Lambda(k, 2**k))
    with pytest.raises(RuleError):
        telescoping_series(Sum(1 / 2**k, (k, 0, 5)), Lambda(k, -2 / 2**k), TRUE)
    assert applies(telescoping_series(Sum(1 / 2**k, (k, 0, oo)), Lambda(k, -1 / 2**k))) is False


def test_continuity_is_needed_at_the_ends_too():
    assert not applies(continuous_integrand(Integral(1 / t, (t, 0, 1))))
    assert applies(continuous_integrand(Integral(1 / t, (t, 2, 1))))


def test_an_integral_splits_at_inner_points_only():
    assert applies(split_integral(DECAY, num(1))) and applies(split_integral(DECAY, num(-1))) is False
    with pytest.raises(RuleError):
        split_integral(Sum(k, (k, 0, oo)), num(1))


def test_comparison_needs_one_upward_range():
    with pytest.raises(RuleError):
        compare_totals(DECAY, Integral(exp(-t), (t, 1, oo)), False)
    for limits, strict, expected in [((0, 1), True, True), ((1, 0), False, False), ((1, 1), True, False)]:
        assert (
            applies(compare_totals(Integral(1, (t, *limits)), Integral(2, (t, *limits)), strict)) is expected
        )


def test_domination_is_in_size_and_of_measurable_bodies():
    assert applies(dominated(Integral(-1, (t, 0, oo)), DECAY)) is False
    with pytest.raises(RuleError):
        dominated(Integral(sin(functions("f")[0](t)), (t, 0, 1)), Integral(1, (t, 0, 1)))


def test_totals_add_only_if_both_converge_and_the_bodies_add():
    one, minus_one, nothing = (Sum(c, (k, 1, oo)) for c in (1, -1, 0))
    assert applies(add_totals(nothing, one, minus_one)) is False
    assert applies(add_totals(DECAY, DECAY, DECAY)) is False
    with pytest.raises(RuleError):
        add_totals(nothing, nothing, Sum(0, (k, 2, oo)))
