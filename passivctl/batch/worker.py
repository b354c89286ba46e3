"""The main loop of a worker process: run each call that arrives, until the pipe closes."""

from __future__ import annotations

import importlib
import os
import pickle
import queue
import signal
import threading
from enum import Enum, auto
from typing import IO, Any


class Message(Enum):
    """What a worker sends back, each with a value."""

    READY = auto()
    PROGRESS = auto()
    DONE = auto()


def send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _listen(requests: IO[bytes], calls: queue.SimpleQueue[Any]) -> None:
    """Queue the calls. The pipe closes when the caller dies, which ends even a busy worker."""
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        os._exit(1)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off the standard streams, where a solver that prints would garble them."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def serve() -> None:
    # Ctrl-C reaches the whole process group; the caller decides what becomes of its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = _take_pipes()
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    # Loaded now, so that start-up does not count against the first file's time.
    for module in ("passivctl.spec", "passivctl.pipeline"):
        importlib.import_module(module)
    send(replies, (Message.READY, None))
    while True:
        function, arguments = calls.get()
        value = function(*arguments, lambda *news: send(replies, (Message.PROGRESS, news)))
        send(replies, (Message.DONE, value))
