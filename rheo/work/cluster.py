"""Spreading tasks over a Dask cluster. Only requests and replies travel, never a file's content."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from rheo.errors import DataError, UsageError
from rheo.work.pool import Worker
from rheo.work.tasks import Task, failure_reply

_CONNECT_TIMEOUT = 4  # seconds
_WORKER_TIMEOUT = 120  # seconds without any worker; a batch queue may be slow to start them
_RESUME = "What has finished is kept, and the next run resumes from there."


_of_thread = threading.local()


def perform_apart(request: str) -> str:
    """Runs on a Dask worker, each of whose threads hands its tasks to a process of its own.

    Matplotlib is not safe to share between threads, and fits would only queue for the interpreter.
    """
    if not hasattr(_of_thread, "worker"):
        _of_thread.worker = Worker()
    return str(_of_thread.worker.ask(request))


class Cluster:
    """Connects when there is first something to do."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None

    def expect(self, seconds: float) -> None:
        """The cluster's workers are already running."""

    def replies(self, tasks: Sequence[Task[Any]]) -> Iterator[tuple[int, str]]:
        """Each task's place in the sequence and its reply, as they finish."""
        if self._client is None:
            self._client = self._connect()
            if not self._has_workers():
                logging.getLogger("rheo").warning(
                    "warning: The scheduler at %s has no workers yet. Waiting up to %d s for one.",
                    self._address,
                    _WORKER_TIMEOUT,
                )
        finished: SimpleQueue[Any] = SimpleQueue()
        places = {}
        for index, task in enumerate(tasks):
            # Not pure: the same request gives another reply once its file has changed.
            future = self._client.submit(perform_apart, task.request(), pure=False, priority=-index)
            future.add_done_callback(finished.put)
            places[future] = index
        while places:
            future = self._next(finished)
            yield places.pop(future), self._reply(future)
            future.release()

    def close(self) -> None:
        if self._client is not None:
            with suppress(OSError):
                self._client.close(timeout=_CONNECT_TIMEOUT)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise UsageError("--scheduler needs Dask: pip install distributed") from None
        try:
            return Client(self._address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (ValueError, TypeError):
            raise UsageError(
                f"--scheduler '{self._address}' is not an address such as tcp://HOST:8786"
            ) from None
        except (OSError, RuntimeError):
            raise DataError(
                f"No Dask scheduler answers at {self._address}. Check the address and that "
                "'dask scheduler' is running, or leave out --scheduler to work on this machine."
            ) from None

    def _next(self, finished: SimpleQueue[Any]) -> Any:
        worker_seen = time.monotonic()
        while True:
            with suppress(Empty):
                return finished.get(timeout=1)
            if self._has_workers():
                worker_seen = time.monotonic()
            elif time.monotonic() - worker_seen > _WORKER_TIMEOUT:
                raise DataError(
                    f"The scheduler at {self._address} has had no workers for {_WORKER_TIMEOUT} s. "
                    f"Start some with 'dask worker {self._address}'. {_RESUME}"
                )

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except Exception:  # a lost connection shows as several unrelated types
            raise self._lost() from None

    def _reply(self, future: Any) -> str:
        from distributed import KilledWorker

        try:
            return str(future.result())
        except KilledWorker:
            return failure_reply(
                "every worker that took it up ended. The file may be damaged, or the workers "
                "short of memory."
            )
        except Exception:
            raise self._lost() from None

    def _lost(self) -> DataError:
        return DataError(
            f"The cluster at {self._address} stopped answering, or could not take the work. Check "
            f"that it is running and that rheomap is installed on every machine. {_RESUME}"
        )
