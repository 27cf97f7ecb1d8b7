"""The two graph tools that the logic needs, without recursion so that depth is no limit."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> set[T]:
    """The starts and everything that can be reached from them."""
    seen = set(starts)
    stack = list(seen)
    while stack:
        for neighbour in neighbours(stack.pop()):
            if neighbour not in seen:
                seen.add(neighbour)
                stack.append(neighbour)
    return seen


class Partition(Generic[T]):
    """An equivalence relation that grows by merging (union-find)."""

    def __init__(self) -> None:
        self._parent: dict[T, T] = {}

    def find(self, item: T) -> T:
        root = item
        while root in self._parent:
            root = self._parent[root]
        while item != root:
            self._parent[item], item = root, self._parent[item]
        return root

    def merge(self, first: T, second: T) -> bool:
        """Join two classes under the first one's representative. False if they were one already."""
        first, second = self.find(first), self.find(second)
        if first != second:
            self._parent[second] = first
        return first != second

    def groups(self) -> list[list[T]]:
        """The classes that have more than one member."""
        groups: dict[T, list[T]] = {}
        for item in list(self._parent):
            root = self.find(item)
            groups.setdefault(root, [root]).append(item)
        return list(groups.values())
