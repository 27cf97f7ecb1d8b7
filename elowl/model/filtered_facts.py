"""A source of assertions with some of them left out."""

from collections.abc import Iterable, Sequence, Set
from itertools import chain

from elowl.model.changes import Assertions
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import Concept, Node, Role


class FactsWithout:
    """The assertions of `whole` but the `hidden` ones. Every individual stays, and `more` are added."""

    def __init__(self, whole: Facts, hidden: Assertions, more: Iterable[Node] = ()) -> None:
        self._whole, self._more = whole, tuple(more)
        self._types = set(hidden.type_rows())
        self._edges = {edge for s, role, o in hidden.edge_rows() for edge in ((s, role, o), (o, -role, s))}
        self._starts = {edge[:2] for edge in self._edges}

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        return [row for row in self._whole.types(classes, node) if row not in self._types]

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        return [row for row in self._whole.edges(roles, node) if row not in self._edges]

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        return [row for row in types_of(self._whole, classes, nodes) if row not in self._types]

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterable[tuple[Node, Role, Node]]:
        return [row for row in edges_of(self._whole, roles, nodes) if row not in self._edges]

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        return [
            (start, role)
            for start, role in list(self._whole.starts(roles, node))
            if (start, role) not in self._starts or self.edges(frozenset({role}), start)
        ]

    def individuals(self) -> Iterable[Node]:
        return chain(self._whole.individuals(), self._more)

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        return self._whole.size(classes, roles, limit)

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        return self._whole.used(classes, roles)
