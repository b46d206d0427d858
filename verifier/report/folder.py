"""Saves a report, so that a run that fails at any moment leaves the earlier report whole."""

import json
import os
import shutil
import signal
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from verifier.errors import InputError
from verifier.report.data import Checked
from verifier.report.document import FORMAT, Report, figure_files, proof_name, slug

JOURNAL = "unfinished.jsonl"
_LOCK = ".verifier.lock"  # never removed: two runs could then each lock a file of this name
_STAGING = ".verifier-staging-"
_STALE_SECONDS = 3600


def prepare(folder: Path) -> None:
    """Make the folder, or say before any work is done why a report cannot go there."""
    with explained(f"cannot save the report in {folder}"):
        (folder / "proofs").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    for name in ("report.html", "report.md", "report.json"):
        if (folder / name).is_dir():
            raise InputError(f"cannot save the report in {folder}: {name} is a folder")


@contextmanager
def locked(folder: Path | None) -> Iterator[None]:
    """Prepare the folder, if any, and keep other runs out: each removes the proofs that are not its own."""
    if folder is None:
        yield
        return
    from filelock import FileLock, Timeout  # late, as it loads asyncio

    prepare(folder)
    lock = FileLock(folder.resolve() / _LOCK, is_singleton=True)  # so that a run may take it again
    with explained(f"cannot save the report in {folder}"):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"another run is using {folder} for its report: wait for it to end, or choose another folder"
            ) from None
    try:
        yield
    finally:
        lock.release()


def save(report: Report, folder: Path, partial: bool = False) -> None:
    """Write everything aside, and only then move it into place. report.json moves last.

    An earlier proof stays, for the next run, if its claim is left open; or is left out of a `partial` run.
    """
    settled = {slug(result.id) for result in report.results if result.verdict.certified}
    waiting = {slug(result.id) for result in report.results if not result.verdict.certified}
    partial |= bool(report.errors)
    with locked(folder), explained(f"cannot save the report in {folder}"):
        files = _files(report)
        _put(files, folder)
        _tidy(folder, set(files), lambda name: name in waiting or (partial and name not in settled))


def write_whole(files: Mapping[str, bytes], folder: Path) -> None:
    """For files that are no report: writes aside and then renames, so a failure leaves the earlier whole."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
        for name, content in files.items():
            Path(staging, name).write_bytes(content)
            if (folder / name).exists():
                shutil.copymode(folder / name, Path(staging, name))
        for name in files:
            os.replace(Path(staging, name), folder / name)


def _put(files: dict[str, bytes], folder: Path) -> None:
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
        for number, (name, content) in enumerate(files.items()):
            (folder / name).parent.mkdir(exist_ok=True)
            with Path(staging, str(number)).open("wb") as file:
                file.write(content)
                if name.startswith("report."):  # these replace earlier files, so they must be on disk first
                    file.flush()
                    os.fsync(file.fileno())
        with _uninterrupted():
            for number, name in enumerate(files):
                # `move` renames, and copies only into a `proofs` that is a link to another disk.
                shutil.move(Path(staging, str(number)), folder / name)


def record(result: Checked, folder: Path) -> None:
    """Add a result to the journal, which outlasts a run that is killed. `save` removes it."""
    line = json.dumps({"format": FORMAT, **result.to_json()}).encode() + b"\n"
    # A full disk must not stop the checks. It is reported when the report is saved.
    with suppress(OSError), (folder / JOURNAL).open("ab", buffering=0) as journal:
        end = journal.tell()
        if journal.write(line) != len(line):
            journal.truncate(end)


def _files(report: Report) -> dict[str, bytes]:
    from verifier.report import markdown, page

    files = {
        f"proofs/{proof_name(result.id, part.saved)}": part.saved
        for result in report.results
        for part in result.evidence
    }
    for appendix in report.appendices:
        for figure in appendix.figures:
            files |= figure_files(figure)
    texts = {
        "report.html": page.render(report),
        "report.md": markdown.render(report),
        "report.json": json.dumps(report.to_json(), indent=1, allow_nan=False) + "\n",
    }
    return files | {name: text.encode(errors="backslashreplace") for name, text in texts.items()}


def _tidy(folder: Path, current: set[str], spared: Callable[[str], bool]) -> None:
    """Remove what earlier runs left. A proof is ours only if its name holds the digest of its content."""
    with suppress(OSError):
        (folder / JOURNAL).unlink()
    for path in (folder / "proofs").glob("*.*.json"):
        with suppress(OSError):
            name = path.name.partition(".")[0]
            stale = f"proofs/{path.name}" not in current and not spared(name) and path.is_file()
            if stale and path.name == proof_name(name, path.read_bytes()):
                path.unlink()
    for path in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _STALE_SECONDS:
                shutil.rmtree(path)


@contextmanager
def explained(refusal: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{refusal}: {error.strerror or error}") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends."""
    received: list[int] = []
    handlers = {}
    with suppress(ValueError):  # only the main thread is ever interrupted
        for number in (signal.SIGINT, signal.SIGTERM):
            handlers[number] = signal.signal(number, lambda caught, _: received.append(caught))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])
