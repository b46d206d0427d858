"""Interrupts a tactic that is stuck in one long step, so that the next one still gets its turn."""

import signal
import threading
from collections.abc import Callable
from typing import NoReturn, TypeVar

from verifier.budget import Budget

Answer = TypeVar("Answer")
GRACE = 1.0  # seconds of processor time past the budget


class _Overrun(BaseException):
    """Not an Exception, so that no tactic takes it for a failure of its own."""


def _interrupt(*_: object) -> NoReturn:
    raise _Overrun


def watched(tactic: Callable[[Budget], Answer | None], budget: Budget) -> Answer | None:
    """The tactic's answer, or None if it overran. A call into a C library is stopped only on its return."""
    available = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not available or signal.getsignal(signal.SIGVTALRM) is not signal.SIG_DFL:
        return tactic(budget)  # the timer is in use, perhaps by an enclosing watch
    signal.signal(signal.SIGVTALRM, _interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, min(budget.left, 1e6) + GRACE, GRACE)
            return tactic(budget)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except _Overrun:
        return None
    finally:
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
