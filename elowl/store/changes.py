"""The log of the edits that are made to a quadstore, and a watcher that follows it.

Triggers fill the log, so it has the edits of any program. A store file has its own. For any other quadstore
the watcher makes a TEMP one, which lives in the connection and never in the file.
"""

import sqlite3
import weakref
from collections import deque
from collections.abc import Iterable, Set
from contextlib import suppress
from itertools import count
from typing import Final, NamedTuple

MAX_EDITS: Final = 200_000
"""How many edits a log keeps. For whoever is further behind, everything counts as changed."""
_UNDOABLE_READS: Final = 256
"""A rollback is followed edit by edit if the watcher has read the transaction in at most so many pieces."""

FILE_LOG: Final = "elowl_kept_log"
"""The table in a store file. Earlier releases leave tables with this prefix out of the copies they make."""
_COLUMNS: Final = ("mark", "source", "sign", "c", "s", "p", "o", "value", "datatype")
_ROWS: Final = {
    "objs": "{0}.c, {0}.s, {0}.p, {0}.o, NULL, NULL",
    "datas": "{0}.c, {0}.s, {0}.p, 0, {0}.o, {0}.d",
    "resources": "0, {0}.storid, 0, 0, {0}.iri, NULL",
}
_EVENTS: Final = {"insert": ("new",), "delete": ("old",), "update": ("old", "new")}
_WATCHED: Final = [(t, event) for t in _ROWS for event in _EVENTS if (t, event) != ("resources", "insert")]
"""What counts as an edit. owlready2 numbers any IRI that it is asked about, so a new IRI does not."""

_serial = count()
_abandoned: list["Log"] = []


class Edit(NamedTuple):
    """A row that was added (+1) or removed (-1).

    In datas `o` is 0, and the literal is in `value` and `datatype`. In resources, `s` has the IRI `value`.
    """

    table: str
    sign: int
    c: int
    s: int
    p: int
    o: int
    value: object
    datatype: int | str | None


def triples_in(edits: Iterable[Edit], contexts: Set[int] | None = None) -> list[Edit]:
    """The edits of triples in some contexts, or in all."""
    return [edit for edit in edits if edit.table != "resources" and (contexts is None or edit.c in contexts)]


class Position(NamedTuple):
    """A state of the triples: the number of the log's last row, and the random mark of that row.

    The mark tells apart two states that have one number, as after a rollback or in two copies of a file.
    """

    number: int
    mark: int


class Log:
    """A table with a row for each of the latest edits. It starts with one row that stands for no edit."""

    def __init__(self, db: sqlite3.Connection, name: str = FILE_LOG) -> None:
        self.db, self.name = db, name
        self._schema = "main" if name == FILE_LOG else "temp"
        self._triggers = [*(f"{name}_{table}_{event}" for table, event in _WATCHED), f"{name}_trim"]

    def create(self) -> None:
        """Add the table and its triggers. A TEMP one opens no transaction on the user's connection."""
        name, execute = self.name, self.db.execute
        if name == FILE_LOG:
            execute(f"CREATE TABLE {name} (number INTEGER PRIMARY KEY, {', '.join(_COLUMNS)})")
            execute(f"INSERT INTO {name} (mark) VALUES (random())")
        else:
            blanks = ", ".join(f"NULL AS {column}" for column in _COLUMNS[1:])
            execute(f"CREATE TEMP TABLE {name} AS SELECT random() AS mark, {blanks}")
        create = "CREATE TRIGGER" if name == FILE_LOG else "CREATE TEMP TRIGGER"
        for table, event in _WATCHED:
            rows = ", ".join(
                f"(random(), '{table}', {1 if row == 'new' else -1}, {_ROWS[table].format(row)})"
                for row in _EVENTS[event]
            )
            execute(
                f"{create} {name}_{table}_{event} AFTER {event} ON {table} "
                f"BEGIN INSERT INTO {name} ({', '.join(_COLUMNS)}) VALUES {rows}; END"
            )
        execute(
            f"{create} {name}_trim AFTER INSERT ON {name} "
            f"BEGIN DELETE FROM {name} WHERE rowid = new.rowid - {MAX_EDITS + 1}; END"
        )

    def drop(self) -> None:
        for trigger in self._triggers:
            self.db.execute(f"DROP TRIGGER IF EXISTS {self._schema}.{trigger}")
        self.db.execute(f"DROP TABLE IF EXISTS {self._schema}.{self.name}")

    def is_whole(self) -> bool:
        """Whether the table and all of its triggers are there, so that no edit can pass unseen."""
        rows = self.db.execute(f"SELECT name FROM {self._schema}.sqlite_master WHERE type = 'trigger'")
        return {name for (name,) in rows}.issuperset(self._triggers) and self.position() is not None

    def position(self) -> Position | None:
        """The present state, or None if the table is missing or was emptied."""
        try:
            rows = self.db.execute(f"SELECT rowid, mark FROM {self.name} ORDER BY rowid DESC LIMIT 1")
        except sqlite3.OperationalError as error:
            if "no such table" in str(error):
                return None
            raise
        return next((Position(*row) for row in rows.fetchall()), None)

    def between(self, start: Position, end: Position) -> list[Edit] | None:
        """The edits that led from one state to a later one, or None if the log does not have them all."""
        sql = f"SELECT 1 FROM {self.name} WHERE rowid = ? AND mark = ?"
        if not self.db.execute(sql, start).fetchall():
            return None
        sql = f"SELECT {', '.join(_COLUMNS[1:])} FROM {self.name} WHERE rowid > ? AND rowid <= ?"
        edits = list(map(Edit._make, self.db.execute(sql, (start.number, end.number))))
        return edits if len(edits) == end.number - start.number else None


