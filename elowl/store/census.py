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
    """The names in use. `predicates[table]` has the predicates of a table's rows."""

    def __init__(self, tables: TripleTables) -> None:
        self._tables = tables
        self.predicates = {table: set(self._predicates_in(table)) for table in TABLES}
        self._counts: dict[str, Counter[int]] = {}

    def _predicates_in(self, table: str) -> list[int]:
        tables = self._tables
        if tables.has_predicate_index(table):
            return self._skip_scan("p", tables.by_predicate(table), "1")
        return tables.column(f"SELECT DISTINCT p FROM {table} NOT INDEXED WHERE 1{tables.scope}")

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
        return self._count(table, predicate, limit) if predicate in self.predicates[table] else 0

    def _count(self, table: str, predicate: int, limit: int) -> int:
        """Without an index, one scan counts the rows of all predicates, and edits keep the counts."""
        tables = self._tables
        if tables.has_predicate_index(table):
            return tables.count(tables.by_predicate(table), "p = ?", limit, predicate)
        if table not in self._counts:
            sql = f"SELECT p, count(*) FROM {table} NOT INDEXED WHERE 1{tables.scope} GROUP BY p"
            self._counts[table] = Counter(dict(tables.db.execute(sql)))
        return self._counts[table][predicate]

    def update(self, edits: Iterable[Edit]) -> set[int]:
        """Take in some edits of objs and datas. Return the names that came into use or went out of it."""
        tables = self._tables
        last_signs, types = {}, set()
        for edit in edits:
            last_signs[edit.table, edit.p] = edit.sign
            if edit.table in self._counts:
                self._counts[edit.table][edit.p] += edit.sign
            if edit.p == TYPE and edit.o > 0:
                types.add(edit.o)
        changed = set()
        for (table, p), sign in last_signs.items():
            if (p in self.predicates[table]) != (sign > 0 or self._count(table, p, 1) > 0):
                self.predicates[table] ^= {p}
                changed.add(p)
        if "types" in vars(self):
            source = tables.by_object("objs")
            present = {o for o in types if tables.count(source, f"o = ? AND p = {TYPE}", 1, o)}
            flipped = present ^ (types & self.types)
            self.types ^= flipped
            changed |= flipped
        return changed
