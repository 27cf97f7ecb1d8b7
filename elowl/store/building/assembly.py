"""Puts sources and their imports together in one quadstore."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from elowl.helpers import progress
from elowl.helpers.allocation import collector_paused
from elowl.helpers.memo import Memo
from elowl.loading.documents import Document, DocumentInput
from elowl.loading.imports import Import, ImportFinder, ontology_key, require_imports
from elowl.loading.inputs import Input
from elowl.loading.triples import GraphBatch
from elowl.store.building import quadstore
from elowl.store.building.quadstore import QuadstoreSource
from elowl.store.building.sources import Sources
from elowl.store.building.writer import Writer


@dataclass
class Assembly:
    """What went into a quadstore."""

    names: list[str] = field(default_factory=list)
    """What messages call each document and store file that was read."""
    paths: list[Path] = field(default_factory=list)
    """The imports and catalogs that were read."""
    prefixes: dict[str, str] = field(default_factory=dict)
    missing: list[Import] = field(default_factory=list)
    triples: int = 0
    """How many were added to those that the quadstore began with."""


def assemble(db: sqlite3.Connection, sources: Sources, ignore_missing_imports: bool) -> Assembly:
    """Fill an empty database. After an error it is of no use."""
    # One store file is copied page by page. A World cannot be: its edits may be uncommitted.
    files = [source for source in sources.quadstores if source.path]
    template = max(files, key=lambda source: os.path.getsize(source.path or ""), default=None)
    with ExitStack() as snapshots:
        for source in sources.quadstores:
            snapshots.enter_context(source.snapshot())
        quadstore.initialise(db, template.db if template else None)
        db.execute("BEGIN")
        assembly = _add(db, sources, ignore_missing_imports, held=template)
    db.commit()
    return assembly


def append(store: QuadstoreSource, sources: Sources, ignore_missing_imports: bool) -> Assembly:
    """Add sources to a quadstore, within the caller's transaction."""
    with ExitStack() as snapshots:
        for source in sources.quadstores:
            snapshots.enter_context(source.snapshot())
        return _add(store.db, sources, ignore_missing_imports, held=store)


def _add(
    db: sqlite3.Connection, sources: Sources, ignore_missing_imports: bool, *, held: QuadstoreSource | None
) -> Assembly:
    """Add the sources to a quadstore, which has the triples of `held` already."""
    with progress.showing("loading") as task, collector_paused(), closing(Writer(db)) as writer:
        assembler = _Assembler(writer, task, sources.obo_references)
        if held is not None and held not in sources.quadstores:
            assembler.add_notes(held.contents())
        for source in sources.quadstores:
            assembler.add_quadstore(source, is_copied=source is held)
        for document in sources.documents:
            assembler.add_document(document, (), sources.graph)
        assembler.add_imports(sources.max_expansion)
        if not ignore_missing_imports:
            require_imports(assembler.result.missing, assembler.excused)
        task.text = "indexing"
        assembler.result.triples = writer.finish()
    quadstore.write_notes(db, assembler.result.prefixes, assembler.result.missing)
    return assembler.result


class _Assembler:
    def __init__(self, writer: Writer, task: progress.Task, obo_references: bool) -> None:
        self.writer = writer
        self._obo_references = obo_references
        self.result = Assembly()
        self.excused: set[str] = set()
        self._task = task
        self._supplied: set[str] = set()
        self._wanted: list[Import] = []
        self._contexts: dict[object, int] = {}
        self._count = 0

    def add_quadstore(self, source: QuadstoreSource, *, is_copied: bool) -> None:
        contents = source.contents()
        if not is_copied:
            self._task.text = f"copying {source.name}"
            self.writer.copy(source.db, contents.filled)
        if source.path:
            self.result.names.append(source.name)
        self.add_notes(contents)

    def add_notes(self, contents: quadstore.Contents) -> None:
        """Take in how a quadstore stands with its imports, and its prefixes."""
        self._supplied |= contents.supplied
        self._wanted += contents.missing
        self.excused |= contents.excused
        self._add_prefixes(contents.prefixes.items())

    def add_document(self, source: DocumentInput, folders: Sequence[Path], graph: str | None) -> int:
        """Read a document, unless that was done before, and return the context that has its header.

        What it puts in no named graph goes to `graph`.
        """
        key = (
            source.path.resolve() if isinstance(source, Input) and source.path and not source.data else source
        )
        if key in self._contexts:
            return self._contexts[key]
        self.result.names.append(source.name)
        document = Document(source, obo_references=self._obo_references)
        context = self._contexts[key] = self._add_triples(document, graph)
        self._supplied.update(map(ontology_key, document.iris))
        origin = source.path.absolute() if source.path else None
        folders = tuple(dict.fromkeys([origin.parent if origin else Path.cwd(), *folders]))
        self._wanted += [Import(iri, source.name, folders, origin) for iri in document.imports]
        self._add_prefixes(document.prefixes.items())
        return context

    def _add_triples(self, document: Document, graph: str | None) -> int:
        """Each context is named after the ontologies whose headers it holds, so it supplies their imports."""
        writer, source, file = self.writer, document.input, document.input.iri
        contexts = Memo[str | None, int](lambda name: writer.context(name, file))
        holders: dict[str, int] = {}
        writer.begin_document()
        self._task.text = f"reading {source.name}"
        for batch in document.batches():
            context = contexts[batch.graph if isinstance(batch, GraphBatch) else graph]
            writer.add(context, batch)
            holders.update(dict.fromkeys(document.iris[len(holders) :], context))
            self._count += len(batch)
            self._task.text = f"reading {source.name}: {self._count:,} triples"
        homes = [holders.get(iri) or contexts[graph] for iri in document.iris]
        for iri, home in zip(document.iris, homes, strict=True):
            writer.name_ontology(home, [iri])
        main = homes[0] if homes else contexts[graph]
        if None in contexts:
            writer.name_ontology(contexts[None], [file])
        return main

    def add_imports(self, max_expansion: float) -> None:
        finder = ImportFinder(max_expansion)
        for wanted in self._wanted:  # It grows as files are read.
            key = ontology_key(wanted.iri)
            if key not in self._supplied and (path := finder.find(wanted)):
                context = self.add_document(Input(str(path), path, None, max_expansion), wanted.folders, None)
                self.result.paths.append(path.absolute())
                self.writer.name_ontology(context, [wanted.iri])
                self._supplied.add(key)
        self.result.paths += finder.catalog_paths()
        missing: dict[str, Import] = {}
        for wanted in self._wanted:
            missing.setdefault(ontology_key(wanted.iri), wanted)
        self.result.missing = [wanted for key, wanted in missing.items() if key not in self._supplied]

    def _add_prefixes(self, prefixes: Iterable[tuple[str, str]]) -> None:
        for name, iri in prefixes:
            self.result.prefixes.setdefault(name, iri)
