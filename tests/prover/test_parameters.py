"""Derivatives, limits and sums that pass inside an integral with no closed form."""

import pytest

from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.syntax import parse, parse_hypotheses
from verifier.tactics.integration.parameters import by_passing_inside
from verifier.tactics.passes import QUICK, Prover


@pytest.mark.parametrize(
    "text",
    [
        "Derivative(Integral(cos(c*t)/(2 + t), (t, 0, 1)), c) == -Integral(t*sin(c*t)/(2 + t), (t, 0, 1))",
        "Derivative(exp(Integral(cos(t**3), (t, c, 1))), c)"
        " == -cos(c**3)*exp(Integral(cos(t**3), (t, c, 1)))",
        "Derivative(Integral(cos(t**2), (t, -c, c)), c) == 2*cos(c**2)",
        "Integral(Sum(cos(k*t**3), (k, 1, n)), (t, 0, 1))"
        " == Sum(Integral(cos(k*t**3), (t, 0, 1)), (k, 1, n))",
        "Limit(Integral(t**c*cos(t**3), (t, 0, 1)), c, oo) == 0",
        "Integral(Integral(sin(s*t**3), (s, 0, 1)), (t, 1, 2))"
        " == Integral(Integral(sin(s*t**3), (t, 1, 2)), (s, 0, 1))",
    ],
)
def test_a_true_statement_is_proved(text):
    goal, budget = holds(parse(text, ["n"])), Budget.of(120)
    given = parse_hypotheses("c > 0, n >= 1", ["n"])
    assert Prover(given, 0, budget, None).attempt(goal, QUICK, budget).conclusion is goal


def test_a_limit_stays_outside_where_the_mass_escapes():
    goal = parse("Limit(Integral(c*exp(-c*t), (t, 0, 1)), c, oo) == 0")
    assert by_passing_inside(goal, Prover([], 0, Budget.of(120), None).scope) is None
