"""What runs in the forked processes: the workers, and the spawner that forks them.

The server does not fork workers itself, since they would hold its connections open. It forks the spawner
once, before there is any connection.
"""

import gc
import os
import pickle
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final, NamedTuple, NoReturn

from elowl.server.exchange import Reply, Settings, Task

LENGTH_BYTES: Final = 8
_GRACE_SECONDS: Final = 2.0
"""How long a worker has to stop by itself, past a limit or at the end, before it is killed."""
_MEMORY_POLL_SECONDS: Final = 0.2


class Outcome(NamedTuple):
    """What a worker sends back."""

    reply: Reply
    is_last: bool
    """Whether the worker has used so much of its memory that a new one should take the next task."""


def framed(message: Task | Outcome) -> bytes:
    """A message after its length, as it goes between the server and a worker."""
    data = pickle.dumps(message)
    return len(data).to_bytes(LENGTH_BYTES) + data


def spawn(requests: socket.socket, work: Callable[[socket.socket], NoReturn]) -> NoReturn:
    """Fork a worker for each socket that arrives. When the server has gone, end them all."""
    try:
        gc.freeze()  # Or a worker's first collection would copy all the memory that it shares.
        os.setpgid(0, 0)  # The spawner and its workers are a group of their own, which Ctrl-C does not reach.
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # So a worker that has ended needs no waiting for.
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        while descriptors := socket.recv_fds(requests, 1, 1)[1]:
            with socket.socket(fileno=descriptors[0]) as connection, suppress(OSError):
                if os.fork() == 0:
                    requests.close()
                    work(connection)
        os.killpg(os.getpid(), signal.SIGTERM)
        signal.signal(signal.SIGALRM, lambda *_: os.killpg(os.getpid(), signal.SIGKILL))
        signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS)
        os.wait()  # With SIGCHLD ignored, this raises when the last worker has ended.
    finally:
        os._exit(0)


def work(
    connection: socket.socket,
    reply: Callable[[Task], Reply],
    clean_up: Callable[[], None],
    settings: Settings,
) -> NoReturn:
    """Answer tasks until the server closes the connection, or a limit is passed."""
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        loaded = _peak_megabytes()
        threading.Thread(target=_end_beyond, args=(loaded + settings.max_memory,), daemon=True).start()
        stream = connection.makefile("rb")
        try:
            while length := int.from_bytes(stream.read(LENGTH_BYTES)):
                task = pickle.loads(stream.read(length))
                # The alarm ends the process, even inside a library that the Reasoner's timeout cannot stop.
                signal.setitimer(signal.ITIMER_REAL, settings.timeout + _GRACE_SECONDS)
                found = reply(task)
                signal.setitimer(signal.ITIMER_REAL, 0)
                is_last = _peak_megabytes() > loaded + settings.max_memory / 2
                connection.sendall(framed(Outcome(found, is_last)))
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            clean_up()
    finally:
        os._exit(0)


def _end_beyond(megabytes: float) -> None:
    """End this process once it has held that much memory.

    A resource limit would not do: it counts address space that engines reserve and never use.
    """
    while _peak_megabytes() <= megabytes:
        time.sleep(_MEMORY_POLL_SECONDS)
    signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS)
    os.kill(os.getpid(), signal.SIGTERM)


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
