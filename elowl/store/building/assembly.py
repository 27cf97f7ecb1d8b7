"""Sorts the sources by kind, and puts them and their imports together in one quadstore."""

import os
import sqlite3
import sys
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from elowl.errors import LoadError
from elowl.loading.documents import Document
from elowl.loading.imports import Import, ImportFinder, missing_imports_error, ontology_key
from elowl.loading.inputs import Input, inputs
from elowl.loading.progress import Progress
from elowl.store.building import quadstore
from elowl.store.building.quadstore import Contents
from elowl.store.building.writer import Writer


@dataclass
class QuadstoreSource:
    """A source whose triples are in a quadstore already: a store file, or some of a user's World."""

    name: str
    world: Any = None
    ontologies: list[Any] | None = None
    """None for all."""
    path: Path | None = None
    file: sqlite3.Connection | None = None

    @property
    def db(self) -> sqlite3.Connection:
        return self.file or self.world.graph.db

    def stamp(self) -> tuple[object, ...]:
        """A value that differs after an edit, a rollback, or a commit by another connection."""
        db = self.db
        try:
            version = db.execute("PRAGMA data_version").fetchall()
            return (version,) if self.file else (version, db, db.total_changes, db.in_transaction)
        except sqlite3.Error as error:
            raise self._unreadable(error) from None

    def contents(self) -> Contents:
        roots = None if self.ontologies is None else [ontology.graph.c for ontology in self.ontologies]
        try:
            return quadstore.contents(self.db, roots)
        except sqlite3.Error as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: sqlite3.Error) -> LoadError:
        return LoadError(f"{self.name} cannot be read: {error}")


class Sources:
    """The sources by kind, each once. Store files stay open until `close`."""

    def __init__(self, sources: Iterable[Any]) -> None:
        self.documents: list[Input] = []
        self.stored: list[QuadstoreSource] = []
        try:
            for source in dict.fromkeys(map(_checked, sources)):
                if isinstance(source, str | os.PathLike):
                    self._add_path(source)
                else:
                    self._add_world(source)
        except BaseException:
            self.close()
            raise

    def _add_path(self, source: str | os.PathLike[str]) -> None:
        for found in inputs(source):
            if found.path is None or not quadstore.is_database(found.path):
                self.documents.append(found)
            elif (path := found.path.resolve()) not in (stored.path for stored in self.stored):
                self.stored.append(
                    QuadstoreSource(found.name, path=path, file=quadstore.open_store(path, found.name))
                )

    def _add_world(self, source: Any) -> None:
        stored = next((stored for stored in self.stored if stored.world is source.world), None)
        if stored is None:
            stored = QuadstoreSource("the World", source.world, [])
            self.stored.append(stored)
        if source is source.world:
            stored.ontologies = None
        elif stored.ontologies is not None:
            _require_loaded(source)
            stored.ontologies.append(source)

    def close(self) -> None:
        for stored in self.stored:
            if stored.file:
                stored.file.close()


def _require_loaded(ontology: Any) -> None:
    """`get_ontology(path)` reads nothing until `load` is called, and would pass for an empty ontology."""
    path = ontology.base_iri.removeprefix("file://").rstrip("#/")
    if not ontology.loaded and os.path.isfile(path) and len(ontology.graph) <= 1:
        raise LoadError(f"the Ontology {path} has not been loaded; call its load(), or give the path itself")


def _checked(source: Any) -> Any:
    if isinstance(source, str | os.PathLike):
        return source
    from owlready2 import Ontology, World

    if not isinstance(source, Ontology | World):
        hint = "; pass each as an argument of its own" if isinstance(source, list | tuple | set) else ""
        raise LoadError(f"a source is a path, an Ontology or a World, not {type(source).__name__}{hint}")
    if source.world.graph is None:
        raise LoadError("the World has no quadstore")
    return source


def import_finder() -> ImportFinder:
    search_path = getattr(sys.modules.get("owlready2"), "onto_path", ())
    return ImportFinder([Path(folder) for folder in search_path])


