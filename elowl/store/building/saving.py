"""Writes sources to a store file, so that they are parsed once."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from elowl.errors import LoadError
from elowl.helpers.output import is_among, replacing
from elowl.loading.imports import missing_imports_caveats
from elowl.store.building import quadstore, store_file
from elowl.store.building.assembly import assemble
from elowl.store.building.sources import Sources
from elowl.store.building.transactions import is_locked, patiently
from elowl.store.census import CLASS_INDEX
from elowl.store.name_index import INDEXES

_INDEXES: Final = (
    "CREATE INDEX IF NOT EXISTS elowl_objs_p ON objs(p, s, o)",
    "CREATE INDEX IF NOT EXISTS elowl_datas_p ON datas(p, s)",
    "CREATE INDEX IF NOT EXISTS elowl_ontologies ON ontologies(iri)",  # owlready2 looks each one up.
    CLASS_INDEX,
)


@dataclass(frozen=True)
class Replaced:
    """The store that had the name before."""

    size: int
    """In bytes."""
    triples: int | None
    """None if it was damaged."""


@dataclass(frozen=True)
class StoreSummary:
    triples: int
    files: tuple[str, ...]
    """The files read, imports included."""
    caveats: tuple[str, ...]
    replaced: Replaced | None = None


def write_store(
    sources: Sources, name: str, ignore_missing_imports: bool, finish: Callable[[Path], None]
) -> StoreSummary:
    """Fill a draft, let `finish` add to it, and give it the store's name."""
    try:
        check_target(name, sources.paths())
        with ExitStack() as until_replaced, replacing(name, error=LoadError) as draft:
            with closing(quadstore.connect(draft.as_uri())) as db:
                db.execute("PRAGMA journal_mode = memory")
                db.execute("PRAGMA synchronous = off")  # The draft is synchronised once, at the end.
                db.execute("PRAGMA cache_size = -100000")
                assembly = assemble(db, sources, ignore_missing_imports)
                triples = _complete(db)
            finish(draft)
            check_target(name, assembly.paths)
            replaced = until_replaced.enter_context(_locked(name))
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise LoadError(f"{name}: the store cannot be written: {cause}") from None
    return StoreSummary(triples, tuple(assembly.names), missing_imports_caveats(assembly.missing), replaced)


def check_target(name: str, sources: Iterable[Path]) -> None:
    """Refuse to write to a file that is one of the sources, or is no store."""
    target = _resolved(name)
    if not target.exists():
        return
    if is_among(target, sources):
        raise LoadError(f"{name} is one of the sources; give the store another name")
    try:
        if not target.is_file() or not store_file.is_store(target):
            raise LoadError(f"{name} exists and is not a store; remove it or give the store another name")
    except sqlite3.Error as error:
        if not store_file.is_damage(error):
            raise
        cause = "is a damaged SQLite database that may not be a store"
        raise LoadError(f"{name} {cause}; remove it or give the store another name") from None


@contextmanager
def _locked(name: str) -> Iterator[Replaced | None]:
    """Keep writers out of the store that is being replaced. They go on in the new one."""
    target = _resolved(name)
    if not target.exists():
        yield None
        return
    with closing(quadstore.connect(f"{target.as_uri()}?mode=rw")) as db:
        triples = None
        try:
            patiently(db, "BEGIN IMMEDIATE", store_file.patience_on_opening(target))
            triples = _count(db)
        except sqlite3.Error as error:
            if is_locked(error):
                raise LoadError(f"{name} is being written by another program; close that first") from None
        # SQLite would apply the old file's journal to the new file. Only a killed writer can have left one.
        Path(f"{target}-journal").unlink(missing_ok=True)
        if os.path.exists(f"{target}-wal") and os.path.getsize(f"{target}-wal"):
            raise LoadError(f"{name} is being written by another program; close that first")
        yield Replaced(target.stat().st_size, triples)


def _resolved(name: str) -> Path:
    return Path(os.path.realpath(os.path.expanduser(name)))


def _count(db: sqlite3.Connection) -> int:
    return sum(db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in ("objs", "datas"))


def _complete(db: sqlite3.Connection) -> int:
    """Add the indexes and statistics that make reading quick. Return the number of triples."""
    from elowl.store.building.private_world import PrivateWorld

    quadstore.allow_classes_of_properties(db)
    db.commit()
    for statement in (*_INDEXES, *INDEXES):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {store_file.APPLICATION_ID}")
    triples = _count(db)
    world = PrivateWorld(db, read_only=False)  # On opening, owlready2 records its statistics.
    db.executescript("ANALYZE elowl_objs_p; ANALYZE elowl_datas_p")
    world.close()
    return triples
