"""Claims in the special functions, one for each way in which their records are used."""

import pytest

from verifier import Claim
from verifier.kernel.terms import PI
from verifier.limits.budget import Budget
from verifier.tactics.schedule import settle
from verifier.tactics.symbolic.function_facts import facts_about

TRUE = """
x > 2           | gamma(x) == (x - 1)*(x - 2)*gamma(x - 2)
x > 0           | gamma(x)*gamma(x + 1/2)*4**x == 2*sqrt(pi)*gamma(2*x)
0 < x < 1       | beta(x, 1 - x)*sin(pi*x) == pi
n >= 2          | binomial(n + 1, k + 1) - binomial(n, k) == binomial(n, k + 1)
0 <= k < n      | binomial(n, k + 1)/binomial(n, k) == (n - k)/(k + 1)
n >= 0          | 6*binomial(n, 3) == n*(n - 1)*(n - 2)
n >= 1          | harmonic(n + 1) - harmonic(n - 1) == (2*n + 1)/(n*(n + 1))
n >= 0          | fibonacci(n + 2) + fibonacci(n - 1) == 2*fibonacci(n + 1)
x > 0           | 2*expint(3, x) == (1 - x)*exp(-x) - x**2*Ei(-x)
x > 0           | besselk(-3/2, x) == (1 + 1/x)*besselk(1/2, x)
x > 0           | polygamma(1, 1) + harmonic(3) == pi**2/6 + 11/6
x >= 1          | loggamma(x) < (x - 1/2)*log(x) - x + 1.01
n >= 1          | harmonic(n) <= 1 + log(n)
x > 0           | digamma(x + 1) < log(x + 1)
x > 0           | exp(x)*uppergamma(0, x) < 1/x
x > 0           | x**2*besselk(2, x) < 2
0 < x < y       | expint(2, y) < expint(2, x)
0 < x < y       | marcumq(2, x, 1) < marcumq(2, y, 1)
0 < x < 1       | Phi(Qinv(x)) == 1 - x
x > 0           | LambertW(2*x*exp(2*x)) == 2*x
x > 0           | exp(LambertW(x)) == x/LambertW(x)
-1 <= x <= 1    | sin(asin(x)) == x
"""
FALSE = """
x > 1           | loggamma(x) < (x - 1/2)*log(x) - x + 0.99
0 <= k < n      | binomial(n, k + 1)/binomial(n, k) == (n - k)/(k + 2)
x > 0           | besselk(1, x) < besselk(0, x) + 1
0 < x < 1       | Qinv(x) > 0
"""


def verdict(line):
    given, show = line.split("|")
    claim = Claim(
        "c", show, given=[given], integers=[name for name in "nk" if name in given + "k" * ("k + " in show)]
    )
    return getattr(settle(claim.statement, 0, Budget.of(30)), "verdict", None)


@pytest.mark.parametrize("line", TRUE.strip().splitlines())
def test_it_is_proved(line):
    assert verdict(line) == "proved"


@pytest.mark.parametrize("line", FALSE.strip().splitlines())
def test_it_is_refuted(line):
    assert verdict(line) == "refuted"


@pytest.mark.parametrize(
    "show", ["zeta(x) != 0", "digamma(x - 1) > -9", "Qinv(x) < 9", "loggamma(1 - x) > -1"]
)
def test_the_edge_of_a_domain_is_found(show):
    assert verdict(f"1/2 <= x <= 1 | {show}") == "undefined"


def test_a_constant_lies_between_short_rationals():
    (bounds,) = facts_about([PI], 0)
    low, high = (side.args[1].data for side in bounds.conclusion.args)
    assert 3.13 < low < 3.14159 < high < 3.15
