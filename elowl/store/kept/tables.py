"""The kept parts of a store file, and the states of the triples that they were made for.

`elowl_format` has a row for each part, with its checksum and a position in the store's log of edits.
`elowl_kept_parts` has its content, as named blobs. A part is about the axioms alone, or about the data too.
Whoever reads one learns from the log what has been edited since.
"""

import os
import sqlite3
import sys
import zlib
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Final

from elowl.model.changes import UNCHANGED, Changes
from elowl.model.terms import Terms
from elowl.store.changes import Edit, Log, Position
from elowl.store.kept.encoding import decode, encode, lasting

FORMAT: Final = 3
KEPT_MODEL: Final = "model"
"""The name of the part that has the model of the bulk pass."""
_PREFIXES: Final = ("elowl_kept_", "elowl_format")
_TABLES: Final = {
    "elowl_format": "format INTEGER, code INTEGER, part TEXT, checksum INTEGER, about TEXT, number, mark",
    "elowl_kept_parts": "part TEXT, name TEXT, content BLOB",
}
_COMPUTING: Final = ("model", "logic", "store/axioms", "store/kept", "knowledge", "cases", "bulk")
"""The packages whose code decides what is kept."""


class Unusable(Exception):
    """A part is missing, damaged or outdated, and has to be computed again."""


