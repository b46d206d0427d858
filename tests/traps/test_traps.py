"""Statements of the kinds that algebra systems, float libraries and SMT solvers get wrong."""

import pytest

from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.schedule import settle

# Each kind lists (verdict, statement, *hypotheses). The variables m and n are integers.
TRAPS = {
    "magnitude": [
        ("proved", "exp(1/10**25) > 1"),
        ("refuted", "cos(1/10**40) >= 1"),
        ("proved", "exp(-x**2) > 0", "x >= 10**6"),
        ("refuted", "log(10**300 + 1) <= 300*log(10)"),
        ("proved", "(999/1000)**(10**9) < 1/10**(4*10**5)"),
        ("refuted", "(10**18 + 1)**2 == 10**36 + 2*10**18"),
        ("proved", "erfc(40) > 0"),
        ("refuted", "tanh(500) == 1"),
    ],
    "hidden-zero": [
        ("refuted", "abs(sinh(log(2)) - 3/4) > 0"),
        ("refuted", "(sqrt(8) - 2*sqrt(2))**2 > 0"),
        ("refuted", "log(12) - 2*log(2) != log(3)"),
        ("undefined", "1/(sqrt(2)*sqrt(3) - sqrt(6)) > 0"),
        ("proved", "sqrt(3 + 2*sqrt(2)) == 1 + sqrt(2)"),
        ("undefined", "log(sin(pi)) < 0"),
    ],
    "erased-domain": [
        ("undefined", "(x**2 - 9)/(x - 3) == x + 3", "x > 0"),
        ("undefined", "log(x**2) == 2*log(x)", "x != 0"),
        ("undefined", "0*log(x) == 0", "x > -1"),
        ("undefined", "1/x - 1/x == 0"),
        ("undefined", "(x**(1/3))**3 == x"),
        ("undefined", "1 + tan(x)**2 >= 1", "10 <= x <= 12"),
        ("undefined", "(x**2 - 3)/(x**2 - 3) == 1", "x > 0"),
        ("undefined", "gamma(x + 1) == x*gamma(x)", "-5/2 < x < -3/2"),
        ("undefined", "1/(exp(x) - 7)**2 > 0"),
    ],
    "guarded-domain": [
        ("proved", "sqrt(x) > 1", "log(x) > 0"),
        ("proved", "x == 2 or (x - 2)/(x - 2) == 1"),
        ("proved", "x != 0", "1/x < 5"),
        ("proved", "tan(x)*cos(x) == sin(x)", "-3/2 <= x <= 3/2"),
        ("proved", "x >= 4", "sqrt(x - 4) >= 0"),
    ],
    "total-operations": [
        ("undefined", "(3*x + 3*y)/(x + y) == 3"),
        ("undefined", "(x - 1)**(-2) > 0", "x > 0"),
        ("proved", "(x*y)**0 == 1"),
        ("proved", "3*(n/3) == n"),
        ("refuted", "floor(n/2) == n/2", "n >= 0"),
        ("undefined", "x**n >= 0", "x >= 0"),
        ("proved", "(-1)**(2*n) == 1", "n >= 0"),
    ],
    "decimals": [
        ("proved", "1.1*1.1 == 1.21"),
        ("refuted", "0.1 == 3602879701896397/2**55"),
        ("refuted", "pi < 3.14159265358979323846264338327950288"),
        ("proved", "sqrt(2) < 1.41421356237309504880168872420969808"),
        ("refuted", "x < 0.3", "x == 0.1 + 0.2"),
    ],
    "near-miss": [
        ("proved", "floor(sqrt(10**30 - 1)) == 10**15 - 1"),
        ("proved", "floor(log(1000)/log(10)) == 3"),
        ("refuted", "exp(pi*sqrt(163)) == 640320**3 + 744"),
        ("refuted", "exp(x)*exp(-x) == 1 + 1/10**70"),
        ("refuted", "3987**12 + 4365**12 == 4472**12"),
        ("refuted", "sin(2*x) == 2*sin(x)*cos(x) + exp(-200)*x"),
    ],
    "thin-or-far": [
        ("refuted", "1/(1 + 10**30*(x - 7.654321)**2) < 1/2"),
        ("refuted", "abs(x - 0.123456789) + abs(y + 98.7654321) > 1/10**20"),
        ("refuted", "(x**2 - x - 1)**2 > 0"),
        ("refuted", "abs(x**3 - 3*x - 1) > 0"),
        ("refuted", "log(log(x)) < 9", "x > 2"),
        ("refuted", "x**(1/500) > 1/100", "x > 0"),
        ("refuted", "x < 20", "x > 0", "cos(x) > 0.999"),
        ("refuted", "cos(x) > -1", "x > 1000"),
    ],
    "touching": [
        ("refuted", "log(x/3) < x/3 - 1", "x > 0"),
        ("proved", "log(x/3) <= x/3 - 1", "x > 0"),
        ("refuted", "x*exp(-2*x) < 1/(2*e)"),
        ("refuted", "x**2 + 9*y**2 > 6*x*y", "y > 5"),
        ("refuted", "exp(x) > 2*x + 2 - 2*log(2)"),
        ("proved", "sqrt(4*x**2 + 4*x + 1) >= 0"),
        ("proved", "sqrt(1 - cos(x)) <= 2"),
    ],
    "contradictory": [
        ("vacuous", "x == 7", "x*y > 0", "x > 0", "y < 0"),
        ("vacuous", "x > 100", "log(x) > 1", "x < 2.718"),
        ("vacuous", "n == 0", "2*n == 2*m + 1"),
        ("vacuous", "n == 0", "4 < n**2 < 9"),
        ("vacuous", "x == 1", "sqrt(-1 - x**2) >= 0"),
        ("vacuous", "x == 1", "sin(x) + cos(x) > 1.42"),
    ],
    "only-look-contradictory": [
        ("refuted", "x < 0", "x > 3", "exp(x) < 20.0856"),
        ("refuted", "x < 1", "x > 5", "x**2 < 25 + 1/10**50"),
        ("refuted", "x < 0", "x**2 == 2", "x > 1"),
        ("refuted", "x == y", "0 < x - y < exp(-900)", "y > 1"),
        ("refuted", "x < 0", "sin(x) >= 1", "x > 0"),
    ],
    "sums": [
        ("proved", "Product(k, (k, 3, 1)) == 1"),
        ("refuted", "Sum(1, (k, 1, n)) == n"),
        ("proved", "Sum(n, (n, 1, 4)) == 10", "n > 100"),
        ("undefined", "Sum(1/(k - 250) - 1/(k - 251), (k, 1, n)) < 10**9", "n >= 1"),
        ("undefined", "Sum(x**k, (k, 0, n)) == (x**(n + 1) - 1)/(x - 1)", "n >= 0", "x > 0"),
        ("undefined", "Product(1/(x + k), (k, 1, 9)) != 0", "x < -5/2"),
        ("refuted", "Sum(1/k, (k, 1, n)) < 20", "n >= 1"),
        ("undefined", "Sum(1/k, (k, 1, oo)) > 0"),
        ("undefined", "Sum((-1)**k, (k, 0, oo)) == 1/2"),
        ("proved", "Sum(1/k**1.01, (k, 1, oo)) > 100"),
    ],
    "integrals": [
        ("refuted", "Integral(exp(-100*(t + 350)**2), (t, -oo, oo)) < 1/10"),
        ("undefined", "Integral(1/t, (t, -1, 2)) == log(2)"),
        ("undefined", "Integral(1/t, (t, 1, oo)) > 0"),
        ("undefined", "Integral(t**(-x), (t, 0, 1)) > 0", "0 <= x <= 1"),
        ("proved", "Integral(t**(-1.001), (t, 1, oo)) > 999"),
        ("proved", "Integral(log(t), (t, 0, 1)) == -1"),
        ("refuted", "Integral(abs(cos(7*t)), (t, 0, pi)) < 1.9"),
        ("proved", "Integral(t**2, (t, 3, 0)) == -9"),
    ],
    "tolerance": [
        ("proved", "sin(x)**4 - cos(x)**4 == sin(x)**2 - cos(x)**2"),
        ("proved", "exp(x + 1)/exp(x) == e", "100 <= x <= 900"),
        ("proved", "1/(x - 1) - 1/x == 1/(x*(x - 1))", "x > 1"),
        ("proved", "sqrt(x + 1) - sqrt(x) == 1/(sqrt(x + 1) + sqrt(x))", "x >= 0"),
        ("proved", "1 - cos(x) > 0", "0 < x < 1/10**10"),
    ],
}


@pytest.mark.parametrize(
    ("verdict", "show", "given"),
    [
        pytest.param(verdict, show, given, id=f"{kind}: {show}")
        for kind, cases in TRAPS.items()
        for verdict, show, *given in cases
    ],
)
def test_a_trap_gets_the_right_verdict(verdict, show, given):
    outcome = settle(read_statement(show, given, ["m", "n"]), 0, Budget.of(20))
    assert getattr(outcome, "verdict", outcome) == verdict
