"""Keeps other web sites away from the server, which lets whoever can reach it read all of the sources."""

import ipaddress
import re
import secrets
import socket
from http import HTTPStatus
from typing import Final

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from elowl.server.exchange import Settings

NONCE: Final = "elowl.nonce"
"""The key in a request's scope for the word that lets the page's editor add its own styles."""
_HOST: Final = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d*)?")
_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS: Final = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Refuses a request for a host name that is not the server's, or from a page that is not its own.

    A site can make its own name stand for the server's address, and so pass for the same origin. It cannot
    change the Host header, which then has that name.
    """

    def __init__(self, app: ASGIApp, settings: Settings, address: str) -> None:
        self._app, self._origins = app, settings.allowed_origins
        self._is_public = not ipaddress.ip_address(address).is_loopback
        names = ["localhost", settings.host, *settings.allowed_hosts]
        if self._is_public:
            names.append(socket.gethostname())
        self._names = {_host_name(name) or name for name in names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        nonce = scope[NONCE] = secrets.token_hex(16)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                policy = {"Content-Security-Policy": _POLICY.format(nonce=nonce)}
                MutableHeaders(scope=message).update(_HEADERS | policy)
            await send(message)

        app, headers = self._app, Headers(scope=scope)
        if not self._is_own_host(headers.get("host", "")):
            text = "this is not the server's host name; --allow-host adds one\n"
            app = PlainTextResponse(text, HTTPStatus.BAD_REQUEST)
        elif not self._is_allowed_origin(headers):
            text = "requests from other origins are refused; --allow-origin allows one\n"
            app = PlainTextResponse(text, HTTPStatus.FORBIDDEN)
        await app(scope, receive, send_with_headers)

    def _is_own_host(self, header: str) -> bool:
        name = _host_name(header)
        if name is None:
            return False
        if name in self._names or "*" in self._names:
            return True
        try:
            return ipaddress.ip_address(name).is_loopback or self._is_public
        except ValueError:
            return False

    def _is_allowed_origin(self, headers: Headers) -> bool:
        if "*" in self._origins:
            return True
        if (origin := headers.get("origin")) is not None:
            return origin in self._origins or origin.partition("://")[2].lower() == headers["host"].lower()
        # A browser sends no Origin for an image or a script. A link that a person follows is welcome.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        return not is_foreign or headers.get("sec-fetch-dest") == "document"


def _host_name(header: str) -> str | None:
    found = _HOST.fullmatch(header.lower())
    return (found[1] or found[2]).rstrip(".") if found else None
