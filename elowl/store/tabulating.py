"""Assertions as tab-separated text, which SQLite joins several times faster than Python takes its rows."""

from collections.abc import Callable, Iterator
from typing import Final

from elowl.model.ids import THING, Concept, Role
from elowl.store.facts import StoreFacts
from elowl.store.quads import TABLES, listed
from elowl.store.vocabulary import TYPE
from elowl.store.ways import Way

_MOST_ROWS: Final = 20_000_000
"""More could come near SQLite's limit on the length of a string."""

Split = tuple[frozenset[int], Iterator[bytes]]
"""The names that are left to the ordinary `Facts` methods, and the lines of all the others."""


class Tabulator:
    def __init__(self, facts: StoreFacts) -> None:
        self._facts, self._quads = facts, facts.quads
        sizes = (self._quads.column(f"SELECT coalesce(max(rowid), 0) FROM {table}")[0] for table in TABLES)
        self._fits = max(sizes) < _MOST_ROWS

    def types(self, classes: frozenset[Concept]) -> Split:
        """owl:Thing is left over, because its assertions are not all its members."""
        stored = self._facts.stored_classes(classes - {THING}) if self._fits else {}
        rows = f"{self._quads.by_object('objs')} WHERE o IN {listed(stored)} AND p = {TYPE}"
        groups = self._groups("o", "s", rows) if stored else ()
        return classes - {*stored.values()}, (_ended(text, b"\t%d\n" % stored[o]) for o, text in groups)

    def starts(self, roles: frozenset[Role], offset: int) -> Split:
        """The second column is `offset` plus the role."""
        left, ways = self._split(roles, lambda way: not way.noted and (way.forwards or way.table == "objs"))
        return left, (
            _ended(text, b"\t%d\n" % (offset + role))
            for way in ways
            for role, text in self._by_role(way, "DISTINCT s" if way.forwards else "DISTINCT o")
        )

    def edges(self, roles: frozenset[Role]) -> Split:
        left, ways = self._split(roles, lambda way: way.plain)
        return left, (
            _ended(text.replace(b" ", b"\t%d\t" % role), b"\n")
            for way in ways
            for role, text in self._by_role(way, "s || ' ' || o" if way.forwards else "o || ' ' || s")
        )

    def _split(
        self, roles: frozenset[Role], suits: Callable[[Way], bool]
    ) -> tuple[frozenset[Role], list[Way]]:
        """A property with both individuals and values has two ways, and is left over if either is."""
        others = (way for way in self._facts.ways(roles) if not (self._fits and suits(way)))
        left = frozenset(role for way in others for role in way.roles)
        return left, self._facts.ways(roles - left)

    def _by_role(self, way: Way, cell: str) -> Iterator[tuple[Role, bytes]]:
        roles = {predicate: role for role, predicate in way.roles.items()}
        rows = f"{self._quads.by_predicate(way.table)} WHERE p IN {listed(roles)}"
        return ((roles[p], text) for p, text in self._groups("p", cell, rows))

    def _groups(self, key: str, cell: str, rows: str) -> Iterator[tuple[int, bytes]]:
        """For each key, its cells with commas between them."""
        yield from self._quads.db.execute(
            f"SELECT {key}, CAST(group_concat({cell}) AS BLOB) FROM {rows}{self._quads.scope} GROUP BY {key}"
        )


def _ended(cells: bytes, ending: bytes) -> bytes:
    return cells.replace(b",", ending) + ending
