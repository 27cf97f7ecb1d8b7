"""Bulk insertion into a quadstore's tables, on a thread of its own so that it overlaps with parsing."""

import sqlite3
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Final

_ROWS: Final = {"objs": ("(?1,?,?,?)", 3), "datas": ("(?1,?,?,?,?)", 4), "resources": ("(?,?)", 2)}
"""The SQL of a row, in which ?1 is the context, and the number of its own values."""
_MOST_VALUES: Final = 30_000
"""SQLite frees the interpreter only while a statement runs, so the thread's statements must be long."""
_MOST_WAITING: Final = 6
_SHORT_STATEMENTS: Final = (200, 1)


class Inserter:
    """Rows arrive in order, but only `flush` ensures that they have. A repeated row is ignored.

    With `overlap`, nobody else may use the connection between `add` and `flush` or `close`.
    """

    def __init__(self, db: sqlite3.Connection, *, overlap: bool) -> None:
        self._db = db
        self._most_values = min(_MOST_VALUES, db.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - 1)
        self._most_waiting = _MOST_WAITING if overlap else 0
        self._context = 0
        self._held: dict[str, list[Any]] = {table: [] for table in _ROWS}
        self._worker = ThreadPoolExecutor(1, "elowl-insert")
        self._waiting: deque[Future[Any]] = deque()

    def add(self, table: str, context: int, values: list[Any]) -> None:
        """The values are those of any number of rows, one after another."""
        if context != self._context:
            self.flush()
            self._context = context
        self._held[table] += values
        while job := self._take(table, self._most_values // _ROWS[table][1]):
            self._waiting.append(self._worker.submit(self._db.execute, *job))
            self._wait(self._most_waiting)

    def flush(self) -> None:
        self._wait(0)
        for table, held in self._held.items():
            for count in _SHORT_STATEMENTS if held else ():
                while job := self._take(table, count):
                    self._db.execute(*job)

    def close(self) -> None:
        """Drop what is not yet inserted."""
        self._worker.shutdown(cancel_futures=True)

    def _take(self, table: str, count: int) -> tuple[str, list[Any]] | None:
        """A statement for so many of the held rows, if there are so many, and its parameters."""
        (row, width), held = _ROWS[table], self._held[table]
        if len(held) < count * width:
            return None
        values = [self._context] * ("?1" in row) + held[: count * width]
        del held[: count * width]
        return f"INSERT OR IGNORE INTO {table} VALUES {','.join([row] * count)}", values

    def _wait(self, left: int) -> None:
        while len(self._waiting) > left:
            self._waiting.popleft().result()
