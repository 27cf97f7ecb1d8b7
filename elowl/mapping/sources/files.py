"""What the files that are read through DuckDB have in common, and the files of a cluster."""

import re
import time
import zlib
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from elowl.errors import LoadError
from elowl.loading.triples import Malformed
from elowl.mapping.sources.base import Relation, Row, Source, quote, string, subquery
from elowl.mapping.sources.workspace import Workspace

_CLOCK_TICK_NS: Final = 2 * 10**9
"""The coarsest file times. A file changed this recently could change again without its times showing it."""
_CHECKSUM_BYTES: Final = 1 << 20


class File(Source):
    """A file that a SELECT knows by its name up to the first dot. All files share one Workspace."""

    indexed = False

    def __init__(self, path: Path, workspace: Workspace, number: int) -> None:
        self.label = str(path)
        self.path = path.resolve()
        self.workspace = workspace
        self._name = f"file_{number}"
        self._signature: Hashable = None
        self._token: Hashable = None
        self._ready: Hashable = None
        self._read = False

    def files(self) -> list[Path]:
        return [self.path]

    def define(self, rows: bool) -> None:
        """Make `_name` a table or a view with the file's columns and, if asked, its rows."""
        raise NotImplementedError

    def relation(self, table: str | None, select: str | None) -> Relation:
        if table is not None:
            raise LoadError(f"{self.label} is a single table, so leave out `table`")
        sql, stem = self._name, self.path.name.partition(".")[0]
        if select is not None:
            sql = f"(WITH {quote(stem)} AS (SELECT * FROM {sql}) SELECT * FROM {subquery(select)})"
        with self._reading():
            self._ready = None
            self.define(rows=False)
            columns = {str(name): str(kind) for name, kind, *_ in self._execute(f"DESCRIBE FROM {sql}")}
            return Relation(sql, columns, select is None, select is None or self._is_steady(select, stem))

    def _is_steady(self, select: str, stem: str) -> bool:
        """Whether a SELECT reads only this file, and calls only functions that always give the same."""
        ((tree,),) = self._execute(f"SELECT json_serialize_sql({string(select)})")
        text = str(tree).lower()
        if re.search(r'"(error":true|table_function"|sample":\{|current_|localtime)', text):
            return False
        called = ", ".join(map(string, ["", *re.findall(r'"function_name":"(.*?)"', text)]))
        doubtful = self._execute(
            f"SELECT 1 FROM duckdb_functions() WHERE function_name IN ({called})"
            " AND (stability != 'CONSISTENT' OR macro_definition LIKE '%current%')"
        )
        return not doubtful and set(re.findall(r'"table_name":"(.*?)"', text)) <= {stem.lower()}

    def begin(self) -> Hashable:
        self._read = False
        self._signature = self._sign()
        recent = [file for file in self.files() if time.time_ns() - file.stat().st_ctime_ns < _CLOCK_TICK_NS]
        self._token = (self._signature, tuple(map(_checksum, recent)))
        return self._token

    def end(self, failed: bool) -> None:
        if self._read and not failed and self._sign() != self._signature:
            self._ready = None
            raise LoadError(f"{self.label} changed while it was being read; ask again")

    def _sign(self) -> Hashable:
        with self._reading():
            stats = [file.stat() for file in self.files()]
        return tuple((stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for stat in stats)

    def prepare(self) -> None:
        """Make the relations show the rows of this snapshot."""
        self._read = True
        if not self._is_prepared():
            self._ready = None
            with self._reading():
                self.define(rows=True)
            self._ready = self._token, self.workspace.generation

    def _is_prepared(self) -> bool:
        return self._ready == (self._token, self.workspace.generation)

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        self.prepare()
        with self._reading():
            return self._execute(sql, parameters)

    def _execute(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        connection = self.workspace.connection
        statement, *others = connection.extract_statements(sql)
        if others:
            raise LoadError("a select must be one SELECT statement")
        return connection.execute(statement, parameters).fetchall()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        import duckdb

        try:
            yield
        except (duckdb.Error, OSError, UnicodeError, Malformed) as error:
            cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
            if isinstance(error, duckdb.BinderException) and "VARCHAR" in cause:
                cause += " (the columns of a spreadsheet are text; write CAST(column AS DOUBLE) for a number)"
            raise LoadError(f"cannot read {self.label}: {cause}") from None

    def interrupt(self) -> None:
        self.workspace.interrupt()

    def close(self) -> None:
        self.workspace.close()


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


def _checksum(path: Path) -> int:
    with path.open("rb") as file:
        return zlib.crc32(file.read(_CHECKSUM_BYTES))
