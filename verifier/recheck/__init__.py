"""Replays a saved report through the kernel alone, and holds what the report says against its proofs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from verifier.errors import VerifierError
from verifier.evidence import replay
from verifier.kernel.certificate import Certificate, Point, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.logical.arithmetic import negation_of
from verifier.kernel.logical.smt import Script
from verifier.kernel.terms import conjunction, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import patience
from verifier.limits.settings import Settings
from verifier.limits.workers import Pool
from verifier.recheck.entries import Case, confirmed
from verifier.recheck.files import Entry, certificate_in, entries_in, proof_in
from verifier.recheck.texts import Mismatch, from_format_1, require
from verifier.result import Result

__all__ = ["Case", "Entry", "Mismatch", "ModelCheck", "Rechecked", "entries_in", "recheck"]

# Gives the result the statement of its model, or raises Mismatch if the model has other cases.
ModelCheck = Callable[[Entry, Sequence[Case], Result], Result]


@dataclass(frozen=True)
class Rechecked:
    id: str
    verdict: str
    fault: str = ""
    proofs: int = 0
    scripts: tuple[str, ...] = field(default=(), repr=False)  # its arithmetic steps, in SMT-LIB
    result: Result | None = None  # what the proofs show, if they earn a verdict


def recheck(
    folder: Path,
    entries: Sequence[Entry],
    settings: Settings,
    check_model: ModelCheck,
    with_scripts: bool = False,
    migrate: replay.Migration = Certificate,
) -> Iterator[tuple[int, Rechecked]]:
    """The outcome for each entry as it arrives, with its index.

    `migrate` is asked about a proof of format 1 that does not fit a statement whose meaning was corrected.
    """
    replayed: replay.Replayed = {}  # each worker fills its own copy
    blanks = [Rechecked(str(entry.get("id")), str(entry.get("verdict"))) for entry in entries]
    ids = Counter(blank.id for blank in blanks)

    def task(index: int) -> Rechecked:
        entry, blank = entries[index], blanks[index]
        saved: dict[Theorem, Theorem] = {}  # of each proof in format 1, by the theorem that earns its verdict

        def carried_over(statement: Statement, verdict: str, theorem: Theorem, point: Point) -> Certificate:
            try:
                certificate = Certificate(statement, verdict, theorem, point)
            except VerifierError:
                if theorem.hypotheses or not _was_corrected(statement, verdict, point):
                    raise
                certificate = migrate(statement, verdict, theorem, point)
            saved[certificate.theorem] = theorem
            return certificate

        try:
            if ids[blank.id] > 1:
                raise Mismatch("another result has the same id")
            with patience(settings.timeout):
                load = partial(replay.load, replayed=replayed, migrate=carried_over)
                cases = [_replay(folder, entry, listed, load) for listed in entry["certificates"]]
            used = {op for _, proof in cases for op in _operations(proof.statement, proof.point)}
            result = confirmed(from_format_1(entry, used) if saved else entry, cases, saved)
            if entry.get("model") and cases:
                result = check_model(entry, cases, result)
        except VerifierError as error:
            return replace(blank, fault=str(error))
        except RecursionError:
            return replace(blank, fault="its terms are nested too deeply")
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            return replace(blank, fault=f"its entry or its proof is malformed ({error!r:.300})")
        scripts = _scripts(cases) if with_scripts else ()
        shown = result if result.verdict.certified else None
        return replace(blank, proofs=len(cases), scripts=scripts, result=shown)

    with Pool(task, settings.workers, settings.timeout) as pool:
        for outcome in pool.run(range(len(entries))):
            cut_short = outcome.crash or f"the replay passed the time limit of {settings.timeout:g} s"
            failed = replace(blanks[outcome.index], fault=cut_short)
            yield outcome.index, outcome.value if outcome.finished else failed


def _operations(statement: Statement, point: Point) -> set[str]:
    return {part.op for part in subterms(statement.show, *statement.given, *point.values())}


def _was_corrected(statement: Statement, verdict: str, point: Point) -> bool:
    """Whether format 1 gave some part of it another domain."""
    used = _operations(statement, point)
    gaps_matter = verdict == "undefined" or statement.context is not conjunction(*map(holds, statement.given))
    return bool(used & {"uppergamma", "density", "wellposed"}) or ("pr" in used and gaps_matter)


def _replay(folder: Path, entry: Entry, listed: Entry, load: Callable[[Entry], Certificate]) -> Case:
    data = proof_in(folder, listed["file"])
    certificate = certificate_in(data, load)
    require("id", entry["id"], data.get("claim"))
    require("scope", listed["scope"], data.get("scope"))
    return listed["scope"], certificate


def _scripts(cases: Sequence[Case]) -> tuple[str, ...]:
    steps = (step for _, certificate in cases for step in replay.steps_of(certificate.theorem))
    return tuple(dict.fromkeys(_script(step) for step in steps if step.rule == "arithmetic"))


@cache
def _script(step: Theorem) -> str:
    goal, premises, method = step.args
    return Script(negation_of(goal, premises), method).text
