"""Runs a command, and measures it together with every process that it starts."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

_INTERVAL = 0.1  # seconds between readings of memory


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    exit_code: int


def measure(command: list[str]) -> Cost:
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _memory(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(_INTERVAL)
    return Cost(time.perf_counter() - start, peak / 2**20, process.returncode)


def verifier(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "verifier", *map(str, arguments)]


def _memory(pid: int) -> int:
    """Resident bytes, summed over the tree. Pages that workers share count once for each, so it errs high."""
    total = 0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
    return total
