"""Proves a goal about integrals or infinite series, with the whole prover for its side conditions."""

from functools import partial

from verifier.tactics.prover import prove
from verifier.tactics.totals import prove_of_totals

__all__ = ["by_integrals"]

by_integrals = partial(prove_of_totals, general=prove)
