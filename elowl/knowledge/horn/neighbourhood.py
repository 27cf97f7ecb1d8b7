"""Spares a query about a few individuals the work of keys and functional properties over all the data.

The query is evaluated as if nothing were equal, and every individual that the engine meets is noted. If none
of those can be equal to another, the result is the one that the closure would give.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import TypeVar

from elowl.helpers.thresholds import THRESHOLDS
from elowl.knowledge.horn.state import State
from elowl.logic.theory import Theory
from elowl.model.facts import Facts, edges_of, types_of
from elowl.model.ids import BUILT_IN_IRIS, Concept, Node, Role, is_literal
from elowl.model.normal import Key

T = TypeVar("T", tuple[int, int], tuple[int, int, int])


def equality_is_local(theory: Theory) -> bool:
    """Whether only asserted edges can make individuals equal."""
    form, roles = theory.form, _equating_roles(theory)
    derived = {*map(abs, theory.pointing), *theory.loops_by_role, *BUILT_IN_IRIS, *form.named_edges}
    return (
        not theory.equating
        and all(key.roles for key in form.keys)
        and all(
            theory.roles.is_simple(r) and derived.isdisjoint(map(abs, theory.roles.below(r))) for r in roles
        )
    )


def _equating_roles(theory: Theory) -> set[Role]:
    return {*theory.form.functional_roles, *(role for key in theory.form.keys for role in key.roles)}


class Neighbourhood:
    """A `state` without derived equalities, and the test of whether that was enough."""

    def __init__(self, stated: State, facts: Facts) -> None:
        self._stated, self._theory = stated, stated.rewriter.theory
        self._watched = _WatchedFacts(facts)
        self.state = State(stated.rewriter, self._watched, stated.equality)
        self._cleared: set[Node] = set()
        below = self._theory.roles.below
        self._read = frozenset(abs(sub) for role in _equating_roles(self._theory) for sub in below(role))

    def reads_any(self, predicates: Set[int]) -> bool:
        """Whether an assertion of one of these properties can make an individual equal that was not."""
        return not self._read.isdisjoint(predicates)

    def is_enough(self, constants: Iterable[Node]) -> bool:
        """Whether the constants, and all that the engine has met, are equal to nothing else."""
        one = self._stated.equality.representative
        tested: set[Node] = set()
        nodes = set(map(one, (*constants, *self._watched.met)))
        while nodes := {node for node in nodes - self._cleared - tested if not is_literal(node)}:
            tested |= nodes
            if not self._is_cheap(len(tested)):
                return False
            reasons = [self._grounds(node) for node in nodes]
            if None in reasons:
                return False
            nodes = set().union(*filter(None, reasons))
        self._cleared |= tested
        self._watched.met.clear()
        return True

    def _is_cheap(self, lookups: int) -> bool:
        """Whether so many look-ups cost less than the scan that the closure starts with."""
        rows = THRESHOLDS.equality_rows_per_lookup * lookups
        return self._stated.facts.size(frozenset(), self._read, rows) >= rows

    def _grounds(self, node: Node) -> set[Node] | None:
        """Individuals of which one must be merged before this one is. None if it may be merged at once."""
        self._stated.rewriter.clock.check()
        form, grounds = self._theory.form, set()
        for role in form.functional_roles:
            holders = self._ends(node, -role)
            grounds |= holders
            if not self._is_cheap(len(holders)) or any(self._ends(h, role) != {node} for h in holders):
                return None
        for key in form.keys:
            if (values := self._telling_values(node, key)) is None:
                return None
            grounds |= values
        return grounds

    def _telling_values(self, node: Node, key: Key) -> set[Node] | None:
        """The node's values for one of the key's properties, if no other individual has any of them."""
        for role in key.roles:
            values = self._ends(node, role)
            if all(self._ends(value, -role) == {node} for value in values):
                return values
        return None

    def _ends(self, node: Node, role: Role) -> set[Node]:
        return {end for _, _, end in self._stated.facts.edges(self._theory.roles.below(role), node)}


class _WatchedFacts:
    """Assertions that note in `met` each node that was asked about or returned."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.met: set[Node] = set()
        self.size, self.used = facts.size, facts.used

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        return self._noted([node], self._facts.types(classes, node))

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        return self._noted([node], self._facts.edges(roles, node))

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        return self._noted([node], self._facts.starts(roles, node))

    def types_of(self, classes: frozenset[Concept], nodes: Sequence[Node]) -> Iterable[tuple[Node, Concept]]:
        return self._noted(nodes, types_of(self._facts, classes, nodes))

    def edges_of(self, roles: frozenset[Role], nodes: Sequence[Node]) -> Iterable[tuple[Node, Role, Node]]:
        return self._noted(nodes, edges_of(self._facts, roles, nodes))

    def individuals(self) -> Iterable[Node]:
        found = list(self._facts.individuals())
        self.met.update(found)
        return found

    def _noted(self, asked: Iterable[Node | None], rows: Iterable[T]) -> Iterator[T]:
        self.met.update(node for node in asked if node is not None)
        for row in rows:
            self.met.update(row[::2])
            yield row
