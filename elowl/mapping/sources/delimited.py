"""CSV and TSV text: its encoding, its delimiter and its quotes."""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Final, TextIO

from elowl.errors import LoadError
from elowl.loading.compression import decompressed
from elowl.loading.inputs import BYTE_ORDER_MARKS
from elowl.mapping.sources.layout import (
    COMMENT_MARKS,
    TITLE_ROWS,
    Header,
    Options,
    Record,
    find_header,
    matches,
)

_DELIMITERS: Final = ",;|\t"
_DECLARED: Final = re.compile(r'"?sep=(.)"?\s*')
_QUOTED: Final = re.compile(r'(?:[^"]++|"")*+')
_UNDECODED: Final = re.compile("[\udc80-\udcff]")
_CHUNK: Final = 1 << 20


class TextTable:
    """One state of a file. `options` has the encoding and the delimiter, whether given or found."""

    def __init__(self, path: Path, options: Options, wanted: Set[str]) -> None:
        self.path = path
        self._max_expansion = options.max_expansion
        with path.open("rb") as file:
            content = decompressed(file, self._max_expansion)
            start, self.compressed = content.read(4), content is not file
        marked = (name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark))
        self.encoding = next(marked, options.encoding) or _unmarked(start)
        top = self._top(options)
        if declared := next(filter(None, map(_DECLARED.fullmatch, top[:2])), None):
            skip = max(options.skip, top.index(declared.string) + 1)
            options = replace(options, delimiter=options.delimiter or declared[1], skip=skip)
        delimiters: dict[int, str] = {}

        def rows() -> Iterator[Record]:
            for number, line in enumerate(top):
                if line.strip(' \t\r\n;,|"'):
                    delimiter = options.delimiter or self._delimiter(line, options, wanted)
                    delimiters[number + 1] = delimiter
                    yield number + 1, _first_row(top[number : number + 10], delimiter)

        self.header: Header = find_header(str(path), rows(), options, wanted)
        self.delimiter = delimiters.get(self.header.line, ",")
        self.options = replace(options, encoding=self.encoding, delimiter=self.delimiter)

    @property
    def quote(self) -> str:
        """The quote that regular text can have round a cell. Between tabs or spaces it has none."""
        return "" if self.delimiter in "\t " else '"'

    def chunks(self) -> Iterator[str]:
        """The text from the header's line on, in pieces of whole lines."""
        with self._open() as file:
            deque(islice(file, self.header.line - 1), 0)
            while chunk := file.read(_CHUNK) + file.readline():
                if not chunk.isascii() and _UNDECODED.search(chunk):
                    deque(self._lines(), 0)  # Raises the error that names the line.
                yield chunk

    def is_regular(self) -> bool:
        """Whether the text has nothing that DuckDB would take in another way than `records` does."""
        delimiter, header = self.delimiter, self.header
        starts = [*self.options.comment, ' "']
        if len(header.cells) > 1:
            starts += [delimiter.join(header.cells[:2]), f'"{header.cells[0]}"{delimiter}']
        doubtful = [end + start for end in "\r\n" for start in starts]
        doubtful += [f'{delimiter} "', '  "']
        doubtful += ['" ', '"\t'] if self.quote else [f'{before}"' for before in (delimiter, "\r", "\n")]
        doubtful += [f'{before}"{after}' for before in (delimiter, "\n") for after in (delimiter, "\r", "\n")]
        before = ""
        for chunk in self.chunks():
            if not (before or self.quote) and chunk.lstrip(" ").startswith('"'):
                return False
            text, before = before + chunk, "\n"
            absent = [character for character in '"\r' if character not in text]
            if any(mark in text for mark in doubtful if not any(c in mark for c in absent)):
                return False
        return True

    def records(self) -> Iterator[Record]:
        """The rows from the header's line on."""
        lines = islice(self._lines(), self.header.line - 1, None)
        try:
            yield from _Parser(lines, self.delimiter, self.header.least, self.options.comment).records(
                self.header.line
            )
        except ValueError as error:
            raise LoadError(f"{self.path}, {error}") from None

    def _top(self, options: Options) -> list[str]:
        """The lines among which the header is looked for."""
        lines: list[str] = []
        others = -options.skip
        for line in self._lines():
            lines.append(line)
            others += bool(line.strip()) and not line.startswith(options.comment or COMMENT_MARKS)
            if others > TITLE_ROWS:
                break
        return lines

    def _delimiter(self, line: str, options: Options, wanted: Set[str]) -> str:
        """The delimiter that gives the most of the mapping's columns, or else the likeliest."""
        bare = re.sub(r'"[^"]*"', "", line)
        likeliest = "\t" if "\t" in bare or ".tsv" in self.path.suffixes else max(",;|", key=bare.count)
        if options.columns:
            return likeliest
        return max(likeliest + _DELIMITERS, key=lambda one: matches(_first_row([line], one), wanted))

    @contextmanager
    def _open(self) -> Iterator[TextIO]:
        with self.path.open("rb") as file:
            content = decompressed(file, self._max_expansion)
            with io.TextIOWrapper(content, self.encoding, "surrogateescape", newline="") as text:
                yield text

    def _lines(self) -> Iterator[str]:
        with self._open() as file:
            for number, line in enumerate(file, 1):
                if not line.isascii() and _UNDECODED.search(line):
                    raise LoadError(
                        f"{self.path}, line {number}: the text is not "
                        f"{self.encoding.removesuffix('-sig').upper()}; save it as CSV UTF-8, or name its "
                        'encoding in the mapping, such as encoding = "cp1252"'
                    )
                yield line


