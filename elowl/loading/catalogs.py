"""XML catalogs, in which Protégé and ROBOT record where the imports of an ontology are."""

import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urljoin
from xml.etree.ElementTree import Element, TreeBuilder

from elowl.errors import LoadError
from elowl.loading.inputs import Input, local_path
from elowl.loading.triples import Malformed
from elowl.loading.xml import XmlParser


class Catalog:
    """The entries of a catalog and of those it leads to. A file that is not there has none."""

    def __init__(self, path: Path) -> None:
        self._entries: list[tuple[str, str, bool]] = []
        """An IRI, the IRI of its file, and whether the two are only the beginnings of IRIs."""
        self.paths: set[Path] = set()
        """The files that the entries come from."""
        self._read(path)

    def locations(self, iri: str) -> Iterator[Path]:
        """The local paths given for an IRI, best first. Entries that point to the web are passed over."""
        for name, target, is_start in sorted(self._entries, key=lambda entry: (entry[2], -len(entry[0]))):
            matches = iri.startswith(name) if is_start else iri.rstrip("#/") == name.rstrip("#/")
            if matches and (path := local_path(target + iri[len(name) :] * is_start)):
                yield path

    def _read(self, path: Path) -> None:
        if not os.path.isfile(path) or path.resolve() in self.paths:
            return
        self.paths.add(path.resolve())
        source, builder = Input(str(path), path), TreeBuilder()
        try:
            with source.text() as text:
                for _ in XmlParser(builder.start, builder.end, builder.data).read(text):
                    pass
            self._add(builder.close(), source.iri)
        except Malformed as fault:
            raise LoadError(fault.message(source.name)) from None
        except (ValueError, RecursionError) as error:
            raise LoadError(f"{path}: the catalog is malformed: {error}") from None

    def _add(self, element: Element, base: str) -> None:
        base = urljoin(base, element.get("xml:base", ""))
        match element.tag.rpartition(":")[2], element.attrib:
            case "uri", {"name": name, "uri": target}:
                self._entries.append((name, urljoin(base, target.replace("\\", "/")), False))
            case "rewriteURI", {"uriStartString": start, "rewritePrefix": target}:
                self._entries.append((start, urljoin(base, target), True))
            case "nextCatalog", {"catalog": target} if path := local_path(urljoin(base, target)):
                self._read(path)
        for child in element:
            self._add(child, base)
