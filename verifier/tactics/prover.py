"""The whole automatic prover: the passes over the methods, with induction between them."""

from functools import partial

from verifier.tactics.passes import in_passes
from verifier.tactics.sums import by_sums

prove = partial(in_passes, induction=by_sums)
