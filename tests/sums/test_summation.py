"""Closed forms, recurrences, convergence and bounds of sums. The variables m and n are integers."""

import pytest

from verifier.kernel.definedness import holds
from verifier.kernel.terms import OO
from verifier.language import Limit, Product, integers
from verifier.limits.budget import Budget
from verifier.syntax import read_statement, to_text
from verifier.tactics.passes import QUICK, Prover
from verifier.tactics.summation import by_summation

TRUE = {
    "geometric, with a ratio that may be 0": (
        "Sum(k**2*q**k, (k, 1, oo)) == q*(1 + q)/(1 - q)**3",
        "abs(q) < 1",
    ),
    "exponential, without its first term": ("Sum(y**k/factorial(k), (k, 1, oo)) == exp(y) - 1",),
    "binomial series": ("Sum(binomial(c, k)*y**k, (k, 0, oo)) == (1 + y)**c", "abs(y) < 1"),
    "logarithmic, on the boundary": ("Sum(c*(-1)**k/k, (k, 1, oo)) == -c*log(2)",),
    "finite support": ("Sum(binomial(n, k)*3**k, (k, 0, oo)) == 4**n", "n >= 0"),
    "binomial theorem": (
        "Sum(k*binomial(n, k)*q**k*(1 - q)**(n - k), (k, 0, n)) == n*q",
        "n >= 0",
        "0 <= q <= 1",
    ),
    "Zeilberger": ("Sum(binomial(c, k)*binomial(d, n - k), (k, 0, n)) == binomial(c + d, n)", "n >= 0"),
    "incomplete gamma": (
        "Sum((n*y)**k/factorial(k), (k, 0, n)) == exp(n*y)*uppergamma(n + 1, n*y)/factorial(n)",
        "n >= 1",
        "y > 0",
    ),
    "induction": ("Sum(fibonacci(2*k), (k, 1, n)) == fibonacci(2*n + 1) - 1", "n >= 1"),
    "reversed": ("Sum(exp(k**2), (k, 0, n)) == Sum(exp((n - k)**2), (k, 0, n))", "n >= 0"),
    "infinite product": ("Product(k*(k + 3)/((k + 1)*(k + 2)), (k, 1, oo)) == 1/3",),
    "against an integral": ("Sum(exp(k**2), (k, 1, n)) >= Integral(exp(t**2), (t, 0, n))", "n >= 1"),
    "by its steps": ("Sum(c*exp(k**2), (k, 0, n)) <= 2*c*exp(n**2)", "n >= 0", "c > 0"),
    "ratio test": ("WellPosed(Sum(abs(k - c)*sin(k)*c**k/factorial(k), (k, 0, oo)))",),
    "divergent": ("not WellPosed(Sum(c/(k + 2), (k, 1, oo)))", "c > 0"),
}
FALSE = {
    "a series strictly below its value": ("Sum(x**k/factorial(k), (k, 1, oo)) < exp(x) - 1", "x > 0"),
    "a ratio of 1": ("WellPosed(Sum(q**k, (k, 0, oo)))", "0 < q <= 1"),
    "a geometric sum at 1": ("Sum(q**k, (k, 0, n)) == (1 - q**(n + 1))/(1 - q)", "n >= 0"),
    "only the first value differs": ("Sum((-1)**k*binomial(n, k), (k, 0, n)) == 0", "n >= 0"),
    "the wrong side of the integral": (
        "Sum(exp(k**2), (k, 1, n)) <= Integral(exp(t**2), (t, 0, n))",
        "n >= 1",
    ),
}


def read(show, *given):
    statement = read_statement(show, given, ["m", "n"])
    return statement.show, Prover([statement.context], 0, Budget.of(120), None)


@pytest.mark.parametrize("kind", TRUE)
def test_a_true_statement_is_proved(kind):
    show, prover = read(*TRUE[kind])
    assert prover.attempt(holds(show), QUICK, Budget.of(120)).conclusion is holds(show)


@pytest.mark.parametrize("kind", FALSE)
def test_a_false_statement_is_not(kind):
    show, prover = read(*FALSE[kind])
    assert by_summation(show, prover.scope) is None


def test_an_infinite_product_is_the_limit_of_its_partial_products():
    k, n, last = integers("k n n_1")
    product = Product(1 + n / k**2, (k, 1, OO))
    assert product is Limit(Product(1 + n / k**2, (k, 1, last)), last, OO)
    for text in (f"{to_text(product)} > 0", r"\prod_{k=1}^{\infty} (1 + n/k^2) > 0"):
        assert read(text)[0].args[0] is product
