"""The triples that axioms are written in, held in memory. Assertions and annotations stay behind."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import TypeAlias

from elowl.errors import LoadError
from elowl.model.expressions import Literal
from elowl.store.triple_tables import GIVEN, TripleTables, listed, packed
from elowl.store.vocabulary import TYPE, declares, shapes_axioms

Object: TypeAlias = int | Literal
_SHOWN_DEPTH = 3
_SHOWN_ITEMS = 12


class Malformed(Exception):
    """Some triples form no part of an axiom. The message says why."""


class SchemaGraph:
    """The schema's triples: `links[predicate][subject]` has objects and `typed[type]` subjects, in order."""

    def __init__(self, tables: TripleTables) -> None:
        self.tables = tables
        self.words = tables.words
        self.links: dict[str, dict[int, dict[Object, None]]] = defaultdict(dict)
        self.typed: dict[str, dict[int, None]] = defaultdict(dict)
        links = {p: self.links[self.words[p]] for p in tables.reserved(shapes_axioms)}
        condition = f"WHERE p IN {listed(links)}{tables.scope}"
        for s, p, o in tables.db.execute(f"SELECT s, p, o FROM {tables.by_predicate('objs')} {condition}"):
            links[p].setdefault(s, {})[o] = None
        links[TYPE] = self.links["rdf:type"]  # A literal as a type is a mistake to report.
        condition = f"WHERE p IN {listed(links)}{tables.scope}"
        rows = tables.db.execute(f"SELECT s, p, o, d FROM {tables.by_predicate('datas')} {condition}")
        for s, p, o, d in rows:
            links[p].setdefault(s, {})[tables.literal(o, d)] = None
        for s, o in self.members(tables.reserved(declares)):
            self.typed[self.words[o]][s] = None

    def members(self, types: Collection[int]) -> list[tuple[int, int]]:
        """The rdf:type triples that end in one of `types`."""
        tables = self.tables
        sql = f"SELECT s, o FROM {tables.by_object('objs')} WHERE o IN {GIVEN} AND p = {TYPE}{tables.scope}"
        return tables.db.execute(sql, (packed(types),)).fetchall()

    def objects(self, subject: int, predicate: str) -> Collection[Object]:
        return self.links[predicate].get(subject, ())

    def links_from(self, subject: int) -> list[tuple[str, Object]]:
        return [(word, o) for word, table in self.links.items() for o in table.get(subject, ())]

    def pairs(self, predicate: str) -> list[tuple[int, Object]]:
        return [(s, o) for s, objects in self.links[predicate].items() for o in objects]

    def one(self, subject: int, *predicates: str) -> Object:
        found = [o for predicate in predicates for o in self.objects(subject, predicate)]
        if len(found) != 1:
            raise Malformed(f"{'more than one' if found else 'no'} {' or '.join(predicates)}")
        return found[0]

    def items(self, head: Object) -> list[Object]:
        """The members of an RDF list."""
        cells: dict[int, Object] = {}
        cell = head
        while not self._is_nil(cell):
            if isinstance(cell, Literal) or not self.objects(cell, "rdf:rest"):
                raise Malformed("a list that does not end in rdf:nil")
            if cell in cells:
                members = " ".join(self.show(item, 0) for item in list(cells.values())[:_SHOWN_ITEMS])
                raise LoadError(f"the rdf:List ( {members} ... ) is cyclic: rdf:rest leads back into it")
            cells[cell] = self.one(cell, "rdf:first")
            # owlready2 adds a second copy of a list's tail when it reads a property chain.
            cell = next(iter(self.objects(cell, "rdf:rest")))
        # It also writes the empty list as a cell that holds rdf:nil.
        return [item for item in cells.values() if not self._is_nil(item)]

    def _is_nil(self, node: Object) -> bool:
        return isinstance(node, int) and self.words.get(node) == "rdf:nil"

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