def require_imports(missing: Iterable[Import], excused: Iterable[str]) -> None:
    unexcused = [wanted for wanted in missing if ontology_key(wanted.iri) not in excused]
    if unexcused:
        raise missing_imports_error(unexcused)


@dataclass
class Assembly:
    """What went into a quadstore."""

    files: dict[Path | str, str] = field(default_factory=dict)
    """The name of each document and store file read, by its real path."""
    prefixes: dict[str, str] = field(default_factory=dict)
    missing: list[Import] = field(default_factory=list)


def assemble(db: sqlite3.Connection, sources: Sources, ignore_missing_imports: bool) -> Assembly:
    """Fill an empty database. After an error it is of no use."""
    # One store file is copied page by page. A World cannot be: its edits may be uncommitted.
    files = [stored for stored in sources.stored if stored.path]
    template = max(files, key=lambda stored: os.path.getsize(stored.path or ""), default=None)
    quadstore.initialise(db, template.db if template else None)
    with closing(Progress()) as progress, closing(Writer(db)) as writer:
        assembler = _Assembler(writer, progress)
        for stored in sources.stored:
            assembler.add_stored(stored, is_copied=stored is template)
        for source in sources.documents:
            assembler.add_document(source, ())
        assembler.add_imports()
        if not ignore_missing_imports:
            require_imports(assembler.result.missing, assembler.excused)
        progress.show("Indexing")
        assembler.writer.finish()
    quadstore.write_notes(db, assembler.result.prefixes, assembler.result.missing)
    return assembler.result


class _Assembler:
    def __init__(self, writer: Writer, progress: Progress) -> None:
        self.writer = writer
        self.result = Assembly()
        self.excused: set[str] = set()
        self._progress = progress
        self._supplied: set[str] = set()
        self._wanted: list[Import] = []
        self._contexts: dict[Path | str, int] = {}
        self._count = 0

    def add_stored(self, stored: QuadstoreSource, *, is_copied: bool) -> None:
        contents = stored.contents()
        if not is_copied:
            self._progress.show(f"Copying {stored.name}")
            self.writer.copy(stored.db, contents.filled)
        if stored.path:
            self.result.files[stored.path] = stored.name
        self._supplied |= contents.supplied
        self._wanted += contents.missing
        self.excused |= contents.excused
        self._add_prefixes(contents.prefixes.items())

    def add_document(self, source: Input, folders: Sequence[Path]) -> int:
        """Read a document, unless that was done before, and return its context."""
        key = source.path.resolve() if source.path else source.name
        if key in self._contexts:
            return self._contexts[key]
        self.result.files[key] = source.name
        document = Document(source)
        context = self._contexts[key] = self.writer.begin_ontology()
        self._progress.show(f"Reading {source.name}")
        for batch in document.batches():
            self.writer.add(batch)
            self._count += len(batch)
            self._progress.show(f"Reading {source.name}: {self._count:,} triples")
        self.writer.name_ontology(context, [*document.iris, source.iri])
        self._supplied.update(map(ontology_key, document.iris))
        origin = source.path.absolute() if source.path else None
        folders = tuple(dict.fromkeys([origin.parent if origin else Path.cwd(), *folders]))
        self._wanted += [Import(iri, source.name, folders, origin) for iri in document.imports]
        self._add_prefixes(document.prefixes.items())
        return context

    def add_imports(self) -> None:
        finder = import_finder()
        for wanted in self._wanted:  # It grows as files are read.
            key = ontology_key(wanted.iri)
            if key not in self._supplied and (path := finder.find(wanted)):
                context = self.add_document(Input(str(path), path), wanted.folders)
                self.writer.name_ontology(context, [wanted.iri])
                self._supplied.add(key)
        missing: dict[str, Import] = {}
        for wanted in self._wanted:
            missing.setdefault(ontology_key(wanted.iri), wanted)
        self.result.missing = [wanted for key, wanted in missing.items() if key not in self._supplied]

    def _add_prefixes(self, prefixes: Iterable[tuple[str, str]]) -> None:
        for name, iri in prefixes:
            self.result.prefixes.setdefault(name, iri)
