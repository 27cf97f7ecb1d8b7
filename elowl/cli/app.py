"""The list of commands, their examples, and the exit status of each kind of failure."""

import os
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated

import typer

from elowl import __version__, errors
from elowl.cli import (
    answering,
    exporting,
    hierarchy,
    options,
    releasing,
    reporting,
    serving,
    streams,
    updating,
    validating,
)
from elowl.cli.help import Command, Group, description, examples
from elowl.cli.streams import Status

DEBUG_VARIABLE = "ELOWL_TRACEBACK"

_STATUSES = (
    "Exit status: 0 success or yes, 1 no, 2 bad input, 3 inconsistent, 4 engine failure or timeout,"
    " 5 incomplete under --require-complete."
)
_TEACHERS = "-q 'q(?x) :- teaches(?x, ?c), Course(?c)'"
_EXAMPLES: dict[Callable[..., None], tuple[str, ...]] = {
    answering.query: (
        f"university.ttl {_TEACHERS}",
        "university.ttl -q 'SELECT ?x { ?x :advisor ?y }' --format csv",
        "go.obo.gz genes.ttl -q \"'part of' some nucleus\"",
    ),
    answering.check: (
        f"university.ttl {_TEACHERS} -a alice",
        "university.ttl -q 'q(?x, ?n) :- age(?x, ?n)' -a alice -a 52",
        "university.ttl -q 'Chair SubClassOf Teacher'",
    ),
    hierarchy.subclasses: (
        "go.obo.gz -q 'part_of some nucleus'",
        "go.obo.gz -q GO:0005634 --direct --labels --format csv",
    ),
    hierarchy.superclasses: ("go.obo.gz -q nucleolus", "university.ttl -q 'headOf some Department' --direct"),
    reporting.explain: (
        "university.ttl -q Chair -a carol --picture carol.svg",
        "university.ttl -q 'Chair SubClassOf Teacher'",
        "inconsistent.owl",
    ),
    validating.validate: ("cl-edit.ofn --equivalences none", "ontology.ttl data.nt --format csv"),
    reporting.compare: ("university.ttl -q 'teaches some Course'", "university.ttl --hermit"),
    hierarchy.classify: ("anatomy.owl", "go.obo.gz --all --format tsv", "go.obo.gz --tree --term nucleus"),
    hierarchy.realize: ("university.ttl", "university.ttl --all --format json"),
    releasing.reason: ("cl-edit.ofn -o cl.owl", "go.obo.gz --mark-inferred --keep-redundant -o go.ofn"),
    releasing.extract: (
        "go.obo.gz --term nucleolus -o nucleolus.owl",
        "go.obo.gz --terms terms.txt -o part.ttl",
    ),
    releasing.diff: ("old/cl.owl cl.owl", "old.obo new.obo --format tsv"),
    reporting.profile: ("ro.owl", "ro.owl --list"),
    exporting.rewrite: (
        "university.ttl -q 'takes some Course' > students.pl",
        "mothers.ttl -f mothers.fork.rq --to paper",
    ),
    exporting.materialize: (
        "university.ttl --only-new --format turtle",
        "go.obo.gz --only-new --property part_of -o edges.nt.gz",
    ),
    exporting.load: (
        "go.obo.gz genes.ttl --store go.sqlite3",
        "monday.nt --store go.sqlite3 --append --graph urn:day:monday",
    ),
    updating.update: (
        "university.sqlite3 -q 'INSERT DATA { :zoe a :Student }'",
        "go.sqlite3 -q 'DROP GRAPH <urn:day:monday>'",
    ),
    serving.serve: ("university.ttl", "go.sqlite3 --port 8080 --allow-origin https://example.org"),
}


def _print_version(wanted: bool) -> None:
    if wanted:
        streams.write(f"elowl {__version__}")
        raise typer.Exit


def _elowl(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version)
    ] = False,
    verbose: options.Verbose = 0,
) -> None:
    """Certain answers to conjunctive queries over OWL 2 EL ontologies."""


def _application(commands: Iterable[Callable[..., None]]) -> typer.Typer:
    app = typer.Typer(
        cls=Group,
        callback=_elowl,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=examples([f"query university.ttl {_TEACHERS}", "query --help"]) + f"\n\n{_STATUSES}",
    )
    for command in commands:
        lines = (f"{command.__name__} {example}" for example in _EXAMPLES[command])
        app.command(cls=Command, help=description(command), epilog=examples(lines))(command)
    return app


app = _application(_EXAMPLES)


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    # typer takes milliseconds to set up each command, so a line that starts with one gets only that one.
    named = [command for command in _EXAMPLES if command.__name__ in arguments[:1]]
    parser = _application(named) if named else app
    try:
        status = parser(arguments or ["--help"], prog_name="elowl", standalone_mode=False)
    except streams.ClosedPipe:
        return Status.CLOSED_PIPE
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            traceback.print_exc(file=sys.stderr)
        message, status = _failure(error)
        streams.tell(message, "error")
        return status
    return int(status or Status.SUCCESS) if arguments else Status.BAD_INPUT


def _failure(error: Exception) -> tuple[str, Status]:
    """Status 1 means "no", so not even a fault of elowl's own may end with Python's usual 1."""
    if hasattr(error, "format_message"):  # A usage error, whose class not every version of typer exports.
        command = getattr(getattr(error, "ctx", None), "command_path", "elowl")
        return f"{error.format_message()}\nSee `{command} --help`.", Status.BAD_INPUT
    match error:
        case errors.EngineError():
            return str(error), Status.ENGINE_FAILURE
        case errors.InconsistentOntologyError():
            return str(error), Status.INCONSISTENT
        case errors.ElowlError():
            return str(error), Status.BAD_INPUT
        case errors.IncompleteWarning():
            return f"--require-complete is given, and {error}", Status.INCOMPLETE
        case MemoryError():
            return "out of memory", Status.ENGINE_FAILURE
    fault = f"{type(error).__name__}: {error}"
    return f"elowl failed unexpectedly ({fault}); {DEBUG_VARIABLE}=1 shows where", Status.ENGINE_FAILURE
