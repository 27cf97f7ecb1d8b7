"""The edges between individuals and values: the asserted ones, and those that the model adds."""

from collections.abc import Collection, Iterable, Mapping, Set
from typing import Final, TypeAlias

from elowl.bulk.journal import Journal
from elowl.helpers.clock import Clock
from elowl.model.facts import Facts
from elowl.model.ids import LITERALS, Node, Role

Blame: TypeAlias = tuple[Node, ...]
"""The individuals whose choices called for a fact that is not sure."""
Added: TypeAlias = dict[Role, dict[Node, dict[Node, Blame]]]
"""Edges by their role, start and end. Each is listed from both ends."""

_FEW_LOOKUPS: Final = 64
_ROWS_PER_LOOKUP: Final = 10
"""Looking up one individual costs about as much as reading so many rows in a scan."""
_NO_EDGES: Final[Mapping[Node, Blame]] = {}


class Graph:
    """Edges by their own role, which may be an inverse. Surely equal individuals have one representative.

    Asserted edges stay in their source. A role is read a node at a time, and whole once that is cheaper.
    """

    def __init__(self, journal: Journal, clock: Clock) -> None:
        self._journal, self._clock = journal, clock
        self.derived: Added = {}
        """The sure edges that are not asserted."""
        self.demanded: Added = {}
        """The edges that rest on a choice."""
        self.representatives: dict[Node, Node] = {}
        self.names: dict[Node, tuple[Node, ...]] = {}
        """For a representative of several individuals, all of them."""
        self._plain: dict[Role, dict[Node, list[Node]]] = {}
        """The roles that have been read whole and have no derived edge."""
        self.roles: frozenset[Role] = frozenset()
        """The roles that may have an edge, and their inverses."""

    def read_from(self, facts: Facts, properties: frozenset[Role]) -> None:
        """Take the asserted edges from this source, and forget all that was read."""
        self.facts = facts
        self.asserted = frozenset(
            sign * r for r in facts.used(frozenset(), properties)[1] for sign in (1, -1)
        )
        self.roles = self.asserted.union(self.derived, self.demanded)
        self._read: dict[Role, dict[Node, list[Node]]] = {role: {} for role in self.asserted}
        self._whole: set[Role] = set()
        self._plain = {}
        self._near_merged: set[Node] = set()
        """The individuals that have been merged, and those with an edge of a plain role to one."""
        self._next_count = dict.fromkeys(self.asserted, _FEW_LOOKUPS)

    def load(self, roles: Set[Role]) -> None:
        """Read all the edges of these roles, in one pass over the source."""
        wanted = frozenset(abs(role) for role in (roles & self.asserted) - self._whole)
        tables: dict[Role, dict[Node, list[Node]]] = {sign * role: {} for role in wanted for sign in (1, -1)}
        shared: dict[Node, Node] = {}
        for number, (start, role, end) in enumerate(self.facts.edges(wanted) if wanted else ()):
            if not number & 0xFFFF:
                self._clock.check()
            start, end = shared.setdefault(start, start), shared.setdefault(end, end)
            tables[role].setdefault(start, []).append(end)
            tables[-role].setdefault(end, []).append(start)
        self._read.update(tables)
        self._whole.update(tables)
        self._plain.update((role, table) for role, table in tables.items() if role not in self.derived)
        self._note_merged([*self.representatives, *self.names], tables)

    def one(self, node: Node) -> Node:
        """The representative of a node."""
        return self.representatives.get(node, node)

    def ends(self, node: Node, role: Role) -> Collection[Node]:
        """The representatives at the end of a representative's sure edges. Some may be repeated."""
        if role in self._plain and node not in self._near_merged:
            return self._plain[role].get(node, ())
        if role not in self.derived and node not in self.names:
            found = self._asserted_ends(node, role)
            if self.representatives.keys().isdisjoint(found):
                return found
        derived, one = self.derived.get(role, {}), self.representatives.get
        return {
            one(end, end): None
            for name in self.names.get(node, (node,))
            for ends in (self._asserted_ends(name, role), derived.get(name, ()))
            for end in ends
        }

    def demanded_ends(self, node: Node, role: Role) -> Mapping[Node, Blame]:
        return self.demanded[role].get(node, _NO_EDGES) if role in self.demanded else _NO_EDGES

    def all_ends(self, node: Node, role: Role) -> Collection[Node]:
        """The ends of the sure edges and of the others."""
        if role in self.demanded and (demanded := self.demanded[role].get(node)):
            return [*self.ends(node, role), *demanded]
        return self.ends(node, role)

    def has(self, start: Node, role: Role, end: Node) -> bool:
        """Whether there is a sure edge. It is looked for from the end that seems to have fewer."""
        if self.degree(end, -role) < self.degree(start, role):
            return start in self.ends(end, -role)
        return end in self.ends(start, role)

    def degree(self, node: Node, role: Role) -> float:
        """About how many edges of a role a node has. It reads nothing, and takes most hubs to be objects."""
        count = len(self.derived[role].get(node, ())) if role in self.derived else 0
        if role in self._whole or node in self._read.get(role, (node,)):
            return count + len(self._read.get(role, {}).get(node, ()))
        return count + (2 if role > 0 else 100)

    def starts(self, role: Role) -> set[Node]:
        """The representatives that have an edge of the role. It reads all those edges."""
        self.load({role})
        tables = (self._read, self.derived, self.demanded)
        return {self.one(node) for table in tables for node in table.get(role, ())}

    def all_starts(self, roles: Set[Role]) -> Iterable[tuple[Node, Role]]:
        """The individuals that have an asserted edge of these roles, without reading edges for that."""
        for role in roles & self._whole:
            yield from ((node, role) for node in self._read[role] if node < LITERALS)
        if unread := frozenset((roles & self.asserted) - self._whole):
            yield from (start for start in self.facts.starts(unread) if start[0] < LITERALS)

    def add(self, start: Node, role: Role, end: Node, blame: Blame | None) -> None:
        """Add an edge, which is sure if nobody is to blame for it."""
        if role not in self.roles:
            self.roles |= {role, -role}
        if blame is None:
            self._plain.pop(role, None)
            self._plain.pop(-role, None)
        table = self.derived if blame is None else self.demanded
        for near, directed, far in ((start, role, end), (end, -role, start)):
            self._journal.set(table.setdefault(directed, {}).setdefault(near, {}), far, blame or ())

    def withdraw(self, start: Node, role: Role, end: Node) -> Blame | None:
        """Remove an edge that rests on a choice, and return whose choice it was. None if there is none."""
        blame = self.demanded_ends(start, role).get(end)
        if blame is not None:
            self._journal.discard(self.demanded[role][start], end)
            self._journal.discard(self.demanded[-role][end], start)
        return blame

    def merge(self, kept: Node, absorbed: Node) -> None:
        """Make one representative stand for another too."""
        journal, moved = self._journal, self.names.get(absorbed, (absorbed,))
        journal.set(self.names, kept, (*self.names.get(kept, (kept,)), *moved))
        journal.discard(self.names, absorbed)
        for name in moved:
            journal.set(self.representatives, name, kept)
        self._note_merged([absorbed], self._plain)
        self._near_merged.add(kept)
        for role in list(self.demanded):
            for end in list(self.demanded_ends(absorbed, role)):
                if (blame := self.withdraw(absorbed, role, end)) is not None:
                    self.add(kept, role, self.one(end), blame)

    def _note_merged(self, nodes: list[Node], tables: Mapping[Role, dict[Node, list[Node]]]) -> None:
        self._near_merged.update(nodes)
        for table in tables.values():
            for node in nodes:
                self._near_merged.update(table.get(node, ()))

    def _asserted_ends(self, node: Node, role: Role) -> Collection[Node]:
        if role not in self._read:
            return ()
        table = self._read[role]
        if node not in table and role not in self._whole:
            if len(table) >= self._next_count[role]:
                self._next_count[role] *= 2
                rows = _ROWS_PER_LOOKUP * len(table)
                if self.facts.size(frozenset(), frozenset({abs(role)}), rows) < rows:
                    self.load({role})
                    return self._read[role].get(node, ())
            table[node] = [end for _, _, end in self.facts.edges(frozenset({role}), node)]
        return table.get(node, ())
