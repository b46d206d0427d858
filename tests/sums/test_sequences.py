"""Claims about sequences, proved with no written proof. The variables m and n are integers."""

import pytest

from verifier.evidence.replay import dump, load, steps_of
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.passes import QUICK, Prover
from verifier.tactics.steps import conjuncts, supposing


def each(formula, low="0", high="n - 1"):
    return f"ForAll((k: integer, {low}, {high}), {formula})"


TRUE = {
    "an instance in a side condition": ("log(a[m]) < a[m]", "1 <= m <= n", each("a[k] > 0", 1, "n")),
    "signs of nested sums": (
        "Sum(a[k]/Sum(a[i], (i, 1, k)), (k, 1, n)) >= 0", "a[1] > 0", each("a[k] >= 0", 1, "n"),
    ),
    "a term against its sum": (
        "a[m] <= 1", "1 <= m <= n", "Sum(a[k], (k, 1, n)) == 1", each("a[k] >= 0", 1, "n"),
    ),
    "any two indices": ("a[m] <= a[n]", "0 <= m <= n", each("a[k] <= a[k + 1]")),
    "a linear rate": ("a[n] <= q**n*a[0]", "n >= 0", "q >= 0", each("a[k + 1] <= q*a[k]")),
    "a Lyapunov function": (
        "a[n] <= (a[0] + b[0])/2**n", "n >= 0", "b[n] >= 0", each("a[k + 1] + b[k + 1] <= (a[k] + b[k])/2"),
    ),
    "a potential": (
        "Sum(a[k], (k, 0, n - 1)) <= b[0]", "n >= 1", "b[n] >= 0", each("b[k + 1] <= b[k] - a[k]"),
    ),
    "Gronwall": (
        "a[n] <= 2**n", "n >= 0", each("a[k] <= 1 + Sum(a[i], (i, 0, k - 1))", 0, "n"),
    ),
    "two steps": (
        "a[n] <= 2**n", "n >= 0", "a[0] == 1", "a[1] == 1", each("a[k] == a[k - 1] + a[k - 2]", 2, "n"),
    ),
    "downwards": ("a[m] <= 2**(n - m)", "0 <= m <= n", "a[n] == 1", each("a[k] <= 2*a[k + 1]")),
    "linearity": ("Sum(c*a[k] + 1, (k, 1, n)) == c*Sum(a[k - 1], (k, 2, n + 1)) + n", "n >= 0"),
    "a triangular exchange": ("Sum(k*a[k], (k, 1, n)) == Sum(Sum(a[i], (i, k, n)), (k, 1, n))", "n >= 0"),
    "a rectangle in either order": (
        "Sum(Sum(p[i, j], (j, 1, m)), (i, 1, n)) == Sum(Sum(p[i, j], (i, 1, n)), (j, 1, m))",
        "m >= 1", "n >= 1",
    ),
    "a mean below the maximum": ("Sum(a[k], (k, 1, n)) <= n*Maximum(a[k], (k: integer, 1, n))", "n >= 1"),
    "the log of a product": (
        "log(Product(a[k], (k, 1, n))) == Sum(log(a[k]), (k, 1, n))", each("a[k] > 0", 1, "n"),
    ),
    "some term is at most the mean": (
        "Exists((k: integer, 1, n), a[k] <= c/n)", "n >= 1", "Sum(a[k], (k, 1, n)) <= c",
    ),
    "the last value of a telescope": (
        "Sum(2*a[k]*b[k] - b[k]**2, (k, 0, n - 1)) <= a[0]**2", "n >= 1", each("a[k + 1] == a[k] - b[k]"),
    ),
    "all but one": ("Sum(If(k != m, a[k], 0), (k, 1, n)) + a[m] == Sum(a[k], (k, 1, n))", "1 <= m <= n"),
    "the sign of a bound": ("c >= 0", "n >= 1", each("abs(a[k]) <= c")),
    "a hypothesis added up": (
        "Sum(a[k], (k, 0, n - 1)) <= 4", "n >= 1", each("a[k]**2 <= b[k] and 0 <= a[k] <= 2*b[k]"),
        "Sum(b[k], (k, 0, n - 1))**3 <= 8",
    ),
    "complementary slackness": ("a[m] == 0", "0 <= m < n", "b[m] > 0", each("a[k]*b[k] == 0")),
}  # fmt: skip
FALSE = {
    "a bound on no terms has no sign": ("c >= 0", "n >= 0", each("abs(a[k]) <= c")),
    "outside the range": ("a[n] > 0", "n >= 1", each("a[k] > 0")),
    "the rate may be negative": ("a[n] <= q**n*a[0]", "n >= 0", each("a[k + 1] <= q*a[k]")),
    "an empty sum is not positive": ("Sum(a[k], (k, 1, n)) > 0", "n >= 0", each("a[k] > 0", 1, "n")),
}


def attempt(show, *given):
    statement, budget = read_statement(show, given, ["m", "n"]), Budget.of(60)
    prover = Prover(conjuncts(statement.context), 0, budget, None)
    theorem = prover.attempt(holds(statement.show), QUICK, budget)
    assert not prover.search.faults
    return theorem and Certificate(statement, "proved", supposing(statement.context, theorem), NO_POINT)


@pytest.mark.parametrize("kind", TRUE)
def test_a_true_statement_is_proved(kind):
    assert load(dump(attempt(*TRUE[kind]))).verdict == "proved"


@pytest.mark.parametrize("kind", FALSE)
def test_a_false_statement_is_given_up(kind):
    assert attempt(*FALSE[kind]) is None


def test_an_induction_names_its_invariant_and_the_instance_that_its_step_uses():
    words = [
        step.args[2] for step in steps_of(attempt(*TRUE["a linear rate"]).theorem) if step.rule == "label"
    ]
    assert any("from 0 up to n, with the invariant a[j] <= q**j*a[0]" in text for text in words)
    assert any("a[j] <= q*a[j - 1]" in text for text in words)
