"""XML catalogs, in which Protégé and ROBOT record where the imports of an ontology are."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO
from urllib.parse import urljoin
from xml.etree.ElementTree import Element, TreeBuilder

from elowl.errors import LoadError
from elowl.loading.inputs import Input, local_path
from elowl.loading.triples import Malformed
from elowl.loading.xml import XmlParser


@dataclass(frozen=True)
class Catalog:
    entries: tuple[tuple[str, str, bool], ...] = ()
    """An IRI, the IRI of its file, and whether the two are only the beginnings of IRIs."""
    paths: tuple[Path, ...] = ()
    """The files that the entries come from."""

    def locations(self, iri: str) -> Iterator[Path]:
        """The local paths given for an IRI, best first. Entries that point to the web are passed over."""
        for name, target, is_start in sorted(self.entries, key=lambda entry: (entry[2], -len(entry[0]))):
            matches = iri.startswith(name) if is_start else iri.rstrip("#/") == name.rstrip("#/")
            if matches and (path := local_path(target + iri[len(name) :] * is_start)):
                yield path


def read_catalog(path: Path) -> Catalog:
    """The entries of a catalog and of those it leads to. A file that is not there has none."""
    seen: set[Path] = set()
    entries = tuple(_file_entries(path, seen))
    return Catalog(entries, tuple(sorted(seen)))


def _file_entries(path: Path, seen: set[Path]) -> Iterator[tuple[str, str, bool]]:
    if not os.path.isfile(path) or path.resolve() in seen:
        return
    seen.add(path.resolve())
    source = Input(str(path), path)
    try:
        with source.text() as text:
            root = _tree(text)
        yield from _entries(root, source.iri, seen)
    except Malformed as fault:
        raise LoadError(fault.message(source.name)) from None
    except (ValueError, RecursionError) as error:
        raise LoadError(f"{path}: the catalog is malformed: {error}") from None


def _tree(text: TextIO) -> Element:
    builder = TreeBuilder()
    for _ in XmlParser(builder.start, builder.end, builder.data).read(text):
        pass
    return builder.close()


def _entries(element: Element, base: str, seen: set[Path]) -> Iterator[tuple[str, str, bool]]:
    base = urljoin(base, element.get("xml:base", ""))
    match element.tag.rpartition(":")[2], element.attrib:
        case "uri", {"name": name, "uri": target}:
            yield name, urljoin(base, target.replace("\\", "/")), False
        case "rewriteURI", {"uriStartString": start, "rewritePrefix": target}:
            yield start, urljoin(base, target), True
        case "nextCatalog", {"catalog": target} if path := local_path(urljoin(base, target)):
            yield from _file_entries(path, seen)
    for child in element:
        yield from _entries(child, base, seen)
