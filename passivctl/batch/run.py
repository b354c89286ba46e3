"""Running a batch: in this process, in workers, or on a cluster."""

from __future__ import annotations

import os
import queue
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, redirect_stdout, suppress
from typing import Protocol

from passivctl.batch.job import (
    Job,
    JobProgress,
    JobResult,
    cut_short,
    internal_error,
    read_and_solve,
    unanswered,
)
from passivctl.batch.pool import Pool, TimedOut, WorkerLost
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.result import Status

_POLL_SECONDS = 0.2


class Backend(Protocol):
    """Local workers or a cluster. Up to `slots` threads may call `solve` at once."""

    slots: int

    def solve(self, job: Job, progress: JobProgress) -> JobResult:
        """May raise TimedOut or WorkerLost."""

    def close(self) -> None:
        """Stop all work, and make the calls under way return."""


class _Local:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._pool = Pool()

    def solve(self, job: Job, progress: JobProgress) -> JobResult:
        return self._pool.call(read_and_solve, job, timeout=job.timeout, progress=progress)

    def close(self) -> None:
        self._pool.close()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _backend(workers: int, scheduler: str | None, progress: JobProgress) -> Backend:
    if scheduler is None:
        return _Local(workers)
    from passivctl.batch.cluster import Cluster

    return Cluster(scheduler, workers, progress)


def _attempt(backend: Backend, job: Job, progress: JobProgress) -> JobResult:
    latest: JobResult | None = None

    def relay(stage: str, so_far: JobResult | None = None) -> None:
        nonlocal latest
        latest = so_far or latest
        progress(f"{job.file}: {stage}", so_far)

    try:
        return backend.solve(job, relay)
    except TimedOut:
        message = f"time ran out after {job.timeout:g} s; raise --timeout, or ask less with --only"
        return cut_short(latest or unanswered(job, Status.UNDECIDED), message)
    except WorkerLost as loss:
        return unanswered(job, Status.FAILED, Diagnostic(str(loss)))
    except Exception as error:
        return unanswered(job, Status.FAILED, internal_error(error))


def _next(done: queue.SimpleQueue[Future[JobResult]]) -> JobResult:
    # On Windows, Ctrl-C does not interrupt a wait that has no timeout.
    while True:
        with suppress(queue.Empty):
            return done.get(timeout=_POLL_SECONDS).result()


def run_batch(
    jobs: Sequence[Job],
    finished: Callable[[JobResult], None],
    progress: JobProgress,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Pass one result for each job to `finished`, in this thread, as they come.

    However this call ends, it leaves no worker running. `workers` defaults to one a core.
    """
    if len(jobs) == 1 and jobs[0].timeout is None and scheduler is None:
        # No other file needs shielding, so spare the start of a second interpreter.
        with redirect_stdout(sys.stderr):
            solved = read_and_solve(jobs[0], progress)
        finished(solved)
        return
    backend = _backend(workers or _cores(), scheduler, progress)
    threads = ThreadPoolExecutor(backend.slots)
    # Nothing else holds the futures, so each result is freed once it has been passed on.
    done: queue.SimpleQueue[Future[JobResult]] = queue.SimpleQueue()
    try:
        with closing(backend):
            for job in jobs:
                threads.submit(_attempt, backend, job, progress).add_done_callback(done.put)
            for _ in jobs:
                finished(_next(done))
    finally:
        threads.shutdown(cancel_futures=True)
