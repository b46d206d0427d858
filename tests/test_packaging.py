"""Installs the project as a user would, with no network, and runs it away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    return next(source.glob("dist/*.whl"))


def from_git(source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "-c", "commit.gpgsign=false", "commit", "-m", "Test")
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("packaged", [from_wheel, pytest.param(from_git, marks=pytest.mark.slow)])
def test_the_installed_command_checks_the_paper_from_any_folder(packaged, tmp_path):
    source, target, folder = tmp_path / "source", tmp_path / "target", tmp_path / "empty"
    for name in ("verifier", "claims"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, packaged(source))
    shutil.rmtree(source)
    folder.mkdir()
    # -S skips .pth files, and with them an editable install of the checkout.
    libraries = [str(target), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    away = {"cwd": folder, "env": {**os.environ, "PYTHONPATH": os.pathsep.join(libraries)}}
    arguments = ["check", "--only", "eq-27", "--json"]

    output = run(sys.executable, "-S", target / "bin" / "verifier", *arguments, "--out", "out", **away)
    assert [result["verdict"] for result in json.loads(output)["results"]] == ["proved"]
    assert "<math" in (folder / "out" / "report.html").read_text(encoding="utf-8")
    entry_points = next(target.glob("verifier-*.dist-info/entry_points.txt")).read_text()
    assert "[pytest11]\nverifier = verifier.pytest_plugin" in entry_points

    # `-m` puts the working folder first on the path, where a user's own package could hide the paper.
    (folder / "claims").mkdir()
    (folder / "claims" / "__init__.py").touch()
    (folder / "claims" / "mine.py").write_text("from verifier import Claim\nmine = Claim('mine', 'x >= x')")
    assert '"eq-27"' in run(sys.executable, "-S", "-m", "verifier", *arguments, **away)
    assert '"mine"' in run(sys.executable, "-S", "-m", "verifier", "check", "claims", "--json", **away)
