"""Interrupts a tactic that is stuck in one long step, so that the next one still gets its turn."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, TypeVar

from verifier.limits.budget import Budget

Answer = TypeVar("Answer")
GRACE = 1.0  # seconds of processor time past the budget
REPEAT = 0.1


class _Overrun(BaseException):
    """Not an Exception, so that no tactic takes it for a failure of its own."""


class TimeUp(BaseException):
    """Ends a block under `alarm`. Not an Exception, because SymPy catches those."""


def _can_interrupt() -> bool:
    """Only the main thread receives signals, and Windows has no timer."""
    return hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()


def _interrupt(*_: object) -> NoReturn:
    raise _Overrun


@contextmanager
def _quietly_dropped() -> Iterator[None]:
    """Python prints and drops an exception that is raised inside a finaliser. So the timers repeat."""
    report = sys.unraisablehook
    sys.unraisablehook = lambda lost: None if lost.exc_type in (_Overrun, TimeUp) else report(lost)
    try:
        yield
    finally:
        sys.unraisablehook = report


def watched(tactic: Callable[[Budget], Answer | None], budget: Budget) -> Answer | None:
    """The tactic's answer, or None if it overran. A call into a C library is stopped only on its return."""
    if not _can_interrupt() or signal.getsignal(signal.SIGVTALRM) is not signal.SIG_DFL:
        return tactic(budget)  # the timer is in use, perhaps by an enclosing watch
    signal.signal(signal.SIGVTALRM, _interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, min(budget.left, 1e6) + GRACE, GRACE)
            with _quietly_dropped():
                return tactic(budget)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except _Overrun:
        return None
    finally:
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raises TimeUp in the block after so much processor time."""
    if not _can_interrupt():
        yield
        return

    def interrupt(*_: object) -> None:
        raise TimeUp

    handler = signal.signal(signal.SIGVTALRM, interrupt)
    outer = signal.setitimer(signal.ITIMER_VIRTUAL, max(seconds, 0.01), REPEAT)
    try:
        with _quietly_dropped():
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, *outer)  # an enclosing watch uses the same timer
