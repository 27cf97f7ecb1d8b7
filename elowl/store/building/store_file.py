"""An open store file, which several processes may read and write at once.

It keeps SQLite's rollback journal, so that between transactions a store is one file, which can be copied,
replaced or put on a read-only disk. Writers take turns, and a commit waits for the readers that are in a
call.
"""

import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Final
from weakref import WeakSet

from elowl.errors import LoadError
from elowl.helpers.output import is_among
from elowl.store.building import quadstore, transactions
from elowl.store.building.quadstore import QuadstoreSource
from elowl.store.building.transactions import READ_LOCK, Check, is_locked, patiently, primary_code

_MAGIC: Final = b"SQLite format 3\0"
APPLICATION_ID: Final = int.from_bytes(b"elow")
"""Marks the header of a store file, so that even a truncated one can be told from other databases."""
_APPLICATION_ID_BYTES: Final = slice(68, 72)
_HEADER_SIZE: Final = 100
_LARGEST_PAGE: Final = 1 << 16
_OPENING_SECONDS: Final = 15.0
_LAYOUT: Final = "SELECT rootpage FROM sqlite_master WHERE tbl_name IN ('objs', 'datas') AND rootpage > 0"
_HELD_BY_WORLD: Final = "close the World that has it open, or give that World as the source"

_open_files: "WeakSet[StoreFile]" = WeakSet()


class StoreFile(QuadstoreSource):
    """A store file, opened again whenever another file has taken its name."""

    path: Path
    _status: tuple[int, ...]
    _version: object
    _layout: object

    def __init__(self, name: str, path: Path) -> None:
        self.name, self.path = name, path.absolute()
        self._open()
        _open_files.add(self)

    @contextmanager
    def snapshot(self, check: Check | None = None) -> Iterator[None]:
        """A block that reads one state of the file, whatever others write meanwhile."""
        self._leave_parent()
        if self._db.in_transaction:
            yield
            return
        try:
            try:
                # A writer that waits for other readers keeps new ones out, so they must outlast it.
                self._begin("BEGIN", 2 * transactions.PATIENCE, check)
            except sqlite3.Error as error:
                raise LoadError(f"{self.name}: {_why_unreadable(error)}") from None
            yield
        finally:
            self._db.commit()  # This keeps the TEMP tables that the block made.

    @contextmanager
    def transaction(self, check: Check | None = None) -> Iterator[None]:
        """A block that alone may write. Its edits are on the disk when it ends, or else all undone."""
        self._leave_parent()
        has_begun = False
        try:
            self._begin("BEGIN IMMEDIATE", transactions.PATIENCE, check)
            has_begun = True
            if not self.path.exists():
                raise LoadError(f"{self.name}: the store cannot be written: its file has been removed")
            yield
            patiently(self._db, "COMMIT", transactions.PATIENCE, check)
        except sqlite3.Error as error:
            cause = "another program has kept it locked for too long" if is_locked(error) else error
            raise LoadError(f"{self.name}: the store cannot be written, and is unchanged: {cause}") from None
        finally:
            self._db.rollback()
            if has_begun:
                self._status = _status(self.path, self._status)

    def stamp(self) -> tuple[object, ...]:
        with self.snapshot():
            return super().stamp()

    def close(self) -> None:
        _open_files.discard(self)
        self._db.close()

    def detach(self, most_pages: int) -> bool:
        """Let go of the file if it is small and idle, and open the same connection on a copy in memory.

        `deserialize` would do that too, but SQLite then crashes in `json_each`.
        """
        db = self._db
        with closing(sqlite3.connect(":memory:")) as copy:
            try:
                for _ in range(2):
                    db.create_function("elowl_idle", 0, bool)  # Redefining fails while a statement runs.
                db.execute("BEGIN")  # The backup would wait for ever for a lock that this does not get.
                if db.execute("PRAGMA page_count").fetchall()[0][0] > most_pages:
                    return False
                db.backup(copy)
            except sqlite3.Error:
                return False
            finally:
                with suppress(sqlite3.Error):
                    db.rollback()
            self.close()
            sqlite3.Connection.__init__(db, ":memory:", check_same_thread=False, isolation_level=None)
            copy.backup(db)
        return True

    def _begin(self, statement: str, seconds: float, check: Check | None) -> None:
        """Start a transaction on the file that has the name once the lock is held."""
        if (_status(self.path) or self._status)[:2] != self._status[:2]:
            self._open()  # The old connection could take the new file's journal for its own.
        while True:
            try:
                patiently(self._db, statement, seconds, check)
                patiently(self._db, READ_LOCK, seconds, check)
                if self._is_current():
                    return
            except sqlite3.Error as error:
                if is_locked(error) or (_status(self.path) or self._status) == self._status:
                    raise
            self._db.rollback()
            self._open()  # The old connection stays open for the answers that still read from it.

    def _is_current(self) -> bool:
        """Whether the file is the one that was opened, at most edited. One that was removed can be read."""
        status = _status(self.path) or self._status
        if status == self._status:
            return True
        version, layout = self._observed()
        # A file that was copied over this one has its identity, and SQLite need not notice it.
        if status[:2] != self._status[:2] or version == self._version or layout != self._layout:
            return False
        self._status, self._version = status, version
        return True

    def _observed(self) -> tuple[object, object]:
        """A number that each commit of another connection changes, and where the triples are in the file."""
        return self._db.execute("PRAGMA data_version").fetchall(), self._db.execute(_LAYOUT).fetchall()

    def _open(self) -> None:
        status = _status(self.path)
        self._db, self._process = _connect(self.path, self.name), os.getpid()
        self._status = _status(self.path, status)
        self._version, self._layout = self._observed()
        self._db.commit()
        self._is_wal = self._db.execute("PRAGMA journal_mode").fetchall() == [("wal",)]

    def _leave_parent(self) -> None:
        """A fork passes no lock on. A connection relies on one in a transaction, and always in WAL mode."""
        if self._process != os.getpid():
            self._process = os.getpid()
            self._db.commit()
            if self._is_wal:
                self._db.close()
                self._open()


