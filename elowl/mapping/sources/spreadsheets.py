"""A CSV file, a TSV file or a sheet of a workbook as a source."""

import glob
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from pathlib import Path
from typing import Final

from elowl.mapping.sources.base import quote, string
from elowl.mapping.sources.delimited import TextTable
from elowl.mapping.sources.files import File
from elowl.mapping.sources.layout import Header, Options, table_rows
from elowl.mapping.sources.workbooks import Sheet
from elowl.mapping.sources.workspace import Workspace

WORKBOOK_MARKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SMALL_BYTES: Final = 1 << 23
_USUAL_LINE_BYTES: Final = 1 << 21


class Spreadsheet(File):
    """A file of rows of text. It has no index, so it is parsed when first needed and kept until it changes.

    The header is the row that has the `wanted` columns, which are in lower case. DuckDB parses regular text,
    and the rest is first rewritten for it.
    """

    in_memory = True

    def __init__(
        self, path: Path, workspace: Workspace, number: int, options: Options, wanted: Set[str]
    ) -> None:
        super().__init__(path, workspace, number)
        self._options, self._wanted = options, wanted
        self.delimiter = options.delimiter
        self.rounded: Mapping[str, str] = {}
        """The columns of a workbook in which a number may have lost digits, each with such a cell."""
        with path.open("rb") as file:
            self.is_workbook = file.read(4) in WORKBOOK_MARKS

    def is_at_hand(self) -> bool:
        return self._is_prepared() or self.path.stat().st_size < _SMALL_BYTES

    def has_empty_cell(self, column: str) -> bool:
        """Whether the file has this column, and an empty cell in it."""
        names = {str(name).lower() for name, *_ in self.fetch(f"DESCRIBE {self._name}")}
        empty = f"SELECT 1 FROM {self._name} WHERE {quote(column)} IS NULL LIMIT 1"
        return column.lower() in names and bool(self.fetch(empty))

    def define(self, rows: bool) -> None:
        table = (Sheet if self.is_workbook else TextTable)(self.path, self._options, self._wanted)
        self.delimiter = table.options.delimiter
        if not rows:
            columns = ", ".join(f"{quote(name)} TEXT" for name in table.header.names if name)
            self._execute(f"CREATE OR REPLACE TABLE {self._name} ({columns})")
        elif not (isinstance(table, TextTable) and self._load_regular(table)):
            checked = table_rows(self.label, table.records(), table.header, table.options)
            dialect = _dialect(",", '"') + ", header = false, new_line = '\\n'"
            self._load_text(map(_quoted_line, checked), table.header, dialect)
            self.rounded = table.rounded if isinstance(table, Sheet) else {}

    def _load_regular(self, table: TextTable) -> bool:
        import duckdb

        if table.delimiter.isascii() and table.is_regular():
            dialect = f"{_dialect(table.delimiter, table.quote)}, header = {bool(table.header.cells)}"
            with suppress(duckdb.InvalidInputException, duckdb.ConversionException):
                if table.header.line == 1 and table.encoding == "utf-8" and not table.compressed:
                    self._load(self.path, table.header, dialect)
                else:
                    self._load_text(table.chunks(), table.header, dialect)
                return True
        return False

    def _load_text(self, text: Iterable[str], header: Header, dialect: str) -> None:
        copy = self.workspace.folder / f"{self._name}.csv"
        try:
            with copy.open("wb") as target:
                longest = max((target.write(piece.encode()) for piece in text), default=0)
            self._load(copy, header, f"{dialect}, max_line_size = {max(longest + 2, _USUAL_LINE_BYTES)}")
        finally:
            copy.unlink(missing_ok=True)

    def _load(self, path: Path, header: Header, dialect: str) -> None:
        types = ", ".join(f"c{n}: 'TEXT'" for n in range(len(header.names)))
        cells = ", ".join(
            f"NULLIF(trim(c{n}), '') AS {quote(name)}" for n, name in enumerate(header.names) if name
        )
        self._execute(
            f"CREATE OR REPLACE TABLE {self._name} AS SELECT {cells} FROM read_csv("
            f"{string(glob.escape(str(path)))}, auto_detect = false, hive_partitioning = false,"
            f" compression = 'none', {dialect}, columns = {{{types}}})"
        )


def _dialect(delimiter: str, quote_mark: str) -> str:
    return f"delim = {string(delimiter)}, quote = {string(quote_mark)}, escape = {string(quote_mark)}"


def _quoted_line(cells: list[str]) -> str:
    if '"' in "".join(cells):
        cells = [cell.replace('"', '""') for cell in cells]
    return '"' + '","'.join(cells) + '"\n'
