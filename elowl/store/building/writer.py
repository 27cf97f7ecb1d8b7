"""Writes triples straight into the tables of an owlready2 quadstore."""

import math
import re
import sqlite3
import time
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, Final

from elowl.helpers.memo import Memo
from elowl.loading.triples import TYPE, Term, Triple, owl, split_literal
from elowl.model.ids import XSD
from elowl.model.values import INTEGER_BOUNDS
from elowl.model.xsd.numbers import read_float
from elowl.store.building.contexts import context_of, graph_ontology, read_contexts
from elowl.store.building.inserter import Inserter

_STRING: Final = f"<{XSD}string>"
_INTEGERS: Final = frozenset(f"<{iri}>" for iri in INTEGER_BOUNDS)
_DECIMAL: Final = f"<{XSD}decimal>"
_FLOAT: Final = f"<{XSD}float>"
_FLOATS: Final = frozenset({f"<{XSD}double>", _FLOAT})
_INTEGER_FORM: Final = re.compile(r"[+-]?[0-9]{1,19}")
_DECIMAL_FORM: Final = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)")
_FLOAT_FORM: Final = re.compile(_DECIMAL_FORM.pattern + r"([eE][+-]?[0-9]+)?")


def stored_value(text: str, datatype: Term) -> str | int | float:
    """A literal as a number, as owlready2 keeps it, where that loses nothing; otherwise its text."""
    if datatype in _INTEGERS:
        if _INTEGER_FORM.fullmatch(text) and abs(int(text)) < 1 << 63:
            return int(text)
    elif datatype == _DECIMAL:
        if _DECIMAL_FORM.fullmatch(text):
            shortest = repr(float(text))
            if "e" not in shortest and Decimal(shortest) == Decimal(text):
                return float(text) + 0.0
    elif datatype in _FLOATS and _FLOAT_FORM.fullmatch(text):
        number = float(text)
        # SQLite holds -0.0 equal to 0.0, and OWL does not.
        if not math.isfinite(number) or (not number and text.startswith("-")):
            return text
        # A double keeps 15 digits. With more, its own spelling may be nearer to another xsd:float.
        if len(text) <= 15 or datatype != _FLOAT or read_float(repr(number)) == read_float(text):
            return number
    return text


def _last_rows(db: sqlite3.Connection) -> int:
    """A number that grows by one with each row that is inserted. It takes no scan."""
    sql = "SELECT coalesce(max(rowid), 0) FROM "
    return sum(db.execute(sql + table).fetchone()[0] for table in ("objs", "datas"))


