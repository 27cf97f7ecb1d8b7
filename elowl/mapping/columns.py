"""Conditions on a mapped table's columns that can use its indexes, in each database's dialect."""

import re
from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import Final

from elowl.mapping.rules import Rule
from elowl.mapping.sources.base import Source, as_integer, quote
from elowl.mapping.sources.files import Remote
from elowl.mapping.sources.sqlite import SQLite
from elowl.mapping.tables import Table

_SEPARATOR: Final = "\x1f"
"""A list of cells is one parameter, with this between them."""
_KINDS: Final = {"integer": r"(small|big)?int(eger)?|int[248]", "text": r"text|varchar.*|character varying.*"}


class Dialect(Enum):
    SQLITE = auto()
    DUCKDB = auto()
    POSTGRESQL = auto()


def dialect_of(source: Source) -> Dialect | None:
    """None for a cluster's files, which cannot be asked from here."""
    if isinstance(source, Remote):
        return None
    if isinstance(source, SQLite):
        return Dialect.SQLITE
    return Dialect.POSTGRESQL if source.indexed else Dialect.DUCKDB


class Columns:
    """What is known of the columns in one state of the tables."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[Table, str], str | None] = {}

    @staticmethod
    def key(table: Table, column: str) -> str:
        """A cell as it is stored."""
        return f"mapped.{quote(column)}"

    def kind(self, table: Table, column: str) -> str | None:
        """`integer` or `text`, if cells with the same text are equal as they are stored."""
        if (table, column) not in self._kinds:
            self._kinds[table, column] = self._kind(table, column)
        return self._kinds[table, column]

    def among(
        self, table: Table, column: str, cells: Collection[str], parameters: list[object]
    ) -> str | None:
        """The condition that a cell's text is one of some. It adds its parameter to the list."""
        if any(_SEPARATOR in cell for cell in cells):
            return None
        kind, is_sqlite = self.kind(table, column), dialect_of(table.source) is Dialect.SQLITE
        casts = kind == "integer" and not is_sqlite
        cells = [cell for cell in cells if "\0" not in cell and (not casts or as_integer(cell))]
        if not cells:
            return "1 = 0"
        parameters.append(_SEPARATOR.join(cells))
        given = table.source.split(f"CAST(${len(parameters)} AS TEXT)", _SEPARATOR, "given")
        if casts:
            return f"{self.key(table, column)} IN (SELECT CAST(given.value AS BIGINT) FROM {given})"
        listed = f"IN (SELECT given.value FROM {given})"
        # SQLite's equality can be looser than that of text: 7 = '007'.
        exact = f"{table.text(column)} {listed}"
        return f"{self.key(table, column)} {listed} AND {exact}" if kind and is_sqlite else exact

    def rows(self, rule: Rule, conditions: Sequence[str] = ()) -> str:
        """`Rule.rows` for a scan. SQLite tests cells as they are stored, in half the time."""
        table = rule.table
        if table.missing or dialect_of(table.source) is not Dialect.SQLITE:
            return rule.rows(conditions)
        present = [
            f"{self.grouping(table, column)} <> ''"
            for maker in (rule.subject, rule.object)
            if rule.absent(maker)
            for column in maker.columns
        ]
        return table.rows(rule.columns, [*conditions, *present])

    def grouping(self, table: Table, column: str) -> str:
        """An expression that is equal where the texts are, and that an index may have in order."""
        is_stored = dialect_of(table.source) is Dialect.SQLITE and self.kind(table, column)
        return f"{self.key(table, column)} COLLATE BINARY" if is_stored else table.text(column)

    def _kind(self, table: Table, column: str) -> str | None:
        source, relation = table.source, table.relation
        if table.text(column) != source.text(column):  # Its cells are split or respelt.
            return None
        sql_type = table.sql_type(column).lower()
        kind = next((kind for kind, names in _KINDS.items() if re.fullmatch(names, sql_type)), None)
        if kind is None or dialect_of(source) is not Dialect.SQLITE:
            return kind
        # Only a declared type makes SQLite store 7 and '7' alike, and it stores a blob as it is.
        storage = relation.storage_classes.get(column)
        if not relation.stored or (storage is not None and storage.takes_text):
            return None
        blobs = f"SELECT 1 FROM {relation.sql} AS mapped WHERE {self.key(table, column)} >= x'' LIMIT 1"
        return None if table.fetch(blobs) else kind
