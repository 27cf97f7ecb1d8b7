"""A document of any format as a stream of triples, with what it says about itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Final, TextIO, TypeAlias

from elowl.errors import LoadError
from elowl.loading.graphs import GraphInput
from elowl.loading.inputs import Input
from elowl.loading.rf2.release import Release
from elowl.loading.sniffing import Format, sniff
from elowl.loading.structure import STRUCTURAL, check_structure
from elowl.loading.triples import TYPE, Batches, Malformed, Triple, owl

DocumentInput: TypeAlias = Input | GraphInput | Release
_Reader: TypeAlias = Callable[[TextIO, str, dict[str, str]], Batches]
"""Takes the text, its base IRI and a dictionary for the prefixes that it declares."""

_READERS: Final = {  # By name, so that a load imports only the parsers that it needs.
    Format.RDF_XML: ("rdf_xml", "read_rdf_xml"),
    Format.TURTLE: ("rdf", "read_turtle"),
    Format.LINES: ("rdf", "read_lines"),
    Format.JSON_LD: ("json_ld", "read_json_ld"),
    Format.OWL_XML: ("owl_xml", "read_owl_xml"),
    Format.FUNCTIONAL: ("functional", "read_functional"),
    Format.MANCHESTER: ("manchester", "read_manchester"),
    Format.OBO: ("obo", "read_obo"),
}
_ONTOLOGY: Final = owl("Ontology")
_IMPORTS: Final = owl("imports")
_VERSION: Final = owl("versionIRI")
_NOTED: Final = STRUCTURAL | {_IMPORTS, _VERSION}


@dataclass
class Document:
    """The fields from `iris` on fill up as `batches` is read."""

    input: DocumentInput
    obo_references: bool = field(default=True, kw_only=True)
    """Whether the references and qualifiers of an OBO file become axiom annotations."""
    iris: list[str] = field(default_factory=list)
    """Its ontology IRI, and then its other names, such as a version IRI."""
    imports: list[str] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    _foreign: set[str] = field(default_factory=set)
    _format: Format | None = None

    def batches(self) -> Batches:
        """The triples, some perhaps twice. A fault can raise `LoadError` even after the last."""
        structural: list[Triple] = []
        try:
            for batch in self._read():
                noted = [triple for triple in batch if triple[1] in _NOTED or triple[2] == _ONTOLOGY]
                self._read_header(noted)
                structural += [triple for triple in noted if triple[1] in STRUCTURAL]
                yield batch
            check_structure(structural)
        except Malformed as fault:
            how = f" (read as {self._format.value})" if self._format else ""
            raise LoadError(fault.message(self.input.name) + how) from None

    def _read(self) -> Batches:
        if isinstance(self.input, GraphInput):
            self.prefixes.update(self.input.prefixes)
            yield from self.input.batches()
        elif isinstance(self.input, Release):
            from elowl.loading.rf2.reader import read_release

            yield from read_release(self.input.name, self.input.files, self.prefixes)
        else:
            with self.input.text() as text:
                self._format = sniff(text)
                module, name = _READERS[self._format]
                reader = getattr(import_module(f"elowl.loading.{module}"), name)
                options = {"references": self.obo_references} if self._format is Format.OBO else {}
                read: _Reader = partial(reader, **options)
                yield from read(text, self.input.iri, self.prefixes)

    def peek(self) -> list[str]:
        """The names that the document gives itself near its beginning."""
        next(self.batches(), None)
        return self.iris

    def _read_header(self, triples: list[Triple]) -> None:
        for subject, predicate, value in triples:
            if predicate == TYPE and subject[0] == "<":
                self.iris.append(subject[1:-1])
            elif predicate == _VERSION and value[0] == "<":
                self.iris.append(value[1:-1])
            elif predicate == _IMPORTS and value[0] != "_":
                self.imports.append(value[1:-1] if value[0] == "<" else value.split('"')[1])
                # Some tools also declare each import to be an ontology, which does not supply it.
                if value != subject:
                    self._foreign.add(value[1:-1])
        if self._foreign:
            self.iris = [iri for iri in self.iris if iri not in self._foreign]
