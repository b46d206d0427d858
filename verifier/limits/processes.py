"""Starts and ends worker processes: by a fork where that is safe, and otherwise afresh."""

from __future__ import annotations

import atexit
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from verifier.errors import InputError, VerifierError
from verifier.limits.serving import MEMORY_LIMIT, OUT_OF_MEMORY, Task, serve_forked

SWITCH = "VERIFIER_WORKERS"
_MOST_BRIEFINGS = 100  # a worker's caches only grow
# Not `multiprocessing`, whose workers run the user's script again.
_PROGRAM = (
    "import sys; handle, parent, home, *path = sys.argv[1:]; sys.path.insert(0, home); import verifier;"
    "sys.path[:] = sys.path[1:] + path; from verifier.limits.serving import serve_fresh;"
    "serve_fresh(int(handle), int(parent))"
)


@dataclass(eq=False)
class Worker:
    pipe: Connection
    pid: int
    process: subprocess.Popen[bytes] | None = None  # unless it was forked
    briefings: int = 0
    loading: bool = False
    first_memory: int = 0

    def message(self) -> tuple[str, Any]:
        """The next thing that it says, or else how it stands."""
        try:
            if not self.pipe.poll():
                return ("crashed", OUT_OF_MEMORY) if self._has_outgrown() else ("working", None)
            kind, value = self.pipe.recv()
        except (EOFError, OSError):
            return "ended", None
        if kind == "ready":  # with its id, as on Windows the program that was started may be a launcher
            self.loading, self.pid = False, value
        return kind, value

    def _has_outgrown(self) -> bool:
        """Linux refuses a worker more memory than its limit. Elsewhere it has to be watched."""
        if sys.platform == "linux" or self.loading:
            return False
        import psutil

        try:
            memory = psutil.Process(self.pid).memory_info().rss
        except psutil.Error:
            return False
        self.first_memory = self.first_memory or memory
        return memory > self.first_memory + MEMORY_LIMIT

    def stop(self) -> str:
        """Kill it, and say how it ended."""
        status = 0
        if self.process is not None:
            self.process.kill()
            status = self.process.wait()
        else:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self.pid, signal.SIGKILL)
                status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        self.pipe.close()
        return f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit code {status}"

    def release(self) -> None:
        """An idle worker that was slow to start is kept for the next pool."""
        if (
            self.process is not None
            and self.briefings < _MOST_BRIEFINGS
            and len(_spare) < (os.cpu_count() or 1)
        ):
            _spare.append(self)
        else:
            self.stop()


_spare: list[Worker] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_spare.clear)


@atexit.register
def stop_spare() -> None:
    while worker := spare():
        worker.stop()


def spare() -> Worker | None:
    try:
        return _spare.pop()
    except IndexError:
        return None


def may_fork() -> bool:
    """A fork copies the locks that other threads hold, and macOS's own libraries do not survive one.

    Only the threads of `threading` count. Those of BLAS and Z3 prepare for a fork, and pytest-xdist's waits
    on a pipe that no worker uses.
    """
    asked = os.environ.get(SWITCH, "")
    if asked not in ("", "fork", "fresh"):
        raise InputError(f"{SWITCH} must be fork or fresh, not {asked!r}")
    alone = threading.enumerate() == [threading.current_thread()]
    return hasattr(os, "fork") and (asked == "fork" if asked else sys.platform == "linux" and alone)


def fork(task: Task, timeout: float, record: list[Worker]) -> Worker:
    parent = os.getpid()
    with _starting() as (ours, theirs):
        if (pid := os.fork()) == 0:
            for pipe in (ours, *(other.pipe for other in record)):
                pipe.close()
            serve_forked(theirs, parent, task, timeout)
        record.append(worker := Worker(ours, pid))
    return worker


def fresh(record: list[Worker]) -> Worker:
    # Linux would end it with the thread that starts it. It also ends by itself, when its pipe closes.
    parent = os.getpid() if threading.current_thread() is threading.main_thread() else 0
    with _starting() as (ours, theirs):
        handle = theirs.fileno()
        inherit: dict[str, Any] = {"pass_fds": [handle]}
        if sys.platform == "win32":
            os.set_handle_inheritable(handle, True)
            inherit = {
                "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]}),
                "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,  # which Ctrl-C does not reach
            }
        arguments = map(str, (handle, parent, Path(__file__).parents[2], *sys.path))
        command = [sys.executable, "-P", "-c", _PROGRAM, *arguments]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, **inherit)
        record.append(worker := Worker(ours, process.pid, process))
    return worker


@contextmanager
def _starting() -> Iterator[tuple[Connection, Connection]]:
    """The ends of a new worker's pipe. Ctrl-C waits until the worker is on record, and never reaches it."""
    block = getattr(signal, "pthread_sigmask", None)
    ours, theirs = Pipe()
    mask = block and block(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield ours, theirs
    except OSError as error:
        raise VerifierError(f"cannot start a worker process: {error.strerror}") from error
    finally:
        theirs.close()
        if block:
            block(signal.SIG_SETMASK, mask)
