"""PostgreSQL. A call is one transaction that makes a scratch schema and is always rolled back.

So the server itself cleans up, even if this process is killed, and no other session sees the schema.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Final

import psycopg

from elowl.engines.sql.backends.base import Backend, scratch_name, translate
from elowl.engines.sql.steps import Store, Upload, is_text
from elowl.errors import EngineError
from elowl.mapping.rules import Rule
from elowl.mapping.sources.postgresql import SESSION, PostgreSQL, Server

# The scratch tables have no indexes, so a nested loop is never the right join.
_TUNING: Final = "SET LOCAL enable_nestloop = off; SET LOCAL work_mem = '128MB'"
_BEGIN: Final = f"BEGIN ISOLATION LEVEL REPEATABLE READ; {SESSION}; {_TUNING}"
_DATABASE: Final = "SELECT pg_postmaster_start_time()::text, current_database()::text"
_READER: Final = "SELECT current_user::text, current_setting('search_path')"


class PostgreSQLBackend(Backend):
    def __init__(self, address: str) -> None:
        super().__init__()
        self._server = Server(address, EngineError)
        self._schema = scratch_name()
        self._tables: set[str] = set()
        self._shared: PostgreSQL | None = None

    @contextmanager
    def session(self, rules: Sequence[Rule]) -> Iterator[bool]:
        try:
            self._server.begin(_BEGIN)
            self._share_snapshot(rules)
            self._execute(f"CREATE SCHEMA {self._schema}")
            yield False
        except psycopg.Error as error:
            advice = ""
            if isinstance(error, psycopg.errors.InsufficientPrivilege):
                advice = "; the engine needs a role that may create a scratch schema"
            raise EngineError(f"{self._server.label} failed: {self._server.cause(error)}{advice}") from None
        finally:
            self._tables.clear()
            self._server.rollback()

    def _share_snapshot(self, rules: Sequence[Rule]) -> None:
        """See the same rows as the mapping does, if it reads this database."""
        self._shared = None
        for source in dict.fromkeys(rule.table.source for rule in rules):
            if (
                isinstance(source, PostgreSQL)
                and source.fetch(_DATABASE) == self._execute(_DATABASE).fetchall()
            ):
                ((snapshot,),) = source.fetch("SELECT pg_export_snapshot()")
                self._execute("ROLLBACK")  # A snapshot can only be taken on before the first query.
                self._server.begin(_BEGIN)
                self._execute(f"SET TRANSACTION SNAPSHOT '{snapshot}'")
                self._shared = source
                return

    def reads(self, rule: Rule) -> bool:
        source, relation = rule.table.source, rule.table.relation
        if source is not self._shared:
            return False
        # A view, a policy or a SELECT can show another role other rows.
        if not relation.stored:
            return source.fetch(_READER) == self._execute(_READER).fetchall()
        with suppress(psycopg.errors.InsufficientPrivilege), self._server.connection.transaction():
            self._execute(f"{rule.cells()} LIMIT 0")
            return True
        return False

    def attach(self, view: str, rule: Rule) -> None:
        if rule.table.relation.stored:
            self._execute(f"CREATE VIEW {self._schema}.{view} AS {rule.cells()}")
            return
        # A SELECT can call a function that writes. Only a temporary table can be filled while that is barred.
        rows = f"pg_temp.{self._schema}_{view}"
        self._execute(
            f"CREATE TABLE {rows} AS {rule.cells()} WITH NO DATA;"
            f" SAVEPOINT reading; SET TRANSACTION READ ONLY;"
            f" INSERT INTO {rows} {rule.cells()}; RELEASE reading;"
            f" CREATE UNLOGGED TABLE {self._schema}.{view} AS TABLE {rows}; DROP TABLE {rows}"
        )

    def clear(self) -> None:
        """A session starts with no tables."""

    def interrupt(self) -> None:
        self._server.interrupt()

    def forked(self) -> None:
        self._schema = scratch_name()  # Two transactions that make one schema wait for each other.
        self._tables.clear()

    def close(self) -> None:
        self._server.close()

    def _upload(self, step: Upload) -> None:
        table = f"{self._schema}.{step.table}"
        if not self._reuse(step):
            types = ", ".join(
                f"{column} {'TEXT' if is_text(column) else 'BIGINT'}" for column in step.columns
            )
            self._execute(f"CREATE UNLOGGED TABLE {table} ({types})")
        # The rows may be read from this server, but never through this connection.
        with self._server.connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            if any(map(is_text, step.columns)):
                for row in step.rows:
                    copy.write_row(row)
            else:
                for lines in self._integer_lines(step):
                    copy.write(lines)
        self._execute(f"ANALYZE {table}")

    def _store(self, step: Store) -> None:
        table = f"{self._schema}.{step.table}"
        target = f"INSERT INTO {table}" if self._reuse(step) else f"CREATE UNLOGGED TABLE {table} AS"
        self._execute(f"{target} {translate(step.query, 'postgres', self._schema)}; ANALYZE {table}")

    def _reuse(self, step: Store | Upload) -> bool:
        """Whether the table exists. Making it anew in each round would use up the transaction's locks."""
        exists = step.table in self._tables
        self._tables.add(step.table)
        if exists and not step.append:
            self._execute(f"TRUNCATE {self._schema}.{step.table}")
        return exists

    def _fetch(self, query: str) -> list[tuple[Any, ...]]:
        return self._execute(translate(query, "postgres", self._schema)).fetchall()

    def _execute(self, sql: str) -> psycopg.Cursor[Any]:
        return self._server.connection.execute(sql)
