"""A list and a dictionary whose content is computed when it is first read."""

from collections.abc import Callable, Iterator, MutableMapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class DeferredList(Sequence[V]):
    def __init__(self, compute: Callable[[], Sequence[V]]) -> None:
        self._compute = compute

    @cached_property
    def _items(self) -> Sequence[V]:
        return self._compute()

    @property
    def is_computed(self) -> bool:
        return "_items" in vars(self)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Iterator[V]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)


class DeferredDict(MutableMapping[K, V]):
    def __init__(self, compute: Callable[[], dict[K, V]]) -> None:
        self._compute = compute

    @cached_property
    def _items(self) -> dict[K, V]:
        return self._compute()

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __setitem__(self, key: K, value: V) -> None:
        self._items[key] = value

    def __delitem__(self, key: K) -> None:
        del self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)
