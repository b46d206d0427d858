"""Finds claims in TOML files, Python files and directories."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path

from verifier.claim import AnyClaim
from verifier.errors import InputError
from verifier.loading.python_files import claims_held_by, load_python, may_state_claims
from verifier.loading.toml_files import load_toml, may_hold_claims
from verifier.report.data import Unreadable
from verifier.syntax.source import located, shorten, suggest

__all__ = ["claims_held_by", "load_claims", "paper_claims"]

_SKIPPED_FOLDERS = ("__pycache__", "node_modules", "site-packages", "build", "dist")


def load_claims(
    paths: Iterable[str | os.PathLike[str]] | str | os.PathLike[str],
    allow_empty: bool = False,
    *,
    errors: list[Unreadable] | None = None,
    homes: dict[str, Path] | None = None,
) -> list[AnyClaim]:
    """The claims in files and directories, in order. Each path must hold one, and no two may share an id.

    With `errors`, a claim or a file that cannot be read is added to that list, and does not raise.
    `homes` gets the file that gave each id. A Python file is imported, so an edit needs a new process.
    """
    holds_any: dict[Path, bool] = {}
    by_id: dict[str, tuple[AnyClaim, Path]] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        try:
            files = list(_files_under(path)) if path.is_dir() else [_existing(path)]
        except OSError as error:
            raise InputError(_cannot_read(error, path)) from None
        for file in files:
            if file.resolve() not in holds_any:
                before = len(errors or ())
                claims = _load(file, errors)
                _register(claims, file, by_id, errors)
                holds_any[file.resolve()] = bool(claims) or len(errors or ()) > before
        if not allow_empty and not any(holds_any[file.resolve()] for file in files):
            form = (
                "a Claim at the top level"
                if path.suffix == ".py"
                else "a [[claim]] table with `id` and `show`"
            )
            raise InputError(f"{path}: there are no claims here; write {form}")
    if homes is not None:
        homes |= {name: file for name, (_, file) in by_id.items()}
    return [claim for claim, _ in by_id.values()]


def paper_claims() -> list[AnyClaim]:
    """The claims of the paper that ships with the verifier, in the paper's order."""
    return list(import_module("claims.noisy_arq").CLAIMS)


def _existing(path: Path) -> Path:
    if not path.exists():
        neighbours = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"{path}: there is no such file or directory.{suggest(path.name, neighbours)}")
    return path


def _cannot_read(error: OSError, path: Path) -> str:
    return f"{error.filename or path}: cannot be read: {error.strerror}"


def _load(file: Path, errors: list[Unreadable] | None) -> list[AnyClaim]:
    try:
        if file.suffix.lower() == ".py":
            return load_python(file, errors)
        with located(str(file)):
            if file.suffix.lower() == ".tex":
                raise InputError("this is a manuscript: `verifier scan` drafts a claim file for it")
            return load_toml(file, errors)
    except (InputError, OSError) as error:
        message = _cannot_read(error, file) if isinstance(error, OSError) else str(error)
    _refuse(Unreadable(str(file), message), errors)
    return []


def _register(
    claims: list[AnyClaim],
    file: Path,
    by_id: dict[str, tuple[AnyClaim, Path]],
    errors: list[Unreadable] | None,
) -> None:
    for claim in claims:
        first, home = by_id.setdefault(claim.id, (claim, file))
        if first is not claim:
            other = "twice" if home == file else f"in {home} too"
            message = f"{file}: duplicate id: `{shorten(claim.id)}` is used {other}"
            _refuse(Unreadable(str(file), message, claim.id), errors)


def _refuse(error: Unreadable, errors: list[Unreadable] | None) -> None:
    if errors is None:
        raise InputError(error.message)
    errors.append(error)


def _files_under(folder: Path) -> Iterator[Path]:
    """The claim files of a folder and its subfolders, by name. A package's `__init__.py` comes first."""
    for entry in sorted(folder.iterdir(), key=lambda entry: (entry.name != "__init__.py", entry.name)):
        suffix = entry.suffix.lower()
        if entry.name.startswith(".") or entry.name in _SKIPPED_FOLDERS:
            continue
        if entry.is_dir():
            if not entry.is_symlink() and not (entry / "pyvenv.cfg").exists():
                yield from _files_under(entry)
        elif (suffix == ".toml" and may_hold_claims(entry)) or (suffix == ".py" and may_state_claims(entry)):
            yield entry
