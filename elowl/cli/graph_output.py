"""Where `materialize` writes its graph, and in which format."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePath
from typing import Any, BinaryIO, Final

import typer

from elowl.cli import streams
from elowl.helpers.output import writing

_FORMATS: Final = {
    "ntriples": ("nt", "n-triples"),
    "turtle": ("ttl",),
    "rdfxml": ("xml", "rdf", "owl"),
    "jsonld": ("json-ld", "json"),
}
"""Each format with its other names, which are also the endings of its files."""
_OTHER_FORMATS: Final = (".csv", ".obo", ".ofn", ".omn", ".owx", ".sqlite3", ".tsv", ".zip", ".zst")
"""Endings that promise what `materialize` cannot write."""
_COMPRESSORS: Final[Mapping[str, Callable[[BinaryIO], Any]]] = {
    # With no name and no time in gzip's header, the same graph gives the same bytes.
    ".gz": lambda file: import_module("gzip").GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": lambda file: import_module("bz2").open(file, "wb"),
    ".xz": lambda file: import_module("lzma").open(file, "wb"),
}


def checked_format(name: str | None) -> str | None:
    """The format that --format names."""
    if name is not None and _format_named(name) is None:
        raise typer.BadParameter(f"use one of {', '.join(_FORMATS)}")
    return name and _format_named(name)


def format_of(output: str) -> str:
    """The format that a file's name asks for. N-Triples is for a name that says nothing."""
    path = PurePath(output.lower())
    ending = PurePath(path.stem).suffix if path.suffix in _COMPRESSORS else path.suffix
    if ending in _OTHER_FORMATS:
        message = f"the graph cannot be written as {ending}; end the name in .nt, .ttl, .rdf or .jsonld"
        raise typer.BadParameter(message, param_hint="'--output'")
    return _format_named(ending[1:]) or "ntriples"


def _format_named(name: str) -> str | None:
    return next((known for known, others in _FORMATS.items() if name.lower() in (known, *others)), None)


def is_standard_output(output: str) -> bool:
    """Writing /dev/stdout by its name would replace the file that `>>` means to extend."""
    return output in ("-", "/dev/stdout")


@contextmanager
def destination(output: str, sources: Iterable[Path]) -> Iterator[object]:
    """A binary file that compresses as its name says."""
    if is_standard_output(output):
        yield streams.BinaryOutput()
        return
    with writing(output, sources) as file:
        if compressor := _COMPRESSORS.get(PurePath(output).suffix.lower()):
            with compressor(file) as compressed:
                yield compressed
        else:
            yield file
