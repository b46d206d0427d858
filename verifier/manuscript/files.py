"""The files of a manuscript: where each is looked for, and what messages call it."""

import os
from pathlib import Path

from verifier.manuscript.expansion import Unfollowable
from verifier.manuscript.tokens import Stream, Token
from verifier.syntax.encodings import read_text

MAX_FILES = 1_000  # read in all, each time counted
MAX_CHARACTERS = 5_000_000


def contents(path: Path) -> str | None:
    """Nothing, if it is no file that can be read."""
    try:
        return read_text(path, lenient=True) if path.is_file() else None
    except (OSError, ValueError):
        return None


class Files:
    """`name` is what messages call the main file. Other files are named from it."""

    def __init__(self, main: Path, name: str) -> None:
        self.folder, self._name, self._opened, self._size = main.parent, name, 0, 0
        self.texts: dict[Path, str | None] = {}  # of all that was looked for

    def changed(self) -> bool:
        return any(contents(path) != text for path, text in self.texts.items())

    def exists(self, path: Path) -> bool:
        if path not in self.texts:
            self.texts[path] = contents(path)
        return self.texts[path] is not None

    def shown(self, path: Path) -> str:
        """A report may be published, so it does not say where on this machine the file is."""
        if not path.is_relative_to(self.folder):
            return path.name
        return Path(os.path.normpath(Path(self._name).parent / path.relative_to(self.folder))).as_posix()

    def open(self, path: Path, folder: Path, streams: list[Stream], command: Token) -> None:
        """Puts the file on `streams`, those that are being read."""
        text = (self.exists(path) and self.texts[path]) or ""
        self._opened, self._size = self._opened + 1, self._size + len(text)
        if any(stream.path == path.resolve() for stream in streams):
            raise Unfollowable(str(command.error(f"reads {self.shown(path)} inside itself")))
        if self._opened > MAX_FILES or self._size > MAX_CHARACTERS:
            limits = f"{MAX_FILES:,} files and {MAX_CHARACTERS:,} characters"
            raise Unfollowable(f"it is too large: the limits are {limits}")
        streams.append(Stream(text + "\n", self.shown(path), path.resolve(), folder))
