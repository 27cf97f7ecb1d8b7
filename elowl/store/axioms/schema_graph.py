"""The triples that axioms are written in, held in memory. Assertions and annotations stay behind."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from elowl.errors import LoadError
from elowl.helpers.grouping import grouped
from elowl.model.expressions import Literal
from elowl.store.triple_tables import GIVEN, TripleTables, listed, packed
from elowl.store.vocabulary import TYPE, declares, shapes_axioms

Object: TypeAlias = int | Literal
_SHOWN_DEPTH = 3
_SHOWN_ITEMS = 12


class Malformed(Exception):
    """Some triples form no part of an axiom. The message says why."""


class SchemaGraph:
    """The schema's triples: `links[predicate][subject]` has objects and `typed[type]` subjects, in order.

    With `triples` it has only those, and otherwise all that the quadstore has.
    """

    def __init__(
        self, tables: TripleTables, triples: Iterable[tuple[int, int, Object]] | None = None
    ) -> None:
        self.tables = tables
        self.words = tables.words
        self.links: dict[str, dict[int, tuple[Object, ...]]] = defaultdict(dict)
        self.typed: dict[str, dict[int, None]] = defaultdict(dict)
        self._nil = frozenset(tables.reserved("rdf:nil".__eq__))
        if triples is None:
            self._read_all()
        for s, p, o in triples or ():
            if p == TYPE and isinstance(o, int):
                self.typed[self.words.get(o, "")][s] = None
            else:
                self._add(p, [s], [o])

    def _read_all(self) -> None:
        tables = self.tables
        predicates = tables.reserved(shapes_axioms)
        # SQLite joins a column into one text several times faster than Python takes its rows.
        rows = f"{tables.by_predicate('objs')} WHERE p IN {listed(predicates)}{tables.scope}"
        sql = f"SELECT p, json_group_array(s), json_group_array(o) FROM {rows} GROUP BY p"
        for p, subjects, objects in tables.db.execute(sql):
            self._add(p, json.loads(subjects), json.loads(objects))
        # A literal as a type is a mistake to report.
        rows = f"{tables.by_predicate('datas')} WHERE p IN {listed([*predicates, TYPE])}{tables.scope}"
        values = tables.db.execute(f"SELECT s, p, o, d FROM {rows}")
        for p, pairs in grouped((p, (s, tables.literal(o, d))) for s, p, o, d in values).items():
            self._add(p, [s for s, _ in pairs], [o for _, o in pairs])
        for type_, subjects in self.members(tables.reserved(declares)):
            self.typed[self.words[type_]].update(dict.fromkeys(subjects))

    def _add(self, predicate: int, subjects: list[int], objects: Sequence[Object]) -> None:
        """Take in a predicate's triples. Most predicates have one for each subject, which needs no loop."""
        table = self.links[self.words[predicate]]
        if not table and len(set(subjects)) == len(subjects):
            table.update(zip(subjects, zip(objects, strict=True), strict=True))
            return
        for s, own in grouped(dict.fromkeys(zip(subjects, objects, strict=True))).items():
            table[s] = tuple(dict.fromkeys((*table[s], *own)) if s in table else own)

    def members(self, types: Iterable[int]) -> list[tuple[int, list[int]]]:
        """Each of the types that has rdf:type triples, with their subjects."""
        tables = self.tables
        rows = f"{tables.by_object('objs')} WHERE o IN {GIVEN} AND p = {TYPE}{tables.scope}"
        found = tables.db.execute(f"SELECT o, json_group_array(s) FROM {rows} GROUP BY o", (packed(types),))
        return [(type_, json.loads(subjects)) for type_, subjects in found]

    def objects(self, subject: int, predicate: str) -> tuple[Object, ...]:
        return self.links[predicate].get(subject, ())

    def links_from(self, subject: int) -> list[tuple[str, Object]]:
        return [(word, o) for word, table in self.links.items() for o in table.get(subject, ())]

    def pairs(self, predicate: str) -> list[tuple[int, Object]]:
        return [(s, o) for s, objects in self.links[predicate].items() for o in objects]

    def one(self, subject: int, *predicates: str) -> Object:
        found: tuple[Object, ...] = ()
        for predicate in predicates:
            found += self.links[predicate].get(subject, ())
        if len(found) != 1:
            raise Malformed(f"{'more than one' if found else 'no'} {' or '.join(predicates)}")
        return found[0]

    def items(self, head: Object) -> list[Object]:
        """The members of an RDF list."""
        cells: dict[int, Object] = {}
        cell, rests = head, self.links["rdf:rest"]
        while cell not in self._nil:
            if isinstance(cell, Literal) or cell not in rests:
                raise Malformed("a list that does not end in rdf:nil")
            if cell in cells:
                members = " ".join(self.show(item, 0) for item in list(cells.values())[:_SHOWN_ITEMS])
                raise LoadError(f"the rdf:List ( {members} ... ) is cyclic: rdf:rest leads back into it")
            cells[cell] = self.one(cell, "rdf:first")
            # owlready2 adds a second copy of a list's tail when it reads a property chain.
            cell = rests[cell][0]
        # It also writes the empty list as a cell that holds rdf:nil.
        return [item for item in cells.values() if item not in self._nil]

    def show(self, node: Object, depth: int = _SHOWN_DEPTH) -> str:
        """A node in the manner of Turtle, with short names, for messages."""
        if isinstance(node, Literal):
            return f'"{node.lexical}"'
        if node > 0:
            iri = self.tables.iris([node]).get(node, "")
            return self.words.get(node) or re.split("[#/]", iri)[-1] or f"<{iri}>"
        if depth == 0:
            return "[...]"
        if self.objects(node, "rdf:first"):
            try:
                return f"( {' '.join(self.show(o, depth - 1) for o in self.items(node)[:_SHOWN_ITEMS])} )"
            except Malformed:
                pass
        parts = self.links_from(node)
        return f"[ {'; '.join(f'{word} {self.show(o, depth - 1)}' for word, o in parts[:_SHOWN_ITEMS])} ]"
