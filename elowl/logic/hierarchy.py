"""The order among classes or properties, and the direct neighbours in it."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass

from elowl.helpers.grouping import grouped
from elowl.model.ids import NOTHING


@dataclass(frozen=True)
class Hierarchy:
    """`above` has for each name all that include it, itself among them. An empty name is below all.

    So of two comparable names the lower has more above it, and equivalent ones have as many.
    """

    above: Mapping[int, Set[int]]

    def equivalents(self, name: int) -> set[int]:
        height = len(self.above[name])
        return {other for other in self.above[name] if len(self.above[other]) == height}

    def ancestors(self, name: int) -> set[int]:
        """The names strictly above one."""
        height = len(self.above[name])
        return {other for other in self.above[name] if len(self.above[other]) < height}

    def parents(self, name: int) -> set[int]:
        return self.lowest(self.ancestors(name))

    def lowest(self, names: Iterable[int]) -> set[int]:
        """Those of the names that have none of the others strictly below them."""
        found: set[int] = set()
        passed: set[int] = set()
        for name in sorted(names, key=lambda name: -len(self.above[name])):
            if name not in passed:
                found.add(name)
                passed |= self.ancestors(name)
        return found

    def highest(self, names: Set[int]) -> set[int]:
        """Those of the names that have none of the others strictly above them."""
        above = self.above
        return {
            name
            for name in names
            if not any(other in names and len(above[other]) < len(above[name]) for other in above[name])
        }

    def neighbours(self, names: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Each of the names with each of its parents and equivalents. It is the quick way to list many."""
        above = self.above
        height = {name: len(found) for name, found in above.items()}.__getitem__
        tied = {name for group in self.groups() for name in group}
        for name in names:
            rest = set(above[name])
            same = self.equivalents(name) if name in tied else (name,)
            rest.difference_update(same)
            yield from ((name, other) for other in same if other != name)
            while rest:
                parent = max(rest, key=height)
                rest -= above[parent]
                if parent in tied:
                    yield from ((name, other) for other in self.equivalents(parent))
                else:
                    yield name, parent

    def groups(self) -> list[list[int]]:
        """The groups of two or more equivalent names: those that have the same names above them."""
        groups = grouped((frozenset(found), name) for name, found in self.above.items())
        return [group for group in groups.values() if len(group) > 1]


def closed(above: Mapping[int, Set[int]]) -> Mapping[int, Set[int]]:
    """The transitive closure. A search that stopped early may have proved A ⊑ B and B ⊑ C, but not A ⊑ C."""
    result = dict(above)
    for name in sorted(above, key=lambda name: len(above[name])):
        found = result[name]
        while NOTHING not in found:
            more = set(found).union(*(result.get(other, ()) for other in found))
            if len(more) == len(found):
                break
            found = result[name] = more
    return result
