"""Derivatives, trends, extrema and witnesses are decided with no written proof, and the proofs replay."""

import json

import pytest

from verifier.evidence import replay
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.schedule import settle

CONVEX, RISING = "Convex(f(t), (t, -oo, oo))", "Increasing(f(t), (t, 0, oo))"
CASES = [
    ("proved", "x > 0, y > 0", "Derivative(Derivative(log(1 + x*y), x), y) == 1/(1 + x*y)**2"),
    ("proved", "", "Derivative(x*abs(x), x) == 2*abs(x)"),
    ("proved", "", "Derivative(If(x == 0, 0, x**2*sin(1/x)), x, at=0) == 0"),
    ("proved", "Derivative(log(x) - 2*x, x) == 0", "x == 1/2"),
    ("undefined", "", "Derivative(abs(x), x) <= 1"),
    ("refuted", "x > 0", "Derivative(x**x, x) == x*x**(x - 1)"),
    ("proved", "c > 0", "Decreasing(atan(c*x)/x, (x, 0, oo))"),
    ("proved", "", "Increasing(x**5, (x, -oo, oo), strict=True)"),
    ("refuted", "", "Increasing(max(x, 0), (x, -1, 1), strict=True)"),
    ("proved", "", "Convex(max(0, 2 - x)**2, (x, -oo, oo))"),
    ("proved", "", "Convex(max(exp(x), 3 - x), (x, -oo, oo))"),
    ("proved", "", "Concave(Sum(1/j, (j, 1, m)), (m: integer, 1, oo))"),
    ("undefined", "", "Increasing(sqrt(x), (x, -1, 1))"),
    ("proved", f"{RISING}, 0 < a <= b", "exp(f(a)) <= exp(f(b))"),
    ("proved", CONVEX, "f((a + b)/2) <= (f(a) + f(b))/2"),
    ("proved", "ForAll(t, Derivative(f(t), t) > 0)", "f(a) < f(a + 1)"),
    ("proved", "a > 0, b > 0", "Minimum(a/x + b*x, (x, 0, oo)) == 2*sqrt(a*b)"),
    ("refuted", "a > 0, b > 0", "Minimum(a/x + b*x, (x, 0, oo)) == sqrt(a*b)"),
    ("proved", "", "Maximum(a*x - x**2, (x, 0, oo)) == max(a, 0)**2/4"),
    ("proved", "s > 0", "Maximum(log(x)/(x + s), (x, 0, oo)) == LambertW(s/exp(1))/s"),
    ("proved", "", "Increasing(x + sin(x), (x, -4, 4), strict=True)"),
    ("proved", "a > 0", "Maximum(a*x/(1 + x), (x, 0, oo)) == a"),
    ("proved", "", "Maximum(Minimum(y**2 - x*y + x, (y, -oo, oo)), (x, -oo, oo)) == 1"),
    ("proved", "", "Maximum(j**3/3**j, (j: integer, 1, oo)) == 1"),
    ("proved", "", "0.56 < Maximum(x*cos(x), (x, 0, 2)) < 0.57"),
    ("refuted", "", "Maximum(x*cos(x), (x, 0, 2)) > 0.57"),
    ("proved", "Maximum(c*x*(1 - x), (x, 0, 1)) <= 1", "c <= 4"),
    ("undefined", "", "Maximum(log(x), (x, 1, oo)) > 0"),
    ("undefined", "", "Maximum(x, (x, 1, 1)) == 1"),
    ("proved", "y > 0", "Exists(x, x > 0 and x + x*exp(x) == y)"),
    ("proved", "", "Exists(C, ForAll((n: integer, 1, oo), log(n) <= C*n**(1/3)))"),
    ("proved", "c > 0", "Exists(N, ForAll((x, N, oo), x**3 < c*exp(x)))"),
    ("proved", "", "Exists(x, Exists(y, x + y < 1 and 0 < x and x*y > 0.24))"),
    ("refuted", "", "Exists(C, ForAll((x, 1, oo), x**2 <= C*x))"),
]


@pytest.mark.parametrize(("verdict", "given", "show"), CASES, ids=[case[2] for case in CASES])
def test_verdict(verdict, given, show):
    certificate = settle(read_statement(show, [given] if given else []), 0, Budget.of(120))
    assert certificate.verdict == verdict
    assert replay.load(json.loads(json.dumps(replay.dump(certificate)))).statement == certificate.statement
