"""The list of commands, their examples, and the exit status of each kind of failure."""

import os
import sys
import traceback
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from elowl import __version__, errors
from elowl.cli import answering, exporting, streams
from elowl.cli.questions import Command
from elowl.cli.streams import Status

DEBUG_VARIABLE = "ELOWL_TRACEBACK"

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
    ),
    exporting.rewrite: (
        "university.ttl -q 'takes some Course' > students.pl",
        "mothers.ttl -f mothers.fork.rq --to paper",
    ),
    exporting.load: ("go.obo.gz genes.ttl --store go.sqlite3",),
}


def _examples(*lines: str) -> str:
    return "\n\n".join(("Examples:" if len(lines) > 1 else "Example:", *(f"elowl {line}" for line in lines)))


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_examples(f"query university.ttl {_TEACHERS}")
    + "\n\nExit status: 0 success or yes, 1 no, 2 bad input, 3 inconsistent, 4 engine failure or timeout.",
)
for _command, _arguments in _EXAMPLES.items():
    _lines = (f"{_command.__name__} {arguments}" for arguments in _arguments)
    app.command(cls=Command, epilog=_examples(*_lines))(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        streams.write(f"elowl {__version__}")
        raise typer.Exit


@app.callback()
def _elowl(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version)
    ] = False,
) -> None:
    """Certain answers to conjunctive queries over OWL 2 EL ontologies."""


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default that of this process, and return its exit status."""
    try:
        app(arguments, prog_name="elowl")
    except SystemExit as exit_:
        return int(exit_.code or 0)
    except streams.ClosedPipe:
        return Status.CLOSED_PIPE
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            traceback.print_exc(file=sys.stderr)
        message, status = _failure(error)
        streams.tell(message, "error")
        return status
    return Status.SUCCESS


def _failure(error: Exception) -> tuple[str, Status]:
    """Status 1 means "no", so not even a fault of elowl's own may end with Python's usual 1."""
    match error:
        case errors.EngineError():
            return str(error), Status.ENGINE_FAILURE
        case errors.LoadError() | errors.QueryError():
            return str(error), Status.BAD_INPUT
        case errors.InconsistentOntologyError():
            return str(error), Status.INCONSISTENT
        case errors.ElowlError():
            return str(error), Status.BAD_INPUT
        case MemoryError():
            return "out of memory", Status.ENGINE_FAILURE
    fault = f"{type(error).__name__}: {error}"
    return f"elowl failed unexpectedly ({fault}); {DEBUG_VARIABLE}=1 shows where", Status.ENGINE_FAILURE
