"""Limits are proved, refuted and found not to exist, and the values found agree with mpmath."""

import random

import mpmath
import pytest

from verifier.evidence import replay
from verifier.intervals import enclosure
from verifier.kernel.certificate import NO_POINT
from verifier.kernel.terms import OO, make, var
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.certify import certify
from verifier.tactics.passes import Prover
from verifier.tactics.schedule import settle

TRUE = [
    ("Limit((tan(x) - x)/x**3, x, 0) == 1/3", ""),
    ("Limit(sqrt(x*(x + a)) - x, x, oo) == a/2", ""),
    ("Limit(x**3 + x**2, x, -oo) == -oo", ""),
    ("Limit((x**a - 1)/(x**b - 1), x, 1) == a/b", "b != 0"),
    ("Limit(exp(2*x)*(cos(1/x + exp(-2*x)) - cos(1/x))*x, x, oo) == -1", ""),
    ("Limit(log(log(x))**9/log(x)**p, x, oo) == 0", "p > 0"),
    ("Limit(x*(3 + cos(x)) - floor(x), x, oo) == oo", ""),
    ("Limit(n*q**n, n: integer, oo) == 0", "abs(q) < 1"),
    ("Limit(factorial(n)**(1/n)/n, n: integer, oo) == 1/e", ""),
    ("Limit(Q(x)*x*exp(x**2/2), x, oo) == 1/sqrt(2*pi)", ""),
    ("Limit((erfc(x + exp(-x)) - erfc(x))*exp(x**2 + x), x, oo) == -2/sqrt(pi)", ""),
    ('Limit((1 - x*besselk(1, x))/(x**2*log(x)), x, 0, "+") == -1/2', ""),
    ("Limit(a[n + 1]*a[n] + 1/n, n: integer, oo) == 9", "Limit(a[n], n: integer, oo) == 3"),
    ("Limit(Sum(k, (k, 1, n))/n**2, n: integer, oo) == 1/2", ""),
    ("c == 3", "Limit(sin(c*x)/x, x, 0) == 3"),
]
NOT_TRUE = [
    ("Limit((exp(x) - 1)/x, x, 0) == 0", "refuted"),
    ("Limit(x/log(x), x, oo) <= 7", "refuted"),
    ("Limit(1/x**2, x, 0) == -oo", "refuted"),
    ("Limit(abs(x)/x, x, 0) == 1", "undefined"),
    ("Limit(1/x, x, 0) == oo", "undefined"),
    ("Limit(x*log(x), x, 0) == 0", "undefined"),
    ('Limit(cos(3/x), x, 0, "+") == 1', "undefined"),
    ("Limit(x - floor(x), x, oo) == 0", "undefined"),
    ("Limit((-1)**n*n, n: integer, oo) == oo", "undefined"),
]


def statement(show, given=""):
    return read_statement(show, [given] if given else [])


@pytest.mark.parametrize(("show", "given"), TRUE)
def test_a_limit_is_proved_and_the_proof_replays(show, given):
    certificate = settle(statement(show, given), 0, Budget.of(600))
    assert replay.load(replay.dump(certificate)).verdict == "proved"


@pytest.mark.parametrize(("show", "verdict"), NOT_TRUE)
def test_another_value_or_none_is_certified(show, verdict):
    assert certify(statement(show), NO_POINT, Budget.of(600)).verdict == verdict


def test_a_proof_names_the_leading_terms():
    certificate = settle(statement('Limit(log(cos(x))/x**2, x, 0, "+") == -1/2'), 0, Budget.of(600))
    (words,) = [step.args[2] for step in replay.steps_of(certificate.theorem) if step.rule == "label"]
    assert (
        words == "As x goes to 0 from above, the leading terms are -x**2/2 above the line and x**2 below it"
    )


def vanishing(rng, depth):
    """Text for a function that is 0 at 0."""
    if depth == 0:
        return f"{rng.choice([1, 2, -1, -3])}*x"
    shapes = ["sin({})", "atan({})", "log(1 + {})", "(exp({}) - 1)", "(sqrt(1 + {}) - 1)", "(1 - cos({}))"]
    return rng.choice(shapes).format(vanishing(rng, depth - 1))


@pytest.mark.parametrize("seed", range(8))
def test_the_limit_that_is_found_is_where_mpmath_sees_the_values_go(seed):
    rng = random.Random(seed)
    body = f"({vanishing(rng, 2)} - {vanishing(rng, 1)})/{vanishing(rng, 1)}".replace("/", "/(", 1) + ")"
    limit = make("limit", var("x"), statement(f"{body} > 0").show.args[0], 0, data="-")
    found = find_limit(limit, Prover([], 0, Budget.of(600), None).scope).conclusion.args[3]
    with mpmath.workdps(150):
        near = eval(body, {**vars(mpmath), "x": -(mpmath.mpf(10) ** -20)})
    if found.sort == "limit":
        assert (near if found is OO else -near) > 1e15
    else:
        assert float(enclosure(found).hi) == pytest.approx(float(near), abs=1e-12)
