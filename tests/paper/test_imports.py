"""The claims are written in the public language alone, as a user's would be."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2] / "claims"
FRONTS = ("verifier", "verifier.language", "verifier.proof", "verifier.syntax")


def is_public(module, name):
    if module.startswith("verifier.library."):  # a lemma comes with the variables that it is stated in
        return not name.startswith("_")
    if module not in FRONTS and not module.startswith("verifier.arq."):
        return False
    return not name.startswith("_") and name in getattr(import_module(module), "__all__", [name])


@pytest.mark.parametrize("path", sorted(ROOT.rglob("*.py")), ids=lambda path: path.stem)
def test_claims_import_only_public_names(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    names = [(n.module, alias.name) for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names]
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    assert [pair for pair in names if pair[0].startswith("verifier") and not is_public(*pair)] == []
    assert [module for module in modules if module.startswith("verifier.") and module not in FRONTS] == []
