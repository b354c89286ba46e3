"""Running a batch: in this process, in workers, or on a cluster."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, redirect_stdout
from typing import Protocol

from passivctl.batch.job import Answer, Job, internal_error, read_and_answer, unanswered
from passivctl.batch.pool import Pool, TimedOut, WorkerLost
from passivctl.model.diagnostics import Diagnostic
from passivctl.model.options import Progress
from passivctl.model.result import Status


class Backend(Protocol):
    """Somewhere that solves `slots` jobs at a time, each on behalf of one calling thread."""

    slots: int

    def solve(self, job: Job, progress: Progress) -> Answer:
        """May raise TimedOut or WorkerLost."""

    def close(self) -> None:
        """Stop all work, and make the calls under way return."""


class _Local:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._pool = Pool()

    def solve(self, job: Job, progress: Progress) -> Answer:
        return self._pool.call(read_and_answer, job, timeout=job.timeout, progress=progress)

    def close(self) -> None:
        self._pool.close()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _backend(workers: int, scheduler: str | None) -> Backend:
    if scheduler is None:
        return _Local(workers)
    from passivctl.batch.cluster import Cluster

    return Cluster(scheduler, readers=workers)


def _attempt(backend: Backend, job: Job, progress: Progress) -> Answer:
    try:
        return backend.solve(job, lambda stage, *_: progress(f"{job.file}: {stage}"))
    except TimedOut:
        message = f"time ran out after {job.timeout:g} s; raise --timeout, or ask less with --only"
        return unanswered(job, Status.UNDECIDED, Diagnostic(message))
    except WorkerLost as loss:
        return unanswered(job, Status.FAILED, Diagnostic(str(loss)))
    except Exception as error:
        return unanswered(job, Status.FAILED, internal_error(error))


def run_batch(
    jobs: Sequence[Job],
    finished: Callable[[Answer], None],
    progress: Progress,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Pass one answer for each job to `finished`, in this thread, as they come.

    However this call ends, it leaves no worker running. `workers` defaults to one a core.
    """
    if len(jobs) == 1 and jobs[0].timeout is None and scheduler is None:
        # No other file needs shielding, so spare the start of a second interpreter.
        with redirect_stdout(sys.stderr):
            answer = read_and_answer(jobs[0], progress)
        finished(answer)
        return
    backend = _backend(workers or _cores(), scheduler)
    threads = ThreadPoolExecutor(backend.slots)
    try:
        with closing(backend):
            # Nothing else holds the futures, so each answer is freed once it has been passed on.
            pending = (threads.submit(_attempt, backend, job, progress) for job in jobs)
            for future in as_completed(pending):
                finished(future.result())
    finally:
        threads.shutdown(cancel_futures=True)
