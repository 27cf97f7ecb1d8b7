"""The commands `subclasses`, `superclasses`, `classify` and `realize`."""

from typing import TYPE_CHECKING, Annotated

import typer

from elowl.cli import options, streams
from elowl.cli.opening import opened, with_settings
from elowl.cli.printing import print_each, text_of
from elowl.cli.questions import questions
from elowl.cli.reporting import PictureFile
from elowl.errors import ElowlError
from elowl.helpers.log import step
from elowl.model.caveats import one_line

if TYPE_CHECKING:
    from elowl.results.answers import Answers

Expressions = Annotated[
    list[str] | None,
    typer.Option(
        "--query", "-q", metavar="TEXT", help="A class, by name, label or id, or a class expression."
    ),
]
Direct = Annotated[bool, typer.Option("--direct", help="List only the nearest classes.")]
Equivalent = Annotated[bool, typer.Option("--equivalent", help="Also list the classes that are equivalent.")]
Indirect = Annotated[bool, typer.Option("--all", help="List every class above, not only the nearest.")]
Possible = Annotated[
    bool, typer.Option("--possible", help="List instead the rows that were neither proved nor refuted.")
]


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
    with opened(context, obo_references=False) as (_, session):
        print_each(context, asked, lambda text: relatives(session, text, **choices))


@with_settings
def classify(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
    possible: Possible = False,
    tree: Annotated[bool, typer.Option("--tree", help="Print an indented tree.")] = False,
    picture: PictureFile = None,
    terms: Annotated[
        list[str] | None,
        typer.Option(
            "--term",
            "-t",
            metavar="NAME",
            help="The class that a tree starts at, or a picture is around. Repeatable.",
        ),
    ] = None,
) -> None:
    """Print each class with its inferred superclasses.

    Equivalent classes are listed as superclasses of each other. Unsatisfiable classes come first, and have
    only owl:Nothing.
    """
    from elowl.services.reports import class_hierarchy, classification

    if terms and not (tree or picture):
        context.fail("--term goes with --tree or --picture.")
    if (tree or picture) and (indirect or possible or format is not options.Format.TABLE):
        context.fail("--tree and --picture do not go with --all, --possible or --format.")
    with opened(context, obo_references=False) as (_, session):
        if not (tree or picture):
            with step("building the hierarchy"):
                found = classification(session, direct=not indirect)
            _print_rows(context, found)
            return
        with step("building the hierarchy"):
            hierarchy = class_hierarchy(session)
        if picture:
            hierarchy.picture(*terms or ()).save(picture)
        if tree:
            streams.write("".join(map(hierarchy.tree, terms)) if terms else hierarchy.tree())


@with_settings
def realize(
    context: typer.Context,
    sources: options.Sources,
    indirect: Indirect = False,
    format: options.OutputFormat = options.Format.TABLE,
    labels: options.Labels = False,
    possible: Possible = False,
) -> None:
    """Print each named individual with its inferred classes."""
    from elowl.services.reports import realization

    with opened(context, obo_references=False) as (_, session):
        with step("finding the classes of each individual"):
            found = realization(session, direct=not indirect)
        _print_rows(context, found)


def _print_rows(context: typer.Context, found: "Answers") -> None:
    """Print a result and tell how much stayed open, or with --possible print that."""
    if not context.params["possible"]:
        streams.write(text_of(context, found))
        if found.possible:
            streams.tell(f"pairs that stayed open: {len(found.possible):,}; --possible lists them", "note")
    elif found.possible is None:
        raise ElowlError(f"it is not known which rows are possible: {one_line(found.caveats)}")
    else:
        streams.write(text_of(context, found.possible))