def _status(path: Path, known: tuple[int, ...] = ()) -> tuple[int, ...]:
    """A file's identity, size and time. It is the `known` one if that file no longer has the name."""
    try:
        found = path.stat()
    except OSError:
        return known
    status = found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns
    return status if known[:2] in ((), status[:2]) else known


def _connect(path: Path, name: str) -> sqlite3.Connection:
    """A connection that holds the lock for reading. It can write if the file can be written.

    Even a reader must be able to, in order to undo the half-done commit of a writer that was killed.
    """
    db = None
    try:
        db = quadstore.connect(path.resolve().as_uri() + "?mode=rw")
        db.isolation_level = None
        patiently(db, READ_LOCK, patience_on_opening(path))
        db.execute("PRAGMA mmap_size = 30000000000")
        db.execute("PRAGMA synchronous = extra")  # A commit removes the journal, which must last too.
        db.execute("PRAGMA cache_spill = off")  # Or a large transaction would lock the readers out early.
        db.execute("BEGIN")
        if not quadstore.is_quadstore(db):
            cause = "this SQLite database is not an owlready2 quadstore; to query its tables, use a mapping"
        elif db.execute("SELECT version FROM store").fetchone() != (quadstore.SCHEMA_VERSION,):
            cause = "another version of owlready2 wrote this store; make it again with `elowl load`"
        else:
            return db
    except sqlite3.Error as error:
        cause = _why_unreadable(error)
    if db is not None:
        db.close()
    raise LoadError(f"{name}: {cause}")


def patience_on_opening(path: Path) -> float:
    """The seconds to wait for a file's lock. A World of this process would not let go of it meanwhile."""
    worlds = getattr(sys.modules.get("owlready2.namespace"), "WORLDS", ())
    is_held = is_among(path, [world.filename for world in list(worlds) if world.filename])
    return 1.0 if is_held else _OPENING_SECONDS


def _why_unreadable(error: sqlite3.Error) -> str:
    cause = f"the store cannot be read: {error}"
    if is_damage(error):
        return f"{cause}; it may be cut short, so make it again with `elowl load`"
    return f"{cause}; {_HELD_BY_WORLD}" if is_locked(error) else cause


def is_damage(error: sqlite3.Error) -> bool:
    return primary_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def is_open(path: Path) -> bool:
    """Whether this process has a store open. Only SQLite may open it again: any close drops the locks."""
    identity = _status(path)[:2]
    return any(known._status[:2] == identity for known in list(_open_files))


def is_database(path: Path) -> bool:
    if is_open(path):
        return True
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC
    return False


def is_store(path: Path) -> bool:
    """Whether a file is or was a quadstore, of any version. Raises `sqlite3.Error` if that cannot be told."""
    if is_open(path):
        return True
    with path.open("rb") as file:
        first_page = file.read(_LARGEST_PAGE)
    if len(first_page) < _HEADER_SIZE:
        return _MAGIC.startswith(first_page[: len(_MAGIC)])  # It is cut so short that it holds nothing.
    if not first_page.startswith(_MAGIC):
        return False
    if int.from_bytes(first_page[_APPLICATION_ID_BYTES]) == APPLICATION_ID:
        return True
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=1)) as db:
            return quadstore.is_quadstore(db)
    except sqlite3.Error as error:
        if is_damage(error) and b"CREATE TABLE objs (c INTEGER, s INTEGER" in first_page:
            return True
        raise
