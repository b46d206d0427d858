"""Saves a study. Everything is written aside first, so a failure leaves the earlier files whole."""

import json
import os
import tempfile
from pathlib import Path

from verifier.arq.study import Study
from verifier.errors import InputError


def prepare(folder: Path) -> None:
    """Makes the folder, or says before any work is done why the figures cannot go there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _refusal(folder, error) from error


def save(study: Study, folder: Path) -> None:
    files = {"study.json": json.dumps(study.summary(), indent=1).encode() + b"\n"}
    for figure in study.figures:
        contents = {"png": figure.png, "pdf": figure.pdf, "csv": figure.csv.encode()}
        files |= {f"{figure.name}.{suffix}": content for suffix, content in contents.items()}
    prepare(folder)
    try:
        with tempfile.TemporaryDirectory(prefix=".verifier-staging-", dir=folder) as staging:
            for name, content in files.items():
                Path(staging, name).write_bytes(content)
            for name in files:
                os.replace(Path(staging, name), folder / name)
    except OSError as error:
        raise _refusal(folder, error) from error


def _refusal(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot save the figures in {folder}: {error.strerror or error}")
