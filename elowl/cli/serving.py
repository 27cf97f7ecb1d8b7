"""The command `serve`."""

from __future__ import annotations

import os
import re
from contextlib import ExitStack
from dataclasses import replace
from typing import Annotated, Any

import typer

from elowl.cli import options, streams
from elowl.cli.opening import LOADING, settings, warnings_told, with_some_settings
from elowl.errors import ElowlError

TOKEN_VARIABLE = "ELOWL_UPDATE_TOKEN"
_ORIGIN = re.compile(r"\*|[a-z][a-z0-9+.-]*://[^/\s]+")


def _origins(given: list[str] | None) -> list[str]:
    origins = [origin.lower().rstrip("/") for origin in given or ()]
    if not all(map(_ORIGIN.fullmatch, origins)):
        raise typer.BadParameter("an origin is a scheme and a host, such as https://example.org, or *")
    return origins


def _update_token() -> str:
    """The secret is no option, since other users can see a command line."""
    if token := os.environ.get(TOKEN_VARIABLE, "").strip():
        return token
    raise ElowlError(
        f"--writable needs a secret in the environment variable {TOKEN_VARIABLE}, for clients to send"
    )


def _limit(name: str, metavar: str, text: str, **keywords: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel="Limits", **keywords)


@with_some_settings("engine", "mapping", "effort", "assume_consistent", "skip_conflicts", *LOADING)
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
    writable: Annotated[
        bool,
        typer.Option(
            "--writable", help=f"Take updates from clients that send the secret in {TOKEN_VARIABLE}."
        ),
    ] = False,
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
    """Serve a SPARQL endpoint at /sparql, and a page for queries at /.

    It needs `pip install 'elowl\\[serve]'`, listens on this computer alone unless --host is given, and is
    read-only unless --writable is.
    """
    from elowl import server
    from elowl.reasoner import Reasoner
    from elowl.server.writable import writable_store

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
        update_token=_update_token() if writable else None,
    )
    keywords = settings(context)
    with server.bound_socket(wanted) as listener, ExitStack() as stack:
        with warnings_told():
            if writable:
                loading = {name: keywords[name] for name in LOADING if name in keywords}
                store = stack.enter_context(writable_store(sources, **loading))
                sources, wanted = [str(store.path)], replace(wanted, copied_files=store.copied)
            reasoner = stack.enter_context(Reasoner(*sources, **keywords))
        if wanted.copied_files:
            lasting = "to keep them, serve a store that `elowl load` has made"
            streams.tell(f"updates change no file, and are lost when the server stops; {lasting}", "warning")
        server.serve(reasoner, listener, wanted, streams.tell)
