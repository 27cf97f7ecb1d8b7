"""The assertions of the roles that stand for a property between named individuals (see `logic.rules`)."""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache

from elowl.helpers.grouping import grouped
from elowl.model.facts import Facts, edges_of
from elowl.model.ids import Concept, Node, Role, is_blank


class NamedEdges:
    """For each new role, the edges of some asserted roles that have no blank end."""

    def __init__(self, facts: Facts, views: Mapping[Role, frozenset[Role]]) -> None:
        self._facts = facts
        both_ways = {**views, **{-view: frozenset(-role for role in roles) for view, roles in views.items()}}

        @cache
        def sources(asked: frozenset[Role]) -> tuple[frozenset[Role], Mapping[Role, Sequence[Role]]]:
            """The asserted roles behind those that are asked for, and the new roles of each."""
            found = grouped((role, view) for view in asked & both_ways.keys() for role in both_ways[view])
            return frozenset(found), found

        self._sources = sources

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        asserted, _ = self._sources(roles)
        return self._renamed(roles, self._facts.edges(asserted, node)) if asserted else ()

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterable[tuple[Node, Role, Node]]:
        return self._renamed(roles, edges_of(self._facts, self._sources(roles)[0], nodes))

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        return {edge[:2] for edge in self.edges(roles, node)}

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        return ()

    def individuals(self) -> Iterable[Node]:
        return ()

    def size(self, classes: frozenset[Concept], roles: frozenset[Role], limit: int) -> int:
        asserted, _ = self._sources(roles)
        return self._facts.size(frozenset(), asserted, limit) if asserted else 0

    def used(self, classes: frozenset[Concept], roles: frozenset[Role]) -> tuple[Set[Concept], Set[Role]]:
        asserted, views = self._sources(roles)
        used = self._facts.used(frozenset(), asserted)[1] if asserted else ()
        return frozenset(), {view for role in used for view in views[role]}

    def _renamed(
        self, roles: frozenset[Role], edges: Iterable[tuple[Node, Role, Node]]
    ) -> Iterable[tuple[Node, Role, Node]]:
        _, views = self._sources(roles)
        return (
            (start, view, end)
            for start, role, end in edges
            if not (is_blank(start) or is_blank(end))
            for view in views[role]
        )
