"""What each name is used as, and so which triples are assertions and which nodes are individuals."""

from collections import Counter
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.ids import MINTED, Node
from elowl.store.axioms.reader import Schema
from elowl.store.census import Census
from elowl.store.changes import Edit
from elowl.store.triple_tables import GIVEN, TABLES, TripleTables, listed, packed
from elowl.store.vocabulary import HEADER_TYPES, INDIVIDUAL_TYPES, TYPE, is_annotation

_ENDS = (("objs", "s"), ("objs", "o"), ("datas", "s"))
"""The columns that hold the individuals of property assertions."""


@dataclass(frozen=True, slots=True)
class StoredNames:
    """The names that are declared or used, without OWL's top and bottom entities."""

    classes: frozenset[int]
    object_properties: frozenset[int]
    data_properties: frozenset[int]
    annotation_properties: frozenset[int]
    mixed_properties: frozenset[int]
    """Those that have both individuals and data values, whatever they are declared as."""


class Usage:
    """Sorts the predicates in use into `properties`, annotation properties and `loose` ones.

    A loose predicate is neither declared nor in an axiom. A triple with one is an assertion unless its
    subject is only a class, a property, an ontology or an axiom: then it is a *note*. The same goes for a
    property that is declared as an annotation property too, and, on an ontology or an axiom alone, for one
    that is in an axiom but undeclared.
    """

    def __init__(self, tables: TripleTables, census: Census, schema: Schema) -> None:
        self.tables = tables
        self.census = census
        self.schema = schema
        self._known = schema.object_properties | schema.data_properties
        self._signature: StoredNames | None = None
        self._notes: dict[int, list[tuple[str, int]]] = {}
        self._note_counts: Counter[tuple[str, int]] = Counter()
        self._sort_predicates()
        if self.noting:
            self._find_notes(self._noted_candidates())

    def _sort_predicates(self) -> None:
        tables = self.tables
        self.in_use = {p for table in TABLES for p in self.census.predicates[table]}
        self.properties = {p for p in self.in_use if p in self._known or p in tables.symbols}
        self.loose = set(filter(self.is_loose, self.in_use))
        self.asserting = self.properties | self.loose
        self._twofold = self.properties & self.schema.also_annotations
        self._undeclared = self.properties & self.schema.undeclared_properties
        self.noting = self.loose | self._twofold | self._undeclared
        """The predicates in use whose triples can be notes."""
        self._meta_types = listed(tables.reserved(lambda word: word not in INDIVIDUAL_TYPES))
        self._header_types = listed(tables.reserved(HEADER_TYPES.__contains__))

    @cached_property
    def _entities(self) -> Set[int]:
        schema = self.schema
        return {*schema.classes, *self._known, *schema.annotation_properties, *schema.other_nodes}

    def _noted_candidates(self) -> Set[int]:
        """Everything that may have a note, found from whichever side has fewer rows."""
        tables = self.tables
        limit = len(self._entities)
        if sum(self.census.rows(table, p, limit) for table in TABLES for p in self.noting) < limit:
            sql = "SELECT s FROM {} WHERE p IN " + GIVEN + tables.scope
            rows = [tables.column(sql.format(tables.by_predicate(t)), packed(self.noting)) for t in TABLES]
            return self._described({s for subjects in rows for s in subjects})
        headers = tables.column(
            f"SELECT s FROM {tables.by_object('objs')} "
            f"WHERE o IN {self._header_types} AND p = {TYPE}{tables.scope}"
        )
        return {*self._entities, *self.census.types, *self.in_use, *headers}

    def _described(self, nodes: Set[int]) -> set[int]:
        """Those of the nodes that are a class, a property, an ontology or an axiom."""
        types = self._having(nodes, f"{self.tables.by_object('objs')} WHERE o = value AND p = {TYPE}")
        entities = {node for node in nodes if node in self._entities or node in self.in_use}
        return self._headers(nodes) | types | entities

    def _headers(self, nodes: Iterable[int]) -> set[int]:
        """Those of the nodes that are an ontology or an axiom."""
        source = self.tables.by_subject("objs")
        return self._having(nodes, f"{source} WHERE s = value AND p = {TYPE} AND +o IN {self._header_types}")

    def _having(self, nodes: Iterable[int], *searches: str) -> set[int]:
        """Those of the nodes for which, as `value`, one of the searches finds a row."""
        tests = " OR ".join(f"EXISTS (SELECT 1 FROM {search}{self.tables.scope})" for search in searches)
        return set(self.tables.column(f"SELECT value FROM json_each(?) WHERE {tests}", packed(nodes)))

    def _surely_individuals(self, nodes: Set[int], predicates: Set[int]) -> set[int]:
        """Those of the nodes that an axiom, a class or one of the predicates makes an individual."""
        tables, properties = self.tables, listed(predicates)
        return {node for node in nodes if node in self.schema.individuals} | self._having(
            nodes,
            f"{tables.by_subject('objs')} WHERE s = value AND p = {TYPE} AND +o NOT IN {self._meta_types}",
            f"{tables.by_subject('objs')} WHERE s = value AND +p IN {properties}",
            f"{tables.by_subject('datas')} WHERE s = value AND +p IN {properties}",
            f"{tables.by_object('objs')} WHERE o = value AND p IN {properties}",
        )

    def _find_notes(self, described: Set[int]) -> None:
        tables = self.tables
        rows = []
        for table in TABLES:
            sql = f"SELECT s, p FROM {tables.by_subject(table)} WHERE s IN {GIVEN} AND +p IN {GIVEN}"
            pairs = tables.db.execute(sql + tables.scope, (packed(described), packed(self.noting)))
            rows += [(s, (table, p)) for s, p in pairs]
        headers, asserting = self._headers({s for s, _ in rows}), self.properties - self._twofold
        anywhere = self.loose | self._twofold
        found = grouped((s, (table, p)) for s, (table, p) in rows if s in headers or p in anywhere)
        individuals = self._surely_individuals(found.keys() - headers, asserting)
        individuals |= self._surely_individuals(headers, asserting - self._undeclared)
        for s, own in found.items():
            if s not in individuals:
                self._notes[s] = own
            elif s in headers and (notes := [(table, p) for table, p in own if p in self._twofold]):
                self._notes[s] = notes
            self._note_counts.update(self._notes.get(s, ()))

    def is_loose(self, predicate: int) -> bool:
        """Whether a predicate, in use or not, is neither reserved nor declared nor in an axiom."""
        return not (
            predicate in self._known
            or predicate in self.tables.words
            or predicate in self.schema.annotation_properties
        )

    def may_assert(self, predicate: int) -> bool:
        """Whether the triples of a predicate, in use or not, are assertions unless they are notes."""
        return predicate in self._known or predicate in self.tables.symbols or self.is_loose(predicate)

    def has_notes(self, table: str, predicate: int) -> bool:
        return self._note_counts[table, predicate] > 0

    def is_assertion(self, subject: int, predicate: int) -> bool:
        return predicate in self.asserting and not self.is_note(subject, predicate)

    def is_note(self, subject: int, predicate: int) -> bool:
        return subject in self._notes and any(p == predicate for _, p in self._notes[subject])

    def is_class(self, type_: int) -> bool:
        """Whether an object of rdf:type makes the subject an individual."""
        return self.tables.words.get(type_, "owl:Thing") in INDIVIDUAL_TYPES

    def update(self, edits: list[Edit], changed: Set[int], new_words: bool) -> bool:
        """Take in edits that leave the axioms alone, given the names whose use began or ended.

        Return whether anything changed but the rows themselves.
        """
        if changed or new_words:
            self._sort_predicates()
        noted = +self._note_counts
        if self.noting or self._notes:
            nodes = {node for edit in edits for node in (edit.s, edit.o)} | changed
            for node in nodes & self._notes.keys():
                self._note_counts.subtract(self._notes.pop(node))
            self._find_notes(self._described(nodes))
        self._note_counts = +self._note_counts
        if changed or noted != self._note_counts or any((edit.table, edit.p) in noted for edit in edits):
            self._signature = self._signature and self._sign(self._signature)
        return bool(changed) or noted.keys() != self._note_counts.keys()

    def revise(self, schema: Schema) -> None:
        """Take in a schema that differs only in its classes and their axioms. `update` has to follow."""
        old, self.schema = self.schema, schema
        if schema.classes is not old.classes:
            self._signature = None
        if schema.classes is not old.classes or schema.other_nodes is not old.other_nodes:
            vars(self).pop("_entities", None)

    def signature(self) -> StoredNames:
        self._signature = self._signature or self._sign(None)
        return self._signature

    def _sign(self, before: StoredNames | None) -> StoredNames:
        schema, census, words = self.schema, self.census, self.tables.words
        with_individuals, with_values = self._asserted("objs"), self._asserted("datas")
        objects = {*schema.object_properties, *(with_individuals & self.loose)}
        data = {*schema.data_properties, *(with_values & self.loose)}
        mixed = self._and_above(objects, with_individuals, schema.with_individuals)
        mixed &= self._and_above(data, with_values, schema.with_values)
        annotations = self.loose - with_individuals - with_values
        annotations |= {p for p in self.in_use - self.properties if is_annotation(words.get(p, ""))}
        undeclared = {o for o in census.types if o not in schema.classes and o not in words}
        if (
            before
            and len(before.classes) == len(schema.classes) + len(undeclared)
            and undeclared <= before.classes
        ):
            classes = before.classes  # Copying the classes of a large ontology would outweigh the edit.
        else:
            classes = frozenset(schema.classes | undeclared)
        return StoredNames(
            classes,
            frozenset(objects),
            frozenset(data),
            frozenset(schema.annotation_properties | annotations),
            frozenset(mixed),
        )

    def _asserted(self, table: str) -> set[int]:
        """The predicates that have an assertion in a table."""
        notes = {p: self._note_counts[table, p] for p in self.asserting if p in self.census.predicates[table]}
        return {p for p, count in notes.items() if not count or self.census.rows(table, p, count + 1) > count}

    def _and_above(self, *properties: Set[int]) -> set[int]:
        return reachable(chain(*properties), lambda p: self.schema.superproperties.get(p, ()))

    def is_individual(self, node: Node) -> bool:
        if node in self.schema.individuals:
            return True
        if not -MINTED < node < MINTED:
            return False
        tables = self.tables
        for table in TABLES:
            sql = f"SELECT p, {'o' if table == 'objs' else 0} FROM {tables.by_subject(table)} WHERE s = ?"
            for p, o in tables.db.execute(sql + tables.scope, (node,)):
                if self.is_class(o) if p == TYPE and o else self.is_assertion(node, p):
                    return True
        sql = f"SELECT s, p FROM {tables.by_object('objs')} WHERE o = ? AND p IN {GIVEN}{tables.scope}"
        return any(self.is_assertion(s, p) for s, p in tables.db.execute(sql, (node, packed(self.asserting))))

    def individuals(self) -> set[Node]:
        tables = self.tables
        found = set(self.schema.individuals)
        sql = f"SELECT s FROM {tables.by_predicate('objs')} WHERE p = {TYPE} AND o NOT IN {self._meta_types}"
        if any(map(self.is_class, self.census.types)):  # Or a large ontology's declarations are read in vain.
            found.update(tables.column(sql + tables.scope))
        for table, column in _ENDS:
            found.update(self._ends(table, column))
        return found

    def _ends(self, table: str, column: str) -> Iterator[Node]:
        """One end of every property assertion in a table."""
        tables = self.tables
        predicates = {p for p in self.asserting if p in self.census.predicates[table]}
        noted = {p for p in predicates if self.has_notes(table, p)}
        sql = f"SELECT DISTINCT {column} FROM {tables.by_predicate(table)} WHERE p IN {GIVEN}{tables.scope}"
        if predicates - noted:
            yield from tables.column(sql, packed(predicates - noted))
        if noted:
            rows = tables.db.execute(sql.replace("DISTINCT", "s, p,"), (packed(noted),))
            yield from (end for s, p, end in rows if not self.is_note(s, p))

    def unsettled_subjects(self, edits: Iterable[Edit]) -> set[int]:
        """The nodes whose notes some edits may have turned into assertions, or the other way round."""
        perhaps_individuals, perhaps_described = set[int](), set[int]()
        for edit in edits:
            perhaps_described.add(edit.p)
            if edit.p == TYPE:
                perhaps_individuals.add(edit.s)
                perhaps_described.add(edit.o)
                if self.tables.words.get(edit.o) in HEADER_TYPES:
                    perhaps_described.add(edit.s)
            elif edit.p in self._known or edit.p in self.tables.symbols:
                perhaps_individuals.update((edit.s, edit.o))
        named = {node for node in perhaps_described if node not in self._entities}
        return named | self._described(perhaps_individuals)

    def only_described(self, nodes: Set[int]) -> set[int]:
        """Those of the nodes on which a loose predicate makes a note."""
        return {node for node in self._described(nodes) if not self.is_individual(node)} if nodes else set()
