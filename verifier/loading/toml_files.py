"""Claims from a TOML file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from verifier.claim import VERDICTS, AnyClaim, Claim, checked_id, one_of
from verifier.errors import InputError
from verifier.loading.decoding import parse_toml, refuse_swallowed_latex
from verifier.loading.keys import KEYS, MODEL_OPTIONS, PROSE, near_key, refuse_mathematics, standard
from verifier.report.data import Unreadable
from verifier.syntax.declarations import DECLARATIONS, Common
from verifier.syntax.encodings import read_text
from verifier.syntax.parser import variable_names
from verifier.syntax.source import located, shorten

FORMAT = 1
Top = dict[str, tuple[str, ...]]  # the declarations that serve every claim of a file, and its manuscript

_CLAIM_LINE = re.compile(r"(?im)^(?=[ \t]*\[\[[ \t]*claims?[ \t]*\]\])")
_ID_LINE = re.compile(r"""(?im)^[ \t]*id[ \t]*=[ \t]*(["'])([^"'\\\n]+)\1""")


def may_hold_claims(path: Path) -> bool:
    """Whether a file met in a directory is a claim file, and not, say, a pyproject.toml."""
    if path.name.lower().endswith("claims.toml"):
        return True
    try:
        text = read_text(path)
    except (InputError, OSError):  # reading it for its claims will say why
        return True
    return re.search(r"(?im)^\s*(\[+\s*claim|claims?\s*=|show\s*=)", text) is not None


def load_toml(path: Path, errors: list[Unreadable] | None = None) -> list[AnyClaim]:
    """With `errors`, a claim that cannot be read goes there. What may bear on every claim still raises."""
    text, claims = read_text(path), []
    top: dict[str, tuple[str, ...]] = {}
    tables = _tables(text, top, in_parts=errors is not None)
    quotes = any(_quotes(table) for _, table in tables)
    for number, (name, table) in enumerate(tables, 1):
        try:
            claims.append(_claim(table, name, number, path, text, top, quotes))
        except InputError as error:
            if errors is None:
                raise
            errors.append(Unreadable(str(path), f"{path}: {error}", name))
    return claims


def _tables(text: str, top: Top, in_parts: bool) -> list[tuple[str | None, Any]]:
    """Each claim's id, with its table or else the error that stands for it. Fills in `top`."""
    try:
        document = parse_toml(text)
    except InputError:
        if not in_parts:
            raise
        found = list(_tables_in_parts(text, top))
        if not any(isinstance(table, InputError) for _, table in found):
            raise
        return found
    return list(_claim_tables(document, top))


def _tables_in_parts(text: str, top: Top) -> Iterator[tuple[str | None, Any]]:
    """Reads from each [[claim]] line to the next, so that bad TOML costs only the claim that holds it."""
    start, *parts = _CLAIM_LINE.split(text)
    yield from _claim_tables(parse_toml(start), top)
    lines_before = start.count("\n")
    for part in parts:
        try:
            document = parse_toml(part, lines_before)
        except InputError as error:
            yield (found[2].strip() if (found := _ID_LINE.search(part)) else None), error
        else:
            yield from _claim_tables(document, top)
        lines_before += part.count("\n")


def _claim_tables(document: dict[str, Any], top: Top) -> Iterator[tuple[str | None, Any]]:
    for written, value in document.items():
        key, entries = standard(written), value if isinstance(value, list) else [value]
        if key in ("claim", "claims"):
            yield from ((_id(entry), entry) for entry in entries)
        elif key == "format":
            if str(value) != str(FORMAT):
                raise InputError(
                    f"the file has format {shorten(str(value))}; this verifier reads format {FORMAT}"
                )
        elif key in DECLARATIONS:
            if key in top:
                raise InputError(f"`{key}` is given twice, in different cases")
            top[key] = tuple(map(Common, _texts(key, value)))
        elif key == "tex" and isinstance(value, str):
            top[key] = (value,)
        elif any(_holds_statement(e) or ("tex" in top and _quotes(e) and _id(e)) for e in entries):
            error = InputError(f"the table `{shorten(written)}` would be ignored. Did you mean `[[claim]]`?")
            if not all(map(_id, entries)):  # it may hold hypotheses for the other claims
                raise error
            yield from ((_id(entry), error) for entry in entries)
        else:
            refuse_mathematics(written, value)
            if (key if key in KEYS else near_key(key)) not in (None, *PROSE):
                raise InputError(
                    f"`{shorten(written)}` stands outside any claim: put it under a [[claim]] line"
                )


def _holds_statement(table: Any) -> bool:
    return isinstance(table, dict) and any(standard(key) in ("show", "given", "integers") for key in table)


def _quotes(table: Any) -> bool:
    """Whether it takes its formula from a manuscript."""
    return isinstance(table, dict) and {*map(standard, table)} & {"equation", "show"} == {"equation"}


def _id(table: Any) -> str | None:
    entries = table.items() if isinstance(table, dict) else ()
    return next((str(value).strip() for key, value in entries if standard(key) == "id"), None) or None


def _claim(
    table: Any, name: str | None, number: int, path: Path, file_text: str, top: Top, quotes: bool
) -> AnyClaim:
    with located(f"claim `{shorten(name)}`" if name else f"claim {number}"):
        if isinstance(table, InputError):
            raise table
        if not isinstance(table, dict):
            raise InputError("each claim is a table: start it with a [[claim]] line")
        fields = _fields(table)
        if "arq" in fields:
            _refuse_declared(fields, top)
        else:
            fields |= {key: (*top.get(key, ()), *fields.get(key, ())) for key in DECLARATIONS}
        for statement in (
            fields["show"] or fields.get("equation", ""),
            *fields["given"],
            *fields.get("define", ()),
            *fields.get("random", ()),
        ):
            refuse_swallowed_latex(statement, file_text)
        if "arq" in fields:
            # The engine knows nothing of the model, so it is looked up only when a claim asks for it.
            conjecture: AnyClaim = import_module("verifier.arq.explore").from_table(fields, str(path))
            return conjecture
        tex = _manuscript(fields, top, path)
    if not quotes:  # `tex` may be a mere note, so it must not change what can be read without it
        try:
            return Claim(**fields, source=str(path))
        except InputError:
            if not tex:
                raise
    return Claim(**fields, tex=tex, source=str(path))


def _manuscript(fields: dict[str, Any], top: Top, path: Path) -> str:
    """The claim's `tex`, or else the file's. Beside `show`, one that names no file is only a note."""
    notes = fields["notes"]
    own = [key for key in notes if standard(key) == "tex"]
    if fields["show"] is not None:
        names = [*(notes[key] for key in own), *top.get("tex", ())]
        return next((n for n in names if isinstance(n, str) and os.path.isfile(path.parent / n)), "")
    if not (names := [*(_text("tex", notes.pop(key)) for key in own), *top.get("tex", ())]):
        raise InputError('`show` is missing. To take `equation` from a manuscript, add tex = "paper.tex"')
    return names[0]


def _refuse_declared(fields: dict[str, Any], top: Top) -> None:
    """A conjecture about the model has the model's names alone."""
    words = set(re.findall(r"\w+", " ".join([fields["show"], *fields["given"]])))
    for key in (key for key in DECLARATIONS if key != "integers"):
        names = {name for entry in top.get(key, ()) for name in re.findall(r"\w+", entry)[:1]}
        if fields.pop(key, ()) or names & words:
            raise InputError(f"a conjecture about ARQ cannot use `{key}`: write the formula out")


def _fields(table: dict[str, Any]) -> dict[str, Any]:
    known, notes = _split(table)
    quoted = [key for key in notes if standard(key) == "equation" and not known.keys() & {"show", "arq"}]
    if "show" not in known and len(quoted) != 1:
        raise InputError('`show` is missing: it is the statement, such as show = "x**2 >= 0"')
    name = known.get("id")
    fields = {
        "id": checked_id(str(name) if type(name) is int else name).strip(),
        "show": None if quoted else _text("show", known["show"]),
        **({"equation": _text("equation", notes.pop(quoted[0]))} if quoted else {}),
        "given": _texts("given", known.get("given", [])),
        **{key: _texts(key, known.get(key, [])) for key in DECLARATIONS},
        "expect": one_of("expect", known.get("expect", "proved"), VERDICTS),
        "hint": None,
        "notes": notes,
        **{key: _text(key, known.get(key, "")) for key in PROSE},
        **_take_marks(notes),
    }
    for key in known.keys() & {"hint", "arq"}:
        if not isinstance(known[key], dict):
            raise InputError(f'`{key}` must be a table, as in {key} = {{name = "value"}}')
    if "hint" in known:
        fields["hint"] = {k: v if isinstance(v, list) else _text("hint", v) for k, v in known["hint"].items()}
    if "arq" in known:
        fields["integers"] = tuple(variable_names(fields["integers"]))
        fields["arq"] = {standard(key).replace("-", "_"): value for key, value in known["arq"].items()}
    return fields


def _take_marks(notes: dict[str, Any]) -> dict[str, Any]:
    """A mark has its own type. With any other, as in variant = "of Lemma 3", the key stays a note."""
    marks = {}
    for key, kind in {"part_of": list, "variant": bool, "objection": bool, "proviso": str}.items():
        written = next((name for name in notes if standard(name) == key), None)
        if written and isinstance(notes[written], kind) and (kind is not str or "part_of" in marks):
            marks[key] = notes.pop(written)
    return marks


def _split(table: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The known keys, in lower case, and the notes."""
    known, notes = {}, {}
    for written, value in table.items():
        key = standard(written)
        if key in known:
            raise InputError(f"`{key}` is given twice, in different cases")
        if key in KEYS:
            known[key] = value
            continue
        refuse_mathematics(written, value)
        if meant := near_key(key):
            advice = "It belongs in the `arq` table." if key in MODEL_OPTIONS else f"Did you mean `{meant}`?"
            raise InputError(f"unknown key `{shorten(written)}`. {advice} For a remark, use `note`.")
        if any(map(_holds_statement, value if isinstance(value, list) else [value])):
            raise InputError(
                f"part of the statement stands inside `{shorten(written)}`: move it above that table"
            )
        notes[written] = value
    return known, notes


def _text(key: str, value: Any) -> str:
    if type(value) not in (str, int):
        raise InputError(f'`{key}` must be text, in "quotes", not a {type(value).__name__}')
    return str(value)


def _texts(key: str, value: Any) -> tuple[str, ...]:
    return tuple(_text(key, entry) for entry in (value if isinstance(value, list) else [value]))
