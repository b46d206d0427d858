"""Power-limited optima of the ARQ model: `optimize` for one problem, `search` for sweeps in floats."""

from verifier.arq.optimize.optimum import Optimum, optimize
from verifier.arq.optimize.problem import OBJECTIVES, NoOptimum, Problem
from verifier.arq.optimize.search import Design, search

__all__ = ["OBJECTIVES", "Design", "NoOptimum", "Optimum", "Problem", "optimize", "search"]
