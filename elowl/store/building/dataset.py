"""The sources of a Reasoner as one owlready2 quadstore, and store files made from them."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Final, TypeAlias

from elowl.errors import ElowlError, LoadError
from elowl.loading.imports import Import, ImportFinder, missing_imports_caveats, require_imports
from elowl.loading.limits import MAX_EXPANSION
from elowl.store.building import quadstore
from elowl.store.building.assembly import assemble
from elowl.store.building.saving import StoreSummary, write_store
from elowl.store.building.sources import Sources
from elowl.store.building.store_file import StoreFile
from elowl.store.building.transactions import Check, savepoint

if TYPE_CHECKING:
    from owlready2 import Ontology, World
    from rdflib import Graph

__all__ = ["Dataset", "Source", "StoreSummary", "open_dataset", "save_store"]

Source: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes] | Graph | Ontology | World"
"""A file, a folder, a store file, `-` for standard input, a file object, an rdflib Graph, an Ontology with
its imports, or a World."""
_MANY_PAGES: Final = 2000
"""Up to 8 MB, copying a store into memory takes a few ms, less than a run of the garbage collector."""


def open_dataset(
    sources: Sequence[Source],
    *,
    ignore_missing_imports: bool = False,
    max_expansion: float = MAX_EXPANSION,
    obo_references: bool = True,
) -> "Dataset":
    """Load the sources with their imports, or raise `LoadError` and leave nothing behind."""
    found = Sources(sources, max_expansion, obo_references=obo_references)
    try:
        return Dataset(found, ignore_missing_imports)
    except BaseException:
        found.close()
        raise


def save_store(
    sources: Sequence[Source],
    path: str | os.PathLike[str],
    *,
    ignore_missing_imports: bool = False,
    max_expansion: float = MAX_EXPANSION,
    graph: str | None = None,
    keep: "Callable[[Dataset], None] | None" = None,
) -> StoreSummary:
    """Write an owlready2 quadstore. The file appears whole or not at all, and replaces only a store.

    What the sources put in no named graph goes to `graph`.
    `keep` gets the finished quadstore, and may add tables named `elowl_kept_...` to it.
    """

    def add_tables(draft: Path) -> None:
        if keep is not None:
            only_draft = Sources([], max_expansion)
            only_draft.quadstores.append(StoreFile(os.fsdecode(path), draft))
            with closing(only_draft), closing(Dataset(only_draft, ignore_missing_imports=True)) as dataset:
                dataset.db.execute("PRAGMA journal_mode = memory")
                dataset.db.execute("PRAGMA synchronous = off")
                with dataset.transaction():
                    keep(dataset)

    with closing(Sources(sources, max_expansion, graph)) as found:
        return write_store(found, os.fsdecode(path), ignore_missing_imports, add_tables)


class Backing:
    """A quadstore and the World over it.

    Ids are those of one quadstore, so whatever holds ids must hold this too: a Dataset moves on to another
    when its sources are copied again or its store file is replaced.
    """

    def __init__(self, db: sqlite3.Connection, user_world: "World | None", *, is_store: bool) -> None:
        self.user_world = user_world
        self.live = user_world is not None and user_world.graph.db is db
        """Whether the quadstore is the user's own."""
        self._db = db
        self._is_store = is_store
        self._world: Any = user_world if self.live else None
        self._lock = threading.Lock()

    @property
    def db(self) -> sqlite3.Connection:
        """The connection, which `set_backend` on the World replaces."""
        return self._db if self._world is None or self._is_store else self._world.graph.db

    @property
    def world(self) -> "World":
        if not self.live:
            with self._lock:
                self.make_world()
                self._world.wake()
        return self._world

    def make_world(self) -> None:
        """Put a World over the quadstore. If that can be written, owlready2 records its statistics in it."""
        if self._world is None:
            from elowl.store.building.private_world import PrivateWorld

            self._world = PrivateWorld(self._db, read_only=self._is_store)

    @property
    def made_world(self) -> "World | None":
        """The World, if there is one already."""
        return self._world

    def forget_world(self) -> None:
        """Let go of a store's World, whose objects show a state that another program has changed."""
        if self._is_store:
            self._world = None

    def close(self) -> None:
        if self._world is None or self._is_store:
            self._db.close()
        elif not self.live:
            self._world.close()


