"""The commands `explain`, `compare` and `profile`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import PurePath
from typing import TYPE_CHECKING, Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import LOADING, opened, with_settings, with_some_settings
from elowl.cli.questions import Question, answer_values, optional_question, parse_all
from elowl.errors import QueryError
from elowl.helpers.log import step

if TYPE_CHECKING:
    from elowl.session import Session


class Shape(StrEnum):
    TREE = "tree"
    DOT = "dot"
    OFN = "ofn"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    TSV = "tsv"
    JSON = "json"


ReportFormat = Annotated[Format, typer.Option("--format", metavar="FORMAT", help="table, csv, tsv or json.")]


def _picture(name: str | None) -> str | None:
    if name is not None:
        from elowl.helpers.graphviz import ENDINGS

        if PurePath(name).suffix.lower() not in ENDINGS:
            raise typer.BadParameter(f"the name must end in one of {', '.join(ENDINGS)}")
    return name


PictureFile = Annotated[
    str | None,
    typer.Option(
        "--picture",
        metavar="FILE",
        help="Save a picture: .dot, or with Graphviz installed .svg, .png or .pdf.",
        callback=_picture,
    ),
]


@with_settings
def explain(
    context: typer.Context,
    sources: options.Sources,
    texts: Annotated[
        list[str] | None,
        typer.Option("--query", "-q", metavar="TEXT", help="A query, or an axiom such as 'A SubClassOf B'."),
    ] = None,
    files: options.QueryFiles = None,
    answer: options.Answer = None,
    format: Annotated[
        Shape,
        typer.Option(
            "--format", metavar="FORMAT", help="tree, dot (Graphviz) or ofn (the axioms as an ontology)."
        ),
    ] = Shape.TREE,
    picture: PictureFile = None,
) -> None:
    """Show why a tuple is an answer, why an axiom follows, or why the ontology is inconsistent.

    Prints a minimal set of your own axioms and assertions. 'A SubClassOf owl:Nothing' asks why a class is
    unsatisfiable. Without -q or -f it explains the inconsistency.
    """
    question = optional_question(context)
    if answer and question is None:
        context.fail("--answer needs its query: give one with -q TEXT or -f FILE.")
    with opened(context) as (reasoner, session):
        with step("explaining"):
            if question is None:
                found = reasoner.explain()
            elif answer or _is_query(session, question):
                found = reasoner.explain(question.text, *answer_values(session, question, answer or ()))
            else:
                with question.blamed():
                    found = reasoner.explain(question.text)
        shapes = {Shape.TREE: found.__str__, Shape.DOT: found.to_dot, Shape.OFN: found.to_ontology}
        streams.write(shapes[format]())
        if picture is not None:
            found.save(picture)


def _is_query(session: Session, question: Question) -> bool:
    try:
        parse_all(session, [question])
    except QueryError:
        return False
    return True


@with_settings
def compare(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    hermit: Annotated[
        bool, typer.Option("--hermit", help="Also run HermiT (needs Java), and list any disagreement.")
    ] = False,
    format: ReportFormat = Format.TABLE,
    labels: options.Labels = False,
) -> None:
    """Show what reasoning adds to the data that owlready2 stores.

    Each answer is stored, inferred among named individuals, or true only through an implied element.
    Without a query it counts the three for each class and property.
    """
    from elowl.results.tables import terminal_width

    question = optional_question(context)
    with opened(context) as (reasoner, session):
        parse_all(session, [question] if question else [])
        with step("comparing"):
            found = reasoner.compare(question.text if question else None, hermit=hermit)
        streams.write(found.serialize(format, labels=labels, width=terminal_width()))


@with_some_settings("mapping", *LOADING)
def profile(
    context: typer.Context,
    sources: options.Sources,
    list_axioms: Annotated[
        bool, typer.Option("--list", help="List each axiom that is not used in full.")
    ] = False,
    format: ReportFormat = Format.TABLE,
    labels: Annotated[bool, typer.Option("--labels", hidden=True)] = False,  # It has no column of names.
) -> None:
    """Count the axioms that elowl does not use in full, by kind.

    It needs no engine, and works on an inconsistent ontology too.
    """
    from elowl.results.tables import terminal_width

    with opened(context) as (reasoner, _):
        with step("profiling the axioms"):
            found = reasoner.profile()
        streams.write(found.serialize(format, list_axioms, width=terminal_width()))
