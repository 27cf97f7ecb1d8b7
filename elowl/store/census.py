"""Which predicates and classes a quadstore's triples use, kept current edit by edit."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from elowl.store.changes import Edit
from elowl.store.triple_tables import TABLES, TripleTables
from elowl.store.vocabulary import TYPE

CLASS_INDEX = f"CREATE INDEX IF NOT EXISTS elowl_objs_class ON objs(o) WHERE p = {TYPE}"
"""With this index, finding the classes in use takes one step per class and not one per assertion."""


class Census:
    """The names in use. `predicates[table]` has each one's number of rows, if no index can count them."""

    def __init__(self, tables: TripleTables) -> None:
        self._tables = tables
        self.predicates = {table: self._count_predicates(table) for table in TABLES}

    def _count_predicates(self, table: str) -> dict[int, int]:
        tables = self._tables
        if tables.has_predicate_index(table):
            return dict.fromkeys(self._skip_scan("p", tables.by_predicate(table), "1"), 0)
        sql = f"SELECT p, count(*) FROM {table} NOT INDEXED WHERE 1{tables.scope} GROUP BY p"
        return dict(tables.db.execute(sql))

    @cached_property
    def types(self) -> set[int]:
        """The named objects of rdf:type."""
        tables = self._tables
        if "elowl_objs_class" in tables.indexes:
            return set(self._skip_scan("o", "objs INDEXED BY elowl_objs_class", f"p = {TYPE}"))
        source = tables.by_predicate("objs")
        return set(tables.column(f"SELECT DISTINCT o FROM {source} WHERE p = {TYPE} AND o > 0{tables.scope}"))

    def _skip_scan(self, column: str, source: str, condition: str) -> list[int]:
        """The positive values of an index's first column, found by jumping from each to the next."""
        following = (
            f"SELECT min({column}) FROM {source} WHERE {condition} AND {column} > x{self._tables.scope}"
        )
        return self._tables.column(
            f"WITH RECURSIVE seen(x) AS (SELECT 0 UNION ALL SELECT ({following}) FROM seen WHERE x NOTNULL) "
            "SELECT x FROM seen WHERE x > 0"
        )

    def rows(self, table: str, predicate: int, limit: int) -> int:
        """How many rows have a predicate. Counting may stop at `limit`."""
        if predicate in self.predicates[table] and self._tables.has_predicate_index(table):
            return self._tables.count(self._tables.by_predicate(table), "p = ?", limit, predicate)
        return self.predicates[table].get(predicate, 0)

    def update(self, edits: Iterable[Edit]) -> set[int]:
        """Take in some edits of objs and datas. Return the names that came into use or went out of it."""
        tables = self._tables
        growth: Counter[tuple[str, int]] = Counter()
        types = set()
        for edit in edits:
            growth[edit.table, edit.p] += edit.sign
            if edit.p == TYPE and edit.o > 0:
                types.add(edit.o)
        changed = set()
        for (table, p), added in growth.items():
            counts = self.predicates[table]
            if tables.has_predicate_index(table):
                rows = tables.count(tables.by_predicate(table), "p = ?", 1, p)
            else:
                rows = counts.get(p, 0) + added
            if (counts.pop(p, None) is not None) != (rows > 0):
                changed.add(p)
            if rows:
                counts[p] = rows
        if "types" in vars(self):
            source = tables.by_object("objs")
            present = {o for o in types if tables.count(source, f"o = ? AND p = {TYPE}", 1, o)}
            flipped = present ^ (types & self.types)
            self.types ^= flipped
            changed |= flipped
        return changed
