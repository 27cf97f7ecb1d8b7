"""Reads again only the axioms that an edit touched, as they were before it and as they are now.

An axiom about a named class is written in triples that hang from that class. If all names in it are declared
as classes and object properties, no other triple has a say in how it is read. So the ordinary reader is run
on that *excerpt* of the graph. Any other edit to the axioms takes a reading of all of them.
"""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import Final, TypeAlias

from elowl.errors import LoadError
from elowl.helpers.deferred import DeferredList
from elowl.helpers.thresholds import THRESHOLDS
from elowl.model import axioms as ax
from elowl.model.changes import AxiomChanges, RevisedAxioms
from elowl.model.terms import Terms
from elowl.store.axioms.edited import is_in_axiom
from elowl.store.axioms.rdf_expressions import CONSTRUCTORS
from elowl.store.axioms.reader import Schema, read_schema
from elowl.store.axioms.schema_graph import Object, SchemaGraph
from elowl.store.census import Census
from elowl.store.changes import Edit
from elowl.store.triple_tables import GIVEN, TripleTables, packed
from elowl.store.vocabulary import TYPE

_CLASS_WORDS: Final = {
    *("rdfs:subClassOf", "owl:equivalentClass", "owl:disjointWith"),
    *("rdf:first", "rdf:rest", "owl:onProperty", "owl:onClass"),
    *CONSTRUCTORS,
} - {"owl:onDatatype", "owl:datatypeComplementOf"}
_KINDS: Final = ("owl:Class", "owl:ObjectProperty")

_Row: TypeAlias = tuple[int, int, int, Object]
"""A context, a subject, a predicate and an object."""


class _NotLocal(Exception):
    """The edit cannot be understood from an excerpt."""


def revised_schema(
    schema: Schema, edits: Sequence[Edit], tables: TripleTables, terms: Terms, census: Census
) -> tuple[Schema, AxiomChanges] | None:
    """The schema after edits to its triples, with what they did. None if all has to be read again."""
    if schema.read_by_triples:
        return None
    try:
        excerpt = _Excerpt(schema, edits, tables)
        before, after = (excerpt.read(rows, terms, census) for rows in (excerpt.before, excerpt.after))
    except (_NotLocal, LoadError):
        return None
    changes = AxiomChanges.between(before.axioms, after.axioms)
    if not changes and (before.classes, before.other_nodes) == (after.classes, after.other_nodes):
        return schema, changes
    axioms: Sequence[ax.Axiom] = RevisedAxioms(schema.axioms, changes)
    if are_unread(schema.axioms):
        axioms = DeferredList(lambda: read_schema(tables, terms, census).axioms)
    revised = replace(
        schema,
        axioms=axioms,
        classes=_amended(schema.classes, before.classes, after.classes, excerpt.subjects),
        other_nodes=_amended(schema.other_nodes, before.other_nodes, after.other_nodes, excerpt.subjects),
    )
    return revised, changes


def are_unread(axioms: Sequence[ax.Axiom]) -> bool:
    """Whether a schema's axioms are yet to be read from the triples, and so lost once those are edited."""
    return isinstance(axioms, DeferredList) and not (axioms.is_computed or isinstance(axioms, RevisedAxioms))


def _amended(whole: Set[int], before: Set[int], after: Set[int], among: Set[int]) -> Set[int]:
    gained, lost = (after - before) & among, (before - after) & among
    return (whole - lost) | gained if gained or lost else whole


