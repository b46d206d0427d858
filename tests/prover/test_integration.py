"""Integrals with parameters: a statement for each way to a closed form, and some that must stay unproved."""

import pytest

from verifier.intervals import truth
from verifier.kernel.definedness import holds
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import num, var
from verifier.limits.budget import Budget
from verifier.syntax import parse, parse_hypotheses
from verifier.tactics.integration import evaluate
from verifier.tactics.integration.closed_forms import evaluate_plainly
from verifier.tactics.integration.exponents import by_exponent
from verifier.tactics.passes import QUICK, Prover


def attempt(goal, given, seconds):
    budget = Budget.of(seconds)
    return Prover(parse_hypotheses(given) if given else [], 0, budget, None).attempt(goal, QUICK, budget)


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Integral(t**s*exp(-b*t**2), (t, 0, oo)) == gamma((s + 1)/2)/(2*b**((s + 1)/2))", "s > 0, b > 0"),
        ("Integral(exp(c*t - t**2/2), (t, -oo, oo)) == sqrt(2*pi)*exp(c**2/2)", ""),
        ("Integral(exp(-t - b/t), (t, 0, oo)) == 2*sqrt(b)*besselk(1, 2*sqrt(b))", "b > 0"),
        ("Integral(lowergamma(m, t)*exp(-t), (t, 0, oo)) == gamma(m)/2**m", "m > 0"),
        ("Integral(min(t, c)*exp(-t), (t, 0, oo)) == 1 - exp(-c)", "c > 0"),
        ("Integral(abs(t - c), (t, 0, 1)) >= 1/4", ""),
        ("Integral(1/(2 + cos(t)), (t, 0, 2*pi)) == 2*pi/sqrt(3)", ""),
        ("Integral(t**2/(1 + exp(t)), (t, -c, c)) == c**3/3", "c > 0"),
        ("Integral(Integral(exp(-t - s), (s, 0, c*t)), (t, 0, oo)) == c/(1 + c)", "c > 0"),
        ("Integral(sin(3*t)/t, (t, 0, oo)) == pi/2", ""),
        ("Integral(t*exp(-t**6), (t, 0, c)) == Integral(exp(-s**3), (s, 0, c**2))/2", "c > 0"),
        ("Sum(c**k/gamma(k + s + 1), (k, 0, oo)) == exp(c)*lowergamma(s, c)/(gamma(s)*c**s)", "s > 0, c > 0"),
        ("Sum((-1)**k*c**(s + k)/(factorial(k)*(s + k)), (k, 0, oo)) == lowergamma(s, c)", "s > 0, c > 0"),
        ("WellPosed(Integral(atan(t)/(c + t**3), (t, 0, oo)))", "c > 0"),
        ("not WellPosed(Integral(1/(c + t), (t, 0, oo)))", "c > 0"),
    ],
)
def test_a_true_statement_is_proved(text, given):
    goal = holds(parse(text))
    assert attempt(goal, given, 120).conclusion is goal


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Integral(t**s*exp(-t), (t, 0, oo)) == gamma(s + 1)", "s > -2"),
        ("Integral(t/(1 + t**2), (t, -oo, oo)) == 0", ""),
        ("Integral(min(t, c)*exp(-t), (t, 0, oo)) == 1 - exp(-c)", ""),
    ],
)
def test_a_missing_condition_is_not_overlooked(text, given):
    assert attempt(holds(parse(text)), given, 0.4) is None


def test_a_value_is_two_theorems_about_the_integral():
    integral, given = parse("Integral(t*exp(-c*t), (t, 0, oo)) > 0").args[0], parse_hypotheses("c > 0")
    value = evaluate(integral, Prover(given, 0, Budget.of(120), None).scope)
    assert value.posed.conclusion.args == (integral,) and value.total is integral
    assert value.term.free == integral.free and value.equation.hypotheses == set(given)


def test_a_log_is_the_slope_of_a_power():
    integral, given = parse("Integral(t**(s - 1)*log(t)*exp(-t), (t, 0, oo))"), parse_hypotheses("s > 0")
    value = by_exponent(integral, Prover(given, 0, Budget.of(120), None).scope, evaluate_plainly)
    gap = substitute(value.term - parse("gamma(s)*digamma(s)"), {var("s"): num(3)})
    assert value.total is integral and truth(abs(gap) * 10**12 < 1)
