"""An SQLite file as a source."""

import json
import os
import re
import sqlite3
import sys
from collections.abc import Hashable, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from elowl.errors import LoadError
from elowl.mapping.sources.base import (
    Relation,
    Row,
    Source,
    StorageClass,
    as_integer,
    no_table,
    quote,
    subquery,
)

_UNSTEADY = re.compile("date|time|julianday|unixepoch|random")
"""Matches the name of each built-in function that can read the clock or chance."""


class SQLite(Source):
    def __init__(self, path: Path) -> None:
        self.label = str(path)
        self._path = path.resolve()
        self._connection: sqlite3.Connection | None = None
        self._inode = 0
        self._connections = 0
        self._process = 0

    def relation(self, table: str | None, select: str | None) -> Relation:
        listed = self.fetch("SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')")
        kinds = {str(name).lower(): kind for name, kind in listed}
        if select is None and (table is None or table.lower() not in kinds):
            raise no_table(self.label, table, (str(name) for name, _ in listed))
        sql = quote(table) if table else subquery(select or "")
        # Only a view tells the declared types of a SELECT's columns. It lives in this connection alone.
        self.fetch("DROP VIEW IF EXISTS temp.elowl_probe")
        self.fetch(f"CREATE TEMP VIEW elowl_probe AS SELECT * FROM {sql}")
        described = self.fetch("PRAGMA temp.table_info(elowl_probe)")
        declared = {str(name): _type_named(kind or "") for _, name, kind, *_ in described}
        columns = {name: kind or self._first_type(name) for name, kind in declared.items()}
        storage_classes = {
            name: StorageClass(f"typeof({name})", takes_text=kind in (None, "any"))
            for name, kind in declared.items()
            if kind in (None, "any", "integer", "real")
        }
        if storage_classes:
            hidden = (f"typeof(t.{quote(name)}) AS {quote(c.column)}" for name, c in storage_classes.items())
            sql = f"(SELECT t.*, {', '.join(hidden)} FROM {sql} AS t)"
        stored = table is not None and kinds[table.lower()] == "table"
        program = self.fetch("EXPLAIN SELECT * FROM elowl_probe")
        calls = (row[5] or "" for row in program if row[1] in ("Function", "PureFunc"))
        return Relation(sql, columns, stored, not any(map(_UNSTEADY.search, calls)), storage_classes)

    def _first_type(self, column: str) -> str:
        name = quote(column)
        first = self.fetch(f"SELECT typeof({name}) FROM (SELECT {name} FROM elowl_probe LIMIT 100)")
        return next((kind for (kind,) in first if kind and kind != "null"), "text")

    def begin(self) -> Hashable:
        try:
            inode = self._path.stat().st_ino
            # A connection must not be used across a fork. Closing it leaves the parent's locks alone.
            if self._connection is None or (inode, os.getpid()) != (self._inode, self._process):
                self.close()
                self._connection = sqlite3.connect(
                    f"{self._path.as_uri()}?mode=ro", uri=True, isolation_level=None, check_same_thread=False
                )
                self._connection.create_function("elowl_text", 1, _text, deterministic=True)
                self._connection.create_function("elowl_split", 2, _split, deterministic=True)
                self._inode, self._process = inode, os.getpid()
                self._connections += 1
        except (OSError, sqlite3.Error) as error:
            raise LoadError(f"cannot open {self.label}: {getattr(error, 'strerror', error)}") from None
        self.end(failed=False)
        self.fetch("BEGIN")
        self.fetch("SELECT 1 FROM sqlite_master LIMIT 1")  # The snapshot starts at the first read.
        return self._connections, self.fetch("PRAGMA data_version")[0]

    def end(self, failed: bool) -> None:
        if self._connection is not None:
            self._connection.rollback()

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        assert self._connection is not None
        try:
            rows = self._connection.execute(sql, {str(n): value for n, value in enumerate(parameters, 1)})
            return [tuple(map(_text, row)) for row in rows]
        except sqlite3.Error as error:
            raise LoadError(f"cannot read {self.label}: {error}") from None

    def text(self, column: str) -> str:
        # Without the table's name, SQLite takes a column that has gone for a string.
        cell = f"mapped.{quote(column)}"
        return (
            f"(CASE WHEN typeof({cell}) IN ('real', 'blob') THEN elowl_text({cell})"
            f" ELSE CAST({cell} AS TEXT) END COLLATE BINARY)"
        )

    def split(self, text: str, separator: str, alias: str) -> str:
        return f"json_each(elowl_split({text}, {self.string(separator)})) AS {alias}"

    def files(self) -> list[Path]:
        return [self._path]

    def keys(self, column: str, sql_type: str, cell: str) -> tuple[str, list[object]]:
        # Any column can hold a value of any type.
        values: list[object] = [cell, *as_integer(cell)]
        for read in (float, bytes.fromhex):
            with suppress(ValueError):
                values += [value for value in [read(cell)] if _text(value) == cell]
        return f"mapped.{quote(column)}", values

    def number_test(
        self, column: str, sql_type: str, number: Fraction | int
    ) -> tuple[str, list[object]] | None:
        if sql_type == "text" or not -sys.float_info.max <= number <= sys.float_info.max:
            return None
        cell = f"mapped.{quote(column)}"
        exact: Sequence[object] = as_integer(str(number)) or [float(number)]
        # Text sorts after every number, and can spell one.
        return f"({cell} IN ($1, $2) OR {cell} >= '')", [*exact, float(number)]

    def interrupt(self) -> None:
        if self._connection is not None:
            self._connection.interrupt()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None


def _type_named(declared: str) -> str | None:
    """The type that a column's declaration gives by SQLite's rules of affinity, or None if it gives none.

    Booleans and dates go by their usual names. Any other name has numeric affinity: its cells are numbers
    if they look like one, and otherwise text.
    """
    rules = (
        ("point|interval", "any"),  # These hold "int" by chance.
        ("int", "integer"),
        ("char|clob|text", "text"),
        ("blob|^any$|^$", None),
        ("real|floa|doub|^(numeric|decimal)", "real"),
        ("^bool", "boolean"),
        ("^(datetime|timestamp)", "timestamp"),
        ("^date$", "date"),
    )
    return next((kind for pattern, kind in rules if re.search(pattern, declared.strip().lower())), "any")


def _split(text: str | None, separator: str) -> str:
    return json.dumps(text.split(separator) if text else [])


def _text(value: object) -> str | None:
    return None if value is None else value.hex() if isinstance(value, bytes) else str(value)
