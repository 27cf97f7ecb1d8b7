"""The store file that a writable server serves. Through it, every worker learns of another's update."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from elowl.errors import ElowlError
from elowl.loading.limits import MAX_EXPANSION
from elowl.store.building.saving import write_store
from elowl.store.building.sources import Sources


class WritableStore(NamedTuple):
    path: Path
    copied: tuple[Path, ...] = ()
    """The files that it is a temporary copy of, if it is."""


@contextmanager
def writable_store(
    sources: Sequence[str], *, ignore_missing_imports: bool = False, max_expansion: float = MAX_EXPANSION
) -> Iterator[WritableStore]:
    """The store that is the only source, or else a temporary one with the documents."""
    with TemporaryDirectory(prefix="elowl-") as folder:
        with closing(Sources(sources, max_expansion)) as found:
            if not found.quadstores:
                store = _copy(found, Path(folder, "copy.store"), ignore_missing_imports)
            elif len(found.quadstores) + len(found.documents) == 1:
                store = WritableStore(found.paths()[0])
            else:
                raise ElowlError(
                    f"--writable needs {found.quadstores[0].name} to be the only source, or an update would"
                    " change only a copy of it; add the others to it with `elowl load --append`"
                )
        del found  # It may hold all that was read from standard input.
        yield store


def _copy(sources: Sources, path: Path, ignore_missing_imports: bool) -> WritableStore:
    summary = write_store(sources, str(path), ignore_missing_imports, lambda _: None)
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA journal_mode = wal")  # So queries and updates do not wait for each other.
    return WritableStore(path, tuple(map(Path, summary.files)))
