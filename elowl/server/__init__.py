"""`elowl serve`: a SPARQL endpoint, and one page to ask it questions.

One process speaks HTTP and never reasons. It hands each request to a worker, a process that is forked from
the loaded Reasoner.
"""

import os
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Final

from elowl.errors import ElowlError
from elowl.server.exchange import Settings

if TYPE_CHECKING:
    from elowl.reasoner import Reasoner

__all__ = ["Settings", "bound_socket", "serve"]

_ROOM_FOR_HEADERS: Final = 1 << 16
"""The query of a GET request is in its head, which so may be as long as a body, and this much longer."""


@contextmanager
def bound_socket(settings: Settings) -> Iterator[socket.socket]:
    """The server's socket. It is made before the sources are loaded, so that a failure comes at once."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise ElowlError("serve needs Starlette and uvicorn: pip install 'elowl[serve]'")
    if not hasattr(os, "fork"):
        raise ElowlError("serve needs a system that can fork, such as Linux or macOS")
    with _explained(settings):
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    with socket.socket(family, kind, protocol) as listener:
        with _explained(settings):
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
        yield listener


def serve(
    reasoner: "Reasoner", listener: socket.socket, settings: Settings, tell: Callable[[str, str], None]
) -> None:
    """Answer requests until a signal ends the process. `tell` prints a message of some kind."""
    import uvicorn

    from elowl.server.application import application
    from elowl.server.connections import impatient_protocol
    from elowl.server.handlers import Handlers
    from elowl.server.workers import Workers

    handlers = Handlers(reasoner, settings, tell)
    handlers.prepare()
    with closing(Workers(handlers.replies, reasoner.close, settings, unwanted=listener)) as workers:
        with _explained(settings):
            listener.listen()
        host, port = listener.getsockname()[:2]
        config = uvicorn.Config(
            application(workers, settings, host),
            loop="asyncio",
            http=impatient_protocol(settings.timeout),
            h11_max_incomplete_event_size=settings.max_request_bytes + _ROOM_FOR_HEADERS,
            ws="none",
            lifespan="off",
            log_level="critical",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
        url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
        tell(f"serving the page at {url} and SPARQL at {url}sparql; Ctrl-C stops it", "")
        uvicorn.Server(config).run([listener])


@contextmanager
def _explained(settings: Settings) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ElowlError(
            f"cannot listen on {settings.host}, port {settings.port}: {cause}; set --host or --port"
        ) from None
