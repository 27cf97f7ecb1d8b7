"""Reads the triples that the sources state, whatever they mean: annotations, axioms and assertions."""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, Final, TypeAlias

from elowl.model.expressions import Literal
from elowl.model.ids import MINTED, OWL, Node, is_literal
from elowl.model.values import Space, value_key, value_of
from elowl.store.building.contexts import ANONYMOUS
from elowl.store.store import Store
from elowl.store.triple_tables import GIVEN, TABLES, packed
from elowl.store.vocabulary import TYPE

Pair: TypeAlias = tuple[Node, Node]

_LOCATIONS: Final = ("file:", "http://anonymous")


class StatedGraph:
    """The store's triples by their ids. In place of a collection of nodes, None means any."""

    def __init__(self, store: Store) -> None:
        self._terms, self._usage = store.terms, store.usage()
        self._tables = self._usage.tables
        self._stored_ids = {built_in: stored for stored, built_in in self._tables.symbols.items()}

    @property
    def predicates(self) -> set[Node]:
        return {self._tables.symbols.get(symbol, symbol) for symbol in self._usage.in_use}

    def is_predicate(self, symbol: int) -> bool:
        """Whether a name is used or declared as a predicate."""
        return symbol in self._usage.in_use or symbol in self._usage.schema.annotation_properties

    def annotates(self, role: int) -> bool:
        """Whether a property also has triples that are no assertions, as on a class or an ontology."""
        return any(self._usage.has_notes(table, role) for table in TABLES)

    def pairs(
        self, predicate: Node, subjects: Collection[Node] | None, objects: Collection[Node] | None
    ) -> set[Pair]:
        """Subjects and objects of a predicate: all that are asked for, and perhaps more."""
        predicate, symbols = self._stored_ids.get(predicate, predicate), self._tables.symbols
        resources = None if objects is None else [node for node in objects if not is_literal(node)]
        links = self._rows(
            "objs", predicate, subjects, None if resources is None else self._stored(resources)
        )
        found = {(symbols.get(s, s), symbols.get(o, o)) for s, o in links}
        if predicate == TYPE:
            found -= self._invented_headers
        values = None if objects is None else [self._terms.literal(n) for n in objects if is_literal(n)]
        for subject, literal in self.literals(predicate, subjects, values):
            found.add((subject, self._terms.value(literal)))
        return found

    def literals(
        self, predicate: Node | None, subjects: Collection[Node] | None, values: Collection[Literal] | None
    ) -> Iterator[tuple[Node, Literal]]:
        """Subjects with their literals as they are spelt: those that have one of the values."""
        tables = self._tables
        keys = None if values is None else set(map(value_key, values))
        for s, o, d in self._rows("datas", predicate, subjects, None if values is None else _texts(values)):
            literal = tables.literal(o, d)
            if keys is None or value_key(literal) in keys:
                yield tables.symbols.get(s, s), literal

    def quads(
        self,
        contexts: Collection[int],
        subjects: Collection[Node] | None,
        predicates: Collection[Node] | None,
        objects: Collection[Node] | None,
    ) -> Iterator[tuple[int, Node, Node, Node | Literal]]:
        """Triples of named graphs, each after its context: all that are asked for, and perhaps more."""
        tables, symbols = self._tables, self._tables.symbols
        resources = values = None
        if objects is not None:
            resources = self._stored([node for node in objects if not is_literal(node)])
            values = _texts([self._terms.literal(node) for node in objects if is_literal(node)])
        ontology = tables.find(OWL + "Ontology")
        for table, ends in zip(TABLES, (resources, values), strict=True):
            given: dict[str, Any] = {"c": contexts, "s": subjects and self._stored(subjects), "o": ends}
            given["p"] = predicates and self._stored(predicates)
            lists = {column: packed(ids) for column, ids in given.items() if ids is not None}
            if "s" in lists or "o" in lists:
                is_by_subject = subjects is not None and (ends is None or len(subjects) <= len(ends))
                first, source = (
                    ("s", tables.by_subject(table)) if is_by_subject else ("o", tables.by_object(table))
                )
            elif "p" in lists and len(contexts) > 1 and tables.has_predicate_index(table):
                first, source = "p", tables.by_predicate(table)
            else:
                first, source = "c", f"{table} INDEXED BY index_{table}_c"
            # A plus keeps SQLite from looking up every combination of two lists.
            tests = " AND ".join(f"{'+' * (column != first)}{column} IN {GIVEN}" for column in lists)
            sql = f"SELECT c, s, p, o{', d' if table == 'datas' else ''} FROM {source} WHERE {tests}"
            for c, s, p, o, *d in tables.db.execute(sql, [*lists.values()]).fetchall():
                if d or o != ontology or not (self._terms.iri(s) or "").startswith(ANONYMOUS):
                    yield (
                        c,
                        symbols.get(s, s),
                        symbols.get(p, p),
                        tables.literal(o, *d) if d else symbols.get(o, o),
                    )

    def nodes(self) -> set[Node]:
        """Every subject and object."""
        return {node for each in self.predicates for pair in self.pairs(each, None, None) for node in pair}

    def has_node(self, node: Node) -> bool:
        if is_literal(node):
            return any(self.literals(None, None, [self._terms.literal(node)]))
        as_subject = (row for table in TABLES for row in self._rows(table, None, [node], None))
        return any(as_subject) or any(self._rows("objs", None, None, self._stored([node])))

    @cached_property
    def _invented_headers(self) -> set[Pair]:
        """The `a owl:Ontology` that owlready2 adds for each source, where that only repeats its location."""
        ontology = self._tables.find(OWL + "Ontology") or 0
        headers = [s for s, _ in self._rows("objs", TYPE, None, [ontology])]
        iris = self._terms.iris(headers)
        named = set(iris.values())
        located = (
            s for s, iri in iris.items() if iri.startswith(_LOCATIONS) or {iri + "/", iri + "#"} & named
        )
        return {
            (s, ontology)
            for s in located
            if iris[s].startswith(ANONYMOUS)
            or len({r for t in TABLES for r in self._rows(t, None, [s], None)}) == 1
        }

    def _stored(self, nodes: Collection[Node]) -> list[Node]:
        return [symbol for node in nodes if (symbol := self._stored_ids.get(node, node)) < MINTED]

    def _rows(
        self, table: str, predicate: Node | None, subjects: Collection[Node] | None, objects: list[Any] | None
    ) -> list[Any]:
        """The rows of one table, found through the index on the end that has fewer nodes."""
        tables = self._tables
        if objects == [] or (predicate is not None and predicate not in self._usage.census.predicates[table]):
            return []
        parameters = []
        if subjects is not None and (objects is None or len(subjects) <= len(objects)):
            search, parameters = f"{tables.by_subject(table)} WHERE s IN {GIVEN}", [self._stored(subjects)]
        elif objects is not None:
            search, parameters = f"{tables.by_object(table)} WHERE o IN {GIVEN}", [objects]
        else:
            search = f"{table if predicate is None else tables.by_predicate(table)} WHERE 1"
        condition = "" if predicate is None else f" AND p = {predicate}"
        sql = f"SELECT s, o{', d' if table == 'datas' else ''} FROM {search}{condition}{tables.scope}"
        return tables.db.execute(sql, [packed(each) for each in parameters]).fetchall()


def _texts(values: Collection[Literal]) -> list[str] | None:
    """What to look the values up by, or None if one of them can be spelt in many ways."""
    texts = []
    for literal in values:
        value = value_of(literal)
        if value is None or value[0] is not Space.TEXT or "\0" in literal.lexical:
            return None
        texts += [value[1].text, f"{value[1].text}@{value[1].language}"]  # The second is rdf:PlainLiteral's.
    return texts
