"""Written proofs: a few named steps, with the routine parts automatic."""

from verifier.kernel.logical.axioms import axiom
from verifier.kernel.logical.definitions import unroll
from verifier.kernel.logical.probability import distribution, independence
from verifier.kernel.theorem import Theorem
from verifier.proof.computed import enclosed, exact_value
from verifier.proof.derived import at, parts
from verifier.proof.lemma import Lemma, claim, lemma, run_script
from verifier.proof.script import Proof

__all__ = [
    "Lemma", "Proof", "Theorem", "at", "axiom", "claim", "distribution", "enclosed", "exact_value",
    "independence", "lemma", "parts", "run_script", "unroll",
]  # fmt: skip
