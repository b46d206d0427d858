"""Claims from a Python file, which is imported, and so runs as any module does."""

from __future__ import annotations

import ast
import hashlib
import importlib.machinery
import importlib.util
import inspect
import re
import sys
import sysconfig
import traceback
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import TypeGuard

from verifier.claim import AnyClaim, Claim
from verifier.errors import InputError, VerifierError
from verifier.loading.salvage import run_past_failures
from verifier.report.data import Unreadable
from verifier.result import Checkable

_NAMESPACE = "claims"  # a folder of this name is a package even with no __init__.py
_LIBRARIES = (
    str(Path(__file__).parents[1]),
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    "<",
)


def may_state_claims(path: Path) -> bool:
    """Whether to import a file met in a directory. Tests and unrelated scripts are not run."""
    if path.name.startswith("test_") or path.name in ("conftest.py", "setup.py", "__main__.py"):
        return False
    return (
        re.search(rb"(?m)^\s*(from|import)\s+(verifier|claims|\.)|\bClaim\b", path.read_bytes()) is not None
    )


def load_python(path: Path, errors: list[Unreadable] | None = None) -> list[AnyClaim]:
    """With `errors`, a file that fails is run again for what can be saved of it."""
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            module = _import(path.resolve())
    except (Exception, SystemExit) as error:
        if errors is None:
            raise InputError(_describe(error, path)) from None
        module = salvaged(path, error, errors)
    return stated_by(module)


def salvaged(path: Path, failure: BaseException, errors: list[Unreadable]) -> ModuleType:
    """The module of a file whose import raised `failure`, without the parts that fail."""
    found: list[Unreadable] = []

    def report(error: BaseException, name: str | None, last: bool) -> None:
        named = None if last else re.match("claim `(.*?)`: ", str(error))
        message = _describe(error, path) + "\nThe rest of the file was not run." * last
        found.append(Unreadable(str(path), message, name or (named[1] if named else None)))

    module = _blank_module(path.resolve())
    module.__package__ = ".".join(_place(path.resolve())[1][:-1])
    with redirect_stdout(sys.stderr):
        run_past_failures(module, report)
    if not found:
        report(failure, None, False)
    errors += found
    return module


def stated_by(module: ModuleType) -> list[AnyClaim]:
    """The claims that a module states at its top level, in order.

    Claims that it imports are left out, unless it lists them in its own `CLAIMS`.
    """
    imported = _imported_names(module)
    found: dict[int, AnyClaim] = {}
    for name, value in vars(module).items():
        for item in claims_held_by(value) if name != "__builtins__" else ():  # it has a prompt's last value
            if isinstance(item, Claim) and name != "CLAIMS":
                if item.source == module.__file__ or (
                    name not in imported and not item.source.endswith(".py")
                ):
                    found.setdefault(id(item), item)
            elif name not in imported:
                found.setdefault(id(item), item)
    return list(found.values())


def claims_held_by(value: object) -> list[AnyClaim]:
    """`value` if it is a claim, or the claims in it if it is a list, a tuple or a dict."""
    held = (
        value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
    )
    return [item for item in held if isinstance(item, Claim) or _is_checkable(item)]


def _is_checkable(item: object) -> TypeGuard[Checkable]:
    return hasattr(type(item), "decide") and isinstance(item, Checkable)  # an instance, and not its class


def _imported_names(module: ModuleType) -> set[str]:
    try:
        tree = ast.parse(inspect.getsource(module))
    except (OSError, SyntaxError, ValueError):  # an empty file, or one that is not Python
        return set()
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    return {alias.asname or alias.name for node in imports for alias in node.names}


def _place(path: Path) -> tuple[Path, tuple[str, ...], Path]:
    """Where a file is imported from, the parts of its name there, and the folder above its package."""
    top = path
    while (top.parent / "__init__.py").exists() and top.parent.name.isidentifier():
        top = top.parent
    root = top.parent.parent if top.parent.name == _NAMESPACE else top.parent
    return root, path.relative_to(root).with_suffix("").parts, top.parent


def _import(path: Path) -> ModuleType:
    """Imports a file under the name by which its neighbours would, so that each claim is built once."""
    root, parts, beside = _place(path)
    name = ".".join(parts[:-1] if parts[-1] == "__init__" else parts)
    if len(parts) > 1 and str(root) not in sys.path:
        sys.path.insert(0, str(root))
    if str(beside) not in sys.path:
        sys.path.append(str(beside))  # last, so that a neighbour named random.py hides nothing
    importlib.invalidate_caches()
    if all(part.isidentifier() for part in parts) and _leads_to(name, path):
        return importlib.import_module(name)
    module = _blank_module(path)
    importlib.machinery.SourceFileLoader(module.__name__, str(path)).exec_module(module)
    return module


def _leads_to(name: str, path: Path) -> bool:
    try:
        spec = importlib.util.find_spec(name)
    except (ModuleNotFoundError, ValueError):
        return False
    return spec is not None and spec.origin is not None and Path(spec.origin).resolve() == path


def _blank_module(path: Path) -> ModuleType:
    """For a file whose own name is taken, or is not one that a module can have."""
    name = f"_claims_{hashlib.sha256(bytes(path)).hexdigest()[:16]}"
    loader = importlib.machinery.SourceFileLoader(name, str(path))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader, origin=str(path)))
    module.__file__ = str(path)
    sys.modules[name] = module
    return module


def _describe(error: BaseException, path: Path) -> str:
    """The error, at the last line of the user's own code that it passed through."""
    own = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error) if isinstance(error, VerifierError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        own.append((error.filename or str(path), error.lineno))
        caret = f"\n    {error.text.rstrip()}\n    {'^':>{max(error.offset or 1, 1)}}" if error.text else ""
        cause = error.msg + caret
    own = [
        (file, line) for file, line in own if file == str(path.resolve()) or not file.startswith(_LIBRARIES)
    ]
    if not own or own[-1][1] is None:
        return f"{path}: {cause}"
    file, line = own[-1]
    return f"{path if file == str(path.resolve()) else file}, line {line}: {cause}"
