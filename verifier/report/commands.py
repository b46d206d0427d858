"""The commands that reproduce a result."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path

from verifier.limits.settings import CHECK_TIMEOUT, PROVE_TIMEOUT, Settings


def shown_path(path: Path) -> str:
    """A path relative to the working folder; of a file elsewhere, just the name."""
    absolute = path.absolute()
    name = absolute.relative_to(Path.cwd()).as_posix() if absolute.is_relative_to(Path.cwd()) else path.name
    return f"./{name}" if name.startswith("-") else name


def check_command(paths: Sequence[str], claim_id: str, settings: Settings) -> str:
    return shlex.join(["verifier", "check", *paths, "--only", claim_id, *_options(settings, CHECK_TIMEOUT)])


def prove_command(show: str, options: Mapping[str, Sequence[str] | None], settings: Settings) -> str:
    """`options` has the texts of each option as they were typed, so that they are read as they were."""
    words = [word for name, texts in options.items() for text in texts or () for word in (f"--{name}", text)]
    return shlex.join(["verifier", "prove", show, *words, *_options(settings, PROVE_TIMEOUT)])


def _options(settings: Settings, usual_timeout: float) -> list[str]:
    timeout = [] if settings.timeout == usual_timeout else ["--timeout", f"{settings.timeout:g}"]
    return ["--seed", str(settings.seed), *timeout]
