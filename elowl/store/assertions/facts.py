"""A quadstore's class and property assertions, read on demand."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from functools import lru_cache
from itertools import chain
from typing import Any, Final

from elowl.model.expressions import Literal
from elowl.model.ids import LITERALS, MINTED, Concept, Node, Role
from elowl.model.terms import Terms
from elowl.model.values import STRING, Text, value_key, value_of
from elowl.store.assertions.edge_sql import HUB, EdgeReader
from elowl.store.assertions.reading import Statements
from elowl.store.assertions.usage import Usage
from elowl.store.changes import Edit
from elowl.store.triple_tables import GIVEN, TABLES, TripleTables, packed
from elowl.store.vocabulary import TYPE

_MAX_PLANS: Final = 4096


class StoreFacts:
    """The `Facts` of a quadstore. The SQL for a set of names is kept until the names in use change."""

    def __init__(self, tables: TripleTables, terms: Terms, usage: Callable[[], Usage]) -> None:
        self.tables = tables
        self._terms = terms
        self._usage = usage
        self._execute = tables.db.execute
        self._types_of = (
            f"SELECT s, o FROM {tables.by_subject('objs')} WHERE s = ? AND p = {TYPE}{tables.scope}"
        )
        self.readers = lru_cache(_MAX_PLANS)(self._readers)
        self.stored_classes = lru_cache(_MAX_PLANS)(self._stored_classes)
        statements = Statements(self)
        self.read, self.in_order, self.within = statements.read, statements.in_order, statements.within
        self._values: dict[tuple[object, object], Node] = {}
        self._spellings: dict[int, dict[Hashable, set[object]]] = {}

    def forget_plans(self) -> None:
        self.readers.cache_clear()
        self.stored_classes.cache_clear()

    def forget(self) -> None:
        self.forget_plans()
        self._values.clear()
        self._spellings.clear()

    def update(self, edits: Iterable[Edit]) -> None:
        """Learn the spellings of added values. Those of removed ones do no harm."""
        source = self.tables.by_subject("datas")
        for s, p in {(e.s, e.p) for e in edits if e.table == "datas" and e.sign > 0}:
            if p in self._spellings:
                self._learn_spellings(p, f"{source} WHERE s = {s} AND p = ?")

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        tables = self.tables
        if node is not None:
            symbols = tables.symbols
            rows = self._execute(self._types_of, (node,)).fetchall()
            return [(s, type_) for s, o in rows if (type_ := symbols.get(o, o)) in classes]
        stored = self.stored_classes(classes)
        sql = f"SELECT s, o FROM {tables.by_object('objs')} WHERE o IN {GIVEN} AND p = {TYPE}{tables.scope}"
        cursor = self._execute(sql, (packed(stored),))
        return cursor if stored.keys().isdisjoint(tables.symbols) else ((s, stored[o]) for s, o in cursor)

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        readers = self.readers(roles)
        if node is None:
            return chain.from_iterable(
                self._decode(reader, self._execute(reader.all_rows)) for reader in readers
            )
        found: list[tuple[Node, Role, Node]] = []
        for reader in readers:
            if reader.from_values:
                found += self._edges_from_value(reader, node)
            elif node < MINTED:
                rows = self._among_all_rows(reader, reader.any_rows, node)
                if rows is None:
                    rows = self._execute(reader.rows, (node,)).fetchall()
                found += rows if reader.needs_no_decoding else self._decode(reader, rows)
        return found

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        tables, stored = self.tables, self.stored_classes(classes)
        source = (
            tables.by_predicate("objs") if tables.has_predicate_index("objs") else tables.by_subject("objs")
        )
        sql = f"SELECT s, o FROM {source} WHERE s IN {GIVEN} AND p = {TYPE}{tables.scope}"
        return [(s, stored[o]) for s, o in self._execute(sql, (packed(nodes),)) if o in stored]

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterator[tuple[Node, Role, Node]]:
        for reader in self.readers(roles):
            if reader.has_few_predicates and not reader.from_values:
                yield from self._decode(reader, self._execute(reader.rows_of, (packed(nodes),)))
            else:
                own = frozenset(reader.roles)
                yield from (edge for node in nodes for edge in self.edges(own, node))

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        readers = self.readers(roles)
        if node is None:
            return chain.from_iterable(map(self._all_starts, readers))
        found: list[tuple[Node, Role]] = []
        for reader in readers:
            if reader.from_values:
                found += _starts_of(reader, self._edges_from_value(reader, node))
            elif reader.has_notes:
                found += _starts_of(reader, self._decode(reader, self._execute(reader.rows, (node,))))
            elif node < MINTED:
                rows = self._among_all_rows(reader, reader.any_starts, node)
                found += self._execute(reader.starts, (node,)) if rows is None else set(rows)
        return found

    def spellings(self, subject: Node, value: Node) -> dict[Role, Literal]:
        """The properties under which a subject has a value, each with the literal as it is stored."""
        tables = self.tables
        sql = f"SELECT p, o, d FROM {tables.by_subject('datas')} WHERE s = ?{tables.scope}"
        rows = self._execute(sql, (subject,)).fetchall()
        return {p: tables.literal(o, d) for p, o, d in rows if self.value(o, d) == value}

    def individuals(self) -> Iterable[Node]:
        return self._usage().individuals()

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        tables, census = self.tables, self._usage().census
        total = 0
        if stored := self.stored_classes(classes):
            total = tables.count(
                tables.by_object("objs"), f"o IN {GIVEN} AND p = {TYPE}", limit, packed(stored)
            )
        for reader in self.readers(roles):
            for predicate in reader.predicates:
                if total >= limit:
                    return total
                total += census.rows(reader.table, predicate, limit - total)
        return total

    def count_edges(self, roles: frozenset[Role]) -> int:
        """The number of distinct edges. SQLite counts those for which no value has to be compared."""
        tables, total = self.tables, 0
        for reader in self.readers(roles):
            for role, predicate in reader.roles.items():
                rows = f"FROM {tables.by_predicate(reader.table)} WHERE p = {predicate}{tables.scope}"
                strings = f"typeof(o) = 'text' AND d IN (0, {tables.find(STRING) or 0})"
                if self._usage().has_notes(reader.table, predicate) or (
                    reader.table == "datas"
                    and tables.column(f"SELECT 1 {rows} AND ({strings}) IS NOT 1 LIMIT 1")
                ):
                    total += len(set(self.edges(frozenset({role}))))
                else:
                    total += tables.column(f"SELECT count(*) FROM (SELECT DISTINCT s, o {rows})")[0]
        return total

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        used_roles = {role for reader in self.readers(roles) for role in reader.roles}
        return set(self.stored_classes(classes).values()), used_roles

    def _stored_classes(self, classes: frozenset[Concept]) -> dict[int, Concept]:
        """Those of the classes that have an assertion, by their stored ids."""
        types = self._usage().census.types
        found = {type_: type_ for type_ in types & classes}
        found.update((o, c) for o, c in self.tables.symbols.items() if c in classes and o in types)
        return found

    def _readers(self, roles: frozenset[Role]) -> list[EdgeReader]:
        usage, symbols = self._usage(), self.tables.symbols
        return [
            EdgeReader(usage, table, sign > 0, chosen)
            for table in TABLES
            for sign in (1, -1)
            if (chosen := {p for p in usage.census.predicates[table] if sign * symbols.get(p, p) in roles})
        ]

    def _among_all_rows(self, reader: EdgeReader, sql: str, node: Node) -> list[Any] | None:
        """Pick the reader's rows out of all that a node has, unless it is a hub or the roles are few."""
        if reader.has_few_predicates:
            return None
        rows = self._execute(sql, (node,)).fetchall()
        return [row for row in rows if row[1] in reader.roles] if len(rows) < HUB else None

    def _decode(self, reader: EdgeReader, rows: Iterable[Any]) -> Iterable[tuple[Node, Role, Node]]:
        if reader.has_notes:
            is_note = self._usage().is_note
            subject = 0 if reader.forwards or reader.table == "datas" else 2
            rows = (row for row in rows if not is_note(row[subject], reader.roles[row[1]]))
        if reader.table == "objs":
            return rows
        value = self.value
        if reader.forwards:
            return ((s, role, value(o, d)) for s, role, o, d in rows)
        return ((value(o, d), role, s) for s, role, o, d in rows)

    def _all_starts(self, reader: EdgeReader) -> Iterable[tuple[Node, Role]]:
        if reader.has_notes or reader.from_values:
            return {edge[:2] for edge in self._decode(reader, self._execute(reader.all_rows))}
        return self._execute(reader.all_starts)

    def value(self, value: object, datatype: int | str | None) -> Node:
        """The id of the literal in the columns o and d."""
        node = self._values.get((value, datatype))
        if node is None:
            node = self._terms.value(self.tables.literal(value, datatype))
            if value != 0:  # Python takes the two floating-point zeros for one key.
                self._values[value, datatype] = node
        return node

    def _edges_from_value(self, reader: EdgeReader, node: Node) -> Iterator[tuple[Node, Role, Node]]:
        if node < LITERALS:
            return
        literal = self._terms.literal(node)
        key = value_key(literal)
        spellings: set[object] = set()
        if not isinstance(key, str):
            spellings.update(o for p in reader.predicates for o in self._spellings_of(p).get(key, ()))
        match value_of(literal):
            case (_, Text(text, _)):
                spellings.update((text, text + "@"))  # The second is how rdf:PlainLiteral writes it.
        for spelling in spellings:
            rows = self._execute(reader.rows, (spelling,))
            yield from (edge for edge in self._decode(reader, rows) if edge[0] == node)

    def _spellings_of(self, predicate: int) -> dict[Hashable, set[object]]:
        """How a predicate's values other than plain strings are stored: a number has endless spellings."""
        if predicate not in self._spellings:
            self._learn_spellings(predicate, f"{self.tables.by_predicate('datas')} WHERE p = ?")
        return self._spellings[predicate]

    def _learn_spellings(self, predicate: int, search: str) -> None:
        tables = self.tables
        known = self._spellings.get(predicate) or defaultdict(set)
        sql = f"SELECT o, d FROM {search} AND NOT (typeof(o) = 'text' AND (d IS ? OR typeof(d) = 'text'))"
        for o, d in self._execute(sql + tables.scope, (predicate, tables.find(STRING))).fetchall():
            known[value_key(tables.literal(o, d))].add(o)
        self._spellings[predicate] = known


def _starts_of(reader: EdgeReader, edges: Iterable[tuple[Node, Role, Node]]) -> set[tuple[Node, Role]]:
    """One node's edges without their ends. Reading stops once every role has been seen."""
    found = set()
    for edge in edges:
        found.add(edge[:2])
        if len(found) == len(reader.roles):
            break
    return found
