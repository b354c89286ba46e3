"""A batch on Dask distributed. Problems travel by value, so workers need no shared disk.

A Dask worker does not solve in its own threads, which can be neither killed nor kept from each
other's solver settings. It hands each problem to a process of a `Pool`.
"""

from __future__ import annotations

import asyncio
import logging
import pickle
import threading
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from passivctl.batch.job import Job, JobProgress, JobResult, read, solve_job
from passivctl.batch.pool import Pool, TimedOut, WorkerLost
from passivctl.model.diagnostics import InputError
from passivctl.model.problem import Problem
from passivctl.version import __version__

CONNECT_SECONDS = 4
WORKER_SECONDS = 20  # how long a cluster may be without workers
_POLL_SECONDS = 0.5
_TIMEOUTS = (TimeoutError, asyncio.TimeoutError)  # two classes until Python 3.11
_Reply = tuple[JobResult | Exception, JobResult | None]


@dataclass(frozen=True)
class _ServedBatch:
    """On a Dask worker: a batch's processes, and what each file under way has reached."""

    pool: Pool = field(default_factory=Pool)
    latest: dict[str, JobResult] = field(default_factory=dict)


_batches: dict[str, _ServedBatch] = {}


def _read_timed(job: Job, _progress: JobProgress) -> tuple[bytes | JobResult, float]:
    """The pickled problem, which only the process that solves it opens; and the time taken."""
    start = time.monotonic()
    problem = read(job)
    packed = pickle.dumps((job, problem)) if isinstance(problem, Problem) else problem
    return packed, time.monotonic() - start


def _solve_packed(packed: bytes, progress: JobProgress) -> JobResult:
    job, problem = pickle.loads(packed)
    return solve_job(job, problem, progress)


def _solve_there(
    batch: str, version: str, file: str, packed: bytes, timeout: float | None
) -> _Reply:
    """The Dask task: the result, or else an error and what had been reached by then.

    Expected errors are returned, because Dask would log them if they were raised.
    """
    if version != __version__:
        advice = f"a Dask worker has passivctl {__version__}: install {version} there"
        return WorkerLost(advice), None
    served = _batches.setdefault(batch, _ServedBatch())

    def keep(_stage: str, so_far: JobResult | None = None) -> None:
        if so_far:
            served.latest[file] = so_far

    try:
        return served.pool.call(_solve_packed, packed, timeout=timeout, progress=keep), None
    except (TimedOut, WorkerLost) as fault:
        return fault, served.latest.get(file)
    finally:
        served.latest.pop(file, None)


def _close_there(batch: str) -> dict[str, JobResult]:
    """Stop the batch on this worker, and return what each unfinished file had reached."""
    # The closed pool stays listed, so that a task that starts late cannot open another.
    served = _batches.setdefault(batch, _ServedBatch())
    latest = dict(served.latest)
    served.pool.close()
    return latest


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install passivctl with its `dask` extra,"
            ' or run pip install "dask[distributed]"'
        ) from None
    # What goes wrong is reported file by file; Dask would add its tracebacks.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    client: Any = distributed.Client
    try:
        return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # a malformed address raises all manner of things
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


class Cluster:
    """Reads files in at most `readers` local processes, and solves them on the cluster.

    On closing, it tells `progress` what each unfinished file had reached.
    """

    def __init__(self, address: str, readers: int, progress: JobProgress) -> None:
        self._progress = progress
        self._client = _connect(address)
        self._batch = uuid.uuid4().hex
        self._readers = Pool()
        self._reading = threading.Semaphore(readers)
        self._closed = False
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except _TIMEOUTS:
            self._client.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self._staffed_at = time.monotonic()
        # Twice the cluster's threads keeps it busy, and bounds the problems held in memory.
        self.slots = max(2 * sum(self._client.nthreads().values()), 16)

    def solve(self, job: Job, progress: JobProgress) -> JobResult:
        with self._reading:
            packed, spent = self._readers.call(_read_timed, job, timeout=job.timeout)
        if isinstance(packed, JobResult):
            return packed
        if job.timeout is not None and spent >= job.timeout:
            raise TimedOut
        progress("on the cluster")
        try:
            outcome, so_far = self._run(job.file, packed, job.timeout and job.timeout - spent)
        except Exception as error:
            raise WorkerLost(f"the cluster failed: {type(error).__name__}: {error}") from None
        if isinstance(outcome, Exception):
            progress("stopped", so_far)
            raise outcome
        return outcome

    def _run(self, file: str, packed: bytes, timeout: float | None) -> _Reply:
        task = self._client.submit(
            _solve_there, self._batch, __version__, file, packed, timeout, pure=False
        )
        while not self._closed:
            with suppress(*_TIMEOUTS):
                reply: _Reply = task.result(timeout=_POLL_SECONDS)
                self._staffed_at = time.monotonic()
                return reply
            if self._client.nthreads():
                self._staffed_at = time.monotonic()
            elif time.monotonic() - self._staffed_at > WORKER_SECONDS:
                return WorkerLost("the cluster has no workers left"), None
        return WorkerLost("the batch was stopped"), None

    def close(self) -> None:
        self._closed = True
        self._readers.close()
        with suppress(Exception):  # a cluster that has gone needs no tidying
            replies = self._client.run(_close_there, self._batch, callback_timeout=CONNECT_SECONDS)
            for latest in replies.values():
                for so_far in latest.values():
                    self._progress("stopped", so_far)
        self._client.close()
