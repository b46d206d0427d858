"""Power-limited optima of the ARQ model."""

from verifier.arq.optimize.problem import OBJECTIVES, NoOptimum, Problem
from verifier.arq.optimize.search import Design, search

__all__ = ["OBJECTIVES", "Design", "NoOptimum", "Problem", "search"]
