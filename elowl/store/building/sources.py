"""The sources that a user gives, sorted into documents to parse and quadstores to read."""

import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from elowl.errors import LoadError
from elowl.loading.compression import check_expansion
from elowl.loading.documents import DocumentInput
from elowl.loading.graphs import is_graph, read_graph
from elowl.loading.inputs import inputs, ontology_files, read_file_object, source_path
from elowl.loading.rf2.release import Release, find_release
from elowl.loading.triples import is_absolute_iri
from elowl.store.building.quadstore import QuadstoreSource
from elowl.store.building.store_file import StoreFile, is_database, is_open


class WorldSource(QuadstoreSource):
    """A user's World, or some of its Ontologies."""

    def __init__(self, world: Any) -> None:
        self.name, self.world = "the World", world
        self.ontologies: list[Any] | None = []
        """None for all."""

    def roots(self) -> list[int] | None:
        if self.ontologies is None:
            return None
        # owlready2 gives the context of a destroyed ontology to the next new one.
        return [ontology.graph.c for ontology in self.ontologies if not _is_destroyed(ontology)]


class Sources:
    """The sources by kind, each once. Store files stay open until `close`.

    `graph` is the named graph for what the documents put in no other.
    """

    def __init__(
        self,
        sources: Iterable[Any],
        max_expansion: float,
        graph: str | None = None,
        *,
        obo_references: bool = True,
    ) -> None:
        check_expansion(max_expansion)
        if graph is not None and not is_absolute_iri(graph):
            raise LoadError(
                f"{graph!r} cannot name a graph: give a full IRI, such as http://example.org/monday"
            )
        self.max_expansion, self.graph, self.obo_references = max_expansion, graph, obo_references
        self.documents: list[DocumentInput] = []
        self.quadstores: list[QuadstoreSource] = []
        self.first: list[DocumentInput | QuadstoreSource] = []
        """What the first source stands for. Only a folder stands for several."""
        self.opened_at = time.time_ns()
        try:
            # Objects count by identity: two rdflib Graphs are equal if they have the same name.
            for source in {each if isinstance(each, str) else id(each): each for each in sources}.values():
                self._add(source)
                self.first = self.first or [*self.documents, *self.quadstores]
            if graph is not None and self.quadstores:
                raise LoadError(
                    f"{self.quadstores[0].name} keeps its own graphs; only documents can be put in one"
                )
        except BaseException:
            self.close()
            raise

    def paths(self) -> list[Path]:
        """The files that the sources are in."""
        paths = [source.path for source in (*self.documents, *self.quadstores)]
        paths += [file.path for each in self.documents if isinstance(each, Release) for file in each.files]
        names = [source.world.filename for source in self.quadstores if source.world]
        paths += [Path(name) for name in names if name and name != ":memory:"]
        return [path.absolute() for path in paths if path]

    def close(self) -> None:
        for source in self.quadstores:
            source.close()

    def _add(self, source: Any) -> None:
        if isinstance(source, str | os.PathLike):
            self._add_path(source)
        elif is_graph(source):
            self.documents.append(read_graph(source))
        elif _is_owlready2(source):
            self._add_world(source)
        elif hasattr(source, "read"):
            self.documents.append(read_file_object(source, self.max_expansion))
        else:
            kinds = "a path, a file object, an rdflib Graph, an Ontology or a World"
            hint = "; pass each as an argument of its own" if isinstance(source, list | tuple | set) else ""
            raise LoadError(f"a source is {kinds}, not {type(source).__name__}{hint}")

    def _add_path(self, source: str | os.PathLike[str]) -> None:
        if not is_open(source_path(source)) and (release := find_release(source, self.max_expansion)):
            self._add_release(release)
            if not (release.path.is_dir() and ontology_files(release.path)):
                return
        for found in inputs(source, self.max_expansion):
            if found.path is None or not is_database(found.path):
                self.documents.append(found)
            elif not any(known.path and known.path.samefile(found.path) for known in self.quadstores):
                self.quadstores.append(StoreFile(found.name, found.path))

    def _add_release(self, release: Release) -> None:
        """An edition and its extensions are one document."""
        for place, known in enumerate(self.documents):
            if isinstance(known, Release):
                self.documents[place] = known | release
                return
        self.documents.append(release)

    def _add_world(self, source: Any) -> None:
        if source.world.graph is None:
            raise LoadError("the World has no quadstore")
        worlds = (known for known in self.quadstores if isinstance(known, WorldSource))
        known = next((known for known in worlds if known.world is source.world), None)
        if known is None:
            known = WorldSource(source.world)
            self.quadstores.append(known)
        if source is source.world:
            known.ontologies = None
        elif known.ontologies is not None:
            _require_loaded(source)
            known.ontologies.append(source)


def _is_owlready2(source: object) -> bool:
    owlready2 = sys.modules.get("owlready2")
    return owlready2 is not None and isinstance(source, owlready2.Ontology | owlready2.World)


def _is_destroyed(ontology: Any) -> bool:
    return not any(known is ontology for known in ontology.world.ontologies.values())


def _require_loaded(ontology: Any) -> None:
    """`get_ontology(path)` reads nothing until `load` is called, and would pass for an empty ontology."""
    path = ontology.base_iri.removeprefix("file://").rstrip("#/")
    if _is_destroyed(ontology):
        raise LoadError(f"the Ontology {path} has been destroyed")
    if not ontology.loaded and os.path.isfile(path) and len(ontology.graph) <= 1:
        raise LoadError(f"the Ontology {path} has not been loaded; call its load(), or give the path itself")
