"""Rough sizes of a query's atoms, from counts of assertions. They decide the order of joins only."""

from collections.abc import Collection
from functools import cached_property
from itertools import islice

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.program import Program

_TYPICAL_FAN_OUT, _TYPICAL_FAN_IN, _LARGEST_DEGREE = 3, 30, 2000


class Estimates:
    """No count reads more than `limit` assertions."""

    def __init__(self, program: Program, facts: Facts, limit: int) -> None:
        self._program, self._facts, self._limit = program, facts, limit
        self.instances_at_most = limit
        self._sizes: dict[tuple[frozenset[Concept], frozenset[Role]], int] = {}
        self._instances: dict[Concept, int] = {}

    def instances(self, concept: Concept) -> int:
        if concept not in self._instances:
            below = frozenset(reachable([concept], lambda above: self._subs.get(above, ())))
            roles = frozenset().union(*(found for head in below for found in self._roles.get(head, ())))
            self._instances[concept] = self._limit if THING in below else 1 + self._size(below, roles)
        return self._instances[concept]

    def edges(self, role: Role) -> int:
        return self._size(frozenset(), self._first_roles(role))

    def degree(self, role: Role, node: Node) -> int:
        edges = self._facts.edges(self._first_roles(role), node)
        return 1 + sum(1 for _ in islice(edges, min(self._limit, _LARGEST_DEGREE)))

    def fan_out(self, role: Role, types: Collection[Concept]) -> float:
        """The edges of the role at an element that is in all of `types`."""
        starts = min(map(self.instances, types), default=self._limit)
        if starts >= self._limit or self.edges(role) >= self._limit:
            return _TYPICAL_FAN_OUT if role > 0 else _TYPICAL_FAN_IN
        return max(1.0, self.edges(role) / starts)

    def _size(self, classes: frozenset[Concept], roles: frozenset[Role]) -> int:
        if (classes, roles) not in self._sizes:
            self._sizes[classes, roles] = min(self._limit, self._facts.size(classes, roles, self._limit))
        return self._sizes[classes, roles]

    def _first_roles(self, role: Role) -> frozenset[Role]:
        automaton = self._program.automata[role]
        letters = (letter for state, letter, _ in automaton.arcs if state in automaton.starts)
        return frozenset().union(*(self._program.below[letter] for letter in letters))

    @cached_property
    def _subs(self) -> dict[Concept, list[Concept]]:
        """A conjunction is no larger than any part; the last is usually a restriction, and the smallest."""
        return grouped((head, parts[-1]) for parts, head in self._program.inclusions)

    @cached_property
    def _roles(self) -> dict[Concept, list[frozenset[Role]]]:
        program = self._program
        restrictions = ((rule.head, program.below[rule.role]) for rule in program.restrictions)
        return grouped((*restrictions, *((mark.concept, mark.roles) for mark in program.marks)))
