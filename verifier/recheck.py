"""Replays a saved report through the kernel alone, and holds what the report says against its proofs."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from verifier.errors import InputError, VerifierError
from verifier.evidence import describe
from verifier.kernel import replay
from verifier.kernel.arithmetic import negation_of, patience
from verifier.kernel.certificate import Certificate
from verifier.kernel.smt import Script
from verifier.kernel.theorem import Theorem
from verifier.report.document import FORMAT
from verifier.result import Evidence, Result, Verdict
from verifier.settings import Settings
from verifier.workers import Pool

Entry = Mapping[str, Any]  # a result in report.json
Case = tuple[Mapping[str, Any], Certificate]  # a replayed certificate, with the scope claimed for it
ModelCheck = Callable[[Entry, Sequence[Case]], None]  # raises Mismatch for what only a model can see


class Mismatch(VerifierError):
    """The report says something that its proofs do not show."""


@dataclass(frozen=True)
class Rechecked:
    id: str
    verdict: str
    fault: str = ""
    proofs: int = 0
    scripts: tuple[str, ...] = field(default=(), repr=False)  # its arithmetic steps, in SMT-LIB


def entries_in(folder: Path) -> list[Entry]:
    path = folder / "report.json"
    try:
        report = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a folder that `--out` saved") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from error
    if not isinstance(report, dict) or report.get("format") != FORMAT:
        raise InputError(f"{path} is not a report of format {FORMAT}")
    entries = report.get("results")
    if not isinstance(entries, list) or not entries or not all(isinstance(e, dict) for e in entries):
        raise InputError(f"{path} holds no list of results")
    return entries


def recheck(
    folder: Path,
    entries: Sequence[Entry],
    settings: Settings,
    check_model: ModelCheck,
    with_scripts: bool = False,
) -> Iterator[tuple[int, Rechecked]]:
    """The outcome for each entry as it arrives, with its index."""
    replayed: replay.Replayed = {}  # each worker fills its own copy

    def task(index: int) -> tuple[str, int, tuple[str, ...]]:
        entry = entries[index]
        try:
            with patience(settings.timeout):
                cases = [_replay(folder, entry, listed, replayed) for listed in entry["certificates"]]
            _compare(entry, cases)
            check_model(entry, cases)
        except VerifierError as error:
            return str(error), 0, ()
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            return f"its entry in report.json is malformed ({error!r})", 0, ()
        return "", len(cases), _scripts(cases) if with_scripts else ()

    with Pool(task, settings.workers, settings.timeout) as pool:
        for outcome in pool.run(range(len(entries))):
            entry = entries[outcome.index]
            cut_short = outcome.crash or f"the replay passed the time limit of {settings.timeout:g} s"
            found = outcome.value if outcome.finished else (cut_short,)
            yield outcome.index, Rechecked(str(entry.get("id")), str(entry.get("verdict")), *found)


def _replay(folder: Path, entry: Entry, listed: Entry, replayed: replay.Replayed) -> Case:
    name = listed["file"]
    if Path(name).parent != Path("proofs"):
        raise Mismatch(f"its proof {name} is outside proofs/")
    try:
        data = json.loads((folder / name).read_bytes())
    except (OSError, ValueError) as error:
        raise Mismatch(f"its proof {name} cannot be read: {getattr(error, 'strerror', error)}") from error
    certificate = replay.load(data, replayed)
    _require("id", entry["id"], data.get("claim"))
    _require("scope", listed["scope"], data.get("scope"))
    return listed["scope"], certificate


def _compare(entry: Entry, cases: Sequence[Case]) -> None:
    """Describe the replayed certificates afresh, and require the report to say the same."""
    verdict = Verdict(entry["verdict"])
    evidence = [describe(certificate, entry["id"], scope, keep=False) for scope, certificate in cases]
    if not entry.get("model") and len(evidence) > 1:
        raise Mismatch("it has several proofs, but no model that splits it into cases")
    for listed, part in zip(entry["certificates"], evidence, strict=True):
        shown = listed.get("statement", entry["statement"]) if entry.get("model") else entry["statement"]
        for name, proved in part.statement.to_json().items():
            _require(f"statement ({name})", shown[name], proved)
        _require("statement", listed.get("statement", shown), shown)
        _require("verdict", listed["verdict"], part.verdict)
        _require("steps", listed["steps"], [step.to_json() for step in part.steps])
    _compare_verdict(entry, verdict, evidence)
    afresh = Result(entry["id"], verdict, None, evidence=tuple(evidence)).to_json()
    for name in ("counterexample", "sides", "undefined_term", "trusts", "uses"):
        _require(name, entry.get(name), afresh.get(name))


def _compare_verdict(entry: Entry, verdict: Verdict, evidence: Sequence[Evidence]) -> None:
    verdicts = {part.verdict for part in evidence}
    if verdict.certified and not evidence:
        raise Mismatch(f"it is reported as {verdict}, with no proof")
    if not entry.get("model") and evidence:
        _require("verdict", verdict, evidence[0].verdict)
    if not verdict.certified:
        return
    allowed = {Verdict.PROVED: {verdict, Verdict.VACUOUS}, Verdict.VACUOUS: {verdict}}.get(verdict, verdicts)
    if verdict not in verdicts or not verdicts <= allowed:
        raise Mismatch(f"it is reported as {verdict}, but its cases are {', '.join(sorted(verdicts))}")
    _require("scope", entry["scope"], _joined([part.scope for part in evidence]))


def _joined(scopes: Sequence[Mapping[str, Any]]) -> dict[str, Any] | None:
    """What several cases cover together: they may differ in one list, and in nothing else."""
    first = scopes[0]
    varying = [name for name in first if any(scope.get(name) != first[name] for scope in scopes)]
    if len(varying) > 1 or any(scope.keys() != first.keys() for scope in scopes):
        return None
    return {**first, **{name: [item for scope in scopes for item in scope[name]] for name in varying}}


def _require(name: str, reported: object, proved: object) -> None:
    if isinstance(reported, list) and isinstance(proved, list) and len(reported) == len(proved):
        for one, other in zip(reported, proved, strict=True):
            _require(name, one, other)
    elif reported != proved:
        first, second = (json.dumps(value)[:300] for value in (reported, proved))
        raise Mismatch(f"the report has the {name} {first}, but the proof has {second}")


def _scripts(cases: Sequence[Case]) -> tuple[str, ...]:
    steps = (step for _, certificate in cases for step in replay.steps_of(certificate.theorem))
    return tuple(dict.fromkeys(_script(step) for step in steps if step.rule == "arithmetic"))


@cache
def _script(step: Theorem) -> str:
    goal, premises, method = step.args
    return Script(negation_of(goal, premises), method).text
