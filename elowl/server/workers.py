"""The processes that reason. Each answers one request at a time, and keeps its tables for the next.

Workers are not forked by the server, whose connections they would hold open, but by a spawner: a process
that is forked once, before there is any connection, and that does nothing else.
"""

import asyncio
import gc
import os
import pickle
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Final, NoReturn, TypeAlias

from elowl.server.exchange import Refusal, Reply, Settings, Task, timed_out

_GRACE_SECONDS: Final = 2.0
"""How long a worker has to stop by itself, after its timeout or at the end, before it is killed."""
_LENGTH_BYTES: Final = 8

_Connection: TypeAlias = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Workers:
    """Starts a worker when all are busy, up to the limit. A worker that dies is replaced in the same way."""

    def __init__(
        self,
        reply: Callable[[Task], Reply],
        clean_up: Callable[[], None],
        settings: Settings,
        unwanted: socket.socket,
    ) -> None:
        """`reply` and, at its end, `clean_up` run in a worker. No worker keeps the `unwanted` socket open."""
        self._settings = settings
        self._free = asyncio.Semaphore(settings.workers)
        self._idle: list[_Connection] = []
        self._to_spawner, requests = socket.socketpair()
        self._spawner = os.fork()
        if self._spawner == 0:
            unwanted.close()
            self._to_spawner.close()
            _spawn(requests, lambda connection: _work(connection, reply, clean_up, settings.timeout))
        requests.close()

    async def run(self, task: Task) -> Reply:
        """A worker's reply, or a Refusal."""
        try:
            async with asyncio.timeout(self._settings.timeout):
                await self._free.acquire()
        except TimeoutError:
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "the server is busy; try again later") from None
        start = time.monotonic()
        try:
            return await self._ask(await self._worker(), task)
        except (OSError, asyncio.IncompleteReadError):
            if time.monotonic() - start >= self._settings.timeout:
                raise timed_out(self._settings) from None
            message = "the process that answered the query has ended, perhaps for lack of memory"
            raise Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, message) from None
        finally:
            self._free.release()

    def close(self) -> None:
        """End all workers, and wait for that."""
        self._to_spawner.close()
        os.waitpid(self._spawner, 0)

    async def _worker(self) -> _Connection:
        """The idle worker that was used last, whose tables are likeliest to help, or else a new one."""
        while self._idle:
            reader, writer = self._idle.pop()
            if not reader.at_eof():
                return reader, writer
            writer.close()
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._to_spawner, [b"."], [theirs.fileno()])
        return await asyncio.open_unix_connection(sock=ours)

    async def _ask(self, worker: _Connection, task: Task) -> Reply:
        reader, writer = worker
        try:
            writer.write(_framed(task))
            length = int.from_bytes(await reader.readexactly(_LENGTH_BYTES))
            reply: Reply = pickle.loads(await reader.readexactly(length))
        except BaseException:
            writer.close()
            raise
        self._idle.append(worker)
        return reply


def _framed(message: Task | Reply) -> bytes:
    data = pickle.dumps(message)
    return len(data).to_bytes(_LENGTH_BYTES) + data


def _spawn(requests: socket.socket, work: Callable[[socket.socket], NoReturn]) -> NoReturn:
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


def _work(
    connection: socket.socket, reply: Callable[[Task], Reply], clean_up: Callable[[], None], timeout: float
) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        stream = connection.makefile("rb")
        try:
            while length := int.from_bytes(stream.read(_LENGTH_BYTES)):
                task = pickle.loads(stream.read(length))
                # The alarm ends the process, even inside a library that the Reasoner's timeout cannot stop.
                signal.setitimer(signal.ITIMER_REAL, timeout + _GRACE_SECONDS)
                message = _framed(reply(task))
                signal.setitimer(signal.ITIMER_REAL, 0)
                connection.sendall(message)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            clean_up()
    finally:
        os._exit(0)