class Dataset:
    """One World, Ontologies of one World or one store file in place; any other mixture as a copy."""

    backing: Backing
    contexts: frozenset[int] | None
    """The values of the column `c` that count, or None for all."""
    missing: Sequence[Import]
    """The imports that were not found."""
    prefixes: Mapping[str, str]
    """Those that the files declare. Where two differ, the first has the say."""
    paths: tuple[Path, ...]
    """Every file that was read: documents, imports, catalogs, stores and the files of Worlds."""

    def __init__(self, sources: Sources, ignore_missing_imports: bool) -> None:
        self._sources = sources
        self.max_expansion = sources.max_expansion
        self._ignore_missing_imports = ignore_missing_imports
        self.user_world: World | None = next((s.world for s in sources.quadstores if s.world), None)
        self._closed = False
        self._db: sqlite3.Connection | None = None
        self._open()

    @property
    def db(self) -> sqlite3.Connection:
        return self.backing.db

    @property
    def world(self) -> "World":
        """The World over `db`."""
        return self.backing.world

    @property
    def sources(self) -> Sources:
        return self._sources

    @property
    def caveats(self) -> tuple[str, ...]:
        return missing_imports_caveats(self.missing)

    @property
    def live(self) -> bool:
        """Whether `db` is the user's own connection."""
        return self.backing.live

    @property
    def store_file(self) -> StoreFile | None:
        """The store file, if that is the only source and is used in place."""
        return self._in_place if isinstance(self._in_place, StoreFile) else None

    @property
    def roots(self) -> list[int] | None:
        """The contexts of the Ontologies that were given as the only sources. None if all contexts count."""
        return self._in_place.roots() if self._in_place else None

    def snapshot(self, check: Check | None = None) -> AbstractContextManager[None]:
        """A block that reads one state of a store file. Call `refresh` inside it."""
        return self.store_file.snapshot(check) if self.store_file else nullcontext()

    @contextmanager
    def transaction(self, check: Check | None = None) -> Iterator[None]:
        """A block whose edits to `db` are undone if it fails. Call `refresh` inside it.

        A store file is committed. A user's World is not: that is for its `save`, as after any other edit.
        """
        if self.store_file:
            with self.store_file.transaction(check):
                yield
            return
        if self._in_place is None and self._sources.quadstores:
            raise ElowlError(
                f"{self._sources.quadstores[0].name} is mixed with other sources or imports, so an update"
                " would change only a copy of it; make it the only source, or use `elowl load --append`"
            )
        if self.live and self.world.graph.read_only:
            raise ElowlError("the World cannot be updated: it was opened with read_only=True")
        try:
            with self.world if self.live else nullcontext(), savepoint(self.db):
                yield
        except sqlite3.Error as error:
            raise LoadError(f"the World cannot be written, and the update is undone: {error}") from None

    def refresh(self) -> bool:
        """Catch up with the sources. True means that whatever was read from `db` must be read again.

        Edits to the triples of a World or a store file that is used in place are for the caller to
        notice.
        """
        before = self._db, self.contexts, self.caveats
        if self._stamps != self._current_stamps():
            self._open()
            return self._in_place is None or before != (self._db, self.contexts, self.caveats)
        self._db = self.db
        return self._db is not before[0]

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self.backing.close()
            self._sources.close()

    def release(self) -> bool:
        """Close the store files, while results can still read their names and objects from `db`.

        True means that a large quadstore stays open until the garbage collector finds that none is left.
        """
        if self.store_file:
            is_detached = self.store_file.detach(_MANY_PAGES)
            if is_detached and self.backing.made_world is not None:
                self.backing.made_world.reconnected()
            return not is_detached
        if self.live:
            return False
        self._sources.close()
        with suppress(sqlite3.Error):
            return bool(self.db.execute("PRAGMA page_count").fetchall()[0][0] > _MANY_PAGES)
        return False

    def _current_stamps(self) -> list[tuple[object, ...]]:
        return [source.stamp() for source in self._sources.quadstores]

    def _open(self) -> None:
        stamps = self._current_stamps()
        with self._sources.quadstores[0].snapshot() if self._sources.quadstores else nullcontext():
            is_in_place = self._use_in_place()
        if not is_in_place:
            self._use_copy()
        self._in_place = self._sources.quadstores[0] if is_in_place else None
        self._db, self._stamps = self.db, stamps

    def _use_in_place(self) -> bool:
        if self._sources.documents or len(self._sources.quadstores) != 1:
            return False
        source = self._sources.quadstores[0]
        contents = source.contents()
        finder = ImportFinder(self._sources.max_expansion)
        if any(finder.find(wanted) for wanted in contents.missing):
            return False
        if not self._ignore_missing_imports:
            require_imports(contents.missing, contents.excused)
        if source.db is not self._db:
            self.backing = Backing(source.db, self.user_world, is_store=source.path is not None)
        self.backing.forget_world()
        self.contexts, self.prefixes = contents.contexts, contents.prefixes
        self.missing = contents.missing
        self.paths = tuple(self._sources.paths())
        return True

    def _use_copy(self) -> None:
        db = quadstore.connect(":memory:")
        try:
            assembly = assemble(db, self._sources, self._ignore_missing_imports)
            backing = Backing(db, self.user_world, is_store=False)
            backing.make_world()
        except BaseException as error:
            db.close()
            if isinstance(error, sqlite3.Error):
                names = ", ".join(source.name for source in self._sources.quadstores) or "the sources"
                raise LoadError(f"{names} cannot be copied: {error}") from None
            raise
        # An earlier copy is left to the garbage collector: old answers may still refer to it.
        self.backing = backing
        self.contexts, self.prefixes = None, assembly.prefixes
        self.missing = assembly.missing
        self.paths = (*self._sources.paths(), *assembly.paths)
