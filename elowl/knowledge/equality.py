"""Equal individuals, read through one representative each."""

from collections.abc import Iterable, Set

from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node, Role


class Equality:
    """Which individuals are one. A group's representative has an IRI if any member has."""

    def __init__(self, groups: Iterable[list[Node]] = ()) -> None:
        self._members = {max(group): tuple(group) for group in groups}
        self._chosen = {node: chosen for chosen, group in self._members.items() for node in group}

    def __bool__(self) -> bool:
        return bool(self._members)

    def representative(self, node: Node) -> Node:
        return self._chosen.get(node, node)

    def members(self, node: Node) -> tuple[Node, ...]:
        return self._members.get(self.representative(node), (node,))


class MergedFacts:
    """Assertions about representatives, so that n equal individuals cost n and not its square."""

    def __init__(self, facts: Facts, equality: Equality) -> None:
        self._facts = facts
        self._one = equality.representative
        self._members = equality.members

    def _asked(self, node: Node | None) -> Iterable[Node | None]:
        return (None,) if node is None else self._members(node)

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        one = self._one
        return (
            (one(x), found) for each in self._asked(node) for x, found in self._facts.types(classes, each)
        )

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        one = self._one
        return {
            (one(x), r, one(y)) for each in self._asked(node) for x, r, y in self._facts.edges(roles, each)
        }

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        one = self._one
        return ((one(x), role) for each in self._asked(node) for x, role in self._facts.starts(roles, each))

    def individuals(self) -> Iterable[Node]:
        return map(self._one, self._facts.individuals())

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        return self._facts.size(classes, roles, limit)

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        return self._facts.used(classes, roles)
