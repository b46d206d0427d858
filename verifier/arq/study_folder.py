"""Saves a study. Everything is written aside first, so a failure leaves the earlier files whole."""

import json
import tempfile
from pathlib import Path

from verifier.arq.study import Study
from verifier.report.folder import explained, write_whole


def prepare(folder: Path) -> None:
    """Makes the folder, or says before any work is done why the figures cannot go there."""
    with explained(f"cannot save the figures in {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def save(study: Study, folder: Path) -> None:
    files = {"study.json": json.dumps(study.summary(), indent=1).encode() + b"\n"}
    for figure in study.figures:
        contents = {"png": figure.png, "pdf": figure.pdf, "csv": figure.csv.encode()}
        files |= {f"{figure.name}.{suffix}": content for suffix, content in contents.items()}
    with explained(f"cannot save the figures in {folder}"):
        write_whole(files, folder)
