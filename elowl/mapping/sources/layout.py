"""Finds the header of a text file or a sheet, and checks the rows below it."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Final, TypeAlias

from elowl.errors import LoadError
from elowl.loading.limits import MAX_EXPANSION

Record: TypeAlias = tuple[int, list[str]]
"""The number of the line on which a row starts, and its cells."""

COMMENT_MARKS: Final = ("#", "!")
ERROR_CELLS: Final = (
    *("#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"),
    *("#CALC!", "#ERROR!", "#SPILL!"),
)
"""What spreadsheet programs show, and save as text, where a formula fails. Such a cell has no value."""
TITLE_ROWS: Final = 100
"""How many rows, comments aside, are searched for the header."""


@dataclass(frozen=True, slots=True)
class Options:
    """What a mapping says outright about how a file is written."""

    encoding: str | None = None
    delimiter: str | None = None
    comment: tuple[str, ...] = ()
    skip: int = 0
    columns: tuple[str, ...] = ()
    sheet: str | int | None = None
    decimal: str = "."
    max_expansion: float = MAX_EXPANSION


@dataclass(frozen=True, slots=True)
class Header:
    """The `names` of the columns, "" where there is none, and the `line` on which the table starts.

    `cells` are the header as the file has it, and are empty if the mapping gives the names. A row needs
    `least` cells. `matched` is how many of the mapping's columns it has.
    """

    line: int
    names: tuple[str, ...]
    cells: tuple[str, ...]
    least: int
    matched: int


def find_header(label: str, rows: Iterable[Record], options: Options, wanted: Set[str]) -> Header:
    """The first row that has the most of the `wanted` columns, which are in lower case.

    A comment is the header only if no other row has as many. Nothing is guessed from the rows below it.
    """
    best: tuple[tuple[int, bool], Record] | None = None
    titles = 0
    for line, cells in rows:
        if line <= options.skip or not "".join(cells).strip():
            continue
        if options.columns:
            if _is_comment(cells, options, len(options.columns)):
                continue
            return _given_header(line, cells, options, wanted)
        is_comment = cells[0].startswith(options.comment or COMMENT_MARKS)
        rank = (matches(cells, wanted), not is_comment)
        if best is None or rank > best[0]:
            best = rank, (line, cells)
        titles += not is_comment
        if not is_comment and (best[0][0] == len(wanted) or titles > TITLE_ROWS):
            break
    if options.columns:
        return _given_header(1 << 62, [], options, wanted)
    if best is None:
        raise LoadError(f"{label} is empty; its first row should name the columns")
    (matched, _), (line, cells) = best
    names = _distinct(label, _names(cells, wanted), wanted)
    return Header(line, names, tuple(cells), len(names), matched)


def matches(cells: Sequence[str], wanted: Set[str]) -> int:
    """How many of the wanted columns a row would give as the header."""
    return len(wanted & {name.lower() for name in _names(cells, wanted)})


def table_rows(label: str, rows: Iterable[Record], header: Header, options: Options) -> Iterator[list[str]]:
    """The rows of the table, each as wide as the header, from the rows that start at the header's line."""
    width = len(header.names)
    repeated = list(header.cells) if width > 1 else None
    for line, cells in rows:
        is_header = header.cells and (line == header.line or cells == repeated)
        if is_header or not "".join(cells).strip() or _is_comment(cells, options, header.least):
            continue
        if len(cells) < header.least or "".join(cells[width:]).strip():
            raise LoadError(f"{label}, line {line}: {_misfit(cells, header, options)}")
        yield cells[:width] + [""] * (width - len(cells))


def _misfit(cells: list[str], header: Header, options: Options) -> str:
    expected = f"the header has {len(header.names)}" if header.cells else f"{len(header.names)} are expected"
    problem = f"the row has {len(cells)} cells but {expected}"
    if options.delimiter:
        problem += f", separated by {options.delimiter!r}"
    if cells[0].startswith(COMMENT_MARKS):
        return f'{problem}; if it is a comment, add comment = "{cells[0][0]}"'
    if len(cells) > len(header.names):
        return f"{problem}; put quotes round a cell that holds the separator, or set `delimiter` or `columns`"
    return f"{problem}; complete the row, or add `comment` with the text that starts it to pass over it"


def _is_comment(cells: list[str], options: Options, width: int) -> bool:
    """Unless the mapping names the mark, a line with all its cells is a row, as an id may start with #."""
    if options.comment:
        return cells[0].startswith(options.comment) and cells[0] not in ERROR_CELLS
    return cells[0].startswith(COMMENT_MARKS) and len(cells) < width


def _given_header(line: int, first: list[str], options: Options, wanted: Set[str]) -> Header:
    """The mapping may name just the first columns, and a row may lack those at the end that it never uses."""
    names = options.columns + ("",) * (len(first) - len(options.columns))
    used = [number for number, name in enumerate(names, 1) if name.lower() in wanted]
    given = {name.lower() for name in names if name}
    cells = tuple(first) if matches(first, given) == len(given) else ()
    return Header(line, names, cells, max(used, default=1), len(used))


def _names(cells: Sequence[str], wanted: Set[str]) -> list[str]:
    """A header may be written as a comment: `#id`."""
    first, *others = (cell.strip() for cell in cells)
    bare = first.lstrip("".join(COMMENT_MARKS) + " ")
    return [bare if bare.lower() in wanted and first.lower() not in wanted else first, *others]


def _distinct(label: str, names: list[str], wanted: Set[str]) -> tuple[str, ...]:
    """The names without those that two columns share."""
    lower = [name.lower() for name in names]
    twice = [name for name in names if name and lower.count(name.lower()) > 1]
    if used := [name for name in twice if name.lower() in wanted]:
        raise LoadError(
            f"{label} has two columns named {used[0]!r}; rename one, or give all their names in `columns` "
            "and pass over the header with `skip`"
        )
    return tuple("" if name in twice else name for name in names)
