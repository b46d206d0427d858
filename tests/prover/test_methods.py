"""Each method has a part in the proof of a statement of its kind, and the proof replays."""

import json
from functools import partial

import pytest

from verifier.evidence import replay
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics import methods
from verifier.tactics.schedule import settle
from verifier.tactics.symbolic import lemmas

TANGENT = "log(h + (x + d)**2 + y**2) <= {k}*log(h + x**2 + y**2) + (2*x*d + d**2)/(h + x**2 + y**2)"
# The method, the hypotheses, and a conclusion that is true for k = 1 and false for k = 0.99.
CASES = [
    ("by_linear_arithmetic", "0 < x < y", "exp(x) + atan(x) < {k}*(exp(y) + atan(y))"),
    ("by_small_abstraction", "a > 0, b > 0", "log(1 + a)*log(1 + b) < {k}*a*b"),
    ("by_hiding_powers", "0 < a < b, c > 1", "(a + c)**40 < ({k}*b + c)**40"),
    ("by_equation", "r >= 0, r**2 == 1 + x**2, x > 0", "x/r < {k}*atan(x)"),
    ("by_equation", "r**3 == x, 0 < x < 9", "log(x) <= 3*({k}*r - 1)"),
    ("by_branches", "", "abs(sin(x) - sin(y)) <= {k}*abs(x - y)"),
    ("by_expansion", "a > 0, b > 0", "log(a**2*b/4) == 2*log(a/2) + {k}*log(b)"),
    ("by_expansion", "", "cos(2*x + pi/2) == -2*{k}*sin(x)*cos(x)"),
    ("by_expansion", "x > 0", "gamma(x + 2) == {k}*x*(x + 1)*gamma(x)"),
    ("by_expansion", "", "erf(x) + erfc(x) + Q(y) + Q(-y) == 2*{k}"),
    ("by_expansion", "x >= 0", "uppergamma(2, x) + lowergamma(1, x) == 1 + {k}*x*exp(-x)"),
    ("by_reduction", "", "cos(3*x) == 4*cos(x)**3 - 3*{k}*cos(x)"),
    ("by_taking_logs", "a > 0, b > 0, 0 < t < 1", "a**t*b**(1 - t) <= {k}*(t*a + (1 - t)*b)"),
    ("by_zero_base", "x >= -1, 0 < r < 1", "(1 + x)**r <= {k} + r*x"),
    ("by_discriminant", "", "(a*x + b*y + c*z)**2 <= {k}*(a*a + b*b + c*c)*(x*x + y*y + z*z)"),
    ("by_squaring", "", "sqrt((a + c)**2 + (b + d)**2) <= sqrt(a*a + b*b) + {k}*sqrt(c*c + d*d)"),
    ("by_coefficients", "a > 0, b > 0, c > 0, d > 0", "a*b*c*d*(a+b+c+d) <= {k}*(a**5 + b**5 + c**5 + d**5)"),
    ("by_homogeneity", "0 < a < b", "(b - a)/log(b/a) < {k}*(a + b)/2"),
    ("by_differentiation", "0 < p < 1, 0 < q < 1", "2*(p-q)**2 <= {k}*(p*log(p/q) + (1-p)*log((1-p)/(1-q)))"),
    ("by_differentiation", "x > 0", "x*y <= x*log(x) - x + {k}*exp(y)"),
    ("by_merging_logs", "a > b > 0, s >= 0", "log(1 + a*s) - log(1 + b*s) < {k}*log(a/b)"),
    ("by_abstraction", "", "3*x**4*y**4 <= {k}*(x**8*y**4 + x**4*y**8 + x**2*y**2*(x*y - 1)**2 + 1)"),
    ("by_contradiction", "x > 0, y > 0, (x + y)*log((x + y)/2) >= x*log(x) + y*log(y)", "x <= {k}*y"),
    ("by_multiplier", "c > 0, x > 0, x >= 2*c*log(c)", "x >= (101 - 100*{k})*c*log(x)"),
    ("by_naming_arguments", "h > 0", TANGENT),
    (
        "by_naming_arguments",
        "a > 0, b > 0, s > 1",
        "log(1 + a*b*s) <= {k}*log(1 + a*b) + (a*b*s - a*b)/(a*b)",
    ),
    ("by_sines", "", "acos(-1/2) - asin(sqrt(2)/2) == {k}*5*pi/12"),
    ("by_sines", "0 < x < 1", "atan(x) + atan((1 - x)/(1 + x)) == {k}*pi/4"),
    ("by_trend", "0 < m < n", "m*atan(1/m) < {k}*n*atan(1/n)"),
    ("by_relaxing_integers", "0 < m < n", "m*atan(1/m) - {k}*n*atan(1/n) < 0"),
    ("by_unrolling", "x > 0", "log(1 + x) < {k}*Sum((-1)**(j + 1)*x**j/j, (j, 1, 3))"),
    ("by_integration", "x > 0", "Integral(1/(1 + t), (t, 0, x)) < {k}*x"),
    ("by_roots", "x >= 0", "Root(t*exp(t) - x, (t, 0, oo)) <= {k}*log(1 + x)"),
    ("by_roots", "x > 0", "Root(exp(-t) - t*x, (t, 0, oo)) < {k}/x"),
    ("by_roots", "", "abs(Root(t + t**3 - x, (t, -oo, oo))) <= {k}*abs(x)"),
    ("by_roots", "0 <= x < y", "Root(t*exp(t) - x, (t, 0, oo)) < {k}*Root(t*exp(t) - y, (t, 0, oo))"),
    ("by_subdivision", "0 < x < pi/2", "sin(x)/x < {k}*(2 + cos(x))/3"),
    ("by_splitting_hypothesis", "x > 0, y > 0, x > y or x < y/2", "(x - y)/log(x/y) < {k}*(x + y)/2"),
]
each_case = pytest.mark.parametrize(("method", "given", "show"), CASES, ids=[case[2] for case in CASES])


def settled(given, show):
    return settle(read_statement(show, [given] if given else [], ["m", "n"]), 0, Budget.of(120))


@each_case
def test_method_proves_its_kind(method, given, show, monkeypatch):
    succeeded = set()

    def recording(method, goal, scope):
        theorem = method(goal, scope)
        succeeded.add(theorem and method.__name__)
        assert not scope.search.faults
        return theorem

    recorded = [row._replace(prove=partial(recording, row.prove)) for row in methods.METHODS]
    monkeypatch.setattr(methods, "METHODS", recorded)
    certificate = settled(given, show.replace("{k}*", "").format(k=1))
    assert certificate.verdict == "proved"
    assert method in succeeded
    assert replay.load(json.loads(json.dumps(replay.dump(certificate)))).statement == certificate.statement


@each_case
def test_false_neighbour_is_refuted(method, given, show):
    assert settled(given, show.format(k="0.99")).verdict == "refuted"


@pytest.mark.parametrize("name", lemmas._DERIVATIONS)
def test_lemma_follows_from_the_axioms(name):
    theorem = lemmas.lemma(name)
    assert not theorem.hypotheses
    assert any(trust.startswith("axiom:") for trust in theorem.trusts)
