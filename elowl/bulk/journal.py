"""An undo log for dictionaries, so that a question can change the model and leave no trace."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_ABSENT = object()


class Journal:
    """Writes to dictionaries. Inside `recording`, each write is noted and can be undone."""

    def __init__(self) -> None:
        self._entries: list[tuple[dict[Any, Any], object, object]] | None = None

    def set(self, table: dict[K, V], key: K, value: V) -> None:
        if self._entries is not None:
            self._entries.append((table, key, table.get(key, _ABSENT)))
        table[key] = value

    def discard(self, table: dict[K, V], key: K) -> None:
        if key in table:
            if self._entries is not None:
                self._entries.append((table, key, table[key]))
            del table[key]

    def mark(self) -> int:
        """The present moment, for `undo`."""
        return len(self._entries or ())

    def undo(self, mark: int) -> None:
        """Take back every write since a mark."""
        while self._entries and len(self._entries) > mark:
            table, key, value = self._entries.pop()
            if value is _ABSENT:
                table.pop(key, None)
            else:
                table[key] = value

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Undo all the writes of the block when it ends."""
        self._entries = []
        try:
            yield
        finally:
            self.undo(0)
            self._entries = None
