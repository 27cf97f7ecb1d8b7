"""`Sheet`, a table of a report, written as the answers to a query are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final, TypeAlias

from elowl.errors import ElowlError
from elowl.model.ids import Node
from elowl.model.values import from_python
from elowl.names.spelling import printable, spell_literal
from elowl.results import tables
from elowl.results.answers import Answers
from elowl.results.descriptions import captions, labels_of
from elowl.results.formats import written
from elowl.results.rows import Rows
from elowl.syntax.cells import UNBOUND, Cell

_ROWS_IN_NOTEBOOK: Final = 100


@dataclass(frozen=True, slots=True)
class Named:
    """An IRI or a literal, with what a table shows for it."""

    cell: Cell
    caption: str
    label: str | None = None


Entry: TypeAlias = str | int | Named | None


@dataclass(frozen=True, slots=True)
class Sheet:
    """Columns and rows of texts, numbers and names, with None for an empty cell."""

    columns: tuple[str, ...]
    rows: Sequence[Sequence[Entry]]

    def serialize(self, format: str, *, labels: bool = False, width: int | None = None) -> str:
        """The text of a `table`, of `csv` or of `tsv`. The keywords are those of `Answers`."""
        if format not in ("table", "csv", "tsv"):
            raise ElowlError(f"unknown format {format!r}; use one of table, csv, tsv, json")
        rows, shown = self._coded(self.rows, labels)
        return tables.to_text(rows, shown, width) if format == "table" else "".join(written(format, [rows]))

    def to_html(self, notes: Sequence[str]) -> str:
        if len(self.rows) > _ROWS_IN_NOTEBOOK:
            notes = [f"The first {_ROWS_IN_NOTEBOOK} of {len(self.rows):,} rows.", *notes]
        return tables.to_html(*self._coded(self.rows[:_ROWS_IN_NOTEBOOK]), notes)

    def _coded(
        self, entries: Sequence[Sequence[Entry]], labels: bool = False
    ) -> tuple[Rows, dict[Node, str]]:
        """The rows with a number for each distinct entry, and the caption of each number."""
        codes: dict[Entry, Node] = {None: UNBOUND}
        coded = [tuple(codes.setdefault(entry, len(codes)) for entry in row) for row in entries]
        named = {code: _named(entry) for entry, code in codes.items() if entry is not None}
        rows = Rows(self.columns, coded, {code: entry.cell for code, entry in named.items()})
        shown = {code: entry.caption for code, entry in named.items()}
        if labels:
            rows = rows.labelled({code: entry.label for code, entry in named.items() if entry.label})
            added = {code: cell for code, cell in rows.cells.items() if code not in shown}
            shown |= {code: spell_literal(cell) for code, cell in added.items() if not isinstance(cell, str)}
        return rows, shown


def entries(answers: Answers, labels: bool = False, limit: int | None = None) -> list[tuple[Entry, ...]]:
    """The rows of a query's result, or the first `limit` of them, as a Sheet holds them."""
    rows, source = answers._rows.only(answers._rows.nodes[:limit]), answers._descriptions
    shown = captions(source, rows.cells, labels=not labels)
    found = labels_of(source, rows.cells) if labels else {}
    named: dict[Node, Entry] = {n: Named(cell, shown[n], found.get(n)) for n, cell in rows.cells.items()}
    return list(rows.replaced(named))


def counted(number: int, noun: str) -> str:
    """A number with its noun, in the singular or the plural."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def _named(item: str | int | Named) -> Named:
    if isinstance(item, Named):
        return item
    return Named(from_python(item), f"{item:,}" if isinstance(item, int) else printable(item))