class Writer:
    """Adds ontologies to a quadstore, within the caller's transaction. `finish` makes it whole again.

    An empty quadstore is filled with only the indexes that reject repeated triples. The others are then
    built in one go.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._last_blank, self._last_resource, self._last_context = db.execute(
            "SELECT current_blank, max(current_resource, (SELECT max(storid) FROM resources)),"
            " (SELECT coalesce(max(c), 0) FROM ontologies) FROM store"
        ).fetchone()
        self._context, self._rows_before = 0, _last_rows(db)
        self._stored = {context.number: context for context in read_contexts(db)}
        self._earlier = {(each.graph, each.file): number for number, each in self._stored.items()}
        self._ids = Memo(self._new_id)
        self._blanks: list[Term] = []
        self._resources: list[int | str] = []
        self._ontologies: dict[int, list[str]] = {}
        self._dropped: list[tuple[str, str]] = []
        if db.execute("SELECT count(*) FROM (SELECT 1 FROM quads LIMIT 2)").fetchone()[0] < 2:
            self._ids.update(db.execute("SELECT '<' || iri || '>', storid FROM resources"))
            self._dropped = db.execute(
                "SELECT name, sql FROM sqlite_master WHERE name GLOB 'index_*'"
                " AND tbl_name IN ('objs', 'datas', 'resources') AND name NOT GLOB '*_op'"
            ).fetchall()
            for name, _ in self._dropped:
                db.execute(f'DROP INDEX "{name}"')
        # A quadstore that was not empty is searched for every new IRI.
        self._inserter = Inserter(db, overlap=bool(self._dropped))

    def begin_document(self) -> None:
        """From here on, blank nodes differ from all earlier ones, whatever their labels."""
        for label in self._blanks:
            del self._ids[label]
        self._blanks.clear()

    def context(self, graph: str | None, file: str) -> int:
        """A context for a file's part of a graph: a new one, unless the quadstore began with one."""
        if (graph, file) in self._earlier:
            return self._earlier[graph, file]
        self._last_context += 1
        if graph is not None:
            self.name_ontology(self._last_context, [graph_ontology(self._last_context, graph, file)])
        return int(self._last_context)

    def name_ontology(self, context: int, iris: Sequence[str]) -> None:
        """Add to a context's names. The first that is free becomes its IRI, and the others aliases."""
        self._ontologies.setdefault(context, []).extend(iris)

    def add(self, context: int, triples: Sequence[Triple]) -> None:
        ids, self._context = self._ids, context
        objects = [triple for triple in triples if triple[2][0] != '"']
        self._insert("objs", list(map(ids.__getitem__, chain.from_iterable(objects))))
        values: list[Any] = []
        string = ids[_STRING]
        for subject, predicate, term in triples:
            if term[0] != '"':
                continue
            if term[-1] == '"' and "\\" not in term:
                values += ids[subject], ids[predicate], term[1:-1], string
            else:
                values += ids[subject], ids[predicate], *self._literal(term)
        self._insert("datas", values)

    def copy(self, source: sqlite3.Connection, contexts: Iterable[int]) -> None:
        """Add the given ontologies of another quadstore, which is only read."""
        iris = dict(source.execute("SELECT storid, iri FROM resources"))
        ids = Memo[int, int](lambda old: self._ids[f"<{iris[old]}>"] if old in iris else self._new_blank())
        names = dict(source.execute("SELECT c, iri FROM ontologies"))
        for context in sorted(contexts):
            aliases = source.execute("SELECT alias FROM ontology_alias WHERE iri = ?", (names[context],))
            self._context = self._last_context = self._last_context + 1
            self.name_ontology(self._context, [names[context], *(alias for (alias,) in aliases)])
            rows = source.execute("SELECT s, p, o FROM objs WHERE c = ?", (context,))
            while batch := rows.fetchmany(10_000):
                self._insert("objs", list(map(ids.__getitem__, chain.from_iterable(batch))))
            rows = source.execute("SELECT s, p, o, d FROM datas WHERE c = ?", (context,))
            while batch := rows.fetchmany(10_000):
                values: list[Any] = []
                for s, p, o, d in batch:
                    values += ids[s], ids[p], o, ids[d] if d in iris else d
                self._insert("datas", values)

    def finish(self) -> int:
        """Return the number of triples that were added, apart from owlready2's header for each context."""
        self._inserter.flush()
        added = _last_rows(self._db) - self._rows_before
        self._ids.clear()
        for _, statement in self._dropped:
            self._db.execute(statement)
        self._dropped = []
        taken = {context.ontology for context in self._stored.values()}
        for context, iris in self._ontologies.items():
            taken.add(self._register(context, iris, taken))
        self._db.execute(
            "UPDATE store SET current_blank = ?, current_resource = ?",
            (self._last_blank, self._last_resource),
        )
        return added

    def close(self) -> None:
        """Must come before the connection is closed, also after a failure."""
        self._inserter.close()

    def _register(self, context: int, iris: Sequence[str], taken: Container[str]) -> str:
        """Record a context as owlready2 would, so that opening it needs no write. Return its IRI."""
        bases = list(dict.fromkeys(map(self._base_iri, iris)))
        if context in self._stored:
            base = self._stored[context].ontology
        else:
            free = (base for base in bases if base not in taken)
            base = next(free, None) or self._base_iri(f"{iris[0].rstrip('#/')}-{context}")
            self._db.execute("INSERT INTO ontologies VALUES (?, ?, ?)", (context, base, time.time()))
            if (graph := context_of(context, base).graph) is not None:
                self._ids[f"<{graph}>"]  # With an id, it is a name that a query may use.
            self.add(context, [(f"<{base[:-1]}>", TYPE, owl("Ontology"))])
            self._inserter.flush()
        known = "SELECT 1 FROM ontology_alias WHERE iri = ?1 AND alias = ?2"
        sql = f"INSERT INTO ontology_alias SELECT ?1, ?2 WHERE NOT EXISTS ({known})"
        self._db.executemany(sql, [(base, alias) for alias in bases if alias != base])
        return base

    def _base_iri(self, iri: str) -> str:
        """The IRI with the `#` or `/` that the names in it continue with."""
        if iri.endswith(("#", "/")):
            return iri
        starts = "SELECT 1 FROM resources WHERE iri > ?1 AND iri < ?1 || char(1114111) LIMIT 1"
        used = (iri + end for end in "#/" if self._db.execute(starts, (iri + end,)).fetchone())
        return next(used, iri + "#")

    def _literal(self, term: Term) -> tuple[str | int | float, str | int]:
        text, suffix = split_literal(term)
        if suffix.startswith("@") and suffix != "@":  # xml:lang="" means none.
            return text, suffix.lower()
        datatype = suffix[2:] or _STRING
        return stored_value(text, datatype), self._ids[datatype]

    def _new_id(self, term: Term) -> int:
        if term[0] == "_":
            self._blanks.append(term)
            return self._new_blank()
        iri = term[1:-1]
        if not self._dropped:
            known = self._db.execute("SELECT storid FROM resources WHERE iri = ?", (iri,)).fetchone()
            if known:
                return int(known[0])
        self._last_resource += 1
        self._resources += self._last_resource, iri
        return int(self._last_resource)

    def _new_blank(self) -> int:
        self._last_blank += 1
        return -int(self._last_blank)

    def _insert(self, table: str, values: list[Any]) -> None:
        self._inserter.add(table, self._context, values)
        self._inserter.add("resources", self._context, self._resources)
        self._resources.clear()
