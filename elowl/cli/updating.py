"""The command `update`, which changes a store file."""

from __future__ import annotations

from typing import Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.questions import questions
from elowl.errors import ElowlError

Store = Annotated[list[str], typer.Argument(metavar="STORE", help="A store file, as `elowl load` writes it.")]
Texts = Annotated[
    list[str] | None, typer.Option("--query", "-q", metavar="TEXT", help="A SPARQL 1.1 Update.")
]
Files = Annotated[
    list[str] | None,
    typer.Option("--file", "-f", metavar="FILE", help="A file with an update, or - for standard input."),
]


@with_settings
def update(
    context: typer.Context,
    sources: Store,
    texts: Texts = None,
    files: Files = None,
    named_only: options.NamedOnly = False,
) -> None:
    """Change a store with SPARQL 1.1 Update.

    WHERE sees the certain answers, and DELETE removes stated triples. All the updates that are given form one
    transaction, which is rolled back if it would make the store inconsistent.
    """
    from elowl.updates.running import Request, run_requests

    if not (given := questions(context)):
        context.fail("Give an update with -q TEXT or -f FILE.")
    if len(sources) > 1:
        context.fail(f"This command takes one store, and {len(sources)} sources are given.")
    _require_store(sources[0])
    with opened(context) as (_, session):
        requests = [Request(each.text, blamed=each.blamed) for each in given]
        result = run_requests(session, requests, named_only=named_only)
    streams.tell(f"updated {sources[0]}: {result}")


def _require_store(name: str) -> None:
    """An update to any other source would be lost when the command ends."""
    from elowl.loading.inputs import inputs
    from elowl.store.building.store_file import is_database

    found = [] if name == "-" else inputs(name, float("inf"))
    if len(found) != 1 or found[0].path is None or not is_database(found[0].path):
        raise ElowlError(
            f"{name} is not a store, and elowl changes no other file; make one with `elowl load`"
        )
