"""The search, on statements for each of its methods."""

import json

import pytest

from verifier.evidence.replay import dump, load
from verifier.intervals import truth
from verifier.kernel.certificate import NO_POINT, Certificate, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.logical.deduction import assume, discharge
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.language import pi
from verifier.limits.budget import Budget
from verifier.syntax import parse_formula, parse_hypotheses
from verifier.tactics.boxes import by_boxes

ENTROPY = "(-p*log(p) - (1 - p)*log(1 - p))"
COSINE = "1 - x**2/2 + x**4/24 - x**6/720 + x**8/40320 - x**10/3628800 + x**12/479001600 - x**14/87178291200"

TRUE = {
    "a margin": ("0 <= x <= 10", "x*sin(x) < 7.917"),
    "a margin of 1e-27": ("abs(x) <= 1/1024", "abs(sin(x) - x + x**3/6 - x**5/120) <= 1.681e-25"),
    "bounds from a square": ("x**2 < 2", "cos(x) > 0.155"),
    "a contact of order 16": ("", f"cos(x) >= {COSINE}"),
    "a strict contact at an open end": ("0 < x < pi/2", "(sin(x)/x)**2 + tan(x)/x > 2"),
    "a punctured range": ("x > 0, x != 1", "x*log(x) > x - 1"),
    "contacts at both ends, one a pole": ("0 < x < pi/2", "tan(x)/x > 8/(pi**2 - 4*x**2)"),
    "a contact at e": ("x > 0", "x**e <= exp(x)"),
    "a contact at exp(10)": ("x > 0", "log(x) <= 10*x**(1/10)/e"),
    "a contact at 1/e": ("x > 0", "x**x >= exp(-1/e)"),
    "a contact at pi/4": ("x >= 0", "sin(x)*exp(-x) <= exp(-pi/4)/sqrt(2)"),
    "a contact at a root": ("x > 0", "x + 2/x >= 2*sqrt(2)"),
    "a single point": ("x == 1", "sin(pi*x) >= 0"),
    "logarithms at the ends": ("0 < p < 1", f"{ENTROPY} <= log(p)*log(1 - p)/log(2)"),
    "an irrational power at the ends": ("0 < p < 1", f"{ENTROPY}/log(2) <= (4*p*(1 - p))**(1/log(4))"),
    "a kink at a contact": ("0 < p < 1", f"{ENTROPY} >= 2*log(2)*min(p, 1 - p)"),
    "a contact at infinity": ("x > 0", "(1 + 1/x)**(x + 1/2) > e"),
    "a Gaussian tail": ("x > 0", "Q(x) > x/(1 + x**2)*exp(-x**2/2)/sqrt(2*pi)"),
    "an irrational rate": ("x > 0", "(4**x - 1)/(2*x) > (2**x - 1)/x"),
    "a double exponential": ("x >= 0", "x**2*exp(1 - exp(x)) < 0.2"),
    "an iterated logarithm": ("x > 3", "log(log(x)) < sqrt(log(x))"),
    "an oscillating tail": ("x > 0", "sin(x)/x >= (pi**2 - x**2)/(pi**2 + x**2)"),
    "a period": ("", "cos(sin(x)) > sin(cos(x))"),
    "a contact in each period": ("", "sin(pi*x) + cos(pi*x) <= sqrt(2)"),
    "a disjunction": ("0 <= x <= 3", "sin(x) > 0.7 or abs(cos(x)) > 0.7"),
    "integers": ("n >= 0", "2**n >= n**2 or n == 3"),
    "two variables with a constraint": ("0.1 <= x, x <= y, y <= 1.5", "x*sin(y) <= y*sin(x) + 0.01"),
    "an unbounded second variable": ("", "x**2 + y**2 + sin(x*y) + 1 > cos(x)/2"),
    "a contact along an edge": ("0 < x < 3, 0.1 < y < 0.9", "log(1 + x*y) >= y*log(1 + x)"),
    "three variables": (
        "0 <= x <= 1, 0 <= y <= 1, 0 <= z <= 1",
        "exp(x + y + z) <= exp(x)*exp(y)*exp(z) + 0.01",
    ),
}
FALSE = {
    "in the middle": ("0 <= x <= 10", "x*sin(x) < 7.916"),
    "near a contact": ("x >= 0", "sin(x) <= x - x**3/6 + x**5/121"),
    "far out": ("x >= 1", "log(x) < 100"),
    "only at a contact": ("", "exp(x - 1) > x"),
    "in two variables": ("0 <= x <= 2, 0 <= y <= 2", "sin(x*y) < 0.999"),
}


def statement_of(given, show):
    hypotheses = parse_hypotheses(given, ["n"]) if given else []
    return Statement(tuple(hypotheses), parse_formula(show, ["n"]))


def attempt(statement, leads=None, seconds=60):
    return by_boxes(holds(statement.show), [assume(statement.context)], Budget.of(seconds), leads)


@pytest.mark.parametrize("name", TRUE)
def test_it_proves_and_the_saved_proof_replays(name):
    statement = statement_of(*TRUE[name])
    theorem = attempt(statement)
    assert theorem is not None
    saved = dump(Certificate(statement, "proved", discharge(statement.context, theorem), NO_POINT))
    assert load(json.loads(json.dumps(saved))).statement == statement


@pytest.mark.parametrize("name", FALSE)
def test_a_false_goal_ends_with_a_counterexample_as_its_first_lead(name):
    statement, leads = statement_of(*FALSE[name]), []
    assert attempt(statement, leads) is None
    assert truth(substitute(statement.context & ~statement.show, leads[0]), bits=512) is True


def test_an_irrational_point_of_failure_is_named_exactly():
    statement, leads = statement_of("0 < x < 3", "sin(x) < 1"), []
    assert attempt(statement, leads) is None
    assert [normal(value) for value in leads[0].values()] == [normal(pi / 2)]


def test_an_undefined_goal_is_not_proved():
    assert attempt(statement_of("-1 <= x <= 1", "sin(x)/x <= 1")) is None


def test_it_gives_up_on_an_identity_with_time_to_spare():
    budget = Budget.of(600)
    assert by_boxes(parse_formula("sin(x)**2 + cos(x)**2 + x >= 1 + x"), [], budget) is None
    assert not budget.spent


def test_it_stops_when_the_budget_is_spent():
    assert attempt(statement_of(*TRUE["a margin"]), seconds=0) is None


def test_many_kinks_do_not_multiply_the_work():
    distances = " + ".join(f"abs(x - {k})" for k in range(19))
    assert attempt(statement_of("0 <= x <= 18", f"{distances} >= 89")) is not None