class _Excerpt:
    """The triples of the axioms that some edits touched. It has all those of its `subjects`."""

    def __init__(self, schema: Schema, edits: Sequence[Edit], tables: TripleTables) -> None:
        self._schema, self._tables = schema, tables
        if len(edits) > THRESHOLDS.most_excerpt_nodes or not all(map(self._is_about_classes, edits)):
            raise _NotLocal
        # A row was there before if its first edit removed it.
        self._was_there = {self._row(edit): edit.sign < 0 for edit in reversed(edits)}
        self.before: set[_Row] = set()
        self.after: set[_Row] = set()
        self.subjects: set[int] = set()
        self._present: set[_Row] = set()
        declared = {edit.s for edit in edits if edit.p == TYPE and edit.s > 0}
        layer = self._holders({edit.s for edit in edits}, declared)
        while layer:
            self.subjects |= layer
            rows = self._take_in(self._rows("s", layer))
            layer = {o for *_, o in rows if isinstance(o, int) and o < 0} - self.subjects
        names = {o for *_, o in self.before | self.after if isinstance(o, int)} - self.subjects
        self._take_in(row for row in self._rows("s", names - tables.words.keys()) if self._declares(row))

    def read(self, rows: Set[_Row], terms: Terms, census: Census) -> Schema:
        """The schema of the rows `before` or `after`, if it has nothing but axioms about named classes."""
        words = self._tables.words
        kinds = {(s, words.get(o)) for _, s, p, o in rows if p == TYPE and s > 0 and isinstance(o, int)}
        declared = {s for s, kind in kinds if kind in _KINDS}
        named = {n for _, s, _, o in rows for n in (s, o) if isinstance(n, int) and n > 0 and n not in words}
        if len(kinds) != len(declared) or not named <= declared or named & self._schema.datatypes.keys():
            raise _NotLocal
        graph = SchemaGraph(self._tables, list(dict.fromkeys(row[1:] for row in rows)))
        found = read_schema(self._tables, terms, census, graph)
        if (
            found.undeclared_properties
            or found.with_values
            or found.individuals
            or not found.classes <= declared - found.object_properties
            or len(set(found.axioms)) < len(found.axioms)
            or not all(_subject(axiom) in self.subjects for axiom in found.axioms)
        ):
            raise _NotLocal
        return found

    def _is_about_classes(self, edit: Edit) -> bool:
        words = self._tables.words
        if edit.s in words:
            return False
        return words.get(edit.o) == "owl:Class" if edit.p == TYPE else words[edit.p] in _CLASS_WORDS

    def _declares(self, row: _Row) -> bool:
        """Whether a row gives a name its kind. The characteristics of a property do not."""
        word = self._tables.words.get(row[3], "") if row[2] == TYPE and isinstance(row[3], int) else ""
        return word in (*_KINDS, "owl:DatatypeProperty", "owl:AnnotationProperty", "rdfs:Datatype")

    def _holders(self, nodes: set[int], declared: Set[int]) -> set[int]:
        """The nodes, with all that lead to a blank one or to one whose declaration was edited."""
        layer = declared | {node for node in nodes if node < 0}
        while layer:
            found = {s for _, s, _, _ in self._rows("o", layer)} - nodes
            nodes |= found
            layer = {node for node in found if node < 0}
        return nodes

    def _take_in(self, rows: Iterable[_Row]) -> list[_Row]:
        rows = list(rows)
        self.before.update(row for row in rows if self._was_there.get(row, True))
        self.after.update(row for row in rows if row in self._present)
        if len(self.subjects) > THRESHOLDS.most_excerpt_nodes:
            raise _NotLocal
        return rows

    def _rows(self, column: str, nodes: Set[int]) -> set[_Row]:
        """The rows of axioms that have one of the nodes in the column s or o, now or before the edits."""
        tables, stored = self._tables, list[Edit]()
        sources = [("objs", "o, NULL, NULL", tables.by_object("objs"))]
        if column == "s":
            sources = [
                ("objs", "o, NULL, NULL", tables.by_subject("objs")),
                ("datas", "0, o, d", tables.by_subject("datas")),
            ]
        for table, ends, source in sources:
            sql = (
                f"SELECT '{table}', 1, c, s, p, {ends} FROM {source} WHERE {column} IN {GIVEN}{tables.scope}"
            )
            stored += map(Edit._make, tables.db.execute(sql, (packed(nodes),)))
        present = {self._row(each) for each in stored if is_in_axiom(each, tables.words)}
        self._present |= present
        place = 1 if column == "s" else 3
        return present.union(row for row in self._was_there if row[place] in nodes)

    def _row(self, edit: Edit) -> _Row:
        end = edit.o if edit.table == "objs" else self._tables.literal(edit.value, edit.datatype)
        return edit.c, edit.s, edit.p, end


def _subject(axiom: ax.Axiom) -> object:
    """What an axiom about classes is written on. No triples but those of that node can state it again."""
    match axiom:
        case ax.SubClassOf(first, _) | ax.EquivalentClasses((first, _)) | ax.DisjointClasses((first, _)):
            return first
    return None
