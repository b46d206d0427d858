"""Means and probabilities under named laws are proved from the model, and wrong values are not."""

import pytest

from verifier import Claim
from verifier.evidence.steps import outline
from verifier.kernel.certificate import Certificate
from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.tactics.passes import QUICK, Prover
from verifier.tactics.steps import conjuncts, supposing

TWO = "X ~ Exponential(a); Y ~ Exponential(b)"
UNIT, COUNT = "X, Y ~ Exponential(1)", "N ~ Poisson(a)"
FAMILY, EVERY = "X[i] ~ Exponential(1)", "(i: integer, 1, n)"
TRUE = {
    "through a log": (TWO, "a, r > 0", "Pr(log2(1 + X) < r) == 1 - exp(-a*(2**r - 1))"),
    "a ratio": (TWO, "a, b, t > 0", "Pr(X/(Y + 1) > t) == exp(-a*t)*b/(b + a*t)"),
    "cases on the other": ("U, V ~ Uniform(0, 1)", "0 < t < 1", "Pr(U + V > t) == 1 - t**2/2"),
    "the end of the support": (UNIT, "t >= 0", "Pr(X > t) == exp(-t)"),
    "conditioning": (UNIT, "t > 0", "E(X, given=X > t) == t + 1"),
    "independence": ("U, V ~ Uniform(-1, c)", "c > 0", "E[U*V] == (c - 1)**2/4"),
    "a linear form": ("U, V ~ Normal(0, s)", "s > 0", "Pr(3*U - 4*V > t) == Q(t/(5*s))"),
    "two likelihoods": ("W ~ Normal(0, 1)", "d > 0", "Pr(exp(-(W - d)**2) > exp(-W**2)) == Q(d/2)"),
    "a count": (COUNT, "a > 0", "Pr(N > 1) == 1 - exp(-a)*(1 + a)"),
    "two members": (FAMILY, "t > 0", "Pr(X[1] > t and X[2] > t) == exp(-2*t)"),
    "some member": (FAMILY, "t > 0; n >= 1", f"Pr(Exists({EVERY}, X[i] < t)) == 1 - exp(-t)**n"),
    "bounded terms": ("X[i] ~ Uniform(0, 1)", "n >= 1", "E[Sum(X[i], (i, 1, n))] == n/2"),
    "the least": (FAMILY, "n >= 1", f"E[Minimum(X[i], {EVERY})] == 1/n"),
    "a sum of n": (
        FAMILY,
        "t > 0; n >= 1",
        "Pr(Sum(X[i], (i, 1, n)) > t) == exp(-t)*Sum(t**k/factorial(k), (k, 0, n - 1))",
    ),
    "no closed form": (
        "X ~ Exponential(1); W ~ Normal(0, 1)",
        "t > 0",
        "Pr(X > t*exp(W)) == E[exp(-t*exp(W))]",
    ),
    "an exchange": (
        "W ~ Normal(0, 1)",
        "c > 0",
        "Integral(E[exp(-r*exp(W))]*exp(-c*r), (r, 0, oo)) == E[1/(c + exp(W))]",
    ),
    "a density": (UNIT, "t > 0", "Derivative(Pr(X < t), t) == exp(-t)"),
    "a released probability": ("", "t > 0", "Pr(g > t, g, Law(gamma, 1)) == exp(-t)"),
}
UNTRUE = {
    "a level of either sign": (UNIT, "t < 1", "Pr(X > t) == exp(-t)"),
    "a strict bound on a count": (COUNT, "a > 0", "Pr(N >= 1) == Pr(N > 1)"),
    "one variable twice": (UNIT, "t > 0", "Pr(X + X > t) == exp(-t)*(1 + t)"),
    "an invalid law": (TWO, "t > 0", "Pr(X > t) == exp(-a*t)"),
}


def certificate(random, given, show):
    declared = {"random": random.split("; ") if random else [], "integers": ["n"] * ("n >=" in given)}
    statement, budget = Claim("c", show, given.split("; "), **declared).statement, Budget.of(60)
    prover = Prover(conjuncts(statement.context), 0, budget, None)
    theorem = prover.attempt(holds(statement.show), QUICK, budget)
    assert not prover.search.faults
    return theorem and Certificate(statement, "proved", supposing(statement.context, theorem), {})


@pytest.mark.parametrize("name", TRUE)
def test_it_is_proved_from_the_model(name):
    assert certificate(*TRUE[name]).verdict == "proved"


@pytest.mark.parametrize("name", UNTRUE)
def test_what_is_untrue_is_left_open(name):
    assert certificate(*UNTRUE[name]) is None


def test_a_proof_tells_its_ideas_and_no_side_condition():
    proof = certificate(UNIT, "t > 0", "Pr(log(1 + X/Y) > t) == exp(-t)")
    *ideas, _ = (step.text for step in outline(proof.theorem, proof.statement, "c")[0])
    assert ideas[0].startswith("Solve the event for") and ideas[-1].endswith("average over the rest")
    assert not any("pieces" in idea or "goes to" in idea for idea in ideas)
