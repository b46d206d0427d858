"""The refuter, on false neighbours of known inequalities. The variables m and n are integers."""

import pytest

from verifier.evidence.replay import dump, load
from verifier.kernel.certificate import Statement
from verifier.language import Eq, ForAll, Sum, integers, reals, sequences
from verifier.limits.budget import Budget
from verifier.numeric.search import looks_false
from verifier.syntax import parse, read_statement
from verifier.tactics.refute import refute

ENTROPY = "(-p*log(p) - (1 - p)*log(1 - p))"
DIVERGENCE = "(p*log(p/q) + (1 - p)*log((1 - p)/(1 - q)))"


def statement(show, *given):
    return read_statement(show, given, ["m", "n"])


def search(problem, seed=0, **options):
    return refute(problem, seed, Budget.of(30), **options)


FALSE = {
    "constant off at a contact": ("x - sin(x) <= x**3/6.00000000001", "x > 0"),
    "constant off at a maximum": ("x**2/(exp(x) - 1) <= 0.64761023789191485964", "x > 0"),
    "constant off at infinity": ("(1 + 1/x)**x < 2.718281828459045235", "x > 0"),
    "constant off along a valley": (f"{DIVERGENCE} >= 2.0000001*(p - q)**2", "0 < p < 1", "0 < q < 1"),
    "constant off in a corner": ("a/(a + b) + b/(b + c) + c/(a + c) >= 1.00001", "a > 0", "b > 0", "c > 0"),
    "range too wide": ("(1 + x)**r <= 1 + r*x", "x > -1", "0 <= r <= 1.00001"),
    "below every float": (f"{ENTROPY} <= 1000*p*(1 - p)", "0 < p < 1"),
    "two variables beyond floats": ("log(1 + x + y) >= 0.5001*(log(1 + x) + log(1 + y))", "x > 0", "y > 0"),
    "a tower": ("log(log(log(x))) < 4", "x > 3"),
    "a dip at an irrational": ("2*exp(-10**40*(x - pi)**2) < 1",),
    "a dip with no closed form": ("1/(1 + 10**16*(exp(x) + x - 5)**2) < 1/2",),
    "a curved valley": ("100*(y - x**2)**2 + (1.2345 - x)**2 > 1/10**9",),
    "a late coincidence": ("sin(x) + sin(sqrt(2)*x) + sin(pi*x) < 2.99", "x >= 0"),
    "two algebraic numbers": ("(x**2 - 2)**2 + (y**2 - 3)**2 > 0",),
    "on a simplex": ("a**2*b + b**2*c + c**2*a <= 0.14814", "a > 0", "b > 0", "c > 0", "a + b + c == 1"),
    "on the far side of a circle": ("x + 2*y > -sqrt(5)", "x**2 + y**2 == 1"),
    "on an implicit curve": ("x < 5", "x + exp(x) == y + log(y)", "y > 0"),
    "between two floats": ("x + y > 3", "1 < x < y < 1 + 1/10**30"),
    "an equality that says nothing": ("x > 1", "x == x"),
    "integers": ("n**2 != 2*m**2 + 1", "n >= 1", "m >= 1"),
    "a long sum": ("Sum(1/k**2, (k, 1, n)) < 1.644", "n >= 1"),
    "an integral": ("Integral(exp(-t**2), (t, 0, x)) <= 0.8862", "x > 0"),
}


@pytest.mark.parametrize("kind", FALSE)
def test_a_counterexample_is_found_and_replays(kind):
    certificate = search(statement(*FALSE[kind]), thorough=True)
    assert certificate.verdict == "refuted"
    assert load(dump(certificate)).theorem.conclusion is certificate.theorem.conclusion


@pytest.mark.parametrize(
    ("verdict", "value", "problem"),
    [
        ("refuted", "1", ("x**2 > x", "x > 0.9")),
        ("refuted", "10**50", ("log(x) < 115", "x > 1")),
        ("refuted", "exp(-1)", ("x*log(x) > -1/e", "x > 0")),
        ("refuted", "pi/4", ("sin(x) + cos(x) < sqrt(2)", "0 < x < 3")),
        ("refuted", "7**(1/3)", ("abs(x**3 - 7) > 0",)),
        ("refuted", "Root(t**5 - t - 1, (t, 1, 2))", ("(x**5 - x - 1)**2 > 0",)),
        ("undefined", "65*pi/2", ("tan(x)**2 >= 0", "100 <= x <= 103")),
        ("undefined", "700", ("Sum(1/(k - 700)**2, (k, 1, n)) > 0", "1 <= n <= 700")),
    ],
)
def test_the_quick_pass_reports_the_plainest_point(verdict, value, problem):
    certificate = search(statement(*problem))
    assert (certificate.verdict, *certificate.point.values()) == (verdict, parse(value))


def test_a_pole_with_no_closed_form_is_named_as_a_root():
    certificate = search(statement("1/(x - cos(x))**2 > 0"), thorough=True)
    assert (certificate.verdict, [value.op for value in certificate.point.values()]) == (
        "undefined",
        ["root"],
    )


def test_a_counterexample_is_preferred_to_a_pole():
    assert search(statement("1/x < 10**200")).verdict == "refuted"


def test_a_lead_is_followed_where_nothing_else_points():
    (x,) = reals("x")
    problem = statement("sin(x**2) + sin(x**3) + sin(x) + sin(x**4) < 3.999", "x > 0")
    assert search(problem) is None
    found = search(problem, leads=[{x: parse("58.100197")}])
    assert found.verdict == "refuted"


def test_a_sequence_is_refuted_by_a_short_table():
    (a,), (k, n) = sequences("a"), integers("k n")
    positive = ForAll((k, 1, n), a(k) > 0)
    problem = Statement((n >= 1, positive), Eq(Sum(a(k), (k, 1, n)) ** 2, Sum(a(k) ** 2, (k, 1, n))))
    point = search(problem).point
    assert point[n] is parse("2")
    assert len(point[a].args) <= 4


@pytest.mark.parametrize(
    "problem",
    [
        ("1 - cos(x) <= x**2/2",),
        ("tanh(x) < 1",),
        ("1 - 1/(1 + n) < 1", "n >= 1"),
        (f"{DIVERGENCE} >= 2*(p - q)**2", "0 < p < 1", "0 < q < 1"),
        ("x*y <= 1/2", "x**2 + y**2 == 1"),
    ],
)
def test_rounding_does_not_make_a_true_statement_look_false(problem):
    assert not looks_false(statement(*problem))


@pytest.mark.parametrize(
    "problem",
    [
        ("log(1 + x) <= x", "x > -1"),
        ("Sum(Sum(1/(j + k), (j, 1, n)), (k, 1, n)) <= 2*n", "n >= 1"),
        ("y*sin(x) > x*sin(y)", "0 < x < y", "y**2 < 6"),
    ],
)
def test_the_thorough_search_ends_when_it_has_no_ideas_left(problem):
    budget = Budget.of(600)
    assert refute(statement(*problem), 0, budget, thorough=True) is None
    assert not budget.spent


def test_one_seed_gives_one_point():
    problem = statement(*FALSE["constant off along a valley"])
    assert search(problem, seed=5).point == search(problem, seed=5).point


def test_a_counterexample_drops_the_entries_of_a_sequence_that_it_never_reads():
    (n,), (a,) = integers("n"), sequences("a")
    found = search(Statement((Eq(n, 0),), a(n + 1) >= 0))
    assert len(found.point[a].args) <= 2
