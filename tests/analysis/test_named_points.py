"""A counterexample to a "for all" names its points, and only those that the proof is about."""

from fractions import Fraction
from math import sin

import pytest

from verifier.evidence import describe
from verifier.kernel.certificate import Certificate
from verifier.kernel.terms import num, var
from verifier.limits.budget import Budget
from verifier.recheck.entries import _require_counterexample
from verifier.recheck.texts import Mismatch
from verifier.syntax import read_statement
from verifier.tactics.certify import certify


def refutation(show, **point):
    values = {var(name): num(value) for name, value in point.items()}
    certificate = certify(read_statement(show, []), values, Budget.of(60))
    return certificate, describe(certificate, "c", {}, False, True)


def test_three_points_show_that_a_function_is_not_convex():
    _, evidence = refutation("Convex(a*sin(x), (x, 0, 3))", a=1)
    a, b, c = (float(Fraction(evidence.counterexample[f"x_{i}"])) for i in (1, 2, 3))
    assert 0 < a < b < c < 3
    assert (c - a) * sin(b) > (c - b) * sin(a) + (b - a) * sin(c)
    assert [side.formula.text for side in evidence.sides] == [f"a*sin(x_{i})" for i in (1, 2, 3)]
    assert [float(side.value) for side in evidence.sides] == pytest.approx([sin(a), sin(b), sin(c)])


def test_recheck_holds_the_points_to_the_proof():
    certificate, evidence = refutation("Decreasing(x**3, (x, 0, oo))", x_1=1, x_2=2)
    entry = {"counterexample": {"x_1": "1", "x_2": "2"}, "sides": [{"term": "x_2**3", "value": "8"}]}
    _require_counterexample(entry, certificate, evidence, False)
    with pytest.raises(Mismatch):
        _require_counterexample({"counterexample": {"x_1": "1", "x_2": "3"}}, certificate, evidence, False)


def test_points_that_the_proof_is_not_about_are_not_shown():
    certificate, _ = refutation("Decreasing(x**3, (x, 0, oo))", x_1=1, x_2=2)
    others = {var("x_1"): num(5), var("x_2"): num(4)}
    forged = Certificate(certificate.statement, "refuted", certificate.theorem, others)
    assert describe(forged, "c", {}, False, True).counterexample == {}
