"""A quadstore's class and property assertions, read on demand."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence, Set
from itertools import chain
from typing import Any, Final, TypeVar

from elowl.model.ids import LITERALS, MINTED, Concept, Node, Role
from elowl.model.terms import Terms
from elowl.model.values import STRING, Text, value_key, value_of
from elowl.store.changes import Edit
from elowl.store.quads import GIVEN, TABLES, Quads, packed
from elowl.store.usage import Usage
from elowl.store.vocabulary import TYPE
from elowl.store.ways import HUB, Way

T = TypeVar("T")

_MAX_PLANS: Final = 4096


class StoreFacts:
    """Implements `Facts`. What it works out for a set of names is kept until the names in use change."""

    def __init__(self, quads: Quads, terms: Terms, usage: Callable[[], Usage]) -> None:
        self.quads = quads
        self._terms = terms
        self._usage = usage
        self._execute = quads.db.execute
        self._types_of = (
            f"SELECT s, o FROM {quads.by_subject('objs')} WHERE s = ? AND p = {TYPE}{quads.scope}"
        )
        self._ways: dict[frozenset[Role], list[Way]] = {}
        self._classes: dict[frozenset[Concept], dict[int, Concept]] = {}
        self._values: dict[tuple[object, object], Node] = {}
        self._spellings: dict[int, dict[Hashable, set[object]]] = {}

    def forget_plans(self) -> None:
        self._ways.clear()
        self._classes.clear()

    def forget(self) -> None:
        self.forget_plans()
        self._values.clear()
        self._spellings.clear()

    def update(self, edits: Iterable[Edit]) -> None:
        """Learn the spellings of added values. Those of removed ones do no harm."""
        source = self.quads.by_subject("datas")
        for s, p in {(e.s, e.p) for e in edits if e.table == "datas" and e.sign > 0}:
            if p in self._spellings:
                self._learn_spellings(p, f"{source} WHERE s = {s} AND p = ?")

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        quads = self.quads
        if node is not None:
            symbols = quads.symbols
            rows = self._execute(self._types_of, (node,)).fetchall()
            return [(s, type_) for s, o in rows if (type_ := symbols.get(o, o)) in classes]
        stored = self.stored_classes(classes)
        sql = f"SELECT s, o FROM {quads.by_object('objs')} WHERE o IN {GIVEN} AND p = {TYPE}{quads.scope}"
        cursor = self._execute(sql, (packed(stored),))
        return cursor if stored.keys().isdisjoint(quads.symbols) else ((s, stored[o]) for s, o in cursor)

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        ways = self._ways.get(roles) or self.ways(roles)
        if node is None:
            return chain.from_iterable(self._decode(way, self._execute(way.all_rows)) for way in ways)
        found: list[tuple[Node, Role, Node]] = []
        for way in ways:
            if way.table == "datas" and not way.forwards:
                found += self._edges_from_value(way, node)
            elif node < MINTED:
                rows = None if way.few else self._peek(way, way.any_rows, node)
                if rows is None:
                    rows = self._execute(way.rows, (node,)).fetchall()
                found += rows if way.plain else self._decode(way, rows)
        return found

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        quads, stored = self.quads, self.stored_classes(classes)
        source = quads.by_predicate("objs") if quads.has_predicate_index("objs") else quads.by_subject("objs")
        sql = f"SELECT s, o FROM {source} WHERE s IN {GIVEN} AND p = {TYPE}{quads.scope}"
        return [(s, stored[o]) for s, o in self._execute(sql, (packed(nodes),)) if o in stored]

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterator[tuple[Node, Role, Node]]:
        for way in self.ways(roles):
            if way.few and (way.table == "objs" or way.forwards):
                yield from self._decode(way, self._execute(way.rows_of, (packed(nodes),)))
            else:
                own = frozenset(way.roles)
                yield from (edge for node in nodes for edge in self.edges(own, node))

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        ways = self._ways.get(roles) or self.ways(roles)
        if node is None:
            return chain.from_iterable(map(self._all_starts, ways))
        found: list[tuple[Node, Role]] = []
        for way in ways:
            if way.table == "datas" and not way.forwards:
                found += self._first_of_each(way, self._edges_from_value(way, node))
            elif way.noted:
                found += self._first_of_each(way, self._decode(way, self._execute(way.rows, (node,))))
            elif node < MINTED:
                rows = None if way.few else self._peek(way, way.any_starts, node)
                found += self._execute(way.starts, (node,)) if rows is None else set(rows)
        return found

    def individuals(self) -> Iterable[Node]:
        return self._usage().individuals()

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        quads, census = self.quads, self._usage().census
        total = 0
        if stored := self.stored_classes(classes):
            total = quads.count(
                quads.by_object("objs"), f"o IN {GIVEN} AND p = {TYPE}", limit, packed(stored)
            )
        for way in self.ways(roles):
            for predicate in way.predicates:
                if total >= limit:
                    return total
                total += census.rows(way.table, predicate, limit - total)
        return total

    def count_edges(self, roles: frozenset[Role]) -> int:
        """The number of distinct edges. SQLite counts those for which no value has to be compared."""
        quads, total = self.quads, 0
        for way in self.ways(roles):
            for role, predicate in way.roles.items():
                rows = f"FROM {quads.by_predicate(way.table)} WHERE p = {predicate}{quads.scope}"
                strings = f"typeof(o) = 'text' AND d IN (0, {quads.find(STRING) or 0})"
                if self._usage().has_notes(way.table, predicate) or (
                    way.table == "datas" and quads.column(f"SELECT 1 {rows} AND ({strings}) IS NOT 1 LIMIT 1")
                ):
                    total += len(set(self.edges(frozenset({role}))))
                else:
                    total += quads.column(f"SELECT count(*) FROM (SELECT DISTINCT s, o {rows})")[0]
        return total

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        used_roles = {role for way in self.ways(roles) for role in way.roles}
        return set(self.stored_classes(classes).values()), used_roles

    def stored_classes(self, classes: frozenset[Concept]) -> dict[int, Concept]:
        """Those of the classes that have an assertion, by their stored ids."""
        if classes not in self._classes:
            types = self._usage().census.types
            found = {type_: type_ for type_ in types & classes}
            found.update((o, c) for o, c in self.quads.symbols.items() if c in classes and o in types)
            _keep(self._classes, classes, found)
        return self._classes[classes]

    def ways(self, roles: frozenset[Role]) -> list[Way]:
        if roles not in self._ways:
            usage, symbols = self._usage(), self.quads.symbols
            ways = []
            for table in TABLES:
                for sign in (1, -1):
                    chosen = {p for p in usage.census.predicates[table] if sign * symbols.get(p, p) in roles}
                    if chosen:
                        ways.append(Way(usage, table, sign > 0, chosen))
            _keep(self._ways, roles, ways)
        return self._ways[roles]

    def _peek(self, way: Way, sql: str, node: Node) -> list[Any] | None:
        """Pick the way's rows out of all that a node has, unless it is a hub."""
        rows = self._execute(sql, (node,)).fetchall()
        return [row for row in rows if row[1] in way.roles] if len(rows) < HUB else None

    def _decode(self, way: Way, rows: Iterable[Any]) -> Iterable[tuple[Node, Role, Node]]:
        if way.noted:
            is_note = self._usage().is_note
            subject = 0 if way.forwards or way.table == "datas" else 2
            rows = (row for row in rows if not is_note(row[subject], way.roles[row[1]]))
        if way.table == "objs":
            return rows
        value = self._value
        if way.forwards:
            return ((s, role, value(o, d)) for s, role, o, d in rows)
        return ((value(o, d), role, s) for s, role, o, d in rows)

    def _all_starts(self, way: Way) -> Iterable[tuple[Node, Role]]:
        if way.noted or (way.table == "datas" and not way.forwards):
            return {edge[:2] for edge in self._decode(way, self._execute(way.all_rows))}
        return self._execute(way.all_starts)

    @staticmethod
    def _first_of_each(way: Way, edges: Iterable[tuple[Node, Role, Node]]) -> set[tuple[Node, Role]]:
        found = set()
        for edge in edges:
            found.add(edge[:2])
            if len(found) == len(way.roles):
                break
        return found

    def _value(self, value: object, datatype: int | str | None) -> Node:
        node = self._values.get((value, datatype))
        if node is None:
            node = self._terms.value(self.quads.literal(value, datatype))
            if value != 0:  # Python takes the two floating-point zeros for one key.
                self._values[value, datatype] = node
        return node

    def _edges_from_value(self, way: Way, node: Node) -> Iterator[tuple[Node, Role, Node]]:
        if node < LITERALS:
            return
        literal = self._terms.literal(node)
        key = value_key(literal)
        spellings: set[object] = set()
        if not isinstance(key, str):
            spellings.update(o for p in way.predicates for o in self._spellings_of(p).get(key, ()))
        match value_of(literal):
            case (_, Text(text, _)):
                spellings.update((text, text + "@"))  # The second is how rdf:PlainLiteral writes it.
        for spelling in spellings:
            rows = self._execute(way.rows, (spelling,))
            yield from (edge for edge in self._decode(way, rows) if edge[0] == node)

    def _spellings_of(self, predicate: int) -> dict[Hashable, set[object]]:
        """How a predicate's values other than plain strings are stored: a number has endless spellings."""
        if predicate not in self._spellings:
            self._learn_spellings(predicate, f"{self.quads.by_predicate('datas')} WHERE p = ?")
        return self._spellings[predicate]

    def _learn_spellings(self, predicate: int, search: str) -> None:
        quads = self.quads
        known = self._spellings.get(predicate) or defaultdict(set)
        sql = f"SELECT o, d FROM {search} AND NOT (typeof(o) = 'text' AND (d IS ? OR typeof(d) = 'text'))"
        for o, d in self._execute(sql + quads.scope, (predicate, quads.find(STRING))).fetchall():
            known[value_key(quads.literal(o, d))].add(o)
        self._spellings[predicate] = known


def _keep(plans: dict[frozenset[int], T], names: frozenset[int], plan: T) -> None:
    if len(plans) >= _MAX_PLANS:
        del plans[next(iter(plans))]
    plans[names] = plan
