"""Worker processes that can be killed one at a time.

The standard library's pools cannot stop one task, and fail every task when one worker dies. Plain
subprocesses can also be started inside a Dask worker, where `multiprocessing` may not be used.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from passivctl.batch.worker import Message, send

T = TypeVar("T")
Progress = Callable[..., None]

ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

# The caller's import path replaces the default one, which starts with the user's folder.
_START = "import sys; sys.path[:] = sys.argv[1:]; from passivctl.batch.worker import serve; serve()"


class TimedOut(Exception):
    """The call ran out of time, and its process has been killed."""


class WorkerLost(Exception):
    """The call was lost with its worker. The message says how."""


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_BLAS_THREAD,
        )
        self._requests = cast(IO[bytes], self.process.stdin)
        self._replies = cast(IO[bytes], self.process.stdout)
        self._ready = False
        self._expired = False

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def discard(self) -> None:
        self.kill()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()

    def _expire(self) -> None:
        self._expired = True
        self.kill()

    def _exchange(self, request: object, timeout: float | None, progress: Progress) -> Any:
        if not self._ready:
            self._ready = pickle.load(self._replies)[0] is Message.READY
        timer = threading.Timer(min(timeout or float("inf"), threading.TIMEOUT_MAX), self._expire)
        timer.start()
        try:
            send(self._requests, request)
            while (reply := pickle.load(self._replies))[0] is Message.PROGRESS:
                progress(*reply[1])
            return reply[1]
        finally:
            timer.cancel()
            timer.join()

    def call(self, request: object, timeout: float | None, progress: Progress) -> Any:
        try:
            return self._exchange(request, timeout, progress)
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(1)  # to learn how it ended by itself
            self.kill()
        if self._expired:
            raise TimedOut
        code = self.process.returncode
        ending = f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
        raise WorkerLost(f"the worker process {ending}: a crash, or too little memory")


class Pool:
    """Runs calls from any number of threads, each in a process that it has to itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise WorkerLost("the batch was stopped")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().discard()
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.add(worker)
            return worker

    def _release(self, worker: _Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if self._closed:
                worker.discard()
            else:
                self._idle.append(worker)

    def call(
        self,
        function: Callable[..., T],
        *arguments: object,
        timeout: float | None = None,
        progress: Progress = lambda *_: None,
    ) -> T:
        """`function(*arguments, progress)` in a worker. Raises TimedOut or WorkerLost."""
        worker = self._take()
        try:
            return cast(T, worker.call((function, arguments), timeout, progress))
        finally:
            self._release(worker)

    def close(self) -> None:
        """Kill every worker and wait for it. Calls under way raise WorkerLost."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().discard()
