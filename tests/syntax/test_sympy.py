"""SymPy expressions, in and out."""

import pytest
import sympy

from verifier.claim import Claim
from verifier.errors import InputError
from verifier.kernel.definedness import defined
from verifier.kernel.enclosure import truth
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import num, var
from verifier.syntax import from_sympy, parse, to_sympy

x, k = sympy.symbols("x k")
n = sympy.Symbol("n", integer=True)


@pytest.mark.parametrize(
    "text",
    [
        "x/x == 1",
        "exp(log(x)) - sqrt(x)**2 >= e",
        "log(1 + 1/10**10) > 0",
        "-x + abs(x)*pi - 3 < gamma(x)",
        "If(x > 0, floor(x), lowergamma(2, x))",
        "Sum(k**2, (k, 1, n)) + Product(k, (k, n, 2))",
        "Integral(exp(-t), (t, 0, oo))",
        "Implies(x > 0, not x == 0)",
    ],
)
def test_there_and_back_nothing_is_simplified(text):
    term = parse(text, ["n"])
    assert from_sympy(to_sympy(term)) is term


def test_values_agree():
    assert to_sympy(parse("Sum(k, (k, 6, 2))")).doit() == 0
    assert to_sympy(parse("Sum(k, (k, 1, n))", ["n"])).subs(n, -4).doit() == 0
    assert float(to_sympy(parse("Q(1) + min(2, 3) - max(1, 5)/besseli0(0)"))) == pytest.approx(
        0.158655254 - 3
    )


def test_an_index_is_an_integer_inside_its_sum_alone():
    assert from_sympy(sympy.Sum(k, (k, 1, n)) * k) is parse("k*Sum(k, (k, 1, n))", ["n"])


def test_a_float_is_the_decimal_that_was_typed():
    assert from_sympy(-0.1 * x) is parse("-0.1*x")


def test_a_piecewise_has_no_value_where_no_case_holds():
    partial = defined(from_sympy(sympy.Piecewise((x, x > 0))))
    assert [truth(substitute(partial, {var("x"): num(value)})) for value in (1, -1)] == [True, False]


def test_assumptions_on_symbols_become_hypotheses():
    p, j = sympy.Symbol("p", positive=True), sympy.Symbol("j", integer=True, nonnegative=True)
    assert (
        repr(Claim("c", sympy.sqrt(p**2) >= j, "j < p"))
        == "<Claim c: p >= j, given j >= 0, p > 0, j < p, j an integer>"
    )


@pytest.mark.parametrize(
    ("show", "message"),
    [
        (x / 3.0 > 1, "has been rounded"),
        (sympy.Rational(1, 2) > 0, "already reduced"),
        (x + sympy.Symbol("x", positive=True) > 0, "both named x"),
        (sympy.Symbol("p", prime=True) > x, "cannot be stated"),
        (sympy.zeta(x) > 0, "no counterpart"),
        (sympy.Function("sin")(x, x) > 0, "no counterpart"),
        (sympy.Eq(sympy.I * x, 1), "no counterpart"),
        (sympy.Integral(x, x) > 0, "both of its limits"),
        (sympy.Sum(k, (k, 1, x)) > 0, "must be integers"),
    ],
)
def test_what_cannot_be_said_exactly_is_refused(show, message):
    with pytest.raises(InputError, match=message):
        Claim("c", show)


def test_what_sympy_lacks_is_refused():
    with pytest.raises(InputError, match="no form"):
        to_sympy(parse("Root(t - 1, (t, 0, 2))"))
