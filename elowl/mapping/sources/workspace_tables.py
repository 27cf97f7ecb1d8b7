"""The sources that are one table of a Workspace, and the SELECTs of any source that DuckDB reads."""

import re
from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence, Set
from contextlib import contextmanager
from typing import TYPE_CHECKING

from elowl.errors import LoadError
from elowl.loading.triples import Malformed
from elowl.mapping.sources.base import Relation, Row, Source, quote, string, subquery
from elowl.mapping.sources.workspace import Workspace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class WorkspaceTable(Source):
    """A file or a data frame, which a SELECT knows as `stem`. All those of a mapping share one Workspace.

    `begin` sets `_token`, and the rows are read when they are first needed under that token.
    """

    indexed = False

    def __init__(self, label: str, stem: str, workspace: Workspace, number: int) -> None:
        self.label, self._stem = label, stem
        self.workspace = workspace
        self._name = f"file_{number}"
        self._token: Hashable = None
        self._ready: Hashable = None

    @abstractmethod
    def define(self, rows: bool) -> None:
        """Make `_name` a table or a view with the source's columns and, if asked, its rows."""

    def relation(self, table: str | None, select: str | None) -> Relation:
        if table is not None:
            raise LoadError(f"{self.label} is a single table, so leave out `table`")
        sql = self._name
        if select is not None:
            sql = f"(WITH {quote(self._stem)} AS (SELECT * FROM {sql}) SELECT * FROM {subquery(select)})"
        with self._reading():
            self._ready = None
            self.define(rows=False)
            columns = {str(name): str(kind) for name, kind, *_ in self._execute(f"DESCRIBE FROM {sql}")}
            steady = select is None or is_steady(self.workspace.connection, select, {self._stem.lower()})
            return Relation(sql, columns, select is None, steady)

    def prepare(self) -> None:
        """Make the relations show the rows of this snapshot."""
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
        return execute(self.workspace.connection, sql, parameters)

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


def execute(connection: "DuckDBPyConnection", sql: str, parameters: Sequence[object] = ()) -> list[Row]:
    """The rows of one statement. DuckDB would also run any that a `select` has put after it."""
    statement, *others = connection.extract_statements(sql)
    if others:
        raise LoadError("a select must be one SELECT statement")
    return connection.execute(statement, parameters).fetchall()


def is_steady(connection: "DuckDBPyConnection", select: str, tables: Set[str]) -> bool:
    """Whether a SELECT reads only these tables, and calls only functions that always give the same."""
    ((tree,),) = execute(connection, f"SELECT json_serialize_sql({string(select)})")
    text = str(tree).lower()
    if re.search(r'"(error":true|table_function"|sample":\{|current_|localtime)', text):
        return False
    called = ", ".join(map(string, ["", *re.findall(r'"function_name":"(.*?)"', text)]))
    doubtful = execute(
        connection,
        f"SELECT 1 FROM duckdb_functions() WHERE function_name IN ({called})"
        " AND (stability != 'CONSISTENT' OR macro_definition LIKE '%current%'"
        " OR (function_type = 'macro' AND NOT internal))",
    )
    return not doubtful and set(re.findall(r'"table_name":"(.*?)"', text)) <= tables
