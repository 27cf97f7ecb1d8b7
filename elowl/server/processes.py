"""What runs in a worker: a process that the server forks, and that answers one task at a time."""

import gc
import os
import pickle
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from typing import Final, NamedTuple, NoReturn

from elowl.server.exchange import Reply, Settings, Task

LENGTH_BYTES: Final = 8
GRACE_SECONDS: Final = 2.0
"""How long a worker has to stop by itself, past a limit or at the end, before it is killed."""
OUT_OF_MEMORY: Final = 3
"""The exit status of a worker that has passed its limit of memory."""
_POLL_SECONDS: Final = 0.2
_MEGABYTES_FOR_NOTHING: Final = 50
"""A worker that grew by more for a task that was cut short is retired: only that gives the memory back."""


class Outcome(NamedTuple):
    """What a worker sends back: once, or once for each piece of a long reply."""

    reply: Reply
    is_last: bool
    """Whether a new worker should take the next task."""


def framed(message: Task | Outcome) -> bytes:
    """A message after its length, as it goes between the server and a worker."""
    data = pickle.dumps(message)
    return len(data).to_bytes(LENGTH_BYTES) + data


def open_descriptors() -> set[int]:
    """The numbers of this process's open files and sockets."""
    found = set()
    for descriptor in map(int, os.listdir("/dev/fd")):
        with suppress(OSError):  # The listing had one of its own.
            os.fstat(descriptor)
            found.add(descriptor)
    return found


def work(
    connection: socket.socket,
    needed: Set[int],
    replies: Callable[[Task], Iterator[Reply]],
    clean_up: Callable[[], None],
    settings: Settings,
) -> NoReturn:
    """Answer tasks until the server closes the connection, or a limit is passed.

    Of the server's descriptors it keeps only those that are `needed`.
    """
    out_of_memory = threading.Event()
    try:
        _leave_server({*needed, connection.fileno()})
        loaded = _peak_megabytes()
        limits = (loaded + settings.max_memory, out_of_memory)
        threading.Thread(target=_watch, args=limits, daemon=True).start()
        stream = connection.makefile("rb")
        try:
            while length := int.from_bytes(stream.read(LENGTH_BYTES)):
                task = pickle.loads(stream.read(length))
                # The alarm ends the process, even inside a library that the Reasoner's timeout cannot stop.
                signal.setitimer(signal.ITIMER_REAL, settings.timeout + GRACE_SECONDS)
                before = _peak_megabytes()
                for reply in replies(task):
                    peak = _peak_megabytes()
                    is_wasted = reply.cut_short and peak > before + _MEGABYTES_FOR_NOTHING
                    is_last = is_wasted or peak > loaded + settings.max_memory / 2
                    connection.sendall(framed(Outcome(reply, is_last)))
                signal.setitimer(signal.ITIMER_REAL, 0)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            clean_up()
    finally:
        os._exit(OUT_OF_MEMORY if out_of_memory.is_set() else 0)


def _leave_server(needed: Set[int]) -> None:
    """Let go of the server's connections, which would otherwise stay open, and of its signal handlers."""
    gc.freeze()  # Or the first collection would copy all the memory that is shared with the server.
    os.setpgid(0, 0)  # Ctrl-C is for the server, which ends its workers itself.
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    unwanted = open_descriptors() - needed
    # The numbers stay taken, since the server's objects still hold them.
    with open(os.devnull, "rb") as nothing:
        for descriptor in unwanted:
            os.dup2(nothing.fileno(), descriptor, inheritable=False)


def _watch(megabytes: float, out_of_memory: threading.Event) -> None:
    """End this process once it has held that much memory, or the server has gone.

    A resource limit would not do: it counts address space that engines reserve and never use.
    """
    server = os.getppid()
    while _peak_megabytes() <= megabytes and os.getppid() == server:
        time.sleep(_POLL_SECONDS)
    if _peak_megabytes() > megabytes:
        out_of_memory.set()
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(OUT_OF_MEMORY if out_of_memory.is_set() else 0)


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
