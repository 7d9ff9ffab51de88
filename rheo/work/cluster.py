"""Spreading tasks over a Dask cluster. Only requests and replies travel, never a file's content."""

from __future__ import annotations

import json
import logging
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

from rheo.errors import DataError, RheoError, UsageError
from rheo.work.fingerprints import code_version
from rheo.work.pool import Worker
from rheo.work.software import check_software, refusal
from rheo.work.tasks import Task, failure_reply

_CONNECT_TIMEOUT = 4  # seconds
_WORKER_TIMEOUT = 120  # seconds without any worker; a batch queue may be slow to start them
_RESUME = "What has finished is kept, and the next run resumes from there."

# These go to ``eval`` as text. A pickled function would be imported by the scheduler too, and one
# that a worker's rheomap lacks would fail inside Dask, with no word of which worker or why.
_PERFORM = "__import__('pkgutil').resolve_name('rheo.work.cluster:perform_apart')(request, code)"
_SURVEY = "__import__('pkgutil').resolve_name('rheo.work.software:survey')()"
_NO_SUCH_CODE = (ImportError, AttributeError)

_of_thread = threading.local()


def perform_apart(request: str, code: str) -> str:
    """Runs on a Dask worker, each of whose threads hands its tasks to a process of its own.

    Matplotlib is not safe to share between threads, and fits would only queue for the interpreter.
    The process is replaced when the client's ``code`` changes, so that it follows an upgrade.
    """
    if getattr(_of_thread, "code", None) != code:
        if hasattr(_of_thread, "worker"):
            _of_thread.worker.close()
        _of_thread.worker, _of_thread.code = Worker(), code
    return str(_of_thread.worker.ask(request))


class Cluster:
    """Connects when there is first something to do."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._cleanup = ExitStack()

    def expect(self, seconds: float) -> None:
        """The cluster's workers are already running."""

    def replies(self, tasks: Sequence[Task[object]]) -> Iterator[tuple[int, str]]:
        """Each task's place in the sequence and its reply, as they finish."""
        if self._client is None:
            self._client = self._connect()
            self._check_dask()
            self._check_workers()
            if not self._has_workers():
                logging.getLogger("rheo").warning(
                    "warning: The scheduler at %s has no workers yet. Waiting up to %d s for one.",
                    self._address,
                    _WORKER_TIMEOUT,
                )
        finished: SimpleQueue[Any] = SimpleQueue()
        places = {}
        for index, task in enumerate(tasks):
            names = {"request": task.request(), "code": code_version()}
            with self._talking():
                # Not pure: the same request gives another reply once its file has changed.
                future = self._client.submit(eval, _PERFORM, names, pure=False, priority=-index)
                future.add_done_callback(finished.put)
            places[future] = index
        while places:
            future = self._next(finished)
            yield places.pop(future), self._reply(future)
            future.release()

    def close(self) -> None:
        with self._cleanup, suppress(Exception):
            if self._client is not None:
                self._client.close(timeout=_CONNECT_TIMEOUT)

    def _connect(self) -> Any:
        try:
            from distributed import Client, KilledWorker  # noqa: F401 (old releases lack it)
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and error.name == "distributed":
                raise UsageError("--scheduler needs Dask: pip install distributed") from None
            raise UsageError(
                f"--scheduler needs Dask, and the one here is too old or broken ({error}): "
                "pip install --upgrade distributed"
            ) from None
        # The client logs a traceback for each fault that is worded here.
        log = logging.getLogger("distributed.client")
        self._cleanup.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        try:
            with warnings.catch_warnings(action="ignore"):  # of versions, which are checked next
                return Client(self._address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:
            raise self._not_connected(error) from None

    def _not_connected(self, error: Exception) -> RheoError:
        from distributed.comm.addressing import get_address_host_port

        try:
            get_address_host_port(self._address)
        except (ValueError, TypeError, NotImplementedError):
            return UsageError(
                f"--scheduler '{self._address}' is not an address such as tcp://HOST:8786"
            )
        cause = "" if isinstance(error, OSError) else f" ({type(error).__name__}: {error})"
        return DataError(
            f"No Dask scheduler answers at {self._address}{cause}. Check the address, and that "
            "'dask scheduler' is running with the same version of distributed as here; or leave "
            "out --scheduler to work on this machine."
        )

    def _check_dask(self) -> None:
        """Dask's messages change between releases, and a mismatch shows as a hang or a crash."""
        with self._talking():
            found = self._client.get_versions()
        ours = found["client"]["packages"]["distributed"]
        others = {f"scheduler at {self._address}": found["scheduler"]}
        others |= {f"worker at {address}": one for address, one in found["workers"].items()}
        for name, other in others.items():
            if (theirs := other.get("packages", {}).get("distributed", ours)) != ours:
                raise DataError(
                    f"The Dask {name} has distributed {theirs}, and this machine has {ours}. "
                    f"Install one version on every machine: pip install distributed=={theirs}"
                )

    def _check_workers(self) -> None:
        """Refuse before any work. One that joins later is known by its replies."""
        with self._talking():
            answers = self._client.run(eval, _SURVEY, {}, on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, _NO_SUCH_CODE):
                raise refusal(f"The worker at {address}", _lacks_code(answer))
            if isinstance(answer, str):  # anything else is from a worker that has just ended
                check_software(json.loads(answer))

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
        with self._talking():
            return bool(self._client.nthreads())

    def _reply(self, future: Any) -> str:
        from distributed import KilledWorker

        with self._talking():
            try:
                return str(future.result())
            except KilledWorker:
                return failure_reply(
                    "every worker that took it up ended. The file may be damaged, or the workers "
                    "short of memory."
                )
            except _NO_SUCH_CODE as error:
                self._check_workers()  # to name it, if it is still there
                raise refusal("A worker", _lacks_code(error)) from None

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except RheoError:
            raise
        except Exception:  # a lost connection shows as several unrelated types
            raise DataError(
                f"The cluster at {self._address} stopped answering, or could not take the work. "
                "Check that it is running, with the same versions of distributed and rheomap on "
                f"every machine. {_RESUME}"
            ) from None


def _lacks_code(error: Exception) -> str:
    return f"it has another version of rheomap, or none ({error})"
