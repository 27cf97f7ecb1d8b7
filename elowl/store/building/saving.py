"""Writes sources to a store file, so that they are parsed once."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from elowl.errors import LoadError
from elowl.loading.imports import missing_imports_caveats
from elowl.store.building import quadstore
from elowl.store.building.assembly import Sources, assemble
from elowl.store.census import CLASS_INDEX
from elowl.store.name_index import INDEXES

_JOURNALS: Final = ("journal", "wal")
_INDEXES: Final = (
    "CREATE INDEX IF NOT EXISTS elowl_objs_p ON objs(p, s, o)",
    "CREATE INDEX IF NOT EXISTS elowl_datas_p ON datas(p, s)",
    CLASS_INDEX,
)


@dataclass(frozen=True)
class StoreSummary:
    triples: int
    files: tuple[str, ...]
    """The files read, imports included."""
    caveats: tuple[str, ...]


def save_store(
    sources: Sequence[Any], path: str | os.PathLike[str], *, ignore_missing_imports: bool = False
) -> StoreSummary:
    """Write an owlready2 quadstore. The file appears whole or not at all, and replaces only a store."""
    name = os.fsdecode(path)
    target = Path(os.path.expanduser(name)).resolve()
    draft = target.parent / f".elowl-{os.urandom(8).hex()}.tmp"
    try:
        with closing(Sources(sources)) as found:
            _check_target(target, name, found)
            draft.touch(exist_ok=False)
            with closing(quadstore.connect(draft.as_uri())) as db:
                db.execute("PRAGMA journal_mode = memory")
                db.execute("PRAGMA cache_size = -100000")
                assembly = assemble(db, found, ignore_missing_imports)
                triples = _complete(db)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise LoadError(f"{name}: the store cannot be written: {cause}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    caveats = missing_imports_caveats(assembly.missing)
    return StoreSummary(triples, tuple(assembly.files.values()), caveats)


def _check_target(target: Path, name: str, sources: Sources) -> None:
    if not target.parent.is_dir():
        raise LoadError(f"{name}: the folder {target.parent} does not exist")
    if not target.exists():
        return
    paths: Iterable[Any] = [
        *(document.path for document in sources.documents),
        *(stored.path or stored.world.filename for stored in sources.stored),
    ]
    if any(path and os.path.exists(path) and target.samefile(path) for path in paths):
        raise LoadError(f"{name} is one of the sources; give the store another name")
    if target.is_file() and target.stat().st_size == 0:
        return
    if not target.is_file() or not quadstore.is_store(target):
        raise LoadError(f"{name} exists and is not a store; remove it or give the store another name")
    # SQLite would apply the old file's journal to the new file.
    if any(os.path.exists(f"{target}-{kind}") and os.path.getsize(f"{target}-{kind}") for kind in _JOURNALS):
        raise LoadError(f"{name} is being written by another program; close that first")


def _complete(db: sqlite3.Connection) -> int:
    """Add the indexes and statistics that make reading quick. Return the number of triples."""
    from elowl.store.building.private_world import PrivateWorld

    for statement in (*_INDEXES, *INDEXES):
        db.execute(statement)
    db.execute("PRAGMA journal_mode = delete")
    triples: int = sum(
        db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in ("objs", "datas")
    )
    world = PrivateWorld(db, read_only=False)  # On opening, owlready2 records its statistics.
    db.executescript("ANALYZE elowl_objs_p; ANALYZE elowl_datas_p")
    world.close()
    return triples