class KeptTables:
    """The parts that one store keeps. Each is read when it is asked for, and may raise `Unusable`.

    It is only of use while the axioms are those that it was written for, which `Store.kept` sees to.
    `interpret` gives what some edits did to the assertions, or None if it cannot tell.
    Writing takes a connection that may write, and the caller commits.
    """

    def __init__(
        self,
        db: sqlite3.Connection,
        terms: Terms,
        interpret: Callable[[list[Edit]], Changes | None] = lambda edits: None,
    ) -> None:
        self._db, self._terms, self._interpret = db, terms, interpret
        self._log = Log(db)
        self._axiom_parts = self._listed("axioms")

    # Parts about the axioms alone

    def write_table(self, part: str, columns: Sequence[str], rows: Iterable[Sequence[int]]) -> None:
        """Keep rows of concepts and roles, in their order."""
        cells = array("q", (lasting(cell) for row in rows for cell in row))
        if sys.byteorder == "big":
            cells.byteswap()
        width = len(columns)
        self._write(part, "axioms", {name: cells[n::width].tobytes() for n, name in enumerate(columns)})

    def write_value(self, part: str, value: object) -> None:
        self._write(part, "axioms", {"json": encode(value, self._terms).encode()})

    def columns(self, part: str, columns: Sequence[str]) -> list[list[int]]:
        """A table, column by column."""
        return [each.tolist() for each in self.arrays(part, columns)]

    def arrays(self, part: str, columns: Sequence[str]) -> "list[array[int]]":
        """The same as `columns`, without making an object of each cell."""
        blobs = self._read(part, self._axiom_parts)
        arrays = [array("q", blobs[name]) for name in columns]
        for each in arrays if sys.byteorder == "big" else ():
            each.byteswap()
        return arrays

    def value(self, part: str) -> Any:
        return self.deferred(part)()

    def deferred(self, part: str) -> Callable[[], Any]:
        """A function that builds a value, which has been read and checked already."""
        text, terms = self._read(part, self._axiom_parts)["json"], self._terms
        return lambda: decode(text.decode(), terms)

    def edits_since_axioms(self) -> list[Edit]:
        """The edits since the parts about the axioms were written, or last carried forward."""
        if not self._axiom_parts:
            raise Unusable("axioms")
        positions = {position for _, position in self._axiom_parts.values()}
        return [edit for position in positions for edit in self._edits_since(position)]

    def carry_forward(self) -> None:
        """Record that the parts about the axioms hold now, so that no reader needs the log up to here."""
        self._require_same_axiom_parts()
        sql = "UPDATE elowl_format SET number = ?, mark = ? WHERE about = 'axioms'"
        self._db.execute(sql, self._position())

    # Parts about the data

    def write_data(self, part: str, blobs: Mapping[str, bytes]) -> None:
        """Keep something that holds for the present assertions, in place of any earlier part of that name."""
        self._require_same_axiom_parts()
        self._write(part, "data", blobs)

    def has_part(self, part: str) -> bool:
        """Whether a part about the data is listed. It may still turn out to be unusable."""
        return part in self._listed("data")

    def data(self, part: str) -> tuple[dict[str, bytes], Changes]:
        """The blobs of a part about the data, with the changes since it was written."""
        self._require_same_axiom_parts()
        listed = self._listed("data")
        if part not in listed:
            raise Unusable(part)
        edits = self._edits_since(listed[part][1])
        if (changes := self._interpret(edits) if edits else UNCHANGED) is None:
            raise Unusable(part)
        return self._read(part, listed), changes

    def is_superseded(self) -> bool:
        """Whether the parts about the axioms have been written anew, perhaps with other generated ids."""
        return _checksums(self._listed("axioms")) != _checksums(self._axiom_parts)

    def _require_same_axiom_parts(self) -> None:
        if self.is_superseded():
            raise Unusable("axioms")

    def _listed(self, about: str) -> dict[str, tuple[int, Position]]:
        """The parts that this version of elowl wrote, each with its checksum and its state."""
        sql = "SELECT part, checksum, number, mark FROM elowl_format WHERE (format, code, about) = (?, ?, ?)"
        rows = self._rows(sql, FORMAT, _code_checksum(), about)
        return {part: (checksum, Position(*position)) for part, checksum, *position in rows}

    def _position(self) -> Position:
        if (position := self._log.position()) is None:
            raise Unusable("log")
        return position

    def _edits_since(self, position: Position) -> list[Edit]:
        if not self._log.is_whole() or (edits := self._log.between(position, self._position())) is None:
            raise Unusable("log")
        return edits

    def _write(self, part: str, about: str, blobs: Mapping[str, bytes]) -> None:
        db, checksum, position = self._db, _checksum(blobs), self._position()
        for table in _TABLES:
            db.execute(f"DELETE FROM {table} WHERE part = ?", (part,))
        db.executemany("INSERT INTO elowl_kept_parts VALUES (?, ?, ?)", ((part, *b) for b in blobs.items()))
        row = (FORMAT, _code_checksum(), part, checksum, about, *position)
        db.execute("INSERT INTO elowl_format VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        if about == "axioms":
            self._axiom_parts[part] = checksum, position

    def _read(self, part: str, listed: Mapping[str, tuple[int, Position]]) -> dict[str, bytes]:
        sql = "SELECT CAST(name AS TEXT), CAST(content AS BLOB) FROM elowl_kept_parts WHERE part = ?"
        blobs = {name or "": content or b"" for name, content in self._rows(sql, part)}
        if part not in listed or _checksum(blobs) != listed[part][0]:
            raise Unusable(part)
        return blobs

    def _rows(self, sql: str, *parameters: object) -> list[Any]:
        """The rows of a statement: none, if its table is missing or of another format."""
        try:
            return self._db.execute(sql, parameters).fetchall()
        except sqlite3.Error:
            return []


def upgrade(db: sqlite3.Connection) -> None:
    """Give format 3 to a quadstore that lacks it. What an earlier format kept is dropped, and no triple."""
    rows = db.execute("SELECT type, name FROM sqlite_master WHERE type IN ('trigger', 'table')").fetchall()
    if Log(db).is_whole() and _TABLES.keys() <= {name for _, name in rows}:
        return
    for kind, name in rows:
        if name.startswith(_PREFIXES) and name.isidentifier():
            db.execute(f"DROP {kind} IF EXISTS {name}")
    for name, columns in _TABLES.items():
        db.execute(f"CREATE TABLE {name} ({columns})")
    db.execute("CREATE INDEX elowl_kept_by_part ON elowl_kept_parts (part)")
    Log(db).create()


def has_data(db: sqlite3.Connection) -> bool:
    """Whether a store of format 3 has kept a part about its data, usable or not."""
    return bool(db.execute("SELECT 1 FROM elowl_format WHERE about = 'data'").fetchall())


def create_kept(db: sqlite3.Connection, terms: Terms) -> KeptTables:
    """Empty tables to keep parts in. The log goes on, for the other processes that follow it."""
    upgrade(db)
    for table in _TABLES:
        db.execute(f"DELETE FROM {table}")
    return KeptTables(db, terms)


def _checksums(listed: Mapping[str, tuple[int, Position]]) -> dict[str, int]:
    return {part: checksum for part, (checksum, _) in listed.items()}


def _checksum(blobs: Mapping[str, bytes]) -> int:
    checksum = 0
    for name in sorted(blobs):
        checksum = zlib.crc32(blobs[name], zlib.crc32(f"{name} {len(blobs[name])}".encode(), checksum))
    return checksum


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
