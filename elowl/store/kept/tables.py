"""The kept tables of a store file, and the test of whether they still hold.

`elowl_format` has a row for each part that is kept, with its checksum. Triggers in the file empty it as soon
as any program changes a triple. A part is a table of ids, or a row of JSON in `elowl_kept_values`.
"""

import json
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Final

from elowl.model.terms import Terms
from elowl.store.changes import TRIGGERS
from elowl.store.kept.encoding import decode, encode, lasting

FORMAT: Final = 2
_EDITS: Final = {
    f"elowl_kept_until_{table}_{event.lower()}": f"{event} ON {table}" for table, event in TRIGGERS
}
_COMPUTING: Final = ("model", "logic", "store/axioms", "store/kept", "knowledge")
"""The packages whose code decides what is kept."""


class Unusable(Exception):
    """A part is missing or damaged, and has to be computed again."""


class KeptTables:
    """The parts that one store keeps. Each is read when it is asked for, and may raise `Unusable`."""

    def __init__(self, db: sqlite3.Connection, terms: Terms, checksums: dict[str, int]) -> None:
        self._db, self._terms, self._checksums = db, terms, checksums

    def write_table(self, part: str, columns: Sequence[str], rows: Iterable[Sequence[int]]) -> None:
        """Keep rows of concepts and roles, in their order."""
        declared, places = ", ".join(f"{name} INTEGER" for name in columns), ",".join("?" * len(columns))
        self._db.execute(f"CREATE TABLE elowl_kept_{part} ({declared})")
        kept = (tuple(map(lasting, row)) for row in rows)
        self._db.executemany(f"INSERT INTO elowl_kept_{part} VALUES ({places})", kept)
        self._record(part, self._db.execute(_as_arrays(part, columns)).fetchone())

    def write_value(self, part: str, value: object) -> None:
        text = encode(value, self._terms)
        self._db.execute("INSERT INTO elowl_kept_values VALUES (?, ?)", (part, text))
        self._record(part, [text])

    def columns(self, part: str, columns: Sequence[str]) -> list[list[int]]:
        """A table, column by column."""
        return list(map(json.loads, self._checked(part, _as_arrays(part, columns))))

    def value(self, part: str) -> Any:
        return self.deferred(part)()

    def deferred(self, part: str) -> Callable[[], Any]:
        """A function that builds a value, which has been read and checked already."""
        (text,) = self._checked(part, "SELECT json FROM elowl_kept_values WHERE part = ?", part)
        terms = self._terms
        return lambda: decode(text, terms)

    def _record(self, part: str, texts: Sequence[str]) -> None:
        row = (FORMAT, _code_checksum(), part, _checksum(texts))
        self._db.execute("INSERT INTO elowl_format VALUES (?, ?, ?, ?)", row)

    def _checked(self, part: str, sql: str, *parameters: str) -> Sequence[str]:
        try:
            rows = self._db.execute(sql, parameters).fetchall() if part in self._checksums else []
        except sqlite3.Error:
            raise Unusable(part) from None
        if not rows or _checksum(rows[0]) != self._checksums[part]:
            raise Unusable(part)
        return tuple(rows[0])


def open_kept(db: sqlite3.Connection, contexts: frozenset[int] | None, terms: Terms) -> KeptTables | None:
    """What a store keeps. None if it has format 1, was edited, or was written by another version of elowl.

    It is about all triples, so it is of no use where only some `contexts` count.
    """
    try:
        triggers = db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall()
        if contexts is not None or not _EDITS.keys() <= {name for (name,) in triggers}:
            return None
        sql = "SELECT part, checksum FROM elowl_format WHERE format = ? AND code = ?"
        checksums = dict(db.execute(sql, (FORMAT, _code_checksum())))
    except sqlite3.Error:
        return None
    return KeptTables(db, terms, checksums) if checksums else None


def create_kept(db: sqlite3.Connection, terms: Terms) -> KeptTables:
    """Give format 2 to a store that keeps nothing yet."""
    db.execute("DROP TABLE IF EXISTS elowl_format")
    db.execute("CREATE TABLE elowl_format (format INTEGER, code INTEGER, part TEXT, checksum INTEGER)")
    db.execute("CREATE TABLE elowl_kept_values (part TEXT PRIMARY KEY, json TEXT)")
    for name, edit in _EDITS.items():
        db.execute(f"CREATE TRIGGER IF NOT EXISTS {name} AFTER {edit} BEGIN DELETE FROM elowl_format; END")
    return KeptTables(db, terms, {})


def _as_arrays(part: str, columns: Sequence[str]) -> str:
    """SQLite joins a column into one text several times faster than Python takes its rows."""
    return f"SELECT {', '.join(f'json_group_array({name})' for name in columns)} FROM elowl_kept_{part}"


def _checksum(texts: Iterable[object]) -> int:
    return zlib.crc32("".join(map(str, texts)).encode(errors="replace"))


@cache
def _code_checksum() -> int:
    """It changes with the code, so that no store keeps a result that a later version has corrected."""
    package, checksum = Path(__file__).parents[2], 0
    for top in _COMPUTING:
        for folder, _, names in sorted(os.walk(package / top)):
            for name in sorted(name for name in names if name.endswith(".py")):
                with open(os.path.join(folder, name), "rb", buffering=0) as file:
                    checksum = zlib.crc32(file.read().replace(b"\r\n", b"\n"), checksum)
    return checksum
