"""SymPy expressions, in and out."""

import subprocess
import sys

import pytest
import sympy

from verifier.claim import Claim
from verifier.errors import InputError
from verifier.intervals import truth
from verifier.kernel.definedness import defined
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import num, var
from verifier.syntax import from_sympy, parse, to_sympy, to_text

x, k = sympy.symbols("x k")
n = sympy.Symbol("n", integer=True)
t = sympy.Symbol("t", positive=True)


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
        (sympy.Eq(sympy.Symbol("A", commutative=False), x), "commutative=False"),
        (sympy.IndexedBase("a")[n] > sympy.IndexedBase("a", positive=True)[1], "both named a"),
        (sympy.IndexedBase("a")[sympy.Idx("i", 3)] > 0, "no counterpart"),
        (sympy.Integral(t, (t, -1, 1)) > x, "fails in its range"),
        (type("Pi", (sympy.Function,), {})(x) > 0, "no counterpart"),
        (sympy.zeta(x, 2) > 0, "no counterpart"),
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


@pytest.mark.parametrize("name", ["Pi", "Exp1", "Sum", "Symbol", "Piecewise", "sin", "Q"])
def test_an_undefined_function_is_no_built_in(name):
    assert from_sympy(sympy.Function(name)(x)) is var(name, "function")(var("x"))


@pytest.mark.parametrize(
    ("unknown", "given"),
    [
        (sympy.Symbol("y", extended_positive=True), ["y > 0"]),
        (sympy.Symbol("y", positive=False), ["y <= 0"]),
        (sympy.Symbol("y", zero=False), ["y != 0"]),
        (sympy.Symbol("y", odd=True, negative=True), ["y < 0", "y == 2*floor(y/2) + 1"]),
        (sympy.Symbol("y", real=True, integer=False), ["y != 0", "y != floor(y)"]),
        (sympy.IndexedBase("a")[n], []),
        (sympy.IndexedBase("a", positive=True)[n], ["ForAll(k: integer, a[k] > 0)"]),
        (sympy.IndexedBase("a", integer=True)[n], ["ForAll(k: integer, a[k] == floor(a[k]))"]),
        (sympy.Function("f", nonnegative=True)(x), ["ForAll(k, f(k) >= 0)"]),
    ],
)
def test_every_assumption_is_kept(unknown, given):
    assert [to_text(hypothesis) for hypothesis in Claim("c", unknown > x).given] == given


@pytest.mark.parametrize(
    "word", ["complex", "imaginary", "rational", "irrational", "algebraic", "prime", "polar"]
)
@pytest.mark.parametrize("build", [sympy.Symbol, sympy.Dummy, sympy.IndexedBase, sympy.Function])
def test_an_assumption_that_cannot_be_stated_is_refused(build, word):
    unknown = build("a", **{word: True})
    value = unknown[n] if build is sympy.IndexedBase else unknown(x) if build is sympy.Function else unknown
    with pytest.raises(InputError, match="cannot be stated"):
        Claim("c", sympy.Eq(value, x, evaluate=False))


@pytest.mark.parametrize(
    ("show", "given"), [("e > 0", sympy.Symbol("e") > x), ("Q(x) > 0", sympy.Function("Q")(x) > 1)]
)
def test_text_does_not_take_a_symbol_for_a_built_in(show, given):
    with pytest.raises(InputError, match="is built in"):
        Claim("c", show, given)


def test_a_claim_in_text_is_read_without_loading_sympy():
    program = "import sys, verifier; verifier.Claim('c', 'log(x) < x'); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
