"""Where a command writes a graph or an ontology, and in which format."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from elowl.cli import streams
from elowl.errors import ElowlError
from elowl.helpers.output import compressing, writing
from elowl.results.file_formats import GRAPH_FORMATS, FileFormats


def checked_format(name: str | None) -> str | None:
    """The format of a graph that --format names."""
    try:
        return name and GRAPH_FORMATS.named(name)
    except ElowlError:
        raise typer.BadParameter(f"use one of {', '.join(GRAPH_FORMATS.names)}") from None


def format_of(output: str, formats: FileFormats = GRAPH_FORMATS) -> str:
    """The format that a file's name asks for."""
    try:
        return formats.of_file(output)
    except ElowlError as error:
        raise typer.BadParameter(str(error), param_hint="'--output'") from None


def is_standard_output(output: str) -> bool:
    """Writing /dev/stdout by its name would replace the file that `>>` means to extend."""
    return output in ("-", "/dev/stdout")


@contextmanager
def destination(output: str, sources: Iterable[Path]) -> Iterator[object]:
    """A binary file that compresses as its name says."""
    if is_standard_output(output):
        yield streams.BinaryOutput()
    else:
        with writing(output, sources) as file, compressing(file, output) as compressed:
            yield compressed
