"""The steps that a database is asked to take. Their SQL is in one dialect, which sqlglot translates."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, TypeAlias

DIALECT: Final = "duckdb"

Cell: TypeAlias = int | str


@dataclass(frozen=True, slots=True)
class Upload:
    """Make a table of these rows, or add them to one. A column holds integers unless `is_text`."""

    table: str
    columns: tuple[str, ...]
    rows: Iterable[tuple[Cell, ...]]
    append: bool = False
    lines: Iterable[bytes] = ()
    """More rows of integers, as tab-separated text. Only for a backend that `takes_lines`."""


@dataclass(frozen=True, slots=True)
class Store:
    """Make a table of a query's rows, or add them to one. The query never reads that table."""

    table: str
    query: str
    append: bool = False


@dataclass(frozen=True, slots=True)
class Repeat:
    """Take the steps again and again, as long as `table` has a row."""

    table: str
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class LinearRecursion:
    """Make the least table that holds the rows of `seed` and those of `step`, which reads it once."""

    table: str
    seed: str
    step: str

    def recursive(self) -> Store:
        step = self.step.format(previous="so_far")
        return Store(self.table, f"WITH RECURSIVE so_far AS ({self.seed} UNION {step}) SELECT * FROM so_far")

    def iterated(self) -> list[Step]:
        """The same for a database without recursive UNION."""
        found, new = f"{self.table}_found", f"{self.table}_new"
        grow = (
            Store(found, self.step.format(previous=new)),
            Store(new, f"SELECT * FROM {found} EXCEPT SELECT * FROM {self.table}"),
            Store(self.table, f"SELECT * FROM {new}", append=True),
        )
        start = Store(new, f"SELECT DISTINCT * FROM ({self.seed}) AS seed")
        return [start, Store(self.table, f"SELECT * FROM {new}"), Repeat(new, grow)]


@dataclass(frozen=True, slots=True)
class Fixpoint:
    """Add the rows of `derived` to membership(concept, node) until none is new.

    The query reads `membership` and `delta`, the last round's new rows. `along_edges` is the part of it
    that follows edges, as the step of a LinearRecursion.
    """

    derived: str
    along_edges: str | None

    start = Store("delta", "SELECT concept, node FROM membership")

    def round(self, deep: bool = False) -> tuple[Step, ...]:
        """A `deep` round follows every path to its end. It finds old rows again, but saves rounds."""
        new = (
            "SELECT concept, node FROM derived AS d WHERE NOT EXISTS"
            " (SELECT 1 FROM membership AS m WHERE m.concept = d.concept AND m.node = d.node)"
        )
        return (
            LinearRecursion("derived", self.derived, self.along_edges)
            if deep and self.along_edges
            else Store("derived", self.derived),
            Store("delta", new),
            Store("membership", "SELECT concept, node FROM delta", append=True),
        )


Step: TypeAlias = Upload | Store | Repeat | LinearRecursion | Fixpoint


@dataclass(frozen=True, slots=True)
class Statement:
    """A SELECT with its common table expressions, each after those that it reads."""

    definitions: tuple[tuple[str, str], ...]
    select: str

    def __str__(self) -> str:
        named = ", ".join(f"{name} AS ({query})" for name, query in self.definitions)
        return f"WITH {named} {self.select}" if named else self.select


def is_text(column: str) -> bool:
    return column.startswith("text")


def among(column: str, values: Iterable[int]) -> str:
    listed = ", ".join(map(str, sorted(values)))
    if "," in listed:
        return f"{column} IN ({listed})"
    return f"{column} = {listed}" if listed else "FALSE"


def union(queries: Iterable[str], columns: Iterable[str], distinct: bool = False) -> str:
    """The rows of all the queries, which may be none."""
    listed = list(queries)
    if not listed:
        return f"SELECT {', '.join(f'CAST(NULL AS BIGINT) AS {column}' for column in columns)} WHERE FALSE"
    if distinct and len(listed) == 1 and not listed[0].startswith("SELECT DISTINCT"):
        return listed[0].replace("SELECT", "SELECT DISTINCT", 1)
    return (" UNION " if distinct else " UNION ALL ").join(listed)
