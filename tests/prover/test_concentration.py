"""Inequalities between expectations are proved in a person's words, and their false neighbours are not."""

import pytest

from verifier import Claim
from verifier.evidence.replay import steps_of
from verifier.kernel.definedness import holds
from verifier.limits.budget import Budget
from verifier.tactics.passes import QUICK, Prover
from verifier.tactics.steps import conjuncts

ANY, FAMILY = ["U ~ Any", "V ~ Any"], ["U[i] ~ Any"]
POSITIVE, SHARE = "Pr(U >= 0) == 1", "Pr(0 <= U <= c) == 1"
TOTAL, SIGNS = "Sum(U[i], (i, 1, n))", "ForAll((i: integer, 1, n), Pr(abs(U[i]) <= 1) == 1 and E[U[i]] == 0)"
LIGHT = "ForAll(s, E[exp(s*U)] <= exp(s**2))"

TRUE = [
    (ANY, [POSITIVE, "E[U] <= 3"], "Pr(U < 12) >= 3/4", "Markov's inequality for U"),
    (ANY, ["E[U] == 1", "Var[U] == 4"], "Pr(abs(U - 1) > 6) <= 1/9", "Chebyshev"),
    (ANY, ["Var[U] <= 1"], "Pr(U <= E[U] - 2) <= 1/5", "Cantelli"),
    (ANY, [], "Pr(U > 0 and V > 0) >= Pr(U > 0) + Pr(V > 0) - 1", "Take expectations"),
    (ANY, [], "Var[U - 2*V] == Var[U] + 4*Var[V]", "linearity and independence"),
    (ANY, [POSITIVE], "E[U/(1 + U)] <= E[U]/(1 + E[U])", "Jensen"),
    (ANY, [POSITIVE], "E[sqrt(3*U)] <= sqrt(3*E[U])", "Jensen"),  # no tangent where the mean is 0
    (ANY, [SHARE], "Var[U] <= E[U]*(c - E[U])", "The chord"),
    (ANY, [], "E[U*sin(U)]**2 <= E[U**2]*E[sin(U)**2]", "Cauchy-Schwarz"),
    (ANY, [LIGHT, "t > 0"], "Pr(abs(U) > t) <= 2*exp(-t**2/4)", "Chernoff's bound with the exponent t/2"),
    (FAMILY, [SIGNS, "n >= 1", "t > 0"], f"Pr({TOTAL} >= t) <= exp(-t**2/(2*n))", "Hoeffding's lemma"),
    (FAMILY, [SIGNS, "n >= 1"], f"E[{TOTAL}**2] <= n", "variances of independent terms add"),
    (["U ~ Gamma(k, 2)"], ["k > 0"], "Pr(U >= 4*k) <= exp(k*(log(2) - 1))", "Chernoff"),
]
FALSE = [
    (ANY, ["E[U] <= 3"], "Pr(U < 12) >= 3/4"),
    (ANY, ["Var[U] <= 1"], "Pr(abs(U - E[U]) >= 2) <= 1/5"),
    (ANY, [POSITIVE], "E[U/(1 + U)] >= E[U]/(1 + E[U])"),
    (ANY, [], "E[U**3] >= E[U]**3"),
    (FAMILY, [SIGNS, "n >= 1", "t > 0"], f"Pr({TOTAL} >= t) <= exp(-t**2/n)"),
]


def proof(random, given, show):
    statement = Claim("claim", show, given, integers=["n"], random=random).statement
    prover = Prover(conjuncts(statement.context), 0, Budget.of(120), None)
    theorem = prover.attempt(holds(statement.show), QUICK, Budget.of(120))
    assert not prover.search.faults
    return theorem


@pytest.mark.parametrize(("random", "given", "show", "words"), TRUE, ids=[row[2] for row in TRUE])
def test_it_is_proved_by_the_inequality_that_a_person_would_name(random, given, show, words):
    steps = steps_of(proof(random, given, show))
    assert any(words in step.args[2] for step in steps if step.rule == "label")


@pytest.mark.parametrize(("random", "given", "show"), FALSE, ids=[row[2] for row in FALSE])
def test_the_search_ends_cleanly_on_a_false_one(random, given, show):
    assert proof(random, given, show) is None
