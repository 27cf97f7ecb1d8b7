"""DuckDB, in this process. Its tables are temporary ones, kept from one call to the next."""

import glob
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import duckdb

from elowl.engines.sql.backends.base import Backend
from elowl.engines.sql.steps import Store, Upload, is_text
from elowl.errors import EngineError
from elowl.helpers.forking import abandon
from elowl.mapping.rules import Rule
from elowl.mapping.sources.base import string
from elowl.mapping.sources.workspace import SETTINGS, Workspace
from elowl.mapping.sources.workspace_tables import WorkspaceTable


class DuckDB(Backend):
    def __init__(self) -> None:
        super().__init__()
        self._own: Workspace | None = None
        self._workspace: Workspace | None = None
        self._connection: duckdb.DuckDBPyConnection | None = None

    @contextmanager
    def session(self, rules: Sequence[Rule]) -> Iterator[bool]:
        # Joining the database in which the mapping has its files saves parsing a CSV file twice.
        shared = (
            rule.table.source.workspace for rule in rules if isinstance(rule.table.source, WorkspaceTable)
        )
        workspace = next(shared, None) or self._own
        if workspace is None:
            workspace = self._own = Workspace(EngineError)
        if workspace is not self._workspace:
            self.clear()
            self._workspace = workspace
        try:
            yield self._connection is not None
        except BaseException as error:
            self.clear()
            if isinstance(error, duckdb.OutOfMemoryException):
                raise EngineError("DuckDB ran out of memory; ask a narrower query, or use Spark") from None
            if isinstance(error, duckdb.Error):
                raise EngineError(f"DuckDB failed: {str(error).partition(chr(10))[0]}") from None
            raise

    def reads(self, rule: Rule) -> bool:
        return isinstance(rule.table.source, WorkspaceTable)

    def attach(self, view: str, rule: Rule) -> None:
        assert isinstance(rule.table.source, WorkspaceTable)
        with rule.table.reading():
            rule.table.source.prepare()
        self._execute(f"CREATE OR REPLACE TEMP VIEW {view} AS {rule.cells()}")

    def clear(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def interrupt(self) -> None:
        if (connection := self._connection) is not None:
            with suppress(duckdb.Error):
                connection.interrupt()

    def forked(self) -> None:
        abandon(self._connection)
        self._connection = None

    def close(self) -> None:
        self.clear()
        if self._own is not None:
            self._own.close()
        self._own = self._workspace = None

    def _upload(self, step: Upload) -> None:
        """Through a file, which is many times quicker than parameters and needs no data frame library."""
        assert self._workspace is not None
        path = self._workspace.folder / "upload"
        has_text = any(map(is_text, step.columns))
        types = ", ".join(f"{column}: '{'TEXT' if is_text(column) else 'BIGINT'}'" for column in step.columns)
        source = f"{string(glob.escape(str(path)))}, hive_partitioning = false, columns = {{{types}}}"
        try:
            with path.open("wb") as file:
                file.writelines(self._json_lines(step) if has_text else self._integer_lines(step))
            if has_text:
                rows = f"FROM read_json({source}, format = 'newline_delimited')"
            else:
                rows = f"FROM read_csv({source}, auto_detect = false, header = false, delim = '\t')"
            self._store(Store(step.table, rows, step.append))
        except OSError as error:
            raise EngineError(f"cannot write a temporary file in {path.parent}: {error.strerror}") from None
        finally:
            path.unlink(missing_ok=True)

    def _json_lines(self, step: Upload) -> Iterator[bytes]:
        for batch in self._batches(step.rows):
            yield "".join(
                json.dumps(dict(zip(step.columns, row, strict=True))) + "\n" for row in batch
            ).encode()

    def _store(self, step: Store) -> None:
        target = (
            f"INSERT INTO {step.table}" if step.append else f"CREATE OR REPLACE TEMP TABLE {step.table} AS"
        )
        self._execute(f"{target} {step.query}")

    def _fetch(self, query: str) -> list[tuple[Any, ...]]:
        return self._execute(query).fetchall()

    def _execute(self, sql: str) -> duckdb.DuckDBPyConnection:
        if self._connection is None:
            assert self._workspace is not None
            self._connection = self._workspace.connection.cursor().execute(SETTINGS)
        return self._connection.execute(sql)
