"""Keeps the import paths of earlier releases working, as other names of the modules that they have become."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_LOGICAL = "arithmetic axioms calculus definitions integrals normal positivity probability smt"
_ENCLOSURES = "coefficients expansion growth outcomes quadrature roots series subdivision taylor"
HOMES = {
    **{f"kernel.{name}": f"kernel.logical.{name}" for name in _LOGICAL.split()},
    **{f"kernel.{name}": f"kernel.enclosures.{name}" for name in _ENCLOSURES.split()},
    "kernel.logic": "kernel.logical.deduction",
    "kernel.enclosure": "kernel.enclosures.enclose",
    "kernel.scope": "kernel.enclosures.interval_scope",
}


class Redirection:
    """A finder and its loader. Their base classes would slow down every start of pytest."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, cast(Any, self)) if package == "verifier" and old in HOMES else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"verifier.{HOMES[module.__name__.partition('.')[2]]}")
