"""Closes the connection of a client that stalls, which uvicorn would keep for ever."""

import asyncio
from typing import Final

from uvicorn.protocols.http.h11_impl import H11Protocol

_TOO_SLOW: Final = b"the request did not arrive in time\n"
_REQUEST_TIMEOUT: Final = (
    b"HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Type: text/plain; charset=utf-8\r\n"
    b"Content-Length: %d\r\n\r\n%s" % (len(_TOO_SLOW), _TOO_SLOW)
)


def impatient_protocol(seconds: float) -> type[H11Protocol]:
    """HTTP in which a client has so long to send the head of a request, and to take a piece of a reply."""

    class ImpatientProtocol(H11Protocol):
        _timer: asyncio.TimerHandle | None = None

        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            self._restart_timer()

        def on_response_complete(self) -> None:
            super().on_response_complete()
            self._restart_timer()

        def pause_writing(self) -> None:
            super().pause_writing()
            self._restart_timer()

        def connection_lost(self, exc: Exception | None) -> None:
            super().connection_lost(exc)
            self._stop_timer()

        def _restart_timer(self) -> None:
            self._stop_timer()
            self._timer = self.loop.call_later(seconds, self._close_if_stalled)

        def _stop_timer(self) -> None:
            if self._timer is not None:
                self._timer.cancel()

        def _close_if_stalled(self) -> None:
            if self.flow.write_paused:
                self.transport.abort()
            elif self.cycle is None or self.cycle.response_complete:
                if self.conn.trailing_data[0] and not self.transport.is_closing():
                    self.transport.write(_REQUEST_TIMEOUT)
                self.transport.abort()

    return ImpatientProtocol
