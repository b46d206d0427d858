"""Runs many independent tasks on every core or on a cluster, and keeps finished work for the next run."""

import hashlib
import json
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from verifier.arq.explore import cluster
from verifier.deciding.runner import AnyClaim, Runner
from verifier.errors import VerifierError
from verifier.limits.settings import MAX_TIMEOUT, Settings
from verifier.limits.workers import Pool
from verifier.report.terminal import progress
from verifier.report.text import tell
from verifier.result import Result

FORMAT = 1
Task = Callable[[], Any]


def decided(claim: AnyClaim, settings: Settings, watch: Callable[[Result], None] | None = None) -> Result:
    """A task that decides one claim, under the same hard limits wherever it runs."""
    import_module("verifier.arq.explore.expanding")  # before the fork, so that later tasks find it loaded
    with Runner([claim], settings) as runner:
        return dict(runner.results([0], watch))[0]


@dataclass(frozen=True)
class Sweeper:
    """Where tasks run. An answer depends on its task alone, so it is the same on any machine."""

    settings: Settings
    scheduler: str | None = None  # the address of a Dask scheduler
    folder: Path = Path()  # for journals

    def run(self, action: str, tasks: Sequence[Task], identity: Any = None) -> list[Any]:
        """The answers, in order. With an `identity`, JSON that names the work, they are JSON and are kept."""
        journal = None if identity is None else self._journal(identity)
        done = _read(journal, len(tasks)) if journal else {}
        if done:
            tell(f"Resuming: {len(done)} of {len(tasks)} were finished before.")
        waiting = {index: task for index, task in enumerate(tasks) if index not in done}
        answers = cluster.answers(self.scheduler, waiting) if self.scheduler else self._on_cores(waiting)
        try:
            with closing(answers), progress(action, len(tasks)) as show:
                for index, answer in answers:
                    done[index] = answer
                    if journal:
                        _append(journal, index, answer)
                    show(len(done), len(tasks))
        except KeyboardInterrupt:
            if kept := _kept(journal, len(done), len(tasks)):
                tell(f"{kept}The same command resumes.")
            raise
        except cluster.Lost as error:
            kept = _kept(journal, len(done), len(tasks))
            raise VerifierError(
                f"{error}. {kept}To resume, run the same command with a live --scheduler, or with none"
            ) from None
        if journal:
            with suppress(OSError):
                journal.unlink()
        return [done[index] for index in range(len(tasks))]

    def _journal(self, identity: Any) -> Path:
        named = json.dumps([FORMAT, self.settings.seed, self.settings.timeout, identity], sort_keys=True)
        return self.folder / f"sweep-{hashlib.sha256(named.encode()).hexdigest()[:16]}.unfinished.jsonl"

    def _on_cores(self, tasks: dict[int, Task]) -> Generator[tuple[int, Any]]:
        with Pool(lambda index: tasks[index](), self.settings.workers, MAX_TIMEOUT) as pool:
            for outcome in pool.run(tasks):
                if not outcome.finished:
                    raise VerifierError(f"a task of the sweep crashed: {outcome.crash}")
                yield outcome.index, outcome.value


def _kept(journal: Path | None, done: int, total: int) -> str:
    return f"Stopped after {done} of {total}, kept in {journal}. " if journal and journal.exists() else ""


def _read(journal: Path, count: int) -> dict[int, Any]:
    """A line that was cut short is skipped, and its task runs again."""
    done = {}
    with suppress(OSError):
        for line in journal.read_bytes().splitlines():
            with suppress(ValueError, LookupError, TypeError):
                entry = json.loads(line)
                if entry["format"] == FORMAT and entry["task"] in range(count):
                    done[entry["task"]] = entry["answer"]
    return done


def _append(journal: Path, index: int, answer: Any) -> None:
    # A full disk must not stop the sweep. Each entry starts its own line, in case the last was cut short.
    with suppress(OSError), journal.open("a") as file:
        file.write("\n" + json.dumps({"format": FORMAT, "task": index, "answer": answer}))
