"""The commands `reason`, `extract` and `diff`, which are the steps of an ontology's release."""

from __future__ import annotations

import re
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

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
from elowl.cli.streams import Status
from elowl.errors import ValidationError
from elowl.helpers.log import step
from elowl.results.file_formats import ONTOLOGY_FORMATS

if TYPE_CHECKING:
    from elowl.release.ontology import OntologyFile
    from elowl.session import Session


class Allowed(StrEnum):
    ALL = "all"
    STATED = "stated"
    NONE = "none"


class DifferenceFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"


Equivalences = Annotated[
    Allowed,
    typer.Option(
        "--equivalences", metavar="WHICH", help="Which named classes may be equivalent: all, stated or none."
    ),
]
Output = Annotated[
    str,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write to this file, compressed if it ends in .gz, .bz2 or .xz.",
        show_default=False,
    ),
]
OntologyFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help="rdfxml, turtle, ntriples or functional. By default as the name of --output says, or rdfxml.",
    ),
]


@with_settings
def reason(
    context: typer.Context,
    sources: options.Sources,
    output: Output = "-",
    format: OntologyFormat = None,
    keep_redundant: Annotated[
        bool, typer.Option("--keep-redundant", help="Remove no subclass axiom.")
    ] = False,
    mark_inferred: Annotated[
        bool, typer.Option("--mark-inferred", help="Annotate each new axiom with oboInOwl:is_inferred.")
    ] = False,
    only_new: Annotated[bool, typer.Option("--only-new", help="Write only the new axioms.")] = False,
    types: Annotated[
        bool, typer.Option("--types", help="Also add the most specific classes of individuals.")
    ] = False,
    equivalences: Equivalences = Allowed.STATED,
) -> None:
    """Write the first source with its inferred class hierarchy, for a release.

    Direct superclasses and equivalences are added, and redundant subclass axioms without annotations are
    removed. All else is kept. Nothing is written if a class or a property is unsatisfiable or an equivalence
    is not allowed (status 1), or if there is a contradiction (status 3).
    """
    format = _format(output, format)
    # The first source is parsed again for the output, so reasoning does not need its references.
    with opened(context, obo_references=False) as (reasoner, session):
        try:
            result = reasoner.reason(
                keep_redundant=keep_redundant,
                mark_inferred=mark_inferred,
                only_new=only_new,
                types=types,
                equivalences=equivalences,
            )
        except ValidationError as error:
            streams.tell(str(error), "error")
            raise typer.Exit(Status.NO) from None
        _write(context, session, result, format)
        del result  # Or closing the Reasoner would search all its triples for cycles.


@with_some_settings(*LOADING)
def extract(
    context: typer.Context,
    sources: options.Sources,
    terms: Annotated[
        list[str] | None,
        typer.Option(
            "--term",
            "-t",
            metavar="NAME",
            help="A class or a property, by name, label, id or IRI. Repeatable.",
        ),
    ] = None,
    files: Annotated[
        list[str] | None,
        typer.Option(
            "--terms", metavar="FILE", help="A file with a term on each line. A # begins a comment."
        ),
    ] = None,
    output: Output = "-",
    format: OntologyFormat = None,
    iri: Annotated[
        str | None, typer.Option("--iri", metavar="IRI", help="The IRI of the new ontology.")
    ] = None,
) -> None:
    """Write the part of an ontology that some terms need: their locality module.

    It has every superclass of the terms, entails the same about them as the whole, and keeps the annotations
    of what it holds.
    """
    format = _format(output, format)
    lines = [line for name in files or () for line in streams.read_text(name).splitlines()]
    listed = (re.sub(r"(^|\s)#.*", "", line).strip() for line in lines)
    if not (wanted := [*(terms or ()), *filter(None, listed)]):
        context.fail("Give at least one term, with --term NAME or --terms FILE.")
    with opened(context) as (reasoner, session):
        _write(context, session, reasoner.extract(*wanted, iri=iri), format)


@with_some_settings(*LOADING, "timeout", "effort", "assume_consistent", "require_complete")
def diff(
    context: typer.Context,
    old: Annotated[
        str, typer.Argument(metavar="OLD", help="The earlier version: a file, a folder or a store.")
    ],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The later version.")],
    format: Annotated[
        DifferenceFormat, typer.Option("--format", metavar="FORMAT", help="table, csv, tsv or json.")
    ] = DifferenceFormat.TABLE,
) -> None:
    """Print the entailments that a new version has gained or lost.

    These are subsumptions, equivalences, unsatisfiable classes and the types of individuals, without those
    that follow from the others. The status is 0 if there are none, and 1 if there are some.
    """
    from elowl.reasoner import Reasoner
    from elowl.results.tables import terminal_width

    if old == new == "-":
        context.fail("Only one version can come from standard input.")
    keywords = {**settings(context), "obo_references": False}
    with warnings_told(), Reasoner(old, **keywords) as before, Reasoner(new, **keywords) as after:
        streams.check_not_among([*before._session.paths, *after._session.paths])
        found = before.diff(after)
        streams.write(found.serialize(format, width=terminal_width()))
    if found:
        raise typer.Exit(Status.NO)


def _format(output: str, name: str | None) -> str:
    return ONTOLOGY_FORMATS.named(name) if name else graph_output.format_of(output, ONTOLOGY_FORMATS)


def _write(context: typer.Context, session: Session, result: OntologyFile, format: str) -> None:
    output = context.params["output"]
    with step("writing the ontology"), graph_output.destination(output, files_read(context, session)) as file:
        result.write(file, format)
    if not graph_output.is_standard_output(output):
        streams.tell(f"wrote {output}: {result}")
