"""The rows that one [[map]] reads: a relation, the choice among its rows, and the cells that are split."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from elowl.errors import LoadError
from elowl.mapping.identifiers import IdColumn, Spelling, find_spelling
from elowl.mapping.sources.base import Relation, Source, quote


@dataclass(frozen=True, slots=True)
class Choice:
    """Keeps the rows in which `column` has one of `cells`, or else drops them. "" is an empty cell."""

    column: str
    cells: tuple[str, ...]
    keep: bool

    @property
    def key(self) -> str:
        return f"{'only' if self.keep else 'exclude'}.{self.column}"


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """A relation as a [[map]] sees it, which writes the SQL for its cells in the source's dialect.

    `place` says where the mapping describes it. A cell in `missing` counts as NULL. `separators` has the
    columns whose cells hold several values: a row is read once for each value. `ids` has the columns that
    IRIs are made of, and `spellings` how each turned out to be spelt when it was first read.
    """

    source: Source
    relation: Relation
    place: str
    missing: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()
    separators: Mapping[str, str] = field(default_factory=dict)
    select: str | None = None
    errors: tuple[str, ...] = ()
    """Those of `missing` that the mapping does not list: a spreadsheet's marks for a formula that failed."""
    ids: Mapping[str, IdColumn] = field(default_factory=dict)
    spellings: dict[str, Spelling] = field(default_factory=dict)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Puts the place before any error of the source's."""
        try:
            yield
        except LoadError as error:
            raise LoadError(f"{self.place}: {error}") from None

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        with self.reading():
            return self.source.fetch(sql, parameters)

    def text(self, column: str) -> str:
        """The expression for the text of a cell, or of one of its values if it is split."""
        if column in self.separators:
            return self._spelling(column).sql(f"NULLIF(trim({self._alias(column)}.value, ' '), '')")
        return self._spelling(column).sql(self.source.text(column))

    def keys(self, column: str, cell: str) -> tuple[str, list[object]]:
        """An expression, indexed where possible, and the values that it can have when the text is `cell`."""
        spelling = self._spelling(column)
        if column in self.separators or spelling.repeats:
            return self.text(column), [cell]
        expression, values = self.source.keys(column, self.sql_type(column), cell)
        if spelling.zeros:
            values += self.source.keys(column, self.sql_type(column), cell + spelling.zeros)[1]
        return expression, values

    def is_respelt(self, column: str) -> bool:
        """Whether the `text` of a column of ids can differ from what the source holds."""
        spelling = self._spelling(column)
        return bool(spelling.zeros or spelling.repeats)

    def _spelling(self, column: str) -> Spelling:
        if column not in self.ids:
            return Spelling()
        if column not in self.spellings:
            written = replace(self, choices=(), ids={})
            self.spellings[column] = find_spelling(written, column, self.ids[column])
        return self.spellings[column]

    def sql_type(self, column: str) -> str:
        return "text" if column in self.separators else self.relation.columns.get(column, "")

    def rows(self, columns: Sequence[str], conditions: Iterable[str] = ()) -> str:
        """FROM and WHERE for the chosen rows that meet the conditions and have no NULL in `columns`."""
        items = [f"{self.relation.sql} AS mapped"]
        tests = [*conditions, *map(self._test, self.choices)]
        for column in dict.fromkeys(columns):
            tests.append(f"mapped.{quote(column)} IS NOT NULL")
            if column in self.separators:
                items.append(self._values(column, self._alias(column)))
                tests += [f"NOT {self._is_empty(column)}", f"{self.text(column)} IS NOT NULL"]
        return f"FROM {', '.join(items)} WHERE {' AND '.join(tests) or '1 = 1'}"

    def _test(self, choice: Choice) -> str:
        column = choice.column
        tests = [self._is_empty(column)] if "" in choice.cells else []
        if listed := self.listed(cell for cell in choice.cells if cell):
            tests.append(f"COALESCE({self.source.text(column)}, '') IN ({listed})")
            if column in self.separators:
                values = self._values(column, "tested")
                tests.append(f"EXISTS (SELECT 1 FROM {values} WHERE trim(tested.value, ' ') IN ({listed}))")
        return f"{'' if choice.keep else 'NOT '}({' OR '.join(tests) or '1 = 0'})"

    def _is_empty(self, column: str) -> str:
        return f"(COALESCE({self.source.text(column)}, '') IN ({self.listed(['', *self.missing])}))"

    def listed(self, cells: Iterable[str]) -> str:
        return ", ".join(map(self.source.string, cells))

    def _values(self, column: str, alias: str) -> str:
        return self.source.split(self.source.text(column), self.separators[column], alias)

    def _alias(self, column: str) -> str:
        return f"split_{list(self.separators).index(column)}"
