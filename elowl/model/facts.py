"""Class and property assertions, as engines read them: on demand, and only those asked for."""

from collections.abc import Iterable, Sequence, Set
from typing import Protocol

from elowl.model.ids import Concept, Node, Role


class Facts(Protocol):
    """A source of assertions. A method may repeat a row.

    With `node`, a method reads only the rows about that node, through an index. Without, it reads
    all that match. Roles may be inverses: the edge r(a, b) is both (a, r, b) and (b, -r, a).
    Callers pass the same frozenset again and again, so a source may cache work under it.
    """

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        """The assertions that an individual is in one of `classes`."""

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        """The edges of `roles`, each starting at its first node."""

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        """The first two columns of `edges`, without reading every edge of a hub."""

    def individuals(self) -> Iterable[Node]:
        """Every individual that is declared or occurs in an assertion, blank ones included."""

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        """Roughly how many assertions use these names, for planning. Counting may stop at `limit`."""

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        """Those of the names that may have an assertion. It never leaves out one that has."""


def is_on_a_server(facts: Facts) -> bool:
    """Whether some of the assertions stay in a database server, which may hold more than memory can."""
    return getattr(facts, "is_on_a_server", False) or any(map(is_on_a_server, getattr(facts, "parts", ())))


def types_of(
    facts: Facts, classes: frozenset[Concept], nodes: Sequence[Node] | None
) -> Iterable[tuple[Node, Concept]]:
    """`Facts.types` for several nodes or all, in one read if the source has a method of this name."""
    if nodes is not None and len(nodes) > 1 and hasattr(facts, "types_of"):
        return facts.types_of(classes, nodes)  # type: ignore[no-any-return]
    return facts.types(classes) if nodes is None else (row for x in nodes for row in facts.types(classes, x))


def edges_of(
    facts: Facts, roles: frozenset[Role], nodes: Sequence[Node] | None
) -> Iterable[tuple[Node, Role, Node]]:
    """`Facts.edges` for several nodes or all, in one read if the source has a method of this name."""
    if nodes is not None and len(nodes) > 1 and hasattr(facts, "edges_of"):
        return facts.edges_of(roles, nodes)  # type: ignore[no-any-return]
    return facts.edges(roles) if nodes is None else (edge for x in nodes for edge in facts.edges(roles, x))
