"""Each method of `arithmetic` gives Z3 a problem of its own kind, and forgets what does not fit."""

import pytest

from verifier.kernel.logical.normal import balanced
from verifier.kernel.logical.smt import Script
from verifier.language import exp, integers, reals

x, y = reals("x y")
k, n = integers("k n")


def test_integers_are_relaxed_by_the_real_method_alone():
    real, linear = (Script(k < n, method).text for method in ("real", "linear"))
    assert "Int" not in real and "0.0))" in real.splitlines()[-2] and real.count("assert") == 2
    assert "Real" not in linear and ".0" not in linear and linear.count("assert") == 1
    assert ".0" in Script(x < n, "linear").text


def test_a_product_is_an_unknown_if_the_method_is_linear():
    assert Script(x * y > 0, "linear").products and not Script(x * y > 0, "real").products


@pytest.mark.parametrize(("method", "assertions"), [("linear", 1), ("real", 3)])
def test_what_is_too_large_to_multiply_out_is_spelt_out_unless_the_method_is_linear(method, assertions):
    left, right = (balanced("add", [exp(z + i) for i in range(150)]) for z in (x, y))
    assert Script(left * right > (x**600) ** 2, method).text.count("assert") == assertions
