"""Both evaluators against closed forms, and against each other."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from verifier.kernel.terms import BINARY, UNARY, make, num
from verifier.language import (
    Density,
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Independent,
    Lambda,
    Law,
    Pr,
    Recursion,
    Sum,
    Table,
    exp,
    integers,
    laws,
    log,
    oo,
    reals,
    sequences,
)
from verifier.numeric import floats, precise
from verifier.syntax import parse

x, y, t = reals("x y t")
k, n = integers("k n")
a, g = sequences("a g")
HALF = Fraction(1, 2)
RAYLEIGH, UNIFORM = Law("gamma", 1), Law("uniform")
COIN = Discrete((0, HALF), (1, HALF))
fibonacci = Recursion("F", k, 0, lambda f: If(k < 2, k, f(k - 1) + f(k - 2)))

CLOSED_FORMS = [
    (parse("Sum(Product(j, (j, 1, k)), (k, 0, 4))"), "34"),
    (parse("Sum(k, (k, 3, 1)) + 0**0"), "1"),
    (parse("Sum(1/k**2, (k, 1, oo))"), "pi**2/6"),
    (parse("Sum((-1)**k/k, (k, 1, oo))"), "-log(2)"),
    (parse("Sum(3**k/gamma(k + 1), (k, 0, oo))"), "exp(3)"),
    (parse("Integral(exp(-t**2), (t, -oo, oo))"), "sqrt(pi)"),
    (parse("Integral(log(t)/sqrt(t), (t, 1, 0))"), "4"),
    (parse("Integral(abs(t - 1/3), (t, 0, 1))"), "mpf(5)/18"),
    (parse("Root(t*exp(t) - 1, (t, 0, oo))"), "lambertw(1)"),
    (parse("Root(t**2 - 1, (t, 1, 5))"), "1"),
    (parse("Q(8) + gamma(-1/2)"), "ncdf(-8) - 2*sqrt(pi)"),
    (fibonacci(30), "832040"),
    (Pr(t < log(2), t, RAYLEIGH), "0.5"),
    (Pr((t < log(2)) | ((t < 0) & (t < 1 / num(0))), t, RAYLEIGH), "1/mpf(2)"),
    (Pr(t > 100, t, RAYLEIGH), "exp(-100)"),
    (Pr((t - 1) ** 2 < Fraction(1, 100), t, RAYLEIGH), "exp(-mpf(9)/10) - exp(-mpf(11)/10)"),
    (Pr(t < 2, t, Law("nakagami", 2)), "1 - 9*exp(-8)"),
    (Pr(t < 2, t, Law("gamma", HALF)), "erf(1)"),
    (Pr(t < 1, t, Law("lognormal", 2)), "ncdf(1)"),
    (Pr(t < 1, t, Law("rician", 2)), "quad(lambda u: 3*exp(-2 - 3*u)*besseli(0, 2*sqrt(6*u)), [0, 1])"),
    (Pr(t < HALF, t, Density(t**2, (t, 0, 1))), "0.125"),
    (Pr(Sum(g(k), (k, 1, 6)) < 2 + HALF, g, Independent(COIN)), "mpf(22)/64"),
    (Pr(g(1) * g(2) + HALF < g(3), g, Independent(COIN)), "0.375"),
    (Pr(g(1) + g(2) + g(3) > 2, g, Independent(RAYLEIGH)), "5*exp(-2)"),
    (Pr(g(1) + g(2) + g(3) < 1 + HALF / 2, g, Independent(UNIFORM)), "mpf(61)/192"),
    (Pr(ForAll((k, 1, 2), g(k) < HALF), g, Independent(UNIFORM)), "0.25"),
]


def reference(text):
    return eval(text, vars(mpmath))


@pytest.mark.parametrize(("term", "answer"), CLOSED_FORMS, ids=[answer for _, answer in CLOSED_FORMS])
def test_closed_forms(term, answer):
    found, (value, error) = precise.value(term), floats.evaluate(term, {})
    with mpmath.workdps(70):
        assert abs(found / reference(answer) - 1) < 1e-50
        assert abs(value[0] - found) <= 2 * error[0] <= 1e-3 * abs(found)


def test_two_continuous_draws_in_any_event():
    term = Pr(g(1) * g(2) < HALF, g, Independent(UNIFORM))
    assert float(precise.value(term, digits=15)) == pytest.approx((1 + np.log(2)) / 2, rel=1e-14)
    assert floats.evaluate(term, {}).value == pytest.approx((1 + np.log(2)) / 2, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("log(1 + 1/10**200) > 0", "true"),
        ("exp(1/10**40) - 1 - 1/10**40 <= 0", "false"),
        ("log(2) + log(3) < log(6)", "false"),
        ("1/3 + 1/6 == 1/2", "true"),
        ("9**9**9**9 > 0", "true"),
        ("exp(-10**30) > 0", "true"),
        ("floor(log(2**45 - 1)/log(2)) == 44", "true"),
        ("1 == 1 or 1/0 > 0", "true"),
        ("1 == 1 and log(0) > 0", "undefined"),
        ("(-8)**(1/3) < 0", "undefined"),
        ("gamma(-2) > 0", "undefined"),
        ("Root(t**2 - 2, (t, -2, 2)) > 0", "undefined"),
        ("Root(exp(t) + 1, (t, 0, oo)) > 0", "undefined"),
    ],
)
def test_certain_judgements(text, truth):
    judgement = precise.judge(parse(text))
    assert (judgement.truth, judgement.certain) == (truth, True)
    screen = floats.judge(parse(text), {})
    assert not screen.sure[0] or screen.holds[0] == (truth == "true")


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/k, (k, 1, 10**15)) > 0",
        "Sum(1/k, (k, 1, oo)) > 0",
        "Sum((-1)**k, (k, 0, oo)) > 0",
        "Integral(1/t, (t, 0, 1)) > 0",
        "Integral(1/t, (t, 1, oo)) > 0",
        "Root(1/(t**2 - 1/3), (t, 0, 1)) > 0",
        "sin(9**9**9**9) > 0",
        "tan(pi/2) > 0",
    ],
)
def test_what_is_out_of_reach_is_unknown(text):
    assert precise.judge(parse(text)).truth == "unknown"


def test_a_tie_is_never_certain():
    judgement = precise.judge(parse("tanh(10**6) == 1"))
    assert judgement.tied and not judgement.certain


def test_cancellation_is_not_a_violation():
    sizes = 10.0 ** np.arange(-20, 3)
    truth = floats.judge(exp(x) - 1 - x - x**2 / 2 > 0, {x: sizes})
    assert not (truth.fails & truth.sure).any()
    assert truth.sure[-5:].all() and truth.holds[-5:].all()


def test_overflow_is_unknown_and_not_undefined():
    truth = floats.judge(log(exp(x) - 2) > 0, {x: np.array([0.0, 1e4, 5.0])})
    assert truth.undefined.tolist() == [True, False, False]
    assert truth.unknown.tolist() == [False, True, False]


def test_margins_are_relative_to_the_summands():
    assert floats.judge(x - y >= 0, {x: np.array([3.0, 1.0]), y: np.array([1.0, 3.0])}).margin.tolist() == [
        0.5,
        -0.5,
    ]
    assert precise.judge(x - y >= 0, {x: num(1), y: num(3)}).margin == -0.5


def test_limits_sequences_and_laws_may_differ_between_rows():
    (law,) = laws("law")
    points = [
        {n: num(2), a: Table([1, 2]), law: UNIFORM},
        {n: num(3), a: Lambda(k, k / 8), law: UNIFORM},
        {n: num(0), a: Table([5], start=0), law: COIN},
        {n: num(1), a: Table([5]), law: COIN},
    ]
    term = Pr(t <= Sum(a(k), (k, 1, n)), t, law) + fibonacci(n)
    assert floats.evaluate(term, floats.columns(points)).value == pytest.approx([2, 2.75, 0.5, 2])
    assert [precise.value(term, point) for point in points] == pytest.approx([2, 2.75, 0.5, 2])


@pytest.mark.parametrize(
    "body", ["1/(k*log(k))", "1/((k + 3)*log(k + 3))", "-1/(k*log(k)*log(log(k + 1)))", "1/k**2 + 1e-9/k"]
)
def test_doubles_give_no_value_to_a_series_that_diverges_slowly(body):
    assert floats.evaluate(parse(f"Sum({body}, (k, 2, oo))"), {}).unknown.all()


@pytest.mark.parametrize("body", ["1/(k*log(k)**2)", "1/k**1.2", "(-1)**k/k", "cos(k)/k"])
def test_doubles_sum_a_series_that_converges_slowly(body):
    assert np.isfinite(floats.evaluate(parse(f"Sum({body}, (k, 2, oo))"), {}).error).all()


def test_a_sum_of_many_bounded_draws():
    event = Sum(g(k), (k, 1, 6)) < 2
    assert precise.value(Pr(event, g, Independent(UNIFORM))) == pytest.approx((2**6 - 6) / 720, rel=1e-14)


def test_a_recursion_may_look_back_only():
    circular = Recursion("f", k, 0, lambda f: f(k) + 1)(2) > 0
    assert precise.judge(circular).truth == "undefined"
    assert floats.judge(circular, {}).undefined.all()


@pytest.mark.parametrize(("witness", "truth"), [(3, "true"), (1, "unknown")])
def test_a_witness_that_fails_is_no_counterexample(witness, truth):
    claim, point = Exists(y, Eq(y**2, x)), {x: num(9), y: num(witness)}
    assert precise.judge(claim, point).truth == truth
    screen = floats.judge(claim, floats.columns([point]))
    assert (screen.holds[0], screen.unknown[0]) == (truth == "true", truth == "unknown")


def test_trials_can_refute_for_all_but_not_confirm_it():
    true, false = (ForAll((y, 0, oo), y**2 + c >= y) for c in (1, 0))
    assert [(j.truth, j.certain) for j in map(precise.judge, (true, false))] == [
        ("true", False),
        ("false", True),
    ]
    assert [(s.holds[0], s.sure[0]) for s in (floats.judge(f, {}) for f in (true, false))] == [(1, 0), (0, 1)]


def random_term(dice, depth):
    if not depth or dice.random() < 0.15:
        return dice.choice([x, y, x, num(1), num(2), num(Fraction(1, 3))])
    op = dice.choice([*UNARY, "neg", *BINARY, *["add", "sub", "mul", "div"] * 4])
    return make(op, *(random_term(dice, depth - 1) for _ in range(1 + (op in BINARY))))


def test_the_evaluators_agree_on_random_terms():
    dice, compared = random.Random(0), 0
    numbers = [Fraction(text) for text in ["0", "1", "-1", "1/2", "-7/3", "12", "1e-6", "-1e-3", "900"]]
    for _ in range(300):
        term = random_term(dice, 4)
        points = [{x: num(dice.choice(numbers)), y: num(dice.choice(numbers))} for _ in range(4)]
        for point, value, error in zip(points, *floats.evaluate(term, floats.columns(points)), strict=True):
            if np.isnan(value):
                assert precise.judge(term > 0, point).truth in ("undefined", "unknown"), (term, point)
            elif np.isfinite(error):
                near = abs(term - Fraction(value)) <= 4 * Fraction(error)
                assert precise.judge(near, point, accept_ties=True).truth != "false", (term, point)
                compared += 1
    assert compared > 500


def test_a_guessed_zero_hides_no_other():
    """Arb finds one of the three, at log(2), log(3) and log(5)."""
    cubic = "(exp(x) - 2)*(exp(x) - 3)*(exp(x) - 5)"
    assert precise.judge(parse(f"Root({cubic}, (x, 0, 3)) > 0")).truth == "undefined"
    assert precise.judge(parse(f"Root({cubic}, (x, 1.2, 3)) < log(5) + 1/10**40")).truth == "true"
