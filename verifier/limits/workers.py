"""Runs tasks in processes that can be killed, each under a limit on time and on memory.

Workers are forked, so a task may hold closures and only its answer is pickled. Each has a pipe of its own:
with the shared queue of a pool library, a worker killed at the wrong moment would block the others.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from verifier.errors import InputError, SoundnessAlarm, VerifierError

MEMORY_LIMIT = 3 << 30  # bytes of address space, beyond what a worker inherits
_STACK_LIMIT = 120 << 20  # Linux keeps 128 MB free below the stack
_RECURSION_LIMIT = 40_000
_ORPHAN_GRACE = 5.0
_PR_SET_PDEATHSIG = 1

_parent: Connection | None = None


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


def post(value: object) -> None:
    """From inside a task: the answer that stands if the task is cut short."""
    if _parent is not None:
        _parent.send(("so far", value))


class Pool:
    """Workers that call `task(index)`. They last until `close`, so that their caches serve many tasks."""

    def __init__(self, task: Callable[[int], Any], size: int, timeout: float) -> None:
        self._task, self._size, self._timeout = task, size, timeout
        self._processes: dict[Connection, int] = {}

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for pipe in list(self._processes):
            self._stop(pipe)

    def run(self, indices: Iterable[int], watch: Callable[[Any], None] | None = None) -> Iterator[Outcome]:
        """Outcomes in the order in which they arrive. Bad input and alarms are raised here.

        `watch` gets what an unfinished task has last posted: when it does, and every second.
        """
        if not hasattr(os, "fork"):
            yield from map(self._run_here, indices)
            return
        waiting = list(indices)[::-1]
        busy: dict[Connection, tuple[Outcome, float]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self._size:
                    index = waiting.pop()
                    busy[self._assign(index, busy)] = Outcome(index), time.monotonic()
                first_start = min(start for _, start in busy.values())
                wait(list(busy), min(1, max(0, first_start + self._timeout - time.monotonic())))
                for pipe, (outcome, start) in list(busy.items()):
                    if self._has_ended(pipe, outcome, start):
                        del busy[pipe]
                        yield outcome
                    elif watch and outcome.value is not None:
                        watch(outcome.value)
        finally:
            for pipe in busy.keys() & self._processes.keys():
                self._stop(pipe)

    def _attempt(self, index: int) -> tuple[str, Any]:
        try:
            return "done", self._task(index)
        except (InputError, SoundnessAlarm) as error:
            return "raised", error
        except VerifierError as error:
            return "crashed", str(error)
        except MemoryError:
            return "crashed", f"it ran out of memory (the limit is {MEMORY_LIMIT >> 30} GB)"
        except (Exception, SystemExit) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
            return "crashed", f"{type(error).__name__}: {str(error)[:500]} ({place})"

    def _run_here(self, index: int) -> Outcome:
        """Without `fork`, a task has only the limits that it keeps itself."""
        start = time.monotonic()
        kind, value = self._attempt(index)
        if kind == "raised":
            raise value
        seconds = time.monotonic() - start
        return (
            Outcome(index, value, seconds) if kind == "done" else Outcome(index, None, seconds, crash=value)
        )

    def _assign(self, index: int, busy: Iterable[Connection]) -> Connection:
        for pipe in self._processes.keys() - set(busy):
            try:
                pipe.send(index)
            except OSError:  # it was killed while idle
                self._stop(pipe)
            else:
                return pipe
        pipe = self._start()
        pipe.send(index)
        return pipe

    def _has_ended(self, pipe: Connection, outcome: Outcome, start: float) -> bool:
        outcome.seconds = time.monotonic() - start
        overdue = outcome.seconds >= self._timeout
        while pipe.poll():
            try:
                kind, value = pipe.recv()
            except (EOFError, OSError):
                ending = f"its process ended with {self._stop(pipe)}"
                outcome.timed_out, outcome.crash = overdue, "" if overdue else ending
                return True
            if kind == "raised":
                raise value
            if kind == "crashed":
                self._stop(pipe)  # its caches may be left half filled
                outcome.crash = value
                return True
            outcome.value = value
            if kind == "done":
                return True
        if overdue:
            self._stop(pipe)
            outcome.timed_out = True
        return overdue

    def _start(self) -> Connection:
        ours, theirs = Pipe()
        parent = os.getpid()
        # Ctrl-C waits until the worker is on record and ignores it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            pid = os.fork()
            if pid == 0:
                self._serve(theirs, parent, [ours, *self._processes])
            self._processes[ours] = pid
        except OSError as error:
            raise VerifierError(f"cannot start a worker process: {error.strerror}") from error
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return ours

    def _stop(self, pipe: Connection) -> str:
        """Kill a worker, and say how it ended."""
        pid = self._processes.pop(pipe)
        status = 0
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(pid, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        pipe.close()
        return f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit code {status}"

    def _serve(self, pipe: Connection, parent: int, inherited: list[Connection]) -> NoReturn:
        global _parent
        try:
            _parent = pipe
            for other in inherited:
                other.close()
            _detach(parent)
            _limit_resources()
            gc.freeze()  # collecting inherited objects would copy their pages
            while True:
                index = pipe.recv()
                signal.setitimer(signal.ITIMER_REAL, self._timeout + _ORPHAN_GRACE)
                kind, value = self._attempt(index)
                signal.setitimer(signal.ITIMER_REAL, 0)
                pipe.send((kind, value))
        finally:
            os._exit(1)  # never return into the parent's code, or run its exit handlers


def _detach(parent: int) -> None:
    """Leave Ctrl-C and standard output to the parent, and do not outlive it."""
    for number in (signal.SIGALRM, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":  # elsewhere an orphan ends at its alarm, or when its pipe closes
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)
    with suppress(OSError):
        os.dup2(2, 1)
    # A stream of its own, as another thread of the parent may have held the lock of the inherited one.
    sys.stdout = sys.stderr = open(1, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115


def _limit_resources() -> None:
    import resource

    inherited = 0
    with suppress(OSError), open("/proc/self/statm") as sizes:
        inherited = int(sizes.read().split()[0]) * resource.getpagesize()
    for limit, wanted, choose in (
        (resource.RLIMIT_AS, inherited + MEMORY_LIMIT, min),
        (resource.RLIMIT_STACK, _STACK_LIMIT, max),
        (resource.RLIMIT_CORE, 0, min),
    ):
        soft, hard = (sys.maxsize if n == resource.RLIM_INFINITY else n for n in resource.getrlimit(limit))
        with suppress(OSError, ValueError):  # macOS refuses some of these
            resource.setrlimit(limit, (min(choose(soft, wanted), hard), resource.getrlimit(limit)[1]))
    sys.setrecursionlimit(_RECURSION_LIMIT)
    for library in ("OMP", "OPENBLAS"):  # the workers already fill the cores
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
