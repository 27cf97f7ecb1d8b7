"""Notices the edits that are made to a quadstore, without a write of its own."""

import sqlite3
import weakref
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Final, NamedTuple

from elowl.model.ids import Node

MAX_EDITS: Final = 200_000
"""Past so many unread edits, the log gives up and everything counts as changed."""

_ROWS: Final = {
    "objs": "{0}.c, {0}.s, {0}.p, {0}.o",
    "datas": "{0}.c, {0}.s, {0}.p, 0",
    "resources": "0, {0}.storid, 0, 0",
}
_EVENTS: Final = {"INSERT": ("new",), "DELETE": ("old",), "UPDATE": ("old", "new")}
TRIGGERS: Final = [(t, event) for t in _ROWS for event in _EVENTS if (t, event) != ("resources", "INSERT")]
"""What counts as an edit. owlready2 numbers any IRI that it is asked about, so a new IRI does not."""

_serial = count()
_abandoned: list[tuple[sqlite3.Connection, str]] = []


@dataclass(frozen=True, slots=True)
class Changes:
    """What edits did. `schema`: the axioms may differ. `touched`: who is in added assertions, if known."""

    schema: bool
    touched: frozenset[Node] | None

    def __or__(self, other: "Changes") -> "Changes":
        if self.touched is None or other.touched is None:
            return Changes(self.schema or other.schema, None)
        return Changes(self.schema or other.schema, self.touched | other.touched)


class Edit(NamedTuple):
    """A row that was added (+1) or removed (-1). In datas `o` is 0; in resources only `s` is set."""

    table: str
    sign: int
    c: int
    s: int
    p: int
    o: int


class Watcher:
    """Logs edited rows through TEMP triggers, which live in the connection and never in the file.

    Each trigger appends to a Python log and adds to a TEMP counter. A rollback undoes the counter but
    not the log, which is how it is noticed.
    """

    _counted: int | None
    _total: int
    _version: int

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._name = f"elowl_watch_{next(_serial)}"
        self._log: deque[str] = deque(maxlen=MAX_EDITS)
        _sweep()
        db.create_function(self._name, 1, self._log.append)
        self.close = weakref.finalize(self, _abandon, db, self._name)
        self.close.atexit = False
        self._start()

    def edits(self) -> list[Edit] | None:
        """The edits since the last call, or None if there were some that it cannot list."""
        db = self._db
        moved = db.total_changes != self._total
        if (
            self._version != self._data_version()
            or (moved and not self._has_triggers())
            or (self._counted is not None and self._counter() != self._counted + len(self._log))
        ):
            self._start()
            return None
        self._total = db.total_changes
        if self._counted is None or not self._log:
            return []
        self._counted += len(self._log)
        edits = [Edit(table, *map(int, row)) for table, *row in map(str.split, self._log)]
        self._log.clear()
        return edits

    def _start(self) -> None:
        with suppress(sqlite3.OperationalError):  # A connection that may not write is never edited.
            self._install()
        self._log.clear()
        self._counted = self._counter()
        self._total = self._db.total_changes
        self._version = self._data_version()

    def _install(self) -> None:
        name = self._name
        self._db.execute(f"CREATE TEMP TABLE IF NOT EXISTS {name} AS SELECT 0 AS n")
        for table, event in TRIGGERS:
            calls = "".join(
                f"SELECT {name}(printf('{table} {1 if row == 'new' else -1} %d %d %d %d', "
                f"{_ROWS[table].format(row)}));"
                for row in _EVENTS[event]
            )
            self._db.execute(
                f"CREATE TEMP TRIGGER IF NOT EXISTS {name}_{table}_{event} AFTER {event} ON main.{table} "
                f"BEGIN UPDATE {name} SET n = n + {len(_EVENTS[event])}; {calls} END"
            )

    def _counter(self) -> int | None:
        try:
            return int(self._db.execute(f"SELECT n FROM temp.{self._name}").fetchall()[0][0])
        except sqlite3.OperationalError:
            return None

    def _has_triggers(self) -> bool:
        sql = "SELECT count(*) FROM sqlite_temp_master WHERE name GLOB ?"
        return bool(self._db.execute(sql, (self._name + "_*",)).fetchall()[0][0] == len(TRIGGERS))

    def _data_version(self) -> int:
        """A number that changes when another connection commits."""
        return int(self._db.execute("PRAGMA data_version").fetchall()[0][0])


def _abandon(db: sqlite3.Connection, name: str) -> None:
    _abandoned.append((db, name))
    _sweep()


def _sweep() -> None:
    """Remove the triggers of finished watchers, putting off those whose connection is in a statement.

    The garbage collector can call this in the middle of a user's edit, which a DROP would abort.
    """
    busy = []
    while _abandoned:
        db, name = _abandoned.pop()
        try:
            # This fails while a statement runs. The function has to stay: a rollback revives triggers.
            db.create_function(name, 1, bool)
            for table, event in TRIGGERS:
                db.execute(f"DROP TRIGGER IF EXISTS temp.{name}_{table}_{event}")
            db.execute(f"DROP TABLE IF EXISTS temp.{name}")
        except sqlite3.OperationalError:
            busy.append((db, name))
        except sqlite3.ProgrammingError:
            pass  # The connection is closed.
    _abandoned.extend(busy)