class Watcher:
    """Follows the log of a quadstore. It reports a rollback as the edits that undo what it had reported."""

    _position: Position | None
    _last_activity: tuple[int, int]

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._release: weakref.finalize[[Log], Watcher] | None = None
        self._start()

    def edits(self) -> list[Edit] | None:
        """The edits since the last call, or None if there were some that it cannot list."""
        position, activity = self._log.position(), self._activity()
        if (position, activity) == (self._position, self._last_activity):
            return []
        edits = None
        if position is not None and self._has_missed_nothing(activity):
            edits = self._read_up_to(position)
        if edits is None:
            self._start()
        else:
            self._position, self._last_activity = position, activity
        return edits

    def close(self) -> None:
        """Remove the TEMP log, if there is one."""
        if self._release is not None:
            self._release()

    def _start(self) -> None:
        self.close()
        _sweep()
        self._log = Log(self._db)
        if not self._log.is_whole():
            self._log = Log(self._db, f"elowl_watch_{next(_serial)}")
            self._db.create_function(self._log.name, 0, bool)  # For `_sweep`.
            self._release = weakref.finalize(self, _abandon, self._log)
            self._release.atexit = False
            with suppress(sqlite3.OperationalError):  # A connection that may not write is never edited.
                self._log.create()
        self._last_activity, self._layout = self._activity(), self._indexes_and_triggers()
        self._position = self._log.position()
        self._uncommitted: deque[tuple[Position, list[Edit]]] = deque(maxlen=_UNDOABLE_READS)

    def _read_up_to(self, position: Position) -> list[Edit] | None:
        start, undone = self._position, list[Edit]()
        if start is None:
            return None
        while (edits := self._log.between(start, position)) is None:
            if not self._uncommitted:
                return None
            start, reported = self._uncommitted.pop()
            undone += _undoing(reported)
        if not self._db.in_transaction:
            self._uncommitted.clear()
        elif edits:
            self._uncommitted.append((start, edits))
            while position.number - self._uncommitted[0][0].number > MAX_EDITS:
                self._uncommitted.popleft()
        return undone + edits

    def _has_missed_nothing(self, activity: tuple[int, int]) -> bool:
        """A TEMP log misses what other connections commit, and any log what no trigger tells it."""
        return (
            (self._log.name == FILE_LOG or activity[0] == self._last_activity[0])
            and self._layout == self._indexes_and_triggers()
            and self._log.is_whole()
        )

    def _activity(self) -> tuple[int, int]:
        """A number that changes when another connection commits, and one that counts this one's writes."""
        return self._db.execute("PRAGMA data_version").fetchall()[0][0], self._db.total_changes

    def _indexes_and_triggers(self) -> set[str]:
        rows = self._db.execute("SELECT name FROM sqlite_master WHERE type IN ('index', 'trigger')")
        return {name for (name,) in rows}


def _undoing(edits: list[Edit]) -> list[Edit]:
    """The edits that a rollback of some others amounts to. Any id in them may have lost its IRI."""
    ids = {symbol for edit in edits for symbol in (edit.s, edit.p, edit.o) if symbol > 0}
    lost = (Edit("resources", -1, 0, symbol, 0, 0, "", None) for symbol in ids)
    return [*(edit._replace(sign=-edit.sign) for edit in reversed(edits)), *lost]


def _abandon(log: Log) -> None:
    _abandoned.append(log)
    _sweep()


def _sweep() -> None:
    """Remove the TEMP logs of finished watchers, putting off those whose connection is in a statement.

    The garbage collector can call this in the middle of a user's edit, which a DROP would abort.
    """
    busy = []
    while _abandoned:
        log = _abandoned.pop()
        try:
            log.db.create_function(log.name, 0, bool)  # Redefining a function fails while a statement runs.
            log.drop()
        except sqlite3.OperationalError:
            busy.append(log)
        except sqlite3.ProgrammingError:
            pass  # The connection is closed.
    _abandoned.extend(busy)
