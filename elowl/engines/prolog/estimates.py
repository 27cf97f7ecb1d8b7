"""Rough sizes of a query's atoms, from counts of assertions. They decide the order of joins only."""

from collections.abc import Collection
from functools import cached_property
from itertools import islice

from elowl.helpers.graphs import reachable
from elowl.helpers.grouping import grouped
from elowl.model.facts import Facts
from elowl.model.ids import THING, Concept, Node, Role
from elowl.model.plan import Edge, Plan
from elowl.model.program import Program
from elowl.model.queries import ValuesAtom
from elowl.rewriting.unfolding import first_roles

_TYPICAL_FAN_OUT, _TYPICAL_FAN_IN, _LARGEST_DEGREE = 3, 30, 2000
RETRIEVAL_COUNTS, CHECK_COUNTS = 300_000, 200
"""Where counting stops. A check must not cost more on more data."""
_COUNTS_PER_SEED = 20


def retrieval_counts(plan: Plan) -> int:
    """Where counting stops for a retrieval. One that can start from VALUES or a constant counts less."""
    goals = [goal for part in plan.parts for rule in part for goal in rule.body]
    limits = [
        CHECK_COUNTS + _COUNTS_PER_SEED * len(goal.rows) for goal in goals if isinstance(goal, ValuesAtom)
    ]
    if any(
        isinstance(end, int)
        for goal in goals
        if isinstance(goal, Edge)
        for end in (goal.subject, goal.object)
    ):
        limits.append(2 * _LARGEST_DEGREE)
    return min([RETRIEVAL_COUNTS, *limits])


class Estimates:
    """The sizes of one program's classes and roles. No count reads more than `limit` assertions."""

    def __init__(self, program: Program, facts: Facts, limit: int) -> None:
        self._program, self._facts, self.limit = program, facts, limit
        self._sizes: dict[tuple[frozenset[Concept], frozenset[Role]], int] = {}
        self._instances: dict[Concept, int] = {}

    def after(self, matches: float) -> "Estimates":
        """Estimates for the rest of a join that starts with so many matches.

        Counts that both reach the limit cannot be compared, so a large retrieval counts further.
        """
        return self._further if self.limit >= RETRIEVAL_COUNTS and matches * 1000 > self.limit else self

    @cached_property
    def _further(self) -> "Estimates":
        return Estimates(self._program, self._facts, 100 * RETRIEVAL_COUNTS)

    def instances(self, concept: Concept) -> int:
        if concept not in self._instances:
            below = frozenset(reachable([concept], lambda above: self._subs.get(above, ())))
            roles = frozenset().union(*(found for head in below for found in self._roles.get(head, ())))
            self._instances[concept] = self.limit if THING in below else 1 + self._size(below, roles)
        return self._instances[concept]

    def edges(self, role: Role) -> int:
        return self._size(frozenset(), first_roles(self._program, role))

    def degree(self, role: Role, node: Node) -> int:
        edges = self._facts.edges(first_roles(self._program, role), node)
        return 1 + sum(1 for _ in islice(edges, min(self.limit, _LARGEST_DEGREE)))

    def fan_out(self, role: Role, types: Collection[Concept]) -> float:
        """The edges of the role at an element that is in all of `types`."""
        starts = min(map(self.instances, types), default=self.limit)
        if starts >= self.limit or self.edges(role) >= self.limit:
            return _TYPICAL_FAN_OUT if role > 0 else _TYPICAL_FAN_IN
        return max(1.0, self.edges(role) / starts)

    def _size(self, classes: frozenset[Concept], roles: frozenset[Role]) -> int:
        if (classes, roles) not in self._sizes:
            self._sizes[classes, roles] = min(self.limit, self._facts.size(classes, roles, self.limit))
        return self._sizes[classes, roles]

    @cached_property
    def _subs(self) -> dict[Concept, list[Concept]]:
        """The concepts directly below each. A conjunction counts as its last part, usually the smallest."""
        return grouped((head, parts[-1]) for parts, head in self._program.inclusions)

    @cached_property
    def _roles(self) -> dict[Concept, list[frozenset[Role]]]:
        program = self._program
        restrictions = ((rule.head, program.below[rule.role]) for rule in program.restrictions)
        return grouped((*restrictions, *((mark.concept, mark.roles) for mark in program.marks)))
