"""What every source of tables provides."""

import difflib
import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, Final, NamedTuple, TypeAlias

from elowl.errors import LoadError

Row: TypeAlias = tuple[str | None, ...]

_INTEGER_TYPE: Final = r"(small|big)?int(eger)?|int[248]"


class StorageClass(NamedTuple):
    """For an SQLite column whose cells can be of several types: the hidden `column` that has each one's.

    Unless it `takes_text`, it is declared to hold numbers, and other text in it is a mistake.
    """

    column: str
    takes_text: bool


@dataclass(frozen=True, slots=True, eq=False)
class Relation:
    """A table or a SELECT. `sql` can follow FROM, and `columns` maps each name to its SQL type.

    It is `stored` when it is a plain table, and `steady` when only a write to its source can change its
    rows, which is not so for a SELECT that reads the clock.
    """

    sql: str
    columns: dict[str, str]
    stored: bool
    steady: bool
    storage_classes: Mapping[str, StorageClass] = field(default_factory=dict)


class Source(ABC):
    """A read-only connection. Every failure is a LoadError, and `label` never holds a password."""

    label: str
    indexed: ClassVar[bool] = True
    """Whether a look-up can be quicker than a scan."""
    in_memory: ClassVar[bool] = False
    """Whether all the rows are loaded as soon as one is read, so that a scan then costs little."""

    @abstractmethod
    def relation(self, table: str | None, select: str | None) -> Relation: ...

    @abstractmethod
    def begin(self) -> Hashable:
        """Start a snapshot. Two snapshots with the same token have the same rows in steady relations."""

    @abstractmethod
    def end(self, failed: bool) -> None: ...

    @abstractmethod
    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Row]:
        """Run a SELECT whose parameters are written `$1`, `$2` and so on."""

    @abstractmethod
    def interrupt(self) -> None:
        """Stop the SELECT that another thread is running."""

    @abstractmethod
    def close(self) -> None: ...

    def files(self) -> list[Path]:
        """The files of this machine that hold the rows."""
        return []

    def is_at_hand(self) -> bool:
        """Whether a few rows can be read at little cost."""
        return True

    def text(self, column: str) -> str:
        """The expression that `fetch` returns as a column's text."""
        return f"CAST(mapped.{quote(column)} AS TEXT)"

    def string(self, text: str) -> str:
        """A string constant."""
        return string(text)

    def split(self, text: str, separator: str, alias: str) -> str:
        """An item of a FROM clause with a row for each part of the expression `text`, in a column `value`."""
        return f"unnest(string_to_array({text}, {self.string(separator)})) AS {alias}(value)"

    def keys(self, column: str, sql_type: str, cell: str) -> tuple[str, list[object]]:
        """An expression, indexed where possible, and the values that it can have when the text is `cell`."""
        if re.fullmatch(_INTEGER_TYPE, sql_type.lower()):
            return f"mapped.{quote(column)}", list(as_integer(cell))
        return self.text(column), [cell]

    def number_test(
        self, column: str, sql_type: str, number: Fraction | int
    ) -> tuple[str, list[object]] | None:
        """An indexed condition that every cell with this value meets, with its parameters, or None."""
        if not re.fullmatch(_INTEGER_TYPE, sql_type.lower()):
            return None
        values: list[object] = [*as_integer(str(number))]
        return (f"mapped.{quote(column)} = $1" if values else "1 = 0"), values


def quote(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def string(text: str) -> str:
    """A string constant of standard SQL."""
    return "'" + text.replace("'", "''") + "'"


def as_integer(cell: str) -> list[int]:
    """The 64-bit integer that prints as `cell`, if there is one."""
    fits = re.fullmatch(r"0|-?[1-9][0-9]{0,18}", cell) and -(1 << 63) <= int(cell) < 1 << 63
    return [int(cell)] if fits else []


def subquery(select: str) -> str:
    # The line break ends a comment on the SELECT's last line.
    return f"({select.strip().rstrip(';')}\n)"


def no_table(label: str, table: str | None, tables: Iterable[str]) -> LoadError:
    problem = "is a database, so give a table or a select" if table is None else f"has no table {table!r}"
    return LoadError(f"{label} {problem}; {choices(table or '', tables, 'tables')}")


def choices(wanted: str, names: Iterable[str], kind: str) -> str:
    """Advice on a name that is not one of `names`."""
    by_case = {name.lower(): name for name in names}
    if close := difflib.get_close_matches(wanted.lower(), by_case, 1, 0.75):
        return f"did you mean {by_case[close[0]]!r}?"
    listed = ", ".join(map(repr, list(by_case.values())[:20])) + (", ..." if len(by_case) > 20 else "")
    return f"its {kind} are {listed}" if by_case else f"it has no {kind}"
