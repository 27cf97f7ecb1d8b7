"""Assertions as tab-separated text, which SQLite joins several times faster than Python takes its rows."""

from collections.abc import Callable, Iterator
from typing import Final

from elowl.model.ids import Concept, Role
from elowl.store.facts import StoreFacts
from elowl.store.quads import listed
from elowl.store.vocabulary import TYPE
from elowl.store.ways import Way

_MOST_ROWS: Final = 10_000_000
"""More would come near SQLite's limit on the length of a string."""

Split = tuple[frozenset[int], Iterator[bytes]]
"""The names that are left to the ordinary `Facts` methods, and the lines of all the others."""


class Tabulator:
    def __init__(self, facts: StoreFacts) -> None:
        self._facts, self._quads = facts, facts.quads

    def types(self, classes: frozenset[Concept]) -> Split:
        quads = self._quads
        plain = frozenset(c for stored, c in self._facts.stored_classes(classes).items() if stored == c)
        if self._facts.size(plain, frozenset(), _MOST_ROWS) >= _MOST_ROWS:
            plain = frozenset()
        select = f"SELECT s, o FROM {quads.by_object('objs')} WHERE o IN {listed(plain)} AND p = {TYPE}"
        return classes - plain, self._lines([select + quads.scope] if plain else [], "a, b", "a", "b")

    def starts(self, roles: frozenset[Role], offset: int) -> Split:
        """The second column is `offset` plus the role."""
        left, ways = self._split(roles, lambda way: not way.noted and (way.forwards or way.table == "objs"))
        return left, self._lines([way.all_starts for way in ways], "a, b", "a", f"(b + {offset:d})")

    def edges(self, roles: frozenset[Role]) -> Split:
        left, ways = self._split(roles, lambda way: way.plain)
        return left, self._lines([way.all_rows for way in ways], "a, b, c", "a", "b", "c")

    def _split(
        self, roles: frozenset[Role], fits: Callable[[Way], bool]
    ) -> tuple[frozenset[Role], list[Way]]:
        """A property with both individuals and values has two ways, and is left over if either is."""
        if self._facts.size(frozenset(), roles, _MOST_ROWS) >= _MOST_ROWS:
            return roles, []
        left = frozenset(role for way in self._facts.ways(roles) if not fits(way) for role in way.roles)
        return left, self._facts.ways(roles - left)

    def _lines(self, selects: list[str], columns: str, *cells: str) -> Iterator[bytes]:
        line = " || char(9) || ".join(cells)
        text = f"CAST(group_concat({line}, char(10)) || char(10) AS BLOB)"
        for select in selects:
            sql = f"WITH found({columns}) AS ({select}) SELECT {text} FROM found"
            yield from filter(None, self._quads.column(sql))
