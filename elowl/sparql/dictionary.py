"""The ids of one query's terms. Unlike the knowledge base's, they tell the spellings of a value apart."""

from collections.abc import Iterable

from elowl.model.expressions import Literal
from elowl.model.ids import Node, fresh, is_literal
from elowl.model.terms import Terms
from elowl.syntax.cells import Cell, cells, is_iri


class Dictionary:
    """A name or a blank node has its own id. So has a value, in the first spelling that the data gave it."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.literals: dict[Node, Literal] = {}
        self._ids: dict[Literal, Node] = {}

    def id_of(self, cell: Cell) -> Node:
        if isinstance(cell, Literal):
            return self._ids.get(cell) or self._add(cell, fresh())
        return self.terms.intern(cell) if is_iri(cell) else -int(cell.removeprefix("_:b"))

    def of_value(self, node: Node) -> Node:
        """The id for a value of the knowledge base."""
        literal = self.terms.literal(node)
        return self._ids.get(literal) or self._add(literal, fresh() if node in self.literals else node)

    def node(self, term: Node) -> Node:
        """The knowledge base's id for a term."""
        if is_literal(term) or term not in self.literals:
            return term
        return self.terms.value(self.literals[term], asked=True)

    def cells(self, terms: Iterable[Node]) -> dict[Node, Cell]:
        wanted = set(terms)
        own = {term: self.literals[term] for term in wanted & self.literals.keys()}
        return cells(wanted - own.keys(), self.terms) | own

    def _add(self, literal: Literal, term: Node) -> Node:
        self._ids[literal], self.literals[term] = term, literal
        return term
