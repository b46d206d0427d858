"""Finite sums, products and induction. The variables m and n are integers."""

import pytest

from verifier.evidence.replay import dump, load
from verifier.kernel.certificate import NO_POINT, Certificate, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.logical.deduction import assume, discharge
from verifier.language import ForAll, Product, Sum, integers, sequences
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.sums import by_sums

TRUE = {
    "polynomial": ("Sum(k**3, (k, 1, n)) == Sum(k, (k, 1, n))**2", "n >= 1"),
    "symbolic lower limit": ("Sum(2*k + 1, (k, m, n)) == (n + 1)**2 - m**2", "m <= n"),
    "nested": ("Sum(Sum(j, (j, 1, k)), (k, 1, n)) == n*(n + 1)*(n + 2)/6", "n >= 1"),
    "geometric": ("Sum(x**k, (k, 0, n)) <= 1/(1 - x)", "n >= 0", "0 <= x < 1"),
    "polynomial times geometric": ("Sum(k/2**k, (k, 1, n)) < 2", "n >= 1"),
    "alternating": ("Sum((-1)**k*k, (k, 1, 2*n)) == n", "n >= 1"),
    "telescoping": ("Sum(sqrt(k + 1) - sqrt(k), (k, 1, n)) < sqrt(n + 1)", "n >= 1"),
    "partial fractions": ("Sum(1/(k*(k + 2)), (k, 1, n)) < 3/4", "n >= 1"),
    "harmonic": ("log(n + 1) <= Sum(1/k, (k, 1, n)) <= 1 + log(n)", "n >= 1"),
    "term by term": ("Sum(1/(n + k**2), (k, 1, n)) <= Sum(1/(n + k), (k, 1, n))", "n >= 1"),
    "both limits move": ("Sum(1/k, (k, n + 1, 2*n)) > 13/24", "n >= 2"),
    "needs a stronger statement": ("Sum(1/k**2, (k, 1, n)) < 1.645", "n >= 1"),
    "the term depends on the limit": ("Sum(1/(n + k), (k, 1, n)) >= 1/2", "n >= 1"),
    "oscillating": ("abs(Sum(sin(k)/k**2, (k, 1, n))) <= 2", "n >= 1"),
    "possibly empty": ("Sum(exp(-k*x), (k, 1, n)) >= 0",),
    "Bernoulli": ("(1 + x)**n >= 1 + n*x", "n >= 0", "x >= -1"),
    "the step holds only later": ("3**n > n**3 - 1", "n >= 1"),
    "factorial": ("Product(k, (k, 1, n)) >= 2**(n - 1)", "n >= 1"),
    "Stirling": ("factorial(n) >= (n/e)**n", "n >= 1"),
    "Wallis": ("Product((2*k - 1)/(2*k), (k, 1, n)) <= 1/sqrt(3*n + 1)", "n >= 1"),
    "a product in closed form": ("Product(1 - 1/k**2, (k, 2, n)) > 1/2", "n >= 2"),
    "few values": ("Sum(x**k, (k, 0, 2*n)) >= (2*n + 1)*x**n", "1 <= n <= 3", "x >= 0"),
    "false between the integers": ("n**(1/n) <= 3**(1/3)", "n >= 1"),
    "very many terms": ("Sum(k**2, (k, 1, 10**15)) == 10**15*(10**15 + 1)*(2*10**15 + 1)/6",),
}
FALSE = {
    "below its range": ("Sum(k, (k, 1, n)) == n*(n + 1)/2", "n >= -2"),
    "only the base fails": ("Sum(2*k - 1, (k, 1, n)) == n**2 + 1", "n >= 1"),
    "an early case fails": ("2**n > n**2", "n >= 1"),
    "a pole in the range": ("Sum(1/(k - 3) - 1/(k - 2), (k, 1, n)) < 5", "n >= 4"),
}


def proof_of(statement):
    return by_sums(holds(statement.show), [assume(statement.context)], Budget.of(60))


def replayed_verdict(statement):
    theorem = discharge(statement.context, proof_of(statement))
    return load(dump(Certificate(statement, "proved", theorem, NO_POINT))).verdict


@pytest.mark.parametrize("kind", TRUE)
def test_a_true_statement_is_proved(kind):
    show, *given = TRUE[kind]
    assert replayed_verdict(read_statement(show, given, ["m", "n"])) == "proved"


@pytest.mark.parametrize("kind", FALSE)
def test_a_false_statement_is_given_up(kind):
    show, *given = FALSE[kind]
    assert proof_of(read_statement(show, given, ["m", "n"])) is None


def test_a_sum_over_an_unknown_sequence_is_given_up():
    (a,), (k, n) = sequences("a"), integers("k n")
    assert proof_of(Statement((n >= 1,), Sum(a(k) / k, (k, 1, n)) <= 2)) is None


def test_a_hypothesis_on_every_term_is_used():
    (a, b), (k, n) = sequences("a b"), integers("k n")
    ordered = ForAll((k, 1, n), (0 <= a(k)) & (a(k) <= b(k)))
    comparison = Sum(a(k), (k, 1, n)) <= Sum(b(k), (k, 1, n))
    show = comparison & (Product(1 + a(k), (k, 1, n)) >= 1)
    assert replayed_verdict(Statement((n >= 0, ordered), show)) == "proved"
