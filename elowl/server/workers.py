"""The processes that reason. Each answers one request at a time, and keeps its tables for the next.

This is the server's side. `processes` has what runs in the workers and in the process that forks them.
"""

import asyncio
import os
import pickle
import socket
import time
from collections.abc import Callable
from http import HTTPStatus
from typing import TypeAlias

from elowl.server.exchange import Refusal, Reply, Settings, Task, timed_out
from elowl.server.processes import LENGTH_BYTES, Outcome, framed, spawn, work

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
            spawn(requests, lambda connection: work(connection, reply, clean_up, settings))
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
            message = (
                "the process that answered the query has ended; it may have needed more than the server's"
                f" limit of {self._settings.max_memory:,} MB of memory"
            )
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
            writer.write(framed(task))
            length = int.from_bytes(await reader.readexactly(LENGTH_BYTES))
            outcome: Outcome = pickle.loads(await reader.readexactly(length))
        except BaseException:
            writer.close()
            raise
        if outcome.is_last:
            writer.close()
        else:
            self._idle.append(worker)
        return outcome.reply
