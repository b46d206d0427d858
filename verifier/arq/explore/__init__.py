"""Conjectures about the ARQ model, proved or refuted for each M with no written proof."""

from verifier.arq.explore.conjecture import Conjecture, explore, from_table

__all__ = ["Conjecture", "explore", "from_table"]
