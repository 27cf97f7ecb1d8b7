"""Works out how a CSV or TSV file is written, and rewrites one that DuckDB cannot read as it is."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Final, TextIO

from elowl.errors import LoadError

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORKBOOKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, slots=True)
class Layout:
    """`skipped` lines come before the header. A column without a name has an empty one."""

    encoding: str
    delimiter: str
    skipped: int
    header: tuple[str, ...]

    @property
    def plain(self) -> bool:
        return self.encoding in ("utf-8", "utf-8-sig") and not self.skipped


def read_layout(path: Path, encoding: str | None, delimiter: str | None) -> Layout:
    """Read the header. Nothing is guessed from the rows below it, so none can be skipped or retyped."""
    with _open_bytes(path) as raw:
        start = raw.read(4)
    if start in _WORKBOOKS:
        raise LoadError(f"{path} is a workbook or an archive; save the sheet as CSV UTF-8")
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), encoding) or _unmarked(start)
    skipped = 0
    for line in _lines(path, encoding):
        if declared := re.fullmatch(r'"?sep=(.)"?\s*', line):
            delimiter = delimiter or declared[1]
        elif line.strip(' \t\r\n;,|"'):
            break
        skipped += 1
    else:
        raise LoadError(f"{path} is empty; its first row should name the columns")
    if delimiter is None:
        bare = re.sub(r'"[^"]*"', "", line)
        delimiter = "\t" if "\t" in bare or ".tsv" in path.suffixes else max(",;|", key=bare.count)
    _, header = next(_records(path, Layout(encoding, delimiter, skipped, ())))
    names = tuple(name.strip() for name in header)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise LoadError(f"{path} has two columns named {twice[0]!r}")
    return Layout(encoding, delimiter, skipped, names)


def rewrite(path: Path, layout: Layout, target: TextIO) -> None:
    """Copy the file with one kind of line end and no empty rows, or say which line is wrong."""
    writer = csv.writer(target, delimiter=layout.delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    width = len(layout.header)
    for line, cells in _records(path, layout):
        if not "".join(cells).strip():
            continue
        if len(cells) < width or "".join(cells[width:]).strip():
            raise LoadError(
                f"{path}, line {line}: the row has {len(cells)} cells but the header has {width}, "
                f"separated by {layout.delimiter!r}"
            )
        writer.writerow(cells[:width])


def _unmarked(start: bytes) -> str:
    """UTF-16 without a byte order mark shows in the zero bytes of the header's first letter."""
    return "utf-16-le" if start[1:2] == b"\0" else "utf-16-be" if start[:1] == b"\0" else "utf-8"


def _open_bytes(path: Path) -> gzip.GzipFile | io.BufferedReader:
    return gzip.open(path) if path.suffix == ".gz" else path.open("rb")


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(_open_bytes(path), encoding, errors="surrogateescape", newline="") as file:
        for number, line in enumerate(file, 1):
            if not line.isascii() and re.search("[\udc80-\udcff]", line):
                raise LoadError(
                    f"{path}, line {number}: the text is not {encoding.removesuffix('-sig').upper()}; save "
                    'it as CSV UTF-8, or name its encoding in the mapping, such as encoding = "cp1252"'
                )
            yield line


def _records(path: Path, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The rows from the header on, each with the line on which it starts."""
    lines = islice(_lines(path, layout.encoding), layout.skipped, None)
    reader = csv.reader(lines, delimiter=layout.delimiter, strict=True, skipinitialspace=True)
    line = layout.skipped + 1
    try:
        for cells in reader:
            yield line, cells
            line = layout.skipped + reader.line_num + 1
    except csv.Error as error:
        raise LoadError(f"{path}, line {line}: a quoted cell is not closed properly ({error})") from None
