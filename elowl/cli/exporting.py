"""The commands `load`, `materialize` and `rewrite`, which save work for later or for another system."""

from __future__ import annotations

import os
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from elowl.cli import graph_output, options, streams
from elowl.cli.opening import (
    LOADING,
    files_read,
    opened,
    settings,
    warnings_told,
    with_settings,
    with_some_settings,
)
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


@with_some_settings("effort", *LOADING)
def load(
    context: typer.Context,
    sources: options.Sources,
    store: Annotated[
        str,
        typer.Option("--store", metavar="FILE", help="The file to write. Only an older store is replaced."),
    ],
    append: Annotated[
        bool, typer.Option("--append", help="Add to the store, if there is one, and do not replace it.")
    ] = False,
    graph: Annotated[
        str | None,
        typer.Option("--graph", metavar="IRI", help="The named graph for the triples that are in no other."),
    ] = None,
) -> None:
    """Parse sources once, into a store file that opens at once.

    The store is an owlready2 SQLite quadstore, and a source for every other command. It also keeps the
    class hierarchy and, unless --effort is 0, the verdict and the model of large data.
    """
    from elowl.results.sheets import counted
    from elowl.services.saving import keep
    from elowl.store.building.dataset import save_store

    appends = append and os.path.exists(os.path.expanduser(store))
    with warnings_told():
        if appends:
            from elowl.updates.appending import append_to_store

            summary = append_to_store(sources, store, graph=graph, **settings(context))
        else:
            loading = settings(context)
            keeping = partial(keep, effort=loading.pop("effort"))
            summary = save_store(sources, store, graph=graph, keep=keeping, **loading)
    if summary.caveats:
        streams.tell("; ".join(summary.caveats), "warning")
    triples, files = counted(summary.triples, "triple"), counted(len(summary.files), "file")
    streams.tell(f"{'appended to' if appends else 'wrote'} {store}: {triples} from {files}")
    if (old := summary.replaced) is not None:
        held = "a damaged store" if old.triples is None else f"a store of {counted(old.triples, 'triple')}"
        streams.tell(f"it replaced {held} ({old.size / 1e6:,.1f} MB); --append adds to a store instead")


@with_settings
def materialize(
    context: typer.Context,
    sources: options.Sources,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write to this file, compressed if it ends in .gz, .bz2 or .xz.",
            show_default=False,
        ),
    ] = "-",
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="ntriples, turtle, rdfxml or jsonld. By default as the name of --output says, or ntriples.",
            callback=graph_output.checked_format,
        ),
    ] = None,
    only_new: Annotated[bool, typer.Option("--only-new", help="Leave out what the sources state.")] = False,
    existential: Annotated[
        bool, typer.Option("--existential", help="Add the edge `C p D` for each `C SubClassOf p some D`.")
    ] = False,
    properties: Annotated[
        list[str] | None,
        typer.Option(
            "--property", metavar="NAME", help="Add those edges for this property only. Repeatable."
        ),
    ] = None,
) -> None:
    """Print the entailed graph as RDF, for tools that do not reason.

    It has the triples of the sources, the classes and property values of each individual, the equalities,
    and the hierarchies of classes and properties.
    """
    from elowl.materialize import materialize
    from elowl.results.sheets import counted

    format = format or graph_output.format_of(output)
    with (
        opened(context) as (_, session),
        graph_output.destination(output, files_read(context, session)) as file,
    ):
        count = materialize(session, file, format, only_new=only_new, existential=properties or existential)
    if not graph_output.is_standard_output(output):
        streams.tell(f"wrote {output}: {counted(count, 'triple')}")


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
