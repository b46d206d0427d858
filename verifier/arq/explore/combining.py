"""What the engine's methods for means make of an a(m) that combines independent gains."""

from collections.abc import Sequence

from verifier.arq.explore.failure_facts import titled
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.passes import Prover
from verifier.tactics.probability import mean_of
from verifier.tactics.steps import formulas_in, transitive
from verifier.tactics.supplied import Lemmas, probabilities


def averaged(chances: Sequence[Term], given: Sequence[Theorem], budget: Budget) -> Lemmas:
    plain = [formula for formula in formulas_in(given) if not probabilities(formula)]
    scope, equations = Prover(plain, 0, budget, None).scope, []
    for opened in map(unfold, chances):
        if value := mean_of(opened.conclusion.args[1], scope):
            equations.append(transitive(opened, value.equation))
    return Lemmas(equations=titled("Averaging over the gains gives the chance of failure", equations))
