"""Written proofs: a few named steps, with the routine parts automatic."""

from verifier.proof.derived import at, parts
from verifier.proof.lemma import Lemma, claim, lemma, run_script
from verifier.proof.script import Proof

__all__ = ["Lemma", "Proof", "at", "claim", "lemma", "parts", "run_script"]
