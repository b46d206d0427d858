"""Limits, derivatives, extrema and trends in both evaluators."""

import pytest

from verifier.claim import Claim
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import OO, make
from verifier.language import Convex, functions, oo, reals
from verifier.limits.budget import Budget
from verifier.numeric import floats, precise
from verifier.numeric.witnesses import gather
from verifier.syntax import parse
from verifier.tactics.samples import draw

x, y = reals("x y")


def in_doubles(formula):
    truth = floats.judge(formula, {})
    return (
        "true"
        if truth.holds[0]
        else "false"
        if truth.fails[0]
        else "unknown"
        if truth.unknown[0]
        else "undefined"
    )


def witnesses(show, *given):
    return gather(Claim("claim", show, given).statement, 0, Budget.of(60))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("Limit((exp(x) - 1)/x, x, 0) == 1", "true"),
        ("Limit((exp(x) - 1)/x, x, 0) == 1.001", "false"),
        ("Limit((1 + 2/n)**n, n: integer, oo) == exp(2)", "true"),
        ('Limit(tan(x), x, pi/2, "-") == oo', "true"),
        ('Limit(tan(x), x, pi/2, "+") > 0', "false"),
        ('Limit(floor(x), x, 1, "-") == 0', "true"),
        ("Limit(log(-x), x, -oo) == oo", "true"),
        ("Limit(log(-x), x, -oo) + 1 > 0", "undefined"),
        ("Limit(log(1 + 3*x**2)/log(5*x), x, oo) == 2", "true"),
        ("Limit(abs(x)/x, x, 0) == 1", "undefined"),
        ("Limit(1/x, x, 0) == oo", "undefined"),
        ("Limit(sqrt(x), x, 0) == 0", "undefined"),
        ("Maximum(log(x)/x, (x, 0, oo)) == 1/e", "true"),
        ("Maximum(min(x, 3 - 2*x), (x, -oo, oo)) == 1", "true"),
        ("Maximum(x/(1 + x), (x, 0, oo)) == 1", "true"),
        ("Minimum(x**2, (x, 2, 3)) == 4", "true"),
        ("Minimum(x + 1/x, (x, 0, oo)) > 2.001", "false"),
        ("Maximum(1/x, (x, 0, 1)) > 0", "undefined"),
        ("Maximum(x, (x, 1, 1)) > 0", "undefined"),
        ("Maximum(k*(7 - k), (k: integer, 0, 7)) == 12", "true"),
        ("Maximum(k/1.01**k, (k: integer, 0, oo)) == 100/1.01**100", "true"),
        ("Minimum(1/k, (k: integer, 1, oo)) == 0", "true"),
        ("Increasing(tanh(x), (x, -oo, oo), strict=True)", "true"),
        ("Increasing(max(x, 0), (x, -1, 1), strict=True)", "false"),
        ("Increasing(x + 1.01*sin(x), (x, 0, 10))", "false"),
        ("Increasing(log(x), (x, -1, 1))", "undefined"),
        ("Convex(x**3, (x, 0, oo))", "true"),
        ("Convex(x**3, (x, -1, oo))", "false"),
        ("Decreasing(k/2**k, (k: integer, 1, oo))", "true"),
        ("Decreasing(k/2**k, (k: integer, 0, oo))", "false"),
    ],
)
def test_both_evaluators_agree_with_the_textbook(text, truth):
    formula = parse(text)
    assert (in_doubles(formula), precise.judge(formula, accept_ties=True).truth) == (truth, truth)


@pytest.mark.parametrize(
    "text",
    [
        "Limit(log(log(x))/log(x), x, oo)",
        "Limit(x**(-1/1000), x, oo)",
        "Limit(x**(-1/10**20), x, oo)",
        "Limit(log(x)/x**(1/10**6), x, oo)",
        "Limit(1/sqrt(log(x)), x, oo)",
        "Limit(log(log(x)), x, oo)",
        "Limit(sin(pi*x), x, oo)",
        "Limit((-1)**n, n: integer, oo)",
        "Minimum(x**(1/1000), (x, 0, 1))",
        "Maximum(log(log(x)), (x, 2, oo))",
    ],
)
def test_what_is_slow_or_never_settles_gets_no_value(text):
    formula = parse(f"{text} < 5")
    assert (in_doubles(formula), precise.judge(formula).truth) == ("unknown", "unknown")


