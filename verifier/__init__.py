"""Proves or refutes inequalities among logs, sums and probabilities.

Names load on first use: pytest imports this package at every start, and `recheck` must load no tactic.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from verifier.moved import Redirection

if TYPE_CHECKING:
    from verifier.claim import Claim
    from verifier.errors import InputError, ProofError, SoundnessAlarm, VerifierError
    from verifier.result import Result, Verdict
    from verifier.runner import check, prove

__all__ = [
    "Claim",
    "InputError",
    "ProofError",
    "Result",
    "SoundnessAlarm",
    "Verdict",
    "VerifierError",
    "check",
    "prove",
]
_HOMES = {"Claim": "claim", "Result": "result", "Verdict": "result", "check": "runner", "prove": "runner"}
sys.meta_path.insert(0, Redirection())


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'verifier' has no attribute {name!r}")
    return getattr(import_module(f"verifier.{_HOMES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
