"""Inequalities between sums over sequences, from their terms."""

import pytest

from verifier.evidence.replay import dump, load, steps_of
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics.passes import QUICK, UTMOST, Prover
from verifier.tactics.steps import conjuncts, supposing


def total(term):
    return f"Sum({term}, (k, 1, n))"


def each(formula):
    return f"ForAll((k: integer, 1, n), {formula})"


P = each("p[k] > 0"), f"{total('p[k]')} == 1"
Q = each("q[k] > 0"), f"{total('q[k]')} == 1"
X, LEVEL = total("x[k]"), "min(t, v[k])"
# Each has the words that its proof should be told in.
TRUE = {
    "a multiplier": ("Sum c*p[k] > ", f"{total('p[k]*l[k]')} < c", *P, each("l[k] < c")),
    "an identity": ("Sum ", f"{total('abs(x[k])')} == 2*{total('max(x[k], 0)')} - {X}", "n >= 1"),
    "a tangent": ("touch at p[k] == q[k]", f"{total('p[k]*log(q[k]/p[k])')} <= 0", *P, *Q),
    "a clipped contact": (
        "touch at d[k] == min(",
        f"{total('1/d[k]')} >= {total(f'1/{LEVEL}')}",
        "t > 0",
        each("0 < d[k] <= v[k]"),
        f"{total('d[k]')} <= {total(LEVEL)}",
    ),
    "a chord": (
        "touch at x[k] == 0 or x[k] == 1",
        f"{total('x[k]**2')} - {X}**2/n <= n/4",
        "n >= 1",
        each("0 <= x[k] <= 1"),
    ),
    "Jensen": ("tangent at t == n, put t == 1/p[k]", f"{total('p[k]*log(1/p[k])')} <= log(n)", *P),
    "any concave function": (
        "f(t) is concave",
        f"{total('f(x[k])')} <= n*f({X}/n)",
        "n >= 1",
        "Concave(f(y), (y, 0, oo))",
        each("x[k] > 0"),
    ),
    "a product that may be 0": (
        "Jensen",
        f"Product(x[k], (k, 1, n)) <= ({X}/n)**n",
        "n >= 1",
        each("x[k] >= 0"),
    ),
    "sums that may be empty": (
        "Cauchy-Schwarz",
        f"{total('x[k]*y[k]')}**2 <= {total('x[k]**2')}*{total('y[k]**2')}",
    ),
    "the tangent of a curvature": (
        "Cauchy-Schwarz",
        f"{total('abs(p[k] - q[k])')}**2 <= 2*{total('p[k]*log(p[k]/q[k])')}",
        *P,
        *Q,
    ),
}
FALSE = {
    "weights of either sign": (f"{total('p[k]*x[k]')}**2 <= {total('p[k]*x[k]**2')}", P[1]),
}


def attempt(effort, show, *given):
    statement, budget = read_statement(show, given, ["n"]), Budget.of(120)
    prover = Prover(conjuncts(statement.context), 0, budget, None)
    theorem = prover.attempt(holds(statement.show), effort, budget)
    assert not prover.search.faults
    return theorem and Certificate(statement, "proved", supposing(statement.context, theorem), NO_POINT)


@pytest.mark.parametrize("kind", TRUE)
def test_a_true_statement_is_proved_and_told(kind, monkeypatch):
    words, *statement = TRUE[kind]
    if "Cauchy" in words or "chord" in kind:  # induction has its turn first, and proves some of these too
        monkeypatch.setattr("verifier.tactics.termwise.method.by_plain_induction", lambda *_, **__: None)
    certificate = attempt(UTMOST, *statement)  # the other passes limit the time of a step
    assert load(dump(certificate)).verdict == "proved"
    labels = [step.args[2] for step in steps_of(certificate.theorem) if step.rule == "label"]
    assert any(words in label for label in labels), labels


@pytest.mark.parametrize("kind", FALSE)
def test_a_false_statement_is_given_up(kind):
    assert attempt(QUICK, *FALSE[kind]) is None
