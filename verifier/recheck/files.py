"""Opens the files of a report that anyone may have written, and refuses quickly what is past a limit."""

from __future__ import annotations

import json
import os
import stat
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from verifier.errors import InputError
from verifier.evidence import replay
from verifier.kernel.certificate import Certificate
from verifier.kernel.terms import Term, subterms
from verifier.report.document import FORMAT
from verifier.syntax.names import is_definition
from verifier.syntax.source import shorten

MAX_BYTES = 50_000_000  # of one file
MAX_ROWS = 500_000  # terms in one proof, and steps
MAX_DEPTH = 5_000  # terms inside one another
MAX_WORD = 100_000  # hexadecimal digits of a numeral, or characters of a name
MAX_WRITTEN = 1_000_000  # symbols in a statement, once shared subterms are written out

Entry = Mapping[str, Any]  # a result in report.json


def entries_in(folder: Path) -> list[Entry]:
    return list(report_in(folder)["results"])


def report_in(folder: Path) -> Mapping[str, Any]:
    path = folder / "report.json"
    try:
        report = _json_in(path, str(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a folder that `--out` saved") from error
    if not isinstance(report, dict) or report.get("format") != FORMAT:
        raise InputError(f"{path} is not a report of format {FORMAT}")
    entries = report.get("results")
    listed = isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)
    if not listed or not (entries or report.get("errors")):
        raise InputError(f"{path} holds no list of results")
    return report


def proof_in(folder: Path, name: str) -> Any:
    place = f"its proof {shorten(name)}"
    if Path(name).parent != Path("proofs"):
        raise InputError(f"{place} is outside proofs/")
    try:
        if (folder / name).is_symlink():
            raise InputError(f"{place} is a link, and only plain files are read")
        data = _json_in(folder / name, place)
    except OSError as error:
        raise InputError(f"{place} cannot be read: {error.strerror}") from error
    _within(max(len(data["terms"]), len(data["steps"])), MAX_ROWS, place, "terms or steps")
    depths: list[int] = []
    for _, _, *args in data["terms"]:
        depths.append(1 + max(map(depths.__getitem__, args)) if args else 1)
    _within(max(depths, default=0), MAX_DEPTH, place, "terms inside one another")
    longest = max((len(str(row[1])) for row in data["terms"] if row[1] is not None), default=0)
    _within(longest, MAX_WORD, place, "hexadecimal digits in a numeral, or characters in a name")
    return data


def certificate_in(data: Any, load: Callable[[Any], Certificate]) -> Certificate:
    """Replays a proof, if all that a report would print of it is within the limits."""
    stated = [place["term"] for place in (data["show"], *data["given"])]
    values = [value["term"] for _, value in data["point"]]
    terms = replay.load_terms(data["terms"][: max(stated + values) + 1])  # which come before the steps' own
    require_printable(*(terms[row] for row in stated))
    require_printable(*(terms[row] for row in values), by_name=False)
    certificate = load(data)
    for step in replay.steps_of(certificate.theorem):
        if step.rule == "label" and step.args[1] == "lemma":
            require_printable(step.conclusion)
    return certificate


def require_printable(*terms: Term, by_name: bool = True) -> None:
    """A few rows that share their subterms can stand for a text that fills the memory.

    `by_name` says that a definition is written out once, and not at each use.
    """
    sizes: dict[Term, int] = {}
    total = 0
    for term in subterms(*terms):
        if term.op == "num":
            own = (term.data.numerator.bit_length() + term.data.denominator.bit_length()) // 4
        else:
            own = len(term.name) if term.op == "var" or is_definition(term) else 0
        inside = min(sum(sizes[part] for part in term.args), MAX_WRITTEN + 1)
        apart = by_name and is_definition(term)
        total += inside if apart else 0
        sizes[term] = max(own, 1) + (0 if apart else inside)
    _within(total + sum(sizes[term] for term in terms), MAX_WRITTEN, "its proof", "symbols in a statement")


def _within(size: int, limit: int, place: str, what: str) -> None:
    if size > limit:
        raise InputError(f"{place} is too large: the limit is {limit:,} {what}")


def _json_in(path: Path, place: str) -> Any:
    try:
        return json.loads(bytes_in(path, place), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place} is not JSON: {error}") from error


def bytes_in(path: Path, place: str) -> bytes:
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))  # or a pipe waits for its writer
    try:
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{place} is not a plain file")
        _within(status.st_size, MAX_BYTES, place, "bytes")
        with open(descriptor, "rb", closefd=False) as file:
            return file.read(MAX_BYTES)
    finally:
        os.close(descriptor)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers of JSON disagree on which of two values a repeated key has."""
    table = dict(pairs)
    if len(table) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key `{shorten(key)}` is given twice")
    return table
