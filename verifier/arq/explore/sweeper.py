"""Runs many independent tasks on every core or on a cluster, and keeps finished work for the next run."""

import hashlib
import json
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from verifier.deciding.runner import AnyClaim, run
from verifier.errors import InputError, VerifierError
from verifier.limits.settings import MAX_TIMEOUT, Settings
from verifier.limits.workers import Pool
from verifier.report.terminal import progress
from verifier.report.text import tell
from verifier.result import Result

FORMAT = 1
Task = Callable[[], Any]
_SECONDS_TO_CONNECT = 10


def decided(claim: AnyClaim, settings: Settings) -> Result:
    """A task that decides one claim, under the same hard limits wherever it runs."""
    import_module("verifier.arq.explore.expanding")  # before the fork, so that later tasks find it loaded
    return run([claim], settings)[0]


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
        waiting = [index for index in range(len(tasks)) if index not in done]
        answers = self._on_cluster(tasks, waiting) if self.scheduler else self._on_cores(tasks, waiting)
        try:
            with closing(answers), progress(action, len(tasks)) as show:
                for index, answer in answers:
                    done[index] = answer
                    if journal:
                        _append(journal, index, answer)
                    show(len(done), len(tasks))
        except KeyboardInterrupt:
            if journal and journal.exists():
                stopped = f"Stopped after {len(done)} of {len(tasks)}"
                tell(f"{stopped}, kept in {journal}. The same command resumes.")
            raise
        if journal:
            with suppress(OSError):
                journal.unlink()
        return [done[index] for index in range(len(tasks))]

    def _journal(self, identity: Any) -> Path:
        named = json.dumps([FORMAT, self.settings.seed, self.settings.timeout, identity], sort_keys=True)
        return self.folder / f"sweep-{hashlib.sha256(named.encode()).hexdigest()[:16]}.unfinished.jsonl"

    def _on_cores(self, tasks: Sequence[Task], waiting: list[int]) -> Generator[tuple[int, Any]]:
        with Pool(lambda index: tasks[index](), self.settings.workers, MAX_TIMEOUT) as pool:
            for outcome in pool.run(waiting):
                if not outcome.finished:
                    raise VerifierError(f"a task of the sweep crashed: {outcome.crash}")
                yield outcome.index, outcome.value

    def _on_cluster(self, tasks: Sequence[Task], waiting: list[int]) -> Generator[tuple[int, Any]]:
        try:
            from distributed import Client, KilledWorker, as_completed
            from distributed.comm.addressing import resolve_address
        except ImportError:
            raise InputError("a scheduler needs the Dask extra: pip install 'verifier[dask]'") from None
        try:
            resolve_address(str(self.scheduler))  # a client with a malformed address is slow to close
            client = Client(self.scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {self.scheduler}: {error}") from None
        with client:
            if not client.nthreads():
                tell("The scheduler has no workers yet: waiting for one.")
            futures = {client.submit(tasks[index], pure=False): index for index in waiting}
            try:
                for future in as_completed(futures, loop=client.loop):
                    yield futures[future], future.result()
            except (KilledWorker, CancelledError, ImportError) as error:
                raise VerifierError(f"a task of the sweep was lost on the cluster: {error}") from None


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
