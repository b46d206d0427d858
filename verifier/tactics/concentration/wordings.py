"""How the steps read in a proof."""

from enum import StrEnum

from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.symbolic.proof_state import Scope


class Step(StrEnum):
    """Those of Chernoff's method come first."""

    UNION = "The union bound"
    CHERNOFF = "Chernoff's bound with the exponent {rate}"
    HOEFFDING = "Hoeffding's lemma"
    FACTORS = "The generating function of an independent sum is a product"
    AVERAGE = "Take expectations in {pointwise}"
    EXPAND = "By linearity and independence"
    MARKOV = "Markov's inequality for {quantity}"
    CHEBYSHEV = "Chebyshev's inequality"
    CANTELLI = "Cantelli's inequality"
    JENSEN = "Jensen: the tangent at the mean"
    CHORD = "The chord from {low} to {high}"
    SCHWARZ = "The Cauchy-Schwarz inequality"
    VARIANCES = "The variances of independent terms add"

    def of(self, theorem: Theorem, scope: Scope, **blanks: Term) -> Theorem:
        return scope.noted(theorem, list(Step).index(self), **blanks)
