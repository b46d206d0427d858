"""What a report says, and its JSON form."""

import hashlib
import platform
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from verifier.limits.settings import Settings
from verifier.report.appendix import Appendix, Figure
from verifier.report.commands import shown_path
from verifier.report.data import Checked, Unreadable
from verifier.report.notation import Notation
from verifier.report.summary import Summary

FORMAT = 1
_LIBRARIES = ("z3-solver", "python-flint", "mpmath", "numpy", "scipy", "sympy", "hypothesis")
_DIGEST_LENGTH = 10


@dataclass(frozen=True)
class Report:
    results: Sequence[Checked]
    settings: Settings
    command: Callable[[Checked], str]  # how to reproduce a result
    title: str = "Checked claims"
    appendices: Sequence[Appendix] = ()
    errors: Sequence[Unreadable] = ()
    whole: bool = True  # false if only some of the source's claims were asked for
    notation: Notation = field(default_factory=Notation)

    @cached_property
    def summary(self) -> Summary:
        return Summary.of(self.results, self.whole and not self.errors)

    @cached_property
    def shown_errors(self) -> list[Unreadable]:
        return list(map(_shown, self.errors))

    @cached_property
    def versions(self) -> dict[str, str]:
        ours = {"verifier": _version("verifier"), "python": platform.python_version()}
        return ours | {library: _version(library) for library in _LIBRARIES}

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "title": self.title,
            "seed": self.settings.seed,
            "timeout": self.settings.timeout,
            "versions": self.versions,
            "summary": self.summary.to_json(),
            "results": [self._entry(result) for result in self.results],
            **errors_json(self.errors),
            "appendices": [_appendix(appendix) for appendix in self.appendices],
        }

    def _entry(self, result: Checked) -> dict[str, Any]:
        certificates = [
            {
                "file": f"proofs/{proof_name(result.id, part.saved)}",
                "verdict": str(part.verdict),
                "scope": dict(part.scope),
                **({} if part.statement == result.statement else {"statement": part.statement.to_json()}),
                "size": part.size,
                "steps": [step.to_json() for step in part.steps],
            }
            for part in result.evidence
        ]
        return {**result.to_json(), "command": self.command(result), "certificates": certificates}


def errors_json(errors: Sequence[Unreadable]) -> dict[str, Any]:
    return {"errors": [asdict(_shown(error)) for error in errors]}


def _shown(error: Unreadable) -> Unreadable:
    """A report may be published, so it does not say where on this machine the file is."""
    name = shown_path(Path(error.file))
    return Unreadable(name, error.message.replace(error.file, name, 1), error.id)


def _appendix(appendix: Appendix) -> dict[str, Any]:
    return {
        "title": appendix.title,
        "introduction": appendix.introduction,
        "observations": [asdict(observation) for observation in appendix.observations],
        "figures": [
            {"title": figure.title, "caption": figure.caption, "files": list(figure_files(figure))}
            for figure in appendix.figures
        ],
    }


def _version(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:
        return "not installed"


def slug(name: str) -> str:
    """A stand-in for `name` that is safe in a file name or an address."""
    return re.sub(r"[^a-z0-9]+", "-", name.lower())[:60].strip("-") or "claim"


def proof_name(claim_id: str, saved: bytes) -> str:
    """A name that depends on the content, so that a new proof never overwrites that of an earlier report."""
    return f"{slug(claim_id)}.{hashlib.sha256(saved).hexdigest()[:_DIGEST_LENGTH]}.json"


def figure_files(figure: Figure) -> dict[str, bytes]:
    """The image, then its data, by their paths in the report's folder."""
    stem = f"figures/{slug(figure.name)}"
    files = {f"{stem}.{slug(figure.suffix)}": figure.image, f"{stem}.csv": figure.csv.encode()}
    return {name: content for name, content in files.items() if content}
