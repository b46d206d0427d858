"""The prover, by the name under which it was released for goals about integrals or infinite series."""

from verifier.tactics.prover import prove as by_integrals

__all__ = ["by_integrals"]
