"""`OntologyFile`, the result of `reason` and `extract`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from elowl.helpers.allocation import collector_paused
from elowl.helpers.output import compressing, writing
from elowl.loading.axioms import Tree
from elowl.loading.triples import Term, Triple
from elowl.release.writing import rdf
from elowl.release.writing.functional import functional
from elowl.release.writing.graph import Graph
from elowl.release.writing.statements import Kinds, Statements
from elowl.release.writing.terms import usable_prefixes
from elowl.results.file_formats import ONTOLOGY_FORMATS
from elowl.session import Session

_RDF_WRITERS: Final[Mapping[str, Callable[[Graph, Mapping[str, str]], Iterable[str]]]] = {
    "rdfxml": rdf.RdfXml,
    "turtle": rdf.Turtle,
    "ntriples": rdf.ntriples,
}
_CHARACTERS_PER_WRITE: Final = 1 << 20


@dataclass(frozen=True)
class Content:
    """What an ontology holds."""

    triples: list[Triple]
    prefixes: Mapping[str, str]
    written: tuple[list[Term], list[Tree]] | None = None
    """For a file in functional syntax: its IRIs and its statements, which say more than the triples."""


class OntologyFile:
    """An ontology to be written as RDF/XML, Turtle, N-Triples or functional syntax, in a stable order.

    `caveats` say why it may lack something.
    """

    def __init__(self, session: Session, content: Content, summary: str, caveats: Sequence[str]) -> None:
        self._content, self._summary, self._kinds = content, summary, _kinds(session)
        self._sources: tuple[Path, ...] = session.paths
        self.caveats = tuple(caveats)

    @property
    def complete(self) -> bool:
        return not self.caveats

    def serialize(self, format: str = "rdfxml") -> str:
        """The text in `rdfxml`, `turtle`, `ntriples` or `functional`."""
        with collector_paused():
            return "".join(self._pieces(ONTOLOGY_FORMATS.named(format)))

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write a file whole or not at all, and never over a source.

        Its name gives the format if `format` does not, and it is compressed if it ends in .gz, .bz2 or .xz.
        """
        format = ONTOLOGY_FORMATS.named(format) if format else ONTOLOGY_FORMATS.of_file(path)
        with writing(path, self._sources) as file, compressing(file, path) as output:
            self.write(output, format)

    def write(self, output: Any, format: str = "rdfxml") -> None:
        """Write to a binary file object."""
        held: list[str] = []
        size = 0
        with collector_paused():
            for piece in self._pieces(ONTOLOGY_FORMATS.named(format)):
                held.append(piece)
                if (size := size + len(piece)) > _CHARACTERS_PER_WRITE:
                    output.write("".join(held).encode())
                    held, size = [], 0
        output.write("".join(held).encode())
        output.flush()

    def __str__(self) -> str:
        return self._summary

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary}{'' if self.complete else ', may be incomplete'}>"

    def _pieces(self, format: str) -> Iterator[str]:
        content, prefixes = self._content, usable_prefixes(self._content.prefixes)
        if format in _RDF_WRITERS:
            return iter(_RDF_WRITERS[format](Graph(content.triples), prefixes))
        if content.written is not None:
            return functional(*content.written, prefixes)
        statements = Statements(Graph(content.triples), self._kinds)
        return functional(statements.iris, statements, prefixes)


def _kinds(session: Session) -> Kinds:
    store, names = session.store, session.store.signature()

    def terms(symbols: Iterable[int]) -> set[Term]:
        return {f"<{iri}>" for iri in store.terms.iris(symbols).values()}

    families = {
        "Annotation": names.annotation_properties,
        "Data": names.data_properties,
        "Object": names.object_properties,
    }
    properties = {term: family for family, symbols in families.items() for term in terms(symbols)}
    return Kinds(properties, terms(store.datatypes()), terms(store.facts.individuals()))
