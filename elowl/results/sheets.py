"""`Sheet`, a table of a report, written as the answers to a query are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from elowl.errors import ElowlError
from elowl.model.values import from_python
from elowl.names.spelling import printable
from elowl.results import formats, tables
from elowl.results.answers import FORMATS
from elowl.results.formats import Rows
from elowl.syntax.cells import Cell

_ROWS_IN_NOTEBOOK: Final = 100


@dataclass(frozen=True, slots=True)
class Named:
    """An IRI or a literal, with what a table shows for it."""

    cell: Cell
    caption: str


@dataclass(frozen=True, slots=True)
class Sheet:
    columns: tuple[str, ...]
    rows: Sequence[Sequence[str | int | Named]]

    def serialize(self, format: str) -> str:
        """The text of a `table`, of `csv` or of `tsv`."""
        rows, captions = self._coded(self.rows)
        if format == "table":
            return tables.to_text(rows, captions)
        if format not in ("csv", "tsv"):
            raise ElowlError(f"unknown format {format!r}; use one of {', '.join(FORMATS)}")
        return formats.to_csv(rows) if format == "csv" else formats.to_tsv(rows)

    def to_html(self, notes: Sequence[str]) -> str:
        if len(self.rows) > _ROWS_IN_NOTEBOOK:
            notes = [f"The first {_ROWS_IN_NOTEBOOK} of {len(self.rows):,} rows.", *notes]
        return tables.to_html(*self._coded(self.rows[:_ROWS_IN_NOTEBOOK]), notes)

    def _coded(self, rows: Sequence[Sequence[str | int | Named]]) -> tuple[Rows, dict[int, str]]:
        codes: dict[str | int | Named, int] = {}
        coded = [tuple(codes.setdefault(item, len(codes)) for item in row) for row in rows]
        named = {code: _named(item) for item, code in codes.items()}
        cells = {code: item.cell for code, item in named.items()}
        return Rows(self.columns, coded, cells), {code: item.caption for code, item in named.items()}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _named(item: str | int | Named) -> Named:
    if isinstance(item, Named):
        return item
    return Named(from_python(item), f"{item:,}" if isinstance(item, int) else printable(item))
