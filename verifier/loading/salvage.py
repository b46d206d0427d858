"""Runs a Python claim file past its failures, as far as that cannot change what a later claim says.

A failed `Claim(...)` gives None. A failed assignment or definition at the top level leaves its name unbound.
Any other failure ends the file: after `given.append(...)` has failed, a later claim would lack a hypothesis.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

_BUILDERS = ("Claim", "Conjecture")


def run_past_failures(module: ModuleType, report: Callable[[BaseException, str | None, bool], None]) -> None:
    """Runs the module's file in it. `report` gets each failure, the claim's id, and whether it is fatal."""
    namespace, file = vars(module), str(module.__file__)

    def attempt(build: Callable[[], Any], name: str | None) -> Any:
        try:
            return build()
        except Exception as error:
            return report(error, name, False)

    @contextmanager
    def binding(name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            report(error, None, False)
            namespace.pop(name, None)

    namespace.update(__attempt__=attempt, __binding__=binding)
    try:
        tree = _Attempts().visit(ast.parse(Path(file).read_bytes(), file))
        tree.body = list(map(_guarded, tree.body))
        exec(compile(ast.fix_missing_locations(tree), file, "exec", dont_inherit=True), namespace)
    except (Exception, SystemExit) as error:
        report(error, None, not isinstance(error, SyntaxError))


class _Attempts(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        if getattr(node.func, "id", getattr(node.func, "attr", None)) not in _BUILDERS:
            return self.generic_visit(node)
        ids = [*node.args[:1], *(keyword.value for keyword in node.keywords if keyword.arg == "id")]
        name = str(ids[0].value) if ids and isinstance(ids[0], ast.Constant) else None
        build = ast.Lambda(ast.arguments([], [], None, [], [], None, []), node)
        return ast.copy_location(_call("__attempt__", build, ast.Constant(name)), node)

    def visit_Try(self, node: ast.Try) -> ast.AST:
        return node  # the file deals with these failures itself


def _guarded(statement: ast.stmt) -> ast.stmt:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            pass
        case ast.FunctionDef(name=name):  # a decorator may make a claim of it
            pass
        case _:
            return statement
    guard = ast.withitem(_call("__binding__", ast.Constant(name)))
    return ast.copy_location(ast.With([guard], [statement]), statement)


def _call(function: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(function, ast.Load()), list(arguments), [])
