"""The routes of the server: each reads a request, and has a worker answer it."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from email.message import Message
from http import HTTPStatus
from importlib.resources import files
from typing import Any, Final
from urllib.parse import parse_qs

from starlette.applications import Starlette
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from elowl.helpers.log import logger
from elowl.server import exchange
from elowl.server.exchange import Complete, Explain, PageQuery, ProtocolQuery, Refusal, Settings, Task
from elowl.server.guard import Guard
from elowl.server.workers import Workers

_PAGE: Final = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
}
_FORM: Final = "application/x-www-form-urlencoded"
_QUERY: Final = "application/sparql-query"
_UPDATE: Final = "application/sparql-update"
_WANTED: Final = ("answers", "subclasses", "superclasses")


def application(workers: Workers, settings: Settings, address: str) -> ASGIApp:
    """The whole server, which listens on this IP address."""

    def route(path: str, read: Callable[[Request, bytes], Task], *methods: str) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                reply = await workers.run(read(request, await _body(request, settings)))
            except Refusal as refusal:
                reply = refusal.reply
            logger.info("%s %s: status %d", request.method, path, reply.status)
            return Response(reply.body, reply.status, {**reply.headers, "Vary": "Accept"}, reply.media_type)

        return Route(path, endpoint, methods=list(methods))

    app: ASGIApp = Starlette(
        routes=[
            route("/sparql", _protocol_query, "GET", "POST"),
            route("/page/query", lambda _, body: _page_query(_document(body)), "POST"),
            route("/page/explain", _explain, "POST"),
            route("/page/complete", lambda _, body: Complete(_text(_document(body), "text")), "POST"),
            *(Route(path, _file(*file)) for path, file in _PAGE.items()),
        ]
    )
    if settings.allowed_origins:
        exposed = (exchange.COMPLETE_HEADER, exchange.SOUND_HEADER, exchange.CAVEATS_HEADER)
        app = CORSMiddleware(app, settings.allowed_origins, ("GET", "POST"), expose_headers=exposed)
    return Guard(app, settings, address)


def _file(name: str, media_type: str) -> Callable[[Request], Awaitable[Response]]:
    content = files(__package__).joinpath("page", name).read_bytes()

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
    except TimeoutError:
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, "the request did not arrive in time") from None
    return b"".join(chunks)


def _protocol_query(request: Request, body: bytes) -> Task:
    """Reads the three forms of the SPARQL 1.1 Protocol's query operation."""
    fields = _fields(request.scope["query_string"])
    if request.method == "POST":
        header = Message()
        header["Content-Type"] = request.headers.get("content-type", "")
        media_type = header.get_content_type()
        if media_type not in (_FORM, _QUERY, _UPDATE) or header.get_content_charset() not in (None, "utf-8"):
            raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"send {_QUERY} or {_FORM}, in UTF-8")
        posted = {"query" if media_type == _QUERY else "update": [_decoded(body)]}
        for name, values in (_fields(body) if media_type == _FORM else posted).items():
            fields.setdefault(name, []).extend(values)
    if "update" in fields:
        raise Refusal(HTTPStatus.FORBIDDEN, "this endpoint is read-only, so it takes no update")
    for name in ("default-graph-uri", "named-graph-uri"):
        if name in fields:
            raise _bad(f"{name} is not supported: the sources are one default graph")
    if len(queries := fields.get("query", [])) != 1:
        raise _bad(f"give one query, in the parameter `query`; this request has {len(queries)}")
    return ProtocolQuery(queries[0], ",".join(request.headers.getlist("accept")))


def _fields(encoded: bytes) -> dict[str, list[str]]:
    try:
        return parse_qs(_decoded(encoded), errors="strict")
    except UnicodeError:
        raise _bad("the request is not valid UTF-8") from None


def _decoded(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        raise _bad("the request is not valid UTF-8") from None


def _document(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise _bad("the request is not JSON") from None


def _text(document: Any, key: str) -> str:
    if not isinstance(document, dict) or not isinstance(text := document.get(key), str):
        raise _bad(f"the request lacks the text `{key}`")
    return text


def _page_query(document: Any) -> PageQuery:
    if (wanted := _text(document, "wanted")) not in _WANTED:
        raise _bad(f"`wanted` must be one of {', '.join(_WANTED)}")
    return PageQuery(_text(document, "query"), wanted)


def _explain(_: Request, body: bytes) -> Task:
    document = _document(body)
    query = _page_query(document)
    if not isinstance(cells := document.get("row"), list):
        raise _bad("the request lacks the list `row`")
    return Explain(query, tuple(map(_cell, cells)))


def _cell(cell: object) -> str | tuple[str, str, str] | None:
    match cell:
        case None | str():
            return cell
        case [str(lexical), str(datatype), str(language)]:
            return lexical, datatype, language
    raise _bad("a cell is an IRI, or a literal's text, datatype and language")


def _bad(message: str) -> Refusal:
    return Refusal(HTTPStatus.BAD_REQUEST, message)
