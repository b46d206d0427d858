"""Runs tasks on a Dask cluster."""

import logging
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from verifier.errors import InputError, VerifierError
from verifier.report.text import tell

_SECONDS_TO_CONNECT, _SECONDS_TO_ANSWER, _SECONDS_TO_CLOSE = 10, 60, 2
_POLL, _PING = 0.05, 2.0  # seconds


class Lost(VerifierError):
    """The cluster failed, and not a task: the work can be taken up again."""


def answers(address: str, tasks: Mapping[int, Callable[[], Any]]) -> Generator[tuple[int, Any]]:
    """Each task's number and answer, as they arrive."""
    with _connected(address) as client:
        from distributed import KilledWorker

        try:
            if not client.nthreads():
                tell("The scheduler has no workers yet: waiting for one.")
            futures = {client.submit(task, pure=False): index for index, task in tasks.items()}
            for future in _completed(client, futures):
                yield futures[future], future.result(_SECONDS_TO_ANSWER)
        except (KilledWorker, ImportError) as error:
            raise Lost(f"a task was lost on the cluster at {address}: {error}") from None
        except Exception as error:  # a client that is closing fails in many ways
            if client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise Lost(f"lost the Dask scheduler at {address}") from None


def _completed(client: Any, futures: Mapping[Any, int]) -> Iterator[Any]:
    """As `as_completed`, which would wait for ever on a scheduler that falls silent."""
    from distributed import as_completed

    arriving, heard = as_completed(futures, loop=client.loop), time.monotonic()
    while not arriving.is_empty():
        yield from arriving.next_batch(block=False)
        if time.monotonic() - heard > _PING:
            client.sync(client.scheduler.identity, callback_timeout=_SECONDS_TO_ANSWER)
            heard = time.monotonic()
        time.sleep(_POLL)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        raise InputError("a scheduler needs the Dask extra: pip install 'verifier[dask]'") from None
    try:
        resolve_address(address)  # a client with a malformed address is slow to close
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    for name in ("distributed", "distributed.client", "tornado"):  # they log a traceback for a lost peer
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(_SECONDS_TO_CLOSE)
