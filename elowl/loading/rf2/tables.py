"""The tables of an RF2 release: which files hold them, and which of their rows are in force."""

import io
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from enum import Enum
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO, Final, TypeAlias

from elowl.errors import LoadError
from elowl.loading.compression import check_archive
from elowl.loading.inputs import text_encoding
from elowl.loading.triples import Malformed


class Table(Enum):
    """A table that elowl reads, as the part of a file's name that tells it."""

    OWL = "sRefset_OWL"
    CONCEPTS = "Concept_"
    DESCRIPTIONS = "(Description|TextDefinition)_"
    LANGUAGES = "cRefset_.*Language"
    ASSOCIATIONS = "cRefset_.*Association"
    DEPENDENCIES = "ssRefset_.*ModuleDependency"


_FILE_NAME: Final = re.compile(r"[xz]?(?:sct|der)2_(.+?)(Snapshot|Full|Delta).*\.txt", re.IGNORECASE)
_FULL: Final = re.compile(r"(?<![^/])Full(?=/)|Full(?=[^/]*$)")
"""The word in a path that makes it that of a Full file: as a folder, and in the file's name."""
_UNPUBLISHED: Final = "99999999"
"""Stands for an empty effectiveTime, which a change has until it is released."""
_COMMON_COLUMNS: Final = ("id", "effectiveTime", "active")


@dataclass(frozen=True, slots=True)
class ReleaseFile:
    """A file of a release. It is at `path`, or is the `member` of the zip archive there."""

    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        return self.path.as_posix() + ("" if self.member is None else f"/{self.member}")

    def holds(self, table: Table) -> bool:
        return bool(re.match(table.value, self._name_parts()[1], re.IGNORECASE))

    @property
    def is_delta(self) -> bool:
        """Whether it has only the rows that changed since the release before."""
        return self._name_parts()[2].lower() == "delta"

    def _name_parts(self) -> re.Match[str]:
        found = _FILE_NAME.fullmatch(PurePosixPath(self.name).name)
        assert found is not None
        return found

    @contextmanager
    def lines(self) -> Iterator[Iterator[str]]:
        from zipfile import BadZipFile, ZipFile

        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
                if self.member is not None:
                    stream = stack.enter_context(ZipFile(stream).open(self.member))
                encoding = text_encoding(stream.read(4))
                stream.seek(0)
                yield io.TextIOWrapper(stream, encoding)
        except UnicodeError:
            raise LoadError(f"{self.name}: the text is not valid UTF-8, as RF2 must be") from None
        except Malformed as fault:
            raise LoadError(fault.message(self.name)) from None
        # zipfile raises a RuntimeError for a password, and for a compression that it does not know.
        except (OSError, EOFError, RuntimeError, BadZipFile, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise LoadError(f"{self.name}: cannot be read: {cause}") from None


Row: TypeAlias = tuple[ReleaseFile, int, tuple[str, ...]]
"""A row's file, its line, and some of its cells."""


def release_files(path: Path, max_expansion: float) -> list[ReleaseFile]:
    """The RF2 files in a folder or a zip archive, or the file itself if it is one.

    A Full file has every past version of each row, and is left out if its Snapshot is there.
    """
    found: list[ReleaseFile] = []
    if path.is_dir():
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            found += (ReleaseFile(Path(folder, name)) for name in sorted(names) if _FILE_NAME.fullmatch(name))
    elif _FILE_NAME.fullmatch(path.name) and path.is_file():
        found.append(ReleaseFile(path))
    elif path.suffix.lower() == ".zip" and path.is_file():
        check_archive(path, max_expansion)
        found += (ReleaseFile(path, m) for m in _members(path) if _FILE_NAME.fullmatch(PurePosixPath(m).name))
    names_found = {file.name for file in found}
    snapshots = {file: _FULL.sub("Snapshot", file.name) for file in found}
    return [file for file, name in snapshots.items() if name == file.name or name not in names_found]


def _members(archive: Path) -> list[str]:
    from zipfile import BadZipFile, ZipFile

    try:
        with ZipFile(archive) as opened:
            return sorted(opened.namelist())
    except BadZipFile:
        with archive.open("rb") as file:
            if file.read(2) != b"PK":  # Its content may be an ontology, whatever its name.
                return []
        raise LoadError(f"{archive}: the zip archive is damaged or cut short") from None


def active_rows(files: Sequence[ReleaseFile], table: Table, *columns: str) -> Iterator[Row]:
    """The latest row of each id in a table, if it is active, with its cells in `columns`.

    Of two rows with one date, a Delta's counts, and otherwise that of the later file. A table has millions
    of rows, so a first pass finds the ids that occur more than once, and only their rows are held back.
    """
    holding = sorted((file for file in files if file.holds(table)), key=lambda file: file.is_delta)
    repeated = _repeated_ids(holding)
    latest: dict[str, tuple[str, bool, Row]] = {}
    for file in holding:
        for line, cells in _rows(file, columns):
            id_, time, active = cells[:3]
            if hash(id_) not in repeated:
                if active == "1":
                    yield file, line, cells[3:]
            elif id_ not in latest or (time or _UNPUBLISHED) >= latest[id_][0]:
                latest[id_] = time or _UNPUBLISHED, active == "1", (file, line, cells[3:])
    yield from (row for _, is_active, row in latest.values() if is_active)


def _repeated_ids(files: Sequence[ReleaseFile]) -> set[int]:
    """The hashes of the ids that have several rows, and perhaps of a few others."""
    import numpy

    def hashes() -> Iterator[int]:
        for file in files:
            with file.lines() as lines:
                yield from (hash(line.partition("\t")[0]) for line in lines)

    ordered = numpy.sort(numpy.fromiter(hashes(), numpy.int64))
    return set(ordered[1:][ordered[1:] == ordered[:-1]].tolist())


def _rows(file: ReleaseFile, columns: Sequence[str]) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The line of each row, with its id, effectiveTime and active, and then its cells in `columns`."""
    with file.lines() as lines:
        numbered = ((n, line) for n, line in enumerate(lines, 1) if line[0] != "#" and not line.isspace())
        number, line = next(numbered, (1, ""))
        header = line.lower().split()
        wanted = [name.lower() for name in (*_COMMON_COLUMNS, *columns)]
        if header[:3] != wanted[:3] or not set(wanted) <= set(header) or "\t" not in line:
            listed = ", ".join((*_COMMON_COLUMNS, *columns))
            raise Malformed(f"expected a header with the columns {listed}, separated by tabs", number)
        pick, width = itemgetter(*map(header.index, wanted)), len(header)
        for number, line in numbered:
            cells = line.rstrip("\n").split("\t")
            if len(cells) != width and (len(cells) < width or any(cells[width:])):
                raise Malformed(f"the row has {len(cells)} cells but the header has {width}", number)
            if cells[2] not in ("0", "1"):
                raise Malformed(f"active must be 0 or 1, not {cells[2]!r}", number)
            if cells[1] and not (len(cells[1]) == 8 and cells[1].isdecimal()):
                raise Malformed(f"effectiveTime must be a date such as 20310131, not {cells[1]!r}", number)
            yield number, pick(cells)


def concept_id(cell: str, file: ReleaseFile, line: int) -> str:
    """A cell that has to be the id of a concept, which a spreadsheet program may have rounded."""
    if not cell.isdecimal():
        raise LoadError(f"{file.name}, line {line}: {cell!r} is not the id of a concept, which is all digits")
    return cell
