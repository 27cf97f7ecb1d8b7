"""Infinite models, as finite structures in which one witness stands for a copy of itself at each parent.

Some knowledge bases have no finite model: if everybody has two children and at most one parent, no two
elements can share a child. So a witness can be attached by a link rather than by an edge. A link is an edge
for every clause but the counting ones. It says that the parent has a new copy of the witness, and of the
implied objects that edges join to it. The model is what results from making copies without end.

That model maps onto the structure, so it has no answer to a query that the structure lacks. Only at-most
restrictions can fail in it, and this module tests them.
"""

from collections.abc import Iterator, Set

from elowl.cases.budget import Budget
from elowl.cases.clauses import AtMost, Clauses
from elowl.cases.structure import Structure
from elowl.cases.symbols import Element, is_implied_object, is_link, is_own_role, link
from elowl.helpers.graphs import reachable
from elowl.model.ids import THING, Role


class Copies:
    """A test of the links of a structure in which every clause holds."""

    def __init__(self, structure: Structure, clauses: Clauses, budget: Budget) -> None:
        self._structure, self._clauses, self._budget = structure, clauses, budget
        self._counts_chains = clauses.counts_chains()
        self._copyable: dict[Element, bool] = {}

    def is_sound(self, parent: Element, witness: Element) -> bool:
        """Whether the parent can have a copy of the witness."""
        parent, witness = self._structure.representative(parent), self._structure.representative(witness)
        self._budget.spent += 10
        return (
            not self._counts_chains
            and is_implied_object(witness)
            and self._is_copyable(witness)
            and all(self._count(parent, limit) <= limit.number for limit in self._limits(parent))
            and all(
                self._count(witness, limit) + self._counts_parent(witness, limit, parent) <= limit.number
                for limit in self._limits(witness)
            )
        )

    def _is_copyable(self, witness: Element) -> bool:
        """Individuals and values are not copied, so none may count what is."""
        if witness not in self._copyable:
            part = reachable(
                [witness], lambda v: (end for _, end in self._edges(v) if is_implied_object(end))
            )
            verdict = not any(
                self._is_counted(element, limit)
                for element in part
                for role, end in self._edges(element)
                if not is_implied_object(end)
                for limit in self._limits_on(end, -role)
            )
            self._copyable.update(dict.fromkeys(part, verdict))
        return self._copyable[witness]

    def _edges(self, element: Element) -> Iterator[tuple[Role, Element]]:
        structure = self._structure
        for role, ends in structure.edges[element].items():
            if not (is_link(role) or is_own_role(role)):
                self._budget.spent += len(ends)
                yield from ((role, end) for end in ends if end not in structure.merged)

    def _limits(self, element: Element) -> Set[AtMost]:
        """The at-most restrictions of an element that bear on its edges and links."""
        return {limit for role in self._structure.edges[element] for limit in self._limits_on(element, role)}

    def _limits_on(self, element: Element, role: Role) -> list[AtMost]:
        limits, label = self._clauses.by_role[role].at_most, self._structure.labels[element]
        self._budget.spent += 2
        return [limit for premise in {THING, *(label.keys() & limits)} for limit in limits.get(premise, ())]

    def _is_counted(self, element: Element, limit: AtMost) -> bool:
        return limit.filler == THING or limit.filler in self._structure.labels[element]

    def _count(self, element: Element, limit: AtMost) -> int:
        """A neighbour by an edge and the copy of it at the end of a link are two."""
        neighbours = self._structure.neighbours(element, self._clauses.counted(limit.role))
        return len({(end, is_link(edge.symbol)) for end, edge in neighbours if self._is_counted(end, limit)})

    def _counts_parent(self, witness: Element, limit: AtMost, parent: Element) -> bool:
        by_role, roles = self._structure.edges[parent], self._clauses.roles.below(-limit.role)
        is_linked = any(witness in by_role.get(link(role), ()) for role in roles)
        return is_linked and self._is_counted(parent, limit)
