"""What a worker process does: it takes its limits, and answers for one task after another."""

from __future__ import annotations

import gc
import io
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing import connection
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple, NoReturn

from verifier.errors import InputError, SoundnessAlarm, VerifierError

MEMORY_LIMIT = 3 << 30  # bytes, beyond what a worker has when its first task starts
OUT_OF_MEMORY = f"it ran out of memory (the limit is {MEMORY_LIMIT >> 30} GB)"
_STACK_LIMIT = 120 << 20  # Linux keeps 128 MB free below the stack
_RECURSION_LIMIT = 40_000
_ORPHAN_GRACE = 5.0
_PR_SET_PDEATHSIG = 1

Task = Callable[[int], Any]
_parent: Connection | None = None


class Briefing(NamedTuple):
    """What a fork would inherit, for a worker that was started afresh."""

    task: bytes
    timeout: float
    modules: list[str]
    folder: str
    path: list[str]
    environment: dict[str, str]


class Each(list[Any]):
    """A list in which an item that cannot be sent to a worker arrives as the InputError that says why."""


def post(value: object) -> None:
    """From inside a task: the answer that stands if the task is cut short."""
    if _parent is not None:
        _parent.send(("so far", value))


def serve_forked(pipe: Connection, parent: int, task: Task, timeout: float) -> NoReturn:
    try:
        _detach(pipe, parent)
        _limit_resources()
        while True:
            _answer(pipe, task, pipe.recv(), timeout)
    finally:
        os._exit(1)  # never return into the parent's code, or run its exit handlers


def serve_fresh(handle: int, parent: int) -> NoReturn:
    """Each briefing is followed by the numbers of its tasks."""
    pipe = getattr(connection, "PipeConnection", Connection)(handle)  # the first is Windows's
    orders: SimpleQueue[Briefing | int] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                orders.put(pipe.recv())
        finally:
            os._exit(1)  # the parent is gone

    try:
        _detach(pipe, parent)
        threading.Thread(target=listen, daemon=True).start()
        task, timeout, limited = None, 0.0, False
        while True:
            if isinstance(order := orders.get(), Briefing):
                task, timeout = _briefed(order), order.timeout
                if not limited:
                    _limit_resources()
                    limited = True
                pipe.send(("ready", os.getpid()))
            elif task is not None:
                _answer(pipe, task, order, timeout)
    except Exception as error:
        pipe.send(("crashed", _described(error)))
    finally:
        os._exit(1)


def _briefed(briefing: Briefing) -> Task:
    os.chdir(briefing.folder)
    os.environ.update(briefing.environment)
    sys.path[:] = [os.path.dirname(os.__file__), *briefing.path]  # a user's random.py must hide nothing
    for name in briefing.modules:
        import_module(name)
    unpacker = pickle.Unpickler(io.BytesIO(briefing.task))
    task = unpacker.load()
    with suppress(Exception):  # these serve advice alone
        for function, name, value in (entry for entry in unpacker.load() if isinstance(entry, tuple)):
            function.__globals__[name] = value
    return task


def _answer(pipe: Connection, task: Task, index: int, timeout: float) -> None:
    _end_after(timeout + _ORPHAN_GRACE)
    try:
        answer = "done", task(index)
    except (InputError, SoundnessAlarm) as error:
        answer = "raised", error
    except (Exception, SystemExit) as error:
        answer = "crashed", _described(error)
    _end_after(0)
    pipe.send(answer)


def _described(error: BaseException) -> str:
    if isinstance(error, VerifierError):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
    return f"{type(error).__name__}: {str(error)[:500]} ({place})"


def _end_after(seconds: float) -> None:
    """In case the parent is not there to kill it. 0 is never."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds)


def _detach(pipe: Connection, parent: int) -> None:
    """Leave standard output to the parent. Linux ends this process with it, unless `parent` is 0."""
    global _parent
    _parent = pipe
    gc.set_threshold(50_000)  # imports and terms make many objects and little garbage
    for name in {"SIGALRM", "SIGTERM", "SIGHUP"} & vars(signal).keys():
        signal.signal(getattr(signal, name), signal.SIG_DFL)
    if parent and sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    with suppress(OSError):
        os.dup2(2, 1)
        # A stream of its own, as the inherited one may hold text that the parent has yet to write.
        sys.stdout = sys.stderr = open(1, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115
    for library in ("OMP", "OPENBLAS"):  # the workers already fill the cores
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def _limit_resources() -> None:
    gc.freeze()  # what is loaded stays, and collecting inherited objects would copy their pages
    sys.setrecursionlimit(_RECURSION_LIMIT)
    if sys.platform != "linux":  # where the parent watches its memory
        return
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
        with suppress(OSError, ValueError):
            resource.setrlimit(limit, (min(choose(soft, wanted), hard), resource.getrlimit(limit)[1]))
