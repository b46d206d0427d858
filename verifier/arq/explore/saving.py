"""Adds a conjecture and its counterexample to a claim file, and leaves what the file held as it was."""

import re
import tomllib
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import tomli_w

from verifier.arq.explore.conjecture import Conjecture
from verifier.errors import InputError
from verifier.loading.toml_files import FORMAT, load_toml
from verifier.report import folder
from verifier.report.document import slug
from verifier.result import Result
from verifier.syntax.encodings import read_text
from verifier.syntax.source import located

UNNAMED = "statement"  # the id of a conjecture that was typed without one


def write_whole(path: Path, content: bytes) -> None:
    """A failure leaves the earlier file whole. A link stays a link."""
    target = path.resolve()
    with folder.explained(f"cannot write {path}"):
        folder.write_whole({target.name: content}, target.parent)


def place_in(path: Path, conjecture: Conjecture) -> tuple[str, bool]:
    """The id that the conjecture would have in the file, and whether it is there already.

    This raises whatever would stop `save`, so it can be asked before any work is done.
    """
    if conjecture.rules:
        raise InputError("a claim file holds no code: keep a conjecture with its own rule in a Python file")
    if path.suffix.lower() != ".toml" or path.is_dir():
        raise InputError(f"{path}: a conjecture is saved in a TOML file, such as found.claims.toml")
    with located(str(path)):
        held = {claim.id: claim for claim in load_toml(path)} if path.exists() else {}
    if path.exists():
        _check_room(path)
    question = conjecture.typed, conjecture.options
    for claim in held.values():
        same = isinstance(claim, Conjecture) and (claim.typed, claim.options) == question
        if same and conjecture.id in (UNNAMED, claim.id):
            return claim.id, True
    if conjecture.id != UNNAMED:
        if conjecture.id in held:
            raise InputError(f"{path} already has another claim `{conjecture.id}`: choose a new id")
        return conjecture.id, False
    stem = slug(conjecture.show)
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}") not in held), False


def _check_room(path: Path) -> None:
    if b"\0" in path.read_bytes():
        raise InputError(f"{path} is in UTF-16: save it as UTF-8, and claims can be added to it")
    try:
        tomllib.loads(read_text(path) + "\n[[claim]]")
    except tomllib.TOMLDecodeError:
        raise InputError(f"{path} lists its claims in a form that no [[claim]] table can follow") from None


def save(path: Path, conjecture: Conjecture, result: Result) -> tuple[str, bool]:
    """Appends the conjecture, expecting the result's verdict. Gives what `place_in` gives."""
    name, present = place_in(path, conjecture)
    if present:
        return name, True
    entry = {
        "id": name,
        "arq": conjecture.options.written,
        "given": list(conjecture.given),
        "show": conjecture.show,
        "expect": str(result.verdict),
        "hint": result.counterexample,
    }
    table = "\n[[claim]]\n" + "".join(f"{_line(key, value)}\n" for key, value in entry.items() if value)
    # Escaped to ASCII, it reads the same in whichever encoding the file has.
    added = re.sub(r"[^\x00-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", table).encode()
    before = path.read_bytes() if path.exists() else f"format = {FORMAT}\n".encode()
    added = added if before.endswith(b"\n") else b"\n" + added
    write_whole(path, before + (added.replace(b"\n", b"\r\n") if b"\r\n" in before else added))
    return name, False


def _line(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{key} = {{{', '.join(_line(*item) for item in value.items())}}}"
    return tomli_w.dumps({key: value}).strip()
