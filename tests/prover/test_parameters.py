"""Derivatives, limits and sums that pass inside an integral with no closed form."""

import pytest

from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.syntax import parse
from verifier.tactics.integration.parameters import by_passing_inside
from verifier.tactics.passes import QUICK, Prover


@pytest.mark.parametrize(
    "text",
    [
        "Derivative(Integral(cos(c*t)/(2 + t), (t, 0, 1)), c) == -Integral(t*sin(c*t)/(2 + t), (t, 0, 1))",
        "Derivative(exp(Integral(cos(t**3), (t, c, 1))), c)"
        " == -cos(c**3)*exp(Integral(cos(t**3), (t, c, 1)))",
        "Limit(Integral(t**c*cos(t**3), (t, 0, 1)), c, oo) == 0",
        "Integral(Integral(sin(s*t**3), (s, 0, 1)), (t, 1, 2))"
        " == Integral(Integral(sin(s*t**3), (t, 1, 2)), (s, 0, 1))",
    ],
)
def test_a_true_statement_is_proved(text):
    goal, budget = holds(parse(text)), Budget.of(120)
    assert Prover([], 0, budget, None).attempt(goal, QUICK, budget).conclusion is goal


def test_a_limit_stays_outside_where_the_mass_escapes():
    goal = parse("Limit(Integral(c*exp(-c*t), (t, 0, 1)), c, oo) == 0")
    assert by_passing_inside(goal, Prover([], 0, Budget.of(120), None).scope) is None
