"""Runs tasks in processes that can be killed, each under a limit on time and on memory.

Each worker has a pipe of its own: with the shared queue of a pool library, a worker killed at the wrong
moment would block the others.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

from verifier.errors import VerifierError
from verifier.limits import processes
from verifier.limits.processes import Worker
from verifier.limits.serving import MEMORY_LIMIT as MEMORY_LIMIT
from verifier.limits.serving import Briefing, Task
from verifier.limits.serving import post as post

_SECONDS_TO_START = 300.0
_GLANCE = 1.0 if sys.platform == "linux" else 0.1  # seconds between looks at the workers and their memory
_FORESIGHT = 200  # tasks
_MUCH = 10  # things that one task makes

Needs = Mapping[int, set[object]]


@dataclass
class Outcome:
    """How task number `index` ended. If it was cut short, `value` is the last thing that it posted."""

    index: int
    value: Any = None
    seconds: float = 0.0
    timed_out: bool = False
    crash: str = ""  # what it raised, or how its process died

    @property
    def finished(self) -> bool:
        return not self.timed_out and not self.crash


class Pool:
    """Workers that call `task(index)`. They last until `close`, so that their caches serve many tasks.

    A task may hold closures. Its time starts when its worker has it, the `modules`, and ours that are loaded.
    """

    def __init__(self, task: Task, size: int, timeout: float, modules: Sequence[str] = ()) -> None:
        self._task, self._size, self._timeout, self._modules = task, size, timeout, modules
        self._workers: list[Worker] = []
        self._deadlines: dict[Worker, float] = {}  # of those that are busy
        self._made: dict[Worker | None, set[object]] = {}

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._stop_busy()
        while self._workers:
            self._workers.pop().release()

    def run(
        self, indices: Iterable[int], watch: Callable[[Any], None] | None = None, needs: Needs | None = None
    ) -> Iterator[Outcome]:
        """Outcomes in the order in which they arrive. Bad input and alarms are raised here.

        `watch` gets what an unfinished task has last posted: when it does, and every second.
        `needs` lists what a task makes and its worker keeps. Tasks that share some of it share a worker.
        """
        waiting = list(indices)[::-1]
        busy: dict[Worker, Outcome] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self._size:
                    place, promised = self._best_suited(waiting, needs) if needs else (-1, set())
                    index = waiting.pop(place)
                    busy[worker := self._assign(index)] = Outcome(index)
                    self._made.setdefault(worker, set()).update(promised)
                left = min(self._deadlines.values()) - time.monotonic()
                wait([worker.pipe for worker in busy], min(_GLANCE, max(0, left)))
                for worker, outcome in list(busy.items()):
                    if self._has_ended(worker, outcome):
                        self._deadlines.pop(worker, None)
                        yield busy.pop(worker)
                    elif watch and outcome.value is not None:
                        watch(outcome.value)
        finally:
            self._stop_busy()

    @property
    def _idle(self) -> Worker | None:
        return next((worker for worker in self._workers if worker not in self._deadlines), None)

    def _best_suited(self, waiting: list[int], needs: Needs) -> tuple[int, set[object]]:
        """The place of the task that repeats the least of other workers' work, and then needs the most.

        If that is much for one time limit, a task that makes part of it goes first. With it, all they need.
        """
        own = self._made.get(self._idle, set())
        elsewhere = set().union(*(self._made.get(worker, ()) for worker in self._workers)) - own
        wanted = {place: needs.get(waiting[place], set()) for place in range(len(waiting))[:-_FORESIGHT:-1]}
        best = min(wanted, key=lambda place: (len(wanted[place] & elsewhere), -len(wanted[place])))
        new = wanted[best] - own
        shares = {place: len(part & new) for place, part in wanted.items() if len(part - wanted[best]) <= 1}
        lighter = [place for place, share in shares.items() if _MUCH < share <= 2 * len(new) / 3]
        first = max(lighter, key=shares.__getitem__, default=best)
        return first, {*wanted[first], *wanted[best]}

    def _assign(self, index: int) -> Worker:
        while True:
            idle = self._idle
            worker = idle or self._enlist()
            briefed = idle is None and worker.process is not None
            self._deadlines[worker] = time.monotonic() + (_SECONDS_TO_START if briefed else self._timeout)
            try:
                if briefed:
                    worker.loading, worker.briefings = True, worker.briefings + 1
                    worker.pipe.send(self._briefing)
                worker.pipe.send(index)
                return worker
            except OSError:
                ending = self._stop(worker)
                if idle is None and worker.briefings < 2:  # or else it was killed while idle
                    raise VerifierError(f"cannot start a worker process: it ended with {ending}") from None

    def _enlist(self) -> Worker:
        if processes.may_fork():
            for module in self._modules:
                import_module(module)
            return processes.fork(self._task, self._timeout, self._workers)
        if (worker := processes.spare()) is None:
            return processes.fresh(self._workers)
        self._workers.append(worker)
        return worker

    @cached_property
    def _briefing(self) -> Briefing:
        from verifier.limits.sending import packed  # late, as forks need no cloudpickle

        modules = [*self._modules, *(name for name in sys.modules.copy() if name.startswith("verifier."))]
        return Briefing(packed(self._task), self._timeout, modules, os.getcwd(), sys.path, dict(os.environ))

    def _has_ended(self, worker: Worker, outcome: Outcome) -> bool:
        now = time.monotonic()
        kind, value = worker.message()
        while kind in ("ready", "so far"):
            if kind == "ready":
                self._deadlines[worker] = now + self._timeout
            else:
                outcome.value = value
            kind, value = worker.message()
        left = self._deadlines[worker] - now
        outcome.seconds = self._timeout - left
        if kind == "raised":
            raise value
        if kind == "done":
            outcome.value = value
            return True
        if kind == "working" and left > 0:
            return False
        ending = self._stop(worker)  # after a crash too: its caches may be left half filled
        outcome.timed_out = kind != "crashed" and left <= 0
        outcome.crash = "" if outcome.timed_out else value or f"its process ended with {ending}"
        if worker.loading:
            cause = outcome.crash or f"it was not ready after {_SECONDS_TO_START:g} s"
            raise VerifierError(f"cannot start a worker process: {cause}")
        return True

    def _stop(self, worker: Worker) -> str:
        self._workers.remove(worker)
        self._deadlines.pop(worker, None)
        return worker.stop()

    def _stop_busy(self) -> None:
        for worker in list(self._deadlines):
            self._stop(worker)
