"""Assertions held in memory, and the union of several sources of assertions."""

from collections.abc import Iterable, Sequence, Set
from itertools import chain

from elowl.helpers.grouping import grouped
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import Concept, Node, Role, is_literal


class MemoryFacts:
    """Assertions that are held in memory, indexed by individual and by name."""

    def __init__(
        self,
        types: Iterable[tuple[Node, Concept]] = (),
        edges: Iterable[tuple[Node, Role, Node]] = (),
        individuals: Iterable[Node] = (),
    ) -> None:
        types = list(dict.fromkeys(types))
        both_ways = list(dict.fromkeys(e for s, role, o in edges for e in ((s, role, o), (o, -role, s))))
        self._types_by_node = grouped((row[0], row) for row in types)
        self._types_by_class = grouped((row[1], row) for row in types)
        self._edges_by_node = grouped((edge[0], edge) for edge in both_ways)
        self._edges_by_role = grouped((edge[1], edge) for edge in both_ways)
        nodes = {*individuals, *self._types_by_node, *self._edges_by_node}
        self._individuals = [node for node in nodes if not is_literal(node)]

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> list[tuple[Node, Concept]]:
        if node is None:
            return [row for key in self._types_by_class.keys() & classes for row in self._types_by_class[key]]
        return [row for row in self._types_by_node.get(node, ()) if row[1] in classes]

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> list[tuple[Node, Role, Node]]:
        if node is None:
            return [edge for key in self._edges_by_role.keys() & roles for edge in self._edges_by_role[key]]
        return [edge for edge in self._edges_by_node.get(node, ()) if edge[1] in roles]

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> list[tuple[Node, Role]]:
        return [edge[:2] for edge in self.edges(roles, node)]

    def individuals(self) -> list[Node]:
        return self._individuals

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        classes_used, roles_used = self.used(classes, roles)
        return sum(len(self._types_by_class[found]) for found in classes_used) + sum(
            len(self._edges_by_role[found]) for found in roles_used
        )

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        return classes.intersection(self._types_by_class), roles.intersection(self._edges_by_role)


class UnionFacts:
    """The assertions of several sources together."""

    def __init__(self, *parts: Facts) -> None:
        self.parts = parts

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        return chain.from_iterable(part.types(classes, node) for part in self.parts)

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        return chain.from_iterable(part.edges(roles, node) for part in self.parts)

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        parts = (part for part in self.parts if part.used(classes, frozenset())[0])
        return chain.from_iterable(types_of(part, classes, nodes) for part in parts)

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterable[tuple[Node, Role, Node]]:
        parts = (part for part in self.parts if part.used(frozenset(), roles)[1])
        return chain.from_iterable(edges_of(part, roles, nodes) for part in parts)

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        return chain.from_iterable(part.starts(roles, node) for part in self.parts)

    def individuals(self) -> Iterable[Node]:
        return chain.from_iterable(part.individuals() for part in self.parts)

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        return sum(part.size(classes, roles, limit) for part in self.parts)

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        found = [part.used(classes, roles) for part in self.parts]
        return set().union(*(pair[0] for pair in found)), set().union(*(pair[1] for pair in found))
