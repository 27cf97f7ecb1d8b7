"""A PostgreSQL database as a source, and connections to one that never show a password."""

import os
import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any
from uuid import UUID

from elowl.errors import ElowlError, LoadError
from elowl.helpers.forking import abandon, watch_forks
from elowl.mapping.sources.base import Relation, Row, Source, no_table, quote, subquery

if TYPE_CHECKING:
    import psycopg

CONNECT_SECONDS = 10


def is_address(text: str) -> bool:
    """Whether text is a libpq connection string, as a URL or as keywords."""
    return bool(
        re.match(r"(?i)postgres(ql)?://|\s*(host(addr)?|port|dbname|user|password|service)\s*=", text)
    )


class Server:
    """One connection to a database, made on first use. A failure to connect is raised as `error`."""

    def __init__(self, address: str, error: type[ElowlError]) -> None:
        try:
            import psycopg
        except ImportError:
            raise error("PostgreSQL needs its driver: pip install 'elowl[postgresql]'") from None
        self._error = error
        # libpq would read part of a password with a bare @ or / as the host, and then print it.
        url = re.match(r"\w+://(.*)@", address, re.DOTALL)
        try:
            if url and re.search(r"[@/]", url[1]):
                raise psycopg.ProgrammingError
            self._options: dict[str, Any] = psycopg.conninfo.conninfo_to_dict(address)
            if not re.fullmatch(r"[\d,]*", str(self._options.get("port", ""))):
                raise psycopg.ProgrammingError
        except (psycopg.Error, UnicodeError):
            raise error(
                "the PostgreSQL address is malformed; write postgresql://user:password@host:port/database, "
                "with any @, / or % in the user or the password as %40, %2F or %25"
            ) from None
        user, host, port, name = (self._options.get(key, "") for key in ("user", "host", "port", "dbname"))
        user, port = f"{user}@" if user else "", f":{port}" if port else ""
        self.label = f"postgresql://{user}{host}{port}/{name}"
        self._connection: psycopg.Connection[Any] | None = None
        watch_forks(self)

    @property
    def connection(self) -> "psycopg.Connection[Any]":
        assert self._connection is not None
        return self._connection

    def begin(self, start: str) -> None:
        """Run the statements that start a transaction."""
        import psycopg

        if self._connection is not None:
            with suppress(psycopg.Error):  # The server may have been restarted since the last call.
                self._connection.execute(start)
                return
        self.close()
        self._connection = self._connect()
        self._connection.execute(start)

    def rollback(self) -> None:
        import psycopg

        try:
            if self._connection is not None:
                self._connection.rollback()
        except psycopg.Error:
            self.close()

    def interrupt(self) -> None:
        import psycopg

        if (connection := self._connection) is not None:
            with suppress(psycopg.Error):
                connection.cancel_safe()

    def forked(self) -> None:
        abandon(self._connection)
        self._connection = None

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()

    def _connect(self) -> "psycopg.Connection[Any]":
        import psycopg

        defaults: dict[str, Any] = {"fallback_application_name": "elowl", "client_encoding": "UTF8"}
        if "PGCONNECT_TIMEOUT" not in os.environ:
            defaults["connect_timeout"] = str(CONNECT_SECONDS)
        try:
            return psycopg.connect(
                **(defaults | self._options),
                autocommit=True,
                cursor_factory=psycopg.RawCursor,
                prepare_threshold=None,
            )
        except psycopg.Error as error:
            raise self._error(f"cannot connect to {self.label}: {self.cause(error)}") from None

    def cause(self, error: "psycopg.Error") -> str:
        """The first line of an error, without the password."""
        text = error.diag.message_primary or str(error).strip().partition("\n")[0]
        password = self._options.get("password")
        return re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", text) if password else text


SESSION = "SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC; SET LOCAL jit = off"
"""Makes a transaction print dates the same on every server."""


class PostgreSQL(Source):
    def __init__(self, address: str) -> None:
        self._server = Server(address, LoadError)
        self.label = self._server.label

    def relation(self, table: str | None, select: str | None) -> Relation:
        sql, stored = (subquery(select), False) if select else self._table(table)
        fields = self._execute(f"SELECT * FROM {sql} AS mapped LIMIT 0").description or []
        return Relation(sql, {field.name: field.type_display for field in fields}, stored, steady=stored)

    def _table(self, table: str | None) -> tuple[str, bool]:
        tables = self._execute(
            "SELECT nspname, relname, pg_table_is_visible(c.oid),"
            " relkind IN ('r', 'm') AND NOT relrowsecurity AND NOT relhassubclass"
            " FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace"
            " WHERE relkind IN ('r', 'm', 'p', 'v', 'f') AND nspname !~ '^(pg_|information_schema$)'"
        )
        found = {}
        for schema, name, visible, stored in tables:
            qualified = f"{schema}.{name}"
            for spelling in [name, qualified] if visible else [qualified]:
                found[spelling] = (f"{quote(schema)}.{quote(name)}", stored)
        if table is not None and (match := found.get(table) or found.get(table.lower())):
            return match
        raise no_table(self.label, table, found)

    def begin(self) -> Hashable:
        with self._reading():
            self._server.begin(f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {SESSION}")
        return self.fetch("SELECT pg_postmaster_start_time()::text, txid_current_snapshot()::text")[0]

    def end(self, failed: bool) -> None:
        self._server.rollback()

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        return self._execute(sql, parameters).fetchall()

    def _execute(self, sql: str, parameters: Sequence[object] = ()) -> "psycopg.Cursor[Any]":
        with self._reading():
            # The binary protocol takes one statement only, so a SELECT cannot carry a second.
            return self._server.connection.execute(sql, parameters or None, binary=True)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        import psycopg

        try:
            yield
        except psycopg.Error as error:
            raise LoadError(f"cannot read {self.label}: {self._server.cause(error)}") from None

    def string(self, text: str) -> str:
        return "E" + super().string(text.replace("\\", "\\\\"))

    def keys(self, column: str, sql_type: str, cell: str) -> tuple[str, list[object]]:
        name = f"mapped.{quote(column)}"
        if sql_type == "uuid":
            with suppress(ValueError):
                return name, [UUID(cell)]
            return name, []
        if sql_type.startswith(("bpchar", "char")):
            return name, [cell]
        if sql_type.startswith("numeric"):
            return name, [cell] if re.fullmatch(r"-?[0-9]{1,999}(\.[0-9]{1,999})?|NaN", cell) else []
        return super().keys(column, sql_type, cell)

    def interrupt(self) -> None:
        self._server.interrupt()

    def close(self) -> None:
        self._server.close()
