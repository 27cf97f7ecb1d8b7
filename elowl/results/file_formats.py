"""The formats that graphs and ontologies are written in, by their names and by the names of files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Final

from elowl.errors import ElowlError
from elowl.helpers.output import COMPRESSORS

_ENDINGS: Final = {"csv", "json", "jsonld", "obo", "ofn", "omn", "owx", "sqlite3", "tsv", "zip", "zst"}
"""Endings that promise a certain format."""


@dataclass(frozen=True)
class FileFormats:
    """`names` has each format with its other names, the usual ending of its files first."""

    what: str
    names: Mapping[str, tuple[str, ...]]

    def named(self, name: str) -> str:
        if (found := self._find(name)) is None:
            raise ElowlError(f"unknown format {name!r}; use one of {', '.join(self.names)}")
        return found

    def of_file(self, name: str | os.PathLike[str]) -> str:
        """The format that a file's name asks for. The first one is for a name that says nothing."""
        path = PurePath(os.fsdecode(name).lower())
        ending = (PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix)[1:]
        if (found := self._find(ending)) is None and ending in _ENDINGS:
            *some, last = (f".{others[0]}" for others in self.names.values())
            raise ElowlError(
                f"{self.what} cannot be written as .{ending}; end the name in {', '.join(some)} or {last}"
            )
        return found or next(iter(self.names))

    def _find(self, name: str) -> str | None:
        return next((known for known, others in self.names.items() if name.lower() in (known, *others)), None)


GRAPH_FORMATS: Final = FileFormats(
    "the graph",
    {
        "ntriples": ("nt", "n-triples"),
        "turtle": ("ttl",),
        "rdfxml": ("rdf", "xml", "owl"),
        "jsonld": ("jsonld", "json-ld", "json"),
    },
)
ONTOLOGY_FORMATS: Final = FileFormats(
    "the ontology",
    {
        "rdfxml": ("owl", "rdf", "xml"),
        "turtle": ("ttl",),
        "ntriples": ("nt", "n-triples"),
        "functional": ("ofn",),
    },
)
