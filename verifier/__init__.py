"""Proves or refutes inequalities among logs, sums and probabilities.

Names load on first use: pytest imports this package at every start, and `recheck` must load no tactic.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from verifier.claim import Claim
    from verifier.deciding.runner import check, prove
    from verifier.errors import InputError, ProofError, SoundnessAlarm, VerifierError
    from verifier.result import Result, Verdict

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
_HOMES = {"Claim": "claim", "Result": "result", "Verdict": "result"}
_HOMES |= dict.fromkeys(["check", "prove"], "deciding.runner")

# Import paths of earlier releases, which are other names of the modules that they have become.
_FOLDERS = {
    "kernel.logical": "arithmetic axioms calculus definitions integrals normal positivity probability smt",
    "kernel.enclosures": "coefficients expansion growth outcomes quadrature roots series subdivision taylor",
    "limits": "budget settings workers",
    "deciding": "decide runner",
}
_MOVED = {
    f"verifier.{folder}".rpartition(".")[0] + f".{name}": f"verifier.{folder}.{name}"
    for folder, names in _FOLDERS.items()
    for name in names.split()
} | {
    "verifier.tactics.primitives": "verifier.tactics.integration.primitives",
    "verifier.kernel.replay": "verifier.evidence.replay",
    "verifier.kernel.logic": "verifier.kernel.logical.deduction",
    "verifier.kernel.enclosure": "verifier.intervals",
    "verifier.kernel.scope": "verifier.kernel.enclosures.interval_scope",
}


class _Redirection:
    """A finder and its loader. Their base classes would slow down every start of pytest."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, cast(Any, self)) if name in _MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


sys.meta_path.insert(0, _Redirection())


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'verifier' has no attribute {name!r}")
    return getattr(import_module(f"verifier.{_HOMES.get(name, 'errors')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
