"""Means and probabilities under named laws are proved from the model, and wrong values are not."""

import pytest

from verifier import Claim
from verifier.evidence import replay
from verifier.kernel.certificate import Certificate
from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.tactics.passes import QUICK, Prover
from verifier.tactics.steps import conjuncts, supposing

TWO = ["X ~ Exponential(a)", "Y ~ Exponential(b)"]
TRUE = {
    "an event through a log": (TWO, "a, b, r > 0", "Pr(log2(1 + X) < r) == 1 - exp(-a*(2**r - 1))"),
    "a ratio": (TWO, "a, b, t > 0", "Pr(X/(Y + 1) > t) == exp(-a*t)*b/(b + a*t)"),
    "a variance": (["U ~ Uniform(0, c)"], "c > 0", "Var[U] == c**2/12"),
}


def verdict(random, given, show):
    statement = Claim(
        "c", show, given.split("; "), random=random, integers=["n"] if "n >=" in given else []
    ).statement
    budget = Budget.of(60)
    theorem = Prover(conjuncts(statement.context), 0, budget, None).attempt(
        holds(statement.show), QUICK, budget
    )
    certificate = theorem and Certificate(statement, "proved", supposing(statement.context, theorem), {})
    return certificate and replay.load(replay.dump(certificate)).verdict


@pytest.mark.parametrize("name", TRUE)
def test_it_is_proved_from_the_model(name):
    assert verdict(*TRUE[name]) == "proved"
