"""The processes that reason. Each answers one request at a time, and keeps its tables for the next.

This is the server's side. `processes` has what runs in a worker.
"""

import asyncio
import os
import pickle
import signal
import socket
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from http import HTTPStatus
from typing import Final

from elowl.server import processes
from elowl.server.exchange import Refusal, Reply, Settings, Task, Update, timed_out
from elowl.server.processes import LENGTH_BYTES, Outcome, framed

_POLL_SECONDS: Final = 0.01
_SECONDS_TO_FINISH: Final = 0.5
"""How long a query runs on without its client. If it ends by then, its worker and the tables are kept."""


class _Worker:
    """A child process, and the socket to it."""

    def __init__(self, pid: int, connection: socket.socket) -> None:
        self.pid, self._connection = pid, connection
        self.status: int | None = None
        """The exit status, or the negative number of the signal that ended it."""
        self._kill_at: float | None = None
        connection.setblocking(False)

    async def send(self, task: Task) -> None:
        await asyncio.get_running_loop().sock_sendall(self._connection, framed(task))

    async def receive(self) -> Outcome:
        outcome: Outcome = pickle.loads(await self._read(int.from_bytes(await self._read(LENGTH_BYTES))))
        return outcome

    def has_ended(self) -> bool:
        """If it has, this closes the socket, on which nobody may be waiting."""
        if self.status is None and (found := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.status = os.waitstatus_to_exitcode(found[1])
            self._connection.close()
        return self.status is not None

    def stop(self) -> bool:
        """Ask it to end, and say whether it has. A call that comes after the time of grace kills it."""
        if self.has_ended():
            return True
        if self._kill_at is None:
            self._kill_at = time.monotonic() + processes.GRACE_SECONDS
            self._connection.close()
            os.kill(self.pid, signal.SIGTERM)
        elif time.monotonic() > self._kill_at:
            os.kill(self.pid, signal.SIGKILL)
        return False

    async def _read(self, size: int) -> bytearray:
        data = bytearray()
        while len(data) < size:
            if not (more := await asyncio.get_running_loop().sock_recv(self._connection, size - len(data))):
                raise ConnectionResetError
            data += more
        return data


class Workers:
    """Forks a worker when all are busy, up to the limit. A worker that dies is replaced in the same way."""

    def __init__(
        self,
        replies: Callable[[Task], Iterator[Reply]],
        clean_up: Callable[[], None],
        settings: Settings,
        unwanted: socket.socket,
    ) -> None:
        """`replies` and, at its end, `clean_up` run in a worker.

        A worker keeps the files that are open now, but for the `unwanted` socket.
        """
        self._replies, self._clean_up, self._settings = replies, clean_up, settings
        self._needed = processes.open_descriptors() - {unwanted.fileno()}
        self._free, self._writing = asyncio.Semaphore(settings.workers), asyncio.Lock()
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._running: set[asyncio.Task[None]] = set()

    def start(self, task: Task, deliver: Callable[[Reply], None]) -> Callable[[], None]:
        """Have a task answered. `deliver` gets each piece of the reply, or a refusal as the last piece.

        It returns a function to call if nobody waits for the reply any more.
        """
        has_begun = asyncio.Event()
        running = asyncio.create_task(self._run(task, deliver, has_begun))
        self._running.add(running)
        running.add_done_callback(self._running.discard)

        def abandon() -> None:
            if not has_begun.is_set():
                running.cancel()
            elif not isinstance(task, Update):
                asyncio.get_running_loop().call_later(_SECONDS_TO_FINISH, running.cancel)

        return abandon

    def close(self) -> None:
        """End all workers, and wait for that."""
        while alive := [worker for worker in self._all if not worker.stop()]:
            self._all = alive
            time.sleep(_POLL_SECONDS)

    async def _run(self, task: Task, deliver: Callable[[Reply], None], has_begun: asyncio.Event) -> None:
        try:
            async with self._turn(task):
                has_begun.set()
                await self._ask(self._worker(), task, deliver)
        except Refusal as refusal:
            deliver(refusal.reply)

    @asynccontextmanager
    async def _turn(self, task: Task) -> AsyncIterator[None]:
        """Wait for a free worker. Updates wait for each other first, so that they hold up no query."""
        async with AsyncExitStack() as stack:
            try:
                async with asyncio.timeout(self._settings.timeout):
                    if isinstance(task, Update):
                        await stack.enter_async_context(self._writing)
                    await stack.enter_async_context(self._free)
            except TimeoutError:
                raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "the server is busy; try again later") from None
            yield

    def _worker(self) -> _Worker:
        """The idle worker that was used last, whose tables are likeliest to help, or else a new one."""
        self._idle = [worker for worker in self._idle if not worker.has_ended()]
        self._all = [worker for worker in self._all if worker.status is None]
        if self._idle:
            return self._idle.pop()
        try:
            ours, theirs = socket.socketpair()
            with theirs:
                if (pid := os.fork()) == 0:
                    processes.work(theirs, self._needed, self._replies, self._clean_up, self._settings)
        except OSError as error:
            message = f"the server cannot start a process for the query: {error.strerror}"
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, message) from None
        self._all.append(worker := _Worker(pid, ours))
        return worker

    async def _ask(self, worker: _Worker, task: Task, deliver: Callable[[Reply], None]) -> None:
        """Afterwards the worker is idle, or has ended."""
        is_answered = is_kept = False
        try:
            with suppress(OSError):
                await worker.send(task)
                while not is_answered:
                    reply, is_last = await worker.receive()
                    deliver(reply)
                    is_answered = not reply.more
                is_kept = not is_last
        finally:
            if is_kept:
                self._idle.append(worker)
            else:
                await asyncio.shield(_ended(worker))
        if not is_answered:
            raise self._cause_of_death(worker)

    def _cause_of_death(self, worker: _Worker) -> Refusal:
        if worker.status == -signal.SIGALRM:
            return timed_out(self._settings)
        if worker.status == processes.OUT_OF_MEMORY:
            limit = self._settings.max_memory
            message = f"the query needed more than the server's limit of {limit:,} MB of memory"
        else:
            message = "the process that answered the query has ended, perhaps for the system's lack of memory"
        return Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, message)


async def _ended(worker: _Worker) -> None:
    while not worker.stop():
        await asyncio.sleep(_POLL_SECONDS)
