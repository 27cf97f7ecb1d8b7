"""The sources of a Reasoner as one owlready2 quadstore, and store files made from them."""

import os
import sqlite3
import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from elowl.errors import LoadError
from elowl.loading.imports import missing_imports_caveats
from elowl.store.building import quadstore
from elowl.store.building.assembly import QuadstoreSource, Sources, assemble, import_finder, require_imports
from elowl.store.building.saving import StoreSummary, save_store

if TYPE_CHECKING:
    from owlready2 import Ontology, World

__all__ = ["Dataset", "Source", "StoreSummary", "open_dataset", "save_store"]

Source: TypeAlias = "str | os.PathLike[str] | Ontology | World"
"""A file, a folder, a store file, `-` for standard input, an Ontology with its imports, or a World."""


def open_dataset(sources: Sequence[Source], *, ignore_missing_imports: bool = False) -> "Dataset":
    """Load the sources with their imports, or raise `LoadError` and leave nothing behind."""
    found = Sources(sources)
    try:
        return Dataset(found, ignore_missing_imports)
    except BaseException:
        found.close()
        raise


class Dataset:
    """One World, Ontologies of one World or one store file in place; any other mixture as a copy."""

    contexts: frozenset[int] | None
    """The values of the column `c` that count, or None for all."""
    live: bool
    """Whether `db` is the user's own connection."""
    caveats: tuple[str, ...]
    prefixes: Mapping[str, str]
    """Those that the files declare. Where two differ, the first has the say."""

    _db: sqlite3.Connection
    _watched: list[QuadstoreSource]
    _stamps: list[tuple[object, ...]]

    def __init__(self, sources: Sources, ignore_missing_imports: bool) -> None:
        self._sources = sources
        self._ignore_missing_imports = ignore_missing_imports
        self.user_world: World | None = next((s.world for s in sources.stored if s.world), None)
        self._world: Any = None
        self._is_copy = self._closed = False
        self._lock = threading.Lock()
        self._open()

    @property
    def db(self) -> sqlite3.Connection:
        return self._db if self._world is None else self._world.graph.db

    @property
    def world(self) -> "World":
        """The World over `db`."""
        if not self.live:
            with self._lock:
                if self._world is None:
                    from elowl.store.building.private_world import PrivateWorld

                    self._world = PrivateWorld(self._db, read_only=True)
                self._world.wake()
        return self._world

    def refresh(self) -> bool:
        """Catch up with the sources. True means that whatever was read from `db` must be read again.

        Edits to the triples of a World that is used in place are for the caller to notice.
        """
        before = self._db, self.contexts, self.caveats
        if self._stamps != [stored.stamp() for stored in self._watched]:
            self._open()
            return not self.live or before != (self._db, self.contexts, self.caveats)
        self._db = self.db  # `set_backend` on a private World replaces its connection too.
        return self._db is not before[0]

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            if self._world is not None and not self.live:
                self._world.close()
            self._sources.close()

    def _open(self) -> None:
        if not self._use_in_place():
            self._use_copy()
        self._watched = [s for s in self._sources.stored if s.world or not self._is_copy]
        self._stamps = [stored.stamp() for stored in self._watched]

    def _use_in_place(self) -> bool:
        if self._sources.documents or len(self._sources.stored) != 1:
            return False
        stored = self._sources.stored[0]
        contents = stored.contents()
        finder = import_finder()
        if any(finder.find(wanted) for wanted in contents.missing):
            return False
        if not self._ignore_missing_imports:
            require_imports(contents.missing, contents.excused)
        if stored.world or self._is_copy:
            self._world = stored.world
        self._db, self._is_copy = stored.db, False
        self.live = stored.world is not None
        self.contexts, self.prefixes = contents.contexts, contents.prefixes
        self.caveats = missing_imports_caveats(contents.missing)
        return True

    def _use_copy(self) -> None:
        from elowl.store.building.private_world import PrivateWorld

        db = quadstore.connect(":memory:")
        try:
            assembly = assemble(db, self._sources, self._ignore_missing_imports)
            # An earlier copy is left to the garbage collector: old answers may still refer to it.
            self._world = PrivateWorld(db, read_only=False)
        except BaseException as error:
            db.close()
            if isinstance(error, sqlite3.Error):
                names = ", ".join(stored.name for stored in self._sources.stored) or "the sources"
                raise LoadError(f"{names} cannot be copied: {error}") from None
            raise
        self._db, self._is_copy = db, True
        self.live = False
        self.contexts, self.prefixes = None, assembly.prefixes
        self.caveats = missing_imports_caveats(assembly.missing)
