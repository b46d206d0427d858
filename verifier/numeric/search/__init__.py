"""The search for counterexamples. It only nominates points: the kernel decides."""

from verifier.numeric.search.suspects import looks_false, suspects

__all__ = ["looks_false", "suspects"]
