"""Equal individuals, read through one representative each."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace

from elowl.helpers.graphs import Partition
from elowl.model import reads
from elowl.model.facts import Facts
from elowl.model.ids import Concept, Node, Role, is_literal
from elowl.model.queries import Row
from elowl.model.reads import Read


def merge(equal: Partition[Node], group: Sequence[Node]) -> bool:
    """Make the group's individuals one, and say whether that is news.

    Two different values are no merge but a clash, which the consistency test finds.
    """
    individuals = [node for node in group if not is_literal(node)]
    return sum(equal.merge(individuals[0], node) for node in individuals[1:]) > 0


def merge_successors(equal: Partition[Node], functions: Sequence[Iterable[Row]]) -> bool:
    """Merge individuals until each has one successor in each set of pairs (congruence closure).

    It says whether any were merged.
    """
    successors: dict[Node, dict[int, Node]] = {}
    agenda: list[tuple[Node, Node]] = []

    def note(start: Node, function: int, end: Node) -> None:
        if (other := successors.setdefault(start, {}).setdefault(function, end)) != end:
            agenda.append((other, end))

    for function, pairs in enumerate(functions):
        for start, end in pairs:
            if not is_literal(end):
                note(equal.find(start), function, end)
    merged = False
    while agenda:
        kept, absorbed = map(equal.find, agenda.pop())
        if equal.merge(kept, absorbed):
            merged = True
            for function, end in successors.pop(absorbed, {}).items():
                note(kept, function, end)
    return merged


class Equality:
    """Which individuals are one. A group's representative has an IRI if any member has."""

    def __init__(self, groups: Iterable[list[Node]] = ()) -> None:
        self._members = {max(group): tuple(group) for group in groups}
        self._chosen = {node: chosen for chosen, group in self._members.items() for node in group}

    def __bool__(self) -> bool:
        return bool(self._members)

    def representative(self, node: Node) -> Node:
        return self._chosen.get(node, node)

    @property
    def merged(self) -> Set[Node]:
        """The individuals that are equal to another."""
        return self._chosen.keys()

    def members(self, node: Node) -> tuple[Node, ...]:
        return self._members.get(self.representative(node), (node,))


class MergedFacts:
    """Assertions about representatives, so that n equal individuals cost n and not its square."""

    def __init__(self, facts: Facts, equality: Equality) -> None:
        self.unmerged = facts
        self._merged = equality.merged
        self._one = equality.representative
        self._members = equality.members
        self.size, self.used = facts.size, facts.used

    def _asked(self, node: Node | None) -> Iterable[Node | None]:
        return (None,) if node is None else self._members(node)

    def types(self, classes: frozenset[Concept], node: Node | None = None) -> Iterable[tuple[Node, Concept]]:
        one = self._one
        return (
            (one(x), found) for each in self._asked(node) for x, found in self.unmerged.types(classes, each)
        )

    def edges(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role, Node]]:
        one = self._one
        return {
            (one(x), r, one(y)) for each in self._asked(node) for x, r, y in self.unmerged.edges(roles, each)
        }

    def starts(self, roles: frozenset[Role], node: Node | None = None) -> Iterable[tuple[Node, Role]]:
        one = self._one
        return ((one(x), role) for each in self._asked(node) for x, role in self.unmerged.starts(roles, each))

    def read(self, wanted: Read) -> Iterable[Row] | None:
        """One atom is read under all its seeds' names. A join would need equal individuals to match."""
        atom, *others = wanted.atoms
        if others or len(set(atom.terms)) < len(atom.terms) or not self._merged.isdisjoint(atom.terms):
            return None
        if wanted.seeds is not None:
            wanted = replace(wanted, seeds=[name for node in wanted.seeds for name in self._members(node)])
        is_plain, one = self._merged.isdisjoint, self._one
        return (
            row if is_plain(row) else tuple(map(one, row)) for row in reads.read(self.unmerged, wanted) or ()
        )

    def individuals(self) -> Iterable[Node]:
        return map(self._one, self.unmerged.individuals())