def test_eventually_and_tends():
    for body, truth in [(x > 10**6, "true"), (x**2 < 100 * x, "false")]:
        formula = make("eventually", x, body, OO, data="")
        assert (in_doubles(formula), precise.judge(formula).truth) == (truth, truth)
    for value, truth in [(1, "true"), (2, "false"), (OO, "false")]:
        formula = make("tends", x, x / (1 + x), OO, value, data="")
        assert (in_doubles(formula), precise.judge(formula, accept_ties=True).truth) == (truth, truth)


@pytest.mark.parametrize(
    ("text", "certain"),
    [
        ("Derivative(x**3, x, 2) > 100", True),
        ("Convex(-y**2, (y, 0, 1))", True),
        ("Limit(1/y, y, oo) == 1", False),
        ("Maximum(y, (y, 0, 1)) == 2", False),
        ("Derivative(abs(x - 1), x) < 2", False),
        ("not Increasing(-log(y), (y, -1, 1))", False),
    ],
)
def test_an_estimate_never_fails_for_certain(text, certain):
    judgement = precise.judge(parse(text), {x: parse("1")})
    assert judgement.truth in ("false", "undefined")
    assert judgement.certain is certain


def test_a_kink_is_sampled_and_a_smooth_joint_is_no_gap():
    kinked = witnesses("Derivative(abs(3*x - 7), x) <= 3")
    assert [point[x] for point in kinked.doubtful] == [parse("7/3")]
    joined = witnesses("Derivative(x*abs(x), x) == 2*abs(x)")
    assert (joined.suspects, joined.doubtful, joined.unevaluated) == ([], [], 0)


def test_a_limit_with_a_parameter_has_witnesses():
    found = witnesses("Limit(sin(a*x)/x, x, 0) == a")
    assert found.count >= 200
    assert not found.suspects + found.doubtful


def test_an_arbitrary_function_is_drawn_to_meet_its_trend():
    (f,), (a, b) = functions("f"), reals("a b")
    convex = (Convex(f(y), (y, -oo, oo)),)
    jensen = gather(Statement(convex, 2 * f((a + b) / 2) <= f(a) + f(b)), 0, Budget.of(60))
    assert jensen.count >= 200
    assert not jensen.suspects + jensen.doubtful
    assert gather(Statement(convex, f(a + b) <= f(a) + f(b)), 0, Budget.of(60)).doubtful


def test_the_provers_samples_know_derivatives_and_guess_no_limit():
    samples = draw([x > 0], [x], 0)
    assert samples.signs(parse("Derivative(log(x), x, 2)")) == {-1}
    assert set(samples.truths(parse("Limit(x/y, y, oo) == 1"))) == {None}


def test_a_sequence_is_drawn_to_have_the_sum_that_is_given():
    given = ["n >= 3", "ForAll((k: integer, 1, n), p[k] > 0)", "Sum(p[k], (k, 1, n)) == 1"]
    statement = Claim("claim", "Sum(p[k]**2, (k, 1, n)) >= 1/n", given, integers=["n"]).statement
    found = gather(statement, 0, Budget.of(60))
    assert found.count >= 200
    assert precise.judge(statement.given[2], found.fullest.point(0)) == precise.Judgement("true", True, 0.0)


def test_a_limit_among_the_hypotheses_filters_the_points():
    found = witnesses("a > 0", "Limit(exp(-a*x), x, oo) == 0")
    assert found.count >= 200
    assert not found.suspects + found.doubtful


@pytest.mark.parametrize(("value", "truth"), [("1", "true"), ("0", "false")])
def test_a_small_number_is_not_lost_in_the_log_of_one_more(value, truth):
    limit = 'Limit(Pr(log(1 + t*g) < 2*t, g, Law(uniform)), t, 0, "+")'
    assert in_doubles(parse(f"{limit} == {value}")) == truth
