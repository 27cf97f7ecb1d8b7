"""What the files that are read through DuckDB have in common, and the files of a cluster."""

import re
import time
import zlib
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Final

from elowl.errors import LoadError
from elowl.mapping.sources.base import Relation, Row, Source
from elowl.mapping.sources.workspace import Workspace
from elowl.mapping.sources.workspace_tables import WorkspaceTable

_CLOCK_TICK_NS: Final = 2 * 10**9
"""The coarsest file times. A file changed this recently could change again without its times showing it."""
_CHECKSUM_BYTES: Final = 1 << 20


class File(WorkspaceTable):
    """A file that a SELECT knows by its name up to the first dot."""

    def __init__(self, path: Path, workspace: Workspace, number: int) -> None:
        self.path = path.resolve()
        super().__init__(str(path), self.path.name.partition(".")[0], workspace, number)
        self._signature: Hashable = None
        self._read = False

    def files(self) -> list[Path]:
        return [self.path]

    def begin(self) -> Hashable:
        self._read = False
        self._signature = self._sign()
        self._token = (self._signature, tuple(map(_checksum, filter(is_recent, self.files()))))
        return self._token

    def end(self, failed: bool) -> None:
        if self._read and not failed and self._sign() != self._signature:
            self._ready = None
            raise LoadError(f"{self.label} changed while it was being read; ask again")

    def _sign(self) -> Hashable:
        with self._reading():
            return signature(self.files())

    def prepare(self) -> None:
        self._read = True
        super().prepare()


class Remote(Source):
    """Parquet at a URL, which only a Spark cluster reads. Its columns are not known in advance."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.label = re.sub(r"(?s)://.*@", "://", url).partition("?")[0]

    def relation(self, table: str | None, select: str | None) -> Relation:
        if table or select:
            raise LoadError(f"{self.label} is read whole, so leave out `table` and `select`")
        return Relation("", {}, stored=False, steady=False)

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        raise LoadError(
            f"{self.label} is not on this machine; only the Spark engine reads it, and only where the "
            "ontology makes no two individuals equal"
        )

    def is_at_hand(self) -> bool:
        return False

    def begin(self) -> Hashable:
        return None

    def end(self, failed: bool) -> None: ...

    def interrupt(self) -> None: ...

    def close(self) -> None: ...


def signature(files: Iterable[Path]) -> Hashable:
    """A value that differs once one of the files has been written, unless that one `is_recent`."""
    return tuple((s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in map(Path.stat, files))


def is_recent(file: Path) -> bool:
    return time.time_ns() - file.stat().st_ctime_ns < _CLOCK_TICK_NS


def _checksum(path: Path) -> int:
    with path.open("rb") as file:
        return zlib.crc32(file.read(_CHECKSUM_BYTES))
