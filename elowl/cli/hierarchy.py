"""The commands `subclasses`, `superclasses`, `classify` and `realize`."""

from typing import Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.printing import print_each, text_of
from elowl.cli.questions import questions
from elowl.helpers.log import step

Expressions = Annotated[
    list[str] | None,
    typer.Option(
        "--query", "-q", metavar="TEXT", help="A class, by name, label or id, or a class expression."
    ),
]
Direct = Annotated[bool, typer.Option("--direct", help="List only the nearest classes.")]
Equivalent = Annotated[bool, typer.Option("--equivalent", help="Also list the classes that are equivalent.")]
Indirect = Annotated[bool, typer.Option("--all", help="List every class above, not only the nearest.")]


@with_settings
def subclasses(
    context: typer.Context,
    sources: options.Sources,
    texts: Expressions = None,
    files: options.QueryFiles = None,
    direct: Direct = False,
    equivalent: Equivalent = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
) -> None:
    """Print the classes strictly under a class or a class expression.

    This is the question to ask of an ontology without individuals, such as the Gene Ontology. Repeat -q and
    -f to ask several of one load.
    """
    _print_relatives(context, above=False, direct=direct, equivalent=equivalent)


@with_settings
def superclasses(
    context: typer.Context,
    sources: options.Sources,
    texts: Expressions = None,
    files: options.QueryFiles = None,
    direct: Direct = False,
    equivalent: Equivalent = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
) -> None:
    """Print the classes strictly above a class or a class expression.

    Repeat -q and -f to ask several of one load.
    """
    _print_relatives(context, above=True, direct=direct, equivalent=equivalent)


def _print_relatives(context: typer.Context, **choices: bool) -> None:
    from elowl.services.reports import relatives

    if not (asked := questions(context)):
        context.fail("Give a class or a class expression with -q TEXT or -f FILE.")
    with opened(context) as (_, session):
        print_each(context, asked, lambda text: relatives(session, text, **choices))


@with_settings
def classify(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
) -> None:
    """Print each class with its inferred superclasses.

    Equivalent classes are listed as superclasses of each other. Unsatisfiable classes come first, and have
    only owl:Nothing.
    """
    from elowl.services.reports import classification

    with opened(context) as (_, session):
        with step("building the hierarchy"):
            found = classification(session, direct=not indirect)
        streams.write(text_of(context, found))


@with_settings
def realize(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
) -> None:
    """Print each named individual with its inferred classes."""
    from elowl.services.reports import realization

    with opened(context) as (_, session):
        with step("finding the classes of each individual"):
            found = realization(session, direct=not indirect)
        streams.write(text_of(context, found))
