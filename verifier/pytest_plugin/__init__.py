"""Makes each claim a pytest test.

Pytest loads this module in every project, so it imports the rest of the verifier only once it meets a claim.
"""

import re
import sys
from collections.abc import Generator
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

import pytest

_OPTIONS = (
    ("seed", "N", "the seed of every random choice (default 0)"),
    ("timeout", "SECONDS", "the hard time limit for each claim (default 60)"),
    ("out", "DIR", "save a report of the claims in this folder"),
)
_FLAGS = (
    ("allow_supported", "let `supported` pass where `proved` is expected"),
    ("fresh", "search again, and replay no saved proof"),
)
_IMPORTS_US = re.compile(rb"^\s*(from|import)\s+verifier\b", re.MULTILINE)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("verifier", "claims checked by verifier")
    for name, metavar, text in _OPTIONS:
        group.addoption(f"--verifier-{name}", metavar=metavar, help=text)
        parser.addini(f"verifier_{name}", text)
    for name, text in _FLAGS:
        group.addoption(f"--verifier-{name.replace('_', '-')}", action="store_true", help=text)
        parser.addini(f"verifier_{name}", text, type="bool", default=False)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "claim: a claim that verifier checks")
    if any(config.getoption(f"verifier_{n}") or config.getini(f"verifier_{n}") for n, *_ in _OPTIONS):
        from verifier.pytest_plugin.items import configure

        configure(config)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    named = parent.session.isinitpath(file_path)
    if file_path.suffix.lower() == ".toml":
        wanted = file_path.name.lower().endswith(".claims.toml") or named
    else:  # pytest itself imports a test module, or one named on the command line
        wanted = file_path.suffix == ".py" and not named and _is_claim_module(file_path, parent.config)
    if not wanted:
        return None
    from verifier.pytest_plugin.items import ClaimFile

    return ClaimFile.from_parent(parent, path=file_path)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, Any]:
    """An unreadable claim in a module that pytest imports is one failing test, and stops no other."""
    report = yield
    raised = getattr(getattr(report, "call", None), "excinfo", None)
    if raised and report.failed and isinstance(collector, pytest.Module) and "verifier.errors" in sys.modules:
        from verifier.errors import InputError

        if raised.errisinstance(InputError) or _is_claim_module(collector.path, collector.config):
            from verifier.pytest_plugin.items import salvaged_items

            items = salvaged_items(collector, raised.value)
            return pytest.CollectReport(report.nodeid, "passed", None, items)
    return report


def pytest_pycollect_makeitem(collector: pytest.Collector, name: str, obj: object) -> Any:
    if (
        "verifier.claim" not in sys.modules
        or name.startswith("_")
        or not isinstance(collector, pytest.Module)
    ):
        return None
    from verifier.pytest_plugin.items import items_for

    return items_for(collector, obj) or None


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    if claim_items := sys.modules.get("verifier.pytest_plugin.items"):
        items[:] = claim_items.without_repeats(items)


def pytest_terminal_summary(terminalreporter: Any) -> None:
    """A claim that passes prints nothing else, yet it may have been read in a way that surprises."""
    for report in terminalreporter.getreports("passed"):
        for name, note in getattr(report, "user_properties", ()):
            if name == "verifier_note":
                terminalreporter.write_line(note)
    calls = [
        r for kind in ("passed", "failed") for r in terminalreporter.getreports(kind) if r.when == "call"
    ]
    entries = [{"id": r.nodeid, **dict(r.user_properties)} for r in calls if "claim" in r.keywords]
    if any(entry.get("variant") for entry in entries):
        from verifier.report.summary import Summary

        terminalreporter.write_line(Summary.of(entry for entry in entries if "verdict" in entry).totals)


def _is_claim_module(path: Path, config: pytest.Config) -> bool:
    """Other projects have a `claims` folder too, so the name is not enough to import a file."""
    tests = ["conftest.py", "_*", *config.getini("python_files")]
    if any(fnmatch(path.name, pattern) for pattern in tests):
        return False
    if path.stem == "claims" or path.stem.endswith(("_claims", ".claims")):
        return _imports_us(path)
    above = path.relative_to(config.rootpath.parent) if path.is_relative_to(config.rootpath) else path
    return "claims" in above.parts and _folder_imports_us(path.parent)


@cache
def _folder_imports_us(folder: Path) -> bool:
    return any(map(_imports_us, folder.glob("*.py")))


def _imports_us(path: Path) -> bool:
    try:
        return bool(_IMPORTS_US.search(path.read_bytes()))
    except OSError:
        return False
