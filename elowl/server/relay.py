"""Passes a worker's reply on to the client, as its pieces arrive."""

import asyncio
import os
from collections.abc import Callable
from contextlib import closing
from http import HTTPStatus
from tempfile import SpooledTemporaryFile
from typing import Final

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from elowl.helpers.log import logger
from elowl.server.exchange import Refusal, Reply, Task
from elowl.server.workers import Workers

_BYTES_IN_MEMORY: Final = 4 << 20
_BYTES_AT_ONCE: Final = 1 << 16


class _Spool:
    """The pieces of a reply. A long one waits in a temporary file, so a slow client holds up no worker."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._changed = asyncio.Event()
        self._read = self.size = 0
        self.first: Reply | None = None
        self.failure: Reply | None = None
        self.is_whole = False

    def add(self, reply: Reply) -> None:
        if self._file.closed or self.failure:
            return
        self.first = self.first or reply
        self.is_whole = not reply.more
        self._changed.set()
        if reply.status >= HTTPStatus.BAD_REQUEST:
            self.failure = reply
            return
        try:
            self._file.seek(0, os.SEEK_END)
            self.size += self._file.write(reply.body)
            self._file.flush()
        except OSError as error:
            message = f"the server cannot keep the result until it is read: {error.strerror}"
            self.failure = Refusal(HTTPStatus.INTERNAL_SERVER_ERROR, message).reply

    async def until(self, holds: Callable[[], object]) -> None:
        """Wait until the condition holds, or nothing more will come."""
        while not (holds() or self.is_whole or self.failure):
            self._changed.clear()
            await self._changed.wait()

    async def read(self) -> bytes:
        """The next bytes, or none at the end."""
        await self.until(lambda: self._read < self.size)
        self._file.seek(self._read)
        data = self._file.read(_BYTES_AT_ONCE)
        self._read += len(data)
        return data

    def close(self) -> None:
        self._file.close()


class Relay(Response):
    """The response that a worker makes. The worker is stopped if the client hangs up."""

    def __init__(self, workers: Workers, task: Task) -> None:
        self._workers, self._task = workers, task

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with closing(_Spool()) as spool:
            abandon = self._workers.start(self._task, spool.add)
            sending = asyncio.create_task(_send(spool, scope, receive, send))
            hang_up = asyncio.create_task(_hang_up(receive))
            try:
                await asyncio.wait((sending, hang_up), return_when=asyncio.FIRST_COMPLETED)
            finally:
                sending.cancel()
                hang_up.cancel()
                if not spool.is_whole:
                    logger.info("%s %s: the reply is given up", scope["method"], scope["path"])
                    abandon()


def response(reply: Reply, scope: Scope) -> Response:
    """A reply that is in one piece. This logs it."""
    logger.info("%s %s: status %d", scope["method"], scope["path"], reply.status)
    return Response(reply.body, reply.status, {**reply.headers, "Vary": "Accept"}, reply.media_type)


async def _send(spool: _Spool, scope: Scope, receive: Receive, send: Send) -> None:
    """A reply that fails midway is broken off, which every client reports as an error.

    HTTP/1.0 cannot tell that from the end, so there the reply waits until it is whole.
    """
    await spool.until(lambda: spool.first and scope["http_version"] != "1.0")
    if spool.failure:
        return await response(spool.failure, scope)(scope, receive, send)
    assert spool.first is not None
    head = response(spool.first, scope)
    del head.headers["Content-Length"]
    if spool.is_whole and head.status_code != HTTPStatus.NO_CONTENT:
        head.headers["Content-Length"] = str(spool.size)
    await send({"type": "http.response.start", "status": head.status_code, "headers": head.raw_headers})
    while data := await spool.read():
        await send({"type": "http.response.body", "body": data, "more_body": True})
    if spool.failure:
        logger.info(
            "%s %s: broken off: %s", scope["method"], scope["path"], spool.failure.body.decode().strip()
        )
    else:
        await send({"type": "http.response.body"})


async def _hang_up(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
