"""The commands that reproduce a result, for a POSIX shell in the folder where the run began."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from verifier.limits.settings import CHECK_TIMEOUT, Settings
from verifier.report.text import printable


def shown_path(path: Path) -> str:
    """A path relative to the working folder; of a file elsewhere, just the name."""
    return path_from(Path.cwd(), path) if path.absolute().is_relative_to(Path.cwd()) else path.name


def path_from(folder: Path, path: Path) -> str:
    """The way to a file, which is absolute only if the file is on another drive."""
    # A `..` after a link leads out of the link's target.
    name = path.parent.resolve() / path.name if ".." in path.parts else path.absolute()
    with suppress(ValueError):
        name = Path(os.path.relpath(name, folder))
    return "./" * str(name).startswith("-") + name.as_posix()


def is_part_of_a_package(path: Path) -> bool:
    """Then its neighbours may hold other claims of the same statements."""
    return path.suffix == ".py" and path.name != "__init__.py" and path.with_name("__init__.py").exists()


def check_command(paths: Sequence[str], claim_id: str, settings: Settings) -> str:
    return command(["check", *paths], {"only": printable(claim_id)}, settings)


def command(
    words: Sequence[str], options: Mapping[str, object], settings: Settings, usual: float = CHECK_TIMEOUT
) -> str:
    """`options` has the values as they were typed, so that they are read as they were.

    `usual` is the command's own time limit.
    """
    timeout = None if settings.timeout == usual else str(settings.timeout).removesuffix(".0")
    line = ["verifier", *words]
    for name, given in {**options, "seed": settings.seed, "timeout": timeout}.items():
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and value is not False:
                line += [f"--{name}"] if value is True else [f"--{name}", _on_one_line(str(value))]
    return shlex.join(line)


def statement_word(statement: str) -> str:
    """With a space before a minus, which would begin an option."""
    return " " * statement.startswith("-") + _on_one_line(statement)


def _on_one_line(text: str) -> str:
    """A terminal and Markdown spell out a tab or a line's end. But the end of a LaTeX comment must stay."""
    return text if "%" in text else re.sub(r"\s", " ", text)