class _Parser:
    """Reads RFC 4180, with spaces allowed round a quoted cell and no limit on its length.

    Most TSV files know no quoting, though spreadsheets use it. So in TSV a quote is a plain character on a
    line that has all its `width` cells, unless it encloses one cell and no other row.
    """

    def __init__(
        self, lines: Iterable[str], delimiter: str, width: int, comment: tuple[str, ...] = ()
    ) -> None:
        self._lines, self._delimiter, self._width, self._comment = iter(lines), delimiter, width, comment
        self._returned: deque[str] = deque()
        spaces = "" if delimiter == " " else " *"
        self._opening = re.compile(f'{spaces}"')
        self._any_opening = re.compile(f'(?:^|{re.escape(delimiter)}){spaces}"')
        self._closing = re.compile(rf'"{spaces}(?:({re.escape(delimiter)})|[\r\n]*\Z)')

    def records(self, number: int) -> Iterator[Record]:
        """Each row, where the first line has this number."""
        while (line := self._next()) is not None:
            further: list[str] = []
            if '"' not in line or not self._any_opening.search(line) or line.startswith(self._comment):
                yield number, self._split(line)
            else:
                try:
                    yield number, self._cells(line, further)
                except ValueError as error:
                    raise ValueError(f"line {number}: {error}") from None
            number += 1 + len(further)

    def _cells(self, line: str, further: list[str]) -> list[str]:
        """The cells of the row that starts with `line`. Its other lines are put in `further`."""
        may_be_plain = self._delimiter == "\t" and self._is_row(line)
        cells = self._quoted(line, further, may_be_plain)
        if may_be_plain and (cells is None or len(cells) < self._width):
            self._returned.extendleft(reversed(further))
            further.clear()
            return [self._unquoted(cell) for cell in self._split(line)]
        if cells is None and line.startswith(COMMENT_MARKS) and not further:
            return self._split(line)
        ditto = further and all(self._is_row(one) and '"' in self._split(one) for one in (line, further[-1]))
        if cells is None or (ditto and self._width > 1):
            raise ValueError(
                'a quoted cell is not closed properly; a " inside a cell is written "" in quotes'
            )
        return cells

    def _quoted(self, line: str, further: list[str], stop_at_row: bool) -> list[str] | None:
        cells: list[str] = []
        at = 0
        while True:
            if opening := self._opening.match(line, at):
                pieces = []
                at = opening.end()
                while (end := _QUOTED.match(line, at).end()) == len(line):  # type: ignore[union-attr]
                    pieces.append(line[at:])
                    if (following := self._next()) is None:
                        return None
                    further.append(following)
                    if stop_at_row and self._is_row(following):
                        return None
                    line, at = following, 0
                cells.append("".join([*pieces, line[at:end]]).replace('""', '"'))
                if not (closing := self._closing.match(line, end)):
                    return None
                if not closing[1]:
                    return cells
                at = closing.end()
            elif (end := line.find(self._delimiter, at)) >= 0:
                cells.append(line[at:end])
                at = end + 1
            else:
                return [*cells, line[at:].rstrip("\r\n")]

    def _unquoted(self, cell: str) -> str:
        enclosed = re.fullmatch(rf' *"({_QUOTED.pattern})" *', cell)
        return enclosed[1].replace('""', '"') if enclosed else cell

    def _is_row(self, line: str) -> bool:
        return line.count(self._delimiter) + 1 >= self._width

    def _split(self, line: str) -> list[str]:
        return line.rstrip("\r\n").split(self._delimiter)

    def _next(self) -> str | None:
        return self._returned.popleft() if self._returned else next(self._lines, None)


def _first_row(lines: Sequence[str], delimiter: str) -> list[str]:
    """The cells of the row that starts with the first line, or that line's alone if it is a title."""
    cells = lines[0].rstrip("\r\n").split(delimiter)
    try:
        return next(_Parser(lines, delimiter, 1).records(1))[1]
    except ValueError:
        return cells


def _unmarked(start: bytes) -> str:
    """UTF-16 without a byte order mark shows in the zero bytes of the first letter."""
    return "utf-16-le" if start[1:2] == b"\0" else "utf-16-be" if start[:1] == b"\0" else "utf-8"
