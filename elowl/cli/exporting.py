"""The commands `load` and `rewrite`, which save work for later or for another system."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import LOADING, opened, settings, warnings_told, with_settings, with_some_settings
from elowl.cli.questions import optional_question, parse_all
from elowl.helpers.log import step


class Target(StrEnum):
    PROLOG = "prolog"
    PAPER = "paper"
    SQL = "sql"


class Dialect(StrEnum):
    DUCKDB = "duckdb"
    POSTGRESQL = "postgresql"
    SPARK = "spark"


@with_some_settings(*LOADING)
def load(
    context: typer.Context,
    sources: options.Sources,
    store: Annotated[
        str,
        typer.Option("--store", metavar="FILE", help="The file to write. Only an older store is replaced."),
    ],
) -> None:
    """Parse sources once, into a store file that opens at once.

    The store is an owlready2 SQLite quadstore, and a source for every other command.
    """
    from elowl.store.building.dataset import save_store

    with warnings_told():
        summary = save_store(sources, store, **settings(context))
    if summary.caveats:
        streams.tell("; ".join(summary.caveats), "warning")
    files = len(summary.files)
    streams.tell(f"wrote {store}: {summary.triples:,} triples from {files:,} file{'s' * (files != 1)}")


@with_settings
def rewrite(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    to: Annotated[
        Target,
        typer.Option(
            "--to",
            metavar="TARGET",
            help="prolog: what elowl evaluates. paper: the published rules, for plain EL. sql: statements.",
        ),
    ] = Target.PROLOG,
    dialect: Annotated[
        Dialect | None,
        typer.Option(
            "--dialect", metavar="NAME", help="With --to sql: duckdb (default), postgresql or spark."
        ),
    ] = None,
    named_only: options.NamedOnly = False,
) -> None:
    """Print the program that answers a query, to read or to run without elowl.

    Both Prolog outputs run as `swipl FILE`. Without a query they hold the rules for all classes and
    properties.
    """
    from elowl.export import export

    question = optional_question(context)
    if to is Target.SQL and question is None:
        context.fail("--to sql needs a query: give one with -q TEXT or -f FILE.")
    if dialect and to is not Target.SQL:
        context.fail("--dialect goes with --to sql.")
    with opened(context) as (_, session):
        parse_all(session, [question] if question else [])
        text = question.text if question else None
        with step("writing the program"):
            program = export(session, text, to, named_only=named_only, dialect=dialect or Dialect.DUCKDB)
        streams.write(program)
