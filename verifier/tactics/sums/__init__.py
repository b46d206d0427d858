"""Finite sums and products, and other goals about integers: closed forms, induction, bounds and cases."""

from verifier.tactics.sums.driver import by_sums

__all__ = ["by_sums"]
