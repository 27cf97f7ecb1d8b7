"""The commands `explain`, `compare`, `classify`, `realize` and `profile`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import PurePath
from typing import Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.options import Format
from elowl.cli.questions import answer_values, optional_question, parse_all

_PICTURES = (".svg", ".png", ".pdf", ".dot", ".gv")

Indirect = Annotated[bool, typer.Option("--all", help="List every class above, not only the nearest.")]


class Shape(StrEnum):
    TREE = "tree"
    DOT = "dot"
    OFN = "ofn"


def _picture(name: str | None) -> str | None:
    if name is not None and PurePath(name).suffix.lower() not in _PICTURES:
        raise typer.BadParameter(f"the name must end in one of {', '.join(_PICTURES)}")
    return name


@with_settings
def explain(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    answer: options.Answer = None,
    format: Annotated[
        Shape,
        typer.Option(
            "--format", metavar="FORMAT", help="tree, dot (Graphviz) or ofn (the axioms as an ontology)."
        ),
    ] = Shape.TREE,
    picture: Annotated[
        str | None,
        typer.Option(
            "--picture",
            metavar="FILE",
            help="Also save a picture: .dot, or with Graphviz installed .svg, .png or .pdf.",
            callback=_picture,
        ),
    ] = None,
) -> None:
    """Show why a tuple is an answer, or why the ontology is inconsistent.

    Prints the match and a minimal set of your own axioms and assertions. Without a query it explains
    the inconsistency.
    """
    question = optional_question(context)
    if answer and question is None:
        context.fail("--answer needs its query: give one with -q TEXT or -f FILE.")
    with opened(context) as (reasoner, session):
        if question is None:
            found = reasoner.explain()
        else:
            found = reasoner.explain(question.text, *answer_values(session, question, answer or ()))
        shapes = {Shape.TREE: found.__str__, Shape.DOT: found.to_dot, Shape.OFN: found.to_ontology}
        streams.write(shapes[format]())
        if picture is not None:
            found.save(picture)


@with_settings
def compare(
    context: typer.Context,
    sources: options.Sources,
    texts: options.QueryTexts = None,
    files: options.QueryFiles = None,
    hermit: Annotated[
        bool, typer.Option("--hermit", help="Also run HermiT (needs Java), and list any disagreement.")
    ] = False,
    format: options.OutputFormat = Format.TABLE,
) -> None:
    """Show what reasoning adds to the data that owlready2 stores.

    Each answer is stored, inferred among named individuals, or true only through an implied element.
    Without a query it counts the three for each class and property.
    """
    question = optional_question(context)
    with opened(context) as (reasoner, session):
        parse_all(session, [question] if question else [])
        streams.write(reasoner.compare(question.text if question else None, hermit=hermit).serialize(format))


@with_settings
def classify(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = Format.TABLE,
) -> None:
    """Print each class with its inferred superclasses.

    Equivalent classes are listed as superclasses of each other. An unsatisfiable class has only
    owl:Nothing.
    """
    from elowl.services.reports import classification

    with opened(context) as (_, session):
        streams.write(classification(session, direct=not indirect).serialize(format))


@with_settings
def realize(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = Format.TABLE,
) -> None:
    """Print each named individual with its inferred classes."""
    from elowl.services.reports import realization

    with opened(context) as (_, session):
        streams.write(realization(session, direct=not indirect).serialize(format))


def profile(
    context: typer.Context,
    sources: options.Sources,
    list_axioms: Annotated[
        bool, typer.Option("--list", help="List each axiom that is not used in full.")
    ] = False,
    format: options.OutputFormat = Format.TABLE,
    mapping: options.Mapping = None,
    ignore_missing_imports: options.IgnoreMissingImports = False,
) -> None:
    """Count the axioms that elowl does not use in full, by kind.

    It needs no engine, and works on an inconsistent ontology too.
    """
    with opened(context) as (reasoner, _):
        streams.write(reasoner.profile().serialize(format, list_axioms))
