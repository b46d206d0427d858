"""`verifier scan`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import tomli_w
import typer

from verifier import manuscript
from verifier.cli.options import emit
from verifier.errors import InputError
from verifier.loading.toml_files import FORMAT
from verifier.manuscript.displays import Equation
from verifier.manuscript.document import Document
from verifier.report.text import printable, tell
from verifier.report.wording import counted
from verifier.syntax import statement_to_text, to_text
from verifier.syntax.declarations import Declarations

_MOST_RANDOM = 4  # names that are tried as random, at once and in turn
_ADVICE = """\
# Each claim says that its equation holds for all real values of its variables, until it is told more:
# add hypotheses under `given`, and use `define`, `random` and `integers`. Delete those that are definitions.
"""


def scan(
    paper: Annotated[Path, typer.Argument(metavar="PAPER.tex", help="The manuscript's main file.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draft this claim file. [default: PAPER.claims.toml]")
    ] = None,
) -> None:
    """List a manuscript's displays with their readings, and draft a claim file. It gives no verdicts."""
    draft = out or Path(f"{paper.stem}.claims.toml")
    if out and os.path.lexists(out):
        raise InputError(f"{out} exists, and a draft replaces no file: give another name")
    document = manuscript.read(paper, paper.name)
    claims, read, lawless = [], 0, 0
    for equation in document.equations:
        integers: list[str] = []
        lines, random = _reading(equation, integers)
        read, lawless = read + (random == ()), lawless + bool(random)
        heading = (
            f"{equation.place}  {equation.name or ('(?)' if equation.row.doubt else 'no label or number')}"
        )
        if equation.row.doubt:
            lines.append(f"note: its number is not sure: {equation.row.doubt}")
        emit("\n    ".join(map(printable, [heading, *lines])))
        if name := _name(document, equation):
            claims.append(_drafted(name, integers, [heading, *lines], random))
    for gap in document.gaps:
        tell(f"warning: not read: {gap}")
    more = f", and {lawless:,} more with `random`" * bool(lawless)
    emit(f"\n{counted(len(document.equations), 'formula')}: {read:,} read{more}. Nothing was checked.")
    if os.path.lexists(draft):
        tell(f"{draft} exists, and is left as it is. For a new draft, give --out FILE.")
    elif claims:
        tex = Path(os.path.relpath(paper.absolute().parent.resolve(), draft.parent.resolve()), paper.name)
        top = tomli_w.dumps({"format": FORMAT, "tex": tex.as_posix()})
        with draft.open("x", encoding="utf-8") as file:
            file.write("\n".join([_ADVICE + top, *claims]))
        tell(f"Drafted {draft}. Add hypotheses, then run `verifier check` on it.")


def _reading(
    equation: Equation, integers: list[str], random: Sequence[str] = ()
) -> tuple[list[str], Sequence[str] | None]:
    """The lines to show, and the names that lack only a law, or None if more is lacking.

    Adds to `integers` the names that can be nothing else, such as the limit of a sum.
    """
    try:
        declared = Declarations(integers, random=[f"{name} ~ Any" for name in random])
        statement, cautions = manuscript.statement_of(equation, (), declared)
    except InputError as error:
        needed = re.search(r"integers = \[(.*?)\]", str(error))
        if new := [
            name for name in re.findall('"(.*?)"', needed[1] if needed else "") if name not in integers
        ]:
            integers += new
            return _reading(equation, integers, random)
        offered = re.search(r"`random` may declare (.*)", str(error)) if len(random) < _MOST_RANDOM else None
        first = None
        for name in sorted(offered[1].split(", "), key=_less_random)[:_MOST_RANDOM] if offered else ():
            if (tried := _reading(equation, integers, [*random, name]))[1] is not None:
                return tried
            first = first or tried
        return first or (f"not read: {str(error).removeprefix(f'{equation.place}: ')}".split("\n"), None)
    lines = [statement_to_text(statement), *(f"note: {caution}" for caution in cautions)]
    if random:
        lines[0] = f"lacks only `random`, such as a law for {', '.join(random)}: {to_text(statement.show)}"
    return lines, random


def _less_random(name: str) -> tuple[bool, bool]:
    return name[0] not in "XYZgh", not name[0].isupper()


def _name(document: Document, equation: Equation) -> str | None:
    """One that leads to this equation alone. A label is best, since it survives renumbering."""
    number = equation.row.number
    for name in (
        *equation.labels,
        *(rf"\ref{{{label}}}" for label in equation.labels),
        number,
        f"({number})",
    ):
        try:
            if name.strip("()") and manuscript.find(document, name) is equation:
                return name
        except InputError:
            continue
    return None


def _drafted(name: str, integers: list[str], lines: list[str], random: Sequence[str] | None) -> str:
    """One that cannot be read yet is left as a comment."""
    keys = {"id": name, "equation": name, **({"integers": integers} if integers else {}), "given": []}
    table = ["[[claim]]", *tomli_w.dumps(keys).split("\n")[:-1]]
    table += ["random = [{}]".format(", ".join(f'"{x} ~ ..."' for x in random))] if random else []
    comments = (f"# {printable(line)}" for line in lines)
    return "\n".join([*comments, *("# " * (random != ()) + line for line in table)]) + "\n"
