"""The triples that the ontology files and stores state."""

from collections.abc import Iterator
from typing import Final

from elowl.model.ids import OWL, RDF, Node
from elowl.results.rows import Form, Rows
from elowl.store.store import Store
from elowl.store.triple_tables import TripleTables, listed
from elowl.syntax.cells import Cell, cells

COLUMNS: Final = ("subject", "predicate", "object")
TRIPLES_PER_PART: Final = 20_000
_NO_DATATYPE: Final = -1
"""Stands in the place of the datatype in a triple whose object is no literal."""
_FIRST_LITERAL: Final = 1 << 60


class StatedTriples:
    """Reads a store's triples as they are: axioms, annotations and assertions alike."""

    def __init__(self, store: Store) -> None:
        self._terms = store.terms
        self._tables = TripleTables(store.dataset.db, store.dataset.contexts)

    def parts(self) -> Iterator[Rows]:
        """All triples by subject, without the headers of ontologies, so that the graph imports nothing."""
        tables = self._tables
        ontology = self._terms.find(OWL + "Ontology")
        headers = {subject for subject, value in self.pairs(RDF + "type", ontology)} if ontology else set()
        wanted = f"+s NOT IN {listed(headers)}{tables.scope}"
        rows = tables.db.execute(
            f"SELECT s, p, o, {_NO_DATATYPE} FROM {tables.by_subject('objs')} WHERE {wanted} UNION "
            f"SELECT s, p, o, d FROM {tables.by_subject('datas')} WHERE {wanted} ORDER BY 1, 2"
        )
        while batch := rows.fetchmany(TRIPLES_PER_PART):
            triples = []
            literals: dict[Node, Cell] = {}  # Not the ids of values, which would merge their spellings.
            for subject, predicate, value, datatype in batch:
                if datatype != _NO_DATATYPE:
                    literal, value = tables.literal(value, datatype), _FIRST_LITERAL + len(literals)
                    literals[value] = literal
                triples.append((subject, predicate, value))
            others = {node for triple in triples for node in triple} - literals.keys()
            yield Rows(COLUMNS, triples, cells(others, self._terms) | literals, Form.GRAPH)

    def pairs(self, predicate: str, value: Node | None = None) -> set[tuple[Node, Node]]:
        """The subject and object of each triple with this predicate, or of those that have one object."""
        tables = self._tables
        if (symbol := tables.find(predicate)) is None:
            return set()
        source = tables.by_predicate("objs") if value is None else tables.by_object("objs")
        condition = "" if value is None else f" AND o = {value}"
        rows = tables.db.execute(f"SELECT s, o FROM {source} WHERE p = ?{condition}{tables.scope}", (symbol,))
        built_in = tables.symbols
        return {(built_in.get(start, start), built_in.get(end, end)) for start, end in rows}
