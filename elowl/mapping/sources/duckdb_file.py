"""A DuckDB database file as a source."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

from elowl.errors import LoadError
from elowl.helpers.forking import abandon, watch_forks
from elowl.mapping.sources.base import Relation, Row, Source, no_table, quote, subquery
from elowl.mapping.sources.files import is_recent, signature
from elowl.mapping.sources.workspace import SETTINGS, require_duckdb
from elowl.mapping.sources.workspace_tables import execute, is_steady

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DUCKDB_MARK: Final = b"DUCK"
"""What such a file has after its first eight bytes."""


class DuckDBFile(Source):
    """The file is open only during a snapshot, since DuckDB lets no program write while another reads."""

    indexed = False

    def __init__(self, path: Path) -> None:
        require_duckdb(LoadError)
        self.label = str(path)
        self._path = path.resolve()
        self._connection: DuckDBPyConnection | None = None
        watch_forks(self)

    def relation(self, table: str | None, select: str | None) -> Relation:
        listed = self.fetch(
            "SELECT table_schema, table_name, table_type FROM information_schema.tables"
            " WHERE table_catalog = current_database()"
        )
        found: dict[str, tuple[str, bool]] = {}
        for schema, name, kind in listed:
            for spelling in [f"{name}", f"main.{name}"] if schema == "main" else [f"{schema}.{name}"]:
                found[spelling.lower()] = f"{quote(str(schema))}.{quote(str(name))}", kind == "BASE TABLE"
        if select is not None:
            assert self._connection is not None
            tables = {str(name).lower() for _, name, _ in listed}
            views = {str(name).lower() for _, name, kind in listed if kind != "BASE TABLE"}
            with self._reading():
                sql, stored = subquery(select), False
                steady = is_steady(self._connection, select, tables - views)
        elif table is not None and table.lower() in found:
            sql, stored = found[table.lower()]
            steady = stored
        else:
            raise no_table(self.label, table, (name for name in found if not name.startswith("main.")))
        columns = {str(name): str(kind) for name, kind, *_ in self.fetch(f"DESCRIBE FROM {sql}")}
        return Relation(sql, columns, stored, steady)

    def begin(self) -> Hashable:
        self.close()
        with self._reading():
            self._connection = self._connect()
            self._connection.execute(f"{SETTINGS}; BEGIN TRANSACTION READ ONLY")
            self.fetch("SELECT 1 FROM duckdb_tables() LIMIT 1")  # The snapshot starts at the first read.
            files = self.files()
            return object() if any(map(is_recent, files)) else signature(files)

    def _connect(self) -> "DuckDBPyConnection":
        """If this process has the file open already, DuckDB gives a connection only with the same options."""
        import duckdb

        with suppress(duckdb.ConnectionException):
            return duckdb.connect(self._path, read_only=True, config={"autoinstall_known_extensions": False})
        with suppress(duckdb.ConnectionException):
            return duckdb.connect(self._path, read_only=True)
        return duckdb.connect(self._path)

    def end(self, failed: bool) -> None:
        self.close()

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        assert self._connection is not None
        with self._reading():
            return execute(self._connection, sql, parameters)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        import duckdb

        try:
            yield
        except (duckdb.Error, OSError) as error:
            cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
            if "Could not set lock" in cause:
                cause = "another program has it open for writing, and DuckDB then lets nobody else read it"
            raise LoadError(f"cannot read {self.label}: {cause}") from None

    def files(self) -> list[Path]:
        log = self._path.with_name(self._path.name + ".wal")
        return [self._path, log] if log.exists() else [self._path]

    def interrupt(self) -> None:
        import duckdb

        if (connection := self._connection) is not None:
            with suppress(duckdb.Error):
                connection.interrupt()

    def forked(self) -> None:
        abandon(self._connection)
        self._connection = None

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()
