"""The arguments and options that several commands share."""

import math
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

_loading_option = partial(typer.Option, rich_help_panel="Loading and reasoning")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"
    XML = "xml"


class QueryFormat(StrEnum):
    """Those of `Format`, and those for the triples of CONSTRUCT and DESCRIBE."""

    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"
    XML = "xml"
    TURTLE = "turtle"
    NTRIPLES = "ntriples"
    RDFXML = "rdfxml"
    JSONLD = "jsonld"


def _engine(name: str) -> str:
    # The value is not repeated in the message, because an address may hold a password.
    if name not in ("prolog", "duckdb", "spark") and not name.startswith(("postgresql://", "postgres://")):
        raise typer.BadParameter("use prolog, duckdb, spark or postgresql://user@host/database")
    return name


def _number_check(holds: Callable[[float], bool], wanted: str) -> Callable[[float | None], float | None]:
    def check(number: float | None) -> float | None:
        if number is not None and not holds(number):
            raise typer.BadParameter(f"give {wanted}")
        return number

    return check


_effort = _number_check(lambda effort: 0 <= effort < math.inf, "a number from 0 up")
_expansion = _number_check(lambda ratio: ratio >= 1, "a number from 1 up, or inf")
positive_seconds = _number_check(lambda seconds: 0 < seconds < math.inf, "a positive number of seconds")


def _verbose(context: typer.Context, verbosity: int) -> int:
    if verbosity:
        from elowl.cli.verbosity import logged

        context.with_resource(logged(verbosity))
    return verbosity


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
OutputFormat = Annotated[
    Format, typer.Option("--format", metavar="FORMAT", help="table, csv, tsv, json or xml.")
]
Labels = Annotated[bool, typer.Option("--labels", help="Add a column of labels after each column of names.")]
NamedOnly = Annotated[
    bool,
    typer.Option("--named-only", help="Match every variable to a named individual or a literal."),
]
Standard = Annotated[
    bool,
    typer.Option(
        "--standard",
        help="As other SPARQL stores: keep duplicates and blank nodes, and let an unknown IRI match nothing.",
    ),
]
Engine = Annotated[
    str,
    _loading_option(
        "--engine",
        metavar="ENGINE",
        help="prolog, duckdb, spark or a postgresql:// address.",
        callback=_engine,
    ),
]
Mapping = Annotated[
    str | None,
    _loading_option(
        "--mapping",
        metavar="FILE",
        help="A TOML file that maps database tables or CSV files to assertions.",
    ),
]
Timeout = Annotated[
    float | None,
    _loading_option(
        "--timeout",
        metavar="SECONDS",
        help="Give up after this long on one query. Loading does not count.",
        callback=positive_seconds,
    ),
]
Effort = Annotated[
    float,
    _loading_option(
        "--effort",
        metavar="FACTOR",
        help="Multiplies the budget, about 5 s, for what is outside OWL 2 EL. 0 turns that search off.",
        callback=_effort,
    ),
]
AssumeConsistent = Annotated[
    bool,
    _loading_option("--assume-consistent", help="Skip the consistency test."),
]
SkipConflicts = Annotated[
    bool,
    _loading_option("--skip-conflicts", help="Set aside the assertions of all contradictions, and go on."),
]
RequireComplete = Annotated[
    bool,
    _loading_option("--require-complete", help="Fail with status 5 if the result may be incomplete."),
]
IgnoreMissingImports = Annotated[
    bool,
    _loading_option(
        "--ignore-missing-imports",
        help="Go on without an import that cannot be found.",
    ),
]
MaxExpansion = Annotated[
    float | None,
    _loading_option(
        "--max-expansion",
        metavar="RATIO",
        help="Let a compressed file expand to this many times its size. inf lifts the limit.",
        callback=_expansion,
    ),
]
Verbose = Annotated[
    int,
    typer.Option(
        "--verbose",
        "-v",
        count=True,
        metavar="",
        show_default=False,
        help="Tell each step and strategy, with its time. -vv also tells when it starts.",
        callback=_verbose,
    ),
]
