"""Integrals and series with parameters."""

import pytest

from verifier.kernel.logical.deduction import assume
from verifier.limits.budget import Budget
from verifier.syntax import parse, parse_hypotheses
from verifier.tactics.integrals import by_integrals


def attempt(text, given, seconds):
    return by_integrals(parse(text), [assume(h) for h in parse_hypotheses(given)], Budget.of(seconds))


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Integral(t*exp(-a*t), (t, 0, oo)) == 1/a**2", "a > 0"),
        ("Integral(t**p, (t, 0, 1)) == 1/(p + 1)", "p > -1"),
        ("Integral(1/t, (t, 1, x)) == log(x)", "x > 0"),
        ("Integral(exp(sin(t)), (t, 0, x)) >= 0", "x >= 0"),
        ("Sum(x**k, (k, 0, oo)) == 1/(1 - x)", "0 < x < 1"),
        ("Sum(p*(1 - p)**k, (k, 0, oo)) == 1", "0 < p <= 1"),
        ("Sum(k*exp(-k*x), (k, 1, oo)) == exp(x)/(exp(x) - 1)**2", "x > 0"),
        ("Integral(exp(-t)/t, (t, x, oo)) > exp(-x)/(x + 1)", "x > 0"),  # the slope of the other side
        ("Integral(1/log(t), (t, 2, x)) <= (x - 2)/log(2)", "x >= 2"),
        ("Sum(x**k/k, (k, 1, oo)) <= x/(1 - x)", "0 < x < 1"),  # a frozen factor
        ("Sum(1/(k + x)**2, (k, 1, oo)) < 1/x", "x > 0"),  # the integral test
        ("Integral(log(1 + x*g)*exp(-g), (g, 0, oo)) <= log(1 + x)", "x > 0"),  # Jensen's inequality
    ],
)
def test_true_goals(text, given):
    theorem = attempt(text, given, 120)
    assert theorem.conclusion is parse(text) and theorem.hypotheses <= set(parse_hypotheses(given))


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Integral(exp(-a*t), (t, 0, oo)) == 1/a", "a < 1"),
        ("Integral(1/t**2, (t, x, 1)) == 1/x - 1", "x < 0"),
        ("Integral(exp(t), (t, 0, x)) >= 0", "x >= -1"),
        ("Sum(x**k, (k, 0, oo)) == 1/(1 - x)", "-1 <= x < 1"),
        ("Sum(x**k/k, (k, 1, oo)) >= x", "0 < x <= 1"),
        ("Integral(exp(-t)/t, (t, x, oo)) > 0", "x >= 0"),
    ],
)
def test_goals_that_need_more_hypotheses(text, given):
    assert attempt(text, given, 0.7) is None
