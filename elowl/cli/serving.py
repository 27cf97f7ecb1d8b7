"""The command `serve`."""

from __future__ import annotations

import re
from typing import Annotated, Any

import typer

from elowl.cli import options, streams
from elowl.cli.opening import LOADING, settings, warnings_told, with_some_settings

_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[^/\s]+")


def _origins(given: list[str] | None) -> list[str]:
    origins = [origin.lower().rstrip("/") for origin in given or ()]
    if not all(map(_ORIGIN.fullmatch, origins)):
        raise typer.BadParameter("an origin is a scheme and a host, such as https://example.org, or *")
    return origins


def _limit(name: str, metavar: str, text: str, **keywords: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Limits", **keywords)


@with_some_settings("engine", "mapping", "effort", "assume_consistent", *LOADING)
def serve(
    context: typer.Context,
    sources: options.Sources,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen. 0.0.0.0 is every network.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option("--port", metavar="NUMBER", min=0, max=65535, help="0 takes any free port.")
    ] = 8000,
    allow_host: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="Another name that clients call the server by."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(
            "--allow-origin", metavar="URL", help="A web site whose pages may query it.", callback=_origins
        ),
    ] = None,
    named_only: options.NamedOnly = False,
    timeout: Annotated[
        float, _limit("--timeout", "SECONDS", "The time for one query.", callback=options.positive_seconds)
    ] = 30,
    max_rows: Annotated[int, _limit("--max-rows", "NUMBER", "A larger result is refused.", min=1)] = 100_000,
    max_request_bytes: Annotated[
        int, _limit("--max-request-bytes", "NUMBER", "A larger request is refused.", min=1)
    ] = 1_000_000,
    max_memory: Annotated[
        int, _limit("--max-memory", "MB", "What a worker may use beyond the loaded sources.", min=1)
    ] = 2048,
    workers: Annotated[
        int, _limit("--workers", "NUMBER", "How many queries run at once, each in a process.", min=1)
    ] = 8,
) -> None:
    """Serve a read-only SPARQL endpoint at /sparql, and a page for queries at /.

    It needs `pip install 'elowl\\[serve]'`, and listens on this computer alone unless --host is given.
    """
    from elowl import server
    from elowl.reasoner import Reasoner

    wanted = server.Settings(
        host=host,
        port=port,
        timeout=timeout,
        max_rows=max_rows,
        max_request_bytes=max_request_bytes,
        max_memory=max_memory,
        workers=workers,
        named_only=named_only,
        allowed_hosts=tuple(allow_host or ()),
        allowed_origins=tuple(allow_origin or ()),
    )
    with server.bound_socket(wanted) as listener:
        with warnings_told():
            reasoner = Reasoner(*sources, **settings(context))
        with reasoner:
            server.serve(reasoner, listener, wanted, streams.tell)
