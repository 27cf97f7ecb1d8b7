"""A sheet of an Excel workbook as rows of text."""

import datetime as dt
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Set
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

from elowl.errors import LoadError
from elowl.loading.compression import check_archive
from elowl.mapping.durations import spell_duration
from elowl.mapping.sources.base import choices
from elowl.mapping.sources.layout import ERROR_CELLS, Header, Options, Record, find_header
from elowl.mapping.sources.number_formats import padded

_DAMAGE: Final = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, SyntaxError)
"""What openpyxl raises for a file that is no workbook."""
_DIGITS: Final = 15
"""The digits of a number that Excel keeps."""
_ESCAPE: Final = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff])_")
"""How Excel writes a control character, such as a carriage return, and the underscore before such text."""


class Sheet:
    """One state of the sheet that `options` names, or else of the one that has the mapping's columns."""

    def __init__(self, path: Path, options: Options, wanted: Set[str]) -> None:
        self._path, self.options = path, options
        self._rounded: dict[int, str] = {}
        check_archive(path, options.max_expansion)
        headers: dict[str, Header] = {}
        with _workbook(path) as book:
            titles = self._titles([sheet.title for sheet in book.worksheets])
            for title in titles:
                try:
                    headers[title] = find_header(str(path), self._rows(book[title]), options, wanted)
                except LoadError:  # Among several sheets, an empty one is just not the table.
                    if len(titles) == 1:
                        raise
        most = max((header.matched for header in headers.values()), default=0)
        fitting = [title for title, header in headers.items() if header.matched == most]
        if len(fitting) != 1:
            listed = ", ".join(map(repr, fitting or titles))
            raise LoadError(f'{path} has several sheets ({listed}); choose one with sheet = "NAME"')
        self._title, self.header = fitting[0], headers[fitting[0]]

    @property
    def rounded(self) -> dict[str, str]:
        """The columns in which `records` met a number that may have lost digits, each with the first cell."""
        names = enumerate(self.header.names, 1)
        return {name: self._rounded[column] for column, name in names if column in self._rounded}

    def records(self) -> Iterator[Record]:
        """The rows from the header's on. Cells beside the table are left out."""
        self._rounded.clear()
        width = len(self.header.names)
        blanks: set[tuple[int, int]] = set()
        with _workbook(self._path) as book:
            for line, cells in self._rows(book[self._title], blanks):
                if line >= self.header.line:
                    yield line, cells[:width] + [""] * (width - len(cells))
        blanks = {(row, column) for row, column in blanks if row >= self.header.line and column <= width}
        if blanks:
            self._refuse_formulas(blanks)

    def _refuse_formulas(self, blanks: Set[tuple[int, int]]) -> None:
        """A program that writes a workbook leaves its formulas without results."""
        with _workbook(self._path, formulas=True) as book:
            for cell in (cell for row in _cells(book[self._title]) for cell in row):
                if cell.data_type == "f" and (cell.row, cell.column) in blanks:
                    raise LoadError(
                        f"{self._path}, cell {cell.coordinate}: the formula has no saved result; open the "
                        "workbook in a spreadsheet program and save it"
                    )

    def _titles(self, titles: list[str]) -> list[str]:
        sheet = self.options.sheet
        if sheet is None:
            return titles
        if isinstance(sheet, int) and 1 <= sheet <= len(titles):
            return [titles[sheet - 1]]
        if named := [title for title in titles if title.lower() == str(sheet).lower()]:
            return named
        raise LoadError(f"{self._path} has no sheet {sheet!r}; {choices(str(sheet), titles, 'sheets')}")

    def _rows(self, sheet: Any, blanks: set[tuple[int, int]] | None = None) -> Iterator[Record]:
        """`blanks` gets the cells that are in the file and have no value."""
        for line, row in enumerate(_cells(sheet), 1):
            if blanks is not None:
                unset = (cell for cell in row if cell.value is None and cell.data_type == "n")
                blanks.update((cell.row, cell.column) for cell in unset if hasattr(cell, "row"))
            yield line, [self._text(cell) for cell in row] or [""]

    def _text(self, cell: Any) -> str:
        match value := cell.value:
            case None:
                return ""
            case str() if cell.data_type == "e":
                return value if value in ERROR_CELLS else ERROR_CELLS[0]
            case str():
                return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
            case bool():
                return str(value).lower()
            case int() | float():
                if _may_be_rounded(value):
                    self._rounded.setdefault(cell.column, cell.coordinate)
                return padded(value, cell.number_format or "") or _number(value, self.options.decimal)
            case dt.datetime() if value.time() == dt.time():
                return value.date().isoformat()
            case dt.timedelta():
                return spell_duration(0, Decimal(value // dt.timedelta(microseconds=1)).scaleb(-6))
        return str(value)


def _number(value: float, decimal: str) -> str:
    if value % 1 == 0 and abs(value) < 1e21:
        return str(int(Decimal(repr(value))))
    return f"{value:.{_DIGITS}g}".replace(".", decimal)


def _may_be_rounded(value: float) -> bool:
    """Whether a number is longer than Excel keeps, and was not written exactly by another program."""
    return abs(value) >= 10**_DIGITS and (
        isinstance(value, float) or not str(abs(value))[_DIGITS:].strip("0")
    )


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    return sheet.iter_rows()


@contextmanager
def _workbook(path: Path, formulas: bool = False) -> Iterator[Any]:
    try:
        import openpyxl
    except ImportError:
        raise LoadError(f"{path} is a workbook, which needs openpyxl: pip install 'elowl[excel]'") from None
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles and extensions.
            yield openpyxl.load_workbook(file, read_only=True, data_only=not formulas, keep_links=False)
    except _DAMAGE as error:
        raise LoadError(
            f"{path} is a workbook or an archive, but not a sound .xlsx file ({error}); "
            "save the sheet as .xlsx or as CSV UTF-8"
        ) from None
