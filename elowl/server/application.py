"""The routes of the server: each reads a request, and has a worker answer it."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus
from importlib.resources import files
from pathlib import PurePath
from typing import Any, Final

from starlette.applications import Starlette
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from elowl.server import exchange, protocol
from elowl.server.exchange import (
    Complete,
    Download,
    Explain,
    Overview,
    PageQuery,
    Refusal,
    Reply,
    Settings,
    Task,
    Validate,
    bad_request,
)
from elowl.server.guard import NONCE, Guard
from elowl.server.relay import Relay, response
from elowl.server.workers import Workers

_MEDIA_TYPES: Final = {".css": "text/css", ".js": "text/javascript", ".txt": "text/plain"}
"""The kinds of file in the page's folder that are served under their names."""
_WANTED: Final = ("answers", "subclasses", "superclasses")


def application(workers: Workers, settings: Settings, address: str) -> ASGIApp:
    """The whole server, which listens on this IP address."""

    def route(path: str, read: Callable[[Request, bytes], Task | Reply], *methods: str) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                found = read(request, await _body(request, settings))
            except Refusal as refusal:
                found = refusal.reply
            return response(found, request.scope) if isinstance(found, Reply) else Relay(workers, found)

        return Route(path, endpoint, methods=list(methods))

    def page_route(name: str, read: Callable[[Any], Task]) -> Route:
        return route(f"/page/{name}", lambda _, body: read(_document(body)), "POST")

    app: ASGIApp = Starlette(
        routes=[
            route("/sparql", partial(protocol.read_request, settings=settings), "GET", "POST"),
            page_route("query", _page_query),
            page_route("download", lambda document: Download(_page_query(document))),
            page_route("explain", _explain),
            page_route("complete", _complete),
            page_route("overview", lambda _: Overview()),
            page_route("problems", lambda _: Validate()),
            page_route("problems.csv", lambda _: Validate(as_csv=True)),
            *_files(),
        ]
    )
    if settings.allowed_origins:
        app = CORSMiddleware(
            app,
            settings.allowed_origins,
            allow_methods=("GET", "POST"),
            allow_headers=("Authorization",),
            expose_headers=exchange.OWN_HEADERS,
        )
    return Guard(app, settings, address)


def _files() -> list[Route]:
    """The routes of the page, its scripts and its styles."""
    folder = files(__package__).joinpath("page")
    html = folder.joinpath("index.html").read_text("utf-8")

    async def page(request: Request) -> Response:
        return Response(html.replace("{nonce}", request.scope[NONCE]), media_type="text/html")

    served = ((file, _MEDIA_TYPES.get(PurePath(file.name).suffix)) for file in folder.iterdir())
    others = [Route(f"/{file.name}", _constant(file.read_bytes(), kind)) for file, kind in served if kind]
    return [Route("/", page), *others]


def _constant(content: bytes, media_type: str) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=media_type)

    return endpoint


async def _body(request: Request, settings: Settings) -> bytes:
    """The body, which is not kept beyond the limit."""
    room = settings.max_request_bytes - len(request.scope["query_string"])
    chunks = []
    try:
        async with asyncio.timeout(settings.timeout):
            async for chunk in request.stream():
                if (room := room - len(chunk)) < 0:
                    message = (
                        f"the request is over the server's limit of {settings.max_request_bytes:,} bytes"
                    )
                    raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
                chunks.append(chunk)
    except (TimeoutError, ClientDisconnect):
        message = "the request did not arrive in time"
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, message, {"Connection": "close"}) from None
    return b"".join(chunks)


def _document(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise bad_request("the request is not JSON") from None


def _text(document: Any, key: str) -> str:
    if not isinstance(document, dict) or not isinstance(text := document.get(key), str):
        raise bad_request(f"the request lacks the text `{key}`")
    return text


def _page_query(document: Any) -> PageQuery:
    if (wanted := _text(document, "wanted")) not in _WANTED:
        raise bad_request(f"`wanted` must be one of {', '.join(_WANTED)}")
    return PageQuery(_text(document, "query"), wanted)


def _complete(document: Any) -> Complete:
    text = _text(document, "text")
    if not isinstance(prefixes := document.get("prefixes", {}), dict):
        raise bad_request("`prefixes` must give an IRI for each prefix")
    return Complete(text, {prefix: _text(prefixes, prefix) for prefix in prefixes})


def _explain(document: Any) -> Explain:
    query = _page_query(document)
    if not isinstance(cells := document.get("row"), list):
        raise bad_request("the request lacks the list `row`")
    return Explain(query, tuple(map(_cell, cells)))


def _cell(cell: object) -> str | tuple[str, str, str] | None:
    match cell:
        case None | str():
            return cell
        case [str(lexical), str(datatype), str(language)]:
            return lexical, datatype, language
    raise bad_request("a cell is an IRI, or a literal's text, datatype and language")
