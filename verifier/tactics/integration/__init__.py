"""Integrals and infinite series with parameters.

`evaluate(total, scope)` gives a `Value`: theorems that the total converges, and that it equals a closed form.
`converges` gives the first alone, and `by_integration` is the method for any goal that has a total in it.
"""

from verifier.tactics.integration.closed_forms import evaluate
from verifier.tactics.integration.convergence import converges
from verifier.tactics.integration.goals import by_integration
from verifier.tactics.integration.inferences import Value

__all__ = ["Value", "by_integration", "converges", "evaluate"]
