"""Assertions as tab-separated text, which SQLite joins several times faster than Python takes its rows."""

from collections.abc import Callable, Iterator
from typing import Final

from elowl.model.ids import THING, Concept, Role
from elowl.store.assertions.edge_sql import EdgeReader
from elowl.store.assertions.facts import StoreFacts
from elowl.store.triple_tables import TABLES, listed
from elowl.store.vocabulary import TYPE

_MOST_ROWS: Final = 20_000_000
"""More could come near SQLite's limit on the length of a string."""

Split = tuple[frozenset[int], Iterator[bytes]]
"""The names that are left to the ordinary `Facts` methods, and the lines of all the others."""


class Tabulator:
    """Writes a store's assertions as lines of ids, for an engine to load in bulk."""

    def __init__(self, facts: StoreFacts) -> None:
        self._facts, self._tables = facts, facts.tables
        sizes = (self._tables.column(f"SELECT coalesce(max(rowid), 0) FROM {table}")[0] for table in TABLES)
        self._fits = max(sizes) < _MOST_ROWS

    def types(self, classes: frozenset[Concept]) -> Split:
        """Class assertions. owl:Thing is left over, because its assertions are not all its members."""
        stored = self._facts.stored_classes(classes - {THING}) if self._fits else {}
        rows = f"{self._tables.by_object('objs')} WHERE o IN {listed(stored)} AND p = {TYPE}"
        groups = self._groups("o", "s", rows) if stored else ()
        return classes - {*stored.values()}, (_ended(text, b"\t%d\n" % stored[o]) for o, text in groups)

    def starts(self, roles: frozenset[Role], offset: int) -> Split:
        """The nodes that have an edge. The second column is `offset` plus the role."""
        left, readers = self._split(roles, lambda reader: not (reader.has_notes or reader.from_values))
        return left, (
            _ended(text, b"\t%d\n" % (offset + role))
            for reader in readers
            for role, text in self._by_role(reader, "DISTINCT s" if reader.forwards else "DISTINCT o")
        )

    def edges(self, roles: frozenset[Role]) -> Split:
        left, readers = self._split(roles, lambda reader: reader.needs_no_decoding)
        return left, (
            _ended(text.replace(b" ", b"\t%d\t" % role), b"\n")
            for reader in readers
            for role, text in self._by_role(reader, "s || ' ' || o" if reader.forwards else "o || ' ' || s")
        )

    def _split(
        self, roles: frozenset[Role], suits: Callable[[EdgeReader], bool]
    ) -> tuple[frozenset[Role], list[EdgeReader]]:
        """The roles that have a reader that does not suit, and the readers of all the others."""
        others = (reader for reader in self._facts.readers(roles) if not (self._fits and suits(reader)))
        left = frozenset(role for reader in others for role in reader.roles)
        return left, self._facts.readers(roles - left)

    def _by_role(self, reader: EdgeReader, cell: str) -> Iterator[tuple[Role, bytes]]:
        roles = {predicate: role for role, predicate in reader.roles.items()}
        rows = f"{self._tables.by_predicate(reader.table)} WHERE p IN {listed(roles)}"
        return ((roles[p], text) for p, text in self._groups("p", cell, rows))

    def _groups(self, key: str, cell: str, rows: str) -> Iterator[tuple[int, bytes]]:
        """For each key, its cells with commas between them."""
        yield from self._tables.db.execute(
            f"SELECT {key}, CAST(group_concat({cell}) AS BLOB) FROM {rows}{self._tables.scope} GROUP BY {key}"
        )


def _ended(cells: bytes, ending: bytes) -> bytes:
    return cells.replace(b",", ending) + ending
