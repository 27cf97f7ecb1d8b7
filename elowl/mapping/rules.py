"""A mapping as plain values: each rule turns the rows of one table into assertions of one kind."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from elowl.mapping.cells import ValueColumn
from elowl.mapping.tables import Table
from elowl.mapping.templates import IriColumn, Template
from elowl.model.ids import Concept, Role


@dataclass(frozen=True, slots=True)
class ClassColumn:
    """Cells that, between the `pieces`, spell the name of a class.

    With a role in `some`, they stand for the concept `role some class`.
    """

    pieces: tuple[str, ...]
    columns: tuple[str, ...]
    skip_unknown: bool
    some: Role | None = None


@dataclass(frozen=True, slots=True)
class FixedClass:
    concept: Concept
    columns: tuple[()] = ()


Individual: TypeAlias = Template | IriColumn
Maker: TypeAlias = Individual | ValueColumn | ClassColumn | FixedClass
"""Makes one id from the cells of its `columns`."""


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    """Asserts `role(subject, object)` for each row or, without a role, that the subject is an `object`."""

    table: Table
    subject: Individual
    role: Role | None
    object: Maker

    @property
    def columns(self) -> tuple[str, ...]:
        return self.subject.columns + self.object.columns

    def maker(self, backwards: bool) -> Maker:
        return self.object if backwards else self.subject

    def span(self, backwards: bool) -> slice:
        """Where the subject's cells are in a row or, `backwards`, the object's."""
        split = len(self.subject.columns)
        return slice(split, None) if backwards else slice(split)

    def cells(self) -> str:
        """A SELECT, in the source's dialect, of `columns` as `text0`, `text1` and so on."""
        cells = [f"{self.table.text(column)} AS text{n}" for n, column in enumerate(self.columns)]
        return f"SELECT {', '.join(cells) or 1} {self.table.rows(self.columns)}"

    def rows(self, conditions: Sequence[str] = ()) -> str:
        """FROM and WHERE for the rows that make an assertion and meet the conditions."""
        return self.table.rows(self.columns, [*conditions, *self.presence()])

    def presence(self) -> list[str]:
        """The conditions, in the source's dialect, that no cell is one of the `absent` ones."""
        return [
            f"{self.table.text(column)} NOT IN ({self.table.listed(absent)})"
            for maker in (self.subject, self.object)
            if (absent := self.absent(maker))
            for column in maker.columns
        ]

    def absent(self, maker: Maker) -> tuple[str, ...]:
        """The cells, besides NULL, that make no assertion. Only a string can be empty."""
        keeps_empty = isinstance(maker, ValueColumn) and maker.keeps_empty
        return self.table.missing if keeps_empty else ("", *self.table.missing)
