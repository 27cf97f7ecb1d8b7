"""A mapping as plain values: each rule turns the rows of one table into assertions of one kind."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

from elowl.errors import LoadError
from elowl.mapping.cells import ValueColumn
from elowl.mapping.sources.base import Relation, Source
from elowl.mapping.templates import IriColumn, Template
from elowl.model.ids import Concept, Role
from elowl.model.values import STRING


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """`place` says where the mapping describes it. A cell in `missing` counts as NULL."""

    source: Source
    relation: Relation
    missing: tuple[str, ...]
    place: str

    @contextmanager
    def reading(self) -> Iterator[Source]:
        """Puts the place before any error of the source's."""
        try:
            yield self.source
        except LoadError as error:
            raise LoadError(f"{self.place}: {error}") from None


@dataclass(frozen=True, slots=True)
class ClassColumn:
    """Cells that, between the `pieces`, spell the name of a class."""

    pieces: tuple[str, ...]
    columns: tuple[str, ...]
    skip_unknown: bool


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

    def cells(self) -> str:
        """A SELECT, in the source's dialect, of `columns` as `text0`, `text1` and so on."""
        cells = [f"{self.table.source.text(column)} AS text{n}" for n, column in enumerate(self.columns)]
        return f"SELECT {', '.join(cells) or 1} FROM {self.table.relation.sql} AS mapped"

    def absent(self, maker: Maker) -> tuple[str, ...]:
        """The cells, besides NULL, that make no assertion. Only a string can be empty."""
        is_text = isinstance(maker, ValueColumn) and (maker.datatype == STRING or maker.language)
        return self.table.missing if is_text else ("", *self.table.missing)
