"""Reads a request of the SPARQL 1.1 Protocol: a query, an update, or one for the service description."""

import base64
import hmac
from contextlib import suppress
from email.message import Message
from http import HTTPStatus
from typing import Final
from urllib.parse import parse_qs

from starlette.requests import Request

from elowl.server.description import service_description
from elowl.server.exchange import ProtocolQuery, Refusal, Reply, Settings, Task, Update, bad_request

_FORM: Final = "application/x-www-form-urlencoded"
_OPERATIONS: Final = {"application/sparql-query": "query", "application/sparql-update": "update"}
"""The parameter that a body of each media type stands for."""
_GRAPHS: Final = {
    "query": ("default-graph-uri", "named-graph-uri"),
    "update": ("using-graph-uri", "using-named-graph-uri"),
}
"""The parameters that name the default graphs and the named graphs of each operation."""
_CHALLENGE: Final = {"WWW-Authenticate": 'Basic realm="elowl", charset="UTF-8", Bearer realm="elowl"'}


def read_request(request: Request, body: bytes, settings: Settings) -> Task | Reply:
    """The task for a worker, or the reply if it needs none."""
    fields = _parameters(request, body)
    accept = ",".join(request.headers.getlist("accept"))
    if request.method != "POST" and not request.scope["query_string"]:
        return service_description(str(request.url), accept, writable=settings.update_token is not None)
    operation, other = ("update", "query") if "update" in fields else ("query", "update")
    if operation == "update":
        _authorize(request, settings)
    if len(texts := fields.get(operation, [])) != 1:
        raise bad_request(f"give one {operation}, in the parameter `{operation}`, and not {len(texts)}")
    for name in (other, *_GRAPHS[other]):
        if name in fields:
            raise bad_request(f"the parameter `{name}` does not go with `{operation}`")
    default, named = (tuple(fields.get(name, ())) for name in _GRAPHS[operation])
    if operation == "update":
        return Update(texts[0], default, named)
    return ProtocolQuery(texts[0], accept, default, named)


def _authorize(request: Request, settings: Settings) -> None:
    """Refuse an update, unless it brings the secret as a bearer token or as a basic password."""
    if settings.update_token is None:
        raise Refusal(HTTPStatus.FORBIDDEN, "this endpoint is read-only, so it takes no update")
    if request.method != "POST":
        raise Refusal(HTTPStatus.METHOD_NOT_ALLOWED, "an update is sent by POST", {"Allow": "POST"})
    if not hmac.compare_digest(_secret(request), settings.update_token.encode(errors="surrogateescape")):
        message = "an update needs the server's token, as a bearer token or as a basic password"
        raise Refusal(HTTPStatus.UNAUTHORIZED, message, _CHALLENGE)


def _secret(request: Request) -> bytes:
    scheme, _, credentials = request.headers.get("authorization", "").encode("latin-1").partition(b" ")
    if scheme.lower() == b"basic":
        with suppress(ValueError):
            return base64.b64decode(credentials).partition(b":")[2]
    return credentials.strip() if scheme.lower() == b"bearer" else b""


def _parameters(request: Request, body: bytes) -> dict[str, list[str]]:
    """Those in the address, and those that the body of a POST has or stands for."""
    try:
        fields = _form(request.scope["query_string"])
        for name, values in _posted(request, body).items() if request.method == "POST" else ():
            fields.setdefault(name, []).extend(values)
    except UnicodeError:
        raise bad_request("the request is not valid UTF-8") from None
    return fields


def _posted(request: Request, body: bytes) -> dict[str, list[str]]:
    header = Message()
    header["Content-Type"] = request.headers.get("content-type", "")
    media_type = header.get_content_type()
    if media_type not in (_FORM, *_OPERATIONS) or header.get_content_charset() not in (None, "utf-8"):
        raise Refusal(
            HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"send {', '.join(_OPERATIONS)} or {_FORM}, in UTF-8"
        )
    return _form(body) if media_type == _FORM else {_OPERATIONS[media_type]: [body.decode("utf-8-sig")]}


def _form(encoded: bytes) -> dict[str, list[str]]:
    return parse_qs(encoded.decode("utf-8-sig"), errors="strict")
