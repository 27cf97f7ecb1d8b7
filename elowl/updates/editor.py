"""Adds triples to a quadstore's graphs and removes them, within the caller's transaction."""

import sqlite3
import time
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Final, TypeAlias

from elowl.errors import QueryError
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model.expressions import Literal
from elowl.model.ids import MINTED, OWL
from elowl.model.values import value_key
from elowl.store.building.contexts import ANONYMOUS, Context, graph_ontology, read_contexts
from elowl.store.building.quadstore import next_resource_id
from elowl.store.building.writer import stored_value
from elowl.store.triple_tables import GIVEN, TABLES, TripleTables, packed
from elowl.store.vocabulary import TYPE
from elowl.syntax.cells import Cell

Triple: TypeAlias = tuple[str, str, Cell]
"""A blank node is `_:b7` if the quadstore has it as -7. Any other label stands for a new one."""

_ABOUT_IMPORTS: Final = (OWL + "imports", OWL + "versionIRI")


class Editor:
    """The edits of one update. A graph is an IRI, or None for the triples that are in no named graph.

    `home` is the context that new triples without a graph go to, if it is not the anonymous ontology.
    """

    def __init__(self, db: sqlite3.Connection, scope: frozenset[int] | None, home: int | None) -> None:
        self._db, self._scope, self._home = db, scope, home
        self._tables = TripleTables(db, scope)
        self._ids: dict[str, int] = {}
        self.added = self.removed = 0
        self.touched: set[int] = set()
        """The subjects and objects of the rows that were added or removed."""
        self.may_alter_imports = False
        self.made: list[Context] = []
        self.dropped: list[Context] = []

    @cached_property
    def graphs(self) -> dict[str | None, list[Context]]:
        """The contexts of each graph that exists."""
        graphs: dict[str | None, list[Context]] = {None: []}
        for context in read_contexts(self._db, self._scope):
            graphs.setdefault(context.graph, []).append(context)
        return graphs

    def insert(self, graph: str | None, triple: Triple) -> None:
        """Add a triple to a graph, unless that states it already."""
        subject, predicate, object_ = triple
        self.may_alter_imports |= predicate in _ABOUT_IMPORTS or object_ == OWL + "Ontology"
        context, s, p = self.create(graph), self._id(subject), self._id(predicate)
        if isinstance(object_, str):
            self._insert(graph, "objs", (context, s, p, self._id(object_)))
        elif object_.language:
            self._insert(graph, "datas", (context, s, p, object_.lexical, f"@{object_.language.lower()}"))
        else:
            value = stored_value(object_.lexical, f"<{object_.datatype}>")
            self._insert(graph, "datas", (context, s, p, value, self._id(object_.datatype)))

    def delete(self, graph: str | None, triple: Triple) -> None:
        """Remove a triple from a named graph, or with None from every graph.

        A literal that is not stated as it is spelt removes those that have its value.
        """
        subject, predicate, object_ = triple
        s, p = self._find(subject), self._find(predicate)
        self.may_alter_imports |= predicate in _ABOUT_IMPORTS
        if s is None or p is None or graph not in self.graphs:
            return
        contexts = None if graph is None else self._numbers(graph)
        if isinstance(object_, str):
            table, o = "objs", self._find(object_)
            rows = [] if o is None else self._links(contexts, s, p, o)
            self.touched.add(o or s)
        else:
            table, rows = "datas", self._values(contexts, s, p, object_)
        self._db.executemany(f"DELETE FROM {table} WHERE rowid = ?", [row[:1] for row in rows])
        self.removed += len({self._graph_of.get(context) for _, context in rows})
        self.touched.add(s)

    def create(self, graph: str | None) -> int:
        """The context for a graph's new triples. A named graph exists from then on."""
        if graph is None and self._home is not None:
            return self._home
        for context in self.graphs.get(graph, ()):
            if context.ontology == ANONYMOUS or (graph is not None and context.file is None):
                return context.number
        if self._scope is not None:
            raise QueryError(
                f"<{graph}> would be outside the given Ontologies; give their World as the source"
            )
        (number,) = self._tables.column("SELECT coalesce(max(c), 0) + 1 FROM ontologies")
        ontology = ANONYMOUS if graph is None else graph_ontology(number, graph, None)
        self._db.execute("INSERT INTO ontologies VALUES (?, ?, ?)", (number, ontology, time.time()))
        header = number, self._id(ontology[:-1]), TYPE, self._id(OWL + "Ontology")
        self._db.execute("INSERT OR IGNORE INTO objs VALUES (?, ?, ?, ?)", header)
        if graph is not None:
            self._id(graph)  # A query may then use it as any other known name.
        self.made.append(context := Context(number, ontology, graph, None))
        self.graphs.setdefault(graph, []).append(context)
        self._graph_of[number] = graph
        return int(number)

    def clear(self, graph: str | None) -> None:
        self.may_alter_imports = True
        for table in TABLES:
            rows = self._rows(graph, table)
            self._db.executemany(f"DELETE FROM {table} WHERE rowid = ?", [row[:1] for row in rows])
            self.removed += len({row[1:] for row in rows})
            self.touched.update(node for row in rows for node in row[1 : 4 if table == "objs" else 2])

    def drop(self, graph: str | None) -> None:
        """Clear a graph. A named one then no longer exists."""
        self.clear(graph)
        for context in () if graph is None else self.graphs.pop(graph):
            self._db.execute("DELETE FROM objs WHERE c = ?", (context.number,))
            self._db.execute("DELETE FROM ontologies WHERE c = ?", (context.number,))
            self._db.execute("DELETE FROM ontology_alias WHERE iri = ?", (context.ontology,))
            self.dropped.append(context)

    def copy(self, source: str | None, target: str | None) -> None:
        """Add the triples of one graph to another."""
        context = self.create(target)
        for table in TABLES:
            for _, *row in self._rows(source, table):
                self._insert(target, table, (context, *row))

    @cached_property
    def _graph_of(self) -> dict[int, str | None]:
        return {each.number: graph for graph, contexts in self.graphs.items() for each in contexts}

    def _numbers(self, graph: str | None) -> list[int]:
        return [context.number for context in self.graphs[graph]]

    def _rows(self, graph: str | None, table: str) -> list[Any]:
        """A graph's rows, each as its rowid and its triple, without the headers that owlready2 needs."""
        columns = "rowid, s, p, o" + ", d" * (table == "datas")
        sql = f"SELECT {columns} FROM {table} INDEXED BY index_{table}_c WHERE c IN {GIVEN}"
        rows = self._db.execute(sql, (packed(self._numbers(graph)),)).fetchall()
        places = (
            each.ontology for each in self.graphs[graph] if each.ontology.startswith((ANONYMOUS, "file:"))
        )
        ontology = self._find(OWL + "Ontology")
        headers = {(self._find(iri[:-1]), TYPE, ontology) for iri in places}
        return [row for row in rows if row[1:] not in headers]

    def _insert(self, graph: str | None, table: str, row: tuple[Any, ...]) -> None:
        contexts = self._numbers(graph)
        _, s, p, *end = row
        if table == "objs":
            is_stated = bool(self._links(contexts, s, p, *end))
            self.touched.update(end)
        else:
            is_stated = bool(self._spelt(contexts, s, p, *end))
        if not is_stated:
            self._db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({','.join('?' * len(row))})", row)
            self.added += 1
            self.touched.add(s)

    def _links(self, contexts: Sequence[int] | None, s: int, p: int, o: int) -> list[tuple[int, int]]:
        """The rowid and the context of each row of a link, in some contexts or in all."""
        if contexts is None and len(self._graph_of) <= THRESHOLDS.few_contexts:
            contexts = list(self._graph_of)
        if contexts is not None and len(contexts) <= THRESHOLDS.few_contexts:
            source, within = self._tables.by_object("objs"), f" AND c IN {GIVEN}"
            sql = f"SELECT rowid, c FROM {source} WHERE s = ? AND p = ? AND o = ?{within}"
            return self._db.execute(sql, (s, p, o, packed(contexts))).fetchall()
        sql = f"SELECT rowid, c FROM {self._tables.by_subject('objs')} WHERE s = ? AND p = ? AND o = ?"
        return self._within(contexts, self._db.execute(sql + self._tables.scope, (s, p, o)))

    def _spelt(self, contexts: Sequence[int] | None, s: int, p: int, o: Any, d: Any) -> list[tuple[int, int]]:
        """The same for a literal, given as the columns o and d."""
        literal = self._tables.literal
        sql = (
            f"SELECT rowid, c, o, d FROM {self._tables.by_subject('datas')} WHERE s = ? AND p = ? AND o IS ?"
        )
        rows = self._db.execute(sql + self._tables.scope, (s, p, o))
        return self._within(contexts, (row[:2] for row in rows if literal(*row[2:]) == literal(o, d)))

    def _values(
        self, contexts: Sequence[int] | None, s: int, p: int, wanted: Literal
    ) -> list[tuple[int, int]]:
        """The same for the literals that are spelt like one, or else for those that have its value."""
        datatype = f"@{wanted.language}" if wanted.language else self._find(wanted.datatype)
        value = stored_value(wanted.lexical, f"<{wanted.datatype}>")
        if datatype and (rows := self._spelt(contexts, s, p, value, datatype)):
            return rows
        literal, key = self._tables.literal, value_key(wanted)
        sql = f"SELECT rowid, c, o, d FROM {self._tables.by_subject('datas')} WHERE s = ? AND p = ?"
        found = self._db.execute(sql + self._tables.scope, (s, p))
        return self._within(contexts, (row[:2] for row in found if value_key(literal(*row[2:])) == key))

    @staticmethod
    def _within(contexts: Sequence[int] | None, rows: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        return [row for row in rows if contexts is None or row[1] in contexts]

    def _find(self, name: str) -> int | None:
        """The id of an IRI or a blank node, if the quadstore has one."""
        if name.startswith("_:b") and name[3:].isdecimal() and int(name[3:]) < MINTED:
            return -int(name[3:])
        if name not in self._ids and (found := self._tables.find(name)):
            self._ids[name] = found
        return self._ids.get(name)

    def _id(self, name: str) -> int:
        """The id of an IRI or a blank node, which gets one as from owlready2 if it has none."""
        if (found := self._find(name)) is not None:
            return found
        if name.startswith("_:"):
            self._db.execute("UPDATE store SET current_blank = current_blank + 1")
            (number,) = self._tables.column("SELECT -current_blank FROM store")
        else:
            number = next_resource_id(self._db)
            self._db.execute("INSERT INTO resources VALUES (?, ?)", (number, name))
        self._ids[name] = number
        return int(number)
