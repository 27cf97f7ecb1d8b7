"""The arguments and options that several commands share."""

import math
from enum import StrEnum
from typing import Annotated

import typer

_REASONING = "Loading and reasoning"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"


def _engine(name: str) -> str:
    # The value is not repeated in the message, because an address may hold a password.
    if name not in ("prolog", "duckdb", "spark") and not name.startswith(("postgresql://", "postgres://")):
        raise typer.BadParameter("use prolog, duckdb, spark or postgresql://user@host/database")
    return name


def _seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("give a positive number of seconds")
    return seconds


Sources = Annotated[list[str], typer.Argument(metavar="SOURCE", hidden=True)]
QueryTexts = Annotated[
    list[str] | None,
    typer.Option("--query", "-q", metavar="TEXT", help="A rule, a SPARQL query or a class expression."),
]
QueryFiles = Annotated[
    list[str] | None,
    typer.Option("--file", "-f", metavar="FILE", help="A file that holds a query, or - for standard input."),
]
Answer = Annotated[
    list[str] | None,
    typer.Option(
        "--answer",
        "-a",
        metavar="NAME",
        help='One for each selected variable, in order: a name, or a value such as 52 or "chat"@fr.',
    ),
]
OutputFormat = Annotated[Format, typer.Option("--format", metavar="FORMAT", help="table, csv, tsv or json.")]
NamedOnly = Annotated[
    bool,
    typer.Option("--named-only", help="Match every variable to a named individual or a literal."),
]
Engine = Annotated[
    str,
    typer.Option(
        "--engine",
        metavar="ENGINE",
        help="prolog, duckdb, spark or a postgresql:// address.",
        callback=_engine,
        rich_help_panel=_REASONING,
    ),
]
Mapping = Annotated[
    str | None,
    typer.Option(
        "--mapping",
        metavar="FILE",
        help="A TOML file that maps database tables or CSV files to assertions.",
        rich_help_panel=_REASONING,
    ),
]
Timeout = Annotated[
    float | None,
    typer.Option(
        "--timeout",
        metavar="SECONDS",
        help="Give up after this long on one query. Loading does not count.",
        callback=_seconds,
        rich_help_panel=_REASONING,
    ),
]
AssumeConsistent = Annotated[
    bool,
    typer.Option("--assume-consistent", help="Skip the consistency test.", rich_help_panel=_REASONING),
]
IgnoreMissingImports = Annotated[
    bool,
    typer.Option(
        "--ignore-missing-imports",
        help="Go on without an import that cannot be found.",
        rich_help_panel=_REASONING,
    ),
]
