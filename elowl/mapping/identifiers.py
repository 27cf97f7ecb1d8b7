"""Columns of ids, and two ways in which programs misspell them: 7 as `7.0`, and `MGI:97490` after `MGI:`.

How a column is spelt is decided for the whole of it, from its cells, since `250.0` can also be a code.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, NamedTuple

from elowl.mapping.cells import DECIMAL, natural_datatype
from elowl.model.values import STRING

if TYPE_CHECKING:
    from elowl.mapping.tables import Table

SAMPLE: Final = 1000
"""The rows of a database or of Parquet that decide, so that opening a large table does not scan it."""
_WHOLE: Final = re.compile(r"-?(\d+)(\.0+|,00?)")
_EXPONENT: Final = re.compile(r"\d([.,]\d+)?[eE]\+\d+")


class Prefix(NamedTuple):
    """A prefix that an IRI has before a cell: a constant such as `MGI`, or else the cell of a column."""

    text: str
    is_column: bool = False


@dataclass(frozen=True, slots=True)
class IdColumn:
    """What a mapping says of a column that it makes IRIs of. `whole` is its key `whole_numbers`.

    A cell that starts with one of the `prefixes` and a colon repeats it. A cell that is a whole CURIE starts
    with its prefix anyway, so it repeats it if it has it twice.
    """

    whole: bool | None = None
    prefixes: tuple[Prefix, ...] = ()
    is_curie: bool = False


@dataclass(frozen=True, slots=True)
class Spelling:
    """What is dropped from the cells of a column: the `zeros` at the end, and a repeated prefix.

    Each of `repeats` is the SQL for a start that repeats a prefix, and for that prefix with its colon.
    `doubt` is a warning for the user.
    """

    zeros: str = ""
    repeats: tuple[tuple[str, str], ...] = ()
    doubt: str = ""

    def sql(self, text: str) -> str:
        """The expression for the id in a cell, given that for its text."""
        cases = [
            f"WHEN {_starts(text, start)} THEN substr({text}, length({prefix}) + 1)"
            for start, prefix in self.repeats
        ]
        if self.zeros:
            bare = f"substr({text}, 1, length({text}) - {len(self.zeros)})"
            cases.append(f"WHEN {text} LIKE '%{self.zeros}' THEN {bare}")
        return f"(CASE {' '.join(cases)} ELSE {text} END)" if cases else text


def find_spelling(table: "Table", column: str, said: IdColumn) -> Spelling:
    """How the ids of a column are spelt. `table` must show all its rows, as they are written."""
    datatype = natural_datatype(table.sql_type(column))
    if datatype not in (STRING, DECIMAL):
        return Spelling()
    sample = _Sample(table, column)
    repeats = tuple(
        (start, prefix)
        for start, prefix in _repeats(table, said)
        if sample.cells(_starts(table.text(column), start), 1)
    )
    zeros, doubt = ("", "") if said.whole is False else _zeros(sample, datatype == DECIMAL, bool(said.whole))
    return Spelling(zeros, repeats, doubt)


class _Sample:
    """The cells that decide how a column is spelt: all of them if the table is in memory, else the first."""

    def __init__(self, table: "Table", column: str) -> None:
        self.table, self.column = table, column
        self.text = table.text(column)
        self._present = f"{self.text} NOT IN ({table.listed(['', *table.missing])})"

    def cells(self, condition: str, limit: int) -> list[str]:
        """Some of the different cells that meet a condition."""
        table = self.table
        rows = (
            f"SELECT {self.text} AS cell, {condition} AS meets {table.rows([self.column], [self._present])}"
        )
        if not table.source.in_memory:
            rows += f" LIMIT {SAMPLE}"
        found = table.fetch(f"SELECT DISTINCT cell FROM ({rows}) AS sampled WHERE meets LIMIT {limit}")
        return sorted(cell for (cell,) in found)

    def has_gap(self) -> bool:
        """Whether a cell is empty, which is what makes pandas write whole numbers as floats."""
        rows = f"SELECT COALESCE({self.table.source.text(self.column)}, '') AS cell {self.table.rows([])}"
        if not self.table.source.in_memory:
            rows += f" LIMIT {SAMPLE}"
        absent = self.table.listed(["", *self.table.missing])
        return bool(self.table.fetch(f"SELECT 1 FROM ({rows}) AS sampled WHERE cell IN ({absent}) LIMIT 1"))


def _zeros(sample: _Sample, is_numeric: bool, is_whole: bool) -> tuple[str, str]:
    """The point and the zeros to drop from each cell, and a warning if that could be wrong."""
    text, column = sample.text, sample.column
    marks = " OR ".join(f"{text} LIKE '%{mark}%'" for mark in (".", ",0", "e+", "E+"))
    marked = sample.cells(f"({marks})", SAMPLE)
    wholes = list(filter(None, map(_WHOLE.fullmatch, marked)))
    zeros = wholes[0][2] if wholes else ".0" if is_whole else ""
    exact = 1 << 24 if sample.table.sql_type(column) == "FLOAT" else 1 << 53
    rounded = [cell for cell in marked if _EXPONENT.fullmatch(cell)]
    rounded += (found[0] for found in wholes if int(found[1][:20]) >= exact)
    others = [] if is_whole or not wholes else sample.cells(f"({text} NOT LIKE '%{zeros}')", SAMPLE)
    others = [cell for cell in others if cell not in rounded and not (is_numeric and cell.lower() == "nan")]
    if wholes and not is_whole:
        others += (cell for cell in marked if cell.endswith(zeros) and not _WHOLE.fullmatch(cell))
    choice = f"add whole_numbers.{column} = true if it is the number, or false if it is a code of its own"
    if rounded:
        doubt = (
            f"the id {rounded[0]!r} in column {column!r} has been through a floating-point number, which "
            "loses digits and can make two ids one; keep the column as text or as integers from the start"
        )
    elif not wholes or is_whole:
        doubt = ""
    elif others:
        doubt = (
            f"the id {wholes[0][0]!r} in column {column!r} is read as it is, since the column also has "
            f"{others[0]!r}, so it is not the id {wholes[0][0].removesuffix(zeros)}; {choice}"
        )
    elif is_numeric or (zeros[1:] == "0" and sample.has_gap()):
        doubt = ""
    else:
        cell = wholes[0][0]
        doubt = f"the id {cell!r} in column {column!r} is read as {cell.removesuffix(zeros)}; {choice}"
    return "" if others else zeros, doubt


def _repeats(table: "Table", said: IdColumn) -> Iterator[tuple[str, str]]:
    for text, is_column in said.prefixes:
        prefix = f"({table.source.text(text)} || ':')" if is_column else table.source.string(f"{text}:")
        yield table.source.string(f"{text}:{text}:") if said.is_curie else prefix, prefix


def _starts(text: str, start: str) -> str:
    return f"(substr({text}, 1, length({start})) = {start})"
